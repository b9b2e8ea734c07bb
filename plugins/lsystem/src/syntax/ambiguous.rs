//! Settles the statements whose kind only the rest of the grammar can tell.

use super::cursor::Cursor;
use super::labels::{setting_name, without_unit};
use super::rule::arrow;
use super::statement::{Kind, Statement};
use super::usage;
use std::collections::BTreeSet;

/// `kept` are names that the node uses or sets, and that must stay constants.
pub fn settle(statements: &mut Vec<Statement>, settings: &[&str], kept: &BTreeSet<&str>) {
    find_bare_axiom(statements);
    find_bare_constants(statements);
    drop_short_labels(statements);
    find_settings(statements, settings, kept);
    merge_inkscape_fields(statements);
}

/// The books print the axiom with no label, above the rules.
fn find_bare_axiom(statements: &mut [Statement]) {
    if !statements.iter().any(Statement::is_axiom)
        && let Some(first) = statements
            .iter_mut()
            .find(|statement| statement.kind == Kind::Rule)
        && arrow(&first.text.cursor()).is_none()
    {
        first.kind = Kind::Setting("axiom".to_owned(), first.text.cursor().span());
    }
}

/// The symbols in the axiom and in the successors.
fn made_symbols(statements: &[Statement]) -> BTreeSet<char> {
    let mut symbols = BTreeSet::new();
    for statement in statements
        .iter()
        .filter(|statement| statement.kind == Kind::Rule || statement.is_axiom())
    {
        let text = statement.text.cursor();
        let body = arrow(&text).map_or(text, |(offset, length)| text.around(offset, length).1);
        let word = body.split(":").0;
        symbols.extend(
            word.find("")
                .filter_map(|offset| word.rest()[offset..].chars().next()),
        );
    }
    symbols
}

/// `name = 0.9` is a constant if, as a rule, it could never apply.
fn find_bare_constants(statements: &mut [Statement]) {
    let symbols = made_symbols(statements);
    for statement in statements
        .iter_mut()
        .filter(|statement| statement.kind == Kind::Rule)
    {
        let mut value = statement.text.cursor();
        let name = value.name();
        let is_long = name.rest().len() > 2;
        let unused = is_long || name.rest().chars().any(|symbol| !symbols.contains(&symbol));
        // After one letter, `3m` is a successor.
        let may_have_unit = is_long || !name.rest().is_ascii();
        if !unused || !value.eat("=") {
            continue;
        }
        let number = if may_have_unit {
            without_unit(value)
        } else {
            value
        };
        if number.rest().parse::<f64>().is_ok_and(f64::is_finite) {
            let unit_length = value.rest().len() - number.rest().len();
            statement.kind = Kind::Constant;
            statement.narrow(|text| text.part(0..text.rest().len() - unit_length));
        }
    }
}

/// In `1: A = F` and `P: A = F`, the start is a label, unless the grammar makes that symbol.
fn drop_short_labels(statements: &mut [Statement]) {
    let symbols = made_symbols(statements);
    for statement in statements
        .iter_mut()
        .filter(|statement| statement.kind == Kind::Rule)
    {
        let (label, Some(rule)) = statement.text.cursor().split(":") else {
            continue;
        };
        let label = label.rest();
        let is_label = label.parse::<u32>().is_ok() || matches!(label, "p" | "P" | "r" | "R");
        let is_symbol = label.parse().is_ok_and(|symbol| symbols.contains(&symbol));
        // `1: A = F` can be a rule for a symbol that is made, since `A` is no condition.
        let names_made_symbol = predecessor(rule).is_some_and(|symbol| symbols.contains(&symbol));
        let is_rule = match predecessor(rule) {
            Some(symbol) if is_symbol => names_made_symbol && symbol.is_ascii_uppercase(),
            Some(_) => names_made_symbol,
            None => false,
        };
        if is_label && is_rule {
            statement.narrow(|text| text.split(":").1.unwrap_or(text));
        }
    }
}

/// The symbol that a rule starts with, if it is followed by what can follow a predecessor or a context.
fn predecessor(rule: Cursor) -> Option<char> {
    let (offset, _) = arrow(&rule)?;
    let mut head = rule.part(0..offset);
    let symbol = head.peek()?;
    head.take(symbol.len_utf8());
    head.peek()
        .is_none_or(|next| "(:<>.0".contains(next))
        .then_some(symbol)
}

/// `depth = 2` is a setting if nothing uses it as a constant, and no other line sets the same.
fn find_settings(statements: &mut [Statement], settings: &[&str], kept: &BTreeSet<&str>) {
    let used: BTreeSet<String> = usage::used_names(statements)
        .union(kept)
        .map(|&name| name.to_owned())
        .collect();
    let mut unset: BTreeSet<&str> = settings.iter().copied().collect();
    unset.retain(|setting| !statements.iter().any(|statement| statement.sets(setting)));

    for statement in statements
        .iter_mut()
        .filter(|statement| statement.kind == Kind::Constant && statement.keyword.is_none())
    {
        let written = statement.text.cursor().name();
        let name = setting_name(written.rest());
        // Of the single letters, only `N` and the Greek ones are names for settings here.
        let is_letter = written.rest().len() == 1 && !matches!(written.rest(), "n" | "N");
        if !is_letter && !used.contains(written.rest()) && unset.remove(name.as_str()) {
            statement.kind = Kind::Setting(name, written.span());
            statement.narrow(|text| text.split("=").1.unwrap_or(text));
        }
    }
}

/// Inkscape has an angle for each side, and two fields for randomness. Those that Spinney has no need of go.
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
    if let Kind::Setting(name, _) = &mut statements[first].kind {
        *name = "angle".to_owned();
    }
    statements.retain(|statement| !(is_side(statement) && number(statement) == angle));
}
