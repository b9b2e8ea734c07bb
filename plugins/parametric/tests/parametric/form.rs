//! The parts of the model that Arbaro's figures do not cover.

use crate::support::{changed, preset, tree};
use spinney_parametric::{Model, Preset};
use spinney_sdk::data::{Plant, Section, Segment, WithExtras};
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use std::f32::consts::TAU;

/// A straight trunk of 10 m with a radius of 0.5 m, unless `changes` say otherwise.
fn pole(changes: &[(&str, f64)]) -> WithExtras<Plant> {
    let bare = changed(Model::default(), &[("levels", 1.0), ("flare", 0.0)]);
    tree(&changed(bare, changes), 0).plant
}

fn is_near(a: f32, b: f32) -> bool {
    (a - b).abs() < 2e-3
}

#[test]
fn each_shape_has_its_longest_limb_at_its_own_height() {
    // The cylinder has no longest.
    let shapes = [0, 1, 2, 4, 5, 6, 7, 8];
    let heights = [0.0, 5.0, 0.0, 0.0, 3.0, 10.0, 3.0, 5.0];
    for (shape, height) in shapes.into_iter().zip(heights) {
        let plant = pole(&[
            ("shape", shape.into()),
            ("levels", 2.0),
            ("base_size", 0.0),
            ("branches_1", 100.0),
            ("curve_resolution_1", 1.0),
        ]);
        let limbs = plant
            .segments
            .iter()
            .filter(|limb| limb.end.xz().length() > 1e-3);
        let longest = limbs.max_by(|a, b| a.length().total_cmp(&b.length()));
        assert!((longest.unwrap().start.y - height).abs() < 0.2, "{shape}");
    }
}

#[test]
fn the_section_of_a_flared_trunk_follows_the_papers_curve() {
    let plant = pole(&[("flare", 1.2), ("lobes", 5.0), ("lobe_depth", 0.1)]);
    let section = Section::column(&plant.extras.segments)[0];
    let radii = [plant.segments[0].radius, plant.segments[1].radius];
    for height in [0.0f32, 0.1, 0.3, 0.8, 2.0] {
        let place = height / 10.0;
        let flare = 1.0 + 1.2 * (100f32.powf((1.0 - 8.0 * place).max(0.0)) - 1.0) / 100.0;
        let expected = 0.5 * (1.0 - place) * flare;
        let ridge = section.radius(radii, 3.0 * place, 0.0);
        let groove = section.radius(radii, 3.0 * place, TAU / 10.0);
        assert!((ridge / expected - 1.1).abs() < 0.03, "{height}");
        assert!((groove / expected - 0.9).abs() < 0.03, "{height}");
    }
}

#[test]
fn a_taper_under_one_leaves_a_blunt_end() {
    let plant = pole(&[("taper_0", 0.4)]);
    let last = Section::column(&plant.extras.segments)[2];
    assert!(is_near(last.end_radius * plant.segments[2].radius, 0.3));
}

#[test]
fn a_round_end_is_half_a_ball() {
    let plant = pole(&[("taper_0", 2.0), ("subdivisions", 6.0)]);
    assert_eq!(plant.segments.len(), 3 + 6);
    for piece in &plant.segments[3..] {
        assert!(is_near((piece.start.y - 9.5).hypot(piece.radius), 0.5));
    }
}

#[test]
fn beads_are_balls_and_need_subdivisions() {
    assert_eq!(pole(&[("taper_0", 3.0)]).segments.len(), 3);

    let plant = pole(&[("taper_0", 3.0), ("subdivisions", 4.0)]);
    assert!(plant.segments.len() >= 10 * 4);
    for piece in plant.segments.iter() {
        let from_center = piece.start.y.fract() - 0.5;
        assert!(is_near(from_center.hypot(piece.radius), 0.5));
    }
}

#[test]
fn a_helix_turns_once_in_each_segment_at_its_pitch() {
    let plant = pole(&[("curve_variation_0", -30.0), ("subdivisions", 16.0)]);
    assert_eq!(plant.segments.len(), 3 * 16);
    for piece in plant.segments.iter() {
        let pitch = piece.direction().angle_between(Vec3::Y).to_degrees();
        assert!((pitch - 30.0).abs() < 0.3);
    }
    assert!(plant.segments[15].end.distance(Vec3::Y * 10.0 / 3.0) < 1e-4);
}

#[test]
fn a_fan_spreads_its_leaves_evenly_at_the_tip() {
    let plant = pole(&[
        ("levels", 2.0),
        ("branches_1", 1.0),
        ("leaves", -5.0),
        ("leaf_distribution", 3.0),
        ("leaf_bend", 0.0),
        ("leaf_stem_length", 0.0),
        ("rotate_2", 150.0),
        ("down_angle_2", 0.0),
    ]);
    assert_eq!(plant.leaves.len(), 5);
    let stalk = plant.segments[plant.leaves[0].parent as usize];
    for (leaf, degrees) in plant.leaves.iter().zip([60.0, 30.0, 0.0, 30.0, 60.0]) {
        assert_eq!(leaf.frame.position, stalk.end);
        let angle = (leaf.frame.quat() * Vec3::Y).angle_between(stalk.direction());
        assert!((angle.to_degrees() - degrees).abs() < 0.1);
    }
}

#[test]
fn pruning_keeps_the_branches_inside_the_envelope_as_far_as_its_ratio_says() {
    let reach = |ratio: f64| {
        let changes = [("prune_ratio", ratio), ("prune_width", 0.15)];
        let plant = tree(&preset("aspen", &changes), 0).plant;
        let radii = plant
            .segments
            .iter()
            .map(|segment| segment.end.xz().length());
        radii.fold(0.0, f32::max)
    };
    let envelope = 0.15 * 13.0;
    assert!((0.9 * envelope..1.01 * envelope).contains(&reach(1.0)));
    assert!(reach(1.0) + 0.5 < reach(0.5) && reach(0.5) + 0.5 < reach(0.0));
}

#[test]
fn in_every_preset_wood_and_leaves_start_on_their_parents() {
    let distance = |point: Vec3, parent: &Segment| {
        let along = (point - parent.start).dot(parent.direction());
        point.distance(parent.start + parent.direction() * along.clamp(0.0, parent.length()))
    };
    for preset in Preset::ALL {
        let plant = tree(&preset.model(), 5).plant;
        for segment in plant.segments.iter() {
            if let Some(parent) = segment.parent_index() {
                assert!(distance(segment.start, &plant.segments[parent]) < 1e-4);
            }
        }
        for leaf in plant.leaves.iter() {
            let parent = &plant.segments[leaf.parent as usize];
            assert!(distance(leaf.frame.position, parent) < 1e-4);
            assert!(leaf.frame.quat().is_normalized());
        }
    }
}

#[test]
fn no_seed_makes_a_preset_much_smaller_or_barer_than_another() {
    for preset in Preset::ALL {
        let plants = (0..20).map(|seed| tree(&preset.model(), seed).plant);
        let sizes: Vec<(f32, usize)> = plants
            .map(|plant| (plant.bounds().1.y, plant.leaves.len()))
            .collect();
        let (usual_height, usual_leaves) = sizes[0];
        for (height, leaves) in sizes {
            assert!(
                (0.45..2.2).contains(&(height / usual_height)),
                "{}",
                preset.name()
            );
            assert!(2 * leaves > usual_leaves, "{}", preset.name());
        }
    }
}
