//! Settles the statements whose kind only the rest of the grammar can tell. `k = 2`, for example,
//! can be a rule or a constant, and `depth = 2` a constant or a setting.

use super::aliases::setting_name;
use super::arrow::{Arrow, has_arrow};
use super::cursor::Cursor;
use super::labels::without_unit;
use super::statement::{Statement, StatementKind};
use super::usage;
use std::collections::BTreeSet;

/// `known_to_node` holds the names that the node uses or sets. These must stay constants.
pub fn settle(statements: &mut Vec<Statement>, settings: &[&str], known_to_node: &BTreeSet<&str>) {
    find_bare_axiom(statements);
    find_bare_constants(statements);
    drop_short_labels(statements);
    find_settings(statements, settings, known_to_node);
    merge_inkscape_fields(statements);
}

fn rules(statements: &mut [Statement]) -> impl Iterator<Item = &mut Statement> {
    statements
        .iter_mut()
        .filter(|statement| statement.is_rule())
}

/// The books print the axiom with no label, above the rules.
fn find_bare_axiom(statements: &mut [Statement]) {
    if statements.iter().any(Statement::is_axiom) {
        return;
    }
    if let Some(first) = rules(statements).next()
        && !has_arrow(first.text.cursor())
    {
        first.kind = StatementKind::Setting {
            name: "axiom".to_owned(),
            name_span: first.text.cursor().span(),
        };
    }
}

/// The symbols in the axiom and in the successors.
fn made_symbols(statements: &[Statement]) -> BTreeSet<char> {
    let mut symbols = BTreeSet::new();
    for statement in statements {
        if !statement.is_rule() && !statement.is_axiom() {
            continue;
        }
        let text = statement.text.cursor();
        let body = Arrow::find(text).map_or(text, |arrow| arrow.body(text));
        let word = body.until(":");
        for offset in word.outer_offsets() {
            symbols.extend(word.rest()[offset..].chars().next());
        }
    }
    symbols
}

/// `name = 0.9` is a constant if, as a rule, it could never apply.
fn find_bare_constants(statements: &mut [Statement]) {
    let symbols = made_symbols(statements);
    for statement in rules(statements) {
        let mut value = statement.text.cursor();
        let name = value.take_name();
        let is_long = name.rest().len() > 2;
        let cannot_apply = is_long || name.rest().chars().any(|symbol| !symbols.contains(&symbol));
        // After one letter, `3m` is a successor.
        let may_have_unit = is_long || !name.rest().is_ascii();
        if !cannot_apply || !value.eat("=") {
            continue;
        }
        let number = if may_have_unit {
            without_unit(value)
        } else {
            value
        };
        if number.rest().parse::<f64>().is_ok_and(f64::is_finite) {
            let unit_length = value.rest().len() - number.rest().len();
            statement.kind = StatementKind::Constant;
            statement.narrow(|text| text.part(0..text.rest().len() - unit_length));
        }
    }
}

/// In `1: A = F` and `P: A = F`, the start is a label. But `P : k = F` can also be a rule for `P`
/// with the condition `k`.
fn drop_short_labels(statements: &mut [Statement]) {
    let symbols = made_symbols(statements);
    for statement in rules(statements) {
        let text = statement.text.cursor();
        let Some(predecessor) = text.after(":").and_then(first_symbol) else {
            continue;
        };
        let label = text.until(":").rest();
        let looks_like_label =
            label.parse::<u32>().is_ok() || matches!(label, "p" | "P" | "r" | "R");
        // If the grammar makes the label as a symbol, a small letter after it starts a condition.
        let label_is_symbol = label.parse().is_ok_and(|symbol| symbols.contains(&symbol));
        let is_condition = label_is_symbol && !predecessor.is_ascii_uppercase();
        if looks_like_label && symbols.contains(&predecessor) && !is_condition {
            statement.narrow(|text| text.after(":").unwrap_or(text));
        }
    }
}

/// The symbol that a rule starts with, if what comes next can follow a predecessor or a context.
fn first_symbol(rule: Cursor) -> Option<char> {
    let mut head = Arrow::find(rule)?.head(rule);
    let symbol = head.peek()?;
    head.take(symbol.len_utf8());
    head.peek()
        .is_none_or(|next| "(:<>.0".contains(next))
        .then_some(symbol)
}

/// `depth = 2` is a setting if nothing uses it as a constant, and no other line sets the same.
fn find_settings(statements: &mut [Statement], settings: &[&str], known_to_node: &BTreeSet<&str>) {
    let used: BTreeSet<String> = usage::used_names(statements)
        .union(known_to_node)
        .map(|&name| name.to_owned())
        .collect();
    let mut unset: BTreeSet<&str> = settings.iter().copied().collect();
    unset.retain(|setting| !statements.iter().any(|statement| statement.sets(setting)));

    for statement in statements.iter_mut().filter(|statement| {
        statement.kind == StatementKind::Constant && statement.keyword.is_none()
    }) {
        let written = statement.text.cursor().take_name();
        let name = setting_name(written.rest());
        // Of the single letters, only `N` and the Greek ones are names for settings here.
        let is_letter = written.rest().len() == 1 && !matches!(written.rest(), "n" | "N");
        if !is_letter && !used.contains(written.rest()) && unset.remove(name.as_str()) {
            statement.kind = StatementKind::Setting {
                name,
                name_span: written.span(),
            };
            statement.narrow(|text| text.after("=").unwrap_or(text));
        }
    }
}

/// Inkscape has an angle for each side, and two fields for randomness. The first side
/// becomes `angle`. An equal second side is dropped, and so is a randomness of 0.
fn merge_inkscape_fields(statements: &mut Vec<Statement>) {
    let number = |statement: &Statement| {
        let value = without_unit(statement.text.cursor());
        value
            .rest()
            .trim_end_matches(['%', ' '])
            .parse::<f64>()
            .ok()
    };
    statements.retain(|statement| {
        let is_noise = statement.sets("randomize_step") || statement.sets("randomize_angle");
        !(is_noise && number(statement) == Some(0.0))
    });

    let is_side =
        |statement: &Statement| statement.sets("left_angle") || statement.sets("right_angle");
    let Some(first) = statements.iter().position(is_side) else {
        return;
    };
    let angle = number(&statements[first]);
    if let StatementKind::Setting { name, .. } = &mut statements[first].kind {
        *name = "angle".to_owned();
    }
    statements.retain(|statement| !(is_side(statement) && number(statement) == angle));
}
