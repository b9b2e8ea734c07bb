//! The segments and leaves that a turtle has drawn.

use spinney_sdk::data::{Leaf, Segment};

/// The parent of what grows from the ground, or from the start of its part.
pub const NO_PARENT: i32 = -1;

/// What a drawing has room for at first, which saves the smallest reallocations.
const INITIAL_SEGMENTS: usize = 32;
const INITIAL_LEAVES: usize = 24;

/// A whole plant or, for a hero, the parts that are not yet finished, outermost first.
pub struct Drawing {
    pub segments: Vec<Segment>,
    pub leaves: Vec<Leaf>,
}

impl Drawing {
    pub fn new() -> Self {
        Self {
            segments: Vec::with_capacity(INITIAL_SEGMENTS),
            leaves: Vec::with_capacity(INITIAL_LEAVES),
        }
    }
}

/// Applies the setting `growth`, which takes a finished skeleton back to a share of its size
/// (Truelsen and Bonding 2008, 3.1.3).
pub fn scale_skeleton(segments: &mut [Segment], leaves: &mut [Leaf], growth: f32) {
    if growth == 1.0 {
        return;
    }
    for segment in segments {
        segment.start *= growth;
        segment.end *= growth;
        segment.radius *= growth;
    }
    for leaf in leaves {
        leaf.frame.position *= growth;
        leaf.frame.scale *= growth;
    }
}
