//! Compiles the axiom and the successors into operations.

use crate::command::Command;
use crate::expression::Expression;
use crate::grammar::{Meaning, Pattern, Rule, Stage, WrittenModule};
use crate::program::{Op, Successor};
use crate::settings::Settings;
use spinney_sdk::glam::Quat;
use std::collections::BTreeMap;

pub struct WordCompiler {
    has_angle_noise: bool,
    /// The index of the rule set for each stage and each first module of a predecessor.
    rule_sets: BTreeMap<(Stage, Pattern), u32>,
    ops: Vec<Op>,
}

impl WordCompiler {
    pub fn new(rules: &[Rule], settings: &Settings) -> Self {
        let mut rule_sets = BTreeMap::new();
        for rule in rules {
            let next = rule_sets.len() as u32;
            rule_sets
                .entry((rule.stage, rule.predecessor[0]))
                .or_insert(next);
        }
        Self {
            has_angle_noise: settings.angle_noise > 0.0,
            rule_sets,
            ops: Vec::new(),
        }
    }

    pub fn rule_set_count(&self) -> usize {
        self.rule_sets.len()
    }

    /// The index of the set that `rule` belongs to.
    pub fn rule_set_of(&self, rule: &Rule) -> usize {
        self.rule_sets[&(rule.stage, rule.predecessor[0])] as usize
    }

    pub fn compile(&mut self, word: Vec<WrittenModule>) -> Successor {
        let start = self.ops.len();
        let mut cost = 0;
        for module in word {
            let op = self.compile_module(module);
            cost += cost_of(&op);
            self.ops.push(op);
        }
        Successor {
            ops: start..self.ops.len(),
            cost,
        }
    }

    /// The operations of all the words. Their salts, cut ends and branches are still to be set.
    pub fn finish(self) -> Vec<Op> {
        self.ops
    }

    fn compile_module(&self, module: WrittenModule) -> Op {
        let Meaning { command, defaults } = self.resolve_turn(&module);
        let rule_sets =
            Stage::ALL.map(|stage| self.rule_sets.get(&(stage, module.pattern())).copied());

        // Derivation has work of its own to do at `[` and `%`.
        let is_plain =
            module.arguments.is_empty() && !matches!(command, Command::Push | Command::Cut);
        let is_precomputed_turn = matches!(command, Command::Rotate(_))
            && module.arguments.len() == 1
            && module.meaning.command != command;
        let has_rules = rule_sets.iter().any(Option::is_some);
        Op {
            command,
            defaults,
            is_ready: (is_plain || is_precomputed_turn) && !has_rules,
            symbol: module.symbol,
            arguments: module.arguments.into(),
            rule_sets,
            salt: 0,
            cut_end: 0,
            branch: None,
            span: module.span,
        }
    }

    /// Works out the rotation of a turn such as `+(30)` now, to save a sine and a cosine at each
    /// use. With `angle_noise` it does the opposite: a mapped rotation becomes a turn by an angle,
    /// which the noise can be added to.
    fn resolve_turn(&self, module: &WrittenModule) -> Meaning {
        let mut meaning = module.meaning;
        let is_half_turn = matches!(module.symbol, '|' | '*');
        match (meaning.command, module.arguments.first()) {
            (Command::Turn(axis), Some(Expression::Number(degrees)))
                if !degrees.is_nan() && !self.has_angle_noise =>
            {
                let radians = (degrees % 360.0).to_radians() as f32;
                meaning.command = Command::Rotate(Quat::from_axis_angle(axis, radians));
            }
            (Command::Rotate(rotation), None) if self.has_angle_noise && !is_half_turn => {
                let (axis, radians) = rotation.to_axis_angle();
                meaning.command = Command::Turn(axis);
                meaning.defaults[0] = radians.to_degrees();
            }
            _ => {}
        }
        meaning
    }
}

/// The work of evaluating and executing `op`, counted in symbols.
fn cost_of(op: &Op) -> u64 {
    let storing = op.arguments.len() as u64 / 2;
    let evaluating: u64 = op.arguments.iter().map(Expression::cost).sum();
    op.command.cost() + storing + evaluating
}

/// Sets [`Op::cut_end`] throughout `word`.
pub fn set_cut_ends(ops: &mut [Op], word: &Successor) {
    // Going backward, the index of the `]` of each branch that has been entered.
    let mut branch_ends = Vec::new();
    for index in word.ops.clone().rev() {
        let op = &mut ops[index];
        if op.command == Command::Push {
            branch_ends.pop();
        }
        op.cut_end = branch_ends.last().copied().unwrap_or(word.ops.end) as u32;
        if op.command == Command::Pop {
            branch_ends.push(index);
        }
    }
}
