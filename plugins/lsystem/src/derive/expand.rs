//! Applies decomposition or interpretation rules. Unlike productions, these apply again to their
//! own results at once, until no rule matches.

use super::choice::{Candidate, Match};
use crate::expression::{Place, Scope};
use crate::grammar::{MAX_DEPTH, Stage};
use crate::limits::Meter;
use crate::problem::{GrowthResult, Problem};
use crate::program::{Op, Production, Program, Successor};
use crate::sink::Module;
use spinney_sdk::Seed;

/// Choosing a rule searches the active ones, so it is charged once more for each this many of them.
const ACTIVE_RULES_PER_CHARGE: u64 = 8;

/// When and where a module is expanded.
pub struct Environment<'a> {
    pub generation: f64,
    pub place: Place<'a>,
}

impl Environment<'_> {
    fn scope<'s>(&'s self, parameters: &'s [f64], seed: Seed) -> Scope<'s> {
        Scope {
            parameters,
            generation: self.generation,
            seed,
            place: Some(&self.place),
        }
    }
}

/// A module that no further rule applies to.
pub struct Expanded<'a> {
    pub arguments: &'a [f64],
    pub parent_seed: Seed,
    /// The parameters of the rule that made it.
    pub rule_parameters: &'a [f64],
    /// How many rules of the stage were applied to reach it.
    pub depth: usize,
}

/// Takes each resulting module, in order.
type Receiver<'a, 'p> = &'a mut dyn FnMut(&'p Op, Expanded, &mut Meter) -> GrowthResult<()>;

/// Applies the rules of one stage.
pub struct Expander<'p> {
    program: &'p Program,
    stage: Stage,
    /// The rules that are being applied, outermost first.
    active: Vec<&'p Production>,
    candidates: Vec<Candidate<'p>>,
    /// Buffers for arguments, which are kept to save allocations. Each depth needs its own.
    spare_buffers: Vec<Vec<f64>>,
}

impl<'p> Expander<'p> {
    pub fn new(program: &'p Program, stage: Stage) -> Self {
        Self {
            program,
            stage,
            active: Vec::new(),
            candidates: Vec::new(),
            spare_buffers: Vec::new(),
        }
    }

    /// Evaluates and expands each module of `successor`.
    pub fn expand_successor(
        &mut self,
        successor: &Successor,
        parameters: &[f64],
        seed: Seed,
        environment: &Environment,
        meter: &mut Meter,
        receive: Receiver<'_, 'p>,
    ) -> GrowthResult<()> {
        meter.charge(successor.cost)?;
        let scope = environment.scope(parameters, seed);
        let mut arguments = self.spare_buffers.pop().unwrap_or_default();
        for op in &self.program.ops[successor.ops.clone()] {
            arguments.clear();
            for index in 0..op.arguments.len() {
                arguments.push(op.evaluate_argument(index, scope)?);
            }

            let module = Module::new(op, &arguments, seed);
            let was_expanded = self.expand_module(module, environment, meter, receive)?;
            if !was_expanded {
                let result = Expanded {
                    arguments: &arguments,
                    parent_seed: seed,
                    rule_parameters: parameters,
                    depth: self.active.len(),
                };
                receive(op, result, meter)?;
            }
        }
        self.spare_buffers.push(arguments);
        Ok(())
    }

    /// Expands `module`, and returns whether a rule applied to it. If none did, `receive` is not
    /// called.
    pub fn expand_module(
        &mut self,
        module: Module,
        environment: &Environment,
        meter: &mut Meter,
        receive: Receiver<'_, 'p>,
    ) -> GrowthResult<bool> {
        let Some(rules) = self.program.rules_for(module.op, self.stage) else {
            return Ok(false);
        };
        let depth = self.active.len() as u32;
        let max_depth = self.program.max_depths[self.stage as usize];
        if max_depth == Some(depth) {
            return Ok(false);
        }

        // The stage's salt is counted down from the top, so it is none of a production's salts.
        let seed = module.seed().child(u64::MAX - self.stage as u64);
        meter.charge(rules.cost * (1 + u64::from(depth) / ACTIVE_RULES_PER_CHARGE))?;
        let scope = environment.scope(module.arguments, seed);
        let chosen = rules.choose(seed, &mut self.candidates, |index, rule| {
            // A rule such as `A = FA` is not applied to its own result.
            let would_never_end = max_depth.is_none()
                && !rule.has_tests()
                && self.active.iter().any(|outer| std::ptr::eq(*outer, rule));
            if would_never_end {
                Ok(Match::No)
            } else {
                rule.test(index, &scope)
            }
        })?;
        let Some(rule) = chosen else {
            return Ok(false);
        };
        if depth == MAX_DEPTH {
            return Err(too_deep(rule));
        }

        self.active.push(rule);
        self.expand_successor(
            &rule.successor,
            module.arguments,
            seed,
            environment,
            meter,
            receive,
        )?;
        self.active.pop();
        Ok(true)
    }
}

#[cold]
fn too_deep(rule: &Production) -> Box<Problem> {
    let message = format!("this rule still applies at a depth of {MAX_DEPTH}");
    let help = "give it a condition that ends it, or set `maximum depth`";
    Problem::new(rule.span.clone(), message).help(help).into()
}
