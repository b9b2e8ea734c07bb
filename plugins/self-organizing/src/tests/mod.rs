//! Tests of whole trees.

mod growth;
mod surroundings;

use crate::wood::{Thickness, Wood};
use crate::{Habit, Surroundings, Tree};
use spinney_sdk::data::Segment;
use spinney_sdk::{Seed, Serial};

const THICKNESS: Thickness = Thickness {
    twig_radius: 0.005,
    pipe_exponent: 2.0,
    flare: 0.0,
};

/// The wood after this many `cycles`, of which the last may be partly done.
fn wood(habit: &Habit, surroundings: &Surroundings, cycles: f32, seed: u64) -> Vec<Segment> {
    let whole_cycles = cycles.ceil();
    let tree = Tree::grow(
        habit,
        surroundings,
        whole_cycles as u16,
        Seed(seed),
        &Serial,
    )
    .unwrap();
    Wood::of(&tree, 1.0 - (whole_cycles - cycles), &THICKNESS).segments
}

fn height(wood: &[Segment]) -> f32 {
    wood.iter().map(|segment| segment.end.y).fold(0.0, f32::max)
}
