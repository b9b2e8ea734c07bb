//! The guided L-system (Nuić and Mihajlović, VI): an active branch sprouts children, and those in the crown live on.
//!
//! On its own that makes a dense ball around the trunk. So a child also needs a cell that no other has taken, which
//! sends the growth on to the ends of the crown. The cells start large and shrink, so limbs come before twigs. A child
//! also leads away from the trunk, by the way through the crown, so that no limb doubles back.

mod bridge;
mod room;
mod round;

use crate::crown::Crown;
use crate::field::Field;
use crate::trim;
use room::Room;
use round::Round;
use spinney_sdk::data::Plant;
use spinney_sdk::glam::{Vec3, Vec3A};
use spinney_sdk::portable::{ln, on_circle, pow};
use spinney_sdk::{
    Context, Declaration, Node, Parameters, Port, Result, Seed, Setup, Table, Threads, parameters,
};
use std::f32::consts::TAU;

/// Enough to tell limbs the way around a bend.
const FIELD_CELLS: f32 = 14.0;
/// How many equally likely numbers of children, and ways for a child, stand for their distributions.
const DRAWS: usize = 1024;
const PROBES: usize = 300;
/// The factor on the cells from one round to the next.
const SHRINK: f32 = 0.62;
/// Cells end at this share of the spacing, which leaves most of them free, so that few children are lost.
const FINEST: f32 = 0.74;
/// With fewer segments than this, every joint sprouts this many times in a round.
const FEW: usize = 600;
const TRIES: usize = 4;
/// After this many rounds, what is still missing is made by halving segments.
const ROUNDS: i32 = 30;

parameters! {
    struct Own {
        /// How many children a branch has, on average.
        children: f32 = 2.2 => range(1, 8),
        /// How that number varies.
        child_count: String = exponential => choices(&["exponential", "uniform", "fixed"]),
        /// The greatest angle between a child and its parent.
        spread: f32 = 55 => range(1, 180).unit("°"),
        /// Where a child points within that angle: most often straight on, anywhere, or on its rim.
        direction: String = peaked => choices(&["peaked", "uniform", "rim"]),
        /// Which active branch sprouts next.
        order: String = oldest => choices(&["oldest", "newest", "random"]),
        /// A pull on every new segment: upward, or if negative downward.
        lift: f32 = 0.1 => range(-0.9, 0.9),
        /// A pull on every new segment, away from the trunk.
        outward: f32 = 0.5 => range(0, 3),
        /// Whether a child needs room of its own, and must not turn back. Without, as in the paper, branches crowd around
        /// the trunk.
        avoid: bool = true,
    }
}

impl Own {
    /// The number of children that a share `draw` of the branches do not reach.
    fn brood(&self, draw: f32) -> u8 {
        let extra = self.children - 1.0;
        (match self.child_count.as_str() {
            // Equation 7, on top of the one child that carries the branch on.
            "exponential" => 1.0 - ln(1.0 - draw) / ln(1.0 + 1.0 / extra),
            // The second term rounds up as often as the fraction asks.
            "uniform" => 1.0 + 2.0 * extra * draw + (draw * 32.0).fract(),
            _ => self.children + draw,
        }) as u8
    }

    /// A child that `seed` draws, in cells, where its parent heads along +Z.
    fn way(&self, seed: Seed) -> Vec3A {
        let aside = match self.direction.as_str() {
            "peaked" => seed.unit().powi(2),
            "rim" => 1.0,
            _ => seed.unit(),
        };
        let cosine = 1.0 - (1.0 - on_circle(self.spread.to_radians()).x) * aside;
        let side = on_circle(TAU * seed.child(0).unit()) * (1.0 - cosine * cosine).abs().sqrt();
        Vec3A::from(side.extend(cosine)) * (1.1 + 0.6 * seed.child(1).unit())
    }
}

pub struct GuidedLSystem {
    crown: Crown,
    own: Own,
    field: Field,
    broods: [u8; DRAWS],
    ways: [Vec3A; DRAWS],
    /// Points all over the crown that growth must come near, in the order of their ways to the trunk.
    probes: Vec<Vec3>,
}

impl Setup for GuidedLSystem {
    fn declare() -> Vec<Declaration> {
        Crown::declare::<Own>()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let mut crown = Crown::read(parameters, cx)?;
        // No branch ends outside it to begin with.
        crown.prune = false;
        let (own, field) = (Own::read(parameters)?, || {
            Ok(Field::new(&crown.volume, crown.entry, FIELD_CELLS, 0.0))
        });
        let (field, mut probes) = cx.join(field, || Ok(crown.volume.sample(PROBES, Seed(0))))?;
        let broods = std::array::from_fn(|index| own.brood((index as f32 + 0.5) / DRAWS as f32));
        let ways = std::array::from_fn(|index| own.way(Seed(0).child(index as u64)));
        probes.sort_by_cached_key(|&probe| field.at(probe).1.to_bits());
        Ok(Self {
            crown,
            own,
            field,
            broods,
            ways,
            probes,
        })
    }
}

impl Node for GuidedLSystem {
    const NAME: &str = "GuidedLSystem";
    const HELP: &str =
        "Sprouts random branches, and keeps those that stay in a crown: by far the fastest.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Self { crown, own, .. } = self;
        let mut skeleton = crown.trunk(cx.seed);
        let (entry, finest) = (
            skeleton.segments() as u32,
            crown.spacing(crown.branches) * FINEST,
        );
        skeleton.joints.reserve(crown.branches);
        let coarse = if own.avoid {
            ((ln(finest / crown.spacing(60)) / ln(SHRINK)) as i32).max(0)
        } else {
            0
        };
        for round in -coarse..ROUNDS {
            // Past the finest cells, only a crown that is hard to fill goes on.
            let cell = finest * pow(if round < 0 { SHRINK } else { 0.9 }, round as f32);
            let mut room = Room::new(&crown.volume, cell);
            for joint in &skeleton.joints[entry as usize..] {
                room.take(room.cell_of(joint.position.into()));
            }
            let pieces = (0.5 * cell / finest).ceil() as u32;
            let mut sprouting = Round {
                node: self,
                room,
                pieces,
                seed: cx.seed.child(round as u64),
            };
            // While limbs are few, chance may leave a whole side bare.
            for _ in 0..if own.avoid && skeleton.segments() < FEW {
                TRIES
            } else {
                1
            } {
                sprouting.run(&mut skeleton, entry, cx)?;
                sprouting.seed = sprouting.seed.named("again");
            }
            for &probe in self.probes.iter().filter(|_| own.avoid && round < 0) {
                let first = skeleton.joints.len() as u32;
                if sprouting.room.is_bare(probe.into())
                    && sprouting.bridge(probe, &mut skeleton, entry)
                {
                    sprouting.run(&mut skeleton, first, cx)?;
                }
            }
            if skeleton.segments() >= crown.branches {
                break;
            }
        }
        trim::smooth(&mut skeleton, &crown.volume);
        crown.output(skeleton, cx)
    }
}
