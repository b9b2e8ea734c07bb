//! Finds the names that a grammar's expressions use, before the expressions are read.

use super::arrow::Arrow;
use super::cursor::Cursor;
use super::statement::{Statement, StatementKind};
use std::collections::BTreeSet;

pub fn used_names(statements: &[Statement]) -> BTreeSet<&str> {
    let mut used = BTreeSet::new();
    for statement in statements {
        let mut text = statement.text.cursor();
        match statement.kind {
            StatementKind::Rule => used.extend(in_rule(text)),
            StatementKind::Constant => {
                text.take_name();
                used.extend(names(text.rest()));
            }
            _ if statement.is_axiom() || statement.kind == StatementKind::Map => {
                used.extend(in_arguments(text.rest()));
            }
            _ => used.extend(names(text.rest())),
        }
    }
    used
}

/// The names between the parentheses of a word.
pub fn in_arguments(word: &str) -> Vec<&str> {
    let mut found = Vec::new();
    let mut depth = 0usize;
    for piece in word.split_inclusive(['(', ')']) {
        if depth > 0 {
            found.extend(names(piece));
        }
        if piece.ends_with('(') {
            depth += 1;
        } else {
            depth = depth.saturating_sub(1);
        }
    }
    found
}

/// The names in a rule, without its parameters, which hide any constants of the same names.
fn in_rule(rule: Cursor<'_>) -> Vec<&str> {
    let Some(arrow) = Arrow::find(rule) else {
        return names(rule.rest()).collect();
    };
    let head = arrow.head(rule);
    let body = arrow.body(rule);

    let mut found = in_arguments(body.until(":").rest());
    let condition = head.after(":");
    let weight = body.after(":");
    for expression in [condition, weight].into_iter().flatten() {
        found.extend(names(expression.rest()));
    }
    let parameters: BTreeSet<&str> = in_arguments(head.until(":").rest()).into_iter().collect();
    found.retain(|name| !parameters.contains(name));
    found
}

fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}
