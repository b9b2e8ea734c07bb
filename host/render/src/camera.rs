//! From a scene's camera to what the renderer works with.

use crate::pass::ViewUniform;
use spinney_engine::scene::{Camera, View};
use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::glam::camera::rh::proj::directx::{orthographic, perspective_infinite_reverse};
use spinney_sdk::glam::camera::rh::view::look_to_mat4;
use spinney_sdk::glam::{Vec3, Vec4};

/// A camera for a picture of some size.
pub struct Eye {
    pub position: Vec3,
    /// The pixels that a metre covers, a metre away.
    pub focal: f32,
    pub uniform: ViewUniform,
    /// The four sides of the frustum, facing in.
    sides: [Vec4; 4],
}

impl Eye {
    pub fn new(camera: &Camera, view: &View, [width, height]: [u32; 2], samples: u32) -> Self {
        let forward = (camera.target - camera.position).normalize_or(Vec3::NEG_Z);
        let (right, up) = basis(forward);
        let (aspect, half) = (width as f32 / height as f32, (camera.fov.to_radians() / 2.0).tan());
        let near = (camera.position.distance(camera.target) / 100.0).clamp(1e-4, 0.1);
        let to_clip = perspective_infinite_reverse(camera.fov.to_radians(), aspect, near)
            * look_to_mat4(camera.position, forward, up);
        let (azimuth, elevation) = (view.sun.azimuth.to_radians(), view.sun.elevation.to_radians());
        let focal = height as f32 / 2.0 / half;
        let uniform = ViewUniform {
            to_clip,
            eye: camera.position.extend(1.0),
            right: right * half * aspect,
            fog_distance: view.fog.distance,
            up: up * half,
            focal,
            forward,
            samples: samples as f32,
            sun: Vec3::new(azimuth.sin() * elevation.cos(), elevation.sin(), -azimuth.cos() * elevation.cos()),
            baking: 0.0,
        };
        let [x, y, w] = [0, 1, 3].map(|row| to_clip.row(row));
        let sides = [w + x, w - x, w + y, w - y].map(|side| side / side.truncate().length());
        Self { position: camera.position, focal, uniform, sides }
    }

    /// Whether any of a sphere may be in the picture.
    #[inline]
    pub fn sees(&self, center: Vec3, radius: f32) -> bool {
        self.sides.iter().all(|side| side.dot(center.extend(1.0)) >= -radius)
    }

    /// The distance to the nearest point of a box, if any of it may be in the picture.
    pub fn distance_to(&self, min: Vec3, max: Vec3) -> Option<f32> {
        let inside =
            |side: &Vec4| side.dot(Vec3::select(side.truncate().cmpge(Vec3::ZERO), max, min).extend(1.0)) >= 0.0;
        self.sides.iter().all(inside).then(|| self.position.distance(self.position.clamp(min, max)))
    }
}

/// The orthographic view of a sphere from `direction`.
pub fn tile_view(center: Vec3, radius: f32, direction: Vec3) -> ViewUniform {
    let direction = direction.normalize_or(Vec3::Z);
    let to_clip = orthographic(-radius, radius, -radius, radius, radius, -radius)
        * look_to_mat4(center, -direction, basis(-direction).1);
    ViewUniform { to_clip, eye: direction.extend(0.0), samples: 1.0, baking: 1.0, ..ViewUniform::zeroed() }
}

/// The right and up of an upright camera. Looking straight down, up is -Z.
fn basis(forward: Vec3) -> (Vec3, Vec3) {
    let right = forward.cross(Vec3::Y).normalize_or(Vec3::X);
    (right, right.cross(forward))
}
