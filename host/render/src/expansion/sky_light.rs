//! The light inside each species' crown, for trees that are expanded on the GPU.
//!
//! Such a tree is never whole anywhere, so it has no occlusion of its own. It gets that of the mean of its
//! species' sample trees.

use crate::forest::resources::LayerResources;
use crate::forest::seasonal_layer::SeasonalLayer;
use crate::gpu::Gpu;
use crate::tree::occlusion::{Occlusion, SIDE};
use rayon::prelude::*;

/// The texture `sky_light` of `expand_parts.wgsl`, unless there are too many species for one.
pub fn upload(
    gpu: &Gpu,
    resources: &LayerResources,
    seasonal: &SeasonalLayer,
) -> Option<wgpu::TextureView> {
    let side = SIDE as u32;
    let species_count = seasonal.looks.len();
    let depth = side * species_count as u32;
    if depth > gpu.device.limits().max_texture_dimension_3d {
        return None;
    }

    let texels_of = |species: usize| mean_occlusion(resources, seasonal, species).texels();
    let texels: Vec<[i8; 4]> = (0..species_count)
        .into_par_iter()
        .flat_map_iter(texels_of)
        .collect();
    Some(gpu.volume([side, side, depth], &texels))
}

fn mean_occlusion(
    resources: &LayerResources,
    seasonal: &SeasonalLayer,
    species: usize,
) -> Occlusion {
    let samples = &resources.samples[species];
    let mut leaves = Vec::new();
    for sample in samples {
        let tree = resources.assemble(sample.index, &seasonal.appearance);
        leaves.extend_from_slice(&tree.plant.leaves);
    }
    let opacity = resources.materials.species[species].opacity / samples.len().max(1) as f32;
    Occlusion::new(&leaves, opacity, &seasonal.looks[species].extent)
}
