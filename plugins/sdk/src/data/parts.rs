//! The pieces that instanced trees are put together from.

use super::frame::Frame;
use super::plant::{Leaf, Segment};
use super::plant::{check_numbers, check_parents, is_parent};
use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::{columns, records};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;

/// A place on a part where another part starts.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Exit {
    /// The frame of the other part, within this one's.
    pub frame: Frame,
    /// The segment of this part that the other grows from; -1 for whatever this part grows from.
    pub parent: i32,
}

/// Where a part's records end, and the next part's start.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct PartEnd {
    /// The index after its last segment.
    pub segments: u32,
    /// The index after its last leaf.
    pub leaves: u32,
    /// The index after its last exit.
    pub exits: u32,
}

records!(Exit = "ffffffffi", PartEnd = "III");

/// A branch without its side branches, in its own frame. Parents count from the part's first
/// segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part<'a> {
    /// Its wood.
    pub segments: &'a [Segment],
    /// Its leaves.
    pub leaves: &'a [Leaf],
    /// Where its side branches start.
    pub exits: &'a [Exit],
}

impl<'a> Part<'a> {
    /// The memory that it takes in [`Parts`].
    pub fn bytes(&self) -> usize {
        size_of_val(self.segments)
            + size_of_val(self.leaves)
            + size_of_val(self.exits)
            + size_of::<PartEnd>()
    }

    /// Part number `index`, where `self` holds the records of all.
    ///
    /// Most parts are a segment or two, so a call would cost more than most callers do with one.
    #[inline(always)]
    fn cut(self, ends: &[PartEnd], index: usize) -> Part<'a> {
        let start = start_of(ends, index);
        let end = ends[index];
        Part {
            segments: &self.segments[start.segments as usize..end.segments as usize],
            leaves: &self.leaves[start.leaves as usize..end.leaves as usize],
            exits: &self.exits[start.exits as usize..end.exits as usize],
        }
    }
}

/// Where the records of the part with this index start.
#[inline]
fn start_of(ends: &[PartEnd], index: usize) -> PartEnd {
    match index {
        0 => PartEnd::default(),
        _ => ends[index - 1],
    }
}

columns! {
    /// Parts, stored one after another.
    pub struct Parts {
        /// Where each part ends.
        pub ends: Buffer<PartEnd>,
        /// The segments of all.
        pub segments: Buffer<Segment>,
        /// The leaves of all.
        pub leaves: Buffer<Leaf>,
        /// The exits of all.
        pub exits: Buffer<Exit>,
    }
}

impl Parts {
    /// One part.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Part<'_> {
        Part {
            segments: &self.segments,
            leaves: &self.leaves,
            exits: &self.exits,
        }
        .cut(&self.ends, index)
    }

    /// The rows of one part among all `segments`, and so among their attributes.
    #[inline]
    pub fn segment_rows(&self, index: usize) -> Range<usize> {
        start_of(&self.ends, index).segments as usize..self.ends[index].segments as usize
    }

    /// The rows of one part among all `leaves`, and so among their attributes.
    #[inline]
    pub fn leaf_rows(&self, index: usize) -> Range<usize> {
        start_of(&self.ends, index).leaves as usize..self.ends[index].leaves as usize
    }

    /// Every part in turn.
    pub fn iter(&self) -> impl Iterator<Item = Part<'_>> {
        (0..self.ends.len()).map(|index| self.get(index))
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.ends)
            + size_of_val(&*self.segments)
            + size_of_val(&*self.leaves)
            + size_of_val(&*self.exits)
    }

    pub(super) fn check(&self) -> Result<()> {
        let counts =
            |end: &PartEnd| [end.segments, end.leaves, end.exits].map(|count| count as usize);
        let ordered = self.ends.is_sorted_by(|a, b| {
            a.segments <= b.segments && a.leaves <= b.leaves && a.exits <= b.exits
        });
        let all = [self.segments.len(), self.leaves.len(), self.exits.len()];
        ensure(
            ordered && self.ends.last().map_or([0; 3], counts) == all,
            "the parts do not hold each record once",
        )?;

        // The numbers are checked in long passes, since most parts are too small for a loop to pay.
        check_numbers(&self.segments, &self.leaves)?;
        let mut exits_fit = self
            .exits
            .iter()
            .fold(true, |all, exit| all & exit.frame.is_finite());
        for index in 0..self.ends.len() {
            let part = self.get(index);
            check_parents(part.segments, part.leaves)?;
            for exit in part.exits {
                exits_fit &= is_parent(exit.parent, part.segments.len());
            }
        }
        ensure(
            exits_fit,
            "an exit is not finite, or its parent is no segment",
        )
    }
}

/// Collects [`Parts`] one at a time.
#[derive(Default)]
pub struct PartsBuilder {
    ends: Vec<PartEnd>,
    segments: Vec<Segment>,
    leaves: Vec<Leaf>,
    exits: Vec<Exit>,
}

impl PartsBuilder {
    /// A builder with room for about this many segments, and for what usually comes with them.
    pub fn with_capacity(segments: usize) -> Self {
        Self {
            ends: Vec::with_capacity(segments / 2),
            segments: Vec::with_capacity(segments),
            leaves: Vec::with_capacity(segments),
            exits: Vec::with_capacity(segments / 2),
        }
    }

    /// Adds a copy of `part`, and returns its index.
    #[inline]
    pub fn push(&mut self, part: Part) -> u32 {
        self.segments.extend_from_slice(part.segments);
        self.leaves.extend_from_slice(part.leaves);
        self.exits.extend_from_slice(part.exits);
        self.ends.push(PartEnd {
            segments: self.segments.len() as u32,
            leaves: self.leaves.len() as u32,
            exits: self.exits.len() as u32,
        });
        self.ends.len() as u32 - 1
    }

    /// All the parts.
    pub fn finish(self) -> Parts {
        Parts {
            ends: self.ends.into(),
            segments: self.segments.into(),
            leaves: self.leaves.into(),
            exits: self.exits.into(),
        }
    }
}
