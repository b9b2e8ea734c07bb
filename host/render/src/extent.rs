//! How large a plant is.

use spinney_sdk::data::{Plant, bounds};
use spinney_sdk::glam::{Vec2, Vec2Swizzles, Vec3, Vec3Swizzles};

#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// The middle of the ellipsoid around it, and its horizontal and vertical radius.
    pub center: Vec3,
    pub radii: Vec2,
    /// The height of its top.
    pub height: f32,
    /// The radius of its crown, without stray twigs.
    pub reach: f32,
    /// The area of its leaves' cards, and of its wood from the side.
    pub leaf_area: f32,
    pub wood_area: f32,
    /// Its lowest point.
    pub bottom: f32,
}

impl Default for Extent {
    fn default() -> Self {
        Self {
            center: Vec3::Y,
            radii: Vec2::ONE,
            height: 2.0,
            reach: 1.0,
            leaf_area: 0.0,
            wood_area: 0.0,
            bottom: 0.0,
        }
    }
}

impl Extent {
    pub fn of(plant: &Plant) -> Self {
        // Balls that hold all of it.
        let ends = plant.segments.iter().flat_map(|segment| {
            [
                (segment.start, segment.radius),
                (segment.end, segment.radius),
            ]
        });
        let leaves = plant
            .leaves
            .iter()
            .map(|leaf| (leaf.frame.point(Vec3::Y / 2.0), leaf.frame.scale / 2.0));
        let balls: Vec<(Vec3, f32)> = ends.chain(leaves).collect();
        let (min, max) = bounds(
            balls
                .iter()
                .flat_map(|&(center, radius)| [center - radius, center + radius]),
        );
        let (center, half) = (min.midpoint(max), (max - min) / 2.0);
        if half.max_element() < 1e-9 {
            return Self::default();
        }
        let shape =
            Vec2::new(half.x.max(half.z), half.y).max(Vec2::splat(0.05 * half.max_element()));
        let swell = balls
            .iter()
            .map(|&(point, radius)| {
                ((point - center) / shape.xyx()).length() + radius / shape.max_element()
            })
            .fold(1.0, f32::max);
        let spread = balls
            .iter()
            .map(|ball| ball.0.xz().distance_squared(center.xz()))
            .sum::<f32>()
            / balls.len() as f32;
        Self {
            center,
            radii: shape * swell,
            height: max.y.max(0.01 * half.max_element()),
            reach: (2.2 * spread).sqrt().max(0.01 * half.max_element()),
            leaf_area: plant
                .leaves
                .iter()
                .map(|leaf| leaf.frame.scale.powi(2))
                .sum(),
            wood_area: plant
                .segments
                .iter()
                .map(|segment| 2.0 * segment.radius * segment.start.distance(segment.end))
                .sum(),
            bottom: plant.bounds().0.y,
        }
    }

    /// The radius of the ball around it.
    #[inline]
    pub fn radius(&self) -> f32 {
        self.radii.max_element()
    }

    /// The side of a square that takes as much of the screen.
    #[inline]
    pub fn size(&self) -> f32 {
        2.0 * self.radii.element_product().sqrt()
    }
}
