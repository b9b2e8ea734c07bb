//! Triangles.

use super::bounds::bounds;
use crate::buffer::Buffer;
use crate::columns;
use crate::error::{Result, ensure};
use crate::table::Data;
use glam::Vec3;

columns! {
    /// A surface, which need be neither closed nor consistently wound.
    pub struct Mesh {
        /// The vertices.
        pub positions: Buffer<Vec3>,
        /// The indices of each triangle's corners.
        pub triangles: Buffer<[u32; 3]>,
    }
}

impl Mesh {
    /// The least and greatest corner of the box around the vertices.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        bounds(self.positions.iter().copied())
    }
}

impl Data for Mesh {
    const KIND: &str = "Mesh";

    fn check(&self) -> Result<()> {
        ensure(
            self.positions.iter().all(|position| position.is_finite()),
            "a vertex is not finite",
        )?;
        let inside = self
            .triangles
            .as_flattened()
            .iter()
            .all(|&index| (index as usize) < self.positions.len());
        ensure(inside, "a triangle's corner is no vertex")
    }
}
