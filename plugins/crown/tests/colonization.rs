//! Space colonization on points of our own choosing.

use spinney_crown::colonization::{Rules, colonize};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Seed, Serial, Skeleton};

const RULES: Rules = Rules {
    lengths: [0.1; 2],
    influence: 2.0,
    kill: 0.15,
    tropism: Vec3::ZERO,
    limit: 100_000,
};

fn grow(points: &[Vec3], rules: Rules) -> Skeleton {
    let mut skeleton = Skeleton::default();
    colonize(&mut skeleton, points, &rules, &Serial).unwrap();
    for point in points {
        assert!(
            skeleton
                .joints
                .iter()
                .any(|joint| joint.position.distance(*point) <= rules.kill),
            "{point} is left"
        );
    }
    skeleton
}

#[test]
fn a_branch_between_two_points_does_not_stall() {
    assert!(grow(&[Vec3::X, Vec3::NEG_X], RULES).segments() <= 20);
    let above = [Vec3::new(1.0, 0.5, 0.0), Vec3::new(-1.0, 0.5, 0.0)];
    assert!(grow(&above, RULES).segments() <= 30);
}

#[test]
fn every_point_is_reached_also_past_the_influence() {
    let point = |index: u64| Seed(1).child(index).in_cube() + Vec3::Y * 9.0 * (index % 3) as f32;
    let three_clouds: Vec<Vec3> = (0..900).map(point).collect();
    let rules = Rules {
        influence: 0.5,
        ..RULES
    };
    assert!(grow(&three_clouds, rules).segments() < 3000);
}

#[test]
fn segments_shorten_with_depth_as_equation_3_says() {
    let skeleton = grow(
        &[Vec3::Y * 6.0],
        Rules {
            lengths: [0.3, 0.1],
            influence: 10.0,
            ..RULES
        },
    );
    for (depth, expected) in [(0, 0.3), (9, 0.2462), (10, 0.2), (11, 0.1538), (25, 0.1)] {
        let length = skeleton
            .position(depth + 1)
            .distance(skeleton.position(depth));
        assert!((length - expected).abs() < 1e-3, "{depth}");
    }
}

#[test]
fn tropism_bows_a_branch() {
    let highest = |tropism: Vec3| {
        grow(&[Vec3::X * 1.9], Rules { tropism, ..RULES })
            .joints
            .iter()
            .map(|joint| joint.position.y)
            .fold(0.0, f32::max)
    };
    assert_eq!(highest(Vec3::ZERO), 0.0);
    assert!(highest(Vec3::Y * 0.5) > 0.25);
}
