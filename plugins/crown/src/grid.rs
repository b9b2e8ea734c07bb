//! Points sorted into cells, so that those near a place are a few runs of an array.

use spinney_sdk::glam::{UVec3, Vec3, Vec3A};
use std::ops::Range;

/// Cells are this many times shorter along X. Neighbours along X form one run anyway, so that trims
/// a search at no cost.
const X_REFINEMENT: f32 = 3.0;
/// Points that lie far apart get larger cells, so that there are at most this many cells for each
/// point.
const MAX_CELLS_PER_POINT: f32 = 16.0;
/// The factor on the resolution each time that there are too many cells.
const COARSENING: f32 = 0.8;

#[derive(Default)]
pub struct Grid {
    origin: Vec3A,
    cells_per_metre: Vec3A,
    last_cell: Vec3A,
    counts: UVec3,
    /// Where each cell's points start in the sorted order, and where the last one's end.
    pub starts: Vec<u32>,
}

impl Grid {
    /// A grid for searches as far as `reach`, and the indices of `points` in its order.
    pub fn new(points: &[Vec3], reach: f32) -> (Self, Vec<u32>) {
        let (min, max) = spinney_sdk::data::bounds(points.iter().copied());
        let extent = max - min;
        let max_cells = MAX_CELLS_PER_POINT * points.len() as f32 + 1.0;
        let mut cells_per_metre = Vec3::new(X_REFINEMENT, 1.0, 1.0) / reach;
        while (extent * cells_per_metre + 1.0).element_product() > max_cells {
            cells_per_metre *= COARSENING;
        }

        let counts = (extent * cells_per_metre).as_uvec3() + 1;
        let mut grid = Self {
            origin: min.into(),
            cells_per_metre: cells_per_metre.into(),
            last_cell: (counts - 1).as_vec3a(),
            counts,
            starts: vec![0; counts.element_product() as usize + 1],
        };
        let order = grid.counting_sort(points);
        (grid, order)
    }

    /// Fills `starts`, and returns the indices of `points` sorted by cell.
    fn counting_sort(&mut self, points: &[Vec3]) -> Vec<u32> {
        let cells: Vec<usize> = points
            .iter()
            .map(|&point| self.index(self.cell(point.into())))
            .collect();
        for &cell in &cells {
            self.starts[cell] += 1;
        }

        // Turn the counts into ends. Filling each cell from its end then leaves its start.
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        let mut order = vec![0; points.len()];
        for (index, &cell) in cells.iter().enumerate().rev() {
            self.starts[cell] -= 1;
            order[self.starts[cell] as usize] = index as u32;
        }
        order
    }

    #[inline]
    fn cell(&self, point: Vec3A) -> UVec3 {
        let place = (point - self.origin) * self.cells_per_metre;
        // The processor converts to signed integers more quickly.
        place
            .clamp(Vec3A::ZERO, self.last_cell)
            .as_ivec3()
            .as_uvec3()
    }

    #[inline]
    fn index(&self, cell: UVec3) -> usize {
        ((cell.z * self.counts.y + cell.y) * self.counts.x + cell.x) as usize
    }

    /// Calls `visit` with runs of the sorted order that hold every point within `reach` of
    /// `center`, and some more.
    #[inline]
    pub fn for_runs_near(&self, center: Vec3, reach: f32, mut visit: impl FnMut(Range<usize>)) {
        let low = self.cell(Vec3A::from(center) - reach);
        let high = self.cell(Vec3A::from(center) + reach);
        for z in low.z..high.z + 1 {
            for y in low.y..high.y + 1 {
                let row = self.index(UVec3::new(0, y, z));
                let start = self.starts[row + low.x as usize];
                let end = self.starts[row + high.x as usize + 1];
                if start < end {
                    visit(start as usize..end as usize);
                }
            }
        }
    }
}
