//! Sorts a grammar's lines into statements, and joins those that continue each other.

use super::Stage;
use super::clean::Clean;
use super::cursor::Cursor;
use super::labels::{self, Heading, heading, is_rule_label};
use super::language::Language;
use super::rule::arrow;
use super::slips::has_prose;
use super::statement::{Keyword, Kind, Statement};
use super::{missing, separators};
use crate::problem::Problem;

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

/// In Fractint, `Angle 6` is a sixth of a turn. A number up to this is more likely that than degrees.
const MAX_FRACTINT_ANGLE: u32 = 16;

/// What must be known of a grammar before its lines are read.
#[derive(Clone, Copy)]
pub struct Conventions<'a> {
    /// The names that it can set.
    pub settings: &'a [&'a str],
    pub language: Language,
    /// Whether a predecessor can be several symbols.
    pub is_forestgen: bool,
}

pub fn statements(
    text: &Clean,
    conventions: Conventions,
    problems: &mut Vec<Problem>,
) -> Vec<Statement> {
    let is_lpy = conventions.language == Language::LPy;
    let mut reader = Reader {
        conventions,
        statements: Vec::new(),
        problems,
        indent: 0,
        open: 0,
        is_in_python: is_lpy && text.cursor().rest().contains("-->"),
    };
    for (indent, line) in text.lines() {
        reader.indent = indent;
        let line = without_comment(line, conventions.language);
        if line.peek().is_some() {
            reader.line(line);
        }
    }
    reader.statements
}

struct Reader<'a> {
    conventions: Conventions<'a>,
    statements: Vec<Statement>,
    problems: &'a mut Vec<Problem>,
    /// That of the line in hand.
    indent: usize,
    /// How many brackets and parentheses the last statement has left open.
    open: isize,
    /// Whether this is the start of an L-Py file, where `=` defines a constant and is never a rule's arrow.
    is_in_python: bool,
}

impl Reader<'_> {
    fn push(&mut self, kind: Kind, text: Cursor) {
        // In a word, `//` is two rolls.
        let symbolic = match &kind {
            Kind::Setting(name, _) => matches!(name.as_str(), "axiom" | "ignore" | "consider"),
            kind => matches!(kind, Kind::Rule | Kind::Map),
        };
        let text = if symbolic { text } else { text.split(" //").0 };
        self.is_in_python &= !matches!(kind, Kind::Section(_));
        self.statements.push(Statement {
            kind,
            text: Clean::default(),
            keyword: None,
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

    fn line(&mut self, line: Cursor) {
        let line = self.without_list_marker(line);
        if !self.keyword_line(line) {
            for piece in separators::split(line, |heading| self.is_sure_setting(heading)) {
                self.statement(self.without_list_marker(piece));
            }
        }
    }

    /// Reads `line` if it starts with one of the language's own words.
    fn keyword_line(&mut self, line: Cursor) -> bool {
        let mut rest = line;
        let directive = rest.eat("#");
        let word = rest.name();
        match (directive, word.rest().to_lowercase().as_str()) {
            (true, "define") => self.constant(Keyword::Define, rest),
            (false, "const") => self.constant(Keyword::Const, rest),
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
            _ => return false,
        }
        true
    }

    fn constant(&mut self, keyword: Keyword, text: Cursor) {
        self.push(Kind::Constant, text);
        if let Some(last) = self.statements.last_mut() {
            last.keyword = Some(keyword);
        }
    }

    /// `line` without its number or bullet, if a setting or a rule follows that.
    fn without_list_marker<'c>(&self, line: Cursor<'c>) -> Cursor<'c> {
        let Some(item) = labels::list_item(line) else {
            return line;
        };
        let mut text = item.text;
        if self.is_labelled(text) || IDLE.contains(&text.name().rest().to_lowercase().as_str()) {
            return item.text;
        }

        let rule = unwrapped_rule(item.text);
        let head = arrow(&rule).map_or("", |(offset, _)| rule.rest()[..offset].trim());
        let is_weight = head.contains('.') && head.parse::<f64>().is_ok();
        let has_predecessor =
            !head.is_empty() && !head.starts_with(['<', '>', ':', '(']) && !is_weight;
        let is_symbol = item.may_be_symbol && self.conventions.is_forestgen;
        if has_predecessor && !is_symbol && !self.continues(line) {
            item.text
        } else {
            line
        }
    }

    /// Whether `text` starts with a rule's label, or with a setting's name that is no symbol.
    fn is_labelled(&self, text: Cursor) -> bool {
        match heading(text) {
            Some(heading) if is_rule_label(&heading.name) => true,
            Some(heading) => self.is_sure_setting(&heading),
            None => false,
        }
    }

    fn statement(&mut self, line: Cursor) {
        let line = labels::without_backticks(line);
        if self.is_in_python && is_assignment(line) {
            return self.push(Kind::Constant, line);
        }
        match heading(line) {
            Some(heading) if is_rule_label(&heading.name) && heading.has_colon => {
                self.rule(heading.value)
            }
            Some(heading) if is_rule_label(&heading.name) && arrow(&heading.value).is_some() => {
                self.rule(heading.value)
            }
            Some(heading)
                if self.is_sure_setting(&heading) || self.is_unknown_setting(&heading, line) =>
            {
                self.setting(heading)
            }
            _ => self.without_heading(line),
        }
    }

    fn without_heading(&mut self, line: Cursor) {
        let is_known = |name: &str| self.is_setting(name) || missing::setting(name).is_some();
        let bare =
            labels::bare_heading(line, is_known).filter(|heading| arrow(&heading.value).is_none());
        let labelled = labels::after_rule_label(line)
            .filter(|rule| rule.peek().is_none() || arrow(rule).is_some());
        if let Some(heading) = bare {
            self.problems.extend(fractint_angle(&heading));
            self.setting(heading);
        } else if let Some(rule) = labelled {
            self.rule(rule);
        } else if self.continues(unwrapped_rule(line)) {
            self.continue_last(line);
        } else {
            self.push(Kind::Rule, unwrapped_rule(line));
        }
    }

    /// Takes what follows a rule's label.
    fn rule(&mut self, text: Cursor) {
        let rule = self.without_list_marker(labels::without_backticks(text).unwrapped());
        if rule.peek().is_some() {
            self.push(Kind::Rule, rule);
        }
    }

    /// Whether it names a setting, and is not a rule for a symbol of that name.
    fn is_sure_setting(&self, heading: &Heading) -> bool {
        let written = heading.written.rest();
        if !self.is_setting(&heading.name) {
            false
        } else if !heading.is_short() {
            true
        } else if heading.has_colon {
            arrow(&heading.value).is_none() && !written.starts_with(char::is_uppercase)
        } else {
            !written.is_ascii() || written == "n" && is_figure(heading.value)
        }
    }

    /// Whether it has the form of a setting, so that its name is what to complain of.
    fn is_unknown_setting(&self, heading: &Heading, line: Cursor) -> bool {
        if heading.is_short() || heading.name.len() <= 2 || arrow(&heading.value).is_some() {
            return false;
        }
        let written = heading.written.rest();
        let is_phrase = written.contains(' ') && written.split_whitespace().all(has_prose);
        if heading.has_colon {
            !self.continues(line)
        } else {
            is_phrase && is_figure(labels::without_unit(heading.value))
        }
    }

    fn setting(&mut self, heading: Heading) {
        let kind = match heading.name.as_str() {
            DEPTH => Kind::Depth,
            VERSION => Kind::Version,
            _ => Kind::Setting(heading.name, heading.written.span()),
        };
        self.push(kind, labels::without_backticks(heading.value));
    }

    fn is_setting(&self, name: &str) -> bool {
        name == DEPTH || name == VERSION || self.conventions.settings.contains(&name)
    }

    fn continue_last(&mut self, line: Cursor) {
        if let Some(last) = self.statements.last().map(|last| last.text.cursor())
            && last.rest().ends_with(" \\")
        {
            let roll = last.around(last.rest().len() - 1, 0).1.span();
            let message = "this `\\` rolls the turtle; it is not needed to continue the line";
            let help = "indent the next line to continue a rule";
            self.problems
                .push(Problem::warning(roll, message).help(help));
        }
        self.extend(line);
    }

    /// Whether `line` belongs to the word or the rule before it.
    fn continues(&self, line: Cursor) -> bool {
        let Some(last) = self.statements.last() else {
            return false;
        };
        let (before, rule) = (last.text.cursor(), last.kind == Kind::Rule);
        if !rule && !last.is_axiom() {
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

/// `A -> B` for `(A -> B)`, and any other text as it is.
fn unwrapped_rule(text: Cursor) -> Cursor {
    let inside = labels::without_backticks(text).unwrapped();
    let is_rule = arrow(&inside).is_some_and(|(offset, length)| {
        length > 1
            || inside
                .part(0..offset)
                .rest()
                .chars()
                .all(char::is_uppercase)
    });
    if is_rule { inside } else { text }
}

/// Whether it is Python's `name = value`.
fn is_assignment(mut line: Cursor) -> bool {
    line.name().peek().is_some() && line.eat("=") && !line.rest().contains("->")
}

/// A warning of `Angle 6`, which is how Fractint writes 60 degrees.
fn fractint_angle(heading: &Heading) -> Option<Problem> {
    let parts: u32 = heading.value.rest().parse().ok()?;
    if heading.name != "angle" || !(3..=MAX_FRACTINT_ANGLE).contains(&parts) {
        return None;
    }
    let message = format!("this is read as {parts} degrees");
    let help = format!(
        "in Fractint it divides a turn, which is `angle: 360/{parts}`; for degrees, write `angle: {parts}`"
    );
    Some(Problem::warning(heading.value.span(), message).help(help))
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
/// a symbol or starts a colour or a directive, except before a letter in L-Py. Markdown's fences are dropped too.
fn without_comment(line: Cursor, language: Language) -> Cursor {
    let text = line.rest();
    let lower = text.chars().take(10).collect::<String>().to_lowercase();
    // `#ignore the rule below` is a comment.
    let lists = |start: &&str| {
        let symbols = text.get(start.len()..).filter(|_| lower.starts_with(start));
        symbols.is_some_and(|symbols| symbols.trim_start().starts_with(':') || !has_prose(symbols))
    };
    let directive = lower.starts_with("#define ") || ["#ignore", "#consider"].iter().any(lists);
    if text.starts_with('#') && !directive || text.starts_with("// ") || text.starts_with("```") {
        return line.around(0, 0).0;
    }
    // A colour such as `#aabbcc` follows a setting's name.
    let is_prose = |offset: usize| {
        text[offset + 1..].starts_with(char::is_alphabetic)
            && !text[..offset].trim_end().ends_with([':', '='])
    };
    let spaced = |&offset: &usize| {
        text[..offset].ends_with(char::is_whitespace)
            && text[offset + 1..].chars().next().is_none_or(|next| {
                next.is_whitespace() || language == Language::LPy && is_prose(offset)
            })
    };
    line.find("#")
        .find(spaced)
        .map_or(line, |offset| line.around(offset, 1).0)
}
