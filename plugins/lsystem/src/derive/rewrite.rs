//! Derives a word generation by generation, with all of it in memory.

use super::choice::{Match, attempt_seed};
use super::context::ContextMatcher;
use super::expand::{Environment, Expanded, Expander};
use super::word::{Transition, Word};
use crate::command::Command;
use crate::expression::{Place, Scope};
use crate::grammar::Stage;
use crate::limits::Meter;
use crate::problem::GrowthResult;
use crate::program::{Op, Program, Successor};
use crate::traits::Traits;
use crate::turtle::Turtle;
use spinney_sdk::Seed;
use spinney_sdk::glam::Vec3;

/// The work that storing a module is charged, in symbols. It bounds the word's memory.
const STORE_COST: u64 = 3;

impl Program {
    /// The word of the last generation.
    pub(super) fn rewrite_all_generations(
        &self,
        seed: Seed,
        meter: &mut Meter,
    ) -> GrowthResult<Word<'_>> {
        let mut rewriter = Rewriter {
            program: self,
            next: Word::default(),
            generation: 0,
            transition: Transition::None,
            decomposer: Expander::new(self, Stage::Decomposition),
        };
        rewriter.append(&self.axiom, &[], seed, Vec3::ZERO, meter)?;

        let mut word = Word::default();
        loop {
            // Finish the word that has just been made.
            std::mem::swap(&mut word, &mut rewriter.next);
            if self.traits.has(Traits::CUTS) {
                word.apply_cuts();
            }
            let mut positions = Vec::new();
            if self.traits.has(Traits::READS_POSITION) {
                let age = self.settings.generations.min(rewriter.generation.into());
                positions = self.locate_modules(&mut word, age, meter)?;
            }
            if rewriter.generation == self.settings.last_generation() {
                return Ok(word);
            }

            // Make the next one from it.
            rewriter.generation += 1;
            let is_partly_grown = f64::from(rewriter.generation) > self.settings.generations;
            if is_partly_grown {
                rewriter.transition = Transition::FadingIn;
            }
            rewriter.rewrite(&word, &positions, meter)?;
        }
    }

    /// Runs a turtle through `word`, and returns the position of each module. It also sets the
    /// arguments of the queries.
    fn locate_modules(
        &self,
        word: &mut Word,
        age: f64,
        meter: &mut Meter,
    ) -> GrowthResult<Vec<Vec3>> {
        let mut poses = Vec::with_capacity(word.items.len());
        meter.charge(STORE_COST * word.items.len() as u64)?;
        let mut turtle = Turtle::new(self, None);
        self.replay(word, age, &mut turtle, meter, |pose| poses.push(pose))?;
        // Its drawing is not needed, and can be large.
        drop(turtle);

        for (index, pose) in poses.iter().enumerate() {
            let answer = match word.items[index].op.command {
                Command::Query(Some(vector)) => pose.quat() * vector,
                Command::Query(None) => pose.position,
                _ => continue,
            };
            let arguments = word.arguments_mut(index);
            for (argument, coordinate) in arguments.iter_mut().zip(answer.to_array()) {
                *argument = coordinate.into();
            }
        }
        Ok(poses.iter().map(|pose| pose.position).collect())
    }
}

/// Makes one generation from the one before.
struct Rewriter<'p> {
    program: &'p Program,
    /// The word that is being made.
    next: Word<'p>,
    /// The generation that is being made.
    generation: u32,
    /// That of the modules that it makes.
    transition: Transition,
    decomposer: Expander<'p>,
}

impl<'p> Rewriter<'p> {
    /// Makes `self.next` from `word`. `positions` is empty if the grammar reads none.
    fn rewrite(
        &mut self,
        word: &Word<'p>,
        positions: &[Vec3],
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        let program = self.program;
        let matcher = ContextMatcher::new(word, &program.settings);
        let mut candidates = Vec::new();
        let mut parameters = Vec::new();
        self.next.clear();
        meter.charge(1)?;

        let mut index = 0;
        while let Some(item) = word.items.get(index) {
            let place = Place {
                position: positions.get(index).copied().unwrap_or_default(),
                crown: program.crown.as_ref(),
            };

            // Choose a rule.
            let mut chosen = None;
            let mut seed = Seed::default();
            if let Some(rules) = program.rules_for(item.op, Stage::Production) {
                meter.charge(rules.cost)?;
                let waited = self.generation - 1 - item.generation;
                seed = attempt_seed(word.module(index).seed(), waited);
                chosen = rules.choose(seed, &mut candidates, |rule_index, rule| {
                    if !matcher.bind(rule, index, &mut parameters, meter)? {
                        return Ok(Match::No);
                    }
                    let scope = Scope {
                        parameters: &parameters,
                        generation: self.generation.into(),
                        seed,
                        place: Some(&place),
                    };
                    rule.test(rule_index, &scope)
                })?;
            }

            // Without one, the module stays as it is.
            let Some(rule) = chosen else {
                meter.charge(STORE_COST + item.op.arguments.len() as u64)?;
                self.next.push_copy(word, index);
                index += 1;
                continue;
            };

            // Apply it. `parameters` still holds those of the last rule that was tested.
            let successor_start = self.next.items.len();
            matcher.bind(rule, index, &mut parameters, meter)?;
            self.append(&rule.successor, &parameters, seed, place.position, meter)?;

            let predecessor_end = index + 1 + rule.predecessor_tail.len();
            if self.transition == Transition::FadingIn {
                for replaced in index..predecessor_end {
                    meter.charge((self.next.items.len() - successor_start) as u64)?;
                    self.next.keep_replaced(word, replaced, successor_start);
                }
            }
            index = predecessor_end;
        }
        Ok(())
    }

    /// Adds a successor to the next word, after applying the decomposition rules to it.
    fn append(
        &mut self,
        successor: &Successor,
        parameters: &[f64],
        seed: Seed,
        position: Vec3,
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        let next = &mut self.next;
        let generation = self.generation;
        let transition = self.transition;
        let mut store = |op: &'p Op, module: Expanded, meter: &mut Meter| {
            meter.charge(STORE_COST + module.arguments.len() as u64)?;
            next.push(
                op,
                module.arguments,
                module.parent_seed,
                generation,
                transition,
            );
            if let Some(branch) = &op.branch {
                // Decomposition can nest a branch in its like within one generation. The depth
                // tells the two apart, so that no branch holds one with its own key.
                let key = branch.key(generation, module.rule_parameters);
                next.push_branch_key(Seed(key.0.wrapping_add(module.depth as u64)));
            }
            Ok(())
        };

        let crown = self.program.crown.as_ref();
        let environment = Environment {
            generation: generation.into(),
            place: Place { position, crown },
        };
        self.decomposer.expand_successor(
            successor,
            parameters,
            seed,
            &environment,
            meter,
            &mut store,
        )
    }
}
