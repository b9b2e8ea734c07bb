//! View matrices and frustums.

use crate::shading::records::ViewUniform;
use spinney_scene::Camera;
use spinney_sdk::glam::camera::rh::proj::directx::perspective_infinite_reverse;
use spinney_sdk::glam::camera::rh::view::look_to_mat4;
use spinney_sdk::glam::{Mat4, Vec3, Vec4};

/// The four side planes of a view, with their normals facing in. It has no near or far plane.
#[derive(Clone, Copy, PartialEq)]
pub struct Frustum {
    pub planes: [Vec4; 4],
}

impl Frustum {
    /// Extracts the planes from a matrix that takes the world to clip space.
    pub fn of(to_clip: Mat4) -> Self {
        let x = to_clip.row(0);
        let y = to_clip.row(1);
        let w = to_clip.row(3);
        let normalize = |plane: Vec4| plane / plane.truncate().length();
        Self {
            planes: [w + x, w - x, w + y, w - y].map(normalize),
        }
    }

    /// Whether any part of a sphere may be inside.
    #[inline]
    pub fn touches_sphere(&self, center: Vec3, radius: f32) -> bool {
        self.planes
            .iter()
            .all(|plane| plane.dot(center.extend(1.0)) >= -radius)
    }

    /// Whether any part of a box may be inside.
    pub fn touches_box(&self, min: Vec3, max: Vec3) -> bool {
        self.planes.iter().all(|plane| {
            let innermost_corner = Vec3::select(plane.truncate().cmpge(Vec3::ZERO), max, min);
            plane.dot(innermost_corner.extend(1.0)) >= 0.0
        })
    }
}

/// A scene's camera, set up for a picture of a given size.
pub struct CameraView {
    pub position: Vec3,
    /// The focal length in pixels: how many pixels a metre covers at a distance of one metre.
    pub focal: f32,
    pub frustum: Frustum,
    pub to_clip: Mat4,
    /// The unit direction through the middle of the picture.
    pub forward: Vec3,
    /// The offset from `forward` to the picture's right edge.
    pub right: Vec3,
    /// The offset from `forward` to the picture's top edge.
    pub up: Vec3,
}

impl CameraView {
    pub fn new(camera: &Camera, [width, height]: [u32; 2]) -> Self {
        let position = camera.position;
        let forward = (camera.target - position).normalize_or(Vec3::NEG_Z);
        let (right, up) = basis(forward);
        let aspect = width as f32 / height as f32;
        let tan_half_fov = (camera.fov.to_radians() / 2.0).tan();

        // The near plane follows the target in, so that a tiny plant is not clipped.
        let near = (position.distance(camera.target) / 100.0).clamp(1e-4, 0.1);
        let projection = perspective_infinite_reverse(camera.fov.to_radians(), aspect, near);
        let to_clip = projection * look_to_mat4(position, forward, up);

        Self {
            position,
            focal: height as f32 / 2.0 / tan_half_fov,
            frustum: Frustum::of(to_clip),
            to_clip,
            forward,
            right: right * tan_half_fov * aspect,
            up: up * tan_half_fov,
        }
    }

    /// `shared` with this camera's fields filled in. A pixel has `samples` samples along a side.
    pub fn uniform(&self, shared: ViewUniform, samples: u32) -> ViewUniform {
        ViewUniform {
            to_clip: self.to_clip,
            eye: self.position.extend(1.0),
            forward: self.forward,
            right: self.right,
            up: self.up,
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

/// The direction that is `azimuth` degrees from -Z toward +X, and `elevation` degrees above the horizon.
pub fn bearing(azimuth: f32, elevation: f32) -> Vec3 {
    let azimuth = azimuth.to_radians();
    let elevation = elevation.to_radians();
    Vec3::new(
        azimuth.sin() * elevation.cos(),
        elevation.sin(),
        -azimuth.cos() * elevation.cos(),
    )
}
