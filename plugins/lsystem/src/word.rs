//! The derived word as text.

use crate::derive::Sink;
use crate::limits::{Limits, Meter};
use crate::problem::{Outcome, Problem};
use crate::program::{Op, Program};
use spinney_sdk::Seed;
use std::fmt::Write;

/// The work of printing a number, counted in symbols.
const NUMBER_COST: u64 = 8;

impl Program {
    /// The word of the last generation.
    pub fn word(&self, seed: Seed, limits: Limits, cancelled: &dyn Fn() -> bool) -> Result<String, Problem> {
        let mut word = String::new();
        self.derive(seed, &mut word, &mut Meter::new(limits, cancelled, self.generations.clone())).map_err(|p| *p)?;
        Ok(word)
    }
}

impl Sink for String {
    #[inline]
    fn module(&mut self, op: &Op, arguments: &[f64], _: Seed, meter: &mut Meter) -> Outcome<()> {
        self.push(op.symbol);
        for (index, &argument) in arguments.iter().enumerate() {
            self.push(if index == 0 { '(' } else { ',' });
            let start = self.len();
            if !argument.is_nan() {
                // With the digits that the turtle uses. Writing to a string cannot fail.
                let _ = write!(self, "{}", argument as f32);
            }
            meter.charge(NUMBER_COST.max((self.len() - start) as u64))?;
        }
        if !arguments.is_empty() {
            self.push(')');
        }
        Ok(())
    }
}
