//! Where the wind puts the points of a plant that is shown alone. It mirrors `placed` in `common.wgsl`.

use crate::camera::bearing;
use crate::tree::extent::Extent;
use spinney_scene::Wind;
use spinney_sdk::data::Plant;
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// The random number of a plant that is shown alone, as `Individual` gives it.
const LONE_RANDOM: f32 = 0.5;

/// The wind's push on one plant at one moment, for drawing over its picture.
pub struct Sway {
    velocity: Vec2,
    time: f32,
    height: f32,
    /// The sum of the radii of the ellipsoid around the plant.
    size: f32,
}

impl Sway {
    /// That of `plant`, `time` seconds into the `wind`.
    pub fn of(plant: &Plant, wind: &Wind, time: f32) -> Self {
        // Measuring a plant takes a pass over it, which a calm day does not need.
        let extent = (wind.speed > 0.0).then(|| Extent::of(plant));
        Self {
            velocity: wind_velocity(wind),
            time,
            height: extent.map_or(1.0, |extent| (extent.center.y + extent.radii.y).max(1e-6)),
            size: extent.map_or(1.0, |extent| extent.radii.element_sum()),
        }
    }

    /// Where a point of the plant is drawn.
    pub fn moved(&self, point: Vec3) -> Vec3 {
        if self.velocity == Vec2::ZERO {
            return point;
        }
        let phase = self.time * 4.0 / (self.height + 1.0).sqrt() + 2.0 * LONE_RANDOM;
        let bend = (0.6 + 0.4 * phase.sin()) * 0.006 * point.y * point.y / self.height;
        let push = self.velocity * bend;

        let angles = self.time * Vec3::new(2.1, 2.9, 2.5)
            + (point.zxy() * 9.0 + point.yzx() * 6.0) / self.size
            + 40.0 * LONE_RANDOM;
        let wave = angles.map(f32::sin) * self.velocity.length() * 0.005 * point.xz().length();
        point + Vec3::new(push.x, 0.0, push.y) + wave
    }
}

/// Along X and Z, in metres a second.
pub fn wind_velocity(wind: &Wind) -> Vec2 {
    bearing(wind.azimuth, 0.0).xz() * wind.speed
}
