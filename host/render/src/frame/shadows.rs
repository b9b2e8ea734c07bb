//! Fits the sun's cascaded shadow maps to the camera's view.

use crate::camera::{CameraView, basis};
use crate::forest::layers::{GpuLayers, Sphere};
use crate::forest::resources::LayerResources;
use crate::land::ground::Ground;
use spinney_sdk::glam::camera::rh::proj::directx::orthographic;
use spinney_sdk::glam::camera::rh::view::look_to_mat4;
use spinney_sdk::glam::{Mat4, Vec3, Vec3Swizzles};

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
/// A cascade follows the camera in steps, of which its side has this many. Between two steps it stays
/// the same, so its plan and its map can be used again. A step is a whole number of texels, so the edges of
/// shadows do not crawl.
const STEPS_PER_SIDE: f32 = 32.0;
/// Its radius is rounded up to one of this many sizes for each doubling, so that rounding errors in the
/// camera's direction do not change it.
const SIZES_PER_DOUBLING: f32 = 32.0;

pub struct Cascade {
    pub to_clip: Mat4,
    /// The metres that a texel covers.
    pub texel_size: f32,
    /// Where the camera is, to the nearest step.
    pub eye: Vec3,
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
    let forest = all.bounding_sphere();
    let layers = all.layers.iter();
    let tree_radius = layers
        .clone()
        .map(LayerResources::tree_radius)
        .fold(0.0, f32::max);
    let crown_offset = layers.map(LayerResources::crown_offset).fold(0.0, f32::max);

    let mut spheres = Vec::new();
    let mut near = 0.0;
    for index in 0..SLICES {
        let far = FIRST_SLICE_END * tree_radius * SLICE_GROWTH.powi(index);
        if !all
            .layers
            .iter()
            .any(|layer| has_tree_within(layer, &all.ground, camera.position, far))
        {
            continue;
        }

        let slice = slice_sphere(camera, near, far);
        let max_radius = MAX_RADIUS * tree_radius;
        if let Some(forest) = forest
            && forest.radius < WHOLE_FOREST_ALLOWANCE * slice.radius
            && forest.radius < max_radius
        {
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
        .map(|sphere| {
            fit_cascade(
                sphere,
                camera.position,
                sun,
                resolution(quality),
                caster_distance,
            )
        })
        .collect()
}

/// Whether any of a layer's trees may come within `distance` of a point.
fn has_tree_within(layer: &LayerResources, ground: &Ground, point: Vec3, distance: f32) -> bool {
    let reach = distance + layer.crown_offset() + layer.tree_radius();
    if layer.spread().is_some() {
        return point.y - ground.height(point.xz()) <= reach;
    }
    let mut cells = layer.cells_near(point, reach);
    cells.any(|(_, bounds)| bounds.distance_to(point) <= reach)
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
fn fit_cascade(
    sphere: &Sphere,
    eye: Vec3,
    sun: Vec3,
    resolution: u32,
    caster_distance: f32,
) -> Cascade {
    // The cascade still holds the sphere when it is half a step off.
    let least_radius = sphere.radius / (1.0 - 1.0 / STEPS_PER_SIDE);
    let radius = ((least_radius.log2() * SIZES_PER_DOUBLING).ceil() / SIZES_PER_DOUBLING).exp2();
    let step = 2.0 * radius / STEPS_PER_SIDE;
    let to_nearest_step = |point: Vec3| (point / step).round() * step;

    let (_, up) = basis(-sun);
    let rotation = look_to_mat4(Vec3::ZERO, -sun, up);
    let center = to_nearest_step(rotation.transform_point3(sphere.center));
    let depth = 2.0 * radius + caster_distance;
    let projection = orthographic(-radius, radius, -radius, radius, depth, -depth);
    Cascade {
        to_clip: projection * Mat4::from_translation(-center) * rotation,
        texel_size: 2.0 * radius / resolution as f32,
        eye: to_nearest_step(eye),
    }
}
