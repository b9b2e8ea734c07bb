//! What a forest needs for drawing that depends on the season, and is made again when that changes.

use crate::forest::atlas::{self, Atlas};
use crate::forest::bake::Baker;
use crate::forest::resources::{Appearance, ForestResources};
use crate::gpu::Gpu;
use crate::land::forest_maps::ForestMaps;
use crate::shading::layouts::Layouts;
use crate::shading::pipelines::PipelineCache;
use crate::tree::cache::ExpandedTreeCache;
use crate::tree::extent::Extent;
use crate::tree::species_look::SpeciesLook;
use spinney_scene::Season;
use spinney_sdk::data::Forest;
use std::time::Instant;
use wgpu::BindingResource::{Sampler, TextureView};

pub struct SeasonalResources {
    pub appearance: Appearance,
    /// One for each species.
    pub looks: Vec<SpeciesLook>,
    pub maps: ForestMaps,
    /// The bind group for `FOREST_GROUP`.
    pub textures: wgpu::BindGroup,
    /// One for each bake of the Drawable.
    pub atlases: Vec<Atlas>,
    empty_atlas: wgpu::BindGroup,
    pub bake_seconds: f64,
    pub expanded_trees: ExpandedTreeCache,
}

impl SeasonalResources {
    /// Paints the forest maps and bakes the atlases.
    pub fn new(
        gpu: &Gpu,
        pipelines: &mut PipelineCache,
        resources: &ForestResources,
        season: Season,
        shows_reuse: bool,
    ) -> Self {
        let forest = &resources.drawable.forest;
        let part_reuse = if shows_reuse {
            Some(part_reuse(forest))
        } else {
            None
        };
        let appearance = Appearance { season, part_reuse };

        let looks = species_looks(resources, season);
        let maps = ForestMaps::new(
            gpu,
            pipelines,
            forest,
            &resources.ground,
            &looks,
            resources.typical.crown_radius,
        );
        let textures = bind_textures(gpu, &pipelines.layouts, resources, &maps);
        let empty_atlas = atlas::bind_empty(gpu, &pipelines.layouts);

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
            maps,
            textures,
            atlases,
            empty_atlas,
            bake_seconds,
            expanded_trees: ExpandedTreeCache::default(),
        }
    }

    /// Whether these are the resources that `new` would make for the same arguments.
    pub fn are_for(&self, season: Season, shows_reuse: bool) -> bool {
        self.appearance.season == season && self.appearance.part_reuse.is_some() == shows_reuse
    }

    /// The bind group of the atlas with this index, or an empty one.
    pub fn atlas(&self, bake: Option<u32>) -> &wgpu::BindGroup {
        match bake {
            Some(bake) => &self.atlases[bake as usize].bind_group,
            None => &self.empty_atlas,
        }
    }
}

/// How often each part stands in the forest, on a logarithmic scale: 0 for once, and 1 for the most.
fn part_reuse(forest: &Forest) -> Vec<f32> {
    let counts = forest.reuse();
    let most = counts.iter().copied().fold(2.0, f64::max);
    counts
        .iter()
        .map(|count| count.max(1.0).log(most) as f32)
        .collect()
}

fn species_looks(resources: &ForestResources, season: Season) -> Vec<SpeciesLook> {
    let mut looks = Vec::new();
    for (species, look) in resources.drawable.forest.looks.iter().enumerate() {
        let first_sample = resources.samples[species].first();
        let extent = first_sample.map_or(Extent::default(), |sample| sample.extent);
        let material = resources.materials.species[species];
        looks.push(SpeciesLook::new(extent, look.palette, material, season));
    }
    looks
}

fn bind_textures(
    gpu: &Gpu,
    layouts: &Layouts,
    resources: &ForestResources,
    maps: &ForestMaps,
) -> wgpu::BindGroup {
    let canopy_map = maps.canopy_map.create_view(&Default::default());
    let land_map = maps.land_map.create_view(&Default::default());
    let bindings = [
        Sampler(&layouts.clamping),
        Sampler(&layouts.repeating),
        TextureView(&resources.materials.colors),
        TextureView(&resources.materials.normals),
        TextureView(&resources.ground.heights),
        TextureView(&resources.ground.normals),
        TextureView(&canopy_map),
        TextureView(&land_map),
    ];
    gpu.bind(&layouts.forest, &bindings)
}
