//! Dart throwing (Cook 1986) on a small board: a random point is kept unless an earlier one is too near.

use spinney_sdk::glam::{Vec2, Vec4};

/// The squares across a radius: just over the square root of 2, so that a square holds at most one point.
const SQUARES: f32 = 1.42;
/// The empty squares around the rectangle, which spare the search any test for an edge.
const BORDER: f32 = 2.0;
/// The coordinate of an empty square: far from everything, with a square that is finite.
const EMPTY: f32 = 1e18;

/// The points in a rectangle, on a grid of squares.
pub struct Board {
    origin: Vec2,
    squares_per_metre: f32,
    columns: usize,
    radius_squared: f32,
    xs: Vec<f32>,
    zs: Vec<f32>,
}

impl Board {
    /// An empty board for points from `min` to `max` that keep `radius` apart.
    pub fn new(min: Vec2, max: Vec2, radius: f32) -> Self {
        let squares_per_metre = SQUARES / radius;
        let squares = (max - min) * squares_per_metre;
        let [columns, rows] = squares
            .to_array()
            .map(|count| (count + 2.0 * BORDER) as usize + 2);
        let empty = vec![EMPTY; columns * rows];
        Self {
            origin: min,
            squares_per_metre,
            columns,
            radius_squared: radius * radius,
            xs: empty.clone(),
            zs: empty,
        }
    }

    /// The square that is `shift` squares from `point` along both axes.
    #[inline]
    fn square(&self, point: Vec2, shift: f32) -> usize {
        let grid = (point - self.origin) * self.squares_per_metre + (BORDER + shift);
        // Past 2^23 a float's low bits are its whole part, which spares a cast with its tests of range.
        let whole =
            |number: f32| ((number - 0.5 + 1.5 * (1 << 23) as f32).to_bits() & 0x3f_ffff) as usize;
        whole(grid.y) * self.columns + whole(grid.x)
    }

    /// Adds a point, whatever is near it.
    #[inline]
    pub fn put(&mut self, point: Vec2) {
        let square = self.square(point, 0.0);
        (self.xs[square], self.zs[square]) = (point.x, point.y);
    }

    /// Whether no point is within the radius of `point`.
    #[inline]
    pub fn is_free(&self, point: Vec2) -> bool {
        // A disk is less than 3 squares wide, so it lies within 4 by 4 of them.
        let corner = self.square(point, -SQUARES);
        let distances = |row: usize| {
            let squares = corner + row * self.columns..corner + row * self.columns + 4;
            let dx = Vec4::from_slice(&self.xs[squares.clone()]) - point.x;
            let dz = Vec4::from_slice(&self.zs[squares]) - point.y;
            dx * dx + dz * dz
        };
        let nearest = distances(0)
            .min(distances(1))
            .min(distances(2).min(distances(3)));
        nearest.cmpge(Vec4::splat(self.radius_squared)).all()
    }
}
