//! How an instancer asks a generator for a hero: one plant, cut into parts that other trees can
//! reuse.
//!
//! The instancer passes a [`HeroRequest`] as the hint [`HeroRequest::HINT`]. A generator that knows
//! its own branches answers with a [`Hero`] in place of a Plant; any other ignores the hint.

use super::look::Look;
use super::parts::{Part, Parts, PartsBuilder};
use super::plant::Plant;
use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::table::Data;
use crate::{columns, records};
use bytemuck::{Pod, Zeroable};

columns! {
    /// A request for a [`Hero`].
    pub struct HeroRequest {
        /// How likely each branch is to be left open, for any branch of its slot to fill.
        pub probability: f32,
        /// The slots that hold a branch already, sorted. An open branch of any other slot must
        /// still be grown.
        pub filled: Buffer<u64>,
    }
}

impl HeroRequest {
    /// Its name among the hints.
    pub const HINT: &str = "hero";
}

/// What belongs at an exit of a hero.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Fill {
    /// A hash of everything but chance that decides how the branch grows. Two branches of one slot
    /// can replace each other, and no branch holds one of its own slot.
    pub slot: u64,
    /// The earlier part that was grown here, or -1 if the branch was skipped.
    pub part: i32,
    /// 1 if any branch of the slot may stand here, as it must where none was grown; 0 if only
    /// `part` may.
    pub open: u32,
}

records!(Fill = "QiI");

columns! {
    /// One plant in parts, with some of its branches left open.
    pub struct Hero {
        /// The parts. The last is the trunk; each of the others fills one exit of a later part.
        pub parts: Parts,
        /// One for each of the parts' exits.
        pub fills: Buffer<Fill>,
        /// What it looks like.
        pub look: Look,
    }
}

impl From<&Plant> for Hero {
    /// The whole plant as one part.
    fn from(plant: &Plant) -> Self {
        let mut parts = PartsBuilder::default();
        parts.push(Part {
            segments: &plant.segments,
            leaves: &plant.leaves,
            exits: &[],
        });
        Self {
            parts: parts.finish(),
            fills: Buffer::default(),
            look: plant.look.clone(),
        }
    }
}

impl Data for Hero {
    const KIND: &str = "Hero";

    fn check(&self) -> Result<()> {
        self.parts.check()?;
        self.look.check()?;
        ensure(!self.parts.ends.is_empty(), "the hero has no trunk")?;
        ensure(
            self.fills.len() == self.parts.exits.len(),
            "the hero has not one fill for each exit",
        )?;
        let mut fills = self.fills.iter();
        let mut grown = 0;
        for (index, part) in self.parts.iter().enumerate() {
            for fill in fills.by_ref().take(part.exits.len()) {
                let is_grown = (0..index as i32).contains(&fill.part);
                let is_left_open = fill.part == -1 && fill.open == 1;
                ensure(
                    is_grown || is_left_open,
                    "an exit is neither open nor filled by an earlier part",
                )?;
                grown += usize::from(fill.part >= 0);
            }
        }
        ensure(
            grown + 1 == self.parts.ends.len(),
            "the hero's parts do not make one tree",
        )
    }
}
