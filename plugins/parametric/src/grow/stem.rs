//! Grows one stem with its clones, and then all that they bear.

use super::angles::turn_and_tilt;
use super::chance::{Draw, ErrorDiffusion, StemSeed};
use super::course::{Axis, Course, Steering, Step};
use super::leaves::Foliage;
use super::meter::Meter;
use super::placement::{Phyllotaxis, Spacing};
use super::profile::Profile;
use super::pruning::Envelope;
use super::wood::{Attachment, Pieces, Tube, Wood};
use super::{GrowthError, LevelTotals, MAX_CHILDREN};
use crate::model::Model;
use spinney_sdk::glam::Quat;
use spinney_sdk::modify::LimbNames;
use spinney_sdk::portable;

/// A stem that is no longer or no thicker than this, in metres, is dropped.
const MIN_LENGTH: f32 = 1e-5;
const MIN_RADIUS: f32 = 1e-6;
/// No branch is longer, in metres. Levels that each outgrow their parent would otherwise overflow.
const MAX_LENGTH: f32 = 1e5;
/// Bounds a limb's place in the crown, which passes 1 on a trunk that is short for its bare base.
const MAX_CROWN_DEPTH: f32 = 10.0;

/// A stem that is yet to be grown.
pub struct Stem<'a> {
    pub axis: Axis,
    pub base: Attachment,
    pub rotation: Quat,
    /// A branch gets its radius once it has been pruned.
    pub profile: Profile<'a>,
    /// A trunk has none.
    pub origin: Option<Origin>,
}

/// What a branch takes from its parent.
#[derive(Clone, Copy)]
pub struct Origin {
    /// Where on the parent it starts, from 0 to 1.
    place: f32,
    parent_length: f32,
    parent_base_radius: f32,
    /// The parent's radius at `place`.
    parent_radius: f32,
    /// A limb's length as a share of the longest that the crown's shape allows.
    shape_ratio: f32,
}

/// What the stems of one level share. Nothing in it depends on a deeper level.
pub struct LevelState<'a> {
    depth: usize,
    steering: Steering<'a>,
    splits: ErrorDiffusion,
    /// For the children, or on the last level for the leaves.
    borne: ErrorDiffusion,
    pub totals: LevelTotals,

    // Those of the stem that is being grown. They are kept for their memory.
    course: Course,
    shoots: Vec<Shoot>,
    pieces: Pieces,
}

impl<'a> LevelState<'a> {
    pub fn new(model: &'a Model, depth: usize) -> Self {
        Self {
            depth,
            steering: Steering::new(model, depth),
            splits: ErrorDiffusion::default(),
            borne: ErrorDiffusion::default(),
            totals: LevelTotals::default(),
            course: Course::default(),
            shoots: Vec::new(),
            pieces: Pieces::default(),
        }
    }
}

/// How far one axis of the course has been grown.
#[derive(Clone, Copy)]
struct Shoot {
    seed: StemSeed,
    tip: Attachment,
    phyllotaxis: Phyllotaxis,
}

/// A segment that has just been added to the wood.
struct Bearer<'a> {
    tube: &'a Tube<'a>,
    step: &'a Step,
    pieces: &'a Pieces,
    shoot: &'a mut Shoot,
    /// The share of its length, from its start, that bears nothing.
    bare_share: f32,
}

/// A tree that is being grown.
pub struct Grower<'a> {
    pub model: &'a Model,
    /// `scale` with its variation.
    pub size: f32,
    pub envelope: Option<Envelope>,
    pub wood: Wood,
    pub foliage: Foliage<'a>,
    pub meter: Meter<'a>,
}

impl<'a> Grower<'a> {
    /// `levels` are the stem's own and all deeper ones.
    pub fn grow_stem(
        &mut self,
        mut stem: Stem<'a>,
        levels: &mut [LevelState],
    ) -> Result<(), GrowthError> {
        let Some((state, deeper)) = levels.split_first_mut() else {
            return Ok(());
        };
        if !self.lay_out(&mut stem, state)? {
            return Ok(());
        }
        let tube = Tube::new(stem.profile, self.model, state.depth);
        state.totals.stems += 1;
        state.totals.clones += state.course.axes.len() as u32 - 1;
        state.totals.length += state.course.steps.len() as f64 * f64::from(tube.segment_length);

        let count = self.count_borne(&stem, state.depth);
        let rate = count / f64::from(tube.level.curve_resolution);
        let children = self.model.level(state.depth + 1);
        let random = stem.axis.seed.draw(Draw::ChildLength, 0);
        let child_length = children.length + random.x * children.length_variation;

        state.shoots.clear();
        for step in &state.course.steps {
            let limb_number = enter_axis(step, &state.course, stem.base, &mut state.shoots);
            let shoot = &mut state.shoots[step.axis as usize];
            let pieces = &mut state.pieces;
            pieces.cut(&tube, step, &mut self.meter)?;
            shoot.tip = self.wood.add(&tube, step, pieces, shoot.tip, limb_number);

            let bare_share = self.bare_share(&stem, &tube, step);
            let bearer = Bearer {
                tube: &tube,
                step,
                pieces,
                shoot,
                bare_share: bare_share as f32,
            };
            if !deeper.is_empty() {
                let share = match stem.origin {
                    Some(_) => step.child_share,
                    None => step.child_share * (1.0 - bare_share),
                };
                let count = state.borne.round(rate * share);
                self.bear_children(bearer, count, child_length, deeper)?;
            } else if !self.foliage.is_fan() {
                self.bear_leaves(bearer, state.borne.round(rate))?;
            } else if tube.is_last(step) {
                let count = count.round() as u32;
                self.meter.count(count)?;
                self.foliage
                    .add_fan(shoot.tip, step.rotation, count, shoot.seed);
            }
        }
        Ok(())
    }

    /// Finds a stem's course, and a branch's pruned length and radius. Returns whether it is kept.
    fn lay_out(&mut self, stem: &mut Stem, state: &mut LevelState) -> Result<bool, GrowthError> {
        let general = &self.model.general;
        let mut splits = state.splits;
        state.course.lay_out(
            stem.axis,
            stem.rotation,
            &state.steering,
            &mut splits,
            &mut self.meter,
        )?;

        let profile = &mut stem.profile;
        if let Some(origin) = &mut stem.origin {
            if let Some(envelope) = &self.envelope {
                let segment_count = self.model.level(state.depth).curve_resolution;
                let base = stem.base.position;
                let pruned =
                    envelope.pruned_length(&state.course, base, profile.length, segment_count);
                origin.shape_ratio *= pruned / profile.length;
                profile.length = pruned;
            }
            let thinning =
                portable::pow(profile.length / origin.parent_length, general.ratio_power);
            profile.base_radius = (origin.parent_base_radius * thinning).min(origin.parent_radius);
        }

        let is_kept = profile.length > MIN_LENGTH && profile.base_radius > MIN_RADIUS;
        if is_kept {
            state.splits = splits;
        }
        Ok(is_kept)
    }

    /// How many children a stem would bear if it had no bare base, or how many leaves.
    fn count_borne(&self, stem: &Stem, depth: usize) -> f64 {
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
    fn bare_share(&self, stem: &Stem, tube: &Tube, step: &Step) -> f64 {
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
    fn bear_children(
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
                let depth = depth.min(MAX_CROWN_DEPTH).max(-MAX_CROWN_DEPTH);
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
    fn bear_leaves(&mut self, bearer: Bearer, count: u32) -> Result<(), GrowthError> {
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

/// Starts a shoot if `step` is the first of its axis, and returns the step's limb number. `base` is
/// the stem's.
#[inline]
fn enter_axis(step: &Step, course: &Course, base: Attachment, shoots: &mut Vec<Shoot>) -> i32 {
    if (step.axis as usize) < shoots.len() {
        return LimbNames::CONTINUES;
    }
    let axis = course.axes[step.axis as usize];
    let source = shoots.get(axis.source as usize);
    shoots.push(Shoot {
        seed: axis.seed,
        tip: source.map_or(base, |source| source.tip),
        phyllotaxis: source.map_or_else(Phyllotaxis::default, |source| {
            Phyllotaxis::of_clone(&source.phyllotaxis)
        }),
    });
    axis.number as i32
}
