//! Tells which program a grammar was written for.

use super::clean::Clean;
use super::cursor::Cursor;
use super::labels::heading;
use crate::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Spinney,
    Cpfg,
    LPy,
}

impl Language {
    /// `extension` is that of the grammar's file, in lower case. Fractint's files are refused.
    pub fn of(text: &Clean, extension: &str) -> Result<Self, Problem> {
        let lines: Vec<Cursor> = text.lines().map(|(_, line)| line).collect();
        if let Some(line) = fractint_entry(&lines).or_else(|| fractint_body(&lines, extension)) {
            let help = "copy one entry's axiom and rules into a `.lsys` file. Fractint ignores letter case, and its \
                        `Angle 6` is a sixth of a turn, which is `angle: 60`";
            let message = "this is a Fractint file, which Spinney does not read";
            return Err(Problem::new(line.span(), message).help(help));
        }

        let has_line = |word: &str| lines.iter().any(|&line| starts_with_word(line, word));
        let has_end = has_line("endlsystem");
        Ok(if extension == "lpy" {
            Self::LPy
        } else if extension == "l" || lines.iter().any(|&line| opens_lsystem(line)) {
            Self::Cpfg
        } else if has_end && has_line("production") {
            Self::LPy
        } else if has_end {
            Self::Cpfg
        } else {
            Self::Spinney
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Spinney => "Spinney",
            Self::Cpfg => "cpfg",
            Self::LPy => "L-Py",
        }
    }
}

/// Whether it is cpfg's `Lsystem: 1`.
pub fn opens_lsystem(line: Cursor) -> bool {
    heading(line).is_some_and(|heading| heading.name == "lsystem" && heading.has_colon)
}

fn starts_with_word(mut line: Cursor, word: &str) -> bool {
    line.name().rest().eq_ignore_ascii_case(word)
}

/// A line such as `Koch { ; a comment`, if an axiom follows it.
fn fractint_entry<'a>(lines: &[Cursor<'a>]) -> Option<Cursor<'a>> {
    let without_comment = |line: &Cursor<'a>| line.rest().split(';').next().unwrap_or_default();
    let opens_entry = |index: usize| {
        let Some((name, body)) = without_comment(&lines[index]).split_once('{') else {
            return false;
        };
        let body = body.trim().to_lowercase();
        let is_name = !name.contains(['=', ':', '>', '#', '/', '[', '+']);
        is_name && (body.is_empty() || body.starts_with("angle") || body.starts_with("axiom"))
    };
    let first = (0..lines.len()).find(|&index| opens_entry(index))?;

    // Fractint puts no colon after the word.
    let has_axiom = lines[first..].iter().any(|line| {
        let line = without_comment(line).to_lowercase();
        let line = line.split_once('{').map_or(&line[..], |(_, body)| body);
        let after = line
            .split_once("axiom")
            .filter(|(before, _)| !before.contains('#'));
        after.is_some_and(|(_, after)| !after.trim_start().starts_with(':'))
    });
    let has_axiom_before = lines[..first]
        .iter()
        .any(|&line| starts_with_word(line, "axiom"));
    (has_axiom && !has_axiom_before).then_some(lines[first])
}

/// The `Angle 6` of an entry that has been copied without its braces. cpfg has no such line.
fn fractint_body<'a>(lines: &[Cursor<'a>], extension: &str) -> Option<Cursor<'a>> {
    let is_cpfg = |&line: &Cursor| line.rest().contains("-->") || opens_lsystem(line);
    if extension != "l" || lines.iter().any(is_cpfg) {
        return None;
    }
    let unlabelled = |word: &str| {
        lines
            .iter()
            .copied()
            .find(|&line| starts_with_word(line, word) && heading(line).is_none())
    };
    unlabelled("axiom").and(unlabelled("angle"))
}
