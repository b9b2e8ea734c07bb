//! Noise that repeats from 0 to 1 both ways, which the noise crates do not offer in two dimensions.

use spinney_sdk::Seed;
use spinney_sdk::glam::{IVec2, Vec2};

/// The seed of a cell in a grid of `counts` cells that wraps around.
fn seed(cell: IVec2, counts: IVec2) -> Seed {
    let cell = cell.rem_euclid(counts);
    Seed((counts.x as u64) << 16 | counts.y as u64).child((cell.x as u64) << 32 | cell.y as u64)
}

/// Smooth noise from 0 to 1, with `[across, down]` features.
pub fn smooth(place: Vec2, counts: [i32; 2]) -> f32 {
    let counts = IVec2::from(counts);
    let grid = place * counts.as_vec2();
    let (cell, t) = (grid.floor().as_ivec2(), grid - grid.floor());
    let t = t * t * (3.0 - 2.0 * t);
    let row = |y: i32| [0, 1].map(|x| seed(cell + IVec2::new(x, y), counts).unit());
    let [near, far] = [0, 1]
        .map(row)
        .map(|[left, right]| left + (right - left) * t.x);
    near + (far - near) * t.y
}

/// Three layers of it.
pub fn layered(place: Vec2, [across, down]: [i32; 2]) -> f32 {
    [(1, 0.5), (2, 0.3), (5, 0.2)]
        .iter()
        .map(|&(finer, share)| share * smooth(place, [across * finer, down * finer]))
        .sum()
}

/// `place`, pushed about by up to `amount`.
pub fn warped(place: Vec2, [across, down]: [i32; 2], amount: f32) -> Vec2 {
    place
        + (Vec2::new(
            layered(place, [across, down]),
            layered(place, [across + 1, down + 1]),
        ) - 0.5)
            * 2.0
            * amount
}

/// Worley's cells: how far `place` is from the edge of its cell, in cells, and the cell's own number from 0 to 1.
pub fn cells(place: Vec2, counts: [i32; 2]) -> (f32, f32) {
    let counts = IVec2::from(counts);
    let grid = place * counts.as_vec2();
    let (mut first, mut second, mut own) = (f32::MAX, f32::MAX, 0.0);
    for cell in
        (0..9).map(|index| grid.floor().as_ivec2() + IVec2::new(index % 3 - 1, index / 3 - 1))
    {
        let draw = seed(cell, counts).in_cube();
        let distance = grid.distance(cell.as_vec2() + 0.5 + 0.45 * draw.truncate());
        second = second.min(distance.max(first));
        if distance < first {
            (first, own) = (distance, draw.z / 2.0 + 0.5);
        }
    }
    (second - first, own)
}

/// From 0 at `low` smoothly to 1 at `high`.
pub fn ramp(low: f32, high: f32, value: f32) -> f32 {
    let t = ((value - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
