//! What grammars grow into.

mod foreign;
mod growth;
mod manual;
mod mistakes;
mod pasted;
mod rewriter;
mod sharing;
mod symbols;

use spinney_lsystem::{Limits, Program};
use spinney_sdk::data::Plant;
use spinney_sdk::{Seed, Table};

const LIMITS: Limits = Limits {
    max_segments: 5_000_000,
    max_symbols: 5e7,
};
const BROADLEAF: &str = include_str!("../../../../scenes/broadleaf.lsys");

fn compile(text: &str) -> Program {
    Program::compile(text, &Table::default()).unwrap()
}

fn word(text: &str) -> String {
    compile(text).word(Seed(1), LIMITS, &|| false).unwrap()
}

fn plant(text: &str, seed: u64) -> Plant {
    compile(text).plant(Seed(seed), LIMITS, &|| false).unwrap()
}

fn tip(text: &str) -> spinney_sdk::glam::Vec3 {
    plant(text, 0).segments.last().unwrap().end
}

fn length(plant: &Plant) -> f32 {
    plant
        .segments
        .iter()
        .map(|segment| segment.start.distance(segment.end))
        .sum()
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
