//! Cuts a plant that knows nothing of parts into a hero, at its forks.
//!
//! Two side branches share a slot if they are about as large and as thick, and reach the same way. A part is moved
//! but never turned, so one fills about the space that the other did, and the crown keeps its shape.

use spinney_sdk::Seed;
use spinney_sdk::data::{Exit, Fill, Frame, Hero, Leaf, Part, PartsBuilder, Plant, Segment};
use spinney_sdk::glam::{Quat, Vec3};

/// A smaller branch stays with its parent: as a part, it would cost more than it saves.
const LEAST_SEGMENTS: u32 = 6;
/// So does one whose middle is farther from its start than this share of the plant's diagonal: it shapes the crown.
const GREATEST_REACH: f32 = 0.06;

/// A part in the making.
#[derive(Default)]
struct Piece {
    origin: Vec3,
    segments: Vec<Segment>,
    leaves: Vec<Leaf>,
    /// Each with its slot, and the index of its piece.
    exits: Vec<(Exit, u64, usize)>,
}

/// The parts of `plant`, each open with this `probability`.
pub fn cut(plant: &Plant, probability: f32, seed: Seed) -> Hero {
    let slots = slots(plant);
    let mut pieces = vec![Piece::default()];
    // The piece of each segment, and its index there.
    let mut homes: Vec<(usize, i32)> = Vec::with_capacity(slots.len());
    let home = |homes: &[(usize, i32)], parent: i32| {
        usize::try_from(parent).map_or((0, -1), |parent| homes[parent])
    };
    for (segment, slot) in plant.segments.iter().zip(slots) {
        let (mut piece, mut parent) = home(&homes, segment.parent);
        if let Some(slot) = slot {
            let (frame, next) = (
                Frame::new(Quat::IDENTITY, segment.start - pieces[piece].origin, 1.0),
                pieces.len(),
            );
            pieces[piece]
                .exits
                .push((Exit { frame, parent }, slot, next));
            pieces.push(Piece {
                origin: segment.start,
                ..Piece::default()
            });
            (piece, parent) = (next, -1);
        }
        let Piece {
            origin, segments, ..
        } = &mut pieces[piece];
        homes.push((piece, segments.len() as i32));
        segments.push(Segment {
            start: segment.start - *origin,
            end: segment.end - *origin,
            parent,
            ..*segment
        });
    }
    for leaf in plant.leaves.iter() {
        let (piece, parent) = home(&homes, leaf.parent);
        let frame = Frame {
            position: leaf.frame.position - pieces[piece].origin,
            ..leaf.frame
        };
        pieces[piece].leaves.push(Leaf {
            frame,
            parent,
            ..*leaf
        });
    }

    let (mut parts, mut fills) = (PartsBuilder::with_capacity(homes.len()), Vec::new());
    for piece in pieces.iter().rev() {
        let exits: Vec<Exit> = piece.exits.iter().map(|exit| exit.0).collect();
        parts.push(Part {
            segments: &piece.segments,
            leaves: &piece.leaves,
            exits: &exits,
        });
        fills.extend(piece.exits.iter().map(|&(_, slot, inner)| Fill {
            slot,
            part: (pieces.len() - 1 - inner) as i32,
            open: (seed.child(inner as u64).unit() < probability).into(),
        }));
    }
    Hero {
        parts: parts.finish(),
        fills: fills.into(),
        look: plant.look.clone(),
    }
}

/// For each segment that starts a part, its slot.
fn slots(plant: &Plant) -> Vec<Option<u64>> {
    // For the branch that each segment starts: how many segments it has, and the sum of their ends.
    let mut branches: Vec<(u32, Vec3)> = plant
        .segments
        .iter()
        .map(|segment| (1, segment.end))
        .collect();
    for (index, segment) in plant.segments.iter().enumerate().rev() {
        if let Ok(parent) = usize::try_from(segment.parent) {
            branches[parent] = (
                branches[parent].0 + branches[index].0,
                branches[parent].1 + branches[index].1,
            );
        }
    }
    let (min, max) = plant.bounds();
    let slot = |(segment, &(count, sum)): (&Segment, &(u32, Vec3))| {
        // Under half of what it grows from, so that no branch holds one of its own size class.
        let is_side = 2 * count < branches[usize::try_from(segment.parent).ok()?].0;
        let reach = sum / count as f32 - segment.start;
        (is_side && count >= LEAST_SEGMENTS && reach.length() < GREATEST_REACH * min.distance(max))
            .then(|| {
                let way = (reach.normalize_or_zero() * 2.0).round();
                let classes = [
                    way.x,
                    way.y,
                    way.z,
                    2.0 * reach.length().log2(),
                    3.0 * segment.radius.log2(),
                ];
                classes
                    .iter()
                    .fold(Seed(count.ilog2().into()), |slot, class| {
                        slot.child(class.floor() as i64 as u64)
                    })
                    .0
            })
    };
    plant.segments.iter().zip(&branches).map(slot).collect()
}
