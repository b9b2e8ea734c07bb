//! Sorts a grammar's lines into statements, and joins those that continue each other.

use super::Stage;
use super::clean::Clean;
use super::cursor::Cursor;
use super::rule::arrow;
use super::slips::has_prose;
use crate::problem::{Problem, Span};

/// Other programs' and authors' names for settings, in lower case and with `_` for a space.
const ALIASES: &[(&str, &[&str])] = &[
    (
        "axiom",
        &["premise", "start", "initiator", "omega", "ω", "w"],
    ),
    ("generations", &["iterations", "derivation_length", "n"]),
    ("angle", &["δ", "delta"]),
    ("step", &["step_size"]),
    ("step_scale", &["step_size_scale"]),
    ("ignore", &["context_ignore"]),
    ("b", &["variable_b"]),
    ("c", &["variable_c"]),
    ("d", &["variable_d"]),
];
/// The names of lines that say nothing which the rules do not.
const IDLE: &[&str] = &[
    "variables",
    "constants",
    "alphabet",
    "lsystem",
    "endlsystem",
];
const DEPTH: &str = "maximum_depth";
const VERSION: &str = "version";

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// `name = value`.
    Constant,
    /// The value of the setting with this name, which is written there.
    Setting(String, Span),
    /// `symbol = command`.
    Map,
    /// The start of a section of rules.
    Section(Stage),
    /// How deep the rules of the section apply.
    Depth,
    /// The version of the language.
    Version,
    Rule,
}

pub struct Statement {
    pub kind: Kind,
    pub text: Clean,
    indent: usize,
}

/// The statements of `text`, in which `settings` can be set.
pub fn statements(text: &Clean, settings: &[&str], problems: &mut Vec<Problem>) -> Vec<Statement> {
    let mut reader = Reader {
        settings,
        statements: Vec::new(),
        indent: 0,
        open: 0,
    };
    for (indent, line) in text.lines() {
        reader.indent = indent;
        let line = without_comment(line);
        if line.peek().is_some() {
            problems.extend(reader.line(line));
        }
    }
    let mut statements = reader.statements;
    find_bare_axiom(&mut statements);
    find_bare_constants(&mut statements);
    statements
}

struct Reader<'a> {
    settings: &'a [&'a str],
    statements: Vec<Statement>,
    /// That of the line in hand.
    indent: usize,
    /// How many brackets and parentheses the last statement has left open.
    open: isize,
}

impl Reader<'_> {
    fn push(&mut self, kind: Kind, text: Cursor) {
        // In a word, `//` is two rolls.
        let symbolic = match &kind {
            Kind::Setting(name, _) => matches!(name.as_str(), "axiom" | "ignore" | "consider"),
            kind => matches!(kind, Kind::Rule | Kind::Map),
        };
        let text = if symbolic { text } else { text.split(" //").0 };
        self.statements.push(Statement {
            kind,
            text: Clean::default(),
            indent: self.indent,
        });
        self.open = 0;
        self.extend(text);
    }

    fn extend(&mut self, text: Cursor) {
        self.open += text.rest().matches(['[', '(']).count() as isize
            - text.rest().matches([']', ')']).count() as isize;
        self.statements
            .last_mut()
            .into_iter()
            .for_each(|last| last.text.append(text));
    }

    fn line(&mut self, line: Cursor) -> Option<Problem> {
        let mut rest = line;
        let directive = rest.eat("#");
        let word = rest.name();
        match (directive, word.rest().to_lowercase().as_str()) {
            (true, "define") | (false, "const") => self.push(Kind::Constant, rest),
            (true, name @ ("ignore" | "consider")) => {
                rest.eat(":");
                self.push(Kind::Setting(name.to_owned(), word.span()), rest);
            }
            (false, "map") if !rest.rest().starts_with("= ") || rest.rest().starts_with("= =") => {
                self.push(Kind::Map, rest)
            }
            (false, "decomposition") => self.push(Kind::Section(Stage::Decomposition), word),
            (false, "homomorphism" | "interpretation") => {
                self.push(Kind::Section(Stage::Interpretation), word)
            }
            (false, "production" | "productions") if matches!(rest.rest(), "" | ":") => {
                self.push(Kind::Section(Stage::Production), word);
            }
            (false, name) if IDLE.contains(&name) => {}
            _ => return self.named(line),
        }
        None
    }

    /// A line that may start with a name and `:` or `=`.
    fn named(&mut self, line: Cursor) -> Option<Problem> {
        let Some((written, name, colon, value)) = self.heading(line) else {
            return self.unnamed(line);
        };
        let (short, known) = (written.rest().chars().count() == 1, self.is_setting(&name));
        if is_label(&name) && (colon || arrow(&value).is_some()) {
            let pieces = value.pieces();
            let pieces = if pieces
                .iter()
                .all(|piece| arrow(&piece.unwrapped()).is_some())
            {
                pieces
            } else {
                vec![value]
            };
            pieces
                .iter()
                .filter(|piece| piece.peek().is_some())
                .for_each(|piece| self.push(Kind::Rule, piece.unwrapped()));
        } else if short
            && colon
            && known
            && arrow(&value).is_none()
            && !written.rest().starts_with(char::is_uppercase)
        {
            self.setting(name, written, value);
        } else if known
            && (!short
                || !colon
                    && (!written.rest().is_ascii() || written.rest() == "n" && is_figure(value)))
        {
            // The books put several on a line.
            let (value, more) = match value.split(",") {
                (first, Some(more))
                    if self
                        .heading(more)
                        .is_some_and(|next| self.is_setting(&next.1)) =>
                {
                    (first, Some(more))
                }
                _ => (value, None),
            };
            self.setting(name, written, value);
            // There are few settings, and each can be set once.
            let depth = self
                .statements
                .iter()
                .rev()
                .take(100)
                .take_while(|s| matches!(s.kind, Kind::Setting(..)))
                .count();
            return more.and_then(|more| {
                if depth < 100 {
                    self.named(more)
                } else {
                    Some(more.expected("a new line"))
                }
            });
        } else if colon
            && !short
            && arrow(&value).is_none()
            && name.len() > 2
            && !self.continues(line)
        {
            self.setting(name, written, value);
        } else {
            return self.unnamed(line);
        }
        None
    }

    fn setting(&mut self, name: String, written: Cursor, value: Cursor) {
        let kind = match name.as_str() {
            DEPTH => Kind::Depth,
            VERSION => Kind::Version,
            _ => Kind::Setting(name, written.span()),
        };
        self.push(kind, value);
    }

    fn is_setting(&self, name: &str) -> bool {
        name == DEPTH || name == VERSION || self.settings.contains(&name)
    }

    /// The name that a line starts with, as it is written and as it is meant; whether `:` follows it; and the rest.
    fn heading<'c>(&self, line: Cursor<'c>) -> Option<(Cursor<'c>, String, bool, Cursor<'c>)> {
        let end = line
            .rest()
            .find(|c: char| !(c.is_alphanumeric() || c == '_' || c == ' '))?;
        let colon = line.rest()[end..].starts_with(':');
        let (written, value) =
            (colon || line.rest()[end..].starts_with('=')).then(|| line.around(end, 1))?;
        let name = written
            .rest()
            .to_lowercase()
            .split_whitespace()
            .collect::<Vec<&str>>()
            .join("_");
        let alias = ALIASES
            .iter()
            .find(|alias| alias.1.contains(&name.as_str()));
        Some((
            written,
            alias.map_or(name, |alias| alias.0.to_owned()),
            colon,
            value,
        ))
    }

    fn unnamed(&mut self, line: Cursor) -> Option<Problem> {
        if !self.continues(line) {
            self.push(Kind::Rule, line);
            return None;
        }
        let last = self.statements.last()?.text.cursor();
        let roll = last
            .rest()
            .ends_with(" \\")
            .then(|| last.around(last.rest().len() - 1, 0).1.span());
        self.extend(line);
        let message = "this `\\` rolls the turtle; it is not needed to continue the line";
        Some(Problem::warning(roll?, message).help("indent the next line to continue a rule"))
    }

    /// Whether `line` belongs to the word or the rule before it.
    fn continues(&self, line: Cursor) -> bool {
        let Some(last) = self.statements.last() else {
            return false;
        };
        let (before, rule) = (last.text.cursor(), last.kind == Kind::Rule);
        if !rule && !matches!(&last.kind, Kind::Setting(name, _) if name == "axiom") {
            return false;
        }
        match arrow(&line) {
            Some((0, _)) => rule,
            // After a condition that is broken over lines.
            Some(_) => {
                rule && ["&&", "||", ":"]
                    .iter()
                    .any(|end| before.rest().ends_with(end))
            }
            None => {
                let unfinished = ["=", "->", " \\"]
                    .iter()
                    .any(|end| before.rest().ends_with(end));
                self.indent > last.indent
                    || self.open > 0
                    || unfinished
                    || before.peek().is_none()
                    || line.peek() == Some(':')
            }
        }
    }
}

/// `p1`, `rule 2`, `rules` and the like.
fn is_label(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    matches!(stem, "rule" | "rules" | "production" | "productions")
        || (stem != name && matches!(stem, "p" | "r" | "h" | "d"))
}

/// Whether `value` starts with a number and holds no more before a comma.
fn is_figure(value: Cursor) -> bool {
    value
        .split(",")
        .0
        .rest()
        .parse::<f64>()
        .is_ok_and(f64::is_finite)
}

/// `#` or `// ` starts a comment at the start of a line, and later `#` does with space on both sides. Any other `#` is
/// a symbol or starts a colour or a directive.
fn without_comment(line: Cursor) -> Cursor {
    let text = line.rest();
    let lower = text.chars().take(10).collect::<String>().to_lowercase();
    // `#ignore the rule below` is a comment.
    let lists = |start: &&str| {
        let symbols = text.get(start.len()..).filter(|_| lower.starts_with(start));
        symbols.is_some_and(|symbols| symbols.trim_start().starts_with(':') || !has_prose(symbols))
    };
    let directive = lower.starts_with("#define ") || ["#ignore", "#consider"].iter().any(lists);
    if text.starts_with('#') && !directive || text.starts_with("// ") {
        return line.around(0, 0).0;
    }
    let spaced = |&offset: &usize| {
        text[..offset].ends_with(char::is_whitespace)
            && text[offset + 1..]
                .chars()
                .next()
                .is_none_or(char::is_whitespace)
    };
    line.find("#")
        .find(spaced)
        .map_or(line, |offset| line.around(offset, 1).0)
}

pub fn is_axiom(statement: &Statement) -> bool {
    matches!(&statement.kind, Kind::Setting(name, _) if name == "axiom")
}

/// The books print the axiom with no label, above the rules.
fn find_bare_axiom(statements: &mut [Statement]) {
    if !statements.iter().any(is_axiom)
        && let Some(first) = statements
            .iter_mut()
            .find(|statement| statement.kind == Kind::Rule)
        && arrow(&first.text.cursor()).is_none()
    {
        first.kind = Kind::Setting("axiom".to_owned(), first.text.cursor().span());
    }
}

/// `name = 0.9` is a constant if, as a rule, it could never apply.
fn find_bare_constants(statements: &mut [Statement]) {
    let mut symbols = std::collections::BTreeSet::new();
    for statement in statements
        .iter()
        .filter(|statement| statement.kind == Kind::Rule || is_axiom(statement))
    {
        let text = statement.text.cursor();
        let word = arrow(&text)
            .map_or(text, |(offset, length)| text.around(offset, length).1)
            .split(":")
            .0;
        symbols.extend(
            word.find("")
                .filter_map(|offset| word.rest()[offset..].chars().next()),
        );
    }
    for statement in statements
        .iter_mut()
        .filter(|statement| statement.kind == Kind::Rule)
    {
        let mut value = statement.text.cursor();
        let name = value.name();
        let unused =
            name.rest().chars().any(|symbol| !symbols.contains(&symbol)) || name.rest().len() > 2;
        if unused && value.eat("=") && value.rest().parse::<f64>().is_ok_and(f64::is_finite) {
            statement.kind = Kind::Constant;
        }
    }
}
