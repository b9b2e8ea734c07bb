//! The `ParticleFlow` node.

use super::forces::Summation;
use super::simulation::Flow;
use crate::crown::Crown;
use crate::field::DistanceField;
use crate::trim;
use spinney_sdk::data::Plant;
use spinney_sdk::{Context, Declaration, Node, Parameters, Port, Result, Setup, Table, parameters};

/// About how many segments a particle's trail has.
const SEGMENTS_PER_TRAIL: f32 = 2.5;
/// The resolution of the field that leads particles to the trunk, along the crown's longest side.
const FIELD_CELLS: f32 = 32.0;

parameters! {
    struct Settings {
        /// How many particles there are, each the tip of a twig; without it, two fifths of
        /// `branches`.
        particles: Option<u32> => range(1, 5_000_000),
        /// How hard particles pull each other, against the pull toward the root. More gives wider
        /// forks.
        attraction: f32 = 1 => range(0, 5),
        /// How far a new particle attracts others, in mean distances between particles. Merged ones
        /// reach farther.
        reach: f32 = 1.7 => range(1, 20),
        /// How near two new particles must come to merge, in mean distances between particles.
        merge: f32 = 0.45 => range(0.1, 1),
        /// How strongly the flow gathers into a stem up the middle, as in a conifer.
        leader: f32 = 0 => range(0, 1),
        /// How the attraction is summed. Both give the same forces; `exact` tries every pair.
        forces: String = grid => choices(&["grid", "exact"]),
    }
}

pub struct ParticleFlow {
    crown: Crown,
    settings: Settings,
    field: DistanceField,
}

impl Setup for ParticleFlow {
    fn declare() -> Vec<Declaration> {
        Crown::declare::<Settings>()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let crown = Crown::read(parameters, cx)?;
        let settings = Settings::read(parameters)?;
        let field = DistanceField::new(&crown.volume, crown.entry, FIELD_CELLS, settings.leader);
        Ok(Self {
            crown,
            settings,
            field,
        })
    }
}

impl Node for ParticleFlow {
    const NAME: &str = "ParticleFlow";
    const HELP: &str =
        "Lets particles flow from the crown to the root, merging as they go: long, sweeping limbs.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Self {
            crown,
            settings,
            field,
        } = self;
        let count = match settings.particles {
            Some(particles) => particles as usize,
            None => (crown.branches as f32 / SEGMENTS_PER_TRAIL).ceil() as usize,
        };
        cx.stat("automatic.particles", count as f64);

        let flow = Flow {
            volume: &crown.volume,
            field,
            spacing: crown.spacing(count),
            attraction: settings.attraction,
            reach: settings.reach,
            merge_distance: settings.merge,
            summation: match settings.forces.as_str() {
                "exact" => Summation::Exact,
                _ => Summation::Grid,
            },
        };
        let starts = crown.volume.sample(count, cx.seed.named("particles"));
        let mut skeleton = crown.trunk(cx.seed);
        flow.run(&starts, &mut skeleton, cx)?;

        trim::smooth(&mut skeleton, &crown.volume);
        crown.output(skeleton, cx)
    }
}
