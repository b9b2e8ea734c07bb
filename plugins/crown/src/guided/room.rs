//! Cells over a crown, each free or taken.

use spinney_sdk::data::Volume;
use spinney_sdk::glam::{UVec3, Vec3A};

pub struct Room {
    origin: Vec3A,
    /// The side of a cell.
    pub cell: f32,
    per_metre: f32,
    last: Vec3A,
    strides: UVec3,
    taken: Vec<u64>,
}

impl Room {
    pub fn new(volume: &Volume, cell: f32) -> Self {
        let cell = cell.max(volume.size().max_element() / 800.0);
        let counts = (volume.size() / cell).as_uvec3() + 1;
        Self {
            origin: volume.origin.into(),
            cell,
            per_metre: cell.recip(),
            last: (counts - 1).as_vec3a(),
            strides: UVec3::new(1, counts.x, counts.x * counts.y),
            taken: vec![0; counts.element_product().div_ceil(64) as usize],
        }
    }

    /// The index of the cell nearest to `point`.
    #[inline]
    pub fn cell_of(&self, point: Vec3A) -> u32 {
        // Past 2^23 a float's low bits are its whole part, which spares three casts with their tests of range.
        let place = ((point - self.origin) * self.per_metre - 0.5).clamp(Vec3A::ZERO, self.last)
            + (1 << 23) as f32;
        (UVec3::from(place.to_array().map(f32::to_bits)) & 0xffff).dot(self.strides)
    }

    #[inline]
    pub fn is_free(&self, cell: u32) -> bool {
        self.taken[cell as usize / 64] >> (cell % 64) & 1 == 0
    }

    /// Whether the cell of `point` is free, and all around it.
    pub fn is_bare(&self, point: Vec3A) -> bool {
        let offset =
            |at: u32| (UVec3::new(at % 3, at / 3 % 3, at / 9).as_vec3a() - 1.0) * self.cell;
        (0..27).all(|at| self.is_free(self.cell_of(point + offset(at))))
    }

    /// Takes a cell, and returns whether it was free.
    #[inline]
    pub fn take(&mut self, cell: u32) -> bool {
        let free = self.is_free(cell);
        self.taken[cell as usize / 64] |= 1 << (cell % 64);
        free
    }
}
