//! The `Bend` node.
//!
//! A beam's curvature is its bending strain over its radius. A tree grows so that its own loads
//! strain all its wood about alike (the hypothesis of uniform stress), so no sum of loads is needed:
//! at an angle φ to the force, wood turns toward it by `compliance(radius) · sin φ` a metre.
//!
//! That has the exact solution that tan(φ/2) falls exponentially along the wood. So no step can
//! overshoot, and long segments bend as far as many short ones.

use crate::anchor;
use crate::node::{Modifier, OUTPUTS};
use crate::parallel::map_rows;
use spinney_sdk::data::{Frame, Leaf, Plant, Segment, WithExtras};
use spinney_sdk::glam::{Quat, Vec2, Vec3, Vec3A, Vec3Swizzles};
use spinney_sdk::modify::{LimbNames, Taper};
use spinney_sdk::{Context, Node, Port, Result, Threads, parameters};

/// The strain that a force of 1 gives a usual trunk. It then turns by about 1° in 3.5 of its radii.
const STRAIN: f32 = 0.005;
/// A usual trunk's radius, as a share of the plant's reach from the origin.
const USUAL_RADIUS: f32 = 1.0 / 60.0;
/// Wood that is thinner than this share of a usual trunk yields no more than that does.
const MIN_RADIUS_SHARE: f32 = 0.01;
/// Beyond this total yield, wood points along the force as exactly as an `f32` can say.
const MAX_YIELD: f32 = 1e3;

parameters! {
    /// What bends a plant.
    #[derive(Clone, Debug)]
    pub struct BendSettings {
        /// The direction and the strength. `(1, 0, 0)` is a strong wind toward +X, and `(0, -1, 0)`
        /// is the weight of heavy snow.
        pub force: Vec3 = (1, 0, 0) => range(-1000, 1000),
        /// How much the thickest wood resists. With 0 the trunk bends as its slenderness allows,
        /// and with 1 it stands still while the limbs and twigs bend.
        pub trunk_stiffness: f32 = 0 => range(0, 1),
    }
}

pub type Bend = Modifier<BendSettings>;

impl Node for Bend {
    const NAME: &str = "Bend";
    const HELP: &str = "Bends a plant for good, as a prevailing wind or a weight does. Thin wood yields more than thick.";
    const OUTPUTS: &[Port] = OUTPUTS;

    fn run(&self, cx: &Context) -> Result<()> {
        let mut plant = self.plant.clone();
        bend(&mut plant, &self.settings, cx)?;
        cx.output(0, &plant);
        Ok(())
    }
}

/// How a segment has been turned.
#[derive(Clone, Copy)]
struct Turns {
    /// As a whole.
    chord: Quat,
    /// At its start and at its end, which its children inherit.
    ends: [Quat; 2],
}

impl Turns {
    const NONE: Self = Self {
        chord: Quat::IDENTITY,
        ends: [Quat::IDENTITY; 2],
    };
}

/// Bends the wood of `plant` toward the force. Every segment keeps its length.
pub fn bend(
    plant: &mut WithExtras<Plant>,
    settings: &BendSettings,
    threads: &impl Threads,
) -> Result<()> {
    // Bending changes which child is the straightest, so the limbs are named first.
    let (names, bent) = threads.join(
        || Ok(LimbNames::of(&plant.segments, &plant.extras.segments)),
        || Ok(Beam::new(plant, settings).map(|beam| bend_wood(plant, &beam))),
    )?;
    names.store(&mut plant.extras.segments);
    let Some(BentWood { segments, turns }) = bent else {
        return Ok(());
    };

    let leaves = map_rows(&plant.leaves, threads, |_, leaf| {
        let Some(parent) = leaf.parent_index() else {
            return *leaf;
        };
        let turn = turns[parent].chord;
        let offset = turn * (leaf.frame.position - plant.segments[parent].start);
        let position = segments[parent].start + offset;
        let frame = Frame::new(turn * leaf.frame.quat(), position, leaf.frame.scale);
        Leaf { frame, ..*leaf }
    })?;
    plant.segments = segments.into();
    plant.leaves = leaves.into();
    Ok(())
}

/// A plant's segments after they are bent, and how each has been turned.
struct BentWood {
    segments: Vec<Segment>,
    turns: Vec<Turns>,
}

fn bend_wood(plant: &WithExtras<Plant>, beam: &Beam) -> BentWood {
    let is_anchored = anchor::anchored(plant);
    let taper = Taper::of(plant);

    let old = &*plant.segments;
    let mut segments = old.to_vec();
    let mut turns: Vec<Turns> = Vec::with_capacity(old.len());
    for (row, segment) in old.iter().enumerate() {
        if is_anchored[row] {
            turns.push(Turns::NONE);
            continue;
        }
        let (start, inherited) = match segment.parent_index() {
            // Most children start at their parent's end, which needs no reckoning.
            Some(parent) if segment.start == old[parent].end => {
                (segments[parent].end, turns[parent].ends[1])
            }
            Some(parent) => {
                let [at_start, at_end] = turns[parent].ends;
                let share = old[parent].share_before(segment);
                let offset = turns[parent].chord * (segment.start - old[parent].end);
                (segments[parent].end + offset, at_start.lerp(at_end, share))
            }
            None => (segment.start, Quat::IDENTITY),
        };

        let radii = [
            segment.radius,
            taper.radius(row, 0.5),
            taper.end_radius(row),
        ];
        let chord = segment.end - segment.start;
        let mut turn = beam.turns(chord, radii, inherited);
        // Wood rests on the ground, unless it was lower to begin with.
        let floor = radii[2].min(segment.end.y);
        if let Some(lift) = lift_onto(floor - start.y, turn.chord * chord) {
            turn.chord = (lift * turn.chord).normalize();
            turn.ends[1] = turn.chord;
        }

        segments[row].start = start;
        segments[row].end = start + turn.chord * chord;
        turns.push(turn);
    }
    BentWood { segments, turns }
}

/// How the wood of one plant yields to the force.
struct Beam {
    /// The force's direction.
    direction: Vec3A,
    /// The compliance of a usual trunk, in radians a metre.
    usual_compliance: f32,
    usual_radius: f32,
    /// `trunk_stiffness` over the radius of the thickest wood.
    stiffness_per_radius: f32,
}

impl Beam {
    /// There is none if there is no force, or no wood to bend.
    fn new(plant: &Plant, settings: &BendSettings) -> Option<Self> {
        let direction = settings.force.try_normalize()?;
        let greatest = |of: fn(&Segment) -> f32| plant.segments.iter().map(of).fold(0.0, f32::max);
        let usual_radius = USUAL_RADIUS * greatest(|segment| segment.end.length_squared()).sqrt();
        let thickest = greatest(|segment| segment.radius).max(MIN_RADIUS_SHARE * usual_radius);
        (usual_radius > 0.0).then(|| Self {
            direction: direction.into(),
            usual_compliance: STRAIN * settings.force.length() / usual_radius,
            usual_radius,
            stiffness_per_radius: settings.trunk_stiffness / thickest,
        })
    }

    /// The turns of a segment with this `chord`, and these `radii` at its start, middle and end.
    #[inline]
    fn turns(&self, chord: Vec3, radii: [f32; 3], inherited: Quat) -> Turns {
        let radii = Vec3A::from(radii);
        let thinness =
            self.usual_radius / radii.max(Vec3A::splat(MIN_RADIUS_SHARE * self.usual_radius));
        let freedom = (1.0 - radii * self.stiffness_per_radius).max(Vec3A::ZERO);
        let compliances = self.usual_compliance * thinness * freedom;

        // Simpson's rule. Yield near the start turns all of the chord, and near the end none of it.
        let length = chord.length();
        let chord_yield = length * compliances.dot(Vec3A::new(1.0, 2.0, 0.0) / 6.0);
        let end_yield = length * compliances.dot(Vec3A::new(1.0, 4.0, 1.0) / 6.0);

        let heading = inherited * Vec3A::from(chord / length.max(f32::MIN_POSITIVE));
        let turned = |total_yield: f32| (self.turn(heading, total_yield) * inherited).normalize();
        Turns {
            chord: turned(chord_yield),
            ends: [inherited, turned(end_yield)],
        }
    }

    /// The rotation, not yet normalised, that divides tan(φ/2) of `heading` by e^`total_yield`.
    #[inline]
    fn turn(&self, heading: Vec3A, total_yield: f32) -> Quat {
        // The exponential's series is near enough, and quicker than the function.
        let x = total_yield.min(MAX_YIELD);
        let growth = 1.0 + x * (1.0 + x * (0.5 + x / 6.0));
        let cosine = heading.dot(self.direction).clamp(-1.0, 1.0);
        let axis = heading.cross(self.direction) * (growth - 1.0);
        Quat::from_vec4(axis.extend((1.0 + cosine) * growth + (1.0 - cosine)))
    }
}

/// The rotation that raises `chord` until it climbs by `least_rise`, if it climbs less.
#[inline]
fn lift_onto(least_rise: f32, chord: Vec3) -> Option<Quat> {
    if chord.y >= least_rise {
        return None;
    }
    let heading = chord.try_normalize()?;
    let sine = (least_rise / chord.length()).min(1.0);
    let level = heading.xz().normalize_or(Vec2::X) * (1.0 - sine * sine).max(0.0).sqrt();
    let lifted = Vec3::new(level.x, sine, level.y).normalize();
    Some(Quat::from_rotation_arc(heading, lifted))
}
