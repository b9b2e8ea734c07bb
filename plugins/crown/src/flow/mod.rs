//! Particle flow (Rodkaew et al. 2003; Nuić and Mihajlović, V).

mod forces;
mod simulation;

use crate::crown::Crown;
use crate::field::Field;
use crate::trim;
use simulation::Flow;
use spinney_sdk::data::Plant;
use spinney_sdk::{Context, Declaration, Node, Parameters, Port, Result, Setup, Table, parameters};

/// About how many segments a particle's trail has.
const TRAIL: f32 = 2.5;
const FIELD_CELLS: f32 = 32.0;

parameters! {
    struct Own {
        /// How many particles there are, each the tip of a twig; without it, two fifths of `branches`.
        particles: Option<u32> => range(1, 5_000_000),
        /// How hard particles pull each other, against the pull toward the root. More gives wider forks.
        attraction: f32 = 1 => range(0, 5),
        /// How far the lightest attract, in mean distances between particles. Heavier ones reach farther.
        reach: f32 = 1.7 => range(1, 20),
        /// How near the lightest must come to merge, in the same unit.
        merge: f32 = 0.45 => range(0.1, 1),
        /// How strongly the flow gathers into a stem up the middle, as in a conifer.
        leader: f32 = 0 => range(0, 1),
        /// How the attraction is summed. Both give the same forces; `exact` tries every pair.
        forces: String = grid => choices(&["grid", "exact"]),
    }
}

pub(crate) struct ParticleFlow(Crown, Own, Field);

impl Setup for ParticleFlow {
    fn declare() -> Vec<Declaration> {
        Crown::declare::<Own>()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let (crown, own) = (Crown::read(parameters, cx)?, Own::read(parameters)?);
        let field = Field::new(&crown.volume, crown.entry, FIELD_CELLS, own.leader);
        Ok(Self(crown, own, field))
    }
}

impl Node for ParticleFlow {
    const NAME: &str = "ParticleFlow";
    const HELP: &str =
        "Lets particles flow from the crown to the root, merging as they go: long, sweeping limbs.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Self(crown, own, field) = self;
        let count = own.particles.map_or(
            (crown.branches as f32 / TRAIL).ceil() as usize,
            |particles| particles as usize,
        );
        cx.stat("automatic.particles", count as f64);
        let Own {
            attraction,
            reach,
            merge,
            ..
        } = *own;
        let (volume, spacing) = (&crown.volume, crown.spacing(count));
        let flow = Flow {
            volume,
            field,
            spacing,
            attraction,
            reach,
            merge,
            exact: own.forces == "exact",
        };
        let mut skeleton = crown.trunk(cx.seed);
        flow.run(
            &volume.sample(count, cx.seed.named("particles")),
            &mut skeleton,
            cx,
        )?;
        trim::smooth(&mut skeleton, volume);
        crown.output(skeleton, cx)
    }
}
