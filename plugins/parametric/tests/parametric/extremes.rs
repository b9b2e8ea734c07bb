//! No values of the parameters give a faulty plant, or work without end.

use crate::support::preset;
use spinney_parametric::{GrowthError, Model, Preset, grow};
use spinney_sdk::{Data, Seed};
use std::cell::Cell;

const CASES: u64 = 3000;
const LIMIT: u32 = 20_000;
/// The values at which formulas change or break down.
const SPECIAL_VALUES: [f64; 8] = [0.0, 1.0, -1.0, 2.0, 3.0, 0.5, 1e-6, 1e-30];

/// A small tree with up to a dozen parameters at an end of their range, at a special value, or
/// anywhere.
fn random_model(seed: Seed) -> Model {
    let name = Preset::ALL[seed.below(Preset::ALL.len() as u32) as usize].name();
    let fewer = [
        ("branches_1", 6.0),
        ("branches_2", 4.0),
        ("branches_3", 3.0),
    ];
    let mut model = preset(name, &fewer);

    let parameters: Vec<_> = Model::declarations().collect();
    for change in 0..=seed.child(0).below(12) {
        let seed = seed.child(1).child(change.into());
        let parameter = parameters[seed.below(parameters.len() as u32) as usize];
        let share = f64::from(seed.child(0).unit());
        let value = match seed.child(1).below(4) {
            0 => parameter.min,
            1 => parameter.max,
            2 => SPECIAL_VALUES[(share * SPECIAL_VALUES.len() as f64) as usize],
            _ => parameter.min + share * (parameter.max - parameter.min),
        };
        let value = value.clamp(parameter.min, parameter.max);
        if model.set(&parameter.name, value).is_err() {
            model.set(&parameter.name, value.round()).unwrap();
        }
    }
    model
}

#[test]
fn any_values_give_a_sound_plant_or_meet_the_limit() {
    let mut grown = 0;
    for case in 0..CASES {
        let seed = Seed(17).child(case);
        let model = random_model(seed);
        match grow(&model, seed, LIMIT, &|| false) {
            Ok(mut tree) => {
                assert_eq!(tree.plant.check(), Ok(()), "{model:?}");
                assert!(tree.plant.segments.len() + tree.plant.leaves.len() <= LIMIT as usize);
                tree.plant.make_young(seed.child(2).unit());
                assert_eq!(tree.plant.check(), Ok(()), "{model:?}");
                grown += 1;
            }
            Err(error) => assert_eq!(error, GrowthError::TooLarge),
        }
    }
    assert!((CASES / 2..CASES).contains(&grown), "{grown}");
}

#[test]
fn stems_that_are_dropped_count_toward_the_limit() {
    let changes = [
        ("branches_1", 5000.0),
        ("branches_2", 5000.0),
        ("length_2", 0.0),
    ];
    let result = grow(&preset("aspen", &changes), Seed(0), 100_000, &|| false);
    assert_eq!(result.err(), Some(GrowthError::TooLarge));
}

#[test]
fn a_long_run_stops_when_it_is_cancelled() {
    let checks = Cell::new(0);
    let is_cancelled = || checks.replace(checks.get() + 1) == 2;
    let endless = preset("oak", &[("splits_1", 4.0)]);
    let result = grow(&endless, Seed(0), u32::MAX, &is_cancelled);
    assert_eq!(result.err(), Some(GrowthError::Cancelled));
}
