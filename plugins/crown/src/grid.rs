//! Points sorted into cells, so that those near a place are a few runs of an array.

use spinney_sdk::glam::{UVec3, Vec3, Vec3A};
use std::ops::Range;

/// Cells are this many times shorter along X, where neighbours are one run anyway.
const FINER: f32 = 3.0;

#[derive(Default)]
pub struct Grid {
    origin: Vec3A,
    /// Cells to the metre.
    scale: Vec3A,
    last: Vec3A,
    counts: UVec3,
    /// Where each cell's points start in the sorted order, and where the last one's end.
    pub starts: Vec<u32>,
}

impl Grid {
    /// A grid for searches as far as `reach`, and the indices of `points` in its order.
    pub fn new(points: &[Vec3], reach: f32) -> (Self, Vec<u32>) {
        let (min, max) = spinney_sdk::data::bounds(points.iter().copied());
        let mut scale = Vec3::new(FINER, 1.0, 1.0) / reach;
        // Far-flung points get larger cells, not more of them.
        while ((max - min) * scale + 1.0).element_product() > 16.0 * points.len() as f32 + 1.0 {
            scale *= 0.8;
        }
        let counts = ((max - min) * scale).as_uvec3() + 1;
        let last = (counts - 1).as_vec3a();
        let mut grid = Self {
            origin: min.into(),
            scale: scale.into(),
            last,
            counts,
            starts: Vec::new(),
        };
        let cells: Vec<usize> = points
            .iter()
            .map(|&point| grid.index(grid.cell(point.into())))
            .collect();
        grid.starts = vec![0; counts.element_product() as usize + 1];
        cells.iter().for_each(|&cell| grid.starts[cell] += 1);
        grid.starts.iter_mut().fold(0, |sum, start| {
            *start += sum;
            *start
        });
        let mut order = vec![0; points.len()];
        for (index, &cell) in cells.iter().enumerate().rev() {
            grid.starts[cell] -= 1;
            order[grid.starts[cell] as usize] = index as u32;
        }
        (grid, order)
    }

    #[inline]
    fn cell(&self, point: Vec3A) -> UVec3 {
        ((point - self.origin) * self.scale)
            .clamp(Vec3A::ZERO, self.last)
            .as_ivec3()
            .as_uvec3()
    }

    #[inline]
    fn index(&self, cell: UVec3) -> usize {
        ((cell.z * self.counts.y + cell.y) * self.counts.x + cell.x) as usize
    }

    /// Calls `visit` with runs of the sorted order that hold every point within `reach` of `center`, and some more.
    #[inline]
    pub fn near(&self, center: Vec3, reach: f32, mut visit: impl FnMut(Range<usize>)) {
        let (low, high) = (
            self.cell(Vec3A::from(center) - reach),
            self.cell(Vec3A::from(center) + reach),
        );
        for z in low.z..high.z + 1 {
            for y in low.y..high.y + 1 {
                let row = self.index(UVec3::new(0, y, z));
                let (start, end) = (
                    self.starts[row + low.x as usize],
                    self.starts[row + high.x as usize + 1],
                );
                if start < end {
                    visit(start as usize..end as usize);
                }
            }
        }
    }
}
