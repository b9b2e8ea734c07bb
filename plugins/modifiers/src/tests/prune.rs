use super::plants::*;
use super::roots::rooted;
use crate::prune::{PruneSettings, prune};
use proptest::prelude::*;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::{Vec3, vec3};
use spinney_sdk::modify::{Taper, Topology};
use spinney_sdk::{Seed, Serial};

const NOTHING: PruneSettings = PruneSettings {
    keep: None,
    remove: None,
    below: 0.0,
};

/// Voxels of 0.25 m around the plants.
fn volume(inside: impl Fn(Vec3) -> bool) -> Option<Volume> {
    Some(Volume::from_fn(
        vec3(-4.0, -1.0, -4.0),
        0.25,
        [32, 44, 32],
        inside,
    ))
}

fn pruned(before: &Tree, settings: &PruneSettings) -> Tree {
    let mut plant = before.clone();
    prune(&mut plant, settings, &Serial).unwrap();
    assert_sound(before, &plant);
    plant
}

#[track_caller]
fn assert_ends_at(plant: &Tree, name: &str, expected: Vec3) {
    let end = limb(plant, name).last().unwrap().end;
    assert!(end.distance(expected) < 0.01, "{name} ends at {end}");
}

#[test]
fn low_limbs_go_and_the_stem_and_the_roots_stay() {
    let before = rooted(&comb());
    let plant = pruned(
        &before,
        &PruneSettings {
            below: 3.5,
            ..NOTHING
        },
    );
    let counts = ["1.1", "1.2", "1.3"].map(|name| limb(&plant, name).len());
    assert_eq!(counts, [0, 0, 3]);
    assert_eq!(limb(&plant, "1"), limb(&before, "1"));
    assert_eq!(root_segments(&plant).len(), root_segments(&before).len());
    assert_eq!(*pruned(&before, &NOTHING).segments, *before.segments);
}

#[test]
fn wood_is_cut_bluntly_where_it_leaves_the_kept_volume() {
    let keep = volume(|point| point.x < 1.25 && (2.0..5.0).contains(&point.y));
    let plant = pruned(&comb(), &PruneSettings { keep, ..NOTHING });
    assert_eq!(plant.segments[0], comb().segments[0]);
    assert_ends_at(&plant, "1", Vec3::Y * 5.0);
    assert_ends_at(&plant, "1.2", vec3(1.25, 3.0, 0.0));
    assert_eq!(plant.segments.len(), 4);
    assert_eq!(*plant.extras.leaves.get("id").unwrap(), [0.0, 5.0]);
    assert!((Taper::of(&plant).end_radius(1) - Taper::of(&comb()).radius(1, 0.25)).abs() < 1e-3);
}

#[test]
fn wood_that_leads_into_the_kept_volume_stays_as_far_as_it_is_needed() {
    let keep = volume(|point| point.x > 2.0 && (2.0..4.0).contains(&point.y));
    let plant = pruned(&comb(), &PruneSettings { keep, ..NOTHING });
    assert_ends_at(&plant, "1", Vec3::Y * 3.0);
    assert_ends_at(&plant, "1.2", vec3(3.0, 3.0, 0.0));
    assert_eq!(plant.leaves.len(), 1);
}

#[test]
fn a_stem_passes_between_tiers_and_a_limb_ends_at_the_first_gap() {
    let keep = volume(|point| !(4.5..5.5).contains(&point.y) && !(1.25..1.75).contains(&point.x));
    let plant = pruned(&comb(), &PruneSettings { keep, ..NOTHING });
    assert_ends_at(&plant, "1", Vec3::Y * 8.0);
    assert_ends_at(&plant, "1.3", vec3(1.25, 6.0, 0.0));
}

#[test]
fn a_thin_wall_cuts_a_long_segment_whose_ends_are_both_outside_it() {
    let remove = volume(|point| (2.0..2.25).contains(&point.y));
    let plant = pruned(&comb(), &PruneSettings { remove, ..NOTHING });
    assert_ends_at(&plant, "1", Vec3::Y * 2.0);
    assert_eq!(plant.segments.len(), 4);

    let mast = labelled(pole(Vec3::ZERO, Vec3::Y * 1e5, 1.0, 1, 0), Vec::new());
    let remove = Some(Volume::from_fn(vec3(-0.5, 5e4, -0.5), 1.0, [1; 3], |_| {
        true
    }));
    let plant = pruned(&mast, &PruneSettings { remove, ..NOTHING });
    assert!((plant.segments[0].end.y - 5e4).abs() < 0.1);
}

#[test]
fn a_volume_that_misses_the_plant_keeps_none_of_it() {
    let keep = volume(|point| point.x < -2.0);
    let plant = pruned(&comb(), &PruneSettings { keep, ..NOTHING });
    assert!(plant.segments.is_empty() && plant.leaves.is_empty());
}

proptest! {
    #![proptest_config(quick())]

    #[test]
    fn no_tip_is_left_outside_and_no_wood_inside(before in any_tree(), seed: u64, below in 0.0..2f32) {
        let ball = |salt: u64, radius: f32| {
            let center = Seed(seed).child(salt).in_cube() + 2.0 * Vec3::Y;
            volume(|point| point.distance(center) < radius).unwrap()
        };
        let keep = ball(0, 2.0);
        let remove = ball(1, 0.7);
        let settings = PruneSettings { keep: Some(keep.clone()), remove: Some(remove.clone()), below };
        let plant = pruned(&before, &settings);

        let topology = Topology::of(&plant.segments);
        for (row, segment) in plant.segments.iter().enumerate() {
            prop_assert!(!remove.contains(segment.start) && !remove.contains(segment.end));
            prop_assert!(keep.contains(segment.end) || !topology.children(row).is_empty());
        }
        for leaf in plant.leaves.iter() {
            prop_assert!(keep.contains(leaf.frame.position) && !remove.contains(leaf.frame.position));
        }
    }
}
