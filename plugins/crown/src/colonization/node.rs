//! The `SpaceColonization` node.

use super::growth::{Rules, colonize};
use crate::crown::Crown;
use crate::trim;
use spinney_sdk::data::{Plant, Volume};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{
    Context, Declaration, Node, Parameters, Port, Result, Seed, Setup, Skeleton, Table, parameters,
    portable,
};
use std::ops::Range;

/// How often the tree is grown, at most, to find the length of segment that gives about `branches`.
const ATTEMPTS: u32 = 4;
/// A tree with this many times `branches` segments is near enough for trimming to do the rest.
const CLOSE_ENOUGH: Range<f32> = 0.75..1.3;
/// The first guess at a segment's length, in spacings, is this factor over `kill` to this power.
/// Both were measured on a ball.
const FIRST_GUESS_FACTOR: f32 = 0.7;
const FIRST_GUESS_EXPONENT: f32 = 0.6;
/// After a miss, the length is multiplied by the ratio of segments to this power.
const CORRECTION_EXPONENT: f32 = 0.55;
/// A ratio beyond this, either way, says little about the right length.
const MAX_RATIO: f32 = 5.0;
/// Even the smallest tree gets attraction points for this many segments.
const MIN_BRANCHES_FOR_POINTS: usize = 10;

parameters! {
    struct Settings {
        /// How many attraction points there are; without it, twice `branches`.
        points: Option<u32> => range(1, 5_000_000),
        /// The share of the points that are placed just under the crown's surface. The rest fill
        /// its volume.
        surface: f32 = 0 => range(0, 1),
        /// How far a point attracts, in lengths of the shortest segments.
        influence: f32 = 6 => range(1, 50),
        /// How near a branch must come to a point to use it up, in lengths of the shortest
        /// segments.
        kill: f32 = 1.2 => range(0.5, 10),
        /// How many times longer the first segments in the crown are than the last.
        first_length: f32 = 1.6 => range(1, 10),
        /// A pull on every new segment: upward, or if negative downward.
        lift: f32 = 0.15 => range(-0.9, 0.9),
    }
}

pub struct SpaceColonization {
    crown: Crown,
    settings: Settings,
}

impl Setup for SpaceColonization {
    fn declare() -> Vec<Declaration> {
        Crown::declare::<Settings>()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        Ok(Self {
            crown: Crown::read(parameters, cx)?,
            settings: Settings::read(parameters)?,
        })
    }
}

impl Node for SpaceColonization {
    const NAME: &str = "SpaceColonization";
    const HELP: &str =
        "Grows branches toward points in a crown until all are reached: the most even fill.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Self { crown, settings } = self;
        let points = self.attraction_points(cx);

        // The number of segments cannot be set directly, so the length that gives it is searched
        // for.
        let mut length = crown.spacing(crown.branches) * FIRST_GUESS_FACTOR
            / portable::pow(settings.kill, FIRST_GUESS_EXPONENT);
        let mut skeleton = Skeleton::default();
        for _ in 0..ATTEMPTS {
            skeleton = crown.trunk(cx.seed);
            colonize(&mut skeleton, &points, &self.rules(length), cx)?;
            let ratio = skeleton.segments() as f32 / crown.branches as f32;
            if CLOSE_ENOUGH.contains(&ratio) {
                break;
            }
            length *= portable::pow(ratio.clamp(1.0 / MAX_RATIO, MAX_RATIO), CORRECTION_EXPONENT);
        }

        trim::smooth(&mut skeleton, &crown.volume);
        crown.output(skeleton, cx)
    }
}

impl SpaceColonization {
    fn attraction_points(&self, cx: &Context) -> Vec<Vec3> {
        let Self { crown, settings } = self;
        let count = match settings.points {
            Some(points) => points as usize,
            None => 2 * crown.branches.max(MIN_BRANCHES_FOR_POINTS),
        };
        cx.stat("automatic.points", count as f64);

        let surface_count = (count as f32 * settings.surface) as usize;
        let mut points = crown
            .volume
            .sample(count - surface_count, cx.seed.named("points"));
        points.extend(under_surface(
            &crown.volume,
            surface_count,
            crown.spacing(count),
            cx.seed.named("surface"),
        ));
        points
    }

    /// The rules for a tree whose shortest segments have this length.
    fn rules(&self, length: f32) -> Rules {
        let settings = &self.settings;
        Rules {
            lengths: [length * settings.first_length, length],
            // A point must attract from at least one segment beyond where it is used up.
            influence: length * settings.influence.max(settings.kill + 1.0),
            kill: length * settings.kill,
            tropism: Vec3::Y * settings.lift,
            // An attempt that grows this far past its aim has failed anyway.
            limit: 4 * self.crown.branches + 100,
        }
    }
}

/// `count` points, each within about `depth` of the surface. Each walks there from a random point
/// inside.
fn under_surface(volume: &Volume, count: usize, depth: f32, seed: Seed) -> Vec<Vec3> {
    let mut points = volume.sample(count, seed);
    let stride = depth.max(volume.voxel_size);
    for (index, point) in (0..).zip(&mut points) {
        let step = seed.named("way").child(index).direction() * stride;
        while volume.contains(*point + step) && *point + step != *point {
            *point += step;
        }
    }
    points
}
