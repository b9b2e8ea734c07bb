//! The terrain: its heights and slopes on the GPU, and the cells that it is drawn with. `ground.wgsl` mirrors it.

use crate::camera::Frustum;
use crate::extent::Extent;
use crate::layouts::BYTES;
use crate::pass::{self, Shape};
use crate::programs::Programs;
use crate::{Gpu, gpu};
use rayon::prelude::*;
use spinney_sdk::data::{Elements, Level, Sites, Terrain};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

/// The squares along a side of a cell.
const GRID: f32 = 16.0;
/// The most pixels that one of them covers, at quality 1.
const SQUARE_PIXELS: f32 = 16.0;
/// Beyond the terrain the ground sinks to its lowest, over this share of its size.
const APRON: f32 = 0.25;
/// The most samples along a side of the heights, and of the slopes.
const MAX_HEIGHTS: u32 = 4097;
const MAX_SLOPES: u32 = 2048;

pub struct Ground {
    pub terrain: Terrain,
    /// Its lowest and its highest height.
    pub range: (f32, f32),
    /// The side of the smallest cell.
    finest: f32,
    pub shape: Shape,
    pub heights: wgpu::TextureView,
    pub slopes: wgpu::TextureView,
}

/// What decides how fine the cells are.
#[derive(Clone, Copy)]
pub struct Fineness {
    pub eye: Vec3,
    pub altitude: f32,
    /// A cell is split within this many of its sides from the eye.
    pub split: f32,
}

impl Fineness {
    #[inline]
    fn away(&self, place: Vec2) -> f32 {
        place.distance(self.eye.xz()).max(self.altitude)
    }
}

impl Ground {
    /// The terrain of `sites`, or else a floor under trees of this extent.
    pub fn new(gpu: &Gpu, programs: &mut Programs, sites: &Sites, largest: &Extent) -> Self {
        let terrain = sites.terrain.clone().unwrap_or_else(|| {
            let low = sites
                .sites
                .iter()
                .map(|site| site.position.y)
                .reduce(f32::min)
                .unwrap_or(0.0);
            Terrain {
                size: sites.cells.size + 12.0 * largest.radius(),
                samples: [2, 2],
                heights: vec![low + largest.bottom.min(0.0); 4].into(),
            }
        });
        let [columns, rows] = terrain.samples.map(|count| count.min(MAX_HEIGHTS));
        let step = terrain.size / (Vec2::new(columns as f32, rows as f32) - 1.0);
        let height = |at: u32| {
            terrain.height_at(
                Vec2::new((at % columns) as f32, (at / columns) as f32) * step - terrain.size / 2.0,
            )
        };
        let heights = gpu.texture([columns, rows, 1], wgpu::TextureFormat::R32Float, 1);
        gpu.fill(
            &heights,
            0,
            0,
            &(0..columns * rows)
                .into_par_iter()
                .map(height)
                .collect::<Vec<f32>>(),
        );

        let side = (columns.max(rows) - 1)
            .clamp(8, MAX_SLOPES)
            .next_power_of_two();
        let slope = |at: u32| {
            let point = ((Vec2::new((at % side) as f32, (at / side) as f32) + 0.5) / side as f32
                - 0.5)
                * terrain.size;
            let fall = |offset: Vec2| {
                (terrain.height_at(point - offset / 2.0) - terrain.height_at(point + offset / 2.0))
                    / offset.max_element()
            };
            let normal = Vec3::new(fall(step * Vec2::X), 1.0, fall(step * Vec2::Y)).normalize()
                * 127.5
                + 128.0;
            [normal.x as u8, normal.z as u8, 0, 255]
        };
        let slopes = gpu.texture([side, side, 1], BYTES, side.ilog2() - 2);
        gpu.fill(
            &slopes,
            0,
            0,
            &(0..side * side)
                .into_par_iter()
                .map(slope)
                .collect::<Vec<[u8; 4]>>(),
        );
        pass::mipmaps(gpu, programs, &slopes);

        let level = Level::grid(
            "terrain",
            "#include \"terrain.wgsl\"",
            Elements::Cells,
            [GRID as u32 + 1; 2],
            |x, z| [x, z, 0.0, 0.0],
        );
        Self {
            range: terrain.height_range(),
            finest: GRID * step.max_element() / if columns > 2 { 2.0 } else { GRID },
            terrain,
            shape: Shape::new(gpu, level),
            heights: gpu::single(&heights, 0, 0),
            slopes: slopes.create_view(&Default::default()),
        }
    }

    fn apron(&self) -> f32 {
        APRON * self.terrain.size.max_element()
    }

    /// The height at (x, z).
    pub fn height(&self, place: Vec2) -> f32 {
        let beyond = ((place.abs() - self.terrain.size / 2.0)
            .max(Vec2::ZERO)
            .length()
            / self.apron())
        .min(1.0);
        let height = self.terrain.height_at(place);
        height + (self.range.0 - height) * beyond * beyond * (3.0 - 2.0 * beyond)
    }

    /// The fineness for an eye at which a metre covers `focal` pixels, a metre away.
    pub fn fineness(&self, eye: Vec3, focal: f32) -> Fineness {
        Fineness {
            eye,
            altitude: (eye.y - self.height(eye.xz())).max(0.0),
            split: (focal / GRID / SQUARE_PIXELS).clamp(2.0, 8.0),
        }
    }

    /// The height that the cells give (x, z), for a tree to stand on.
    #[inline]
    pub fn drawn_height(&self, place: Vec2, fineness: &Fineness) -> f32 {
        let sides = (fineness.away(place) / fineness.split / self.finest).max(1.0);
        let side = (1u32 << (sides as u32).ilog2()) as f32;
        let on_grid = |square: f32| {
            let corner = (place / square).floor();
            let share = place / square - corner;
            let at = |x: f32, z: f32| self.terrain.height_at((corner + Vec2::new(x, z)) * square);
            let (far, share) = if share.element_sum() > 1.0 {
                (1.0, 1.0 - Vec2::new(share.y, share.x))
            } else {
                (0.0, share)
            };
            at(far, far) * (1.0 - share.element_sum())
                + at(1.0, 0.0) * share.x
                + at(0.0, 1.0) * share.y
        };
        let start = 0.5 + 0.72 / fineness.split;
        let (near, morph) = (
            on_grid(side * self.finest / GRID),
            (sides / side / 2.0 - start) / (1.0 - start),
        );
        if morph > 0.0 {
            near + (on_grid(2.0 * side * self.finest / GRID) - near) * morph
        } else {
            near
        }
    }

    /// The cells that `frustum` may see, with what is up to `headroom` above them, nearest first.
    pub fn cells(&self, frustum: &Frustum, fineness: &Fineness, headroom: f32) -> Vec<Vec4> {
        // Level ground goes on to the horizon.
        let reach = (8.0 * self.terrain.size.max_element())
            .max(500.0 * self.finest)
            .max(4.0 * fineness.eye.length());
        let root = self.finest * (reach / self.finest).log2().ceil().exp2();
        let hilly = self.terrain.size / 2.0 + self.apron();
        let (mut cells, mut pending) = (Vec::new(), vec![(Vec2::splat(-root), 2.0 * root)]);
        while let Some((min, side)) = pending.pop() {
            let max = min + side;
            if !frustum.touches(
                Vec3::new(min.x, self.range.0, min.y),
                Vec3::new(max.x, self.range.1 + headroom, max.y),
            ) {
                continue;
            }
            let away = fineness.away(fineness.eye.xz().clamp(min, max));
            let level = self.range.0 == self.range.1 && headroom == 0.0
                || min.cmpge(hilly).any()
                || max.cmple(-hilly).any();
            if side > 1.5 * self.finest && away < side * if level { 0.1 } else { fineness.split } {
                pending.extend(
                    [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE]
                        .map(|step| (min + step * side / 2.0, side / 2.0)),
                );
            } else {
                cells.push(Vec4::new(min.x, min.y, side, away));
            }
        }
        cells.sort_by(|a, b| a.w.total_cmp(&b.w));
        cells
    }
}
