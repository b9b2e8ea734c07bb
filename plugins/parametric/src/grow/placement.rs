//! Where children and leaves sit on a stem, and which way they point.

use super::angles::wrapped;
use crate::model::Level;
use spinney_sdk::glam::Vec3;

/// Even places along a segment, as shares of its length.
pub struct Spacing {
    start: f32,
    gap: f32,
}

impl Spacing {
    /// `count` places from `start` on, which take up this `distribution` of what is left.
    #[inline]
    pub fn new(start: f32, count: u32, distribution: f32) -> Self {
        Self {
            start,
            gap: distribution * (1.0 - start) / count as f32,
        }
    }

    /// The place with this index, moved by `shift` gaps.
    #[inline]
    pub fn share(&self, index: u32, shift: f32) -> f32 {
        self.start + self.gap * (index as f32 + 0.5 + shift)
    }
}

/// Which way a child or a leaf points, relative to its parent's segment. Both are in degrees.
#[derive(Clone, Copy, Default)]
pub struct Heading {
    pub azimuth: f32,
    pub down_angle: f32,
}

/// The arrangement of children or leaves around one axis.
#[derive(Clone, Copy, Default)]
pub struct Phyllotaxis {
    /// That of the last one.
    azimuth: f32,
    /// How many there have been.
    pub count: u32,
}

impl Phyllotaxis {
    /// That of a clone, which starts on the side opposite to its source's.
    pub fn of_clone(source: &Self) -> Self {
        Self {
            azimuth: source.azimuth + 180.0,
            count: 0,
        }
    }

    /// The heading of the next one.
    ///
    /// `from_tip` is 0 at the parent's tip and 1 where it starts to bear. Of `random`, Y and Z are
    /// used.
    #[inline]
    pub fn next(&mut self, level: &Level, from_tip: f32, random: Vec3) -> Heading {
        let turn = level.rotate + random.y * level.rotate_variation;
        self.azimuth = if level.rotate >= 0.0 {
            wrapped(self.azimuth + turn)
        } else if self.count.is_multiple_of(2) {
            -(180.0 + turn)
        } else {
            180.0 + turn
        };
        self.count += 1;
        Heading {
            azimuth: self.azimuth,
            down_angle: down_angle(level, from_tip, random.z),
        }
    }
}

/// The angle between a child and its parent. `random` is from -1 to 1.
#[inline]
pub fn down_angle(level: &Level, from_tip: f32, random: f32) -> f32 {
    let deviation = if level.down_angle_variation >= 0.0 {
        random
    } else {
        1.0 - 2.0 * from_tip
    };
    level.down_angle + deviation * level.down_angle_variation
}
