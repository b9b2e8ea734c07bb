//! The wood of a forest's parts, shaped to fit the parts around them.

use spinney_sdk::data::{Assembler, Forest, Frame, Placed, Section, WithExtras};
use spinney_sdk::surface::{Tube, tubes};
use std::collections::HashMap;

/// The tubes of parts, each in its part's frame.
///
/// A tube's taper, collar and bark depend on the wood before and after it, which may be in other parts.
/// The places where one part can stand are much alike, so it is shaped for the first that it is met in.
pub struct PartTubes<'a> {
    forest: &'a WithExtras<Forest>,
    assembler: &'a Assembler,
    by_part: HashMap<u32, Vec<Tube>>,
}

impl<'a> PartTubes<'a> {
    pub fn new(forest: &'a WithExtras<Forest>, assembler: &'a Assembler) -> Self {
        Self {
            forest,
            assembler,
            by_part: HashMap::new(),
        }
    }

    /// Shapes those parts of a tree that have not been met before.
    pub fn add_tree(&mut self, tree: usize) {
        let mut placements: Vec<Placed> = Vec::new();
        self.assembler
            .assemble(tree, Frame::IDENTITY, &mut placements);
        let is_known = |placed: &Placed| self.by_part.contains_key(&placed.part);
        if placements.iter().all(is_known) {
            return;
        }

        let extras = &self.forest.extras;
        let plant = self
            .assembler
            .expand_with_extras(tree, Frame::IDENTITY, extras);
        let whole_tree = tubes(&plant.segments, &Section::column(&plant.extras.segments));
        let mut rest = &whole_tree[..];
        for placed in placements {
            let count = self.forest.parts.segment_rows(placed.part as usize).len();
            let (own, later) = rest.split_at(count);
            rest = later;
            self.by_part.entry(placed.part).or_insert_with(|| {
                let to_part = inverse(&placed.frame);
                own.iter().map(|tube| tube.placed(&to_part)).collect()
            });
        }
    }

    /// The tubes of a part of a tree that has been added.
    pub fn of(&self, part: u32) -> Vec<Tube> {
        self.by_part[&part].clone()
    }
}

/// The frame that undoes `frame`. One that shrinks everything to a point is only moved back.
fn inverse(frame: &Frame) -> Frame {
    let rotation = frame.quat().normalize().inverse();
    let scale = Some(frame.scale.recip()).filter(|scale| scale.is_finite());
    let scale = scale.unwrap_or(1.0);
    Frame::new(rotation, rotation * -frame.position * scale, scale)
}
