//! Warns of text that is read in one way and was probably meant in another.

use super::labels::setting_name;
use super::language::Language;
use super::statement::{Kind, Statement};
use super::usage;
use crate::problem::{Problem, nearest};
use crate::settings::{Dialect, USER_VALUES};
use std::collections::BTreeSet;

/// Python's take and give radians.
const TRIGONOMETRY: [&str; 7] = ["sin", "cos", "tan", "asin", "acos", "atan", "atan2"];

/// Whether `text` has three small letters in a row, as words have and symbols seldom do.
pub fn has_prose(text: &str) -> bool {
    text.as_bytes()
        .windows(3)
        .any(|three| three.iter().all(u8::is_ascii_lowercase))
}

/// Warns of each constant that no expression uses. `kept` are the names that the node uses.
pub fn check_constants(
    statements: &[Statement],
    settings: &[&str],
    kept: &BTreeSet<&str>,
    problems: &mut Vec<Problem>,
) {
    let used = usage::used_names(statements);
    for statement in statements {
        let (name, span) = match &statement.kind {
            Kind::Constant => {
                let name = statement.text.cursor().name();
                (name.rest(), name.span())
            }
            // `Variable b`, which is longer, is pasted from Houdini whether it is used or not.
            Kind::Setting(name, at) if USER_VALUES.contains(&name.as_str()) && at.len() == 1 => {
                (name.as_str(), at.clone())
            }
            _ => continue,
        };
        if name.is_empty() || used.contains(name) || kept.contains(name) {
            continue;
        }
        let meant = setting_name(name);
        let is_word = name.len() > 3 || !name.is_ascii();
        let help = match nearest(&meant, settings.iter().copied()).filter(|_| is_word) {
            Some(setting) => format!("the setting is written `{setting}: ...`"),
            None => format!("use it in an expression, as in `F({name})`, or delete it"),
        };
        let message = format!("`{name}` is a constant that nothing uses");
        problems.push(Problem::warning(span, message).help(help));
    }
}

pub fn check_words(
    statements: &[Statement],
    dialect: Dialect,
    language: Language,
    problems: &mut Vec<Problem>,
) {
    for statement in statements {
        if statement.kind == Kind::Rule || statement.is_axiom() {
            problems.extend(remark(statement));
            problems.extend(fixed_chance(statement).filter(|_| dialect != Dialect::Abop));
        }
    }
    if language == Language::LPy {
        problems.extend(statements.iter().find_map(radians));
    }
}

fn radians(statement: &Statement) -> Option<Problem> {
    let used = usage::used_names(std::slice::from_ref(statement));
    let name = TRIGONOMETRY.iter().find(|name| used.contains(*name))?;
    let message = format!("`{name}` works in degrees here, and in radians in L-Py");
    let help = "an angle in radians times `180/pi` is in degrees";
    Some(Problem::warning(statement.text.cursor().span(), message).help(help))
}

/// A comment in another language's manner, after a word.
fn remark(statement: &Statement) -> Option<Problem> {
    let text = statement.text.cursor();
    let starts_prose = |mark: &'static str| {
        // Only the last few, so that a long rule is not read again for each.
        let offsets: Vec<usize> = text.find(mark).collect();
        offsets.into_iter().rev().take(4).find(|&offset| {
            let rest = &text.rest()[offset + mark.len()..];
            has_prose(rest.split(['(', '[', ']']).next().unwrap_or_default())
        })
    };
    let at = text
        .around(starts_prose(" // ").or_else(|| starts_prose(" #"))?, 1)
        .1;
    let help = "a comment after a word starts with `#` and a space on both sides";
    Some(
        Problem::warning(
            at.span(),
            "this looks like a comment, and is read as symbols",
        )
        .help(help),
    )
}

/// Houdini's `rand(5)`, whose argument is a seed.
fn fixed_chance(statement: &Statement) -> Option<Problem> {
    let text = statement.text.cursor();
    text.rest()
        .match_indices("rand(")
        .find_map(|(offset, call)| {
            let rest = &text.rest()[offset + call.len()..];
            let (number, after) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
            (!number.is_empty() && after.starts_with(')')).then(|| {
                let message = format!(
                    "`rand({number})` is always the same number, since its argument is a seed"
                );
                Problem::warning(text.around(offset, 0).1.here(), message)
                    .help(format!("`ran({number})` draws from 0 to {number}"))
            })
        })
}
