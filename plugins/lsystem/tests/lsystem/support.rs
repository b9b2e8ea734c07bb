//! Short ways to compile and grow a grammar. They panic if it has an error.

use proptest::test_runner::{Config, RngSeed};
use spinney_lsystem::{Limits, Program};
use spinney_sdk::data::Plant;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Seed, Table};

/// The node's default limits.
pub const LIMITS: Limits = Limits {
    max_segments: 5_000_000,
    max_symbols: 5e7,
};
pub const BROADLEAF: &str = include_str!("../../../../scenes/broadleaf.lsys");

pub fn compile(grammar: &str) -> Program {
    Program::compile(grammar, &Table::default()).unwrap()
}

pub fn word(grammar: &str) -> String {
    compile(grammar).word(Seed(1), LIMITS, &|| false).unwrap()
}

pub fn plant(grammar: &str, seed: u64) -> Plant {
    compile(grammar)
        .plant(Seed(seed), LIMITS, &|| false)
        .unwrap()
}

/// The end of the last segment.
pub fn tip(grammar: &str) -> Vec3 {
    plant(grammar, 0).segments.last().unwrap().end
}

pub fn segment_ends(plant: &Plant) -> Vec<Vec3> {
    plant.segments.iter().map(|segment| segment.end).collect()
}

pub fn total_length(plant: &Plant) -> f32 {
    let segments = plant.segments.iter();
    segments
        .map(|segment| segment.start.distance(segment.end))
        .sum()
}

/// Makes a property test try the same cases on every run.
pub fn repeatable(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
