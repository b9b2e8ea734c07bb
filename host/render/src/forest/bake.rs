//! Draws sample trees into atlases.

use crate::camera::basis;
use crate::draw::level::LevelPass;
use crate::draw::passes;
use crate::draw::recorder::{Bindings, Recorder, Viewport};
use crate::draw::steps::Batch;
use crate::draw::uniforms::Uniforms;
use crate::forest::atlas::{self, Atlas, BakedTree};
use crate::forest::resources::{Appearance, LayerResources, SampleTree};
use crate::gpu::{Gpu, layer_view};
use crate::shading::layouts::{ATLAS, DEPTH};
use crate::shading::pass_kind::{Interface, PassKind};
use crate::shading::pipelines::PipelineCache;
use crate::shading::records::{NO_FADE, TreeRecord, ViewUniform};
use crate::tree::attribute::LayerAttribute;
use crate::tree::expanded::ExpandedTree;
use crate::tree::extent::Extent;
use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::data::{Bake, Shot};
use spinney_sdk::glam::camera::rh::proj::directx::orthographic;
use spinney_sdk::glam::camera::rh::view::look_to_mat4;
use spinney_sdk::glam::{Mat4, Vec2, Vec2Swizzles, Vec3, Vec4};

/// The bytes that an atlas may take. Each species gets one or two variants even if that takes more.
const MEMORY_BUDGET: u64 = 96_000_000;
/// The bytes of one texel in all three of an atlas's textures.
const TEXEL_BYTES: u64 = 10;

pub struct Baker<'a> {
    pub gpu: &'a Gpu,
    pub resources: &'a LayerResources,
    pub appearance: &'a Appearance,
    /// The bind group for `FOREST_GROUP`.
    pub textures: &'a wgpu::BindGroup,
    pub empty_atlas: &'a wgpu::BindGroup,
}

/// The draws of one level, for the shots that ask for it.
struct LevelBatch {
    level: usize,
    batch: Batch,
}

impl Baker<'_> {
    pub fn bake(&self, pipelines: &mut PipelineCache, bake: &Bake) -> Atlas {
        let gpu = self.gpu;
        let samples = &self.resources.samples;
        let width = bake.tile * bake.columns;
        let height = bake.tile * bake.rows();

        // Share out the layers. Mipmaps add a third to each.
        let layer_bytes = u64::from(width * height) * TEXEL_BYTES * 4 / 3;
        let device_layers = gpu.device.limits().max_texture_array_layers;
        let max_layers = (MEMORY_BUDGET / layer_bytes).min(device_layers.into()) as usize;
        let counts = self.variant_counts(max_layers, bake);
        let tree_count: usize = counts.iter().sum();
        let layers = tree_count.max(1) as u32;

        // The smallest mip level has tiles of 4 pixels.
        let mips = bake.tile.ilog2().max(2) - 1;
        let textures = ATLAS.map(|format| gpu.texture([width, height, layers], format, mips));
        let depth = layer_view(&gpu.texture([width, height, 1], DEPTH, 1), 0, 0);

        let mut variants = vec![Vec::new(); samples.len()];
        let mut layer = 0;
        for (species, trees) in samples.iter().enumerate() {
            for sample in trees.iter().take(counts[species]) {
                let targets = textures
                    .each_ref()
                    .map(|texture| layer_view(texture, layer, 0));
                let extent = self.bake_tree(pipelines, bake, sample, &targets, &depth);
                variants[species].push(BakedTree { layer, extent });
                layer += 1;
            }
        }

        for texture in &textures {
            passes::generate_mipmaps(gpu, pipelines, texture);
        }
        Atlas {
            bind_group: atlas::bind(gpu, &pipelines.layouts, &textures),
            variants,
            bytes: layer_bytes * u64::from(layers),
            textures,
        }
    }

    /// How many trees of each look are baked. A species' further looks, such as its saplings, are mostly
    /// hidden at an impostor's distance, and get one each. The species share the rest of `max_layers`.
    fn variant_counts(&self, max_layers: usize, bake: &Bake) -> Vec<usize> {
        let samples = &self.resources.samples;
        let is_species =
            |look: &usize| self.resources.drawable.extras.species_of_look(*look) == *look;
        let species_count = (0..samples.len()).filter(is_species).count();
        let free_layers = max_layers.saturating_sub(samples.len() - species_count);
        // Deformed trees need a stand-in for the inside of a stand, and one for its edge.
        let fewest = if self.resources.deformations.is_empty() {
            1
        } else {
            2
        };
        let per_species = (free_layers / species_count.max(1))
            .max(fewest)
            .min(bake.variants as usize);
        let count_of = |look: usize| {
            let most = if is_species(&look) { per_species } else { 1 };
            samples[look].len().min(most)
        };
        (0..samples.len()).map(count_of).collect()
    }

    /// Draws every shot of one tree into one layer, and returns the extent that the tiles show. That is
    /// without the sample's own proportions, since each tree that it stands for brings its own.
    fn bake_tree(
        &self,
        pipelines: &mut PipelineCache,
        bake: &Bake,
        sample: &SampleTree,
        targets: &[wgpu::TextureView],
        depth: &wgpu::TextureView,
    ) -> Extent {
        let gpu = self.gpu;
        let assembled = self.resources.assemble(sample.index, self.appearance);
        let assembled = assembled.deformed(&sample.deformation);
        let detail = bake.tile as f32 / Extent::of(&assembled.plant).size();
        let expanded = ExpandedTree::new(
            gpu,
            &assembled,
            self.resources.drawable.levels.iter(),
            detail,
        );

        let mut uniforms = Uniforms::default();
        let batches = self.batches(pipelines, bake, &expanded, &mut uniforms);
        let mut view_offsets = Vec::new();
        for shot in bake.shots.iter() {
            view_offsets.push(uniforms.push(&ViewUniform {
                focal: detail,
                shows_reuse: f32::from(self.appearance.part_reuse.is_some()),
                ..shot_view(shot, &expanded.extent)
            }));
        }
        let uniforms = uniforms.upload(gpu, &pipelines.layouts);

        let mut recorder = Recorder::new(gpu, None);
        recorder.draw_into(targets, Some(depth), |recorder| {
            for (shot, view_uniform) in bake.shots.iter().zip(view_offsets) {
                let bindings = Bindings {
                    views: &uniforms,
                    view_uniform,
                    uniforms: &uniforms,
                    textures: self.textures,
                };
                recorder.set_viewport(viewport(bake, shot));
                for LevelBatch { level, batch } in &batches {
                    if draws_level(shot, *level) {
                        recorder.draw(batch, bindings);
                    }
                }
            }
        });
        recorder.finish();

        // A window on the same device gets its turn between two trees.
        gpu.pause();

        let outline = sample.deformation.outline();
        let factors = Vec2::new(outline.width, outline.height).max(Vec2::splat(f32::EPSILON));
        expanded.extent.stretched(factors.recip())
    }

    /// The draws of `tree`, upright at the origin, for each level that some shot asks for.
    fn batches(
        &self,
        pipelines: &mut PipelineCache,
        bake: &Bake,
        tree: &ExpandedTree,
        uniforms: &mut Uniforms,
    ) -> Vec<LevelBatch> {
        let attribute = self.appearance.attribute.as_ref();
        let pass = LevelPass {
            kind: PassKind::Bake(self.appearance.coloring()),
            interface: Interface::PerTree,
            atlas: self.empty_atlas,
        };
        let at_origin = TreeRecord {
            scale: 1.0,
            turn: Vec2::X,
            fade: NO_FADE,
            tint: attribute.map_or(Vec3::ONE, LayerAttribute::bake_tint),
            ..TreeRecord::zeroed()
        };
        let mut batches = Vec::new();
        for (level, gpu_level) in self.resources.levels.iter().enumerate() {
            if !bake.shots.iter().any(|shot| draws_level(shot, level)) {
                continue;
            }
            let draws = tree.draws(
                &gpu_level.level,
                tree.detail,
                at_origin,
                Vec4::ZERO,
                uniforms,
            );
            if let Some(batch) = gpu_level.batch(self.gpu, pipelines, pass, draws) {
                batches.push(LevelBatch { level, batch });
            }
        }
        batches
    }
}

fn draws_level(shot: &Shot, level: usize) -> bool {
    (shot.levels >> level) & 1 == 1
}

/// A shot's tile, and its slab's part of the depth range. All the shots of a tile then share one scale
/// of depth.
fn viewport(bake: &Bake, shot: &Shot) -> Viewport {
    Viewport {
        left: (shot.tile % bake.columns * bake.tile) as f32,
        top: (shot.tile / bake.columns * bake.tile) as f32,
        side: bake.tile as f32,
        depths: shot.slab.map(|end| (0.5 + 0.5 * end).clamp(0.0, 1.0)),
    }
}

/// An orthographic view of a tree whose bounding ellipsoid has been squeezed into the unit sphere.
fn shot_view(shot: &Shot, extent: &Extent) -> ViewUniform {
    let toward_camera = shot.direction.normalize_or(Vec3::Z);
    let (_, up) = basis(-toward_camera);
    let radii = extent.radii.xyx();
    let [far, near] = shot.slab;
    let to_clip = orthographic(-1.0, 1.0, -1.0, 1.0, -far, -near)
        * look_to_mat4(Vec3::ZERO, -toward_camera, up)
        * Mat4::from_scale(radii.recip())
        * Mat4::from_translation(-extent.center);
    ViewUniform {
        to_clip,
        eye: (toward_camera * radii).normalize().extend(0.0),
        ..ViewUniform::zeroed()
    }
}
