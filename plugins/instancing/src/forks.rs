//! Cuts a plant into a hero at its forks, for generators that cannot make a hero themselves.
//!
//! Two side branches share a slot if they are about as large and as thick, and reach the same way.
//! A part is moved but never turned, so one fills about the space that the other did, and the crown
//! keeps its shape.

use spinney_sdk::Seed;
use spinney_sdk::data::{
    Exit, Fill, Frame, Hero, Leaf, Part, PartsBuilder, Plant, Segment, WithExtras,
};
use spinney_sdk::glam::{Quat, Vec3};
use spinney_sdk::modify::{LimbNames, RootWood};
use std::cmp::Reverse;

/// A smaller branch stays with its parent: as a part, it would cost more than it saves.
const MIN_SEGMENTS: u32 = 6;
/// A branch also stays if its centroid is farther from its start than this share of the plant's
/// diagonal, because such a branch shapes the crown.
const MAX_REACH: f32 = 0.06;
/// The same share for a plant with named limbs. Its generator may put every twig on a long limb, as
/// a parametric one does, and then no branch would be small enough. Released plants have no names,
/// and keep their forests.
const MAX_NAMED_REACH: f32 = 0.18;
/// Branches that reach past [`MAX_REACH`] are sorted this much more finely by their direction and
/// their reach, so that swapping them changes the crown little.
const LONG_FINENESS: f32 = 1.5;
/// How finely branches are sorted into slots: the classes for each unit of a direction's
/// coordinates, and for each doubling of reach and of radius.
const DIRECTION_CLASSES: f32 = 2.0;
const REACH_CLASSES: f32 = 2.0;
const RADIUS_CLASSES: f32 = 3.0;

/// A part that is being collected. Its positions are relative to `origin`.
#[derive(Default)]
struct Piece {
    origin: Vec3,
    segments: Vec<Segment>,
    leaves: Vec<Leaf>,
    cuts: Vec<Cut>,
}

/// Where a side branch was cut off a piece.
struct Cut {
    exit: Exit,
    slot: u64,
    /// The index of the piece that the side branch became.
    piece: usize,
}

/// Where a segment of the plant has gone.
#[derive(Clone, Copy)]
struct Location {
    piece: usize,
    /// The index within that piece, or -1 for whatever the piece grows from.
    segment: i32,
}

impl Location {
    /// That of the plant's segment `parent`, where -1 is the ground.
    #[inline]
    fn of(parent: i32, locations: &[Self]) -> Self {
        match usize::try_from(parent) {
            Ok(parent) => locations[parent],
            Err(_) => Self {
                piece: 0,
                segment: -1,
            },
        }
    }
}

/// The parts of `plant`, each left open with this `probability`.
pub fn cut(plant: &WithExtras<Plant>, probability: f32, seed: Seed) -> WithExtras<Hero> {
    let (pieces, locations) = split_into_pieces(plant);

    // A hero lists each part before the one that it grows from, which is the reverse order.
    let mut parts = PartsBuilder::with_capacity(plant.segments.len());
    let mut fills = Vec::new();
    for piece in pieces.iter().rev() {
        let exits: Vec<Exit> = piece.cuts.iter().map(|cut| cut.exit).collect();
        parts.push(Part {
            segments: &piece.segments,
            leaves: &piece.leaves,
            exits: &exits,
        });
        for cut in &piece.cuts {
            let is_open = seed.child(cut.piece as u64).unit() < probability;
            fills.push(Fill {
                slot: cut.slot,
                part: (pieces.len() - 1 - cut.piece) as i32,
                open: is_open.into(),
            });
        }
    }
    let hero = Hero {
        parts: parts.finish(),
        fills: fills.into(),
        look: plant.look.clone(),
    };

    let mut extras = plant.extras.clone();
    if !extras.segments.is_empty() || !extras.leaves.is_empty() {
        let of_segments = locations.iter().map(|location| location.piece);
        let of_leaves = plant
            .leaves
            .iter()
            .map(|leaf| Location::of(leaf.parent, &locations).piece);
        extras.segments = extras.segments.select(&rows_in_part_order(of_segments));
        extras.leaves = extras.leaves.select(&rows_in_part_order(of_leaves));
    }
    WithExtras::from_parts(hero, extras)
}

/// The rows of a plant's segments or leaves as the hero's parts have them, given each row's piece.
fn rows_in_part_order(pieces: impl Iterator<Item = usize>) -> Vec<u32> {
    let pieces: Vec<usize> = pieces.collect();
    let mut rows: Vec<u32> = (0..pieces.len() as u32).collect();
    rows.sort_by_key(|&row| Reverse(pieces[row as usize]));
    rows
}

/// The trunk, and then a piece for each side branch that has a slot; and where each segment went.
fn split_into_pieces(plant: &WithExtras<Plant>) -> (Vec<Piece>, Vec<Location>) {
    let mut pieces = vec![Piece::default()];
    let mut locations = Vec::with_capacity(plant.segments.len());
    for (segment, slot) in plant.segments.iter().zip(slots(plant)) {
        let mut parent = Location::of(segment.parent, &locations);
        if let Some(slot) = slot {
            parent = start_piece(&mut pieces, parent, segment.start, slot);
        }
        let piece = &mut pieces[parent.piece];
        locations.push(Location {
            piece: parent.piece,
            segment: piece.segments.len() as i32,
        });
        piece.segments.push(Segment {
            start: segment.start - piece.origin,
            end: segment.end - piece.origin,
            radius: segment.radius,
            parent: parent.segment,
        });
    }

    for mut leaf in plant.leaves.iter().copied() {
        let parent = Location::of(leaf.parent, &locations);
        let piece = &mut pieces[parent.piece];
        leaf.frame.position -= piece.origin;
        leaf.parent = parent.segment;
        piece.leaves.push(leaf);
    }
    (pieces, locations)
}

/// Adds an empty piece at `origin` that grows from `parent`, and returns the location of its base.
fn start_piece(pieces: &mut Vec<Piece>, parent: Location, origin: Vec3, slot: u64) -> Location {
    let piece = pieces.len();
    let outer = &mut pieces[parent.piece];
    let exit = Exit {
        frame: Frame::new(Quat::IDENTITY, origin - outer.origin, 1.0),
        parent: parent.segment,
    };
    outer.cuts.push(Cut { exit, slot, piece });
    pieces.push(Piece {
        origin,
        ..Piece::default()
    });
    Location { piece, segment: -1 }
}

/// A segment and all that grows from it.
#[derive(Clone, Copy)]
struct Subtree {
    segment_count: u32,
    sum_of_ends: Vec3,
}

fn subtrees(segments: &[Segment]) -> Vec<Subtree> {
    let alone = |segment: &Segment| Subtree {
        segment_count: 1,
        sum_of_ends: segment.end,
    };
    let mut subtrees: Vec<Subtree> = segments.iter().map(alone).collect();
    for (index, segment) in segments.iter().enumerate().rev() {
        if let Ok(parent) = usize::try_from(segment.parent) {
            let child = subtrees[index];
            subtrees[parent].segment_count += child.segment_count;
            subtrees[parent].sum_of_ends += child.sum_of_ends;
        }
    }
    subtrees
}

/// For each segment that starts a part, its slot.
fn slots(plant: &WithExtras<Plant>) -> Vec<Option<u64>> {
    let roots = RootWood::of(&plant.extras.segments);
    let subtrees = subtrees(&plant.segments);
    let (min, max) = plant.bounds();
    let short_reach = MAX_REACH * min.distance(max);
    let max_reach = match plant.extras.segments.table().has(LimbNames::COLUMN) {
        true => MAX_NAMED_REACH * min.distance(max),
        false => short_reach,
    };

    let slot = |(index, (segment, subtree)): (usize, (&Segment, &Subtree))| {
        let parent = usize::try_from(segment.parent).ok()?;
        let count = subtree.segment_count;
        // A side branch is under half of what it grows from, so it never holds one of its own size
        // class.
        let is_side_branch = 2 * count < subtrees[parent].segment_count;
        let reach = subtree.sum_of_ends / count as f32 - segment.start;
        let is_small = count >= MIN_SEGMENTS && reach.length() < max_reach;
        // A root fits only the buttress that it grows from, so it stays with its trunk.
        if is_side_branch && is_small && !roots.contains(index) {
            let is_long = reach.length() >= short_reach;
            let fineness = if is_long { LONG_FINENESS } else { 1.0 };
            Some(slot_key(count, reach, segment.radius, fineness))
        } else {
            None
        }
    };
    let segments = plant.segments.iter().zip(&subtrees);
    segments.enumerate().map(slot).collect()
}

/// A hash of a branch's classes of size, direction, reach and thickness. `reach` leads from its
/// start to its centroid. `fineness` multiplies the classes of direction and reach.
fn slot_key(segment_count: u32, reach: Vec3, radius: f32, fineness: f32) -> u64 {
    let direction = (reach.normalize_or_zero() * DIRECTION_CLASSES * fineness).round();
    let classes = [
        direction.x,
        direction.y,
        direction.z,
        REACH_CLASSES * fineness * reach.length().log2(),
        RADIUS_CLASSES * radius.log2(),
    ];
    let mut hash = Seed(segment_count.ilog2().into());
    for class in classes {
        hash = hash.child(class.floor() as i64 as u64);
    }
    hash.bits()
}
