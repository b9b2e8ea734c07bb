//! Derives a word depth first, so that it is never stored: each module is rewritten to the last generation, and
//! handed on, before the next is looked at.

use super::choice::{Matches, attempt};
use super::{Module, Sink};
use crate::command::Command;
use crate::expression::Scope;
use crate::limits::Meter;
use crate::problem::Outcome;
use crate::program::{Production, Program, Rules};
use spinney_sdk::Seed;

/// A successor that is being gone through.
#[derive(Clone, Copy)]
struct Frame {
    next: usize,
    end: usize,
    /// Where its rule's parameters start among the values.
    parameters: usize,
    /// The generation that its modules belong to.
    generation: u32,
    /// The seed of the module that it replaced.
    seed: Seed,
}

impl Program {
    pub(super) fn stream<S: Sink>(
        &self,
        seed: Seed,
        sink: &mut S,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (last, cuts_parts) = (self.settings.last(), sink.cuts_parts());
        let mut frame = Frame {
            next: self.axiom.ops.start,
            end: self.axiom.ops.end,
            parameters: 0,
            generation: 0,
            seed,
        };
        let mut frames: Vec<Frame> = Vec::with_capacity(16);
        // The parameters of every frame, then the arguments of the module in hand.
        let mut values: Vec<f64> = Vec::new();
        let mut matches = Matches::new();
        meter.charge(self.axiom.cost)?;
        loop {
            if frame.next == frame.end {
                values.truncate(frame.parameters);
                let Some(outer) = frames.pop() else {
                    return Ok(());
                };
                frame = outer;
                continue;
            }
            let op = &self.ops[frame.next];
            frame.next += 1;
            if op.bare && S::DRAWS {
                sink.module(
                    Module {
                        op,
                        arguments: &[],
                        origin: frame.seed,
                    },
                    None,
                    meter,
                )?;
                continue;
            }
            let (growing, base) = (frame.generation < last && !sink.is_cut(), values.len());

            if let (true, Some(branch)) = (growing && cuts_parts, &op.branch) {
                let key = branch.key(frame.generation, &values[frame.parameters..]);
                if sink.skips(branch, key, frame.seed.child(op.salt), meter)? {
                    frame.next = branch.end;
                    continue;
                }
            }
            for (index, argument) in op.arguments.iter().enumerate() {
                let parameters = &values[frame.parameters..];
                let scope = || Scope {
                    parameters,
                    generation: frame.generation.into(),
                    seed: frame.seed,
                    place: None,
                };
                values.push(
                    argument
                        .quick(parameters)
                        .map_or_else(|| op.argument(index, scope()), Ok)?,
                );
            }
            if let (true, Some(rules)) = (growing, op.rules[0]) {
                let (rules, seed) = (&self.rules[rules as usize], frame.seed.child(op.salt));
                let found = rules.first_match(
                    &values[base..],
                    seed,
                    frame.generation..last,
                    &mut matches,
                    meter,
                )?;
                if let Some((rule, generation, seed)) = found {
                    meter.charge(rule.successor.cost)?;
                    frames.push(frame);
                    let ops = &rule.successor.ops;
                    frame = Frame {
                        next: ops.start,
                        end: ops.end,
                        parameters: base,
                        generation,
                        seed,
                    };
                    continue;
                }
            }
            if matches!(op.command, Command::Cut) {
                self.cut(&mut frame, &mut frames, meter)?;
            } else {
                sink.module(
                    Module {
                        op,
                        arguments: &values[base..],
                        origin: frame.seed,
                    },
                    None,
                    meter,
                )?;
            }
            values.truncate(base);
        }
    }

    /// Moves every frame, from the innermost to the one that holds the branch's `]`, past what is cut.
    #[cold]
    fn cut(&self, frame: &mut Frame, frames: &mut [Frame], meter: &mut Meter) -> Outcome<()> {
        for frame in [frame].into_iter().chain(frames.iter_mut().rev()) {
            meter.charge(1)?;
            frame.next = self.ops[frame.next - 1].close as usize;
            if frame.next != frame.end {
                break;
            }
        }
        Ok(())
    }
}

impl Rules {
    /// The rule that rewrites a module in the first generation after its own in which any matches, with that
    /// generation and the module's seed then. `life` runs from the module's generation to the last.
    #[inline(always)]
    fn first_match<'p>(
        &'p self,
        parameters: &[f64],
        own: Seed,
        life: std::ops::Range<u32>,
        matches: &mut Matches<'p>,
        meter: &mut Meter,
    ) -> Outcome<Option<(&'p Production, u32, Seed)>> {
        if self.certain {
            return Ok(Some((&self.productions[0], life.start + 1, own)));
        }
        for (waited, before) in (0..).zip(life) {
            meter.charge(self.cost)?;
            let scope = Scope {
                parameters,
                generation: (before + 1).into(),
                seed: attempt(own, waited),
                place: None,
            };
            match self.choose(scope.seed, matches, |index, rule| {
                rule.verdict(index, &scope)
            })? {
                Some(rule) => return Ok(Some((rule, before + 1, scope.seed))),
                None if self.patient => {}
                None => break,
            }
        }
        Ok(None)
    }
}
