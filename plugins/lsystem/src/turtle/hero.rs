//! Cuts a growing plant into the parts of a hero (Kenwood et al., 4.2; Carey, 3.2.3 and 4.4).
//!
//! The paper turns a rule with B branches into 2^B variants, one for each choice of the branches to
//! share. Here each branch has one independent draw, which comes to the same.

use super::drawing::{Drawing, scale_skeleton};
use crate::limits::Meter;
use crate::problem::GrowthResult;
use crate::sink::BranchChoice;
use spinney_sdk::Seed;
use spinney_sdk::data::{Exit, Fill, Hero, HeroRequest, Look, Part, PartsBuilder};

/// The segments that a hero has room for at first. Growing its arrays step by step would take a
/// third of the time.
const INITIAL_SEGMENTS: usize = 512;
/// The unfinished parts, and their exits, that there is room for at first.
const USUAL_DEPTH: usize = 16;
const USUAL_EXITS: usize = 24;
/// The part of an exit whose branch has not been grown.
const NO_PART: i32 = -1;

/// The indices at which an unfinished part's records start.
#[derive(Clone, Copy, Default)]
struct PartStart {
    segments: usize,
    leaves: usize,
    exits: usize,
}

pub struct HeroBuilder<'a> {
    request: &'a HeroRequest,
    /// The factor on all sizes.
    growth: f32,
    /// The unfinished parts other than the trunk, outermost first.
    unfinished: Vec<PartStart>,
    /// The exits of the unfinished parts, and what fills each.
    exits: Vec<Exit>,
    fills: Vec<Fill>,
    /// The finished parts, and what fills each of their exits.
    parts: PartsBuilder,
    finished_fills: Vec<Fill>,
}

impl<'a> HeroBuilder<'a> {
    pub fn new(request: &'a HeroRequest, growth: f32) -> Self {
        Self {
            request,
            growth,
            unfinished: Vec::with_capacity(USUAL_DEPTH),
            exits: Vec::with_capacity(USUAL_EXITS),
            fills: Vec::with_capacity(USUAL_EXITS),
            parts: PartsBuilder::with_capacity(INITIAL_SEGMENTS),
            finished_fills: Vec::with_capacity(INITIAL_SEGMENTS),
        }
    }

    /// Gives the current part an exit, for a branch of `slot`. If that branch has to be grown, a
    /// new part starts.
    pub fn add_exit(
        &mut self,
        mut exit: Exit,
        slot: u64,
        seed: Seed,
        drawing: &Drawing,
        meter: &Meter,
    ) -> GrowthResult<BranchChoice> {
        let limit = meter.limits.max_segments;
        if self.finished_fills.len() + self.fills.len() >= limit as usize {
            return Err(meter.exceeded("branches", "max_segments", limit.into()));
        }

        // An open exit takes any branch of its slot.
        let is_open = seed.unit() < self.request.probability;
        exit.frame.position *= self.growth;
        self.exits.push(exit);
        self.fills.push(Fill {
            slot,
            part: NO_PART,
            open: is_open.into(),
        });

        // Even then the branch is grown if its slot has none yet.
        if is_open && self.request.filled.binary_search(&slot).is_ok() {
            return Ok(BranchChoice::Skip);
        }
        self.unfinished.push(PartStart {
            segments: drawing.segments.len(),
            leaves: drawing.leaves.len(),
            exits: self.exits.len(),
        });
        Ok(BranchChoice::Grow)
    }

    /// Finishes the innermost part, and takes its records out of `drawing`.
    pub fn finish_part(&mut self, drawing: &mut Drawing) {
        // The trunk has no entry, and starts at 0.
        let start = self.unfinished.pop().unwrap_or_default();
        let segments = &mut drawing.segments[start.segments..];
        let leaves = &mut drawing.leaves[start.leaves..];
        scale_skeleton(segments, leaves, self.growth);
        let part = self.parts.push(Part {
            segments,
            leaves,
            exits: &self.exits[start.exits..],
        });

        drawing.segments.truncate(start.segments);
        drawing.leaves.truncate(start.leaves);
        self.exits.truncate(start.exits);
        self.finished_fills.extend(self.fills.drain(start.exits..));

        // The last exit that is left is the one that this part grew from.
        if let Some(fill) = self.fills.last_mut() {
            fill.part = part as i32;
        }
    }

    pub fn finish(mut self, mut trunk: Drawing, look: Look) -> Hero {
        self.finish_part(&mut trunk);
        Hero {
            parts: self.parts.finish(),
            fills: self.finished_fills.into(),
            look,
        }
    }
}
