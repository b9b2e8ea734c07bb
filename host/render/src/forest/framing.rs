//! Places a camera for a scene that has none. The proportions in this file were chosen by eye.

use crate::forest::layers::{GpuLayers, Sphere};
use crate::forest::resources::LayerResources;
use crate::land::ground::Ground;
use spinney_scene::Camera;
use spinney_sdk::data::{Frame, Site, Terrain};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// Land is wooded if each tree has less ground than a square with a side of this many tree radii.
const WOODED_SPACING: f32 = 6.0;
/// A wood that is narrower than this many tree radii is seen from outside.
const MIN_FOREST_SIDE: f32 = 30.0;

/// The directions from a plant to a camera in front of it, and to one beside it.
const FROM_FRONT: Vec3 = Vec3::new(0.2, RISE, 1.0);
const FROM_SIDE: Vec3 = Vec3::new(1.0, RISE, 0.2);
/// How far those two rise for each metre.
const RISE: f32 = 0.08;
/// A plant is seen from the side if it is this many times longer than it is wide.
const ELONGATED: f32 = 1.4;
/// The metres above the ground that the camera comes down toward, for a tall plant.
const EYE_HEIGHT: f32 = 2.0;
/// The direction from a small scene to its camera.
const FROM_ABOVE: Vec3 = Vec3::new(0.35, 0.55, 1.0);

/// The grid of viewpoints that are tried in a forest.
const VIEWPOINT_COLUMNS: usize = 33;
const VIEWPOINT_ROWS: usize = 17;
/// The downhill slope ahead of the ideal viewpoint. A steeper one would hide the near trees.
const IDEAL_DESCENT: f32 = 0.06;
/// The angles of the lines of sight that are tested, in radians from straight ahead.
const SIGHT_LINES: [f32; 5] = [-0.4, -0.2, 0.0, 0.2, 0.4];
/// Ground that stays under this slope does not block a line of sight at all.
const CLEAR_SLOPE: f32 = -0.05;

pub fn default_camera(all: &GpuLayers, aspect: f32) -> Camera {
    let tan_half_fov = (Camera::FOV.to_radians() / 2.0).tan() * Vec2::new(aspect, 1.0);
    if all.layers.iter().all(|layer| layer.spread().is_some()) {
        return from_eye_height(&all.ground);
    }
    if let [layer] = &all.layers[..]
        && let [site] = &*layer.drawable.forest.sites.sites
    {
        return portrait(layer, site, tan_half_fov);
    }

    let ground = &all.ground;
    let largest = largest_layer(all.layers.iter()).unwrap_or(&all.layers[0]);
    let is_wide = |layer: &&LayerResources| {
        ground.terrain.size.max_element() >= MIN_FOREST_SIDE * layer.largest.radius()
    };
    let is_wooded = |layer: &&LayerResources| is_wooded(layer, &ground.terrain);
    if let Some(forest) = largest_layer(all.layers.iter().filter(is_wooded)).filter(is_wide) {
        return above_canopy(ground, forest);
    }

    // A floor is much wider than what stands on it, so a group of plants and meshes is framed by itself.
    let has_terrain = all.source.first().forest.sites.terrain.is_some();
    match all.bounding_sphere() {
        Some(sphere) if all.layers.len() > 1 && !has_terrain => group(sphere, tan_half_fov),
        _ => overview(ground, largest, tan_half_fov),
    }
}

/// The layer that has the largest tree.
fn largest_layer<'a>(
    layers: impl Iterator<Item = &'a LayerResources>,
) -> Option<&'a LayerResources> {
    layers.max_by(|a, b| a.tree_radius().total_cmp(&b.tree_radius()))
}

fn is_wooded(layer: &LayerResources, terrain: &Terrain) -> bool {
    let count = layer.drawable.forest.trees.len() as f32;
    count * (WOODED_SPACING * layer.largest.radius()).powi(2) > terrain.size.element_product()
}

/// As someone sees the ground who stands in its middle. The plants of a spread show only from near.
fn from_eye_height(ground: &Ground) -> Camera {
    let ahead = Vec2::NEG_Y * 3.0 * EYE_HEIGHT;
    let position = Vec3::Y * (ground.height(Vec2::ZERO) + EYE_HEIGHT);
    Camera::new(position, Vec3::new(ahead.x, ground.height(ahead), ahead.y))
}

/// All that is in `sphere`, from outside and a little above.
fn group(sphere: Sphere, tan_half_fov: Vec2) -> Camera {
    let distance = sphere.radius / tan_half_fov.min_element();
    let offset = FROM_FRONT.midpoint(FROM_ABOVE).normalize() * distance;
    Camera::new(sphere.center + offset, sphere.center)
}

/// A single plant, filling the picture, from the side on which it is widest.
fn portrait(resources: &LayerResources, site: &Site, tan_half_fov: Vec2) -> Camera {
    let tree = &resources.largest;
    let (min, max) = resources.assembler.expand(0, Frame::IDENTITY).bounds();
    let size = max - min;
    let direction = if size.z > ELONGATED * size.x {
        FROM_SIDE
    } else {
        FROM_FRONT
    };
    let distance = (tree.radii / tan_half_fov).max_element() + 0.25 * tree.radii.x;

    // A tall plant is seen from low down, against the sky, so the direction's rise is taken back too.
    let drop = (tree.center.y - EYE_HEIGHT).clamp(0.0, 0.2 * distance);
    let mut offset = site.frame().quat() * direction.normalize() * distance;
    offset.y -= drop;
    offset.y -= (RISE * distance).min(drop);

    let target = site.frame().point(tree.center);
    Camera::new(target + offset * site.scale, target)
}

/// The whole terrain, from outside and above.
fn overview(ground: &Ground, resources: &LayerResources, tan_half_fov: Vec2) -> Camera {
    let tree = &resources.largest;
    let target = Vec3::Y * (ground.lowest.midpoint(ground.highest) + 0.2 * tree.height);
    let relief = ground.highest - ground.lowest;
    let radius = 0.5 * ground.terrain.size.max_element() + 0.7 * tree.radius() + 0.3 * relief;
    let offset = FROM_ABOVE.normalize() * radius / tan_half_fov.min_element();
    Camera::new(target + offset, target)
}

/// From just above the trees, looking a little down toward the middle of the terrain.
fn above_canopy(ground: &Ground, resources: &LayerResources) -> Camera {
    let terrain = &ground.terrain;
    let tree = &resources.largest;
    let viewpoint = best_viewpoint(terrain);
    let height =
        terrain.height_at(viewpoint) + tree.height * resources.largest_scale + tree.radius();
    let position = Vec3::new(viewpoint.x, height, viewpoint.y);

    let ahead = (-position.xz()).normalize_or(Vec2::NEG_Y);
    let direction = Vec3::new(ahead.x, -0.2, ahead.y);
    Camera::new(position, position + direction * 12.0 * tree.radius())
}

/// The best of a grid of points in the terrain's +Z half.
fn best_viewpoint(terrain: &Terrain) -> Vec2 {
    let mut best = Vec2::ZERO;
    let mut best_score = f32::NEG_INFINITY;
    for row in 0..VIEWPOINT_ROWS {
        for column in 0..VIEWPOINT_COLUMNS {
            let x = column as f32 / (VIEWPOINT_COLUMNS - 1) as f32 * 0.6 - 0.3;
            let z = 0.15 + row as f32 / (VIEWPOINT_ROWS - 1) as f32 * 0.25;
            let viewpoint = Vec2::new(x, z) * terrain.size;
            let score = viewpoint_score(terrain, viewpoint);
            if score >= best_score {
                best = viewpoint;
                best_score = score;
            }
        }
    }
    best
}

/// Highest where the ground falls gently ahead, and no hill blocks the view toward the middle.
fn viewpoint_score(terrain: &Terrain, viewpoint: Vec2) -> f32 {
    // The slope up to the ground at some share of the way to the middle, turned by `angle`.
    let slope = |angle: f32, share: f32| {
        let step = Vec2::from_angle(angle).rotate(viewpoint) * share;
        (terrain.height_at(viewpoint - step) - terrain.height_at(viewpoint)) / step.length()
    };

    let mut obstruction = 0.0;
    for angle in SIGHT_LINES {
        // Twelve samples, ever farther apart, from 1% to 60% of the way.
        let slopes = (0..12).map(|sample| slope(angle, 0.01 * 1.45f32.powi(sample)));
        obstruction += slopes.fold(CLEAR_SLOPE, f32::max);
    }
    -(slope(0.0, 0.04) + IDEAL_DESCENT).abs() - obstruction
}
