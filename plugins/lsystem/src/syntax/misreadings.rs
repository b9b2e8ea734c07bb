//! Warns of statements that are read in one way and were probably meant in another.

use super::aliases::setting_name;
use super::comments::has_prose;
use super::constants::Definition;
use super::language::Language;
use super::statement::{Statement, StatementKind};
use super::usage;
use crate::problem::{Problem, nearest};
use crate::settings::Dialect;
use std::collections::BTreeSet;

/// The functions that work in degrees here, and in radians in Python.
const TRIGONOMETRY: [&str; 7] = ["sin", "cos", "tan", "asin", "acos", "atan", "atan2"];
/// A shorter name is near to too many settings to be taken for a misspelling of one.
const MIN_MISSPELT_LENGTH: usize = 4;
/// Only the last few comment marks in a rule are tried, so that a long rule is not read again and
/// again.
const MAX_COMMENT_MARKS: usize = 4;

/// Warns of each constant that no expression uses.
pub fn check_constants(
    statements: &[Statement],
    settings: &[&str],
    used_by_node: &BTreeSet<&str>,
    problems: &mut Vec<Problem>,
) {
    let used = usage::used_names(statements);
    for statement in statements {
        let Some(definition) = Definition::of(statement) else {
            continue;
        };
        // `Variable b`, unlike `b`, is pasted from Houdini whether it is used or not.
        let is_setting = statement.kind != StatementKind::Constant;
        if is_setting && definition.name_span.len() != 1 {
            continue;
        }
        let name = definition.name;
        if name.is_empty() || used.contains(name) || used_by_node.contains(name) {
            continue;
        }
        let meant = setting_name(name);
        let is_word = name.len() >= MIN_MISSPELT_LENGTH || !name.is_ascii();
        let help = match nearest(&meant, settings.iter().copied()).filter(|_| is_word) {
            Some(setting) => format!("the setting is written `{setting}: ...`"),
            None => format!("use it in an expression, as in `F({name})`, or delete it"),
        };
        let message = format!("`{name}` is a constant that nothing uses");
        problems.push(Problem::warning(definition.name_span, message).help(help));
    }
}

/// Warns of what is doubtful in the rules and the axiom.
pub fn check_words(
    statements: &[Statement],
    dialect: Dialect,
    language: Language,
    problems: &mut Vec<Problem>,
) {
    for statement in statements {
        if statement.is_rule() || statement.is_axiom() {
            problems.extend(comment_read_as_symbols(statement));
            if dialect != Dialect::Abop {
                problems.extend(rand_with_constant_seed(statement));
            }
        }
    }
    if language == Language::LPy {
        problems.extend(statements.iter().find_map(trigonometry_in_radians));
    }
}

fn trigonometry_in_radians(statement: &Statement) -> Option<Problem> {
    let used = usage::used_names(std::slice::from_ref(statement));
    let name = TRIGONOMETRY.iter().find(|name| used.contains(*name))?;
    let message = format!("`{name}` works in degrees here, and in radians in L-Py");
    let help = "an angle in radians times `180/pi` is in degrees";
    Some(Problem::warning(statement.text.cursor().span(), message).help(help))
}

/// `A = F // main fork` or `A = F #main fork`.
fn comment_read_as_symbols(statement: &Statement) -> Option<Problem> {
    let text = statement.text.cursor();
    let find_before_prose = |mark: &'static str| {
        let offsets: Vec<usize> = text.find(mark).collect();
        let mut last_offsets = offsets.into_iter().rev().take(MAX_COMMENT_MARKS);
        last_offsets.find(|&offset| {
            let rest = &text.rest()[offset + mark.len()..];
            has_prose(rest.split(['(', '[', ']']).next().unwrap_or_default())
        })
    };
    let offset = find_before_prose(" // ").or_else(|| find_before_prose(" #"))?;
    let message = "this looks like a comment, and is read as symbols";
    let help = "a comment after a word starts with `#` and a space on both sides";
    Some(Problem::warning(text.starting_at(offset).span(), message).help(help))
}

/// Houdini's `rand(5)`, whose argument is a seed and not an upper bound.
fn rand_with_constant_seed(statement: &Statement) -> Option<Problem> {
    let text = statement.text.cursor();
    for (offset, call) in text.rest().match_indices("rand(") {
        let rest = &text.rest()[offset + call.len()..];
        let after_number = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let number = &rest[..rest.len() - after_number.len()];
        if !number.is_empty() && after_number.starts_with(')') {
            let span = text.starting_at(offset).next_span();
            let message =
                format!("`rand({number})` is always the same number, since its argument is a seed");
            let help = format!("`ran({number})` draws from 0 to {number}");
            return Some(Problem::warning(span, message).help(help));
        }
    }
    None
}
