//! The leaves on the stems of the last level.

use super::angles::{about, angle_of, declination};
use super::chance::{Draw, StemSeed};
use super::placement::down_angle;
use super::wood::Attachment;
use crate::model::{General, Level, Model};
use spinney_sdk::data::{Frame, Leaf};
use spinney_sdk::glam::{Quat, Vec2, Vec3A};

/// A plant's leaves, and the rules for them.
pub struct Foliage<'a> {
    pub leaves: Vec<Leaf>,
    /// The level after the last, whose angles the leaves take.
    pub level: &'a Level,
    general: &'a General,
    length: f32,
}

impl<'a> Foliage<'a> {
    pub fn new(model: &'a Model, capacity: usize) -> Self {
        let general = &model.general;
        Self {
            leaves: Vec::with_capacity(capacity),
            level: model.level(general.levels as usize),
            general,
            length: general.leaf_size / general.leaf_quality.sqrt() as f32,
        }
    }

    pub fn is_fan(&self) -> bool {
        self.general.leaves < 0
    }

    /// How many leaves a stem has that starts at this place on its parent, from 0 to 1.
    #[inline]
    pub fn count(&self, place: f32) -> f64 {
        let general = self.general;
        let share = general.leaf_distribution.ratio(place, general).max(0.0);
        f64::from(general.leaves.abs()) * f64::from(share) * general.leaf_quality
    }

    /// Adds a leaf as it grows, before it has turned to the light.
    #[inline]
    pub fn add(&mut self, at: Attachment, rotation: Quat) {
        self.leaves.push(Leaf {
            frame: Frame::new(rotation, at.position.into(), self.length),
            parent: at.row,
            organ: Leaf::LEAF,
        });
    }

    /// Adds `count` leaves side by side at the `tip` of a segment with this `rotation`.
    pub fn add_fan(&mut self, tip: Attachment, rotation: Quat, count: u32, seed: StemSeed) {
        for index in 0..count {
            let from_middle = index as f32 - (count - 1) as f32 / 2.0;
            if from_middle == 0.0 {
                self.add(tip, rotation);
                continue;
            }
            let random = seed.draw(Draw::Leaf, index);
            let turn = from_middle * self.level.rotate + random.y * self.level.rotate_variation;
            let sideways = about(Vec3A::Z, turn / count as f32);
            let tilt = about(Vec3A::X, down_angle(self.level, 0.0, random.z));
            self.add(tip, rotation * sideways * tilt);
        }
    }

    /// Turns each leaf to the light, and moves it to the end of its stalk.
    pub fn finish(mut self) -> Vec<Leaf> {
        /// A leaf's upper side is toward its stem's tip, which is its -Z. A plant's leaves face +Z.
        const HALF_TURN: Quat = Quat::from_xyzw(0.0, 1.0, 0.0, 0.0);

        let bend = self.general.leaf_bend;
        let stalk = Vec3A::Y * self.general.leaf_stem_length * self.length;
        for leaf in &mut self.leaves {
            let position = Vec3A::from(leaf.frame.position);
            let mut rotation = leaf.frame.quat();
            if bend > 0.0 {
                rotation = toward_light(rotation, position, bend);
            }
            leaf.frame.position = (position + rotation * stalk).into();
            leaf.frame.rotation = (rotation * HALF_TURN).to_array();
        }
        self.leaves
    }
}

/// Turns a leaf's upper side this share of the way outward, and then upward.
#[inline]
fn toward_light(rotation: Quat, position: Vec3A, bend: f32) -> Quat {
    let normal = rotation * Vec3A::NEG_Z;
    let facing = Vec2::new(normal.z, normal.x);
    let outward = Vec2::new(position.z, position.x);
    let to_outward = angle_of(Vec2::new(facing.dot(outward), facing.perp_dot(outward)));
    about(Vec3A::Y, bend * to_outward) * rotation * about(Vec3A::X, bend * declination(normal))
}
