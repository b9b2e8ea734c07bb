//! Shortens stems until they fit the envelope.

use super::angles::horizontal_length;
use super::course::Course;
use crate::model::{General, Shape};
use spinney_sdk::glam::Vec3A;

/// Each try takes at least this share off a stem's original length.
const MIN_CUT: f32 = 1.0 / 15.0;
/// A stem is not shortened further once it is under this share of the tree's size.
const MIN_LENGTH: f32 = 0.001;
/// The envelope's outline is tabulated in this many straight pieces. Its formula has a power, which
/// would take a third of a willow's time.
const PIECES: usize = 256;

/// The space that a tree's branches are pruned to.
pub struct Envelope {
    /// The tree's size.
    height: f32,
    /// The pieces in a metre of height.
    density: f32,
    /// The radius at the ends of the pieces, from the top to the crown's base.
    radii: [f32; PIECES + 1],
    prune_ratio: f32,
}

impl Envelope {
    /// That of a tree of this size, if it is pruned.
    pub fn of(general: &General, height: f32) -> Option<Self> {
        let radius = |index| {
            let depth = index as f32 / PIECES as f32;
            height * general.prune_width * Shape::Envelope.ratio(depth, general)
        };
        (general.prune_ratio > 0.0).then(|| Self {
            height,
            density: PIECES as f32 / (height * (1.0 - general.base_size as f32)),
            radii: std::array::from_fn(radius),
            prune_ratio: general.prune_ratio,
        })
    }

    /// The length that is left to a stem with this `course`. It may be negative.
    pub fn pruned_length(
        &self,
        course: &Course,
        base: Vec3A,
        original: f32,
        segment_count: u32,
    ) -> f32 {
        let mut fitted = original;
        while fitted > MIN_LENGTH * self.height {
            let segment_length = fitted / segment_count as f32;
            let mut steps = course.steps.iter();
            let Some(outside) = steps.find(|step| !self.contains(base + step.end * segment_length))
            else {
                break;
            };
            let inside_length = outside.index as f32 * segment_length;
            fitted = inside_length
                .max(fitted / 2.0)
                .min(fitted - MIN_CUT * original);
        }
        original + (fitted - original) * self.prune_ratio
    }

    #[inline]
    fn contains(&self, point: Vec3A) -> bool {
        let depth = (self.height - point.y) * self.density;
        if !(0.0..PIECES as f32).contains(&depth) {
            return false;
        }
        let piece = depth as u32;
        let upper = self.radii[piece as usize];
        let lower = self.radii[piece as usize + 1];
        let radius = upper + (lower - upper) * (depth - piece as f32);
        horizontal_length(point) < radius
    }
}
