//! Compiles rules, and sorts them into sets by the module that they rewrite.

use super::words::WordCompiler;
use crate::expression::Expression;
use crate::grammar::{Rule, Stage};
use crate::program::{Production, RuleSet};

/// Whether `rule` can be applied depth first, where a module's neighbours are not known.
pub fn can_stream(rule: &Rule) -> bool {
    rule.stage == Stage::Production && !rule.has_context() && rule.predecessor.len() == 1
}

pub fn compile(
    rules: Vec<Rule>,
    compiler: &mut WordCompiler,
    lone_weight_is_chance: bool,
) -> Vec<RuleSet> {
    let mut sets = Vec::new();
    sets.resize_with(compiler.rule_set_count(), RuleSet::default);
    for rule in rules {
        let set = &mut sets[compiler.rule_set_of(&rule)];
        let production = Production {
            left: rule.left,
            predecessor_tail: rule.predecessor[1..].to_vec(),
            right: rule.right,
            condition: rule.condition,
            weight: rule.weight,
            successor: compiler.compile(rule.successor),
            span: rule.span,
        };
        add(set, production);
    }
    if lone_weight_is_chance {
        sets.iter_mut().for_each(mark_lone_chance);
    }
    sets
}

fn add(set: &mut RuleSet, production: Production) {
    let changes_with_time =
        |term: &Expression| matches!(term, Expression::Generation | Expression::Random(_));
    for test in production.tests() {
        set.may_match_later |= test.any_term(changes_with_time);
        set.cost += test.cost();
    }
    set.first_always_wins |= set.productions.is_empty() && !production.has_tests();
    set.cost += 1;
    set.productions.push(production);
}

/// As in Houdini, the weight of a predecessor's only rule is the chance that it applies. A module
/// that is passed over tries again in the next generation.
fn mark_lone_chance(set: &mut RuleSet) {
    let [only] = &set.productions[..] else {
        return;
    };
    let is_chance = match only.weight {
        None => false,
        Some(Expression::Number(weight)) => weight > 0.0 && weight < 1.0,
        Some(_) => true,
    };
    if is_chance {
        set.weight_is_chance = true;
        set.may_match_later = true;
    }
}
