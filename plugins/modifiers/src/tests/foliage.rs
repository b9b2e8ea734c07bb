use super::plants::*;
use super::roots::rooted;
use crate::foliage::{FoliageSettings, add_foliage};
use proptest::prelude::*;
use spinney_sdk::data::{Leaf, Segment};
use spinney_sdk::glam::Vec3;
use spinney_sdk::modify::RootWood;
use spinney_sdk::{Seed, Serial};

/// Leaves on all the wood, in any shade.
const EVEN: FoliageSettings = FoliageSettings {
    density: Some(100.0),
    leaf_size: Some(0.1),
    keep_leaves: false,
    twig_length: Some(1000.0),
    min_order: 0,
    light: 0.0,
    angle: 55.0,
    droop: 0.1,
    flowers: 0.0,
    flower_size: None,
    fruit: 0.0,
    fruit_size: None,
};

fn leafy(before: &Tree, settings: &FoliageSettings) -> Tree {
    let mut plant = before.clone();
    add_foliage(&mut plant, settings, Seed(1), &Serial).unwrap();
    assert_sound(before, &plant);
    assert_eq!(*plant.segments, *before.segments);
    plant
}

fn count(plant: &Tree, test: impl Fn(&Leaf) -> bool) -> usize {
    plant.leaves.iter().filter(|leaf| test(leaf)).count()
}

#[test]
fn each_organ_has_its_density_on_the_wood_of_the_chosen_orders() {
    assert_eq!(leafy(&comb(), &EVEN).leaves.len(), 1700);
    let settings = FoliageSettings {
        min_order: 1,
        flowers: 10.0,
        fruit: 2.0,
        ..EVEN
    };
    let plant = leafy(&comb(), &settings);
    let organs = [Leaf::LEAF, Leaf::FLOWER, Leaf::FRUIT];
    assert_eq!(
        organs.map(|organ| count(&plant, |leaf| leaf.organ == organ)),
        [900, 90, 18]
    );
}

#[test]
fn only_the_ends_of_limbs_are_twigs_however_they_are_cut_into_segments() {
    for segment_count in [1, 7, 5000] {
        let pole = pole(Vec3::ZERO, Vec3::Y * 10.0, 0.1, segment_count, 0);
        let settings = FoliageSettings {
            twig_length: Some(4.0),
            ..EVEN
        };
        let plant = leafy(&labelled(pole, Vec::new()), &settings);
        assert!(
            plant.leaves.len().abs_diff(400) < 50,
            "{}",
            plant.leaves.len()
        );
        assert_eq!(count(&plant, |leaf| leaf.frame.position.y < 5.99), 0);
    }
}

#[test]
fn leaves_face_the_sky_on_both_sides_of_a_twig_and_fruit_hangs() {
    let plant = leafy(
        &comb(),
        &FoliageSettings {
            min_order: 1,
            fruit: 10.0,
            ..EVEN
        },
    );
    let mean = |organ: u32, axis: Vec3| {
        let organs = plant.leaves.iter().filter(|leaf| leaf.organ == organ);
        let sum: Vec3 = organs.clone().map(|leaf| leaf.frame.quat() * axis).sum();
        sum / organs.count() as f32
    };
    assert!(mean(Leaf::LEAF, Vec3::Z).y > 0.7);
    assert!(mean(Leaf::LEAF, Vec3::Y).x > 0.4);
    assert!(mean(Leaf::LEAF, Vec3::Y).z.abs() < 0.05);
    assert!(mean(Leaf::FRUIT, Vec3::Y).y < -0.9);
}

#[test]
fn the_inside_and_the_underside_of_a_crown_get_fewer_leaves() {
    let twig = |index| {
        pole(
            Seed(1).child(index).in_cube() * 2.0 + 5.0 * Vec3::Y,
            Vec3::X * 0.2,
            0.01,
            1,
            0,
        )[0]
    };
    let twigs: Vec<Segment> = (0..6000).map(twig).collect();
    let settings = FoliageSettings {
        density: Some(30.0),
        light: 1.0,
        ..EVEN
    };
    let plant = leafy(&labelled(twigs, Vec::new()), &settings);
    let near = |height: f32| {
        count(&plant, |leaf| {
            leaf.frame.position.distance(Vec3::Y * height) < 0.6
        })
    };
    assert!(near(6.4) > 2 * near(5.0), "{} and {}", near(6.4), near(5.0));
    assert!(near(5.0) > near(3.6));
    assert!(
        plant
            .extras
            .leaves
            .get("light")
            .unwrap()
            .iter()
            .all(|light| (0.0..=1.0).contains(light))
    );
}

#[test]
fn old_leaves_are_kept_on_request_with_their_attributes() {
    let plant = leafy(
        &comb(),
        &FoliageSettings {
            keep_leaves: true,
            ..EVEN
        },
    );
    assert_eq!(plant.leaves[..11], *comb().leaves);
    assert_eq!(plant.leaves[11..], *leafy(&comb(), &EVEN).leaves);
    assert_eq!(plant.extras.leaves.get("id").unwrap()[10], 10.0);
}

#[test]
fn the_leaves_of_one_limb_stay_when_another_goes() {
    let mut cut = comb();
    cut.store_limb_names();
    cut.remove_subtrees(|row, _| row == 2);
    let settings = FoliageSettings {
        min_order: 1,
        ..EVEN
    };
    let frames = |plant: &Tree| -> Vec<_> {
        leafy(plant, &settings)
            .leaves
            .iter()
            .map(|leaf| leaf.frame)
            .collect()
    };
    assert_eq!(frames(&cut), frames(&comb())[300..]);
}

#[test]
fn too_many_organs_are_refused_by_their_parameter() {
    let mut mast = labelled(pole(Vec3::ZERO, Vec3::Y * 900.0, 1.0, 1, 0), Vec::new());
    let settings = FoliageSettings {
        fruit: 10_000.0,
        ..EVEN
    };
    let error = add_foliage(&mut mast, &settings, Seed(1), &Serial).unwrap_err();
    assert_eq!(error.parameter, "fruit");
    assert!(error.message.contains("9.1 million"), "{error}");
}

proptest! {
    #![proptest_config(quick())]

    #[test]
    fn automatic_leaves_grow_on_any_plant_but_not_on_its_roots(bare in any_tree(), droop in 0.0..=1f32) {
        let settings = FoliageSettings {
            density: None, leaf_size: None, twig_length: None, light: 0.6, droop, ..EVEN
        };
        let plant = leafy(&rooted(&bare), &settings);
        let roots = RootWood::of(&plant.extras.segments);
        prop_assert_eq!(count(&plant, |leaf| roots.contains(leaf.parent as usize)), 0);
        prop_assert_eq!(count(&plant, |leaf| !leaf.frame.quat().is_normalized()), 0);
        prop_assert_eq!(plant.leaves.is_empty(), bare.segments.iter().all(|segment| segment.length() == 0.0));
    }
}
