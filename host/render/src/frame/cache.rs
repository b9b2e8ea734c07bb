//! What the frames of one forest keep for the next.

use crate::expansion::parts::GpuParts;
use crate::expansion::shapes::Shapes;
use crate::expansion::site_pool::SitePool;
use crate::forest::layers::GpuLayers;
use crate::forest::resources::LayerResources;
use crate::forest::seasonal::SeasonalResources;
use crate::forest::seasonal_layer::SeasonalLayer;
use crate::frame::shadows::MAX_CASCADES;
use crate::frame::view_plan::ViewPlan;
use crate::frame::views::{View, ViewKey};
use crate::gpu::Gpu;
use crate::shading::layouts::SHADOW_DEPTH;
use crate::shading::pipelines::PipelineCache;
use crate::shading::records::ViewUniform;
use crate::tree::cache::ExpandedTreeCache;

pub struct FrameCache {
    /// That of the pipelines which the plans hold.
    shader_generation: u64,
    pub(super) layers: Vec<LayerCache>,
    /// The camera's, and then the cascades'.
    pub(super) plans: [Option<ViewPlan>; 1 + MAX_CASCADES],
    pub shadow_maps: ShadowMaps,
}

pub struct LayerCache {
    /// The parts, if near trees are expanded on the GPU.
    pub parts: Option<GpuParts>,
    /// The near trees, if they are not.
    pub expanded_trees: ExpandedTreeCache,
    pub sites: SitePool,
    pub shapes: Shapes,
}

impl FrameCache {
    /// Uploads the layers' parts.
    pub fn new(
        gpu: &Gpu,
        pipelines: &mut PipelineCache,
        resources: &GpuLayers,
        seasonal: &SeasonalResources,
    ) -> Self {
        let layers = resources.layers.iter().zip(&seasonal.layers);
        Self {
            shader_generation: pipelines.generation,
            layers: layers
                .map(|(resources, seasonal)| LayerCache::new(gpu, pipelines, resources, seasonal))
                .collect(),
            plans: Default::default(),
            shadow_maps: ShadowMaps::default(),
        }
    }

    /// Whether it was made with the shaders that are in use now.
    pub fn is_for(&self, pipelines: &PipelineCache) -> bool {
        self.shader_generation == pipelines.generation
    }

    /// Drops all that depends on where the trees stand.
    pub fn forget_sites(&mut self) {
        for layer in &mut self.layers {
            layer.sites = SitePool::default();
        }
        self.plans = Default::default();
        self.shadow_maps.discard();
    }
}

impl LayerCache {
    fn new(
        gpu: &Gpu,
        pipelines: &mut PipelineCache,
        resources: &LayerResources,
        seasonal: &SeasonalLayer,
    ) -> Self {
        let mut near_levels = resources.near_levels().peekable();
        let is_instanced = !resources.is_single_plant()
            && near_levels.peek().is_some()
            && near_levels.all(|level| pipelines.is_instanced(level));
        Self {
            parts: is_instanced
                .then(|| GpuParts::new(gpu, resources, seasonal))
                .flatten(),
            expanded_trees: ExpandedTreeCache::default(),
            sites: SitePool::default(),
            shapes: Shapes::new(gpu, resources, seasonal),
        }
    }
}

/// A depth map for each cascade, and what it shows.
#[derive(Default)]
pub struct ShadowMaps {
    texture: Option<wgpu::Texture>,
    /// What each was last drawn with.
    contents: [Option<Contents>; MAX_CASCADES],
}

#[derive(PartialEq)]
struct Contents {
    key: ViewKey,
    uniform: ViewUniform,
}

impl ShadowMaps {
    /// The maps as the layers of a texture, with this many texels along a side.
    pub fn texture(&mut self, gpu: &Gpu, side: u32) -> wgpu::Texture {
        if self
            .texture
            .take_if(|texture| texture.width() != side)
            .is_some()
        {
            self.discard();
        }
        let make = || gpu.texture([side, side, MAX_CASCADES as u32], SHADOW_DEPTH, 1);
        self.texture.get_or_insert_with(make).clone()
    }

    /// Notes that a map is to show `view`, and returns whether it must be drawn again for that.
    pub fn assign(&mut self, cascade: usize, view: &View) -> bool {
        let wanted = Some(Contents {
            key: view.key,
            uniform: view.uniform,
        });
        let is_stale = self.contents[cascade] != wanted;
        self.contents[cascade] = wanted;
        is_stale
    }

    /// Has every map drawn again.
    pub fn discard(&mut self) {
        self.contents = Default::default();
    }
}
