//! Noise that repeats from 0 to 1 both ways, which the noise crates do not offer in two dimensions.
//!
//! `counts` is always the number of features across and down.

use spinney_sdk::Seed;
use spinney_sdk::glam::{IVec2, Vec2};

/// One layer of [`layered`] noise.
struct Octave {
    /// How many times finer it is than the first. A whole number, so that it still tiles.
    frequency: i32,
    weight: f32,
}

/// Their weights add up to 1.
const OCTAVES: [Octave; 3] = [
    Octave {
        frequency: 1,
        weight: 0.5,
    },
    Octave {
        frequency: 2,
        weight: 0.3,
    },
    Octave {
        frequency: 5,
        weight: 0.2,
    },
];

/// How far the point of one of Worley's cells may be from the middle of its square, in squares.
const CELL_JITTER: f32 = 0.45;

/// The seed of a square in a grid of `counts` squares that wraps around.
fn seed(square: IVec2, counts: IVec2) -> Seed {
    let square = square.rem_euclid(counts);
    let grid = Seed((counts.x as u64) << 16 | counts.y as u64);
    grid.child((square.x as u64) << 32 | square.y as u64)
}

/// Value noise from 0 to 1.
pub fn smooth(place: Vec2, counts: [i32; 2]) -> f32 {
    let counts = IVec2::from(counts);
    let in_grid = place * counts.as_vec2();
    let square = in_grid.floor().as_ivec2();
    let within = in_grid - in_grid.floor();
    let blend = within * within * (3.0 - 2.0 * within);

    let corner = |x: i32, y: i32| seed(square + IVec2::new(x, y), counts).unit();
    let top = mix(corner(0, 0), corner(1, 0), blend.x);
    let bottom = mix(corner(0, 1), corner(1, 1), blend.x);
    mix(top, bottom, blend.y)
}

/// Three octaves of [`smooth`] noise, from 0 to 1.
pub fn layered(place: Vec2, counts: [i32; 2]) -> f32 {
    let mut sum = 0.0;
    for octave in OCTAVES {
        let finer = counts.map(|count| count * octave.frequency);
        sum += octave.weight * smooth(place, finer);
    }
    sum
}

/// `place`, pushed about by up to `amount`.
pub fn warped(place: Vec2, counts: [i32; 2], amount: f32) -> Vec2 {
    // Other counts give a noise that is unrelated.
    let other_counts = counts.map(|count| count + 1);
    let push = Vec2::new(layered(place, counts), layered(place, other_counts));
    place + (push - 0.5) * 2.0 * amount
}

/// Where a place is among Worley's cells.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// How far the place is from the edge of its cell, in cells.
    pub edge_distance: f32,
    /// The cell's own number, from 0 to 1.
    pub random: f32,
}

/// The cell around `place`. Each square of a grid has a random point, and a cell is all that is
/// nearest to one point.
pub fn cell(place: Vec2, counts: [i32; 2]) -> Cell {
    let counts = IVec2::from(counts);
    let in_grid = place * counts.as_vec2();
    let own_square = in_grid.floor().as_ivec2();

    let mut nearest = f32::MAX;
    let mut second_nearest = f32::MAX;
    let mut random = 0.0;
    for y in -1..=1 {
        for x in -1..=1 {
            let square = own_square + IVec2::new(x, y);
            let draw = seed(square, counts).in_cube();
            let point = square.as_vec2() + 0.5 + CELL_JITTER * draw.truncate();
            let distance = in_grid.distance(point);
            second_nearest = second_nearest.min(distance.max(nearest));
            if distance < nearest {
                nearest = distance;
                random = draw.z / 2.0 + 0.5;
            }
        }
    }
    Cell {
        edge_distance: second_nearest - nearest,
        random,
    }
}

/// From 0 at `low` smoothly to 1 at `high`.
pub fn ramp(low: f32, high: f32, value: f32) -> f32 {
    let t = ((value - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}
