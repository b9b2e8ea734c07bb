//! Sorts a grammar's lines into statements, and joins those that continue each other.

use super::arrow::{Arrow, has_arrow};
use super::clean::CleanText;
use super::comments::{has_prose, without_comment};
use super::cursor::Cursor;
use super::labels::{self, Heading, heading, is_rule_label};
use super::language::Language;
use super::statement::{Keyword, Statement, StatementKind};
use super::{separators, unsupported};
use crate::grammar::Stage;
use crate::problem::Problem;

/// A line that starts with one of these words is skipped. It says nothing that the rules do not.
const SKIPPED_KEYWORDS: &[&str] = &[
    "variables",
    "constants",
    "alphabet",
    "lsystem",
    "endlsystem",
];
/// The names that are written like settings, but are not parameters of the node.
const DEPTH: &str = "maximum_depth";
const VERSION: &str = "version";

/// In Fractint, `Angle 6` is a sixth of a turn. A number up to this is more likely that than
/// degrees.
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
    text: &CleanText,
    conventions: Conventions,
    problems: &mut Vec<Problem>,
) -> Vec<Statement> {
    let is_lpy = conventions.language == Language::LPy;
    let mut reader = Reader {
        conventions,
        statements: Vec::new(),
        problems,
        indent: 0,
        unclosed: 0,
        is_in_python: is_lpy && text.cursor().rest().contains("-->"),
    };
    for line in text.lines() {
        reader.indent = line.indent;
        let text = without_comment(line.text, conventions.language);
        if !text.is_empty() {
            reader.read_line(text);
        }
    }
    reader.statements
}

struct Reader<'a> {
    conventions: Conventions<'a>,
    statements: Vec<Statement>,
    problems: &'a mut Vec<Problem>,
    /// That of the current line.
    indent: usize,
    /// How many brackets and parentheses the last statement has left open.
    unclosed: isize,
    /// Whether this is the start of an L-Py file, where `=` defines a constant and is never a
    /// rule's arrow.
    is_in_python: bool,
}

impl Reader<'_> {
    /// Starts a new statement.
    fn push(&mut self, kind: StatementKind, text: Cursor) {
        // Among symbols, `//` is two rolls. Anywhere else it starts a comment.
        let holds_symbols = match &kind {
            StatementKind::Setting { name, .. } => {
                matches!(name.as_str(), "axiom" | "ignore" | "consider")
            }
            kind => matches!(kind, StatementKind::Rule | StatementKind::Map),
        };
        let text = if holds_symbols {
            text
        } else {
            text.until(" //")
        };
        self.is_in_python &= !matches!(kind, StatementKind::Section(_));
        self.statements.push(Statement {
            kind,
            text: CleanText::default(),
            keyword: None,
            indent: self.indent,
        });
        self.unclosed = 0;
        self.extend(text);
    }

    /// Adds `text` to the last statement.
    fn extend(&mut self, text: Cursor) {
        let opened = text.rest().matches(['[', '(']).count();
        let closed = text.rest().matches([']', ')']).count();
        self.unclosed += opened as isize - closed as isize;
        if let Some(last) = self.statements.last_mut() {
            last.text.append(text);
        }
    }

    fn read_line(&mut self, line: Cursor) {
        let line = self.without_list_marker(line);
        if !self.read_keyword_line(line) {
            for piece in separators::split(line, |heading| self.is_known_setting(heading)) {
                self.read_statement(self.without_list_marker(piece));
            }
        }
    }

    /// Reads `line` if it starts with one of the language's own words, and returns whether it does.
    fn read_keyword_line(&mut self, line: Cursor) -> bool {
        let mut rest = line;
        let has_hash = rest.eat("#");
        let word = rest.take_name();
        match (has_hash, word.rest().to_lowercase().as_str()) {
            (true, "define") => self.push_constant(Keyword::Define, rest),
            (false, "const") => self.push_constant(Keyword::Const, rest),
            (true, name @ ("ignore" | "consider")) => {
                rest.eat(":");
                let kind = StatementKind::Setting {
                    name: name.to_owned(),
                    name_span: word.span(),
                };
                self.push(kind, rest);
            }
            // `map = F` is a rule or a constant.
            (false, "map") if !rest.rest().starts_with("= ") || rest.rest().starts_with("= =") => {
                self.push(StatementKind::Map, rest)
            }
            (false, "decomposition") => {
                self.push(StatementKind::Section(Stage::Decomposition), word)
            }
            (false, "homomorphism" | "interpretation") => {
                self.push(StatementKind::Section(Stage::Interpretation), word)
            }
            (false, "production" | "productions") if matches!(rest.rest(), "" | ":") => {
                self.push(StatementKind::Section(Stage::Production), word);
            }
            (false, name) if SKIPPED_KEYWORDS.contains(&name) => {}
            _ => return false,
        }
        true
    }

    fn push_constant(&mut self, keyword: Keyword, text: Cursor) {
        self.push(StatementKind::Constant, text);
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
        if self.is_labelled(text)
            || SKIPPED_KEYWORDS.contains(&text.take_name().rest().to_lowercase().as_str())
        {
            return item.text;
        }

        let rule = unwrapped_rule(item.text);
        let head = Arrow::find(rule).map_or("", |arrow| arrow.head(rule).rest());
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
            Some(heading) => self.is_known_setting(&heading),
            None => false,
        }
    }

    fn read_statement(&mut self, line: Cursor) {
        let line = labels::without_backticks(line);
        if self.is_in_python && is_assignment(line) {
            return self.push(StatementKind::Constant, line);
        }
        let Some(heading) = heading(line) else {
            return self.read_without_heading(line);
        };
        if is_rule_label(&heading.name) && (heading.has_colon || has_arrow(heading.value)) {
            self.push_rule(heading.value);
        } else if self.is_known_setting(&heading) || self.is_unknown_setting(&heading, line) {
            self.push_setting(heading);
        } else {
            self.read_without_heading(line);
        }
    }

    /// Reads a statement that does not start with `name:` or `name =`.
    fn read_without_heading(&mut self, line: Cursor) {
        let is_known = |name: &str| self.is_setting(name) || unsupported::setting(name).is_some();
        let bare = labels::bare_heading(line, is_known).filter(|heading| !has_arrow(heading.value));
        let labelled =
            labels::after_rule_label(line).filter(|rule| rule.is_empty() || has_arrow(*rule));
        if let Some(heading) = bare {
            self.problems.extend(fractint_angle(&heading));
            self.push_setting(heading);
        } else if let Some(rule) = labelled {
            self.push_rule(rule);
        } else if self.continues(unwrapped_rule(line)) {
            self.continue_last(line);
        } else {
            self.push(StatementKind::Rule, unwrapped_rule(line));
        }
    }

    /// Takes what follows a rule's label.
    fn push_rule(&mut self, text: Cursor) {
        let rule = self.without_list_marker(labels::without_backticks(text).without_parentheses());
        if !rule.is_empty() {
            self.push(StatementKind::Rule, rule);
        }
    }

    /// Whether it names a setting, and is not a rule for a symbol of that name.
    fn is_known_setting(&self, heading: &Heading) -> bool {
        let written = heading.written.rest();
        if !self.is_setting(&heading.name) {
            return false;
        }
        if !heading.is_short() {
            return true;
        }
        // One letter could be a predecessor.
        if heading.has_colon {
            // `w: F` sets the axiom, but `w : t > 1 = F` is a rule.
            !has_arrow(heading.value) && !written.starts_with(char::is_uppercase)
        } else {
            // `δ = 25` and `n = 5` are settings, but `n = F` is a rule.
            !written.is_ascii() || (written == "n" && is_number(heading.value))
        }
    }

    /// Whether it has the form of a setting, although there is none of its name. The error
    /// is then about the name, and not about a malformed rule.
    fn is_unknown_setting(&self, heading: &Heading, line: Cursor) -> bool {
        if heading.is_short() || heading.name.len() <= 2 || has_arrow(heading.value) {
            return false;
        }
        let written = heading.written.rest();
        let is_phrase = written.contains(' ') && written.split_whitespace().all(has_prose);
        if heading.has_colon {
            !self.continues(line)
        } else {
            is_phrase && is_number(labels::without_unit(heading.value))
        }
    }

    fn push_setting(&mut self, heading: Heading) {
        let kind = match heading.name.as_str() {
            DEPTH => StatementKind::Depth,
            VERSION => StatementKind::Version,
            _ => StatementKind::Setting {
                name: heading.name,
                name_span: heading.written.span(),
            },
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
            let roll = last.starting_at(last.rest().len() - 1).span();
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
        if !last.is_rule() && !last.is_axiom() {
            return false;
        }
        let so_far = last.text.cursor();
        let ends_with_any = |ends: &[&str]| ends.iter().any(|end| so_far.rest().ends_with(end));
        match Arrow::find(line) {
            // The line starts with the arrow.
            Some(Arrow { offset: 0, .. }) => last.is_rule(),
            // A condition is broken over lines.
            Some(_) => last.is_rule() && ends_with_any(&["&&", "||", ":"]),
            None => {
                let is_unfinished =
                    so_far.is_empty() || self.unclosed > 0 || ends_with_any(&["=", "->", " \\"]);
                is_unfinished || self.indent > last.indent || line.peek() == Some(':')
            }
        }
    }
}

/// `A -> B` for `(A -> B)`, and any other text as it is.
fn unwrapped_rule(text: Cursor) -> Cursor {
    let inside = labels::without_backticks(text).without_parentheses();
    let Some(arrow) = Arrow::find(inside) else {
        return text;
    };
    // `(t = 1)` is more likely a condition, so before `=` there must be only capitals.
    let is_equals = arrow.length == 1;
    let has_only_capitals = arrow.head(inside).rest().chars().all(char::is_uppercase);
    if is_equals && !has_only_capitals {
        text
    } else {
        inside
    }
}

/// Whether it is Python's `name = value`.
fn is_assignment(mut line: Cursor) -> bool {
    !line.take_name().is_empty() && line.eat("=") && !line.rest().contains("->")
}

/// A warning of `Angle 6`, which is how Fractint writes 60 degrees.
fn fractint_angle(heading: &Heading) -> Option<Problem> {
    let parts: u32 = heading.value.rest().parse().ok()?;
    if heading.name != "angle" || !(3..=MAX_FRACTINT_ANGLE).contains(&parts) {
        return None;
    }
    let message = format!("this is read as {parts} degrees");
    let help = format!(
        "in Fractint it divides a turn, which is `angle: 360/{parts}`; for degrees, write \
         `angle: {parts}`"
    );
    Some(Problem::warning(heading.value.span(), message).help(help))
}

/// Whether `value` starts with a number and holds no more before a comma.
fn is_number(value: Cursor) -> bool {
    let first = value.until(",").rest();
    first.parse::<f64>().is_ok_and(f64::is_finite)
}
