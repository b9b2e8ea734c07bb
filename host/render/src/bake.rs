//! Executes a level's bake: sample trees, seen from each view, into an atlas with mipmaps.

use crate::camera::tile_view;
use crate::expanded::Expanded;
use crate::pass::{self, Batch, Mesh, Uniforms};
use crate::programs::{ATLAS, DEPTH, Pass, Programs};
use crate::stage::Sample;
use crate::{Gpu, gpu};
use spinney_sdk::data::{Bake, Level};
use spinney_sdk::glam::Vec3;

/// What a bake draws with.
pub struct Studio<'a> {
    pub gpu: &'a Gpu,
    pub levels: &'a [Level],
    pub meshes: &'a [Mesh],
    pub ground: &'a wgpu::BindGroup,
    pub no_atlas: &'a wgpu::BindGroup,
}

/// The bind group of an atlas's two textures.
pub fn bind(gpu: &Gpu, programs: &Programs, textures: &[wgpu::Texture; 2]) -> wgpu::BindGroup {
    let views = textures.each_ref().map(gpu::layers);
    gpu.bind(&programs.layouts.atlas, &views.each_ref().map(wgpu::BindingResource::TextureView))
}

impl Studio<'_> {
    /// An atlas with a layer for each of `samples`.
    pub fn bake(&self, programs: &mut Programs, bake: &Bake, samples: &[&Sample]) -> wgpu::BindGroup {
        let (gpu, tile) = (self.gpu, bake.tile);
        let [width, height] =
            [bake.columns, (bake.views.len() as u32).div_ceil(bake.columns)].map(|tiles| tiles * tile);
        // Mipmaps stop at tiles of four pixels, below which they would bleed into each other.
        let mips = tile.ilog2().saturating_sub(1).max(1);
        let textures = ATLAS.map(|format| gpu.texture([width, height, samples.len().max(1) as u32], format, mips, 1));
        let depth = gpu::single(&gpu.texture([width, height, 1], DEPTH, 1, 1), 0, 0);

        for (layer, Sample { plant, extent }) in (0..).zip(samples) {
            let (tree, mut uniforms) = (Expanded::new(gpu, plant, Vec3::ZERO, 0.5), Uniforms::default());
            let batch = |&index: &u32| {
                let (level, mesh) = (&self.levels[index as usize], self.meshes[index as usize].clone());
                let runs = vec![tree.run(level, None, &mut uniforms)?];
                Some(Batch { pipeline: programs.level(level, Pass::Bake)?, mesh, atlas: self.no_atlas.clone(), runs })
            };
            let batches: Vec<Batch> = bake.levels.iter().filter_map(batch).collect();
            let views: Vec<u32> =
                bake.views.iter().map(|&from| uniforms.push(&tile_view(extent.center, extent.radius, from))).collect();
            let uniforms = uniforms.upload(gpu, &programs.layouts);

            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            let targets = textures.each_ref().map(|texture| gpu::single(texture, layer, 0));
            let mut pass = pass::begin(
                &mut encoder,
                &targets.each_ref().map(|view| (view, None)),
                wgpu::Color::TRANSPARENT,
                Some(&depth),
            );
            pass.set_bind_group(2, self.ground, &[]);
            for (index, view) in (0..).zip(views) {
                let [x, y, side] =
                    [index % bake.columns * tile, index / bake.columns * tile, tile].map(|pixels| pixels as f32);
                pass.set_viewport(x, y, side, side, 0.0, 1.0);
                pass.set_bind_group(0, &uniforms, &[view]);
                batches.iter().for_each(|batch| batch.draw(&mut pass, &uniforms));
            }
            drop(pass);
            gpu.queue.submit([encoder.finish()]);
        }
        textures.iter().enumerate().for_each(|(format, texture)| mipmaps(gpu, programs, texture, format));
        bind(gpu, programs, &textures)
    }
}

/// Fills the smaller levels of every layer of a texture that has the atlas format with this index.
pub fn mipmaps(gpu: &Gpu, programs: &mut Programs, texture: &wgpu::Texture, format: usize) {
    let Some(pipeline) = programs.file("mipmap.wgsl", Pass::Mipmap(format)) else { return };
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    for layer in 0..texture.depth_or_array_layers() {
        for mip in 1..texture.mip_level_count() {
            let larger = gpu.bind(
                &programs.layouts.mipmap,
                &[wgpu::BindingResource::TextureView(&gpu::single(texture, layer, mip - 1))],
            );
            let mut pass =
                pass::begin(&mut encoder, &[(&gpu::single(texture, layer, mip), None)], wgpu::Color::TRANSPARENT, None);
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &larger, &[]);
            pass.draw(0..3, 0..1);
        }
    }
    gpu.queue.submit([encoder.finish()]);
}
