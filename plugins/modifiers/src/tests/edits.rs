use super::plants::*;
use super::roots::{assert_buried, rooted, rooted_stem_apart};
use crate::edits::{Edit, edit};
use proptest::prelude::*;
use spinney_sdk::Serial;
use spinney_sdk::data::Segment;
use spinney_sdk::glam::{Vec3, vec3};
use spinney_sdk::modify::Taper;

fn of(limb: &str) -> Edit {
    Edit {
        limb: limb.to_owned(),
        remove: false,
        lift: 0.0,
        turn: 0.0,
        length: 1.0,
        thickness: 1.0,
    }
}

fn removal(limb: &str) -> Edit {
    Edit {
        remove: true,
        ..of(limb)
    }
}

fn edited(before: &Tree, edits: &[Edit]) -> Tree {
    let mut plant = before.clone();
    edit(&mut plant, edits, &Serial).unwrap();
    assert_sound(before, &plant);
    plant
}

#[test]
fn a_limb_is_lifted_turned_shortened_and_thickened_about_its_start() {
    let tip = |edit: Edit| limb(&edited(&comb(), &[edit]), "1.2")[2];
    assert_near(
        tip(Edit {
            lift: 90.0,
            ..of("1.2")
        })
        .end,
        vec3(0.0, 6.0, 0.0),
    );
    assert_near(
        tip(Edit {
            turn: 90.0,
            ..of("1.2")
        })
        .end,
        vec3(0.0, 3.0, -3.0),
    );
    let both = Edit {
        lift: -30.0,
        turn: 180.0,
        ..of("1.2")
    };
    assert_near(tip(both).end, vec3(-2.598, 1.5, 0.0));

    let old = tip(of("1.2"));
    let shortened = tip(Edit {
        length: 0.5,
        ..of("1.2")
    });
    assert_near(shortened.end, vec3(1.5, 3.0, 0.0));
    assert_eq!(shortened.radius, old.radius);
    let thickened = tip(Edit {
        thickness: 2.0,
        ..of("1.2")
    });
    assert_eq!(
        thickened,
        Segment {
            radius: 2.0 * old.radius,
            ..old
        }
    );
}

#[test]
fn other_limbs_and_the_size_of_leaves_stay() {
    let plant = edited(
        &comb(),
        &[Edit {
            length: 0.5,
            lift: 20.0,
            ..of("1.2")
        }],
    );
    for name in ["1", "1.1", "1.3"] {
        assert_eq!(limb(&plant, name), limb(&comb(), name));
    }
    assert!(plant.leaves.iter().all(|leaf| leaf.frame.scale == 0.1));
}

#[test]
fn edits_of_a_limb_and_of_its_parent_add_up() {
    let half = |name| Edit {
        length: 0.5,
        ..of(name)
    };
    let plant = edited(&comb(), &[half("1.3"), half("1"), half("1.3")]);
    assert_near(limb(&plant, "1.3")[2].end, vec3(0.375, 3.0, 0.0));
}

#[test]
fn a_removal_renumbers_no_limb_for_this_node_or_the_next() {
    let plant = edited(&comb(), &[removal("1.1"), removal("1.2")]);
    assert_eq!([plant.segments.len(), plant.leaves.len()], [5, 5]);
    assert_eq!(limb(&plant, "1.3")[0].start.y, 6.0);
    assert_eq!(edited(&plant, &[removal("1.3")]).segments.len(), 2);
}

#[test]
fn the_parent_of_a_removed_limb_keeps_its_shape() {
    // The limb is now the thickest child at the end of the trunk's first segment.
    let mut before = comb();
    let mut segments = before.segments.to_vec();
    segments[5].start = segments[0].end;
    before.segments = segments.into();
    let before = edited(
        &before,
        &[Edit {
            thickness: 4.5,
            ..of("1.2")
        }],
    );
    assert!(before.segments[5].radius > before.segments[1].radius);

    let plant = edited(&before, &[removal("1.2")]);
    assert!((Taper::of(&plant).end_radius(0) - Taper::of(&before).end_radius(0)).abs() < 1e-6);
}

#[test]
fn a_missing_limb_is_named_and_a_malformed_name_is_an_error() {
    let edits = [removal("1.9"), removal("1.1")];
    let mut plant = comb();
    assert_eq!(edit(&mut plant, &edits, &Serial).unwrap(), ["1.9"]);
    assert_eq!(plant.segments.len(), 8);
    let error = edit(&mut plant, &[removal("1,2")], &Serial).unwrap_err();
    assert!(error.message.contains("`1,2` is not the name"));
}

#[test]
fn a_thinned_stem_that_stands_apart_still_ends_below_a_slope() {
    let thinning = Edit {
        thickness: 0.3,
        ..of("1")
    };
    assert_buried(&edited(&rooted_stem_apart(), &[thinning]), 35.0);
}

#[test]
fn a_stem_turns_above_its_roots_which_grow_with_its_thickness() {
    let before = rooted(&comb());
    let leaning = edited(
        &before,
        &[Edit {
            lift: -40.0,
            length: 0.5,
            ..of("1")
        }],
    );
    assert_eq!(root_segments(&leaning), root_segments(&before));
    assert!(limb(&leaning, "1").last().unwrap().end.x > 2.0);

    let thick = edited(
        &before,
        &[Edit {
            thickness: 3.0,
            ..of("1")
        }],
    );
    assert_buried(&thick, 35.0);
    assert_near(limb(&thick, "1").last().unwrap().end, Vec3::Y * 8.0);
    assert!(edited(&before, &[removal("1")]).segments.is_empty());
}

proptest! {
    #![proptest_config(quick())]

    #[test]
    fn joints_stay_shut(
        bare in any_tree(),
        has_roots: bool,
        choices in prop::collection::vec((0..200usize, any::<bool>(), -180.0..180f32, 0.2..2f32), 0..6),
    ) {
        let before = if has_roots { rooted(&bare) } else { bare };
        prop_assume!(!before.segments.is_empty());
        let edit_of = |&(row, remove, angle, factor): &(usize, bool, f32, f32)| Edit {
            limb: name_of(&before, row % before.segments.len()),
            remove,
            lift: angle,
            turn: 2.0 * angle,
            length: factor,
            thickness: factor.recip(),
        };
        let edits: Vec<Edit> = choices.iter().map(edit_of).collect();
        let plant = edited(&before, &edits);
        for edit in edits.iter().filter(|edit| edit.remove) {
            prop_assert!(limb(&plant, &edit.limb).is_empty());
        }
    }
}
