//! Dart throwing (Cook 1986) on a small board: a random point is kept unless an earlier one is too near.

use spinney_sdk::glam::{Vec2, Vec4};

/// How many squares a radius can reach across.
const REACH: usize = 2;
/// The coordinate of an empty square: far from everything, with a square that is finite.
const EMPTY: f32 = 1e18;

/// The points in a rectangle, on a grid so fine that a square holds at most one.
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
        let squares_per_metre = 1.42 / radius;
        let squares = (max - min) * squares_per_metre;
        let [columns, rows] = squares.to_array().map(|count| count as usize + 2 + 2 * REACH);
        let empty = vec![EMPTY; columns * rows];
        Self { origin: min, squares_per_metre, columns, radius_squared: radius * radius, xs: empty.clone(), zs: empty }
    }

    #[inline]
    fn square(&self, point: Vec2) -> usize {
        let grid = (point - self.origin) * self.squares_per_metre;
        (grid.y as u32 as usize + REACH) * self.columns + grid.x as u32 as usize + REACH
    }

    /// Adds a point, whatever is near it.
    #[inline]
    pub fn put(&mut self, point: Vec2) {
        let square = self.square(point);
        (self.xs[square], self.zs[square]) = (point.x, point.y);
    }

    /// Whether no point is within the radius of `point`.
    #[inline]
    pub fn is_free(&self, point: Vec2) -> bool {
        let corner = self.square(point) - REACH * self.columns - REACH;
        let (x, z) = (Vec4::splat(point.x), Vec4::splat(point.y));
        let distances = |first: usize| {
            let (dx, dz) =
                (Vec4::from_slice(&self.xs[first..first + 4]) - x, Vec4::from_slice(&self.zs[first..first + 4]) - z);
            dx * dx + dz * dz
        };
        // The 5 by 5 squares around it, four at a time and without a branch.
        let rows = (0..=2 * REACH).map(|row| corner + row * self.columns);
        let nearest =
            rows.fold(Vec4::INFINITY, |nearest, first| nearest.min(distances(first)).min(distances(first + 1)));
        nearest.cmpge(Vec4::splat(self.radius_squared)).all()
    }
}
