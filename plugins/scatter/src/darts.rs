//! Dart throwing (Cook 1986) in a small rectangle: a random point is kept unless an earlier one is
//! too near.

use crate::rectangle::Rectangle;
use spinney_sdk::glam::{Vec2, Vec4};
use spinney_sdk::hot_loop::round_to_index;

/// The squares across a radius: just over the square root of 2, so that a square holds at most one
/// point.
const SQUARES_PER_RADIUS: f32 = 1.42;
/// The empty squares around the rectangle, which spare the search any test for an edge.
const BORDER: f32 = 2.0;
/// The coordinate of an empty square: far from everything, with a square that is finite.
const EMPTY: f32 = 1e18;

/// The points that have been kept, on a grid of squares. X and Z have an array each, so that four
/// squares are tested at once.
pub struct DartGrid {
    origin: Vec2,
    squares_per_metre: f32,
    columns: usize,
    radius_squared: f32,
    xs: Vec<f32>,
    zs: Vec<f32>,
}

impl DartGrid {
    /// An empty grid for points in `area` that keep `radius` apart.
    pub fn new(area: Rectangle, radius: f32) -> Self {
        let squares_per_metre = SQUARES_PER_RADIUS / radius;
        let squares = area.size() * squares_per_metre;
        let [columns, rows] = squares
            .to_array()
            .map(|count| (count + 2.0 * BORDER) as usize + 2);
        let empty = vec![EMPTY; columns * rows];
        Self {
            origin: area.min,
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
        let column = round_to_index(grid.x - 0.5) as usize;
        let row = round_to_index(grid.y - 0.5) as usize;
        row * self.columns + column
    }

    /// Adds a point, whatever is near it.
    #[inline]
    pub fn insert(&mut self, point: Vec2) {
        let square = self.square(point, 0.0);
        self.xs[square] = point.x;
        self.zs[square] = point.y;
    }

    /// Whether no point is within the radius of `point`.
    #[inline]
    pub fn is_free(&self, point: Vec2) -> bool {
        // A disk is less than 3 squares wide, so it lies within 4 by 4 of them.
        let corner = self.square(point, -SQUARES_PER_RADIUS);
        let squared_distances = |row: usize| {
            let first = corner + row * self.columns;
            let squares = first..first + 4;
            let dx = Vec4::from_slice(&self.xs[squares.clone()]) - point.x;
            let dz = Vec4::from_slice(&self.zs[squares]) - point.y;
            dx * dx + dz * dz
        };
        let nearest = squared_distances(0)
            .min(squared_distances(1))
            .min(squared_distances(2).min(squared_distances(3)));
        nearest.cmpge(Vec4::splat(self.radius_squared)).all()
    }
}
