//! A grid over a crown, with one bit for each cell that says whether a branch has taken it.

use spinney_sdk::data::Volume;
use spinney_sdk::glam::{UVec3, Vec3A};
use spinney_sdk::hot_loop::round_to_indices;

/// The most cells along a side, which limits the grid to 64 MB.
const MAX_CELLS_A_SIDE: f32 = 800.0;

pub struct OccupancyGrid {
    origin: Vec3A,
    pub cell_size: f32,
    cells_per_metre: f32,
    last_cell: Vec3A,
    /// How far apart the indices of neighbouring cells are, along each axis.
    strides: UVec3,
    taken: Vec<u64>,
}

impl OccupancyGrid {
    /// A grid over the box of `volume`, with every cell free.
    pub fn new(volume: &Volume, cell_size: f32) -> Self {
        let cell_size = cell_size.max(volume.size().max_element() / MAX_CELLS_A_SIDE);
        let counts = (volume.size() / cell_size).as_uvec3() + 1;
        Self {
            origin: volume.origin.into(),
            cell_size,
            cells_per_metre: cell_size.recip(),
            last_cell: (counts - 1).as_vec3a(),
            strides: UVec3::new(1, counts.x, counts.x * counts.y),
            taken: vec![0; counts.element_product().div_ceil(64) as usize],
        }
    }

    /// The index of the cell whose centre is nearest to `point`.
    #[inline]
    pub fn cell_of(&self, point: Vec3A) -> u32 {
        let place = (point - self.origin) * self.cells_per_metre - 0.5;
        round_to_indices(place.clamp(Vec3A::ZERO, self.last_cell)).dot(self.strides)
    }

    #[inline]
    pub fn is_free(&self, cell: u32) -> bool {
        (self.taken[cell as usize / 64] >> (cell % 64)) & 1 == 0
    }

    /// Whether the cell of `point` and its 26 neighbours are all free.
    pub fn is_free_around(&self, point: Vec3A) -> bool {
        (0..27).all(|neighbour| {
            let steps = UVec3::new(neighbour % 3, neighbour / 3 % 3, neighbour / 9);
            let offset = (steps.as_vec3a() - 1.0) * self.cell_size;
            self.is_free(self.cell_of(point + offset))
        })
    }

    /// Takes a cell, and returns whether it was free.
    #[inline]
    pub fn take(&mut self, cell: u32) -> bool {
        let was_free = self.is_free(cell);
        self.taken[cell as usize / 64] |= 1 << (cell % 64);
        was_free
    }
}
