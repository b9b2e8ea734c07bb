//! What is special to the dialect `forestgen`, which is that of Carey's tool (2019).

use crate::expression::{Binary, Expression};
use crate::grammar::{Rule, Stage};
use crate::problem::Problem;
use crate::program::Program;
use crate::syntax::ONE_SYMBOL_HELP;
use spinney_sdk::Table;
use std::collections::BTreeMap;

/// Makes each generation apply the rules of one predecessor only, in the file's order, by adding a
/// condition on `t` to every production. A missing weight becomes 1.
pub fn give_each_predecessor_a_turn(rules: &mut [Rule]) {
    let is_production = |rule: &Rule| rule.stage == Stage::Production;
    let number = |number: usize| Expression::Number(number as f64);

    // The first generation of each predecessor.
    let mut first_turns = BTreeMap::new();
    for rule in rules.iter().filter(|rule| is_production(rule)) {
        let next = first_turns.len() + 1;
        first_turns.entry(rule.predecessor.clone()).or_insert(next);
    }
    let period = first_turns.len();

    for rule in rules.iter_mut().filter(|rule| is_production(rule)) {
        let phase = Binary::Remainder.of(Expression::Generation, number(period));
        let own_phase = number(first_turns[&rule.predecessor] % period);
        let is_its_turn = Binary::Equal.of(phase, own_phase);
        rule.condition = Some(match rule.condition.take() {
            Some(condition) => Binary::And.of(is_its_turn, condition),
            None => is_its_turn,
        });
        rule.weight.get_or_insert(number(1));
    }
}

/// Adds a hint about `forestgen` to each error about a predecessor of several symbols, if that
/// dialect would read the rule without complaint. `compile` compiles the grammar again, with other
/// overrides.
pub fn suggest(
    problems: &mut [Problem],
    overrides: &Table,
    compile: impl Fn(&Table) -> Result<Program, Vec<Problem>>,
) {
    let is_long_predecessor = |problem: &Problem| problem.help == ONE_SYMBOL_HELP;
    if !problems.iter().any(is_long_predecessor) {
        return;
    }
    // Of two columns with one name, the first is read.
    let mut as_forestgen = Table::default().with("dialect", &"forestgen".to_owned());
    as_forestgen
        .columns
        .extend(overrides.columns.iter().cloned());
    let Ok(program) = compile(&as_forestgen) else {
        return;
    };

    for problem in problems {
        if is_long_predecessor(problem) && !has_warning_at(&program.warnings, problem.span.start) {
            problem.help += "; with `dialect: forestgen`, a production can replace several";
        }
    }
}

/// Whether a warning covers the byte at `offset`. `warnings` are in the order of the text.
fn has_warning_at(warnings: &[Problem], offset: usize) -> bool {
    let earlier = warnings.partition_point(|warning| warning.span.start <= offset);
    let nearest = warnings[..earlier].last();
    nearest.is_some_and(|warning| warning.span.contains(&offset))
}
