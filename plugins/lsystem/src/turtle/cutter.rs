//! Cuts a growing plant into the parts of a hero (Kenwood et al., 4.2; Carey, 3.2.3 and 4.4).
//!
//! The paper's 2^B variants of a rule with B branches come to one independent draw for each branch.

use super::{Drawn, shrink};
use crate::limits::Meter;
use crate::problem::Outcome;
use spinney_sdk::Seed;
use spinney_sdk::data::{Exit, Fill, Frame, Hero, HeroRequest, Look, Part, PartsBuilder};

/// The segments that a hero has room for at first. Growing its arrays step by step would take a third of the time.
const ROOM: usize = 512;

/// Where an unfinished part's records start.
#[derive(Clone, Copy, Default)]
struct Start {
    segments: usize,
    leaves: usize,
    exits: usize,
}

pub(crate) struct Cutter<'a> {
    request: &'a HeroRequest,
    /// The factor on all sizes.
    growth: f32,
    /// The unfinished parts but the trunk, outermost first.
    open: Vec<Start>,
    /// The exits of the unfinished parts, and what fills them.
    exits: Vec<Exit>,
    fills: Vec<Fill>,
    parts: PartsBuilder,
    /// What fills the exits of the finished parts.
    finished: Vec<Fill>,
}

impl<'a> Cutter<'a> {
    pub fn new(request: &'a HeroRequest, growth: f32) -> Self {
        let (open, exits, fills) = (
            Vec::with_capacity(16),
            Vec::with_capacity(24),
            Vec::with_capacity(24),
        );
        Self {
            request,
            growth,
            open,
            exits,
            fills,
            parts: PartsBuilder::with_capacity(ROOM),
            finished: Vec::with_capacity(ROOM),
        }
    }

    /// Leaves an exit for a branch of `slot`, and returns whether the branch must be grown, as a part.
    pub fn open(
        &mut self,
        exit: Exit,
        slot: u64,
        seed: Seed,
        drawn: &Drawn,
        meter: &Meter,
    ) -> Outcome<bool> {
        let limit = meter.limits.max_segments;
        if self.finished.len() + self.fills.len() >= limit as usize {
            return Err(meter.exceeded("branches", "max_segments", limit.into()));
        }
        let open = seed.unit() < self.request.probability;
        self.exits.push(Exit {
            frame: Frame {
                position: exit.frame.position * self.growth,
                ..exit.frame
            },
            ..exit
        });
        self.fills.push(Fill {
            slot,
            part: -1,
            open: open.into(),
        });
        let grows = !open || self.request.filled.binary_search(&slot).is_err();
        if grows {
            self.open.push(Start {
                segments: drawn.segments.len(),
                leaves: drawn.leaves.len(),
                exits: self.exits.len(),
            });
        }
        Ok(grows)
    }

    /// Finishes the innermost part, and takes its records out of `drawn`.
    pub fn close(&mut self, drawn: &mut Drawn) {
        let start = self.open.pop().unwrap_or_default();
        shrink(
            &mut drawn.segments[start.segments..],
            &mut drawn.leaves[start.leaves..],
            self.growth,
        );
        let part = self.parts.push(Part {
            segments: &drawn.segments[start.segments..],
            leaves: &drawn.leaves[start.leaves..],
            exits: &self.exits[start.exits..],
        });
        drawn.segments.truncate(start.segments);
        drawn.leaves.truncate(start.leaves);
        self.exits.truncate(start.exits);
        self.finished.extend(self.fills.drain(start.exits..));
        if let Some(fill) = self.fills.last_mut() {
            fill.part = part as i32;
        }
    }

    /// The hero, with what is left in `drawn` as its trunk.
    pub fn finish(mut self, mut drawn: Drawn, look: Look) -> Hero {
        self.close(&mut drawn);
        Hero {
            parts: self.parts.finish(),
            fills: self.finished.into(),
            look,
        }
    }
}
