//! The terrain on the GPU: its heights, a map of its normals and of the trees' shade, and patches to draw it with.

use crate::camera::Eye;
use crate::expanded::Extent;
use crate::pass::{Instance, Mesh};
use crate::programs::{ATLAS, Programs};
use crate::{Gpu, bake, gpu};
use spinney_sdk::data::{Forest, Terrain};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

/// The squares along a side of a patch.
const GRID: u16 = 16;
/// A patch is split while one of its squares covers more pixels than this.
const SQUARE_PIXELS: f32 = 14.0;
/// The most samples along a side of the heights, and of the map.
const MAX_HEIGHTS: u32 = 4097;
const MAX_MAP: u32 = 2048;

pub struct Ground {
    pub terrain: Terrain,
    pub range: (f32, f32),
    /// Whether it is only a floor under trees that have no terrain.
    is_floor: bool,
    crown_height: f32,
    pub mesh: Mesh,
    pub group: wgpu::BindGroup,
}

impl Ground {
    /// `extents` holds one for each species.
    pub fn new(gpu: &Gpu, programs: &mut Programs, forest: &Forest, extents: &[Extent]) -> Self {
        let largest = extents.iter().copied().max_by(|a, b| a.radius.total_cmp(&b.radius)).unwrap_or_default();
        let floor = || {
            let size = forest.sites.cells.size + 24.0 * largest.radius;
            let low = forest.sites.sites.iter().map(|site| site.position.y).reduce(f32::min).unwrap_or(0.0);
            Terrain {
                size,
                samples: [2, 2],
                heights: vec![low + (largest.center.y * 2.0 - largest.height).min(0.0); 4].into(),
            }
        };
        let terrain = forest.sites.terrain.clone().unwrap_or_else(floor);

        let [columns, rows] = terrain.samples.map(|count| count.min(MAX_HEIGHTS));
        let step = terrain.size / (Vec2::new(columns as f32, rows as f32) - 1.0);
        let height = |at: u32| {
            terrain.height_at(Vec2::new((at % columns) as f32, (at / columns) as f32) * step - terrain.size / 2.0)
        };
        let heights = gpu.texture([columns, rows, 1], wgpu::TextureFormat::R32Float, 1, 1);
        gpu.fill(&heights, &(0..columns * rows).map(height).collect::<Vec<f32>>());

        let wanted = (terrain.size.max_element() / (largest.shade / 4.0)) as u32;
        let side = if largest.shade > 0.0 { wanted } else { 0 }
            .max(columns.max(rows) - 1)
            .clamp(256, MAX_MAP)
            .next_power_of_two();
        let map = gpu.texture([side, side, 1], ATLAS[1], side.ilog2() - 2, 1);
        gpu.fill(&map, &ground_map(&terrain, step, forest, extents, side as usize));
        bake::mipmaps(gpu, programs, &map, 1);

        let linear = wgpu::FilterMode::Linear;
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            ..Default::default()
        });
        use wgpu::BindingResource::{Sampler, TextureView};
        let group = gpu.bind(
            &programs.layouts.ground,
            &[TextureView(&gpu::single(&heights, 0, 0)), TextureView(&gpu::layers(&map)), Sampler(&sampler)],
        );
        let (range, is_floor) = (terrain.height_range(), forest.sites.terrain.is_none());
        Self { terrain, range, is_floor, crown_height: 0.65 * largest.height, mesh: patch_mesh(gpu), group }
    }

    /// The patches in the picture, finer near the camera, nearest first.
    pub fn patches(&self, eye: &Eye) -> Vec<Instance> {
        let size = self.terrain.size;
        let patch = |corner: Vec2, share: f32, skirt: f32| {
            [Vec4::new(corner.x, corner.y, share, share), Vec4::new(size.x, size.y, skirt, self.crown_height)]
        };
        // A floor is level, so it can go on to the horizon.
        let (start, finest) = if self.is_floor {
            (4096.0, 1.0)
        } else {
            (1.0, f32::from(GRID) / self.terrain.samples[0].max(self.terrain.samples[1]) as f32)
        };
        let (mut patches, mut pending) = (Vec::new(), vec![(Vec2::splat(0.5 - start / 2.0), start)]);
        while let Some((corner, share)) = pending.pop() {
            let (min, max) = ((corner - 0.5) * size, (corner + share - 0.5) * size);
            if eye.distance_to(Vec3::new(min.x, self.range.0, min.y), Vec3::new(max.x, self.range.1, max.y)).is_none() {
                continue;
            }
            let nearest = eye.position.xz().clamp(min, max);
            let distance = eye.position.distance(Vec3::new(nearest.x, self.terrain.height_at(nearest), nearest.y));
            let square = share * size.max_element() / f32::from(GRID);
            if share > finest && square * eye.focal > distance * SQUARE_PIXELS * if self.is_floor { 8.0 } else { 1.0 } {
                pending.extend(
                    [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|step| (corner + step * share / 2.0, share / 2.0)),
                );
            } else {
                patches.push((distance, patch(corner, share, square.min(self.range.1 - self.range.0))));
            }
        }
        patches.sort_by(|a, b| a.0.total_cmp(&b.0));
        patches.into_iter().map(|patch| patch.1).collect()
    }
}

/// A grid from 0 to 1 with a ring of skirt vertices around it, whose Z is 1.
fn patch_mesh(gpu: &Gpu) -> Mesh {
    let side = GRID + 3;
    let vertex = |at: u16| {
        let cell = [at % side, at / side];
        let [x, y] = cell.map(|index| f32::from(index.clamp(1, GRID + 1) - 1) / f32::from(GRID));
        [x, y, cell.iter().any(|&index| index == 0 || index == side - 1).into(), 0.0]
    };
    let corners = (0..side * (side - 1)).filter(|at| at % side < side - 1);
    let indices: Vec<u16> = corners.flat_map(|at| [at, at + side, at + 1, at + 1, at + side, at + side + 1]).collect();
    Mesh::new(
        gpu,
        &(0..side * side).map(vertex).collect::<Vec<_>>(),
        &indices.into_iter().map(u32::from).collect::<Vec<_>>(),
    )
}

/// For each pixel: the normal's X and Z, from heights `step` apart, and how much of the sky the trees hide.
fn ground_map(terrain: &Terrain, step: Vec2, forest: &Forest, extents: &[Extent], side: usize) -> Vec<[u8; 4]> {
    let pixel = terrain.size / side as f32;
    let mut open = vec![1.0f32; side * side];
    for (index, site) in forest.sites.sites.iter().enumerate() {
        let (center, radius) = (
            (site.position.xz() + terrain.size / 2.0) / pixel,
            extents[forest.species(index)].shade * site.scale / pixel,
        );
        // A crown smaller than a pixel darkens it by its share.
        let reach = radius.max(Vec2::ONE);
        let strength = 0.95 * (radius / reach).element_product();
        let [low, high] =
            [center - reach, center + reach].map(|corner| corner.to_array().map(|at| (at as usize).min(side - 1)));
        for (x, y) in (low[1]..=high[1]).flat_map(|y| (low[0]..=high[0]).map(move |x| (x, y))) {
            let offset = (Vec2::new(x as f32, y as f32) + 0.5 - center) / reach;
            open[y * side + x] *= 1.0 - strength * (1.0 - offset.length_squared()).max(0.0);
        }
    }
    let byte = |share: f32| (share * 255.0 + 0.5) as u8;
    let texel = |(index, open): (usize, &f32)| {
        let point = (Vec2::new((index % side) as f32, (index / side) as f32) + 0.5) * pixel - terrain.size / 2.0;
        let slope = |offset: Vec2| {
            (terrain.height_at(point - offset) - terrain.height_at(point + offset)) / (2.0 * offset.max_element())
        };
        let normal = Vec3::new(slope(step * Vec2::X), 1.0, slope(step * Vec2::Y)).normalize() / 2.0 + 0.5;
        [byte(normal.x), byte(normal.z), byte(1.0 - open), 255]
    };
    open.iter().enumerate().map(texel).collect()
}
