//! Gives each module of a word a salt. A module's seed is made of its parent's seed and its salt.
//!
//! A salt depends only on the module's symbol, on the bracket that it is in, and on how many of
//! that symbol come before it there. So adding a `J` to a rule changes no other symbol's random
//! numbers.

use crate::command::Command;
use crate::program::{Op, Successor};
use spinney_sdk::Seed;
use std::collections::HashMap;

/// `leaf_brackets` holds, in order, the index of each `[` that draws no wood. These are counted
/// apart from the other brackets, so that adding `[+J]` to a rule leaves its branches as they were.
pub fn assign(ops: &mut [Op], word: &Successor, leaf_brackets: &[usize]) {
    let mut open_brackets: Vec<Seed> = Vec::new();
    let mut counts: HashMap<u64, u64> = HashMap::new();
    for index in word.ops.clone() {
        let op = &mut ops[index];
        let bracket = open_brackets.last().copied().unwrap_or(Seed(0));
        let is_leaf_bracket = leaf_brackets.binary_search(&index).is_ok();
        let kind = bracket.child((u64::from(op.symbol) << 1) | u64::from(is_leaf_bracket));

        let earlier = counts.entry(kind.0).or_default();
        op.salt = kind.child(*earlier).0;
        *earlier += 1;

        if op.command == Command::Push {
            open_brackets.push(Seed(op.salt));
        } else if op.command == Command::Pop {
            open_brackets.pop();
        }
    }
}
