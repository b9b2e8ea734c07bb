//! Converts between places in the world and points in a pane.

use eframe::egui::{self, Pos2, Rect};
use spinney_engine::scene::Camera;
use spinney_sdk::data::Terrain;
use spinney_sdk::glam::{Mat3, Vec2, Vec3, Vec3Swizzles};

/// A ray advances by this fraction of its height above the ground. A longer step could cross a steep ridge.
const MARCH_STEP: f32 = 0.4;
/// A ray has hit once it is this many metres above the ground...
const HIT_HEIGHT: f32 = 0.01;
/// ...plus this much for each metre from the camera, which is about a pixel.
const HIT_HEIGHT_PER_METRE: f32 = 1e-3;

/// A camera, and the rectangle that its picture fills.
pub struct Projection {
    eye: Vec3,
    /// Takes `(x, y, 1)`, in points right and down from `center`, to the direction that is seen there.
    screen_to_world: Mat3,
    world_to_screen: Mat3,
    center: Pos2,
}

impl Projection {
    pub fn new(camera: Camera, rect: Rect) -> Self {
        let forward = (camera.target - camera.position).normalize_or(Vec3::NEG_Z);
        let (right, up) = spinney_render::basis(forward);
        let point_size = 2.0 * (camera.fov.to_radians() / 2.0).tan() / rect.height();
        let screen_to_world = Mat3::from_cols(right * point_size, -up * point_size, forward);
        Self {
            eye: camera.position,
            screen_to_world,
            world_to_screen: screen_to_world.inverse(),
            center: rect.center(),
        }
    }

    /// Where a place is seen, unless it is behind the camera.
    pub fn project(&self, place: Vec3) -> Option<Pos2> {
        let seen = self.world_to_screen * (place - self.eye);
        (seen.z > 0.0).then(|| self.center + egui::vec2(seen.x, seen.y) / seen.z)
    }

    /// How far a place is in front of the camera.
    pub fn distance(&self, place: Vec3) -> f32 {
        (place - self.eye).dot(self.screen_to_world.z_axis)
    }

    /// How many points a metre covers at a place.
    pub fn points_per_metre(&self, place: Vec3) -> f32 {
        (self.screen_to_world.x_axis.length() * self.distance(place)).recip()
    }

    /// The X and Z of the ground that is seen at `pointer`, found by marching along its ray.
    pub fn pick(&self, pointer: Pos2, terrain: &Terrain) -> Option<Vec2> {
        let offset = pointer - self.center;
        let direction = (self.screen_to_world * Vec3::new(offset.x, offset.y, 1.0)).normalize();
        let max_distance = self.eye.length() + terrain.size.length();

        let mut point = self.eye;
        while point.distance(self.eye) < max_distance {
            let height = point.y - terrain.height_at(point.xz());
            let tolerance = HIT_HEIGHT_PER_METRE * point.distance(self.eye) + HIT_HEIGHT;
            if height < tolerance {
                let is_on_terrain = point.xz().abs().cmple(terrain.size / 2.0).all();
                return is_on_terrain.then_some(point.xz());
            }
            point += direction * MARCH_STEP * height;
        }
        None
    }
}
