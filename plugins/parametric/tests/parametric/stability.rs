//! What stays as it is when a parameter changes.

use crate::support::{preset, tree};
use spinney_parametric::{Model, Preset};
use spinney_sdk::data::Segment;
use spinney_sdk::modify::LimbNames;
use std::collections::BTreeMap;

/// The segments of each limb, by its name. Their parents are left out, since rows move.
fn limbs(model: &Model) -> BTreeMap<String, Vec<Segment>> {
    let plant = tree(model, 3).plant;
    let names = LimbNames::of(&plant.segments, &plant.extras.segments);
    let mut limbs: BTreeMap<String, Vec<Segment>> = BTreeMap::new();
    for (row, segment) in plant.segments.iter().enumerate() {
        let limb = limbs.entry(names.name(row)).or_default();
        limb.push(Segment {
            parent: 0,
            ..*segment
        });
    }
    limbs
}

#[test]
fn changing_the_twigs_or_the_leaves_leaves_the_trunk_and_the_limbs_as_they_were() {
    for name in ["aspen", "oak", "willow", "hazel"] {
        let framework = limbs(&preset(name, &[("levels", 2.0)]));
        assert!(framework.len() > 20);
        let changes = [
            ("branches_2", 7.0),
            ("branches_3", 3.0),
            ("splits_2", 0.3),
            ("length_variation_2", 0.07),
            ("curve_resolution_2", 4.0),
            ("leaves", -3.0),
        ];
        let with_twigs = limbs(&preset(name, &changes));
        assert!(with_twigs.len() > framework.len());
        for (limb, segments) in &framework {
            assert_eq!(&with_twigs[limb], segments, "{name} {limb}");
        }
    }
}

#[test]
fn every_limb_has_a_name_of_its_own() {
    for preset in Preset::ALL {
        let model = preset.model();
        let levels = tree(&model, 3).levels;
        let count: u32 = levels.iter().map(|level| level.stems + level.clones).sum();
        assert_eq!(limbs(&model).len(), count as usize, "{}", preset.name());
    }
}

#[test]
fn a_clone_keeps_its_name_when_its_stem_gets_more_children() {
    let [few, many] =
        [5.0, 60.0].map(|count| limbs(&preset("oak", &[("levels", 2.0), ("branches_1", count)])));
    for clone in ["1.10001", "1.10002"] {
        assert_eq!(few[clone], many[clone]);
    }
}

#[test]
fn a_limb_keeps_its_name_and_its_direction_when_the_tree_is_resized() {
    let [small, large] = [8.0, 16.0].map(|scale| limbs(&preset("aspen", &[("scale", scale)])));
    assert!(small.keys().eq(large.keys()));
    for (name, segments) in &small {
        assert!(large[name][0].end.distance(2.0 * segments[0].end) < 1e-3);
    }
}

#[test]
fn a_young_tree_is_leafy_and_slender_and_only_gains_as_it_grows() {
    for preset in Preset::ALL {
        let grown = tree(&preset.model(), 1).plant;
        let young = |growth: f32| {
            let mut plant = grown.clone();
            plant.make_young(growth);
            spinney_sdk::Data::check(&plant).unwrap();
            plant.data
        };
        let ages = [0.0, 0.1, 0.3, 0.6, 0.9999].map(young);
        for (before, after) in ages.iter().zip(&ages[1..]) {
            assert!((10..after.leaves.len()).contains(&before.leaves.len()));
            assert!(before.bounds().1.y < after.bounds().1.y);
        }

        let [_, sapling, .., nearly_grown] = ages;
        assert!(sapling.segments[0].radius < 0.06 * grown.segments[0].radius.max(0.05));
        assert_eq!(nearly_grown.segments.len(), grown.segments.len());
        assert!(nearly_grown.bounds().1.distance(grown.bounds().1) < 0.02);
    }
}
