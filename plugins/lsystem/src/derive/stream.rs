//! Derives a word depth first, so that it is never stored. Each module is rewritten down to the
//! last generation, and the result handed on, before the next module is looked at.
//!
//! This is the inner loop of most plants and forests. It keeps a stack of its own in place of
//! recursion, since a grammar can have a million generations.

use super::choice::{Candidate, attempt_seed};
use crate::command::Command;
use crate::expression::Scope;
use crate::grammar::Stage;
use crate::limits::Meter;
use crate::problem::GrowthResult;
use crate::program::{Op, Production, Program, RuleSet};
use crate::sink::{BranchChoice, Module, Sink};
use spinney_sdk::Seed;
use std::ops::Range;

/// Most grammars have fewer generations than this, so the stack is allocated only once.
const USUAL_DEPTH: usize = 16;

/// A successor that is being gone through.
#[derive(Clone, Copy)]
struct StackFrame {
    /// The index of its next operation.
    next: usize,
    /// The index after its last operation.
    end: usize,
    /// Where its rule's parameters start on the stack of values.
    parameters_start: usize,
    /// The generation that its modules belong to.
    generation: u32,
    /// The seed of the module that it replaced.
    seed: Seed,
}

/// A rule that has been chosen for a module.
struct Application<'p> {
    rule: &'p Production,
    /// The generation that its successor belongs to.
    generation: u32,
    seed: Seed,
}

impl Program {
    pub(super) fn stream<S: Sink>(
        &self,
        seed: Seed,
        sink: &mut S,
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        let last_generation = self.settings.last_generation();
        let shares_branches = sink.shares_branches();
        // The innermost frame is kept off the stack, so that it can stay in registers.
        let mut frame = StackFrame {
            next: self.axiom.ops.start,
            end: self.axiom.ops.end,
            parameters_start: 0,
            generation: 0,
            seed,
        };
        let mut outer_frames: Vec<StackFrame> = Vec::with_capacity(USUAL_DEPTH);
        // The parameters of every frame, and then the arguments of the current module.
        let mut values: Vec<f64> = Vec::new();
        let mut candidates = Vec::new();
        meter.charge(self.axiom.cost)?;

        loop {
            // At the end of a successor, go on with the one around it.
            if frame.next == frame.end {
                values.truncate(frame.parameters_start);
                let Some(outer) = outer_frames.pop() else {
                    return Ok(());
                };
                frame = outer;
                continue;
            }
            let op = &self.ops[frame.next];
            frame.next += 1;

            // Most modules need none of the steps below.
            if op.is_ready && S::DRAWS {
                sink.accept(Module::new(op, &[], frame.seed), None, meter)?;
                continue;
            }
            let is_growing = frame.generation < last_generation && !sink.is_cut();
            let arguments_start = values.len();

            // A branch that the sink can share is never derived.
            if is_growing
                && shares_branches
                && let Some(branch) = &op.branch
            {
                let key = branch.key(frame.generation, &values[frame.parameters_start..]);
                let seed = frame.seed.child(op.salt);
                if sink.offer_branch(branch, key, seed, meter)? == BranchChoice::Skip {
                    frame.next = branch.end;
                    continue;
                }
            }

            push_arguments(op, &frame, &mut values)?;
            let arguments = &values[arguments_start..];

            // If a rule applies, go into its successor. The arguments become its parameters.
            if is_growing && let Some(rules) = self.rules_for(op, Stage::Production) {
                let seed = frame.seed.child(op.salt);
                let generations = frame.generation..last_generation;
                let found =
                    rules.first_match(arguments, seed, generations, &mut candidates, meter)?;
                if let Some(application) = found {
                    let successor = &application.rule.successor;
                    meter.charge(successor.cost)?;
                    outer_frames.push(frame);
                    frame = StackFrame {
                        next: successor.ops.start,
                        end: successor.ops.end,
                        parameters_start: arguments_start,
                        generation: application.generation,
                        seed: application.seed,
                    };
                    continue;
                }
            }

            // Otherwise the module is part of the final word.
            if matches!(op.command, Command::Cut) {
                self.skip_rest_of_branch(&mut frame, &mut outer_frames, meter)?;
            } else {
                sink.accept(Module::new(op, arguments, frame.seed), None, meter)?;
            }
            values.truncate(arguments_start);
        }
    }

    /// Carries out a `%`. The branch's `]` may be in an outer successor, so each frame is moved to
    /// its end, until one stops at a `]`.
    #[cold]
    fn skip_rest_of_branch(
        &self,
        innermost: &mut StackFrame,
        outer_frames: &mut [StackFrame],
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        for frame in std::iter::once(innermost).chain(outer_frames.iter_mut().rev()) {
            meter.charge(1)?;
            frame.next = self.ops[frame.next - 1].cut_end as usize;
            if frame.next != frame.end {
                break;
            }
        }
        Ok(())
    }
}

/// Evaluates the arguments of `op`, and adds them to the end of `values`.
#[inline(always)]
fn push_arguments(op: &Op, frame: &StackFrame, values: &mut Vec<f64>) -> GrowthResult<()> {
    for (index, argument) in op.arguments.iter().enumerate() {
        let parameters = &values[frame.parameters_start..];
        let value = match argument.evaluate_if_simple(parameters) {
            Some(value) => value,
            None => {
                let scope = Scope {
                    parameters,
                    generation: frame.generation.into(),
                    seed: frame.seed,
                    place: None,
                };
                op.evaluate_argument(index, scope)?
            }
        };
        values.push(value);
    }
    Ok(())
}

impl RuleSet {
    /// Tries to rewrite a module in each generation in turn, until a rule matches. `generations`
    /// runs from the module's own generation up to the last.
    #[inline(always)]
    fn first_match<'p>(
        &'p self,
        parameters: &[f64],
        module_seed: Seed,
        generations: Range<u32>,
        candidates: &mut Vec<Candidate<'p>>,
        meter: &mut Meter,
    ) -> GrowthResult<Option<Application<'p>>> {
        if self.first_always_wins {
            return Ok(Some(Application {
                rule: &self.productions[0],
                generation: generations.start + 1,
                seed: module_seed,
            }));
        }
        for (waited, previous) in (0..).zip(generations) {
            meter.charge(self.cost)?;
            let generation = previous + 1;
            let seed = attempt_seed(module_seed, waited);
            let scope = Scope {
                parameters,
                generation: generation.into(),
                seed,
                place: None,
            };
            let chosen = self.choose(seed, candidates, |index, rule| rule.test(index, &scope))?;
            if let Some(rule) = chosen {
                return Ok(Some(Application {
                    rule,
                    generation,
                    seed,
                }));
            }
            if !self.may_match_later {
                break;
            }
        }
        Ok(None)
    }
}
