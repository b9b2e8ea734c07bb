//! How many children and leaves a stem bears, and what they start with.

use super::angles::turn_and_tilt;
use super::chance::{Draw, StemSeed};
use super::course::{Axis, Step};
use super::placement::{Phyllotaxis, Spacing};
use super::profile::Profile;
use super::stem::{Grower, LevelState, Stem};
use super::wood::{Attachment, Pieces, Tube};
use super::{GrowthError, MAX_CHILDREN};

/// No branch is longer, in metres. Levels that each outgrow their parent would otherwise overflow.
const MAX_LENGTH: f32 = 1e5;
/// Bounds a limb's place in the crown, which passes 1 on a trunk that is short for its bare base.
const MAX_CROWN_DEPTH: f32 = 10.0;

/// What a branch takes from its parent.
#[derive(Clone, Copy)]
pub struct Origin {
    /// Where on the parent it starts, from 0 to 1.
    pub place: f32,
    pub parent_length: f32,
    pub parent_base_radius: f32,
    /// The parent's radius at `place`.
    pub parent_radius: f32,
    /// A limb's length as a share of the longest that the crown's shape allows.
    pub shape_ratio: f32,
}

/// How far one axis of the course has been grown.
#[derive(Clone, Copy)]
pub struct Shoot {
    pub seed: StemSeed,
    pub tip: Attachment,
    pub phyllotaxis: Phyllotaxis,
}

/// A segment that has just been added to the wood.
pub struct Bearer<'a> {
    pub tube: &'a Tube<'a>,
    pub step: &'a Step,
    pub pieces: &'a Pieces,
    pub shoot: &'a mut Shoot,
    /// The share of its length, from its start, that bears nothing.
    pub bare_share: f32,
}

impl Grower<'_> {
    /// How many children a stem would bear if it had no bare base, or how many leaves.
    pub fn count_borne(&self, stem: &Stem, depth: usize) -> f64 {
        let general = &self.model.general;
        let is_last_level = depth + 1 == general.levels as usize;
        let most = f64::from(self.model.level(depth + 1).branches);
        match stem.origin {
            // As in Arbaro, a trunk has no leaves.
            None if is_last_level || general.base_size == 1.0 => 0.0,
            None => most / (1.0 - general.base_size),
            Some(origin) if is_last_level => self.foliage.count(origin.place),
            Some(origin) if depth == 1 => {
                (most * (0.2 + 0.8 * f64::from(origin.shape_ratio))).floor()
            }
            Some(origin) => (most * (1.0 - 0.5 * f64::from(origin.place))).floor(),
        }
    }

    /// The share of a segment that is in the trunk's bare base, or inside the stem's parent.
    #[inline]
    pub fn bare_share(&self, stem: &Stem, tube: &Tube, step: &Step) -> f64 {
        let share = match stem.origin {
            None => {
                let segment_count = f64::from(tube.level.curve_resolution);
                self.model.general.base_size * segment_count - f64::from(step.index)
            }
            Some(origin) if step.index == 0 => (origin.parent_radius / tube.segment_length).into(),
            Some(_) => 0.0,
        };
        share.clamp(0.0, 1.0)
    }

    /// Grows `count` children. `length_share` is their level's `length` with its variation.
    pub fn bear_children(
        &mut self,
        bearer: Bearer,
        count: u32,
        length_share: f32,
        levels: &mut [LevelState],
    ) -> Result<(), GrowthError> {
        let general = &self.model.general;
        let level = self.model.level(levels[0].depth);
        let parent = &bearer.tube.profile;
        let shoot = bearer.shoot;
        let count = count.min(MAX_CHILDREN - shoot.phyllotaxis.count);
        let spacing = Spacing::new(bearer.bare_share, count, level.branch_distribution);

        for index in 0..count {
            let number = shoot.phyllotaxis.count + 1;
            let seed = shoot.seed.offspring(number);
            let random = seed.draw(Draw::Placement, 0);
            let share = spacing.share(index, random.x / 4.0);
            let place = bearer.tube.place(bearer.step, share);

            let mut from_tip = 1.0 - place;
            let mut shape_ratio = 1.0 - 0.6 * place;
            if parent.trunk.is_some() {
                let base_size = general.base_size as f32;
                let depth = from_tip * parent.length / (parent.length - base_size * self.size);
                let depth = if depth.is_nan() {
                    0.0
                } else {
                    depth.clamp(-MAX_CROWN_DEPTH, MAX_CROWN_DEPTH)
                };
                shape_ratio = general.shape.ratio(depth, general).max(0.0);
                from_tip = (from_tip / (1.0 - base_size)).min(1.0);
            }

            let heading = shoot.phyllotaxis.next(level, from_tip, random);
            let child = Stem {
                axis: Axis {
                    seed,
                    number,
                    source: 0,
                },
                base: bearer.pieces.attachment(share, &self.wood),
                rotation: bearer.step.rotation * turn_and_tilt(heading.azimuth, heading.down_angle),
                profile: Profile {
                    length: (parent.length * length_share * shape_ratio).min(MAX_LENGTH),
                    base_radius: 0.0,
                    taper: level.taper,
                    trunk: None,
                },
                origin: Some(Origin {
                    place,
                    parent_length: parent.length,
                    parent_base_radius: parent.base_radius,
                    parent_radius: parent.radius(place),
                    shape_ratio,
                }),
            };
            self.grow_stem(child, levels)?;
        }
        Ok(())
    }

    #[inline]
    pub fn bear_leaves(&mut self, bearer: Bearer, count: u32) -> Result<(), GrowthError> {
        self.meter.count(count)?;
        let shoot = bearer.shoot;
        let spacing = Spacing::new(bearer.bare_share, count, 1.0);
        for index in 0..count {
            let random = shoot.seed.draw(Draw::Leaf, shoot.phyllotaxis.count);
            let share = spacing.share(index, random.x / 2.0);
            let from_tip = 1.0 - bearer.tube.place(bearer.step, share);
            let heading = shoot.phyllotaxis.next(self.foliage.level, from_tip, random);
            let at = bearer.pieces.attachment(share, &self.wood);
            self.foliage.add(at, bearer.step.rotation, heading);
        }
        Ok(())
    }
}
