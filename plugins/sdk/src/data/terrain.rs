//! The ground.

use crate::buffer::Buffer;
use crate::columns;
use crate::error::{Result, ensure};
use crate::table::Data;
use glam::Vec2;

columns! {
    /// A grid of heights, centred on the origin.
    pub struct Terrain {
        /// Its extent along X and Z.
        pub size: Vec2,
        /// How many samples it has along X and Z: at least 2, the outermost on its edges.
        pub samples: [u32; 2],
        /// The heights, in rows from -Z to +Z, each from -X to +X.
        pub heights: Buffer<f32>,
    }
}

impl Terrain {
    /// The height at (x, z), interpolated bilinearly. Beyond an edge it is the edge's.
    #[inline]
    pub fn height_at(&self, point: Vec2) -> f32 {
        let last = Vec2::new(self.samples[0] as f32, self.samples[1] as f32) - 1.0;
        let grid = ((point / self.size + 0.5) * last).clamp(Vec2::ZERO, last);
        let column = (grid.x as u32).min(self.samples[0] - 2);
        let row = (grid.y as u32).min(self.samples[1] - 2);

        let height_in_row = |row: u32| {
            let index = row as usize * self.samples[0] as usize + column as usize;
            let left = self.heights[index];
            let right = self.heights[index + 1];
            left + (right - left) * (grid.x - column as f32)
        };
        let near = height_in_row(row);
        let far = height_in_row(row + 1);
        near + (far - near) * (grid.y - row as f32)
    }

    /// The lowest and the highest height.
    pub fn height_range(&self) -> (f32, f32) {
        let mut lowest = f32::MAX;
        let mut highest = f32::MIN;
        for &height in self.heights.iter() {
            lowest = lowest.min(height);
            highest = highest.max(height);
        }
        (lowest, highest)
    }
}

impl Data for Terrain {
    const KIND: &str = "Terrain";

    fn check(&self) -> Result<()> {
        let [columns, rows] = self.samples.map(|count| count as usize);
        ensure(
            self.size.is_finite() && self.size.min_element() > 0.0,
            "the terrain has no area",
        )?;
        ensure(
            columns >= 2 && rows >= 2,
            "the terrain has fewer than 2 by 2 samples",
        )?;
        ensure(
            self.heights.len() == columns * rows,
            "the terrain has not one height for each sample",
        )?;
        ensure(
            self.heights.iter().all(|height| height.is_finite()),
            "a height is not finite",
        )
    }
}
