//! Shortens stems until they fit the envelope.

use super::angles::horizontal_length;
use super::course::Course;
use crate::model::{General, Shape};
use spinney_sdk::glam::Vec3A;

/// Each try takes at least this share off a stem's original length.
const MIN_CUT: f32 = 1.0 / 15.0;
/// A stem is not shortened further once it is under this share of the tree's size.
const MIN_LENGTH: f32 = 0.001;

/// The space that a tree's branches are pruned to.
pub struct Envelope<'a> {
    pub general: &'a General,
    /// The tree's size.
    pub height: f32,
}

impl Envelope<'_> {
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
        original + (fitted - original) * self.general.prune_ratio
    }

    fn contains(&self, point: Vec3A) -> bool {
        let crown_height = self.height * (1.0 - self.general.base_size as f32);
        let depth = (self.height - point.y) / crown_height;
        let radius = self.general.prune_width * Shape::Envelope.ratio(depth, self.general);
        horizontal_length(point) < radius * self.height
    }
}
