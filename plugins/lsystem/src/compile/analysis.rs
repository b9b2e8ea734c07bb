//! Works out the [`Traits`] of each operation, by following the rules that can rewrite it.

use crate::command::Command;
use crate::expression::Expression;
use crate::program::{Op, Production, RuleSet};
use crate::settings::Settings;
use crate::traits::Traits;
use spinney_sdk::glam::Vec3;

pub struct Analysis {
    has_tropism: bool,
    /// The traits of each rule set.
    set_traits: Vec<Traits>,
}

impl Analysis {
    pub fn new(ops: &[Op], rule_sets: &[RuleSet], settings: &Settings) -> Self {
        let mut analysis = Self {
            has_tropism: settings.pull() != Vec3::ZERO,
            set_traits: vec![Traits::NONE; rule_sets.len()],
        };

        // Give each set the traits of its own rules. For each set, note the sets that use it: those
        // with a successor that it can rewrite.
        let mut users = vec![Vec::new(); rule_sets.len()];
        for (index, set) in rule_sets.iter().enumerate() {
            for rule in &set.productions {
                let traits = analysis.of_rule(rule, ops);
                analysis.set_traits[index] |= traits;
                for op in &ops[rule.successor.ops.clone()] {
                    for &used in op.rule_sets.iter().flatten() {
                        users[used as usize].push(index);
                    }
                }
            }
        }

        analysis.pass_on_to(&users);
        analysis
    }

    /// Adds each set's traits to those of its users, until nothing changes.
    fn pass_on_to(&mut self, users: &[Vec<usize>]) {
        let mut changed: Vec<usize> = (0..users.len()).collect();
        while let Some(used) = changed.pop() {
            for &user in &users[used] {
                let joined = self.set_traits[user] | self.set_traits[used];
                if joined != self.set_traits[user] {
                    self.set_traits[user] = joined;
                    changed.push(user);
                }
            }
        }
    }

    pub fn of_op(&self, op: &Op) -> Traits {
        let mut traits = match op.command {
            Command::Draw(_) => Traits::DRAWS_WOOD | Traits::FEELS_GRAVITY.when(self.has_tropism),
            Command::Level | Command::Bend => Traits::FEELS_GRAVITY,
            Command::Query(_) => Traits::READS_POSITION,
            Command::Cut => Traits::CUTS,
            _ => Traits::NONE,
        };
        for argument in &op.arguments {
            traits |= of_expression(argument);
        }
        for &set in op.rule_sets.iter().flatten() {
            traits |= self.set_traits[set as usize];
        }
        traits
    }

    pub fn of_word(&self, word: &[Op]) -> Traits {
        let mut traits = Traits::NONE;
        let mut polygons = PolygonBalance::default();
        for op in word {
            traits |= self.of_op(op);
            polygons.add(op.command);
        }
        traits | polygons.traits()
    }

    fn of_rule(&self, rule: &Production, ops: &[Op]) -> Traits {
        let mut traits = self.of_word(&ops[rule.successor.ops.clone()]);
        // Only a left context can see out of a branch.
        traits |= Traits::HAS_CONTEXT.when(!rule.left.is_empty());
        for test in rule.tests() {
            traits |= of_expression(test);
        }
        traits
    }
}

fn of_expression(expression: &Expression) -> Traits {
    let mut traits = Traits::NONE;
    expression.for_each_term(&mut |term| match term {
        Expression::Position(_) => traits |= Traits::READS_POSITION,
        Expression::Inside(_) => traits |= Traits::READS_POSITION | Traits::READS_CROWN,
        _ => {}
    });
    traits
}

/// Counts the `{` and `}` in a run of operations.
#[derive(Clone, Copy, Default)]
pub struct PolygonBalance {
    /// How many more polygons have been opened than closed.
    open: i32,
    /// The least that `open` has been. Below 0, the run has closed a polygon from outside.
    lowest: i32,
}

impl PolygonBalance {
    pub fn add(&mut self, command: Command) {
        match command {
            Command::OpenPolygon => self.open += 1,
            Command::ClosePolygon => self.open -= 1,
            _ => {}
        }
        self.lowest = self.lowest.min(self.open);
    }

    /// Adds the run that follows.
    pub fn append(&mut self, next: Self) {
        self.lowest = self.lowest.min(self.open + next.lowest);
        self.open += next.open;
    }

    pub fn traits(self) -> Traits {
        Traits::SPLITS_POLYGON.when(self.open != 0 || self.lowest != 0)
    }
}
