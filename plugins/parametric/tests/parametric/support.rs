//! What the tests share.

use spinney_parametric::{Model, Preset, Tree, grow};
use spinney_sdk::Seed;

const LIMIT: u32 = 5_000_000;

pub fn tree(model: &Model, seed: u64) -> Tree {
    grow(model, Seed(seed), LIMIT, &|| false).unwrap()
}

/// A preset with some values changed, and no variation in size.
pub fn preset(name: &str, changes: &[(&str, f64)]) -> Model {
    let model = Preset::named(name).unwrap().model();
    changed(changed(model, &[("scale_variation", 0.0)]), changes)
}

pub fn changed(mut model: Model, changes: &[(&str, f64)]) -> Model {
    for &(name, value) in changes {
        model.set(name, value).unwrap();
    }
    model
}
