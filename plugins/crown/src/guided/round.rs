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
#[derive(Clone, Copy)]
struct Bud {
    joint: u32,
    start: Vec3A,
    heading: Vec3A,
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
    /// Sprouts until no joint from `first` on is active, or there are enough segments.
    pub fn run(&mut self, skeleton: &mut Skeleton, first: u32, cx: &Context) -> Result<()> {
        let GuidedLSystem { crown, own, .. } = self.node;
        // In several passes, so that a round that is cut short has been fair to the whole crown.
        let joints = skeleton.joints.len() as u32;
        let runs = (0..PASSES)
            .flat_map(|pass| (first + pass * RUN..joints).step_by((PASSES * RUN) as usize));
        let mut active: VecDeque<u32> = runs
            .flat_map(|start| start..joints.min(start + RUN))
            .collect();
        while !active.is_empty() {
            let batch: Vec<u32> = match own.order.as_str() {
                "newest" => active.pop_back().into_iter().collect(),
                "random" => {
                    let (seed, count) = (
                        self.seed.child(!(skeleton.segments() as u64)),
                        active.len().div_ceil(4).min(BATCH),
                    );
                    let pick = |turn: usize| {
                        active.swap_remove_back(
                            seed.child(turn as u64).below(active.len() as u32) as usize
                        )
                    };
                    (0..count).filter_map(pick).collect()
                }
                _ => active.drain(..active.len().min(BATCH)).collect(),
            };
            let offers = cx.map(batch.chunks(TASK), |parents| {
                Ok(self.children(parents, skeleton))
            })?;
            for &Offer {
                end, from, cell, ..
            } in offers.iter().flatten()
            {
                if skeleton.segments() + self.pieces as usize > crown.branches {
                    return Ok(());
                } else if self.room.take(cell) || !own.avoid {
                    let (start, pieces) = (skeleton.position(from), self.pieces as f32);
                    let piece = |parent: u32, piece: u32| {
                        skeleton.grow(parent, start.lerp(end.into(), piece as f32 / pieces))
                    };
                    let last = (1..self.pieces).fold(from, piece);
                    active.push_back(skeleton.grow(last, end.into()));
                }
            }
        }
        Ok(())
    }

    /// The buds of `parents`.
    ///
    /// Here and below each step is a short loop with little to guess, which lets the processor overlap its turns.
    fn buds(&self, parents: &[u32], skeleton: &Skeleton) -> Vec<Bud> {
        let GuidedLSystem { own, field, .. } = self.node;
        let bud = |&joint: &u32| {
            let [before, start] = [skeleton.joints[joint as usize].parent, joint]
                .map(|end| Vec3A::from(skeleton.position(end)));
            Bud {
                joint,
                start,
                heading: start - before,
                away: Vec3A::ZERO,
            }
        };
        let mut buds: Vec<Bud> = parents.iter().map(bud).collect();
        buds.iter_mut()
            .for_each(|bud| bud.away = -field.roughly(bud.start));
        buds.iter_mut().for_each(|bud| {
            bud.heading = unit(bud.heading) + bud.away * own.outward + Vec3A::Y * own.lift
        });
        buds.iter_mut()
            .for_each(|bud| bud.heading = bud.heading.normalize_or(Vec3A::Y));
        buds
    }

    /// Every child of `buds`.
    fn sprout(&self, buds: &[Bud]) -> Vec<Offer> {
        let GuidedLSystem {
            own, broods, ways, ..
        } = self.node;
        let mut drawn = Vec::with_capacity(3 * buds.len());
        for (from, bud) in (0..).zip(buds) {
            let seed = self.seed.child(bud.joint.into());
            let children = 0..broods[seed.below(DRAWS as u32) as usize];
            drawn
                .extend(children.map(|child| (from, seed.child(child.into()).below(DRAWS as u32))));
        }
        let axes = |bud: &Bud| {
            let (x, y) = bud.heading.any_orthonormal_pair();
            Mat3A::from_cols(x, y, bud.heading)
        };
        let (axes, onward): (Vec<Mat3A>, _) = (
            buds.iter().map(axes).collect(),
            if own.avoid { ONWARD } else { f32::MIN },
        );
        let offer = |&(from, way): &(u32, u32)| {
            let (Bud { start, away, .. }, way) = (
                buds[from as usize],
                axes[from as usize] * ways[way as usize],
            );
            let end = start
                + (way + away * (onward - way.dot_into_vec(away)).max(Vec3A::ZERO))
                    * self.room.cell;
            Offer { end, from, cell: 0 }
        };
        let mut offers: Vec<Offer> = drawn.iter().map(offer).collect();
        offers
            .iter_mut()
            .for_each(|offer| offer.cell = self.room.cell_of(offer.end));
        offers
    }

    /// The children of `parents` that stay in the crown, and whose cells are free so far.
    fn children(&self, parents: &[u32], skeleton: &Skeleton) -> Vec<Offer> {
        let (GuidedLSystem { crown, own, .. }, room) = (self.node, &self.room);
        let buds = self.buds(parents, skeleton);
        let mut offers = self.sprout(&buds);
        let free: Vec<bool> = offers
            .iter()
            .map(|offer| room.is_free(offer.cell) | !own.avoid)
            .collect();
        keep(&mut offers, &free);

        let inside = |offer: &Offer| {
            let on_the_way = |piece: u32| {
                buds[offer.from as usize]
                    .start
                    .lerp(offer.end, piece as f32 / self.pieces as f32)
                    .into()
            };
            crown.volume.contains(offer.end.into())
                & (1..self.pieces)
                    .map(on_the_way)
                    .all(|point| crown.volume.contains(point))
        };
        let mut living: Vec<bool> = offers.iter().map(inside).collect();
        // One that meets the surface tries another way onward, which leads growth along thin parts.
        for (offer, lives) in offers
            .iter_mut()
            .zip(&mut living)
            .filter(|child| own.avoid && !*child.1)
        {
            let (bud, seed) = (
                &buds[offer.from as usize],
                self.seed.child(offer.cell.into()).child(1),
            );
            offer.end = bud.start + unit(bud.away + Vec3A::from(seed.in_cube())) * room.cell;
            (offer.cell, *lives) = (room.cell_of(offer.end), inside(offer));
        }
        keep(&mut offers, &living);
        offers
            .iter_mut()
            .for_each(|offer| offer.from = buds[offer.from as usize].joint);
        offers
    }
}

/// `Vec::retain`, with no branch to guess.
fn keep(offers: &mut Vec<Offer>, marks: &[bool]) {
    let mut kept = 0;
    for (index, &mark) in marks.iter().enumerate() {
        offers[kept] = offers[index];
        kept += usize::from(mark);
    }
    offers.truncate(kept);
}

/// `vector` at length 1, or 0.
#[inline]
fn unit(vector: Vec3A) -> Vec3A {
    vector / (vector.length() + 1e-20)
}
