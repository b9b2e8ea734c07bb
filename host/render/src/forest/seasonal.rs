//! What a picture needs that depends on the season, and is made again when that changes.

use crate::color_scale::ColorScale;
use crate::forest::layers::GpuLayers;
use crate::forest::resources::{Appearance, LayerResources, SampleTree};
use crate::forest::seasonal_layer::SeasonalLayer;
use crate::gpu::Gpu;
use crate::land::crown_raster::Crowns;
use crate::land::forest_maps::ForestMaps;
use crate::shading::layouts::Layouts;
use crate::shading::pipelines::PipelineCache;
use crate::tree::attribute::LayerAttribute;
use crate::tree::extent::Extent;
use crate::tree::materials::Materials;
use crate::tree::species_look::SpeciesLook;
use spinney_scene::Season;
use spinney_sdk::data::{Elements, Forest};
use spinney_sdk::glam::Vec3;
use wgpu::BindingResource::{Sampler, TextureView};

/// All that decides the seasonal resources, besides the layers.
#[derive(Clone, PartialEq)]
pub struct Style {
    pub season: Season,
    pub shows_reuse: bool,
    /// The attribute that is shown, if one is. It is never shown together with reuse.
    pub color_scale: Option<ColorScale>,
}

pub struct SeasonalResources {
    pub style: Style,
    pub layers: Vec<SeasonalLayer>,
    /// The maps of all the layers together, which the ground and the lighting read.
    shared_maps: ForestMaps,
    /// The maps of single layers. A canopy must show its own layer alone, since the layers give way to
    /// their canopies at different distances.
    canopy_maps: Vec<ForestMaps>,
    /// The bind group for `FOREST_GROUP` of the ground and the lighting.
    pub textures: wgpu::BindGroup,
}

impl SeasonalResources {
    /// Paints the forest maps and bakes the atlases.
    pub fn new(gpu: &Gpu, pipelines: &mut PipelineCache, all: &GpuLayers, style: Style) -> Self {
        let ground = &all.ground;
        let styled: Vec<StyledLayer> = all
            .layers
            .iter()
            .map(|resources| StyledLayer::new(resources, &style))
            .collect();

        // The maps that the layers share.
        let with_crowns = styled.iter().filter(|layer| layer.resources.has_crowns());
        let crowns: Vec<Crowns> = with_crowns.map(StyledLayer::crowns).collect();
        let shared_maps =
            ForestMaps::new(gpu, pipelines, ground, &crowns, all.typical.crown_radius);

        let has_several_forests = crowns.len() > 1;

        // What each layer has of its own.
        let mut canopy_maps = Vec::new();
        let mut layers = Vec::new();
        for styled in styled {
            let layer = styled.resources;
            let mut own_maps = None;
            if has_several_forests && has_canopy(layer) {
                let crowns = [styled.crowns()];
                let radius = layer.typical.crown_radius;
                own_maps = Some(ForestMaps::new(gpu, pipelines, ground, &crowns, radius));
            }
            let maps = own_maps.as_ref().unwrap_or(&shared_maps);
            let textures = bind_textures(gpu, &pipelines.layouts, &layer.materials, all, maps);
            canopy_maps.extend(own_maps);

            layers.push(SeasonalLayer::new(
                gpu,
                pipelines,
                layer,
                styled.appearance,
                styled.looks,
                textures,
            ));
        }

        // The materials of every layer start with the soil.
        let soil = &all.layers[0].materials;
        Self {
            textures: bind_textures(gpu, &pipelines.layouts, soil, all, &shared_maps),
            style,
            layers,
            shared_maps,
            canopy_maps,
        }
    }

    /// Has the ground drawn with the map of bare ground that `all` has now.
    pub fn rebind_ground(&mut self, gpu: &Gpu, layouts: &Layouts, all: &GpuLayers) {
        let soil = &all.layers[0].materials;
        self.textures = bind_textures(gpu, layouts, soil, all, &self.shared_maps);
    }

    /// Brings the shadows in all the maps up to date. `sun` is the direction toward the sun.
    pub fn set_sun(&mut self, gpu: &Gpu, sun: Vec3) {
        self.shared_maps.set_sun(gpu, sun);
        for maps in &mut self.canopy_maps {
            maps.set_sun(gpu, sun);
        }
    }
}

/// A layer in one style, before anything is painted or baked.
struct StyledLayer<'a> {
    resources: &'a LayerResources,
    appearance: Appearance,
    looks: Vec<SpeciesLook>,
}

impl<'a> StyledLayer<'a> {
    fn new(resources: &'a LayerResources, style: &Style) -> Self {
        let forest = &resources.drawable.forest;
        let scale = style.color_scale.as_ref();
        let appearance = Appearance {
            season: style.season,
            part_reuse: style.shows_reuse.then(|| part_reuse(forest)),
            attribute: scale.map(|scale| layer_attribute(resources, scale, style.season)),
        };
        Self {
            resources,
            appearance,
            looks: species_looks(resources, style.season),
        }
    }

    fn crowns(&self) -> Crowns<'_> {
        Crowns {
            forest: &self.resources.drawable.forest,
            deformations: &self.resources.deformations,
            looks: &self.looks,
            attribute: self.appearance.attribute.as_ref(),
        }
    }
}

fn has_canopy(layer: &LayerResources) -> bool {
    let mut levels = layer.drawable.levels.iter();
    levels.any(|level| level.elements == Elements::Cells)
}

fn layer_attribute(layer: &LayerResources, scale: &ColorScale, season: Season) -> LayerAttribute {
    let indices = |trees: &Vec<SampleTree>| trees.iter().map(|tree| tree.index).collect();
    let samples: Vec<Vec<usize>> = layer.samples.iter().map(indices).collect();
    LayerAttribute::new(scale, &layer.drawable, &layer.assembler, &samples, season)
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

fn species_looks(resources: &LayerResources, season: Season) -> Vec<SpeciesLook> {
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
    materials: &Materials,
    all: &GpuLayers,
    maps: &ForestMaps,
) -> wgpu::BindGroup {
    let canopy_map = maps.canopy_map.create_view(&Default::default());
    let land_map = maps.land_map.create_view(&Default::default());
    let bindings = [
        Sampler(&layouts.clamping),
        Sampler(&layouts.repeating),
        TextureView(&materials.colors),
        TextureView(&materials.normals),
        TextureView(&all.ground.heights),
        TextureView(&all.ground.normals),
        TextureView(&canopy_map),
        TextureView(&land_map),
        TextureView(&all.bare.distances),
        all.bare.rectangle.as_entire_binding(),
    ];
    gpu.bind(&layouts.forest, &bindings)
}
