//! What one layer needs for drawing that depends on the season.

use crate::forest::atlas::{self, Atlas};
use crate::forest::bake::Baker;
use crate::forest::mesh_textures;
use crate::forest::resources::{Appearance, LayerResources};
use crate::gpu::Gpu;
use crate::shading::pipelines::PipelineCache;
use crate::tree::individual::Individual;
use crate::tree::species_look::SpeciesLook;
use spinney_sdk::glam::Vec3;
use std::time::Instant;

pub struct SeasonalLayer {
    pub appearance: Appearance,
    /// One for each species.
    pub looks: Vec<SpeciesLook>,
    /// The bind group for `FOREST_GROUP`.
    pub textures: wgpu::BindGroup,
    /// One for each bake of the Drawable.
    pub atlases: Vec<Atlas>,
    /// For the levels that have no bake. It holds the look of the layer's mesh, or is empty.
    empty_atlas: wgpu::BindGroup,
    pub bake_seconds: f64,
}

impl SeasonalLayer {
    /// Bakes the layer's atlases.
    pub fn new(
        gpu: &Gpu,
        pipelines: &mut PipelineCache,
        resources: &LayerResources,
        appearance: Appearance,
        looks: Vec<SpeciesLook>,
        textures: wgpu::BindGroup,
    ) -> Self {
        let empty_atlas = mesh_textures::bind(gpu, &pipelines.layouts, &resources.drawable.extras)
            .unwrap_or_else(|| atlas::bind_empty(gpu, &pipelines.layouts));

        // Wait before and after, so that only the bakes are timed. If the device fails meanwhile, the
        // frame that follows reports it.
        let start = gpu.wait().map(|()| Instant::now());
        let baker = Baker {
            gpu,
            resources,
            appearance: &appearance,
            textures: &textures,
            empty_atlas: &empty_atlas,
        };
        let bakes = resources.drawable.bakes.iter();
        let atlases = bakes.map(|bake| baker.bake(pipelines, bake)).collect();
        let bake_seconds = match gpu.wait().and(start) {
            Ok(start) => start.elapsed().as_secs_f64(),
            Err(_) => 0.0,
        };

        Self {
            appearance,
            looks,
            textures,
            atlases,
            empty_atlas,
            bake_seconds,
        }
    }

    /// The factor on a tree's colour, unless a level has a reason for another.
    #[inline]
    pub fn tint(&self, tree: &Individual) -> Vec3 {
        match &self.appearance.attribute {
            Some(attribute) => attribute.tree_color(tree.index, tree.species),
            None if self.appearance.part_reuse.is_some() => Vec3::ONE,
            None => self.looks[tree.species].leaf_tint(tree.variation),
        }
    }

    /// The number of the baked tree that stands for `tree`. An atlas with fewer trees takes it modulo their number.
    #[inline]
    pub fn variant(&self, resources: &LayerResources, tree: &Individual) -> u8 {
        let counts = self
            .atlases
            .iter()
            .map(|atlas| atlas.variants[tree.species].len());
        resources.stand_in(tree, counts.max().unwrap_or(0)) as u8
    }

    /// The bind group of the atlas with this index, or an empty one.
    pub fn atlas(&self, bake: Option<u32>) -> &wgpu::BindGroup {
        match bake {
            Some(bake) => &self.atlases[bake as usize].bind_group,
            None => &self.empty_atlas,
        }
    }
}
