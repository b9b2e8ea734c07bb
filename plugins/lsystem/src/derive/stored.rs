//! Derives a word generation by generation, with all of it in memory.

use super::Module;
use super::choice::{Matches, Verdict, attempt};
use super::context::Surroundings;
use super::unfold::{Setting, Unfolder};
use crate::analysis::Traits;
use crate::command::Command;
use crate::expression::{Place, Scope};
use crate::limits::Meter;
use crate::problem::Outcome;
use crate::program::{Op, Program, Successor};
use crate::syntax::Stage;
use crate::turtle::Turtle;
use spinney_sdk::Seed;
use spinney_sdk::glam::Vec3;

/// The work that storing a module is charged, which bounds the word's memory.
const STORE_COST: u64 = 3;

/// What a module is to a last generation that is partly grown.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It was there before, or the generation is whole.
    Grown,
    New,
    /// It was rewritten, and fades away.
    Ghost,
    /// It was rewritten, and turns into the module after it.
    Forebear,
}

/// A stored module.
#[derive(Clone, Copy)]
pub struct Item<'p> {
    pub op: &'p Op,
    /// Where its arguments start among the values. For a valid branch, where the bits of its key are.
    values: usize,
    /// The generation that it belongs to.
    pub born: u32,
    pub role: Role,
    origin: Seed,
}

#[derive(Default)]
pub struct Word<'p> {
    pub items: Vec<Item<'p>>,
    values: Vec<f64>,
}

impl<'p> Word<'p> {
    pub fn module(&self, index: usize) -> Module<'_> {
        let Item {
            op, values, origin, ..
        } = self.items[index];
        Module {
            op,
            arguments: &self.values[values..][..op.arguments.len()],
            origin,
        }
    }

    /// The key of the valid branch that starts at `index`.
    pub fn key(&self, index: usize) -> Seed {
        Seed(self.values[self.items[index].values].to_bits())
    }

    /// Adds the item at `index` of `word`.
    fn copy(&mut self, word: &Self, index: usize) {
        let item = word.items[index];
        self.items.push(Item {
            values: self.values.len(),
            ..item
        });
        self.values.extend(
            &word.values[item.values..]
                [..item.op.arguments.len() + usize::from(item.op.branch.is_some())],
        );
    }

    /// Removes each `%` and the rest of its branch.
    fn cut(&mut self) {
        // While cutting, how many brackets have opened since.
        let mut depth: Option<usize> = None;
        self.items.retain(|item| {
            depth = match (depth, item.op.command) {
                (None, Command::Cut) => Some(0),
                (Some(depth), Command::Push) => Some(depth + 1),
                (Some(depth), Command::Pop) => depth.checked_sub(1),
                _ => depth,
            };
            depth.is_none()
        });
    }

    /// Keeps the item at `index` of `old`, which the items from `start` on replace, so that it can turn into the first
    /// of them that has its symbol and is in no bracket, or else fade away.
    fn remember(&mut self, old: &Self, index: usize, start: usize) {
        let (op, mut depth) = (old.items[index].op, 0);
        let interpreted = |op: &Op| op.rules[Stage::Interpretation as usize].is_some();
        let heir = (start..self.items.len()).find(|&at| {
            let item = &self.items[at];
            depth += i32::from(item.op.command == Command::Push)
                - i32::from(item.op.command == Command::Pop);
            let taken =
                item.role != Role::New || at > start && self.items[at - 1].role == Role::Forebear;
            depth == 0
                && !taken
                && item.op.symbol == op.symbol
                && !interpreted(item.op)
                && !interpreted(op)
        });
        if op.command != Command::Nothing || interpreted(op) {
            self.copy(old, index);
            let at = heir.unwrap_or(start);
            self.items[at..].rotate_right(1);
            self.items[at].role = if heir.is_some() {
                Role::Forebear
            } else {
                Role::Ghost
            };
        }
    }
}

/// Makes one generation from the one before.
struct Rewriter<'p> {
    program: &'p Program,
    next: Word<'p>,
    generation: u32,
    /// The role of what it makes.
    role: Role,
    unfolder: Unfolder<'p>,
}

impl Program {
    /// The word of the last generation.
    pub(super) fn store(&self, seed: Seed, meter: &mut Meter) -> Outcome<Word<'_>> {
        let unfolder = Unfolder::new(self, Stage::Decomposition);
        let mut rewriter = Rewriter {
            program: self,
            next: Word::default(),
            generation: 0,
            role: Role::Grown,
            unfolder,
        };
        rewriter.append(&self.axiom, &[], seed, Vec3::ZERO, meter)?;
        let mut word = Word::default();
        loop {
            std::mem::swap(&mut word, &mut rewriter.next);
            if self.traits.has(Traits::CUTS) {
                word.cut();
            }
            let age = self.settings.generations.min(rewriter.generation.into());
            let positions = if self.traits.has(Traits::PLACED) {
                self.survey(&mut word, age, meter)?
            } else {
                Vec::new()
            };
            if rewriter.generation == self.settings.last() {
                return Ok(word);
            }
            rewriter.generation += 1;
            if f64::from(rewriter.generation) > self.settings.generations {
                rewriter.role = Role::New;
            }
            rewriter.rewrite(&word, &positions, meter)?;
        }
    }

    /// Where each module is. Answers the queries too.
    fn survey(&self, word: &mut Word, age: f64, meter: &mut Meter) -> Outcome<Vec<Vec3>> {
        let mut poses = Vec::with_capacity(word.items.len());
        meter.charge(STORE_COST * word.items.len() as u64)?;
        self.walk(word, age, &mut Turtle::new(self, None), meter, |pose| {
            poses.push(pose)
        })?;
        for (item, pose) in word.items.iter().zip(&poses) {
            if let Command::Query(vector) = item.op.command {
                let answer = vector
                    .map_or(pose.position, |vector| pose.quat() * vector)
                    .as_dvec3()
                    .to_array();
                let values = &mut word.values[item.values..][..item.op.arguments.len()];
                values
                    .iter_mut()
                    .zip(answer)
                    .for_each(|(value, answer)| *value = answer);
            }
        }
        Ok(poses.iter().map(|pose| pose.position).collect())
    }
}

impl<'p> Rewriter<'p> {
    fn rewrite(&mut self, word: &Word<'p>, positions: &[Vec3], meter: &mut Meter) -> Outcome<()> {
        let program = self.program;
        self.next.items.clear();
        self.next.values.clear();
        let (surroundings, mut matches, mut parameters) = (
            Surroundings::new(word, &program.settings),
            Matches::new(),
            Vec::new(),
        );
        let mut index = 0;
        meter.charge(1)?;
        while let Some(item) = word.items.get(index) {
            let place = Place {
                position: positions.get(index).copied().unwrap_or_default(),
                crown: program.crown.as_ref(),
            };
            let mut chosen = None;
            if let Some(rules) = item.op.rules[0].map(|rules| &program.rules[rules as usize]) {
                meter.charge(rules.cost)?;
                let seed = attempt(word.module(index).seed(), self.generation - 1 - item.born);
                let rule = rules.choose(seed, &mut matches, |number, rule| {
                    if !surroundings.bind(rule, index, &mut parameters, meter)? {
                        return Ok(Verdict::No);
                    }
                    rule.verdict(
                        number,
                        &Scope {
                            parameters: &parameters,
                            generation: self.generation.into(),
                            seed,
                            place: Some(&place),
                        },
                    )
                })?;
                chosen = rule.map(|rule| (rule, seed));
            }
            let Some((rule, seed)) = chosen else {
                meter.charge(STORE_COST + item.op.arguments.len() as u64)?;
                self.next.copy(word, index);
                index += 1;
                continue;
            };
            let (start, replaced) = (self.next.items.len(), index..index + 1 + rule.further.len());
            surroundings.bind(rule, index, &mut parameters, meter)?;
            self.append(&rule.successor, &parameters, seed, place.position, meter)?;
            index = replaced.end;
            for old in replaced.filter(|_| self.role == Role::New) {
                meter.charge((self.next.items.len() - start) as u64)?;
                self.next.remember(word, old, start);
            }
        }
        Ok(())
    }

    /// Adds a successor, decomposed.
    fn append(
        &mut self,
        successor: &Successor,
        parameters: &[f64],
        seed: Seed,
        position: Vec3,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (next, born, role) = (&mut self.next, self.generation, self.role);
        let setting = Setting {
            generation: born.into(),
            place: Place {
                position,
                crown: self.program.crown.as_ref(),
            },
        };
        self.unfolder.successor(
            successor,
            parameters,
            seed,
            &setting,
            meter,
            &mut |op, made, meter| {
                meter.charge(STORE_COST + made.arguments.len() as u64)?;
                next.items.push(Item {
                    op,
                    values: next.values.len(),
                    born,
                    role,
                    origin: made.origin,
                });
                next.values.extend(made.arguments);
                // With the depth, so that no branch holds one with its own key.
                next.values.extend(op.branch.as_ref().map(|branch| {
                    f64::from_bits(
                        branch
                            .key(born, made.parameters)
                            .0
                            .wrapping_add(made.depth as u64),
                    )
                }));
                Ok(())
            },
        )
    }
}
