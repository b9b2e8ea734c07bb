//! What the tests share.

use spinney_parametric::{Model, Tree, grow};
use spinney_sdk::Seed;

const LIMIT: u32 = 5_000_000;

pub fn tree(model: &Model, seed: u64) -> Tree {
    grow(model, Seed(seed), LIMIT, &|| false).unwrap()
}
