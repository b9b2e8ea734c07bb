//! The directions that a stem and its clones take.
//!
//! They do not depend on the stem's length. So a course is laid out once, in segment lengths, and
//! pruning only has to find a scale for it.

use super::angles::{HalfAngles, about, declination, horizontal_length, y_axis};
use super::chance::{Draw, ErrorDiffusion, StemSeed};
use super::meter::Meter;
use super::{GrowthError, MAX_CHILDREN};
use crate::model::{Level, Model};
use spinney_sdk::glam::{Quat, Vec3A, Vec4};

/// The first level whose stems feel `attraction_up`.
const FIRST_ATTRACTED_LEVEL: usize = 2;

/// One segment of a course.
#[derive(Clone, Copy)]
pub struct Step {
    /// It takes +Y to the segment's direction, and +X to the axis that the stem curves about.
    pub rotation: Quat,
    pub direction: Vec3A,
    /// Where the segment ends, in segment lengths from the stem's base.
    pub end: Vec3A,
    /// How many segments lie between it and the stem's base.
    pub index: u32,
    /// Which of the course's [`Course::axes`] it belongs to.
    pub axis: u32,
    /// The share of the stem's children for each segment that it bears. Splits divide it.
    pub child_share: f64,
}

/// The stem itself, or one of its clones.
#[derive(Clone, Copy)]
pub struct Axis {
    pub seed: StemSeed,
    /// Its limb number.
    pub number: u32,
    /// The axis that it is a clone of. The stem's own is 0.
    pub source: u32,
}

/// A stem and its clones.
#[derive(Default)]
pub struct Course {
    /// Depth first: a clone comes right after the step that it leaves from.
    pub steps: Vec<Step>,
    /// In the order of their first steps, so the stem comes first.
    pub axes: Vec<Axis>,
    /// The tips that wait their turn.
    waiting: Vec<Tip>,
}

/// The growing end of an axis.
#[derive(Clone, Copy)]
struct Tip {
    axis: Axis,
    /// The index of `axis` in the course, once it has a step there.
    axis_index: Option<u32>,
    rotation: Quat,
    position: Vec3A,
    next_index: u32,
    /// The bend of each further segment that pays back the tilts of earlier splits.
    payback: f32,
    child_share: f64,
}

/// The rules for the stems of one level.
pub struct Steering<'a> {
    level: &'a Level,
    /// `attraction_up` for each segment, or 0 if the level does not feel it.
    attraction: f32,
    /// The clones at the first joint, or 0 if that is like any other.
    base_splits: u32,
}

impl<'a> Steering<'a> {
    pub fn new(model: &'a Model, depth: usize) -> Self {
        let level = model.level(depth);
        let general = &model.general;
        let is_attracted = depth >= FIRST_ATTRACTED_LEVEL;
        let attraction = general.attraction_up / level.curve_resolution as f32;
        Self {
            level,
            attraction: if is_attracted { attraction } else { 0.0 },
            base_splits: if depth == 0 { general.base_splits } else { 0 },
        }
    }

    /// The rotation of the tip's next segment.
    #[inline]
    fn bent(&self, tip: &Tip) -> Quat {
        let level = self.level;
        let segment_count = level.curve_resolution as f32;

        let curve = if level.curve_back == 0.0 {
            level.curve
        } else if tip.next_index < level.curve_resolution.div_ceil(2) {
            2.0 * level.curve
        } else {
            2.0 * level.curve_back
        };
        let bend = curve / segment_count + tip.payback;

        // The random turn is about any axis across the stem.
        let random = tip.axis.seed.draw(Draw::Bend, tip.next_index);
        let crook = random.x * level.curve_variation.max(0.0) / segment_count;
        let angles = HalfAngles::of(Vec4::new(bend, crook, 180.0 * random.y, 0.0));
        let turn = angles.about(Vec3A::X, 0) * angles.about(angles.horizontal(2), 1);

        let rotation = renormalized(tip.rotation) * turn;
        if self.attraction == 0.0 {
            rotation
        } else {
            self.attracted(rotation)
        }
    }

    /// Turns a segment toward the vertical, or away from it.
    #[inline]
    fn attracted(&self, rotation: Quat) -> Quat {
        /// A segment that is nearer to the vertical has no axis to turn about.
        const MIN_SINE: f32 = 1e-6;

        let direction = y_axis(rotation);
        let sine = horizontal_length(direction);
        if sine < MIN_SINE {
            return rotation;
        }
        let axis = direction.cross(Vec3A::Y) / sine;
        about(axis, self.attraction * declination(direction) * sine) * rotation
    }

    /// How far a split tilts an axis whose segment has this declination. `random` is from -1 to 1.
    fn split_tilt(&self, declination: f32, random: f32) -> f32 {
        let angle = self.level.split_angle + random * self.level.split_angle_variation;
        (angle - declination).max(0.0)
    }

    /// Splits `tip`, which has just made a segment in `direction`, and puts it and then its clones on
    /// top of `waiting`, with the first clone uppermost.
    fn split(&self, mut tip: Tip, direction: Vec3A, clone_count: u32, waiting: &mut Vec<Tip>) {
        let joint = tip.next_index;
        let remaining_segments = (self.level.curve_resolution - joint) as f32;
        let is_base_split = joint == 1 && self.base_splits > 0;
        let declination = declination(direction);
        tip.child_share /= f64::from(clone_count + 1);

        // As in Arbaro, the original is not tilted, and yet pays a tilt back.
        let random = tip.axis.seed.draw(Draw::Split, joint);
        waiting.push(Tip {
            payback: tip.payback - self.split_tilt(declination, random.x) / remaining_segments,
            ..tip
        });

        for clone in (1..=clone_count).rev() {
            // Above the children's numbers, and independent of them and of other joints.
            let number = joint * (MAX_CHILDREN + 1) + clone;
            let seed = tip.axis.seed.offspring(number);
            let random = seed.draw(Draw::Placement, 0);
            let tilt = self.split_tilt(declination, random.x);
            let spread = if is_base_split {
                let even = clone * (360 / (clone_count + 1));
                even as f32 + random.y * self.level.split_angle_variation
            } else {
                let widest = 0.75 * (30.0 + (declination - 90.0).abs());
                (20.0 + widest * random.y * random.y).copysign(random.z)
            };
            waiting.push(Tip {
                axis: Axis {
                    seed,
                    number,
                    source: tip.axis_index.unwrap_or(0),
                },
                axis_index: None,
                rotation: about(Vec3A::Y, spread) * tip.rotation * about(Vec3A::X, tilt),
                payback: tip.payback - tilt / remaining_segments,
                ..tip
            });
        }
    }
}

impl Course {
    /// Replaces it with the course of the stem `axis`, whose first segment has this `rotation`.
    pub fn lay_out(
        &mut self,
        axis: Axis,
        rotation: Quat,
        steering: &Steering,
        splits: &mut ErrorDiffusion,
        meter: &mut Meter,
    ) -> Result<(), GrowthError> {
        self.steps.clear();
        self.axes.clear();
        let mut tip = Tip {
            axis,
            axis_index: None,
            rotation,
            position: Vec3A::ZERO,
            next_index: 0,
            payback: 0.0,
            child_share: 1.0,
        };
        loop {
            meter.count(1)?;
            let direction = self.advance(&mut tip, steering);

            if tip.next_index < steering.level.curve_resolution {
                let clone_count = match steering.base_splits {
                    count if count > 0 && tip.next_index == 1 => count,
                    _ => splits.round(steering.level.splits),
                };
                if clone_count == 0 {
                    continue;
                }
                steering.split(tip, direction, clone_count, &mut self.waiting);
            }

            match self.waiting.pop() {
                Some(next) => tip = next,
                None => return Ok(()),
            }
        }
    }

    /// Adds the tip's next segment, and returns its direction.
    #[inline]
    fn advance(&mut self, tip: &mut Tip, steering: &Steering) -> Vec3A {
        let axis = *tip.axis_index.get_or_insert_with(|| {
            self.axes.push(tip.axis);
            self.axes.len() as u32 - 1
        });
        if tip.next_index > 0 {
            tip.rotation = steering.bent(tip);
        }
        let direction = y_axis(tip.rotation);
        tip.position += direction;
        self.steps.push(Step {
            rotation: tip.rotation,
            direction,
            end: tip.position,
            index: tip.next_index,
            axis,
            child_share: tip.child_share,
        });
        tip.next_index += 1;
        direction
    }
}

/// A quaternion of nearly unit length, brought back to it. One step of Newton's method is enough,
/// and needs no square root.
#[inline]
fn renormalized(rotation: Quat) -> Quat {
    rotation * (1.5 - 0.5 * rotation.length_squared())
}
