//! Any text, read as a grammar, is refused at a place inside it or grows into a sound plant, hero
//! and word.
#![no_main]

use spinney_lsystem::{Limits, Problem, Program};
use spinney_sdk::data::HeroRequest;
use spinney_sdk::{Buffer, Data, Seed, Table};

const LIMITS: Limits = Limits {
    max_segments: 2000,
    max_symbols: 2e4,
};

libfuzzer_sys::fuzz_target!(|text: &str| check_grammar(text));

fn check_grammar(text: &str) {
    let program = match Program::compile(text, &Table::default()) {
        Ok(program) => program,
        Err(problems) => {
            for problem in &problems {
                assert_points_into(text, problem);
            }
            return;
        }
    };
    for warning in &program.warnings {
        assert_points_into(text, warning);
    }

    let never_cancelled = || false;
    match program.plant(Seed(1), LIMITS, &never_cancelled) {
        Ok(plant) => plant.check().expect("the plant is sound"),
        Err(problem) => assert_points_into(text, &problem),
    }

    let request = HeroRequest {
        probability: 0.5,
        filled: Buffer::default(),
    };
    match program.hero(Seed(1), &request, LIMITS, &never_cancelled) {
        Ok(hero) => hero.check().expect("the hero is sound"),
        Err(problem) => assert_points_into(text, &problem),
    }

    if let Err(problem) = program.word(Seed(1), LIMITS, &never_cancelled) {
        assert_points_into(text, &problem);
    }
}

fn assert_points_into(text: &str, problem: &Problem) {
    assert!(text.get(problem.span.clone()).is_some(), "{problem:?}");
}
