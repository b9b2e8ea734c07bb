//! Sprouting with one size of cell. Children are offered in parallel, and take their cells in turn.

use super::room::Room;
use super::{BROODS, GuidedLSystem};
use spinney_sdk::glam::Vec3A;
use spinney_sdk::{Context, Result, Seed, Skeleton, Threads};
use std::collections::VecDeque;

/// How many active branches sprout at once, and in one task.
const BATCH: usize = 8192;
const TASK: usize = 512;
const PASSES: u32 = 7;
/// The least cosine between a child and the way from the trunk.
const ONWARD: f32 = 0.25;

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
    seed: Seed,
}

impl Round<'_> {
    /// Sprouts until no joint from `entry` on is active, or there are enough segments.
    pub fn run(&mut self, skeleton: &mut Skeleton, entry: u32, cx: &Context) -> Result<()> {
        let GuidedLSystem { crown, own, .. } = self.node;
        // In several passes, so that a round that is cut short has been fair to the whole crown.
        let joints = skeleton.joints.len() as u32;
        let mut active: VecDeque<u32> =
            (0..PASSES).flat_map(|pass| (entry + pass..joints).step_by(PASSES as usize)).collect();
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

    fn bud(&self, joint: u32, skeleton: &Skeleton) -> Bud {
        let (GuidedLSystem { own, field, .. }, at) = (self.node, skeleton.joints[joint as usize]);
        let (start, before) = (Vec3A::from(at.position), Vec3A::from(skeleton.position(at.parent)));
        // The field has no direction at the entry.
        let away = unit(Vec3A::Y * 1e-2 - Vec3A::from(field.at(at.position).0));
        let heading = unit(unit(start - before) + away * own.outward + Vec3A::Y * (own.lift + 1e-6));
        Bud { joint, start, heading, away }
    }

    /// The children of `parents` that stay in the crown, and whose cells are free so far.
    ///
    /// Each step is a loop of its own with little to guess, which lets the processor overlap its turns.
    fn children(&self, parents: &[u32], skeleton: &Skeleton) -> Vec<Offer> {
        let (GuidedLSystem { crown, own, broods, .. }, room) = (self.node, &self.room);
        let buds: Vec<Bud> = parents.iter().map(|&joint| self.bud(joint, skeleton)).collect();
        let mut offers = Vec::with_capacity(3 * buds.len());
        for (from, bud) in (0..).zip(&buds) {
            let seed = self.seed.child(bud.joint.into());
            let children = 0..broods[seed.below(BROODS as u32) as usize].into();
            offers.extend(children.map(|child| Offer { end: Vec3A::ZERO, from, cell: 0, seed: seed.child(child) }));
        }

        let opening = 1.0 - own.spread.to_radians().cos();
        let (peaked, rim) = (own.direction == "peaked", own.direction == "rim");
        let onward = if own.avoid { ONWARD } else { -2.0 };
        for offer in &mut offers {
            let Bud { start, heading, away, .. } = buds[offer.from as usize];
            let (draw, aside) = (Vec3A::from(offer.seed.in_cube()), if rim { 1.0 } else { offer.seed.child(0).unit() });
            let cosine = 1.0 - opening * if peaked { aside * aside } else { aside };
            let side = heading.cross(draw);
            let way =
                heading * cosine + side * ((1.0 - cosine * cosine).abs() / (side.length_squared() + 1e-12)).sqrt();
            let way = way + away * (onward - way.dot(away)).max(0.0);
            offer.end = start + way * room.cell * (1.4 + 0.3 * draw.x);
            offer.cell = room.cell_of(offer.end);
        }

        let mut kept = 0;
        for index in 0..offers.len() {
            offers[kept] = offers[index];
            kept += usize::from(room.is_free(offers[index].cell) | !own.avoid);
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
                    offer.end = start + unit(away + Vec3A::from(offer.seed.child(1).in_cube())) * room.cell;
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
