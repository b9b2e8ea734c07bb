//! Rectangles on the ground, over X and Z.

use spinney_sdk::data::Cells;
use spinney_sdk::glam::Vec2;

#[derive(Clone, Copy)]
pub struct Rectangle {
    pub min: Vec2,
    pub max: Vec2,
}

impl Rectangle {
    pub fn of_cell(cells: &Cells, cell: usize) -> Self {
        let min = cells.corner(cell);
        Self {
            min,
            max: min + cells.cell_size(),
        }
    }

    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    /// The rectangle with `margin` more on every side.
    pub fn widened(self, margin: f32) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self {
            min: self.min.max(other.min),
            max: self.max.min(other.max),
        }
    }

    /// A point on the lower X or Z edge is inside, and one on an upper edge is not. So neighbouring
    /// rectangles never share a point.
    #[inline]
    pub fn contains(self, point: Vec2) -> bool {
        point.cmpge(self.min).all() & point.cmplt(self.max).all()
    }
}
