//! Fits the sun's cascaded shadow maps to the camera's view.

use crate::camera::{CameraView, basis};
use crate::forest::layers::{GpuLayers, Sphere};
use crate::forest::resources::LayerResources;
use spinney_sdk::glam::camera::rh::proj::directx::orthographic;
use spinney_sdk::glam::camera::rh::view::look_to_mat4;
use spinney_sdk::glam::{Mat4, Vec3};

pub const MAX_CASCADES: usize = 3;
/// The view is cut into this many slices. Those with no tree near enough get no cascade.
const SLICES: i32 = 7;
/// How far the first slice reaches, in radii of the largest tree.
const FIRST_SLICE_END: f32 = 3.2;
/// How many times farther each slice reaches than the one before.
const SLICE_GROWTH: f32 = 3.0;
/// The largest radius of a cascade, in tree radii. Beyond that, the forest maps shade as well.
const MAX_RADIUS: f32 = 34.0;
/// One last cascade takes the whole forest if that needs under this many times a slice's radius.
const WHOLE_FOREST_ALLOWANCE: f32 = 1.3;
/// That cascade is enlarged by this factor, because shadows fade out toward a cascade's edge.
const WHOLE_FOREST_MARGIN: f32 = 1.12;
/// A cascade takes in shadow casters up to this many tree sizes toward the sun.
const CASTER_DISTANCE: f32 = 8.0;

pub struct Cascade {
    pub to_clip: Mat4,
    /// The metres that a texel covers.
    pub texel_size: f32,
}

/// The texels along a side of a shadow map.
pub fn resolution(quality: f32) -> u32 {
    if quality < 0.35 {
        512
    } else if quality < 1.0 {
        1024
    } else {
        2048
    }
}

/// The cascades for `camera`, finest first. `sun` is the direction toward the sun.
pub fn cascades(all: &GpuLayers, camera: &CameraView, sun: Vec3, quality: f32) -> Vec<Cascade> {
    let Some(forest) = all.bounding_sphere() else {
        return Vec::new();
    };
    let layers = all.layers.iter();
    let nearest_tree = layers
        .clone()
        .filter_map(|layer| distance_to_trees(layer, camera.position))
        .fold(f32::INFINITY, f32::min);
    let tree_radius = layers
        .clone()
        .map(LayerResources::tree_radius)
        .fold(0.0, f32::max);
    let crown_offset = layers.map(LayerResources::crown_offset).fold(0.0, f32::max);

    let mut spheres = Vec::new();
    let mut near = 0.0;
    for index in 0..SLICES {
        let far = FIRST_SLICE_END * tree_radius * SLICE_GROWTH.powi(index);
        if far < nearest_tree {
            continue;
        }

        let slice = slice_sphere(camera, near, far);
        let max_radius = MAX_RADIUS * tree_radius;
        if forest.radius < WHOLE_FOREST_ALLOWANCE * slice.radius && forest.radius < max_radius {
            spheres.push(Sphere {
                radius: forest.radius * WHOLE_FOREST_MARGIN,
                ..forest
            });
            break;
        }
        if slice.radius > max_radius * quality.min(1.0).sqrt() {
            break;
        }
        spheres.push(slice);
        near = far;
    }
    spheres.truncate(MAX_CASCADES);

    let caster_distance = CASTER_DISTANCE * (tree_radius + crown_offset);
    spheres
        .iter()
        .map(|sphere| fit_cascade(sphere, sun, resolution(quality), caster_distance))
        .collect()
}

/// A lower bound on the distance from `point` to a layer's trees, if it has any.
fn distance_to_trees(layer: &LayerResources, point: Vec3) -> Option<f32> {
    let distances = layer.planted_cells().map(|cell| cell.distance_to(point));
    let nearest_site = distances.reduce(f32::min)?;
    Some(nearest_site - layer.crown_offset() - layer.tree_radius())
}

/// The smallest sphere around the part of the view between two distances.
fn slice_sphere(camera: &CameraView, near: f32, far: f32) -> Sphere {
    let corner_slope_squared = (camera.right + camera.up).length_squared();
    let center_distance = ((far + near) / 2.0 * (1.0 + corner_slope_squared)).min(far);
    Sphere {
        center: camera.position + camera.forward * center_distance,
        radius: ((far - center_distance).powi(2) + corner_slope_squared * far * far).sqrt(),
    }
}

/// The sun's orthographic view of a sphere.
fn fit_cascade(sphere: &Sphere, sun: Vec3, resolution: u32, caster_distance: f32) -> Cascade {
    let radius = sphere.radius;
    let texel_size = 2.0 * radius / resolution as f32;
    let (_, up) = basis(-sun);
    let rotation = look_to_mat4(Vec3::ZERO, -sun, up);

    // Snap to whole texels, so that the edges of shadows do not crawl as the camera moves.
    let center = (rotation.transform_point3(sphere.center) / texel_size).round() * texel_size;
    let depth = 2.0 * radius + caster_distance;
    let projection = orthographic(-radius, radius, -radius, radius, depth, -depth);
    Cascade {
        to_clip: projection * Mat4::from_translation(-center) * rotation,
        texel_size,
    }
}
