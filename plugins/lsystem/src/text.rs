//! The derived word as text.

use crate::command::{Command, spelling};
use crate::grammar::Stage;
use crate::limits::{Limits, Meter};
use crate::problem::{GrowthResult, Problem};
use crate::program::Program;
use crate::sink::{Fade, Module, Sink};
use crate::traits::Traits;
use spinney_sdk::Seed;
use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

/// The least work of printing a number, counted in symbols.
const NUMBER_COST: u64 = 8;
/// The work of remembering where the text of a symbol lies, counted in symbols.
const MEMO_COST: u64 = 8;

/// A symbol whose text is being written.
struct Expansion {
    symbol: char,
    /// The operations of its successor that are still to be written.
    remaining: Range<usize>,
    /// Where its text starts in the word.
    start: usize,
}

impl Program {
    /// The word of the last generation.
    pub fn word(
        &self,
        seed: Seed,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<String, Problem> {
        let mut word = String::new();
        let mut meter = Meter::new(limits, cancelled, self.generations_span.clone());
        let result = if self.is_d0l() {
            self.write_d0l_word(&mut word, &mut meter)
        } else {
            self.derive(seed, &mut word, &mut meter)
        };
        result.map_err(|problem| *problem)?;
        Ok(word)
    }

    /// Whether it is the simplest kind of L-system: deterministic and context-free, with no
    /// arguments and no cuts.
    fn is_d0l(&self) -> bool {
        self.can_stream
            && !self.traits.has(Traits::CUTS)
            && self.ops.iter().all(|op| op.arguments.is_empty())
            && self.rule_sets.iter().all(|set| set.first_always_wins)
    }

    /// In a D0L-system, all modules of one symbol and generation end as the same text. So that text
    /// is derived once, and afterward copied in one piece.
    fn write_d0l_word(&self, word: &mut String, meter: &mut Meter) -> GrowthResult<()> {
        let last_generation = self.settings.last_generation() as usize;
        // Where the text lies of each symbol, by the generation in which it is rewritten.
        let mut written: HashMap<(char, usize), Range<usize>> = HashMap::new();
        // One entry for each generation. The axiom replaces no symbol.
        let mut stack = vec![Expansion {
            symbol: ' ',
            remaining: self.axiom.ops.clone(),
            start: 0,
        }];

        while let Some(generation) = stack.len().checked_sub(1) {
            let current = &mut stack[generation];
            let Some(index) = current.remaining.next() else {
                written.insert((current.symbol, generation), current.start..word.len());
                stack.pop();
                continue;
            };
            meter.charge(1)?;

            let op = &self.ops[index];
            let rules = self.rules_for(op, Stage::Production);
            let Some(rules) = rules.filter(|_| generation < last_generation) else {
                word.push(op.symbol);
                continue;
            };
            if let Some(text) = written.get(&(op.symbol, generation + 1)) {
                meter.charge(text.len() as u64)?;
                word.extend_from_within(text.clone());
            } else {
                meter.charge(MEMO_COST)?;
                stack.push(Expansion {
                    symbol: op.symbol,
                    remaining: rules.productions[0].successor.ops.clone(),
                    start: word.len(),
                });
            }
        }
        Ok(())
    }
}

impl Sink for String {
    const DRAWS: bool = false;

    #[inline]
    fn accept(&mut self, module: Module, _: Option<&Fade>, meter: &mut Meter) -> GrowthResult<()> {
        match module.op.command {
            Command::Query(_) => self.push_str(&spelling(module.op.symbol)),
            _ => self.push(module.op.symbol),
        }
        for (index, &argument) in module.arguments.iter().enumerate() {
            self.push(if index == 0 { '(' } else { ',' });
            let start = self.len();
            // NaN is an argument that was left empty.
            if !argument.is_nan() {
                // With the digits that the turtle uses. Writing to a string cannot fail.
                let _ = write!(self, "{}", argument as f32);
            }
            let digits = (self.len() - start) as u64;
            meter.charge(NUMBER_COST.max(digits))?;
        }
        if !module.arguments.is_empty() {
            self.push(')');
        }
        Ok(())
    }
}
