//! Grows one stem with its clones, and then all that they bear.

use super::bearing::{Bearer, Origin, Shoot};
use super::chance::{Draw, ErrorDiffusion};
use super::course::{Axis, Course, Steering, Step};
use super::leaves::Foliage;
use super::meter::Meter;
use super::placement::Phyllotaxis;
use super::profile::Profile;
use super::pruning::Envelope;
use super::wood::{Attachment, Pieces, Tube, Wood};
use super::{GrowthError, LevelTotals};
use crate::model::Model;
use crate::size::segments_in_stem;
use spinney_sdk::glam::Quat;
use spinney_sdk::modify::LimbNames;
use spinney_sdk::portable;

/// A stem that is no longer or no thicker than this, in metres, is dropped.
const MIN_LENGTH: f32 = 1e-5;
const MIN_RADIUS: f32 = 1e-6;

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

/// What the stems of one level share. Nothing in it depends on a deeper level.
pub struct LevelState<'a> {
    pub depth: usize,
    steering: Steering<'a>,
    /// About how many segments a stem has with its clones.
    course_size: f64,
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
            course_size: segments_in_stem(model.level(depth)),
            splits: ErrorDiffusion::default(),
            borne: ErrorDiffusion::default(),
            totals: LevelTotals::default(),
            course: Course::default(),
            shoots: Vec::new(),
            pieces: Pieces::default(),
        }
    }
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
        self.meter.foresee(state.course_size)?;

        // A stem that is dropped leaves the error of the splits as it was.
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
