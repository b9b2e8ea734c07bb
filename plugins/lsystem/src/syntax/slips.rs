//! Warns of text that is read in one way and was probably meant in another.

use super::lines::{Kind, Statement, is_axiom};
use crate::problem::{Problem, nearest};
use crate::settings::Dialect;
use std::collections::BTreeMap;

/// Whether `text` has three small letters in a row, as words have and symbols seldom do.
pub fn has_prose(text: &str) -> bool {
    text.as_bytes()
        .windows(3)
        .any(|three| three.iter().all(u8::is_ascii_lowercase))
}

pub fn check(
    statements: &[Statement],
    settings: &[&str],
    dialect: Dialect,
    problems: &mut Vec<Problem>,
) {
    let mut mentions: BTreeMap<&str, usize> = BTreeMap::new();
    for statement in statements {
        let names = statement
            .text
            .cursor()
            .rest()
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        names.for_each(|name| *mentions.entry(name).or_default() += 1);
    }
    for statement in statements {
        if statement.kind == Kind::Constant {
            let name = statement.text.cursor().name();
            let unused = mentions.get(name.rest()) == Some(&1) && name.rest().len() > 3;
            problems.extend(
                unused
                    .then(|| nearest(name.rest(), settings.iter().copied()))
                    .flatten()
                    .map(|setting| {
                        Problem::warning(
                            name.span(),
                            format!("`{}` is a constant that nothing uses", name.rest()),
                        )
                        .help(format!("the setting is written `{setting}: ...`"))
                    }),
            );
        } else if statement.kind == Kind::Rule || is_axiom(statement) {
            problems.extend(remark(statement));
            problems.extend(fixed_chance(statement).filter(|_| dialect != Dialect::Abop));
        }
    }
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
