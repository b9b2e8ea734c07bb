//! Space colonization (Runions, Lane and Prusinkiewicz 2007; Nuić and Mihajlović, IV).

mod attractors;
mod growth;

pub use growth::{Rules, colonize};

use crate::crown::Crown;
use crate::trim;
use spinney_sdk::data::{Plant, Volume};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{
    Context, Declaration, Node, Parameters, Port, Result, Seed, Setup, Skeleton, Table, parameters,
    portable,
};

/// How often the tree is grown, at most, to find the length of segment that gives about `branches`.
const ATTEMPTS: u32 = 4;

parameters! {
    struct Own {
        /// How many attraction points there are; without it, twice `branches`.
        points: Option<u32> => range(1, 5_000_000),
        /// The share of the points that lie just under the crown's surface, not anywhere in it.
        surface: f32 = 0 => range(0, 1),
        /// How far a point attracts, in the shortest segments.
        influence: f32 = 6 => range(1, 50),
        /// How near a branch must come to a point to use it up, in the shortest segments.
        kill: f32 = 1.2 => range(0.5, 10),
        /// How many times longer the first segments in the crown are than the last.
        first_length: f32 = 1.6 => range(1, 10),
        /// A pull on every new segment: upward, or if negative downward.
        lift: f32 = 0.15 => range(-0.9, 0.9),
    }
}

pub(crate) struct SpaceColonization(Crown, Own);

impl Setup for SpaceColonization {
    fn declare() -> Vec<Declaration> {
        Crown::declare::<Own>()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        Ok(Self(Crown::read(parameters, cx)?, Own::read(parameters)?))
    }
}

impl Node for SpaceColonization {
    const NAME: &str = "SpaceColonization";
    const HELP: &str =
        "Grows branches toward points in a crown until all are reached: the most even fill.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Self(crown, own) = self;
        let count = own
            .points
            .map_or(2 * crown.branches.max(10), |points| points as usize);
        cx.stat("automatic.points", count as f64);
        let shell = (count as f32 * own.surface) as usize;
        let mut points = crown.volume.sample(count - shell, cx.seed.named("points"));
        points.extend(under_surface(
            &crown.volume,
            shell,
            crown.spacing(count),
            cx.seed.named("surface"),
        ));

        // Measured on a ball. Other crowns and parameters may need another try.
        let mut step = crown.spacing(crown.branches) * 0.7 / portable::pow(own.kill, 0.6);
        let mut skeleton = Skeleton::default();
        for _ in 0..ATTEMPTS {
            let rules = Rules {
                lengths: [step * own.first_length, step],
                influence: step * own.influence.max(own.kill + 1.0),
                kill: step * own.kill,
                tropism: Vec3::Y * own.lift,
                limit: 4 * crown.branches + 100,
            };
            skeleton = crown.trunk(cx.seed);
            colonize(&mut skeleton, &points, &rules, cx)?;
            match skeleton.segments() as f32 / crown.branches as f32 {
                0.75..1.3 => break,
                ratio => step *= portable::pow(ratio.clamp(0.2, 5.0), 0.55),
            }
        }
        trim::smooth(&mut skeleton, &crown.volume);
        crown.output(skeleton, cx)
    }
}

/// `count` points, each within about `depth` of the surface.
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
