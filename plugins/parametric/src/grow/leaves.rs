//! The leaves on the stems of the last level.

use super::angles::about;
use super::chance::{Draw, StemSeed};
use super::orientation::orient;
use super::placement::{Heading, down_angle};
use super::wood::Attachment;
use crate::model::{General, Level, Model};
use spinney_sdk::data::{Frame, Leaf};
use spinney_sdk::glam::{Quat, Vec3A};

/// How many leaves are oriented in one go, while they are still in the processor's cache.
const BATCH: usize = 64;

/// A plant's leaves, and the rules for them.
pub struct Foliage<'a> {
    leaves: Vec<Leaf>,
    /// The headings of the last few leaves, which still have the rotations of their segments.
    pending: Vec<Heading>,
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
            pending: Vec::with_capacity(BATCH),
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

    /// Adds a leaf on a segment that has this `rotation`.
    #[inline]
    pub fn add(&mut self, at: Attachment, rotation: Quat, heading: Heading) {
        self.leaves.push(Leaf {
            frame: Frame::new(rotation, at.position.into(), self.length),
            parent: at.row,
            organ: Leaf::LEAF,
        });
        self.pending.push(heading);
        if self.pending.len() == BATCH {
            self.orient_pending();
        }
    }

    /// Adds `count` leaves side by side at the `tip` of a segment with this `rotation`.
    pub fn add_fan(&mut self, tip: Attachment, rotation: Quat, count: u32, seed: StemSeed) {
        for index in 0..count {
            let from_middle = index as f32 - (count - 1) as f32 / 2.0;
            if from_middle == 0.0 {
                self.add(tip, rotation, Heading::default());
                continue;
            }
            let random = seed.draw(Draw::Leaf, index);
            let turn = from_middle * self.level.rotate + random.y * self.level.rotate_variation;
            let sideways = about(Vec3A::Z, turn / count as f32);
            let heading = Heading {
                azimuth: 0.0,
                down_angle: down_angle(self.level, 0.0, random.z),
            };
            self.add(tip, rotation * sideways, heading);
        }
    }

    pub fn finish(mut self) -> Vec<Leaf> {
        self.orient_pending();
        self.leaves
    }

    fn orient_pending(&mut self) {
        let bend = self.general.leaf_bend;
        let stalk = self.general.leaf_stem_length * self.length;
        let first = self.leaves.len() - self.pending.len();
        let (groups, rest) = self.leaves[first..].as_chunks_mut();
        let (group_headings, rest_headings) = self.pending.as_chunks();
        for (group, headings) in groups.iter_mut().zip(group_headings) {
            orient(group, headings, bend, stalk);
        }
        for (leaf, &heading) in rest.iter_mut().zip(rest_headings) {
            let mut group = [*leaf; 4];
            orient(&mut group, &[heading; 4], bend, stalk);
            *leaf = group[0];
        }
        self.pending.clear();
    }
}
