//! A volume that wood keeps clear of.

use super::coarse::coarsen;
use super::sky::Sky;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::{UVec3, Vec3};
use spinney_sdk::{Result, Threads};

/// The most voxels along a side of an obstacle's margin.
const MAX_MARGIN_VOXELS: f32 = 512.0;
/// The most pieces that a line is cut into. Only an obstacle of tiny voxels needs as many.
const MAX_PIECES: f32 = 1024.0;

pub struct Obstacle {
    volume: Volume,
    /// The obstacle, and all that is within about an internode of it. A metamer is shorter than two
    /// internodes, so one with both ends outside the margin cannot touch the obstacle.
    margin: Volume,
    pub sky: Sky,
}

impl Obstacle {
    /// `internode` is in metres.
    pub fn new(volume: Volume, internode: f32, threads: &impl Threads) -> Result<Self> {
        // Voxels of half an internode keep the margin from being much wider than it must be.
        let voxel_size = (internode / 2.0).max(volume.size().max_element() / MAX_MARGIN_VOXELS);
        Ok(Self {
            margin: coarsen(&volume, voxel_size, internode, threads)?,
            sky: Sky::around(&volume, threads)?,
            volume,
        })
    }

    /// Whether a metamer may grow from `start` to `end`. It may not enter the margin, which leaves
    /// the wood room to thicken. A tree that was planted within it may still grow out.
    #[inline]
    pub fn lets_pass(&self, start: Vec3, end: Vec3) -> bool {
        if self.margin.contains(start) {
            !self.is_crossed(start, end)
        } else {
            !self.margin.contains(end)
        }
    }

    /// Whether the straight line from `start` to `end` meets a filled voxel. It may also say so of
    /// one that passes within a voxel.
    pub fn is_crossed(&self, start: Vec3, end: Vec3) -> bool {
        let volume = &self.volume;
        let in_voxels = |point: Vec3| (point - volume.origin) / volume.voxel_size;
        let [start, end] = [start, end].map(in_voxels);
        let counts = UVec3::from(volume.counts).as_vec3();
        if start.max(end).cmplt(Vec3::ZERO).any() || start.min(end).cmpge(counts).any() {
            return false;
        }

        // The line is cut into pieces of at most a voxel, and the box around each is searched.
        let piece_count = start.distance(end).ceil().clamp(1.0, MAX_PIECES);
        (0..piece_count as u32).any(|piece| {
            let [from, to] = [piece, piece + 1].map(|at| start.lerp(end, at as f32 / piece_count));
            let first = from.min(to).floor().max(Vec3::ZERO).as_uvec3();
            let past = (from.max(to).floor() + 1.0).min(counts).as_uvec3();
            let has_filled_row = |y, z| (first.x..past.x).any(|x| volume.get(UVec3::new(x, y, z)));
            (first.z..past.z).any(|z| (first.y..past.y).any(|y| has_filled_row(y, z)))
        })
    }
}
