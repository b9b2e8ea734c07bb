//! The terrain: its heights and normals on the GPU, and the cells that it is drawn with.
//!
//! The cells are the leaves of a quadtree that is finer near the camera. Each is drawn with the same
//! grid, which morphs into the next coarser one with distance. `ground.wgsl` does the same sums.

use crate::camera::Frustum;
use crate::draw::level::GpuLevel;
use crate::draw::passes;
use crate::gpu::{Gpu, layer_view};
use crate::shading::pipelines::PipelineCache;
use crate::shading::records::CellRecord;
use crate::tree::extent::Extent;
use rayon::prelude::*;
use spinney_sdk::data::{Elements, Level, Sites, Terrain};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// The squares along a side of a cell's grid.
const GRID: f32 = 16.0;
/// The most pixels that a side of a square covers, at quality 1.
const SQUARE_PIXELS: f32 = 16.0;
/// Beyond the terrain the ground sinks to its lowest height, over this share of the terrain's size.
const APRON: f32 = 0.25;
/// The most samples along a side of the height texture.
const MAX_HEIGHTS: u32 = 4097;
/// The most samples along a side of the normal texture.
const MAX_NORMALS: u32 = 2048;
/// Without a terrain, the floor is wider than the sites by this many radii of the largest tree.
const FLOOR_MARGIN: f32 = 12.0;
/// A flat cell needs no detail, so it is split only within this many of its sides from the camera.
const FLAT_SPLIT_DISTANCE: f32 = 0.1;
/// Half the diagonal of a unit square, rounded up.
const HALF_DIAGONAL: f32 = 0.72;

pub struct Ground {
    pub terrain: Terrain,
    pub lowest: f32,
    pub highest: f32,
    /// The side of the smallest cell.
    pub finest_side: f32,
    /// The grid that every cell is drawn with.
    pub level: GpuLevel,
    pub heights: wgpu::TextureView,
    pub normals: wgpu::TextureView,
}

/// What decides how fine the cells are.
#[derive(Clone, Copy, PartialEq)]
pub struct GroundLod {
    pub eye: Vec3,
    /// The eye's height above the ground.
    pub altitude: f32,
    /// A cell is split when it is within this many of its own sides from the eye.
    pub split_distance: f32,
}

impl GroundLod {
    /// The distance that decides the detail at (x, z).
    #[inline]
    fn distance_to(&self, point: Vec2) -> f32 {
        point.distance(self.eye.xz()).max(self.altitude)
    }
}

impl Ground {
    pub fn new(gpu: &Gpu, pipelines: &mut PipelineCache, terrain: Terrain) -> Self {
        let [columns, rows] = terrain.samples.map(|count| count.min(MAX_HEIGHTS));
        let spacing = terrain.size / (Vec2::new(columns as f32, rows as f32) - 1.0);

        let heights = height_texture(gpu, &terrain, [columns, rows], spacing);
        let normal_side = (columns.max(rows) - 1)
            .clamp(8, MAX_NORMALS)
            .next_power_of_two();
        let normals = normal_texture(gpu, &terrain, normal_side, spacing);
        passes::generate_mipmaps(gpu, pipelines, &normals);

        // The finest grid has two squares between samples. A floor, with only its corners, is one cell.
        let squares_per_sample = if columns > 2 { 2.0 } else { GRID };
        let grid = Level::grid(
            "terrain",
            "#include \"terrain.wgsl\"",
            Elements::Cells,
            [GRID as u32 + 1; 2],
            |x, z| [x, z, 0.0, 0.0],
        );
        let (lowest, highest) = terrain.height_range();
        Self {
            terrain,
            lowest,
            highest,
            finest_side: GRID * spacing.max_element() / squares_per_sample,
            level: GpuLevel::new(gpu, grid),
            heights: layer_view(&heights, 0, 0),
            normals: normals.create_view(&Default::default()),
        }
    }

    fn apron_width(&self) -> f32 {
        APRON * self.terrain.size.max_element()
    }

    /// The height at (x, z), on the terrain or beyond it.
    pub fn height(&self, point: Vec2) -> f32 {
        let outside = (point.abs() - self.terrain.size / 2.0).max(Vec2::ZERO);
        let t = (outside.length() / self.apron_width()).min(1.0);
        let height = self.terrain.height_at(point);
        // A smoothstep down to the lowest height.
        height + (self.lowest - height) * t * t * (3.0 - 2.0 * t)
    }

    /// The detail for a camera at `eye` with a focal length of `focal` pixels.
    pub fn lod(&self, eye: Vec3, focal: f32) -> GroundLod {
        GroundLod {
            eye,
            altitude: (eye.y - self.height(eye.xz())).max(0.0),
            split_distance: (focal / GRID / SQUARE_PIXELS).clamp(2.0, 8.0),
        }
    }

    /// The height of the triangles that are drawn at (x, z). A far tree stands on this rather than on
    /// the true height, so that it neither floats nor sinks.
    #[inline]
    pub fn drawn_height(&self, point: Vec2, lod: &GroundLod) -> f32 {
        // The side of the cell here, in sides of the finest cell, is a power of two.
        let ideal_scale = (lod.distance_to(point) / lod.split_distance / self.finest_side).max(1.0);
        let scale = (1u32 << (ideal_scale as u32).ilog2()) as f32;
        let fine = self.height_on_grid(point, scale * self.finest_side / GRID);

        let morph_start = 0.5 + HALF_DIAGONAL / lod.split_distance;
        let morph = (ideal_scale / scale / 2.0 - morph_start) / (1.0 - morph_start);
        if morph > 0.0 {
            let coarse = self.height_on_grid(point, 2.0 * scale * self.finest_side / GRID);
            fine + (coarse - fine) * morph
        } else {
            fine
        }
    }

    /// The height at `point` of a grid whose squares have this side and are two triangles each.
    #[inline]
    fn height_on_grid(&self, point: Vec2, square_side: f32) -> f32 {
        let square = (point / square_side).floor();
        let height_at = |corner: Vec2| self.terrain.height_at((square + corner) * square_side);

        // Both triangles have the corners X and Y. The third corner tells them apart.
        let mut weights = point / square_side - square;
        let mut third_corner = Vec2::ZERO;
        if weights.element_sum() > 1.0 {
            weights = 1.0 - Vec2::new(weights.y, weights.x);
            third_corner = Vec2::ONE;
        }
        height_at(third_corner) * (1.0 - weights.element_sum())
            + height_at(Vec2::X) * weights.x
            + height_at(Vec2::Y) * weights.y
    }

    /// The cells that `frustum` may see, nearest first. A cell also counts as seen if something up
    /// to `headroom` metres above it is.
    pub fn visible_cells(
        &self,
        frustum: &Frustum,
        lod: &GroundLod,
        headroom: f32,
    ) -> Vec<CellRecord> {
        let cell_at = |corner: Vec2, side: f32| CellRecord {
            corner,
            side,
            distance: lod.distance_to(lod.eye.xz().clamp(corner, corner + side)),
        };
        let half_root = self.horizon_distance(lod);
        let mut pending = vec![cell_at(Vec2::splat(-half_root), 2.0 * half_root)];
        let mut cells = Vec::new();

        while let Some(cell) = pending.pop() {
            let far_corner = cell.corner + cell.side;
            let min = Vec3::new(cell.corner.x, self.lowest, cell.corner.y);
            let max = Vec3::new(far_corner.x, self.highest + headroom, far_corner.y);
            if !frustum.touches_box(min, max) {
                continue;
            }

            if self.needs_split(&cell, lod, headroom) {
                for quarter in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE] {
                    pending.push(cell_at(
                        cell.corner + quarter * cell.side / 2.0,
                        cell.side / 2.0,
                    ));
                }
            } else {
                cells.push(cell);
            }
        }

        cells.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        cells
    }

    /// How far from the origin ground is drawn: far enough to pass for the horizon, and a power of
    /// two times the finest cell.
    fn horizon_distance(&self, lod: &GroundLod) -> f32 {
        let distance = (8.0 * self.terrain.size.max_element())
            .max(500.0 * self.finest_side)
            .max(4.0 * lod.eye.length());
        self.finest_side * (distance / self.finest_side).log2().ceil().exp2()
    }

    fn needs_split(&self, cell: &CellRecord, lod: &GroundLod, headroom: f32) -> bool {
        let apron_edge = self.terrain.size / 2.0 + self.apron_width();
        let is_beyond_apron = cell.corner.cmpge(apron_edge).any()
            || (cell.corner + cell.side).cmple(-apron_edge).any();
        let is_all_flat = self.lowest == self.highest && headroom == 0.0;
        let split_distance = if is_all_flat || is_beyond_apron {
            FLAT_SPLIT_DISTANCE
        } else {
            lod.split_distance
        };

        // Sides double, so 1.5 tells the finest from the next without comparing floats for equality.
        let can_split = cell.side > 1.5 * self.finest_side;
        can_split && cell.distance < cell.side * split_distance
    }
}

/// A flat terrain under the lowest of the sites, for trees of extent `largest`.
pub fn floor(sites: &Sites, largest: &Extent) -> Terrain {
    let heights = sites.sites.iter().map(|site| site.position.y);
    let lowest_site = heights.reduce(f32::min).unwrap_or(0.0);
    Terrain {
        size: sites.cells.size + FLOOR_MARGIN * largest.radius(),
        samples: [2, 2],
        heights: vec![lowest_site + largest.bottom.min(0.0); 4].into(),
    }
}

fn height_texture(
    gpu: &Gpu,
    terrain: &Terrain,
    [columns, rows]: [u32; 2],
    spacing: Vec2,
) -> wgpu::Texture {
    let height = |index: u32| {
        let sample = Vec2::new((index % columns) as f32, (index / columns) as f32);
        terrain.height_at(sample * spacing - terrain.size / 2.0)
    };
    let texels: Vec<f32> = (0..columns * rows).into_par_iter().map(height).collect();

    let texture = gpu.texture([columns, rows, 1], wgpu::TextureFormat::R32Float, 1);
    gpu.fill(&texture, 0, 0, &texels);
    texture
}

/// A texture with the X and Z of the terrain's normals in its largest mip level.
fn normal_texture(gpu: &Gpu, terrain: &Terrain, side: u32, spacing: Vec2) -> wgpu::Texture {
    let packed_normal = |index: u32| {
        let texel = Vec2::new((index % side) as f32, (index / side) as f32);
        let point = ((texel + 0.5) / side as f32 - 0.5) * terrain.size;
        let descent = |step: Vec2| {
            let drop =
                terrain.height_at(point - step / 2.0) - terrain.height_at(point + step / 2.0);
            drop / step.max_element()
        };
        let normal = Vec3::new(descent(spacing * Vec2::X), 1.0, descent(spacing * Vec2::Y));
        let bytes = normal.normalize() * 127.5 + 128.0;
        [bytes.x as u8, bytes.z as u8]
    };
    let texels: Vec<[u8; 2]> = (0..side * side)
        .into_par_iter()
        .map(packed_normal)
        .collect();

    let texture = gpu.texture(
        [side, side, 1],
        wgpu::TextureFormat::Rg8Unorm,
        passes::mips_down_to_8(side),
    );
    gpu.fill(&texture, 0, 0, &texels);
    texture
}
