//! Draws sample trees into atlases.

use crate::camera::basis;
use crate::dress::{Conditions, Expander};
use crate::expanded::Expanded;
use crate::extent::Extent;
use crate::layouts::{BAKED, DEPTH};
use crate::pass::{self, Batch, Uniforms};
use crate::programs::{Pass, Programs};
use crate::records::{TreeRecord, ViewUniform, WHOLE};
use crate::stage::Set;
use crate::{Gpu, gpu};
use image::RgbaImage;
use spinney_scene::Diagnostic;
use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::data::{Bake, Shot, Tree};
use spinney_sdk::glam::camera::rh::proj::directx::orthographic;
use spinney_sdk::glam::camera::rh::view::look_to_mat4;
use spinney_sdk::glam::{Mat4, Vec2, Vec2Swizzles, Vec3, Vec4};

/// The memory that a bake may take with more than one variant of each species.
const BUDGET: u64 = 96_000_000;

/// A baked tree.
#[derive(Clone, Copy)]
pub struct Variant {
    pub tree: Tree,
    pub layer: u32,
    pub extent: Extent,
}

pub struct Atlas {
    pub group: wgpu::BindGroup,
    /// Those of each species.
    pub variants: Vec<Vec<Variant>>,
    pub bytes: u64,
    textures: [wgpu::Texture; 3],
}

/// An atlas as pictures, with its layers one under the other.
pub struct AtlasPictures {
    /// Colour and coverage; the normal and the share of the sky; depth in red, and in green 1 for a leaf.
    pub images: Vec<RgbaImage>,
    /// For each layer: its species, and the middle and the two radii of the ellipsoid that its tiles show.
    pub layers: Vec<(usize, Vec3, Vec2)>,
}

impl Atlas {
    pub fn pictures(&self, gpu: &Gpu) -> Result<AtlasPictures, Diagnostic> {
        let image = |texture: &wgpu::Texture| {
            let mut bytes = gpu.read(texture)?;
            if texture.format() == BAKED[2] {
                bytes = bytes
                    .as_chunks()
                    .0
                    .iter()
                    .flat_map(|&[depth, leaf]| [depth, leaf, 0, 255])
                    .collect();
            }
            RgbaImage::from_raw(
                texture.width(),
                texture.height() * texture.depth_or_array_layers(),
                bytes,
            )
            .ok_or_else(|| gpu::failure("the atlas is incomplete"))
        };
        let layers = self
            .variants
            .iter()
            .enumerate()
            .flat_map(|(species, variants)| {
                variants
                    .iter()
                    .map(move |one| (species, one.extent.center, one.extent.radii))
            });
        Ok(AtlasPictures {
            images: self.textures.iter().map(image).collect::<Result<_, _>>()?,
            layers: layers.collect(),
        })
    }
}

fn bind(gpu: &Gpu, programs: &Programs, textures: &[wgpu::Texture; 3]) -> wgpu::BindGroup {
    gpu.bind(
        &programs.layouts.atlas,
        &textures
            .each_ref()
            .map(gpu::layers)
            .each_ref()
            .map(wgpu::BindingResource::TextureView),
    )
}

/// The group for a level that has no bake.
pub fn empty(gpu: &Gpu, programs: &Programs) -> wgpu::BindGroup {
    bind(
        gpu,
        programs,
        &BAKED.map(|format| gpu.texture([1; 3], format, 1)),
    )
}

pub struct Baker<'a> {
    pub gpu: &'a Gpu,
    pub set: &'a Set,
    pub conditions: &'a Conditions,
    pub textures: &'a wgpu::BindGroup,
    pub no_atlas: &'a wgpu::BindGroup,
}

impl Baker<'_> {
    pub fn bake(&self, programs: &mut Programs, bake: &Bake) -> Atlas {
        let Self { gpu, set, .. } = *self;
        let (width, height) = (bake.tile * bake.columns, bake.tile * bake.rows());
        let layer_bytes = u64::from(width * height) * 10 * 4 / 3;
        let room = (BUDGET / layer_bytes).min(gpu.device.limits().max_texture_array_layers.into())
            as usize
            / set.samples.len().max(1);
        let each = room.clamp(1, bake.variants as usize);
        let layers = set
            .samples
            .iter()
            .map(|samples| samples.len().min(each) as u32)
            .sum::<u32>()
            .max(1);
        // Down to tiles of 4 pixels.
        let textures = BAKED.map(|format| {
            gpu.texture(
                [width, height, layers],
                format,
                bake.tile.ilog2().max(2) - 1,
            )
        });
        let depth = gpu::single(&gpu.texture([width, height, 1], DEPTH, 1), 0, 0);

        let (mut variants, mut layer) = (vec![Vec::new(); set.samples.len()], 0);
        for (variants, samples) in variants.iter_mut().zip(&set.samples) {
            for &(tree, _) in samples.iter().take(each) {
                let targets = textures
                    .each_ref()
                    .map(|texture| gpu::single(texture, layer, 0));
                let extent = self.shoot(programs, bake, tree, &targets, &depth);
                variants.push(Variant {
                    tree: set.drawable.forest.trees[tree],
                    layer,
                    extent,
                });
                layer += 1;
            }
        }
        textures
            .iter()
            .for_each(|texture| pass::mipmaps(gpu, programs, texture));
        Atlas {
            group: bind(gpu, programs, &textures),
            variants,
            bytes: layer_bytes * u64::from(layers),
            textures,
        }
    }

    /// Draws one tree into one layer, and returns the extent that its tiles show.
    fn shoot(
        &self,
        programs: &mut Programs,
        bake: &Bake,
        tree: usize,
        targets: &[wgpu::TextureView],
        depth: &wgpu::TextureView,
    ) -> Extent {
        let Self { gpu, set, .. } = *self;
        let specimen = Expander::new(set, self.conditions).specimen(tree);
        let detail = bake.tile as f32 / Extent::of(&specimen.plant).size();
        let expanded = Expanded::new(gpu, &specimen, set.drawable.levels.iter(), detail);
        let standing = TreeRecord {
            scale: 1.0,
            turn: Vec2::X,
            fade: WHOLE,
            tint: Vec3::ONE,
            ..TreeRecord::zeroed()
        };
        let mut uniforms = Uniforms::default();
        let mut batch = |shape: &pass::Shape| {
            let run = expanded.run(&shape.level, detail, standing, Vec4::ZERO, &mut uniforms);
            shape.batch(
                gpu,
                programs,
                Pass::Bake,
                self.no_atlas,
                Vec::from_iter(run),
            )
        };
        let used = bake.shots.iter().fold(0, |used, shot| used | shot.levels);
        let batches: Vec<(u32, Batch)> = (0..)
            .zip(&set.shapes)
            .filter(|(bit, _)| used >> bit & 1 == 1)
            .filter_map(|(bit, shape)| Some((bit, batch(shape)?)))
            .collect();
        let shows_reuse = f32::from(self.conditions.reuse.is_some());
        let views: Vec<u32> = bake
            .shots
            .iter()
            .map(|shot| {
                uniforms.push(&ViewUniform {
                    focal: detail,
                    shows_reuse,
                    ..view(shot, &expanded.extent)
                })
            })
            .collect();
        let uniforms = uniforms.upload(gpu, &programs.layouts);

        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass = pass::begin(&mut encoder, targets, Some(depth));
        pass.set_bind_group(2, self.textures, &[]);
        for (shot, view) in bake.shots.iter().zip(views) {
            let [x, y, side] = [shot.tile % bake.columns, shot.tile / bake.columns, 1]
                .map(|tiles| (tiles * bake.tile) as f32);
            // All shots of a tile share one scale of depth.
            let [far, near] = shot.slab.map(|end| (0.5 + 0.5 * end).clamp(0.0, 1.0));
            pass.set_viewport(x, y, side, side, far, near);
            pass.set_bind_group(0, &uniforms, &[view]);
            batches
                .iter()
                .filter(|(bit, _)| shot.levels >> bit & 1 == 1)
                .for_each(|(_, batch)| batch.draw(&mut pass, &uniforms));
        }
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
        expanded.extent
    }
}

fn view(shot: &Shot, extent: &Extent) -> ViewUniform {
    let (direction, radii) = (shot.direction.normalize_or(Vec3::Z), extent.radii.xyx());
    let to_clip = orthographic(-1.0, 1.0, -1.0, 1.0, -shot.slab[0], -shot.slab[1])
        * look_to_mat4(Vec3::ZERO, -direction, basis(-direction).1)
        * Mat4::from_scale(radii.recip())
        * Mat4::from_translation(-extent.center);
    ViewUniform {
        to_clip,
        eye: (direction * radii).normalize().extend(0.0),
        ..ViewUniform::zeroed()
    }
}
