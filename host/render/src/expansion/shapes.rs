//! The table of ellipsoids from which `expand_sites.wgsl` takes a whole tree's size and its layer in an atlas.

use crate::expansion::records::Shape;
use crate::forest::resources::LayerResources;
use crate::forest::seasonal_layer::SeasonalLayer;
use crate::gpu::Gpu;
use crate::tree::extent::Extent;
use crate::tree::species_look::SpeciesLook;

pub struct Shapes {
    /// One shape for each species, and then the variants of each atlas.
    pub buffer: wgpu::Buffer,
    /// One for each atlas.
    variants: Vec<Variants>,
}

/// Where an atlas's baked trees are in the table.
#[derive(Clone, Copy, Default)]
pub struct Variants {
    pub first: u32,
    /// How many places each species has, or 0 if there is no atlas.
    pub stride: u32,
}

impl Shapes {
    pub fn new(gpu: &Gpu, resources: &LayerResources, seasonal: &SeasonalLayer) -> Self {
        let of_look = |(species, look): (usize, &SpeciesLook)| Shape {
            reach: resources.greatest_reach(species),
            ..shape(&look.extent, 0, 0)
        };
        let of_species: Vec<Shape> = seasonal.looks.iter().enumerate().map(of_look).collect();
        let mut shapes = of_species.clone();
        let mut variants = Vec::new();
        for atlas in &seasonal.atlases {
            let stride = atlas.variants.iter().map(Vec::len).fold(1, usize::max);
            variants.push(Variants {
                first: shapes.len() as u32,
                stride: stride as u32,
            });
            for (baked_trees, &unbaked) in atlas.variants.iter().zip(&of_species) {
                let end = shapes.len() + stride;
                let baked = baked_trees.iter();
                shapes.extend(baked.map(|tree| shape(&tree.extent, tree.layer, baked_trees.len())));
                shapes.resize(end, unbaked);
            }
        }
        Self {
            buffer: gpu.buffer(&shapes, wgpu::BufferUsages::STORAGE),
            variants,
        }
    }

    pub fn variants(&self, bake: Option<u32>) -> Variants {
        bake.map_or(Variants::default(), |bake| self.variants[bake as usize])
    }
}

fn shape(extent: &Extent, layer: u32, variant_count: usize) -> Shape {
    Shape {
        center: extent.center,
        layer: layer as f32,
        radii: extent.radii,
        variant_count: variant_count as u32,
        reach: f32::MAX,
    }
}
