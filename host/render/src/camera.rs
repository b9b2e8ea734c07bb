//! From a scene's camera to what the renderer works with.

use crate::records::ViewUniform;
use spinney_scene::Camera;
use spinney_sdk::glam::camera::rh::proj::directx::perspective_infinite_reverse;
use spinney_sdk::glam::camera::rh::view::look_to_mat4;
use spinney_sdk::glam::{Mat4, Vec3, Vec4};

/// The four sides of what a view sees, facing in.
#[derive(Clone, Copy)]
pub struct Frustum([Vec4; 4]);

impl Frustum {
    pub fn of(to_clip: Mat4) -> Self {
        let [x, y, w] = [0, 1, 3].map(|row| to_clip.row(row));
        Self([w + x, w - x, w + y, w - y].map(|side| side / side.truncate().length()))
    }

    /// Whether any of a sphere may be in it.
    #[inline]
    pub fn holds(&self, center: Vec3, radius: f32) -> bool {
        self.0
            .iter()
            .all(|side| side.dot(center.extend(1.0)) >= -radius)
    }

    /// Whether any of a box may be in it.
    pub fn touches(&self, min: Vec3, max: Vec3) -> bool {
        self.0.iter().all(|side| {
            side.dot(Vec3::select(side.truncate().cmpge(Vec3::ZERO), max, min).extend(1.0)) >= 0.0
        })
    }
}

/// A camera for a picture of some size.
pub struct Eye {
    pub position: Vec3,
    /// The pixels that a metre covers, a metre away.
    pub focal: f32,
    pub frustum: Frustum,
    pub to_clip: Mat4,
    /// The directions of the picture's middle, and from there to its right and its top edge.
    pub forward: Vec3,
    pub right: Vec3,
    pub up: Vec3,
}

impl Eye {
    pub fn new(camera: &Camera, [width, height]: [u32; 2]) -> Self {
        let (position, forward) = (
            camera.position,
            (camera.target - camera.position).normalize_or(Vec3::NEG_Z),
        );
        let (right, up) = basis(forward);
        let (aspect, half) = (
            width as f32 / height as f32,
            (camera.fov.to_radians() / 2.0).tan(),
        );
        let near = (position.distance(camera.target) / 100.0).clamp(1e-4, 0.1);
        let to_clip = perspective_infinite_reverse(camera.fov.to_radians(), aspect, near)
            * look_to_mat4(position, forward, up);
        let focal = height as f32 / 2.0 / half;
        Self {
            position,
            focal,
            frustum: Frustum::of(to_clip),
            to_clip,
            forward,
            right: right * half * aspect,
            up: up * half,
        }
    }

    /// `shared`, seen through it with this many samples along a side of a pixel.
    pub fn uniform(&self, shared: ViewUniform, samples: u32) -> ViewUniform {
        let Self {
            to_clip,
            forward,
            right,
            up,
            ..
        } = *self;
        ViewUniform {
            to_clip,
            eye: self.position.extend(1.0),
            forward,
            right,
            up,
            focal: self.focal * samples as f32,
            ..shared
        }
    }
}

/// The right and up of an upright camera. Looking straight down, up is -Z.
pub fn basis(forward: Vec3) -> (Vec3, Vec3) {
    let right = forward.cross(Vec3::Y).normalize_or(Vec3::X);
    (right, right.cross(forward))
}

/// The direction at these degrees from -Z toward +X, and above the horizon.
pub fn bearing(azimuth: f32, elevation: f32) -> Vec3 {
    let (azimuth, elevation) = (azimuth.to_radians(), elevation.to_radians());
    Vec3::new(
        azimuth.sin() * elevation.cos(),
        elevation.sin(),
        -azimuth.cos() * elevation.cos(),
    )
}
