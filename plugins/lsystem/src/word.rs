//! The derived word as text.

use crate::analysis::Traits;
use crate::command::{Command, spelling};
use crate::derive::{Fade, Module, Sink};
use crate::limits::{Limits, Meter};
use crate::problem::{Outcome, Problem};
use crate::program::Program;
use spinney_sdk::Seed;
use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

/// The work of printing a number, counted in symbols.
const NUMBER_COST: u64 = 8;

impl Program {
    /// The word of the last generation.
    pub fn word(
        &self,
        seed: Seed,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<String, Problem> {
        let (mut word, mut meter) = (
            String::new(),
            Meter::new(limits, cancelled, self.generations.clone()),
        );
        let plain = self.streams
            && !self.traits.has(Traits::CUTS)
            && self.ops.iter().all(|op| op.arguments.is_empty());
        let done = if plain && self.rules.iter().all(|rules| rules.certain) {
            self.copy(&mut word, &mut meter)
        } else {
            self.derive(seed, &mut word, &mut meter)
        };
        done.map(|()| word).map_err(|problem| *problem)
    }

    /// With no chance and no arguments, all modules of one symbol and generation end as the same text, so it is
    /// derived once and then copied.
    fn copy(&self, word: &mut String, meter: &mut Meter) -> Outcome<()> {
        let mut known: HashMap<(char, usize), Range<usize>> = HashMap::new();
        // For each generation: the rest of its successor, the symbol that this replaced, and where its text starts.
        let mut frames = vec![(self.axiom.ops.clone(), ' ', 0)];
        while let Some(generation) = frames.len().checked_sub(1) {
            let (rest, symbol, start) = &mut frames[generation];
            let Some(op) = rest.next().map(|index| &self.ops[index]) else {
                known.insert((*symbol, generation), *start..word.len());
                frames.pop();
                continue;
            };
            meter.charge(1)?;
            let rules = op.rules[0].filter(|_| generation < self.settings.last() as usize);
            match rules.map(|rules| {
                (
                    &self.rules[rules as usize],
                    known.get(&(op.symbol, generation + 1)),
                )
            }) {
                None => word.push(op.symbol),
                Some((_, Some(text))) => {
                    meter.charge(text.len() as u64)?;
                    word.extend_from_within(text.clone());
                }
                Some((rules, None)) => {
                    meter.charge(NUMBER_COST)?;
                    frames.push((
                        rules.productions[0].successor.ops.clone(),
                        op.symbol,
                        word.len(),
                    ));
                }
            }
        }
        Ok(())
    }
}

impl Sink for String {
    const DRAWS: bool = false;

    #[inline]
    fn module(
        &mut self,
        Module { op, arguments, .. }: Module,
        _: Option<&Fade>,
        meter: &mut Meter,
    ) -> Outcome<()> {
        match op.command {
            Command::Query(_) => self.push_str(&spelling(op.symbol)),
            _ => self.push(op.symbol),
        }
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
