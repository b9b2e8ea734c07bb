//! All the layers of a picture, and the one ground under them.

use crate::forest::resources::{CellBounds, LayerResources};
use crate::gpu::Gpu;
use crate::land::bare_map::BareMap;
use crate::land::ground::{self, Ground};
use crate::shading::pipelines::PipelineCache;
use crate::tree::extent::Extent;
use crate::tree::materials::TextureCache;
use spinney_scene::Diagnostic;
use spinney_sdk::data::{Forest, Layers, Terrain};
use spinney_sdk::glam::Vec3;

/// Only a few sample trees of each species are measured. Others are larger, by up to about this factor.
const UNMEASURED_GROWTH: f32 = 1.15;

#[derive(Clone, Copy)]
pub struct Sphere {
    pub center: Vec3,
    pub radius: f32,
}

impl Sphere {
    /// The smallest sphere around both.
    fn union(self, other: Self) -> Self {
        let distance = self.center.distance(other.center);
        if distance + other.radius <= self.radius {
            return self;
        }
        if distance + self.radius <= other.radius {
            return other;
        }
        let radius = (distance + self.radius + other.radius) / 2.0;
        let share = (radius - self.radius) / distance;
        Self {
            center: self.center.lerp(other.center, share),
            radius,
        }
    }
}

/// What a picture needs that does not depend on the season.
pub struct GpuLayers {
    /// What was uploaded, or last replanted.
    pub source: Layers,
    /// There is at least one.
    pub layers: Vec<LayerResources>,
    pub ground: Ground,
    pub bare: BareMap,
    /// The typical tree of the layer whose crowns fill the most space. It sets the scale of the forest
    /// maps, which are pictures of the whole forest from above, and of the shade that they give the ground.
    pub typical: Extent,
    /// Whether the trees have been replaced since the sample trees were measured and baked.
    pub replanted: bool,
}

impl GpuLayers {
    pub fn new(
        gpu: &Gpu,
        pipelines: &mut PipelineCache,
        textures: &mut TextureCache,
        source: Layers,
    ) -> Result<Self, Diagnostic> {
        let mut layers = Vec::new();
        for drawable in source.all() {
            layers.push(LayerResources::new(gpu, textures, drawable.clone())?);
        }

        // The `Layers` node gives the first layer the ground of whichever layer has one.
        let terrain = source.first().forest.sites.terrain.clone();
        let terrain = terrain.unwrap_or_else(|| floor_under(&layers));
        let fullest = layers
            .iter()
            .max_by(|a, b| crown_volume(a).total_cmp(&crown_volume(b)));
        Ok(Self {
            bare: BareMap::new(gpu, &source, terrain.size),
            ground: Ground::new(gpu, pipelines, terrain),
            typical: fullest.map(|layer| layer.typical).unwrap_or_default(),
            replanted: false,
            layers,
            source,
        })
    }

    /// If `source` differs only in its sites and trees, as after a dab of the brush, takes those in place
    /// of the old ones. Returns whether it did.
    pub fn replant(&mut self, source: &Layers) -> bool {
        let mut pairs = self.layers.iter().zip(source.all());
        let can_replant = self.layers.len() == source.all().len()
            && has_same_terrain(&self.source.first().forest, &source.first().forest)
            && pairs.all(|(layer, drawable)| layer.can_replant(drawable));
        if !can_replant {
            return false;
        }

        for (layer, drawable) in self.layers.iter_mut().zip(source.all()) {
            layer.replant(drawable);
        }
        self.source = source.clone();
        self.replanted = true;
        true
    }

    /// A sphere around every tree and mesh, if there are any. The plants of a spread do not count.
    pub fn bounding_sphere(&self) -> Option<Sphere> {
        let listed = self.layers.iter().filter(|layer| layer.spread().is_none());
        let spheres = listed.filter_map(sphere_around);
        spheres.reduce(Sphere::union)
    }
}

/// A flat terrain that is wide enough for all the layers. Its height is that of the first layer of
/// plants, since a mesh may float above them or reach underground. If all are meshes, it is that of the first.
fn floor_under(layers: &[LayerResources]) -> Terrain {
    let floor_of =
        |layer: &LayerResources| ground::floor(&layer.drawable.forest.sites, &layer.largest);
    let first_plants = layers.iter().find(|layer| layer.has_crowns());
    let mut floor = floor_of(first_plants.unwrap_or(&layers[0]));
    for layer in layers {
        floor.size = floor.size.max(floor_of(layer).size);
    }
    floor
}

/// A number in proportion to the space that a layer's crowns fill. A layer that shows a mesh has none.
fn crown_volume(layer: &LayerResources) -> f32 {
    if !layer.has_crowns() {
        return 0.0;
    }
    let tree = &layer.typical;
    layer.drawable.forest.trees.len() as f32 * tree.crown_radius.powi(2) * tree.height
}

fn sphere_around(layer: &LayerResources) -> Option<Sphere> {
    if layer.drawable.forest.trees.is_empty() {
        return None;
    }
    let CellBounds { min, max } = layer.site_bounds;
    let crown_center = layer.largest.center;
    let lift = Vec3::Y * crown_center.y * layer.largest_scale;
    let off_axis = crown_center.with_y(0.0).length() * layer.largest_scale;
    let crown_radius = UNMEASURED_GROWTH * layer.tree_radius();
    Some(Sphere {
        center: min.midpoint(max) + lift,
        radius: min.distance(max) / 2.0 + crown_radius + off_axis,
    })
}

/// Whether both forests stand on the very same buffer of heights. Without a terrain they do not, since
/// the floor then depends on the sites.
fn has_same_terrain(old: &Forest, new: &Forest) -> bool {
    match (&old.sites.terrain, &new.sites.terrain) {
        (Some(old), Some(new)) => old.heights.is(&new.heights) && old.size == new.size,
        _ => false,
    }
}
