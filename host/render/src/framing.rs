//! A camera for a scene that has none.

use crate::Stage;
use spinney_scene::Camera;
use spinney_sdk::data::Frame;
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

impl Stage {
    /// A forest from just above its canopy, and anything smaller from outside.
    pub fn camera(&self, aspect: f32) -> Camera {
        let (set, terrain) = (&self.set, &self.set.ground.terrain);
        let (sites, tree, (low, high)) = (
            &set.drawable.forest.sites.sites,
            set.largest,
            set.ground.range,
        );
        let half = (Camera::FOV.to_radians() / 2.0).tan() * Vec2::new(aspect, 1.0);
        let side = terrain.size.max_element();
        let wooded =
            sites.len() as f32 * (6.0 * tree.radius()).powi(2) > terrain.size.element_product();
        if let [site] = &**sites {
            // From the side on which it is widest: the front, unless it is clearly longer than it is wide.
            let (min, max) = set.assembler.expand(0, Frame::IDENTITY).bounds();
            let direction = if (max - min).z > 1.4 * (max - min).x {
                Vec3::new(1.0, 0.08, 0.2)
            } else {
                Vec3::new(0.2, 0.08, 1.0)
            };
            let (target, distance) = (
                site.frame().point(tree.center),
                (tree.radii / half).max_element() + 0.25 * tree.radii.x,
            );
            // What is tall is seen from low down, against the sky.
            let drop = Vec3::Y * (tree.center.y - 2.0).clamp(0.0, 0.2 * distance);
            let stand = site.frame().quat() * direction.normalize() * distance
                - drop
                - Vec3::Y * (0.08 * distance).min(drop.y);
            Camera::new(target + stand * site.scale, target)
        } else if !wooded || side < 30.0 * tree.radius() {
            let target = Vec3::Y * (low.midpoint(high) + 0.2 * tree.height);
            let radius = 0.5 * side + 0.7 * tree.radius() + 0.3 * (high - low);
            Camera::new(
                target + Vec3::new(0.35, 0.55, 1.0).normalize() * radius / half.min_element(),
                target,
            )
        } else {
            let spot = self.lookout();
            let position = Vec3::new(
                spot.x,
                terrain.height_at(spot) + tree.height * set.largest_scale + tree.radius(),
                spot.y,
            );
            let ahead = (-position.xz()).normalize_or(Vec2::NEG_Y);
            Camera::new(
                position,
                position + Vec3::new(ahead.x, -0.2, ahead.y) * 12.0 * tree.radius(),
            )
        }
    }

    /// A spot in the near half with a gentle fall ahead, which keeps near trees in the picture, and with nothing that
    /// blocks the view toward the middle.
    fn lookout(&self) -> Vec2 {
        let terrain = &self.set.ground.terrain;
        let spot = |index: usize| {
            Vec2::new(
                (index % 33) as f32 / 32.0 * 0.6 - 0.3,
                0.15 + (index / 33) as f32 / 16.0 * 0.25,
            ) * terrain.size
        };
        let outlook = |spot: Vec2| {
            let rise = |turn: f32, share: f32| {
                let step = Vec2::from_angle(turn).rotate(spot) * share;
                (terrain.height_at(spot - step) - terrain.height_at(spot)) / step.length()
            };
            let rays = [-0.4, -0.2, 0.0, 0.2, 0.4].into_iter();
            let blocked = rays.map(|turn| {
                (0..12)
                    .map(|step| rise(turn, 0.01 * 1.45f32.powi(step)))
                    .fold(-0.05, f32::max)
            });
            -(rise(0.0, 0.04) + 0.06).abs() - blocked.sum::<f32>()
        };
        (0..33 * 17)
            .map(spot)
            .map(|spot| (outlook(spot), spot))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default()
            .1
    }
}
