//! The tools of a modifier, on a plant small enough to work out by hand.

use spinney_sdk::data::{
    Frame, Hero, Leaf, Part, PartsBuilder, Plant, Segment, Site, Sites, WithExtras,
};
use spinney_sdk::glam::{Quat, Vec3, Vec3Swizzles, vec3};
use spinney_sdk::modify::{FixedWood, Topology};
use spinney_sdk::{Data, Seed};

/// A trunk of the segments 0, 2 and 4, with a limb 1 that forks into 3 and 5. Each segment is 1 m
/// long, bears one leaf at its end, and has its index as the attribute `id`, as its leaf does.
fn plant() -> WithExtras<Plant> {
    let mut segments: Vec<Segment> = Vec::new();
    for (parent, step, radius) in [
        (-1, Vec3::Y, 0.3),
        (0, Vec3::X, 0.1),
        (0, Vec3::Y, 0.2),
        (1, Vec3::Z, 0.05),
        (2, Vec3::Y, 0.1),
        (1, Vec3::X, 0.05),
    ] {
        let start = usize::try_from(parent).map_or(Vec3::ZERO, |parent| segments[parent].end);
        segments.push(Segment {
            start,
            end: start + step,
            radius,
            parent,
        });
    }
    let leaves = (0..).zip(&segments).map(|(parent, segment)| Leaf {
        frame: Frame::new(Quat::IDENTITY, segment.end, 0.5),
        parent,
        organ: Leaf::LEAF,
    });
    let mut plant = WithExtras::new(Plant {
        leaves: leaves.collect(),
        segments: segments.into(),
        ..Plant::default()
    });
    plant.extras.segments.set("id", (0..6).map(|id| id as f32));
    plant.extras.leaves.set("id", (0..6).map(|id| id as f32));
    plant
}

#[test]
fn the_topology_knows_children_subtrees_orders_distances_and_tips() {
    let plant = plant();
    let topology = Topology::of(&plant.segments);
    assert_eq!(topology.children(0), [1, 2]);
    assert_eq!(topology.children(5), [0; 0]);
    assert_eq!(topology.subtree(1), [1, 3, 5]);
    // Of the two equally thick twigs, the straight one continues the limb.
    assert_eq!(topology.branch_orders(), [0, 1, 0, 2, 0, 1]);
    assert_eq!(
        topology.distances_from_root(),
        [1.0, 2.0, 2.0, 3.0, 3.0, 3.0]
    );
    assert_eq!(topology.tip_counts(), [3, 2, 1, 1, 1, 1]);
}

#[test]
fn a_removed_limb_takes_its_twigs_leaves_and_attributes_along() {
    let mut plant = plant();
    plant.remove_subtrees(|index, _| index == 1);
    plant.check().unwrap();

    let parents: Vec<i32> = plant
        .segments
        .iter()
        .map(|segment| segment.parent)
        .collect();
    assert_eq!(parents, [-1, 0, 1]);
    assert_eq!(*plant.extras.segments.get("id").unwrap(), [0.0, 2.0, 4.0]);
    assert_eq!(*plant.extras.leaves.get("id").unwrap(), [0.0, 2.0, 4.0]);
    for leaf in plant.leaves.iter() {
        assert_eq!(
            leaf.frame.position,
            plant.segments[leaf.parent as usize].end
        );
    }
}

#[test]
fn moves_add_up_and_keep_joints_shut() {
    let mut plant = plant();
    let quarter_turn = Quat::from_rotation_z(std::f32::consts::FRAC_PI_2);
    plant.move_subtrees(|index, segment| match index {
        1 => Some(Frame::about(segment.start, quarter_turn, 1.0)),
        5 => Some(Frame::about(segment.start, quarter_turn, 2.0)),
        _ => None,
    });

    assert!(plant.segments[1].end.abs_diff_eq(vec3(0.0, 2.0, 0.0), 1e-5));
    assert!(
        plant.segments[5]
            .end
            .abs_diff_eq(vec3(-2.0, 2.0, 0.0), 1e-5)
    );
    assert_eq!(plant.segments[5].radius, 0.1);
    assert_eq!(plant.segments[4].end, vec3(0.0, 3.0, 0.0));
    for (segment, leaf) in plant.segments.iter().zip(plant.leaves.iter()).skip(1) {
        let parent = plant.segments[segment.parent as usize];
        assert!(segment.start.abs_diff_eq(parent.end, 1e-5));
        assert!(leaf.frame.position.abs_diff_eq(segment.end, 1e-5));
    }
}

#[test]
fn pipe_radii_keep_the_cross_section_at_each_fork() {
    let mut plant = plant();
    plant.set_pipe_radii(0.6, 2.0);
    let area = |index: usize| plant.segments[index].radius.powi(2);
    assert_eq!(plant.segments[0].radius, 0.6);
    assert!((area(0) - area(1) - area(2)).abs() < 1e-6);
    assert!((area(1) - area(3) - area(5)).abs() < 1e-6);
}

#[test]
fn fixed_wood_removes_leaves_from_the_right_parts_of_a_hero() {
    let plant = plant();
    let mut parts = PartsBuilder::default();
    for _ in 0..2 {
        parts.push(Part {
            segments: &plant.segments,
            leaves: &plant.leaves,
            exits: &[],
        });
    }
    let mut hero = WithExtras::new(Hero {
        parts: parts.finish(),
        ..Hero::from(&plant.data)
    });
    hero.extras.leaves.set("id", (0..12).map(|id| id as f32));

    let mut wood = FixedWood::from_table(&hero.to_table()).unwrap();
    wood.change_leaves(|index, leaf| [1, 7, 11].contains(&index).then_some(*leaf));

    let hero = WithExtras::<Hero>::from_table(&wood.to_table()).unwrap();
    assert_eq!(hero.parts.leaf_rows(0), 0..1);
    assert_eq!(hero.parts.leaf_rows(1), 1..3);
    assert_eq!(*hero.extras.leaves.get("id").unwrap(), [1.0, 7.0, 11.0]);
}

#[test]
fn sorted_sites_lie_in_their_cells_and_keep_their_attributes() {
    let site = |index: u64| Site {
        position: 300.0 * Seed(1).child(index).in_cube(),
        yaw: 0.0,
        scale: 1.0,
    };
    let unsorted: Vec<Site> = (0..10_000).map(site).collect();
    let mut sites = WithExtras::new(Sites::in_one_cell(unsorted.clone(), None));
    sites
        .extras
        .sites
        .set("x", unsorted.iter().map(|site| site.position.x));
    sites.sort_into_cells(Seed(2));
    sites.check().unwrap();

    assert_eq!(sites.cells.counts, [4, 4]);
    let xs = sites.extras.sites.get("x").unwrap();
    for cell in 0..16 {
        for index in sites.cells.sites(cell) {
            let position = sites.sites[index].position;
            let within = (position.xz() - sites.cells.corner(cell)) / sites.cells.cell_size();
            assert!(within.min_element() > -1e-5 && within.max_element() < 1.0 + 1e-5);
            assert_eq!(xs[index], position.x);
        }
    }
}

#[test]
fn added_wood_has_no_value_and_the_rest_keeps_its_own() {
    let mut plant = plant();
    let twig = Segment {
        parent: 4,
        ..plant.segments[4]
    };
    plant.add(&[twig], &[]);
    plant.check().unwrap();
    let ids = plant.extras.segments.get("id").unwrap();
    assert_eq!(ids[5], 5.0);
    assert!(ids[6].is_nan());
}

#[test]
#[should_panic(expected = "the attribute `age` has 7 values for 6 segments")]
fn an_edit_does_not_hide_an_attribute_of_the_wrong_length() {
    let mut plant = plant();
    plant.extras.segments.set("age", [0.0; 7]);
    plant.remove_subtrees(|_, _| false);
}
