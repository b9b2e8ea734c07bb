//! Where the sun's cascaded shadow maps lie.

use crate::camera::{Eye, basis};
use crate::stage::Set;
use spinney_sdk::glam::camera::rh::proj::directx::orthographic;
use spinney_sdk::glam::camera::rh::view::look_to_mat4;
use spinney_sdk::glam::{Mat4, Vec3};

/// The most cascades, and how many times farther each reaches than the one before.
pub const CASCADES: usize = 3;
const GROWTH: f32 = 3.0;
/// No cascade has a radius of more than this many trees' radii. Beyond, the landscape's map does as well.
const WIDEST: f32 = 34.0;

pub struct Cascade {
    pub to_clip: Mat4,
    /// The metres that a texel covers.
    pub texel: f32,
}

/// The texels along a side of a map.
pub fn resolution(quality: f32) -> u32 {
    [(0.35, 512), (1.0, 1024)]
        .into_iter()
        .find(|step| quality < step.0)
        .map_or(2048, |step| step.1)
}

/// The cascades for `eye`, finest first.
pub fn cascades(set: &Set, eye: &Eye, sun: Vec3, quality: f32) -> Vec<Cascade> {
    let tree = set.largest.radius() * set.largest_scale;
    let (middle, lift) = (
        set.largest.center.length() * set.largest_scale,
        Vec3::Y * set.largest.center.y * set.largest_scale,
    );
    let cells = &set.drawable.forest.sites.cells;
    let boxes = (0..)
        .zip(&set.cell_boxes)
        .filter(|(cell, _)| !cells.sites(*cell).is_empty())
        .map(|(_, corners)| *corners);
    let Some(nearest) = boxes
        .clone()
        .map(|(min, max)| eye.position.distance(eye.position.clamp(min, max)))
        .reduce(f32::min)
    else {
        return Vec::new();
    };
    let (min, max) = spinney_sdk::data::bounds(boxes.flat_map(|(min, max)| [min, max]));
    let off_axis = (set.largest.center * Vec3::new(1.0, 0.0, 1.0)).length() * set.largest_scale;
    let whole = (
        min.midpoint(max) + lift,
        min.distance(max) / 2.0 + 1.15 * tree + off_axis,
    );

    let side = resolution(quality) as f32;
    let cascade = |center: Vec3, radius: f32| {
        let (texel, rotation) = (
            2.0 * radius / side,
            look_to_mat4(Vec3::ZERO, -sun, basis(-sun).1),
        );
        // On whole texels, so that edges do not crawl as the camera moves.
        let center = (rotation.transform_point3(center) / texel).round() * texel;
        let depth = 2.0 * radius + 8.0 * (tree + middle);
        Cascade {
            to_clip: orthographic(-radius, radius, -radius, radius, depth, -depth)
                * Mat4::from_translation(-center)
                * rotation,
            texel,
        }
    };
    let spread = (eye.right + eye.up).length_squared();
    let (mut cascades, mut near) = (Vec::new(), 0.0);
    for far in (0..CASCADES as i32 + 4)
        .map(|index| 3.2 * tree * GROWTH.powi(index))
        .skip_while(|far| *far < nearest - middle - tree)
    {
        // The ball around this part of the frustum.
        let along = ((far + near) / 2.0 * (1.0 + spread)).min(far);
        let radius = ((far - along).powi(2) + spread * far * far).sqrt();
        if whole.1 < 1.3 * radius && whole.1 < WIDEST * tree {
            cascades.push(cascade(whole.0, whole.1 * 1.12));
            break;
        } else if radius > WIDEST * tree * quality.min(1.0).sqrt() {
            break;
        }
        cascades.push(cascade(eye.position + eye.forward * along, radius));
        near = far;
    }
    cascades.truncate(CASCADES);
    cascades
}
