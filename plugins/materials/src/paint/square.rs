//! The square of pixels that everything is painted on.

use spinney_sdk::glam::{Vec2, Vec3};

/// The pixels along a side.
pub const SIDE: usize = 512;

/// The middle of each pixel, from 0 to 1 both ways, in rows from the top.
pub fn places() -> impl Iterator<Item = Vec2> {
    (0..SIDE * SIDE).map(|index| {
        let corner = Vec2::new((index % SIDE) as f32, (index / SIDE) as f32);
        (corner + 0.5) / SIDE as f32
    })
}

/// The normals of a surface that tiles, with X to the right and Y up.
///
/// `heights` has the height of each pixel, as a share of the side.
pub fn normals(heights: &[f32]) -> impl Iterator<Item = Vec3> {
    /// A slope is measured between the neighbours on both sides, which are two pixels apart.
    const SLOPE_PER_HEIGHT: f32 = SIDE as f32 / 2.0;

    let height = |x: usize, y: usize| heights[y % SIDE * SIDE + x % SIDE];
    (0..SIDE * SIDE).map(move |index| {
        // A whole side is added, so that the pixel before the first is the last.
        let x = index % SIDE + SIDE;
        let y = index / SIDE + SIDE;
        let fall_to_right = height(x - 1, y) - height(x + 1, y);
        let fall_to_top = height(x, y + 1) - height(x, y - 1);
        let fall = Vec2::new(fall_to_right, fall_to_top) * SLOPE_PER_HEIGHT;
        fall.extend(1.0).normalize()
    })
}
