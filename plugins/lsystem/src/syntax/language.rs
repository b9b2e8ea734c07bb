//! Tells which program a grammar was written for.

use super::clean::CleanText;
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
    pub fn of(text: &CleanText, extension: &str) -> Result<Self, Problem> {
        let lines: Vec<Cursor> = text.lines().map(|line| line.text).collect();
        if let Some(line) = fractint_entry(&lines).or_else(|| fractint_body(&lines, extension)) {
            let help = "copy one entry's axiom and rules into a `.lsys` file. Fractint ignores \
                        letter case, and its `Angle 6` is a sixth of a turn, which is `angle: 60`";
            let message = "this is a Fractint file, which Spinney does not read";
            return Err(Problem::new(line.span(), message).help(help));
        }

        let has_line = |word: &str| lines.iter().any(|&line| starts_with_word(line, word));
        // Both programs end a file with `endlsystem`.
        let has_end = has_line("endlsystem");
        let language = if extension == "lpy" {
            Self::LPy
        } else if extension == "l" || lines.iter().any(|&line| opens_lsystem(line)) {
            Self::Cpfg
        } else if has_end && has_line("production") {
            Self::LPy
        } else if has_end {
            Self::Cpfg
        } else {
            Self::Spinney
        };
        Ok(language)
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
    line.take_name().rest().eq_ignore_ascii_case(word)
}

/// The line that opens an entry of a Fractint file, such as `Koch {`, if an axiom follows it.
fn fractint_entry<'a>(lines: &[Cursor<'a>]) -> Option<Cursor<'a>> {
    let first = lines.iter().position(|&line| opens_fractint_entry(line))?;
    let has_axiom_before = lines[..first]
        .iter()
        .any(|&line| starts_with_word(line, "axiom"));
    let has_axiom_after = lines[first..].iter().any(|&line| has_fractint_axiom(line));
    (has_axiom_after && !has_axiom_before).then_some(lines[first])
}

fn opens_fractint_entry(line: Cursor) -> bool {
    let Some((name, body)) = without_fractint_comment(line).split_once('{') else {
        return false;
    };
    let body = body.trim().to_lowercase();
    let is_name = !name.contains(['=', ':', '>', '#', '/', '[', '+']);
    is_name && (body.is_empty() || body.starts_with("angle") || body.starts_with("axiom"))
}

/// Whether `line` has the word `axiom` with no colon after it, as Fractint writes it.
fn has_fractint_axiom(line: Cursor) -> bool {
    let line = without_fractint_comment(line).to_lowercase();
    let body = line.split_once('{').map_or(&line[..], |(_, body)| body);
    let Some((before, after)) = body.split_once("axiom") else {
        return false;
    };
    !before.contains('#') && !after.trim_start().starts_with(':')
}

fn without_fractint_comment(line: Cursor<'_>) -> &str {
    line.rest().split(';').next().unwrap_or_default()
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
