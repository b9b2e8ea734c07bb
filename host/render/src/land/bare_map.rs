//! A map of the ground where nothing grows, such as paths.
//!
//! It holds distances and not coverage, so its edges stay smooth where a texel is nearly as wide as a path.

use crate::gpu::{Gpu, layer_view};
use spinney_sdk::data::{Layers, Strip};
use spinney_sdk::glam::{UVec2, Vec2, Vec4};

/// `BARE_RANGE` in `bare.wgsl`: the map holds distances of up to this many metres either side of an edge.
const RANGE: f32 = 4.0;
/// The side of a texel in metres, unless the map would then have more than `MAX_TEXELS` or `MAX_SIDE`.
const FINEST_TEXEL: f32 = 0.4;
const MAX_TEXELS: f32 = (1 << 22) as f32;
const MAX_SIDE: f32 = 8000.0;

pub struct BareMap {
    strips: Vec<Strip>,
    /// `bare_map` and `bare_rectangle` of `bare.wgsl`.
    pub distances: wgpu::TextureView,
    pub rectangle: wgpu::Buffer,
}

impl BareMap {
    /// The map of the strips of all the `layers`, as far as they lie on a terrain of this size.
    pub fn new(gpu: &Gpu, layers: &Layers, terrain_size: Vec2) -> Self {
        let strips = strips_of(layers);
        let raster = Raster::of(&strips, terrain_size);
        let size = raster.counts.extend(1).to_array();
        let texture = gpu.texture(size, wgpu::TextureFormat::R8Unorm, 1);
        gpu.fill(&texture, 0, 0, &raster.texels);

        let extent = raster.counts.as_vec2() * raster.texel_size;
        let rectangle = Vec4::from((raster.corner, extent.recip()));
        Self {
            strips,
            distances: layer_view(&texture, 0, 0),
            rectangle: gpu.buffer(&[rectangle], wgpu::BufferUsages::UNIFORM),
        }
    }

    /// Whether it shows the strips that `layers` have.
    pub fn is_for(&self, layers: &Layers) -> bool {
        self.strips == strips_of(layers)
    }
}

/// A layer often has the strips of the one before it, which are then left out.
fn strips_of(layers: &Layers) -> Vec<Strip> {
    let mut strips = Vec::new();
    for layer in layers.all() {
        if !strips.ends_with(&layer.extras.bare) {
            strips.extend_from_slice(&layer.extras.bare);
        }
    }
    strips
}

/// The distance to the nearest strip, from 0 for `-RANGE` to 255 for `RANGE`.
struct Raster {
    corner: Vec2,
    texel_size: f32,
    counts: UVec2,
    texels: Vec<u8>,
}

impl Raster {
    /// It covers the strips and a margin, so that its outermost texels are far from all of them.
    fn of(strips: &[Strip], terrain_size: Vec2) -> Self {
        let bounds = strips.iter().map(Strip::bounds);
        let around = bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (min, max) = around.unwrap_or_default();
        let on_terrain = |point: Vec2| point.clamp(-terrain_size / 2.0, terrain_size / 2.0);
        let size = on_terrain(max) - on_terrain(min) + 2.0 * RANGE;
        let texel_size = FINEST_TEXEL
            .max((size.element_product() / MAX_TEXELS).sqrt())
            .max(size.max_element() / MAX_SIDE);

        let counts = (size / texel_size).as_uvec2() + 3;
        let mut raster = Self {
            corner: on_terrain(min) - RANGE - texel_size,
            texel_size,
            counts,
            texels: vec![u8::MAX; counts.element_product() as usize],
        };
        for strip in strips {
            raster.add(strip);
        }
        raster
    }

    /// Leaves the outermost texels as they are, since the sampler repeats them for ever.
    fn add(&mut self, strip: &Strip) {
        let texel_at = |point: Vec2| ((point - self.corner) / self.texel_size).as_uvec2();
        let (min, max) = strip.bounds();
        let first = texel_at(min - RANGE).max(UVec2::ONE);
        let last = texel_at(max + RANGE).min(self.counts - 2);
        for row in first.y..=last.y {
            let mut column = first.x;
            while column <= last.x {
                let center =
                    self.corner + (UVec2::new(column, row).as_vec2() + 0.5) * self.texel_size;
                let distance = strip.distance(center);
                let texel = &mut self.texels[(row * self.counts.x + column) as usize];
                *texel = (*texel).min((128.0 + 127.5 * distance / RANGE) as u8);
                // Most of the rectangle around a long, slanting strip is out of range.
                let out_of_range = ((distance - RANGE) / self.texel_size) as u32;
                column = column.saturating_add(out_of_range.max(1));
            }
        }
    }
}
