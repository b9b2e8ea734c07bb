//! How much of the sky an obstacle hides.
//!
//! A metamer's shadow fades within a few internodes. That of a wall or a roof reaches much farther,
//! so it has a coarse grid of its own.

use super::coarse::coarsen;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::{IVec2, IVec3, UVec3, Vec3};
use spinney_sdk::{Result, Threads};

/// How many cells span the obstacle's longest side, or its height above the ground if that is more.
const RESOLUTION: f32 = 32.0;
/// A ray to the sky moves at most this many cells along X and along Z as it rises by one.
const MAX_SLANT: i32 = 2;

/// The share of the sky that is open, at each point around an obstacle.
pub struct Sky {
    /// The centre of the first cell, in metres.
    first_center: Vec3,
    cell_size: f32,
    counts: IVec3,
    /// Rows along X, for each Z within each Y.
    open_shares: Vec<f32>,
}

impl Sky {
    pub fn around(obstacle: &Volume, threads: &impl Threads) -> Result<Self> {
        let top = (obstacle.origin.y + obstacle.size().y).max(0.0);
        let cell_size = obstacle.size().max_element().max(top) / RESOLUTION;
        let solid = coarsen(obstacle, cell_size, 0.0, threads)?;

        // The grid reaches down past the ground, and sideways as far as the lowest ray.
        let solid_counts = UVec3::from(solid.counts).as_ivec3();
        let layers_under = (solid.origin.y / cell_size).ceil().max(0.0) as i32 + 1;
        let layer_count = layers_under + solid_counts.y;
        let reach = MAX_SLANT * layer_count;
        let solid_corner = IVec3::new(reach, layers_under, reach);
        let counts = (solid_counts + 2 * reach).with_y(layer_count);

        let mut sky = Self {
            first_center: solid.center(UVec3::ZERO) - solid_corner.as_vec3() * cell_size,
            cell_size,
            counts,
            open_shares: vec![1.0; counts.element_product() as usize],
        };
        // A cell before the corner wraps around to one far outside the volume.
        sky.cast_rays(|cell| solid.get((cell - solid_corner).as_uvec3()), threads)?;
        Ok(sky)
    }

    /// The share at `point`, blended from the eight cells around it.
    pub fn open_share(&self, point: Vec3) -> f32 {
        let place = (point - self.first_center) / self.cell_size;
        if place.cmplt(Vec3::NEG_ONE).any() || place.cmpge(self.counts.as_vec3()).any() {
            return 1.0;
        }
        let first = place.floor().as_ivec3();
        let fraction = place - place.floor();
        let blend = |from: f32, to: f32, share: f32| from + (to - from) * share;
        let cell = |x, y, z| self.share_in(first + IVec3::new(x, y, z));
        let row = |y, z| blend(cell(0, y, z), cell(1, y, z), fraction.x);
        let layer = |y| blend(row(y, 0), row(y, 1), fraction.z);
        blend(layer(0), layer(1), fraction.y)
    }

    fn share_in(&self, cell: IVec3) -> f32 {
        if cell.cmplt(IVec3::ZERO).any() || cell.cmpge(self.counts).any() {
            return 1.0;
        }
        self.open_shares[((cell.y * self.counts.z + cell.z) * self.counts.x + cell.x) as usize]
    }

    /// Works down from the top. A ray from a cell is blocked if the cell is solid, or if the same ray
    /// is blocked from the cell that it reaches in the layer above.
    fn cast_rays(
        &mut self,
        is_solid: impl Fn(IVec3) -> bool,
        threads: &impl Threads,
    ) -> Result<()> {
        let slants = -MAX_SLANT..=MAX_SLANT;
        let rays: Vec<IVec2> = slants
            .clone()
            .flat_map(|x| slants.clone().map(move |z| IVec2::new(x, z)))
            .collect();
        let counts = self.counts;
        let layer_length = (counts.x * counts.z) as usize;

        // For each cell of a layer, a bit for each ray that is blocked.
        let mut blocked = vec![0u32; layer_length];
        for y in (0..counts.y).rev() {
            threads.check_cancelled()?;
            let blocked_above = std::mem::replace(&mut blocked, vec![0; layer_length]);
            for (index, &above) in (0..).zip(&blocked_above) {
                let cell = IVec3::new(index % counts.x, y, index / counts.x);
                if is_solid(cell) {
                    blocked[index as usize] = (1 << rays.len()) - 1;
                }
                if above == 0 {
                    continue;
                }
                // The grid is so wide that no blocked ray leaves it.
                for (bit, ray) in rays.iter().enumerate() {
                    let below = index - ray.y * counts.x - ray.x;
                    blocked[below as usize] |= above & (1 << bit);
                }
            }

            let shares = &mut self.open_shares[y as usize * layer_length..][..layer_length];
            for (share, bits) in shares.iter_mut().zip(&blocked) {
                *share = 1.0 - bits.count_ones() as f32 / rays.len() as f32;
            }
        }
        Ok(())
    }
}
