//! Finds the brackets that are valid branches, and says why others are not.

use super::analysis::{Analysis, PolygonBalance};
use crate::command::Command;
use crate::expression::Expression;
use crate::grammar::Stage;
use crate::problem::Problem;
use crate::program::{Op, RuleSet, Successor, ValidBranch};
use crate::settings::Settings;
use crate::traits::Traits;
use spinney_sdk::Seed;

/// From this `tilt_tolerance` on, in degrees, the author has evidently seen the note on tilts, so
/// it is not given.
const WIDE_TILT_TOLERANCE: f32 = 1.0;

/// A trait that limits how a branch is shared.
struct Obstacle {
    cause: Traits,
    note: &'static str,
}

/// The most limiting comes first.
const OBSTACLES: &[Obstacle] = &[
    Obstacle {
        cause: Traits::READS_POSITION,
        note: "this branch depends on where it grows, so it is shared only as part of a whole tree",
    },
    Obstacle {
        cause: Traits::HAS_CONTEXT,
        note: "this branch depends on its context, so it is shared only as part of a whole tree",
    },
    Obstacle {
        cause: Traits::SPLITS_POLYGON,
        note: "this branch holds only part of a polygon, so it is shared only with what holds \
               the rest",
    },
    Obstacle {
        cause: Traits::FEELS_GRAVITY,
        note: "this branch depends on which way is up, so only branches at the same tilt share \
               parts; see `tilt_tolerance`",
    },
];

pub struct BranchFinder<'a> {
    analysis: &'a Analysis,
    /// What is true of every branch.
    common_traits: Traits,
    wants_tilt_note: bool,
    notes: Vec<Problem>,
}

impl<'a> BranchFinder<'a> {
    pub fn new(analysis: &'a Analysis, rule_sets: &[RuleSet], settings: &Settings) -> Self {
        // A right context with brackets can look into any branch.
        let productions = rule_sets.iter().flat_map(|set| &set.productions);
        let mut right_contexts = productions.flat_map(|rule| &rule.right);
        let looks_into_branches = right_contexts.any(|pattern| pattern.symbol == '[');
        Self {
            analysis,
            common_traits: Traits::HAS_CONTEXT.when(looks_into_branches),
            wants_tilt_note: settings.tilt_tolerance < WIDE_TILT_TOLERANCE,
            notes: Vec::new(),
        }
    }

    /// A note for each kind of obstacle that has been met, at the first branch that has it.
    pub fn into_notes(self) -> Vec<Problem> {
        self.notes
    }

    /// Sets [`Op::branch`] throughout `word`. Returns, in order, the index of each `[` whose
    /// contents draw no wood.
    pub fn mark_branches(&mut self, ops: &mut [Op], word: &Successor) -> Vec<usize> {
        let mut current = Contents::default();
        let mut enclosing = Vec::new();
        let mut leaf_brackets = Vec::new();
        for index in word.ops.clone() {
            let op = &ops[index];
            if op.command == Command::Push {
                enclosing.push(current);
                current = Contents {
                    start: index,
                    ..Contents::default()
                };
            }
            current.add_op(op, self.analysis.of_op(op));

            if op.command == Command::Pop {
                let closed = current;
                if !closed.traits.has(Traits::DRAWS_WOOD) {
                    leaf_brackets.push(closed.start);
                }
                let bracket = &mut ops[closed.start];
                bracket.branch = self.valid_branch(&closed, bracket, index + 1).map(Box::new);
                current = enclosing.pop().unwrap_or_default();
                current.add_bracket(&closed);
            }
        }
        leaf_brackets.sort_unstable();
        leaf_brackets
    }

    fn valid_branch(
        &mut self,
        contents: &Contents,
        bracket: &Op,
        end: usize,
    ) -> Option<ValidBranch> {
        if !contents.has_productions {
            return None;
        }
        let traits = contents.traits | self.common_traits | contents.polygons.traits();
        let obstacle = OBSTACLES.iter().find(|obstacle| traits.has(obstacle.cause));
        if let Some(obstacle) = obstacle {
            // A branch that feels gravity can still be moved, to where it has the same tilt.
            let is_tilt = obstacle.cause == Traits::FEELS_GRAVITY;
            let is_new = self.notes.iter().all(|note| note.message != obstacle.note);
            if is_new && (self.wants_tilt_note || !is_tilt) {
                self.notes
                    .push(Problem::new(bracket.span.clone(), obstacle.note));
            }
            if !is_tilt {
                return None;
            }
        }
        Some(ValidBranch {
            id: contents.id,
            end,
            parameters_read: contents.parameters_read,
            feels_gravity: traits.has(Traits::FEELS_GRAVITY),
        })
    }
}

/// What a pair of brackets has held so far.
#[derive(Default)]
struct Contents {
    /// The index of its `[`.
    start: usize,
    /// A hash of its symbols and their arguments.
    id: Seed,
    traits: Traits,
    /// Whether a production can rewrite any of it.
    has_productions: bool,
    /// Bit `n` is set if it reads its rule's parameter `n`.
    parameters_read: u64,
    polygons: PolygonBalance,
}

impl Contents {
    fn add_op(&mut self, op: &Op, traits: Traits) {
        let arguments = format!("{:?}", op.arguments);
        self.id = self.id.child(op.symbol.into()).named(&arguments);
        self.traits |= traits;
        self.has_productions |= op.has_rules(Stage::Production);
        self.polygons.add(op.command);
        for argument in &op.arguments {
            argument.for_each_term(&mut |term| {
                if let Expression::Parameter(index) | Expression::Linear(index, ..) = term {
                    self.parameters_read |= 1 << index;
                }
            });
        }
    }

    fn add_bracket(&mut self, inner: &Self) {
        self.id = self.id.child(inner.id.0);
        self.traits |= inner.traits;
        self.has_productions |= inner.has_productions;
        self.parameters_read |= inner.parameters_read;
        self.polygons.append(inner.polygons);
    }
}
