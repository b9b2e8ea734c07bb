//! Any text, read as a grammar, is refused at a place inside it or grows into a sound plant, hero and word.
#![no_main]

use spinney_lsystem::{Limits, Problem, Program};
use spinney_sdk::data::HeroRequest;
use spinney_sdk::{Buffer, Data, Seed, Table};

const LIMITS: Limits = Limits {
    max_segments: 2000,
    max_symbols: 2e4,
};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let inside =
        |problem: Problem| assert!(text.get(problem.span.clone()).is_some(), "{problem:?}");
    let program = match Program::compile(text, &Table::default()) {
        Ok(program) => program,
        Err(problems) => return problems.into_iter().for_each(inside),
    };
    let request = HeroRequest {
        probability: 0.5,
        filled: Buffer::default(),
    };
    program.warnings.iter().cloned().for_each(inside);
    program
        .plant(Seed(1), LIMITS, &|| false)
        .map_or_else(inside, |plant| plant.check().expect("the plant is sound"));
    program
        .hero(Seed(1), &request, LIMITS, &|| false)
        .map_or_else(inside, |hero| hero.check().expect("the hero is sound"));
    program
        .word(Seed(1), LIMITS, &|| false)
        .map_or_else(inside, drop);
});
