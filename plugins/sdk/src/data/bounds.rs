//! Bounding boxes.

use glam::{Vec3, Vec3A};

/// The minimum and maximum corner of the box around `points`, or the origin if there are none.
pub fn bounds(mut points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    let first = Vec3A::from(points.next().unwrap_or_default());
    let (min, max) = points
        .map(Vec3A::from)
        .fold((first, first), |(min, max), point| {
            (min.min(point), max.max(point))
        });
    (min.into(), max.into())
}
