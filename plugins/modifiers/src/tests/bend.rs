use super::plants::*;
use super::roots::rooted;
use crate::bend::{BendSettings, bend};
use proptest::prelude::*;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Seed, Serial};

fn bent(before: &Tree, force: Vec3, trunk_stiffness: f32) -> Tree {
    let mut plant = before.clone();
    let settings = BendSettings {
        force,
        trunk_stiffness,
    };
    bend(&mut plant, &settings, &Serial).unwrap();
    assert_sound(before, &plant);
    plant
}

fn bent_pole(radius: f32, count: usize, force: Vec3) -> Tree {
    let pole = pole(Vec3::ZERO, Vec3::Y * 10.0, radius, count, 0);
    bent(&labelled(pole, Vec::new()), force, 0.0)
}

fn top(plant: &Tree) -> Vec3 {
    plant.segments.last().unwrap().end
}

#[test]
fn thin_wood_yields_more_and_a_stronger_force_bends_further() {
    let sway = |radius, strength: f32| top(&bent_pole(radius, 10, Vec3::X * strength)).x;
    assert!(sway(0.2, 1.0) > 1.0);
    assert!(sway(0.1, 1.0) > 1.7 * sway(0.2, 1.0));
    assert!(sway(0.2, 2.0) > 1.7 * sway(0.2, 1.0));
    assert_eq!(sway(0.2, 0.0), 0.0);
}

#[test]
fn few_segments_bend_about_as_far_as_many() {
    for strength in [0.3, 1.0, 3.0] {
        let fine = top(&bent_pole(0.15, 200, Vec3::X * strength));
        let sway = fine.distance(Vec3::Y * 10.0);
        for (count, tolerance) in [(1, 0.2), (3, 0.06), (10, 0.03)] {
            let coarse = top(&bent_pole(0.15, count, Vec3::X * strength));
            assert!(
                coarse.distance(fine) < tolerance * sway,
                "{count}: {coarse} and {fine}"
            );
        }
    }
}

#[test]
fn no_force_turns_wood_past_its_own_direction() {
    for strength in [10.0, 1000.0] {
        let plant = bent_pole(0.05, 20, Vec3::X * strength);
        for segment in plant.segments.iter() {
            assert!(segment.direction().y > -1e-4 && segment.direction().x > 0.0);
        }
        assert!(plant.segments[19].direction().x > 0.999);
    }
}

#[test]
fn a_weight_lays_limbs_on_the_ground_and_leaves_the_trunk_upright() {
    let plant = bent(&comb(), Vec3::NEG_Y * 50.0, 0.0);
    assert_near(plant.segments[1].end, Vec3::Y * 8.0);
    assert!((0.0..0.05).contains(&limb(&plant, "1.1")[2].end.y));
    assert!(limb(&plant, "1.3")[2].direction().y < -0.99);
    // The leaf on the last segment pointed up, across its twig.
    assert!((plant.leaves[10].frame.quat() * Vec3::Y).x > 0.99);
}

#[test]
fn a_stiff_trunk_yields_less_while_its_limbs_still_bend() {
    let [loose, stiff] = [0.0, 1.0].map(|stiffness| bent(&comb(), Vec3::Z, stiffness));
    assert!(stiff.segments[1].end.z < 0.5 * loose.segments[1].end.z);
    assert!(limb(&stiff, "1.1")[2].end.z > 0.6 * limb(&loose, "1.1")[2].end.z);
}

proptest! {
    #![proptest_config(quick())]

    #[test]
    fn lengths_and_roots_stay_and_nothing_sinks(bare in any_tree(), seed: u64, strength in 0.0..30f32) {
        let before = rooted(&bare);
        let plant = bent(&before, Seed(seed).direction() * strength, 0.0);
        prop_assert_eq!(root_segments(&plant), root_segments(&before));
        for (old, new) in before.segments.iter().zip(plant.segments.iter()) {
            prop_assert!((old.length() - new.length()).abs() < 1e-4);
            // Beyond a gap, wood may start below the ground.
            let lowest = old.end.y.min(new.start.y).min(0.0);
            prop_assert!(new.end.y >= lowest - 1e-3, "{new:?}");
        }
    }
}
