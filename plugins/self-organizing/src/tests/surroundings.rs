//! Trees beside obstacles and inside crowns.

use super::{height, wood};
use crate::{Habit, Surroundings};
use spinney_sdk::data::{Segment, Volume};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Result, Serial};

const VOXEL_SIZE: f32 = 0.05;

/// A solid box.
fn block(min: [f32; 3], max: [f32; 3]) -> Volume {
    let counts = ((Vec3::from(max) - Vec3::from(min)) / VOXEL_SIZE).round();
    Volume::from_fn(min.into(), VOXEL_SIZE, counts.as_uvec3().into(), |_| true)
}

fn ball(center: Vec3, radius: f32) -> Volume {
    let is_inside = |point: Vec3| point.distance(center) < radius;
    Volume::from_fn(center - radius, radius / 32.0, [64; 3], is_inside)
}

fn grown(obstacles: &[Volume], crown: Option<&Volume>, seed: u64) -> Result<Vec<Segment>> {
    let habit = Habit::default();
    let surroundings = Surroundings::new(obstacles.to_vec(), crown.cloned(), &habit, &Serial)?;
    Ok(wood(&habit, &surroundings, 28.0, seed))
}

fn enters(wood: &[Segment], obstacle: &Volume) -> bool {
    let point =
        |segment: &Segment, step: u8| segment.start.lerp(segment.end, f32::from(step) / 32.0);
    let enters = |segment| (0..=32).any(|step| obstacle.contains(point(segment, step)));
    wood.iter().any(enters)
}

fn mean_x(wood: &[Segment]) -> f32 {
    wood.iter().map(|segment| segment.end.x).sum::<f32>() / wood.len() as f32
}

#[test]
fn a_tree_grows_around_a_thin_roof_and_not_through_it() {
    let roof = [block([-1.5, 4.0, -1.5], [1.5, 4.05, 1.5])];
    assert!(enters(&grown(&[], None, 0).unwrap(), &roof[0]));
    for seed in 0..4 {
        let wood = grown(&roof, None, seed).unwrap();
        assert!(!enters(&wood, &roof[0]));
        assert!(height(&wood) > 8.0, "{}", height(&wood));
    }
}

#[test]
fn a_tree_planted_right_against_a_wall_grows_out_from_it() {
    let wall = [block([0.05, 0.0, -5.0], [0.1, 8.0, 5.0])];
    for seed in 0..4 {
        let wood = grown(&wall, None, seed).unwrap();
        assert!(!enters(&wood, &wall[0]));
        assert!(wood.len() > 1000 && mean_x(&wood) < -1.0, "{}", wood.len());
    }
}

#[test]
fn a_tree_grows_away_from_the_shade_of_a_roof_that_it_never_touches() {
    let roof = [block([0.0, 16.0, -8.0], [12.0, 16.2, 8.0])];
    let mut shift = 0.0;
    for seed in 0..4 {
        let wood = grown(&roof, None, seed).unwrap();
        assert!(height(&wood) < 15.0);
        shift += (mean_x(&wood) - mean_x(&grown(&[], None, seed).unwrap())) / 4.0;
    }
    assert!(shift < -0.5, "{shift}");
}

#[test]
fn branches_fill_a_crown_that_is_not_above_the_root() {
    let center = Vec3::new(4.0, 6.0, 0.0);
    let crown = ball(center, 3.0);
    let wood = grown(&[], Some(&crown), 1).unwrap();

    // Only the trunk is outside, and that is the first segments.
    let is_inside = |segment: &Segment| crown.contains(segment.end);
    let trunk_length = wood.iter().position(is_inside).unwrap();
    assert!(trunk_length < 30 && wood[trunk_length..].iter().all(is_inside));
    for direction in [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::Z, Vec3::NEG_Z] {
        let reaches = |segment: &Segment| (segment.end - center).dot(direction) > 2.4;
        assert!(wood.iter().any(reaches), "{direction}");
    }
}

#[test]
fn surroundings_in_which_nothing_can_grow_are_refused() {
    let error = grown(&[ball(Vec3::ZERO, 1.0)], None, 0).unwrap_err();
    assert_eq!(error.parameter, "obstacles");
    let buried = ball(Vec3::Y * -5.0, 1.0);
    assert_eq!(grown(&[], Some(&buried), 0).unwrap_err().parameter, "crown");
}
