//! How large a plant is.

use spinney_sdk::data::{Leaf, Plant, Segment, bounds};
use spinney_sdk::glam::{Vec2, Vec2Swizzles, Vec3, Vec3Swizzles};

/// The least ratio of the ellipsoid's two radii, so that a flat plant still has a volume.
const MIN_ASPECT: f32 = 0.05;
/// The least height and crown radius, as a share of the plant's half size.
const MIN_SIZE: f32 = 0.01;
/// A crown's squared radius over the mean squared distance of its parts from its axis. The ratio is
/// 2 for a disc and 2.5 for a ball.
const RADIUS_PER_SPREAD: f32 = 2.2;
/// A stem ends at the ground if it is off by less than this share of its depth.
const GROUND_TOLERANCE: f32 = 0.01;

/// The measurements of a plant, in its own frame.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// The middle of its bounding ellipsoid.
    pub center: Vec3,
    /// The ellipsoid's horizontal radius in `x`, and its vertical radius in `y`.
    pub radii: Vec2,
    /// The height of its top.
    pub height: f32,
    /// The radius of its crown, without stray twigs.
    pub crown_radius: f32,
    /// The sum of the squares of its leaves' lengths.
    pub leaf_area: f32,
    /// The root mean square of its leaves' lengths.
    pub leaf_size: f32,
    /// The area of its wood, seen from the side.
    pub wood_area: f32,
    /// The height of the floor that it stands on when there is no terrain.
    pub bottom: f32,
}

impl Default for Extent {
    fn default() -> Self {
        Self {
            center: Vec3::Y,
            radii: Vec2::ONE,
            height: 2.0,
            crown_radius: 1.0,
            leaf_area: 0.0,
            leaf_size: 0.0,
            wood_area: 0.0,
            bottom: 0.0,
        }
    }
}

impl Extent {
    pub fn of(plant: &Plant) -> Self {
        let spheres = covering_spheres(plant);
        let (min, max) = bounds(spheres.iter().flat_map(Sphere::corners));
        let center = min.midpoint(max);
        let half_size = (max - min) / 2.0;
        let longest = half_size.max_element();
        if longest < 1e-9 {
            return Self::default();
        }

        // Start from an ellipsoid with the proportions of the box, and grow it around every sphere.
        let radii = Vec2::new(half_size.x.max(half_size.z), half_size.y)
            .max(Vec2::splat(MIN_ASPECT * longest));
        let mut growth: f32 = 1.0;
        let mut spread = 0.0;
        for sphere in &spheres {
            let offset = (sphere.center - center) / radii.xyx();
            growth = growth.max(offset.length() + sphere.radius / radii.max_element());
            spread += sphere.center.xz().distance_squared(center.xz());
        }
        let mean_spread = spread / spheres.len() as f32;
        let leaf_area: f32 = plant
            .leaves
            .iter()
            .map(|leaf| leaf.frame.scale.powi(2))
            .sum();

        Self {
            center,
            radii: radii * growth,
            height: max.y.max(MIN_SIZE * longest),
            crown_radius: (RADIUS_PER_SPREAD * mean_spread)
                .sqrt()
                .max(MIN_SIZE * longest),
            leaf_area,
            leaf_size: (leaf_area / plant.leaves.len().max(1) as f32).sqrt(),
            wood_area: plant.segments.iter().map(side_area).sum(),
            bottom: floor_height(plant),
        }
    }

    /// The extent with its ellipsoid `factors.x` times as wide and `factors.y` times as high.
    #[inline]
    #[must_use]
    pub fn stretched(&self, factors: Vec2) -> Self {
        Self {
            center: self.center * factors.xyx(),
            radii: self.radii * factors,
            ..*self
        }
    }

    /// The radius of its bounding sphere.
    #[inline]
    pub fn radius(&self) -> f32 {
        self.radii.max_element()
    }

    /// The side of a square that covers as much of the screen as the rectangle around it.
    #[inline]
    pub fn size(&self) -> f32 {
        2.0 * self.radii.element_product().sqrt()
    }
}

struct Sphere {
    center: Vec3,
    radius: f32,
}

impl Sphere {
    /// The least and the greatest corner of its box.
    fn corners(&self) -> [Vec3; 2] {
        [self.center - self.radius, self.center + self.radius]
    }
}

/// A sphere around each end of a segment, and around each leaf.
fn covering_spheres(plant: &Plant) -> Vec<Sphere> {
    let mut spheres = Vec::with_capacity(2 * plant.segments.len() + plant.leaves.len());
    for segment in plant.segments.iter() {
        for center in [segment.start, segment.end] {
            spheres.push(Sphere {
                center,
                radius: segment.radius,
            });
        }
    }
    for leaf in plant.leaves.iter() {
        spheres.push(Sphere {
            center: leaf_center(leaf),
            radius: leaf.frame.scale / 2.0,
        });
    }
    spheres
}

/// The point half way along a leaf.
#[inline]
pub fn leaf_center(leaf: &Leaf) -> Vec3 {
    leaf.frame.point(Vec3::Y / 2.0)
}

/// The area of a segment, seen from the side.
pub fn side_area(segment: &Segment) -> f32 {
    2.0 * segment.radius * segment.start.distance(segment.end)
}

fn lowest_point(plant: &Plant) -> f32 {
    let (min, _) = plant.bounds();
    min.y
}

/// That of its lowest point, unless it has a stem that comes up out of the ground.
fn floor_height(plant: &Plant) -> f32 {
    let comes_up = |segment: &Segment| {
        let depth = -segment.start.y;
        segment.parent < 0 && segment.end.y.abs() < GROUND_TOLERANCE * depth
    };
    if plant.segments.iter().any(comes_up) {
        0.0
    } else {
        lowest_point(plant)
    }
}
