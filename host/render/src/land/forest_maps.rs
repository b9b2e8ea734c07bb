//! Maps of the whole forest from above.
//!
//! They give shadows where the cascades do not reach, darken the ground under crowns, and are all
//! that is drawn of the farthest trees.

use crate::draw::passes;
use crate::gpu::Gpu;
use crate::land::crown_raster::{self, BAND_ROWS, Crowns, MapGrid};
use crate::land::ground::Ground;
use crate::shading::layouts::COLORS;
use crate::shading::pipelines::PipelineCache;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;
use spinney_sdk::glam::{Vec3, Vec3Swizzles};

/// The most texels along a side of a map.
const MAX_SIDE: usize = 2048;
/// The canopy's height is averaged over this many crown radii on each side.
const CANOPY_BLUR: f32 = 1.5;
/// The most metres that a shadow's top falls over one texel, which keeps a sun overhead finite.
const MAX_SHADOW_FALL: f32 = 1e4;

pub struct ForestMaps {
    grid: MapGrid,
    /// Each texel's ground, as a height above the lowest ground.
    ground: Vec<f32>,
    /// The height above the ground from which each texel casts shade.
    tops: Vec<f32>,
    /// The mean of `tops` around each texel.
    canopy: Vec<f32>,
    /// The direction of the sun whose shadows are in `land_map`.
    sun: Option<Vec3>,
    /// The textures of these names in `ground.wgsl`.
    pub canopy_map: wgpu::Texture,
    pub land_map: wgpu::Texture,
}

impl ForestMaps {
    /// `crown_radius` is that of the forest's typical tree.
    pub fn new(
        gpu: &Gpu,
        pipelines: &mut PipelineCache,
        ground: &Ground,
        layers: &[Crowns],
        crown_radius: f32,
    ) -> Self {
        // Aim at two texels for a crown's radius, and at one for two samples of the terrain.
        let terrain = &ground.terrain;
        let side_for_crowns = (2.0 * terrain.size.max_element() / crown_radius) as usize;
        let side_for_terrain = terrain.samples[0] as usize / 2;
        let side = side_for_crowns
            .max(side_for_terrain)
            .clamp(BAND_ROWS, MAX_SIDE)
            .next_power_of_two();
        let grid = MapGrid {
            side,
            texel_size: terrain.size / side as f32,
            terrain_size: terrain.size,
        };

        let ground_height = |index| terrain.height_at(grid.center(index)) - ground.lowest;
        let ground = (0..grid.texel_count())
            .into_par_iter()
            .map(ground_height)
            .collect();

        let crowns = crown_raster::rasterize(grid, layers);
        let size = [side as u32, side as u32, 1];
        let canopy_map = gpu.texture(size, COLORS, passes::mips_down_to_8(side as u32));
        gpu.fill(&canopy_map, 0, 0, &crowns.colors);
        passes::generate_mipmaps(gpu, pipelines, &canopy_map);

        let blur_radius = (CANOPY_BLUR * crown_radius / grid.texel_size.max_element()) as usize;
        let canopy = box_blur(&crowns.tops, side, blur_radius.clamp(1, side / 4));
        Self {
            grid,
            ground,
            tops: crowns.tops,
            canopy,
            sun: None,
            canopy_map,
            land_map: gpu.texture(size, wgpu::TextureFormat::Rgba16Float, 1),
        }
    }

    /// Fills `land_map` for a sun in this direction, unless the sun has not moved.
    pub fn set_sun(&mut self, gpu: &Gpu, sun: Vec3) {
        if self.sun == Some(sun) {
            return;
        }
        self.sun = Some(sun);

        let (crown_shadows, hill_shadows) = rayon::join(
            || self.shadow_heights(sun, |index| self.ground[index] + self.tops[index]),
            || self.shadow_heights(sun, |index| self.ground[index]),
        );
        let land = |index: usize| {
            [
                self.ground[index],
                self.canopy[index],
                crown_shadows[index],
                hill_shadows[index],
            ]
        };

        // A whole row is converted to half floats at once, which uses SIMD.
        let side = self.grid.side;
        let mut texels = vec![[f16::ZERO; 4]; self.grid.texel_count()];
        texels
            .par_chunks_mut(side)
            .enumerate()
            .for_each(|(y, row)| {
                let values: Vec<[f32; 4]> = (y * side..(y + 1) * side).map(land).collect();
                row.as_flattened_mut()
                    .convert_from_f32_slice(values.as_flattened());
            });
        gpu.fill(&self.land_map, 0, 0, &texels);
    }

    /// For each texel, how far above the ground the shadow of the height field `surface` ends.
    ///
    /// The map is swept away from the sun, a row or a column at a time. Each line takes the top of
    /// the shadow from the line before it, so the cost does not depend on the shadows' length.
    fn shadow_heights(&self, sun: Vec3, surface: impl Fn(usize) -> f32) -> Vec<f32> {
        let side = self.grid.side;
        let toward_sun = sun.xz() / self.grid.texel_size + 1e-9;
        let sweep_axis = usize::from(toward_sun.y.abs() > toward_sun.x.abs());
        let step = toward_sun / toward_sun[sweep_axis].abs();
        let sideways_step = step[1 - sweep_axis];
        let fall_per_line = (sun.y / toward_sun[sweep_axis].abs()).min(MAX_SHADOW_FALL);

        let mut shadows = vec![0.0; self.grid.texel_count()];
        let mut previous_line = vec![0.0f32; side];
        let mut current_line = vec![0.0; side];
        for count in 0..side {
            let line = if step[sweep_axis] > 0.0 {
                side - 1 - count
            } else {
                count
            };
            for (along, top) in current_line.iter_mut().enumerate() {
                let source = (along as f32 + sideways_step).clamp(0.0, side as f32 - 1.001);
                let shadow_top = interpolate(&previous_line, source) - fall_per_line;
                let index = if sweep_axis == 0 {
                    along * side + line
                } else {
                    line * side + along
                };
                shadows[index] = (shadow_top - self.ground[index]).max(0.0);
                *top = shadow_top.max(surface(index));
            }
            std::mem::swap(&mut previous_line, &mut current_line);
        }
        shadows
    }
}

/// The value at a fractional index.
#[inline]
fn interpolate(values: &[f32], position: f32) -> f32 {
    let index = position as usize;
    values[index] + (values[index + 1] - values[index]) * (position - index as f32)
}

/// The mean of the square that reaches `radius` texels around each texel. Outside the map is 0.
fn box_blur(values: &[f32], side: usize, radius: usize) -> Vec<f32> {
    let window = |center: usize| center.saturating_sub(radius)..side.min(center + radius + 1);
    let area = (2 * radius + 1).pow(2) as f32;

    let mut blurred = vec![0.0; values.len()];
    blurred
        .par_chunks_mut(side)
        .enumerate()
        .for_each(|(y, row)| {
            let mut column_sums = vec![0.0; side];
            for source_y in window(y) {
                for (sum, value) in column_sums.iter_mut().zip(&values[source_y * side..]) {
                    *sum += value;
                }
            }
            for (x, mean) in row.iter_mut().enumerate() {
                *mean = column_sums[window(x)].iter().sum::<f32>() / area;
            }
        });
    blurred
}
