use super::plants::*;
use super::roots::{assert_buried, rooted, rooted_stem_apart};
use crate::resize::{ResizeSettings, resize};
use proptest::prelude::*;
use spinney_sdk::data::Leaf;
use spinney_sdk::glam::{Vec3, vec3};

const SAME: ResizeSettings = ResizeSettings {
    height: None,
    scale: 1.0,
    width: 1.0,
    thickness: 1.0,
    leaf_scale: 1.0,
};

fn resized(before: &Tree, settings: &ResizeSettings) -> Tree {
    let mut plant = before.clone();
    resize(&mut plant, settings).unwrap();
    assert_sound(before, &plant);
    plant
}

#[test]
fn the_height_counts_from_the_ground_and_scales_everything() {
    let before = rooted(&comb());
    let plant = resized(
        &before,
        &ResizeSettings {
            height: Some(4.0),
            ..SAME
        },
    );
    assert_eq!(
        plant.bounds(),
        (before.bounds().0 / 2.0, before.bounds().1 / 2.0)
    );
    assert_eq!(plant.bounds().1.y, 4.0);
    assert_eq!(plant.segments[1].radius, before.segments[1].radius / 2.0);
    assert_eq!(plant.leaves[0].frame.scale, 0.05);
    assert_eq!(*resized(&before, &SAME).segments, *before.segments);
}

#[test]
fn width_thickness_and_leaves_change_on_their_own() {
    let settings = ResizeSettings {
        width: 2.0,
        thickness: 0.5,
        leaf_scale: 3.0,
        ..SAME
    };
    let plant = resized(&comb(), &settings);
    assert_eq!(plant.bounds().1, vec3(6.0, 8.0, 0.0));
    assert_eq!(plant.segments[0].radius, 0.1);
    assert!((plant.leaves[0].frame.scale - 0.3).abs() < 1e-6);
}

#[test]
fn a_facet_stretches_with_the_wood() {
    let corners = [Vec3::Y, vec3(1.0, 1.0, 0.0), vec3(0.2, 3.0, 0.5)];
    let before = labelled(Vec::new(), Leaf::facet(corners, -1).into_iter().collect());
    let facet = resized(
        &before,
        &ResizeSettings {
            width: 4.0,
            leaf_scale: 2.0,
            ..SAME
        },
    )
    .leaves[0];
    let found =
        [Vec3::ZERO, Vec3::Y, facet.apex().unwrap()].map(|corner| facet.frame.point(corner));
    for corner in corners {
        let expected = corner * vec3(4.0, 1.0, 4.0);
        assert!(found.iter().any(|found| found.distance(expected) < 1e-3));
    }
}

#[test]
fn roots_still_end_below_a_slope() {
    for (width, thickness) in [(3.0, 1.0), (0.3, 3.0), (1.0, 0.3)] {
        let settings = ResizeSettings {
            scale: 2.0,
            width,
            thickness,
            ..SAME
        };
        assert_buried(&resized(&rooted(&comb()), &settings), 35.0);
        assert_buried(&resized(&rooted_stem_apart(), &settings), 35.0);
    }
}

#[test]
fn a_flat_plant_has_no_height_to_scale_and_an_empty_one_stays_empty() {
    let settings = ResizeSettings {
        height: Some(4.0),
        ..SAME
    };
    let mut flat = labelled(pole(Vec3::ZERO, Vec3::X, 0.1, 2, 0), Vec::new());
    assert_eq!(
        resize(&mut flat, &settings).unwrap_err().parameter,
        "height"
    );
    assert!(
        resized(&labelled(Vec::new(), Vec::new()), &settings)
            .segments
            .is_empty()
    );
}

proptest! {
    #![proptest_config(quick())]

    #[test]
    fn joints_stay_shut(bare in any_tree(), scale in 0.1..5f32, width in 0.1..5f32, thickness in 0.1..5f32) {
        let before = rooted(&bare);
        let plant = resized(&before, &ResizeSettings { scale, width, thickness, ..SAME });
        prop_assert_eq!(plant.segments.len(), before.segments.len());
        prop_assert_eq!(plant.leaves.len(), before.leaves.len());
    }
}
