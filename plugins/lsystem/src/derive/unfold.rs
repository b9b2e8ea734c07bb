//! Applies decomposition and interpretation rules, which go on at once with their own results.

use super::Module;
use super::choice::{Matches, Verdict};
use crate::expression::{Place, Scope};
use crate::limits::Meter;
use crate::problem::{Outcome, Problem};
use crate::program::{Op, Production, Program, Successor};
use crate::syntax::{MAX_DEPTH, Stage};
use spinney_sdk::Seed;

/// When and where a module is unfolded.
pub struct Setting<'a> {
    pub generation: f64,
    pub place: Place<'a>,
}

/// A module that unfolds no further.
pub struct Made<'a> {
    pub arguments: &'a [f64],
    pub origin: Seed,
    /// Those of the rule that made it.
    pub parameters: &'a [f64],
    /// How many rules of the stage it took.
    pub depth: usize,
}

type Receiver<'a, 'p> = &'a mut dyn FnMut(&'p Op, Made, &mut Meter) -> Outcome<()>;

pub struct Unfolder<'p> {
    program: &'p Program,
    stage: Stage,
    /// The rules that are being applied, outermost first.
    path: Vec<&'p Production>,
    matches: Matches<'p>,
    /// Room for the arguments at each depth.
    spare: Vec<Vec<f64>>,
}

impl<'p> Unfolder<'p> {
    pub fn new(program: &'p Program, stage: Stage) -> Self {
        Self {
            program,
            stage,
            path: Vec::new(),
            matches: Vec::new(),
            spare: Vec::new(),
        }
    }

    /// Unfolds each module of `successor`.
    pub fn successor(
        &mut self,
        successor: &Successor,
        parameters: &[f64],
        seed: Seed,
        setting: &Setting,
        meter: &mut Meter,
        receive: Receiver<'_, 'p>,
    ) -> Outcome<()> {
        meter.charge(successor.cost)?;
        let scope = Scope {
            parameters,
            generation: setting.generation,
            seed,
            place: Some(&setting.place),
        };
        let mut arguments = self.spare.pop().unwrap_or_default();
        for op in &self.program.ops[successor.ops.clone()] {
            arguments.clear();
            for index in 0..op.arguments.len() {
                arguments.push(op.argument(index, scope)?);
            }
            if !self.module(
                Module {
                    op,
                    arguments: &arguments,
                    origin: seed,
                },
                setting,
                meter,
                receive,
            )? {
                receive(
                    op,
                    Made {
                        arguments: &arguments,
                        origin: seed,
                        parameters,
                        depth: self.path.len(),
                    },
                    meter,
                )?;
            }
        }
        self.spare.push(arguments);
        Ok(())
    }

    /// Unfolds `module`, and returns whether any rule applied to it.
    pub fn module(
        &mut self,
        module: Module,
        setting: &Setting,
        meter: &mut Meter,
        receive: Receiver<'_, 'p>,
    ) -> Outcome<bool> {
        let (stage, program) = (self.stage as usize, self.program);
        let depth = program.depths[stage];
        let Some(rules) = module.op.rules[stage].filter(|_| depth != Some(self.path.len() as u32))
        else {
            return Ok(false);
        };
        let (rules, seed) = (
            &program.rules[rules as usize],
            module.seed().child(u64::MAX - stage as u64),
        );
        meter.charge(rules.cost * (1 + self.path.len() as u64 / 8))?;
        let scope = Scope {
            parameters: module.arguments,
            generation: setting.generation,
            seed,
            place: Some(&setting.place),
        };
        let rule = rules.choose(seed, &mut self.matches, |index, rule| {
            let endless = depth.is_none()
                && rule.tests().next().is_none()
                && self.path.iter().any(|outer| std::ptr::eq(*outer, rule));
            if endless {
                Ok(Verdict::No)
            } else {
                rule.verdict(index, &scope)
            }
        })?;
        let Some(rule) = rule else { return Ok(false) };
        if self.path.len() == MAX_DEPTH as usize {
            let problem = Problem::new(
                rule.span.clone(),
                format!("this rule still applies at a depth of {MAX_DEPTH}"),
            );
            return Err(problem
                .help("give it a condition that ends it, or set `maximum depth`")
                .into());
        }
        self.path.push(rule);
        self.successor(
            &rule.successor,
            module.arguments,
            seed,
            setting,
            meter,
            receive,
        )?;
        self.path.pop();
        Ok(true)
    }
}
