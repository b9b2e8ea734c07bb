//! A grammar in the form that is quick to derive. All its words lie in one array of operations,
//! and each operation knows which rules can rewrite it.

use crate::command::Command;
use crate::expression::Expression;
use crate::grammar::{Constants, Pattern, Stage};
use crate::problem::{Problem, Span};
use crate::sapling::Sapling;
use crate::settings::Settings;
use crate::traits::Traits;
use spinney_sdk::Seed;
use spinney_sdk::data::{Appearance, Look, Volume};
use std::collections::BTreeSet;
use std::ops::Range;

/// A compiled grammar.
pub struct Program {
    /// What is odd about it.
    pub warnings: Vec<Problem>,
    pub(crate) settings: Settings,
    pub(crate) appearance: Appearance,
    pub(crate) constants: Constants,
    /// The modules of the axiom and of every successor.
    pub(crate) ops: Vec<Op>,
    pub(crate) rule_sets: Vec<RuleSet>,
    pub(crate) axiom: Successor,
    /// The `maximum depth` of each [`Stage`].
    pub(crate) max_depths: [Option<u32>; Stage::COUNT],
    /// What is true of anything that can grow from the axiom.
    pub(crate) traits: Traits,
    /// Whether it can be derived depth first, without storing the word.
    pub(crate) can_stream: bool,
    /// Why some branches are shared less than they could be.
    pub(crate) sharing_notes: Vec<Problem>,
    /// Where the number of generations is set.
    pub(crate) generations_span: Span,
    /// It is there if the plant is grown to its `mature_generations` and then made young.
    pub(crate) sapling: Option<Sapling>,
    /// The program that it was written for, if that is what chose its dialect.
    pub(crate) written_for: Option<&'static str>,
    pub(crate) look: Look,
    pub(crate) crown: Option<Volume>,
}

impl Program {
    /// How many valid branches the grammar has, counting those that are written alike once.
    pub fn branch_ids(&self) -> usize {
        let branches = self.ops.iter().filter_map(|op| op.branch.as_ref());
        let ids: BTreeSet<u64> = branches.map(|branch| branch.id.0).collect();
        ids.len()
    }

    /// Gives it a crown. If the grammar uses `in(x, y, z)`, that tests the crown. Otherwise the
    /// plant is pruned to it.
    #[must_use]
    pub fn with_crown(self, crown: Option<Volume>) -> Self {
        Self { crown, ..self }
    }

    /// The crown that the plant is pruned to, if there is one.
    pub(crate) fn pruning_crown(&self) -> Option<&Volume> {
        if self.traits.has(Traits::READS_CROWN) {
            None
        } else {
            self.crown.as_ref()
        }
    }

    /// The rules of `stage` that can rewrite `op`.
    #[inline(always)]
    pub(crate) fn rules_for(&self, op: &Op, stage: Stage) -> Option<&RuleSet> {
        let index = op.rule_sets[stage as usize]?;
        Some(&self.rule_sets[index as usize])
    }
}

/// An operation: one compiled module of the axiom or of a successor.
#[derive(Debug)]
pub(crate) struct Op {
    pub command: Command,
    /// The arguments to use where the module gives none. NaN stands for no value.
    pub defaults: [f32; 2],
    /// Whether it can go straight to the turtle, with no rule to apply and no argument to evaluate.
    pub is_ready: bool,
    pub symbol: char,
    pub arguments: Box<[Expression]>,
    /// For each [`Stage`], the index of the [`RuleSet`] that can rewrite it.
    pub rule_sets: [Option<u32>; Stage::COUNT],
    /// Tells its seed from those of the other modules in its successor.
    pub salt: u64,
    /// Where a `%` here skips to: the index of the `]` of the branch that it is in, or else the
    /// index of the end of its word.
    pub cut_end: u32,
    /// Set on the `[` of a valid branch.
    pub branch: Option<Box<ValidBranch>>,
    pub span: Span,
}

impl Op {
    pub fn pattern(&self) -> Pattern {
        Pattern {
            symbol: self.symbol,
            arity: self.arguments.len(),
        }
    }

    pub fn has_rules(&self, stage: Stage) -> bool {
        self.rule_sets[stage as usize].is_some()
    }
}

/// A pair of brackets whose contents can be shared between trees (Kenwood et al., 4.1). It holds
/// something that is still to be rewritten, and it grows alike wherever it stands.
#[derive(Debug)]
pub(crate) struct ValidBranch {
    /// The same for all branches that are written alike, in whatever rule.
    pub id: Seed,
    /// The index of the operation after its `]`.
    pub end: usize,
    /// Bit `n` is set if the branch reads its rule's parameter `n`.
    pub parameters_read: u64,
    /// Whether its shape can depend on which way is up.
    pub feels_gravity: bool,
}

impl ValidBranch {
    /// A hash of its id and its age, which is Kenwood's key, and of the parameters that it reads.
    #[inline]
    pub fn key(&self, generation: u32, parameters: &[f64]) -> Seed {
        let mut key = self.id.child(generation.into());
        for (index, value) in parameters.iter().enumerate() {
            if (self.parameters_read >> index) & 1 == 1 {
                key = key.child(value.to_bits());
            }
        }
        key
    }
}

/// A compiled word: a rule's successor, or the axiom.
#[derive(Debug)]
pub(crate) struct Successor {
    /// Its place in [`Program::ops`].
    pub ops: Range<usize>,
    /// The work of going through it once, counted in symbols.
    pub cost: u64,
}

/// A compiled rule, of any stage.
#[derive(Debug)]
pub(crate) struct Production {
    pub left: Vec<Pattern>,
    /// The modules of its predecessor after the first. Only the dialect `forestgen` has any.
    pub predecessor_tail: Vec<Pattern>,
    pub right: Vec<Pattern>,
    pub condition: Option<Expression>,
    pub weight: Option<Expression>,
    pub successor: Successor,
    pub span: Span,
}

impl Production {
    /// How many modules it must match beside the first of its predecessor.
    pub fn neighbour_count(&self) -> usize {
        self.left.len() + self.predecessor_tail.len() + self.right.len()
    }

    /// Its condition and its weight, where it has them.
    pub fn tests(&self) -> impl Iterator<Item = &Expression> {
        self.condition.iter().chain(&self.weight)
    }

    pub fn has_tests(&self) -> bool {
        self.condition.is_some() || self.weight.is_some()
    }
}

/// The rules of one stage for one symbol with one number of arguments.
#[derive(Debug, Default)]
pub(crate) struct RuleSet {
    /// In the file's order.
    pub productions: Vec<Production>,
    /// Whether a module that no rule matches now might match in a later generation, even if its
    /// context stays the same.
    pub may_match_later: bool,
    /// Whether the first rule has no condition and no weight. It then wins wherever its context
    /// matches.
    pub first_always_wins: bool,
    /// Whether there is just one rule, whose weight is the chance that it applies.
    pub weight_is_chance: bool,
    /// The work of choosing among the rules, counted in symbols.
    pub cost: u64,
}
