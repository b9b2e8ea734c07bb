//! Sprouting with one size of cell. Children are offered in parallel, and take their cells in turn.

use super::room::Room;
use super::{DRAWS, GuidedLSystem};
use spinney_sdk::glam::{Mat3A, Vec3A};
use spinney_sdk::{Context, Result, Seed, Skeleton, Threads};
use std::collections::VecDeque;

/// How many active branches sprout at once, and in one task.
const BATCH: usize = 8192;
const TASK: usize = 512;
const PASSES: u32 = 7;
/// How many joints in a row belong to one pass: a line of the processor's cache.
const RUN: u32 = 4;
/// How many cells a child leads away from the trunk, at least.
const ONWARD: f32 = 0.35;

/// One size of cell, in which every joint of the crown starts out active.
pub struct Round<'a> {
    pub node: &'a GuidedLSystem,
    pub room: Room,
    /// How many segments a child is made of, for later ones to sprout from.
    pub pieces: u32,
    pub seed: Seed,
}

/// A joint that is about to sprout.
struct Bud {
    joint: u32,
    start: Vec3A,
    /// Two directions across its heading, and that.
    axes: Mat3A,
    /// The way from the trunk.
    away: Vec3A,
}

/// A child that may live.
#[derive(Clone, Copy)]
struct Offer {
    end: Vec3A,
    /// The index of its bud, and later that of its parent.
    from: u32,
    cell: u32,
}

impl Round<'_> {
    /// Sprouts until no joint from `entry` on is active, or there are enough segments.
    pub fn run(&mut self, skeleton: &mut Skeleton, entry: u32, cx: &Context) -> Result<()> {
        let GuidedLSystem { crown, own, .. } = self.node;
        // In several passes, so that a round that is cut short has been fair to the whole crown.
        let joints = skeleton.joints.len() as u32;
        let runs = (0..PASSES).flat_map(|pass| (entry + pass * RUN..joints).step_by((PASSES * RUN) as usize));
        let mut active: VecDeque<u32> = runs.flat_map(|first| first..joints.min(first + RUN)).collect();
        while !active.is_empty() {
            let batch: Vec<u32> = match own.order.as_str() {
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
            let offers = cx.map(batch.chunks(TASK), |parents| Ok(self.children(parents, skeleton)))?;
            for &Offer { end, from, cell, .. } in offers.iter().flatten() {
                if skeleton.segments() + self.pieces as usize > crown.branches {
                    return Ok(());
                } else if self.room.take(cell) || !own.avoid {
                    let (start, pieces) = (skeleton.position(from), self.pieces as f32);
                    let piece =
                        |parent: u32, piece: u32| skeleton.grow(parent, start.lerp(end.into(), piece as f32 / pieces));
                    let last = (1..self.pieces).fold(from, piece);
                    active.push_back(skeleton.grow(last, end.into()));
                }
            }
        }
        Ok(())
    }

    /// `ends` are those of the joint's segment.
    fn bud(&self, joint: u32, [before, start]: [Vec3A; 2]) -> Bud {
        let GuidedLSystem { own, field, .. } = self.node;
        let away = -field.roughly(start);
        let heading = (unit(start - before) + away * own.outward + Vec3A::Y * own.lift).normalize_or(Vec3A::Y);
        let (x, y) = heading.any_orthonormal_pair();
        Bud { joint, start, axes: Mat3A::from_cols(x, y, heading), away }
    }

    /// The children of `parents` that stay in the crown, and whose cells are free so far.
    ///
    /// Each step is a loop of its own with little to guess, which lets the processor overlap its turns.
    fn children(&self, parents: &[u32], skeleton: &Skeleton) -> Vec<Offer> {
        let (GuidedLSystem { crown, own, broods, ways, .. }, room) = (self.node, &self.room);
        let ends = |&joint: &u32| {
            [skeleton.joints[joint as usize].parent, joint].map(|end| Vec3A::from(skeleton.position(end)))
        };
        let ends: Vec<[Vec3A; 2]> = parents.iter().map(ends).collect();
        let buds: Vec<Bud> = parents.iter().zip(ends).map(|(&joint, ends)| self.bud(joint, ends)).collect();
        let (onward, mut offers) = (if own.avoid { ONWARD } else { f32::MIN }, Vec::with_capacity(3 * buds.len()));
        for (from, &Bud { joint, start, axes, away }) in (0..).zip(&buds) {
            let seed = self.seed.child(joint.into());
            for child in 0..broods[seed.below(DRAWS as u32) as usize] {
                let way = axes * ways[seed.child(child.into()).below(DRAWS as u32) as usize];
                let end = start + (way + away * (onward - way.dot_into_vec(away)).max(Vec3A::ZERO)) * room.cell;
                offers.push(Offer { end, from, cell: room.cell_of(end) });
            }
        }
        let free: Vec<bool> = offers.iter().map(|offer| room.is_free(offer.cell) | !own.avoid).collect();
        let mut kept = 0;
        for (index, free) in free.into_iter().enumerate() {
            offers[kept] = offers[index];
            kept += usize::from(free);
        }
        offers.truncate(kept);
        offers.retain_mut(|offer| {
            let Bud { joint, start, away, .. } = buds[offer.from as usize];
            let inside = |end: Vec3A| {
                let on_the_way = |piece: u32| start.lerp(end, piece as f32 / self.pieces as f32).into();
                crown.volume.contains(end.into())
                    && (1..self.pieces).map(on_the_way).all(|point| crown.volume.contains(point))
            };
            offer.from = joint;
            // One that meets the surface tries another way onward, which leads growth along thin parts.
            inside(offer.end)
                || own.avoid && {
                    offer.end = start
                        + unit(away + Vec3A::from(self.seed.child(offer.cell.into()).child(1).in_cube())) * room.cell;
                    offer.cell = room.cell_of(offer.end);
                    inside(offer.end)
                }
        });
        offers
    }
}

/// `vector` at length 1, or 0.
#[inline]
fn unit(vector: Vec3A) -> Vec3A {
    vector / (vector.length() + 1e-20)
}
