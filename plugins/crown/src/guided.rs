//! The guided L-system (Nuić and Mihajlović, VI): an active branch sprouts children, and those in the crown live on.
//!
//! On its own that makes a dense ball around the trunk. So a child also needs a cell that no other has taken, which
//! sends the growth on to the ends of the crown. The cells start large and shrink, so limbs come before twigs.

use crate::crown::Crown;
use crate::trim;
use spinney_sdk::data::{Plant, Volume};
use spinney_sdk::glam::{UVec3, Vec3, Vec3A};
use spinney_sdk::{
    Context, Declaration, Node, Parameters, Port, Result, Seed, Setup, Skeleton, Table, Threads, parameters,
};
use std::collections::VecDeque;

/// How many active branches sprout at once.
const BATCH: usize = 4096;
const PASSES: u32 = 7;
/// The factor on the cells from one round to the next.
const SHRINK: f32 = 0.62;
/// Cells end at this share of the spacing, which leaves most of them free, so that few children are lost.
const FINEST: f32 = 0.65;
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
        tropism: f32 = 0.1 => range(-0.9, 0.9),
        /// A pull on every new segment, away from where the trunk enters the crown.
        outward: f32 = 0.5 => range(0, 3),
        /// Whether a child needs room of its own. Without, as in the paper, branches crowd around the trunk.
        avoid: bool = true,
    }
}

pub struct GuidedLSystem(Crown, Own);

impl Setup for GuidedLSystem {
    fn declare() -> Vec<Declaration> {
        Crown::declare::<Own>()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let mut crown = Crown::read(parameters, cx)?;
        // No branch leaves it to begin with.
        crown.prune = false;
        Ok(Self(crown, Own::read(parameters)?))
    }
}

impl Node for GuidedLSystem {
    const NAME: &str = "GuidedLSystem";
    const HELP: &str = "Sprouts random branches, and keeps those that stay in a crown: by far the fastest.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Self(crown, own) = self;
        let mut skeleton = crown.trunk(cx.seed);
        let (entry, finest) = (skeleton.segments() as u32, crown.spacing(crown.branches) * FINEST);
        skeleton.joints.reserve(crown.branches);
        let coarse = if own.avoid { ((finest / crown.spacing(60)).log(SHRINK) as i32).max(0) } else { 0 };
        for round in -coarse..ROUNDS {
            // Past the finest cells, only a crown that is hard to fill goes on.
            let cell = finest * SHRINK.powi(round.min(0)) * 0.9f32.powi(round.max(0));
            let mut room = Room::new(&crown.volume, cell);
            for joint in &skeleton.joints[entry as usize..] {
                room.take(joint.position);
            }
            let pieces = (0.5 * cell / finest).ceil() as u32;
            Round { crown, own, room, pieces, seed: cx.seed.child(round as u64) }.run(&mut skeleton, entry, cx)?;
            if skeleton.segments() >= crown.branches {
                break;
            }
        }
        trim::smooth(&mut skeleton, &crown.volume);
        crown.output(skeleton, cx)
    }
}

/// One size of cell, in which every joint of the crown starts out active.
struct Round<'a> {
    crown: &'a Crown,
    own: &'a Own,
    room: Room,
    /// How many segments a child is made of, for later ones to sprout from.
    pieces: u32,
    seed: Seed,
}

impl Round<'_> {
    /// Sprouts until no joint from `entry` on is active, or there are enough segments.
    fn run(&mut self, skeleton: &mut Skeleton, entry: u32, cx: &Context) -> Result<()> {
        // In several passes, so that a round that is cut short has been fair to the whole crown.
        let joints = skeleton.joints.len() as u32;
        let mut active: VecDeque<u32> =
            (0..PASSES).flat_map(|pass| (entry + pass..joints).step_by(PASSES as usize)).collect();
        while !active.is_empty() {
            let batch: Vec<u32> = match self.own.order.as_str() {
                "newest" => active.pop_back().into_iter().collect(),
                "random" => {
                    let (seed, count) =
                        (self.seed.child(!(skeleton.segments() as u64)), active.len().div_ceil(4).min(BATCH));
                    let pick = |turn: usize| {
                        active.swap_remove_back(seed.child(turn as u64).below(active.len() as u32) as usize)
                    };
                    (0..count).filter_map(pick).collect()
                }
                _ => active.drain(..active.len().min(BATCH)).collect(),
            };
            let offers = cx.map(batch.chunks(BATCH / 16), |parents| Ok(self.children(parents, skeleton)))?;
            for &(parent, end) in offers.iter().flatten() {
                if skeleton.segments() + self.pieces as usize > self.crown.branches {
                    return Ok(());
                } else if !self.own.avoid || self.room.take(end) {
                    let (start, pieces) = (skeleton.position(parent), self.pieces as f32);
                    let piece = |parent: u32, piece: u32| skeleton.grow(parent, start.lerp(end, piece as f32 / pieces));
                    let last = (1..self.pieces).fold(parent, piece);
                    active.push_back(skeleton.grow(last, end));
                }
            }
        }
        Ok(())
    }

    /// The ends of the children of `parents` that stay in the crown, each with its parent.
    fn children(&self, parents: &[u32], skeleton: &Skeleton) -> Vec<(u32, Vec3)> {
        let Self { crown, own, room, pieces, .. } = self;
        let (extra, opening) = (own.children - 1.0, 1.0 - own.spread.to_radians().cos());
        let (exponential, uniform) = (own.child_count == "exponential", own.child_count == "uniform");
        let (peaked, rim, scale) =
            (own.direction == "peaked", own.direction == "rim", (1.0 + 1.0 / extra).ln().recip());
        // Each step is a loop of its own with little to guess, which lets the processor overlap its turns.
        let mut buds = Vec::with_capacity(3 * parents.len());
        for &parent in parents {
            let (joint, seed) = (skeleton.joints[parent as usize], self.seed.child(parent.into()));
            let (start, before) = (Vec3A::from(joint.position), Vec3A::from(skeleton.position(joint.parent)));
            let pull = Vec3A::Y * own.tropism + unit(start - Vec3A::from(crown.entry)) * own.outward;
            let count = match seed.unit() {
                // Equation 7, on top of the one child that carries the branch on.
                draw if exponential => 1.0 - (1.0 - draw).ln() * scale,
                draw if uniform => 1.0 + 2.0 * extra * draw + seed.in_cube().x.abs(),
                draw => own.children + draw,
            };
            let heading = unit(unit(start - before) + pull + Vec3A::Y * 1e-6);
            buds.extend((0..count as u64).map(|child| (parent, start, heading, seed.child(child))));
        }
        let end = |&(parent, start, heading, seed): &(u32, Vec3A, Vec3A, Seed)| {
            let (draw, aside) = (Vec3A::from(seed.in_cube()), if rim { 1.0 } else { seed.child(0).unit() });
            let cosine = 1.0 - opening * if peaked { aside * aside } else { aside };
            let side = heading.cross(draw);
            let side = side * ((1.0 - cosine * cosine).abs() / (side.length_squared() + 1e-12)).sqrt();
            (parent, Vec3::from(start + (heading * cosine + side) * room.cell * (1.4 + 0.3 * draw.x)))
        };
        let mut ends: Vec<(u32, Vec3)> = buds.iter().map(end).collect();
        let mut seeds = buds.iter().map(|bud| bud.3);
        ends.retain_mut(|(parent, end)| {
            let (start, seed) = (|| skeleton.position(*parent), seeds.next().unwrap_or_default());
            let inside = |end: Vec3| {
                let on_the_way = |piece: u32| start().lerp(end, piece as f32 / *pieces as f32);
                crown.volume.contains(end) && (1..*pieces).all(|piece| crown.volume.contains(on_the_way(piece)))
            };
            // One that meets the surface tries any other way, which leads growth around bends.
            inside(*end)
                || own.avoid && {
                    *end = start() + Vec3::from(unit(seed.child(1).in_cube().into())) * room.cell;
                    inside(*end)
                }
        });
        ends
    }
}

/// `vector` at length 1, or 0.
#[inline]
fn unit(vector: Vec3A) -> Vec3A {
    vector / (vector.length() + 1e-20)
}

/// Cells over a crown, each free or taken.
struct Room {
    origin: Vec3,
    cell: f32,
    counts: UVec3,
    taken: Vec<u64>,
}

impl Room {
    fn new(volume: &Volume, cell: f32) -> Self {
        let cell = cell.max(volume.size().max_element() / 800.0);
        let counts = (volume.size() / cell).as_uvec3() + 1;
        Self { origin: volume.origin, cell, counts, taken: vec![0; counts.element_product().div_ceil(64) as usize] }
    }

    /// Takes the cell of a point, and returns whether it was free.
    #[inline]
    fn take(&mut self, point: Vec3) -> bool {
        let at = (Vec3A::from(point - self.origin) / self.cell).as_uvec3().min(self.counts - 1);
        let index = (at.z * self.counts.y + at.y) * self.counts.x + at.x;
        let (word, bit) = (&mut self.taken[index as usize / 64], 1 << (index % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }
}
