//! Limbs, their names, and cuts, on a plant whose limbs start part of the way along their parents.

use spinney_sdk::Serial;
use spinney_sdk::data::{Frame, Leaf, Plant, Section, Segment, WithExtras};
use spinney_sdk::glam::{Quat, Vec3, vec3};
use spinney_sdk::modify::{LimbNames, Taper, Topology};
use spinney_sdk::surface::tubes;
use spinney_sdk::{Buffer, Data};

/// A flared trunk of the segments 0 and 1. The limbs 2 and 3 start 3 m and 1 m up the first, 4 is a
/// twig on 3, and 5 is a second stem. The trunk has leaves at 0.5 m and 3.5 m.
fn plant() -> WithExtras<Plant> {
    let segment = |start: [f32; 2], end: [f32; 2], radius, parent| Segment {
        start: vec3(start[0], start[1], 0.0),
        end: vec3(end[0], end[1], 0.0),
        radius,
        parent,
    };
    let leaf = |height: f32| Leaf {
        frame: Frame::new(Quat::IDENTITY, Vec3::Y * height, 0.1),
        parent: 0,
        organ: Leaf::LEAF,
    };
    let segments = vec![
        segment([0.0, 0.0], [0.0, 4.0], 0.5, -1),
        segment([0.0, 4.0], [0.0, 6.0], 0.2, 0),
        segment([0.0, 3.0], [-2.0, 3.0], 0.22, 0),
        segment([0.0, 1.0], [2.0, 1.0], 0.1, 0),
        segment([1.0, 1.0], [1.0, 2.0], 0.05, 3),
        segment([5.0, 0.0], [5.0, 1.0], 0.1, -1),
    ];
    let mut plant = WithExtras::new(Plant {
        segments: segments.into(),
        leaves: vec![leaf(0.5), leaf(3.5)].into(),
        ..Plant::default()
    });

    let mut sections = vec![Section::default(); 6];
    sections[0].flare = 0.4;
    sections[0].flare_length = 0.2;
    sections[0].lobes = 5;
    sections[0].lobe_depths = [0.3, 0.05];
    let attributes = &mut plant.extras.segments;
    attributes.set_column(Section::COLUMN, &Buffer::from(sections));
    attributes.set("id", (0..6).map(|id| id as f32));
    plant
}

fn names(plant: &WithExtras<Plant>) -> Vec<String> {
    let names = LimbNames::of(&plant.segments, &plant.extras.segments);
    (0..plant.segments.len())
        .map(|row| names.name(row))
        .collect()
}

/// The drawn radius of the first stem at this height, on one side.
fn trunk_radius(plant: &WithExtras<Plant>, height: f32) -> f32 {
    let tubes = tubes(&plant.segments, &Section::column(&plant.extras.segments));
    let row = plant
        .segments
        .iter()
        .position(|segment| segment.end.y >= height)
        .unwrap();
    let share = plant.segments[row].share_at(Vec3::Y * height);
    tubes[row].section.radius(tubes[row].limb.radii, share, 0.2)
}

fn assert_same_trunk(changed: &WithExtras<Plant>, up_to: f32) {
    changed.check().unwrap();
    for step in 0..=20 {
        let height = up_to * step as f32 / 20.0;
        let difference = trunk_radius(changed, height) - trunk_radius(&plant(), height);
        assert!(difference.abs() < 1e-4, "{difference} at {height} m");
    }
}

#[test]
fn midway_children_neither_continue_a_limb_nor_take_its_tip() {
    let plant = plant();
    let topology = Topology::of(&plant.segments);
    assert_eq!(topology.branch_orders(), [0, 0, 1, 1, 2, 0]);
    assert_eq!(topology.tip_counts(), [4, 1, 1, 2, 1, 1]);
    assert_eq!(
        topology.distances_from_root(),
        [4.0, 6.0, 5.0, 3.0, 3.0, 1.0]
    );
}

#[test]
fn limbs_are_numbered_from_the_base_of_their_parent_whatever_their_rows() {
    assert_eq!(names(&plant()), ["1", "1", "1.2", "1.1", "1.1.1", "2"]);
}

#[test]
fn a_name_finds_the_first_segment_of_its_limb() {
    let plant = plant();
    let names = LimbNames::of(&plant.segments, &plant.extras.segments);
    for row in 0..plant.segments.len() {
        assert_eq!(names.find(&names.name(row)), Some(names.first_segment(row)));
    }
    for absent in ["3", "1.3", "2.1", "1.1.1.1"] {
        assert!(LimbNames::is_name(absent));
        assert_eq!(names.find(absent), None);
    }
    for malformed in ["", "1.", "1..2", "0", "-1", "1,2", "a", "99999999999"] {
        assert!(!LimbNames::is_name(malformed), "{malformed}");
        assert_eq!(names.find(malformed), None);
    }
    assert_eq!(LimbNames::of(&[], &Default::default()).find("1"), None);
}

#[test]
fn stored_names_outlast_their_neighbours_and_new_limbs_get_the_next_number() {
    let mut plant = plant();
    plant.store_limb_names();
    plant.remove_subtrees(|row, _| row == 3);
    assert_eq!(names(&plant), ["1", "1", "1.2", "2"]);

    let lowest = Segment {
        start: Vec3::Y * 0.5,
        end: Vec3::ONE,
        radius: 0.05,
        parent: 0,
    };
    plant.add(&[lowest], &[]);
    assert_eq!(names(&plant), ["1", "1", "1.2", "2", "1.3"]);
}

#[test]
fn the_taper_is_the_one_that_is_drawn() {
    let plant = plant();
    let taper = Taper::of(&plant);
    let tubes = tubes(&plant.segments, &Section::column(&plant.extras.segments));
    for (row, tube) in tubes.iter().enumerate() {
        let drawn = tube.section.mean_radius(tube.limb.radii, 0.25);
        assert!((taper.radius(row, 0.25) - drawn).abs() < 1e-6);
        assert!((taper.end_radius(row) - tube.limb.radii[1]).abs() < 1e-6);
    }
}

#[test]
fn a_cut_takes_what_is_beyond_it_and_leaves_the_shape_of_the_rest() {
    let mut plant = plant();
    plant
        .cut(|row, _| if row == 0 { 0.5 } else { 1.0 }, &Serial)
        .unwrap();
    assert_eq!(
        *plant.extras.segments.get("id").unwrap(),
        [0.0, 3.0, 4.0, 5.0]
    );
    assert_eq!(plant.segments[0].end, Vec3::Y * 2.0);
    assert_eq!(plant.leaves.len(), 1);
    assert_same_trunk(&plant, 2.0);
}

#[test]
fn a_segment_keeps_its_end_radius_when_the_child_that_carried_it_on_goes() {
    let mut plant = plant();
    plant
        .cut(|row, _| if row == 1 { 0.0 } else { 1.0 }, &Serial)
        .unwrap();
    assert_same_trunk(&plant, 4.0);
}

#[test]
fn a_split_changes_neither_the_shape_nor_the_names_nor_any_place() {
    let mut plant = plant();
    plant.store_limb_names();
    plant.split(&[(0, 0.4), (3, 0.25)]);
    assert_same_trunk(&plant, 6.0);
    assert_eq!(
        names(&plant),
        ["1", "1", "1", "1.2", "1.1", "1.1", "1.1.1", "2"]
    );

    let ids = plant.extras.segments.get("id").unwrap();
    assert_eq!(*ids, [0.0, 0.0, 1.0, 2.0, 3.0, 3.0, 4.0, 5.0]);
    let parents: Vec<i32> = plant
        .segments
        .iter()
        .map(|segment| segment.parent)
        .collect();
    assert_eq!(parents, [-1, 0, 1, 1, 0, 4, 5, -1]);
    assert_eq!([plant.leaves[0].parent, plant.leaves[1].parent], [0, 1]);
}

#[test]
fn the_arms_of_a_symmetrical_fork_keep_their_names_at_any_angle() {
    for degrees in 1..80 {
        let tilt = Quat::from_rotation_x(0.01 * degrees as f32);
        let joint = tilt * Vec3::Y;
        let arm = |side: f32| Segment {
            start: joint,
            end: joint
                + tilt * Quat::from_rotation_z(side * (degrees as f32).to_radians()) * Vec3::Y,
            radius: 0.1,
            parent: 0,
        };
        let trunk = Segment {
            start: Vec3::ZERO,
            end: joint,
            radius: 0.2,
            parent: -1,
        };
        let [left, mut right] = [arm(1.0), arm(-1.0)];
        right.end = joint.lerp(right.end, 0.7);
        let names = LimbNames::of(&[trunk, left, right], &Default::default());
        assert_eq!([names.name(1), names.name(2)], ["1", "1.1"], "{degrees}°");
    }
}
