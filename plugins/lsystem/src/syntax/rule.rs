//! Reads a rule: `[left <] predecessor [> right] [: condition] = successor [: weight]`.

use super::arrow::Arrow;
use super::cursor::Cursor;
use super::expression::Names;
use super::word::Alphabet;
use crate::command::Command;
use crate::grammar::{Pattern, Rule, Stage};
use crate::problem::Problem;
use crate::settings::Dialect;

/// The most parameters that a rule can have. A branch notes those that it reads in 64 bits.
const MAX_PARAMETERS: usize = 64;

/// The help for a predecessor of several symbols, outside `abop`.
pub const ONE_SYMBOL_HELP: &str = "a symbol is one character, and a rule replaces one symbol";

pub fn read(
    line: Cursor,
    stage: Stage,
    alphabet: &Alphabet,
    names: Names,
    warnings: &mut Vec<Problem>,
) -> Result<Rule, Problem> {
    let text = RuleText::split(line)?;

    // The patterns, which also declare the parameters.
    let left_text = text.patterns.after("<").map(|_| text.patterns.until("<"));
    let after_left = text.patterns.after("<").unwrap_or(text.patterns);
    let mut reader = PatternReader {
        alphabet,
        parameters: Vec::new(),
    };
    let left = reader.read_context(left_text, Side::Left)?;
    let predecessor = reader.read_predecessor(after_left.until(">"), stage, names.dialect)?;
    let right = reader.read_context(after_left.after(">"), Side::Right)?;
    if stage != Stage::Production && !(left.is_empty() && right.is_empty()) {
        let message = "only a production can have a context";
        return Err(Problem::new(text.patterns.span(), message));
    }

    // The expressions and the successor, which can use them.
    let names = Names {
        parameters: &reader.parameters,
        ..names
    };
    let condition = text
        .condition
        .map(|text| names.read_whole(text))
        .transpose()?;
    let successor = alphabet.read_word(text.successor, names, warnings)?;
    let weight = text.weight.map(|text| names.read_whole(text)).transpose()?;
    Ok(Rule {
        stage,
        left,
        predecessor,
        right,
        condition,
        successor,
        weight,
        span: line.span(),
    })
}

/// The pieces of a rule, not yet read.
struct RuleText<'a> {
    /// The predecessor with its context.
    patterns: Cursor<'a>,
    condition: Option<Cursor<'a>>,
    successor: Cursor<'a>,
    weight: Option<Cursor<'a>>,
}

impl<'a> RuleText<'a> {
    fn split(line: Cursor<'a>) -> Result<Self, Problem> {
        let Some(arrow) = Arrow::find(line) else {
            let message = "this is neither a setting nor a rule";
            let help =
                "write `name: value` or `A = successor`, or indent it to continue the rule above";
            return Err(Problem::new(line.span(), message).help(help));
        };
        let head = arrow.head(line);
        let body = arrow.body(line);
        let mut patterns = head.until(":");
        let mut successor = body.until(":");

        // A weight can stand in three places.
        let weights = [
            take_weight_before_arrow(&mut patterns),
            take_weight_after_arrow(&mut successor),
            body.after(":"),
        ];
        let mut weights = weights.into_iter().flatten();
        let weight = weights.next();
        if let Some(second) = weights.next() {
            let message = "this rule has a weight already";
            return Err(Problem::new(second.span(), message));
        }

        // The books write `*` for no condition.
        let condition = head
            .after(":")
            .filter(|condition| !matches!(condition.rest(), "*" | ""));
        Ok(Self {
            patterns,
            condition,
            successor,
            weight,
        })
    }
}

/// `F .33 -> ...` and `F (0.33) -> ...`. The books print a probability over the arrow, and pasting
/// puts it on one side or the other.
fn take_weight_before_arrow<'a>(patterns: &mut Cursor<'a>) -> Option<Cursor<'a>> {
    let start = patterns.rest().rfind(['(', ' '])?;
    let weight = patterns.starting_at(start);
    let number = weight.without_parentheses().rest();
    if start == 0 || !number.contains('.') || number.parse::<f64>().is_err() {
        return None;
    }
    *patterns = patterns.before(start);
    Some(weight)
}

/// `F ->(0.33) ...`.
fn take_weight_after_arrow<'a>(successor: &mut Cursor<'a>) -> Option<Cursor<'a>> {
    if successor.peek() != Some('(') {
        return None;
    }
    let closing = successor.find(")").next()?;
    Some(successor.take(closing + 1))
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

/// Reads a rule's predecessor and context.
struct PatternReader<'a, 't> {
    alphabet: &'a Alphabet,
    /// The names of the parameters so far.
    parameters: Vec<&'t str>,
}

impl<'t> PatternReader<'_, 't> {
    fn read_context(
        &mut self,
        text: Option<Cursor<'t>>,
        side: Side,
    ) -> Result<Vec<Pattern>, Problem> {
        // `*` is any context.
        let Some(mut text) = text.filter(|text| text.rest() != "*") else {
            return Ok(Vec::new());
        };
        let whole_span = text.span();
        let mut patterns = Vec::new();
        let mut depth = 0;
        while !text.is_empty() || patterns.is_empty() {
            let span = text.next_span();
            let mut pattern = self.read_pattern(&mut text)?;
            let command = self.alphabet.command(pattern.symbol);
            match command {
                Command::Push | Command::Pop if side == Side::Left => {
                    let message =
                        "a left context follows the way to the root, and holds no brackets";
                    return Err(Problem::new(span, message));
                }
                Command::Pop if depth == 0 => {
                    return Err(Problem::new(span, "this `]` closes nothing"));
                }
                Command::Push => pattern.symbol = '[',
                Command::Pop => pattern.symbol = ']',
                _ => {}
            }
            depth += command.depth_change();
            patterns.push(pattern);
        }
        if depth != 0 {
            let message = "a `[` in this context is never closed";
            return Err(Problem::new(whole_span, message));
        }
        Ok(patterns)
    }

    fn read_predecessor(
        &mut self,
        mut text: Cursor<'t>,
        stage: Stage,
        dialect: Dialect,
    ) -> Result<Vec<Pattern>, Problem> {
        let is_forestgen = dialect == Dialect::Forestgen;
        let may_be_several = is_forestgen && stage == Stage::Production;
        let mut patterns = Vec::new();
        loop {
            let span = text.next_span();
            let pattern = self.read_pattern(&mut text)?;
            let command = self.alphabet.command(pattern.symbol);
            let is_structure = matches!(command, Command::Push | Command::Pop | Command::Cut);
            // In `forestgen`, `#` is the generation.
            if is_structure || (is_forestgen && pattern.symbol == '#') {
                let message = format!("`{}` cannot be rewritten", pattern.symbol);
                return Err(Problem::new(span, message));
            }
            patterns.push(pattern);

            if text.is_empty() {
                return Ok(patterns);
            }
            if !may_be_several {
                let help = long_predecessor_help(pattern.symbol, text.rest(), dialect);
                return Err(text.expected("`=`").help(help));
            }
        }
    }

    /// Reads a symbol with the names of its parameters, such as `A(length, width)`.
    fn read_pattern(&mut self, cursor: &mut Cursor<'t>) -> Result<Pattern, Problem> {
        let symbol = self.alphabet.read_symbol(cursor)?;
        let mut arity = 0;
        if cursor.eat("(") {
            while !cursor.eat(")") {
                if arity > 0 && !cursor.eat(",") {
                    return Err(cursor.expected("`,` or `)`"));
                }
                self.read_parameter(cursor)?;
                arity += 1;
            }
        }
        Ok(Pattern { symbol, arity })
    }

    fn read_parameter(&mut self, cursor: &mut Cursor<'t>) -> Result<(), Problem> {
        let name = cursor.take_name();
        if name.is_empty() {
            return Err(cursor.expected("a parameter's name"));
        }
        if self.parameters.contains(&name.rest()) {
            let message = format!("there are two parameters `{}`", name.rest());
            return Err(Problem::new(name.span(), message));
        }
        if self.parameters.len() == MAX_PARAMETERS {
            let message = format!("a rule is limited to {MAX_PARAMETERS} parameters");
            return Err(Problem::new(name.span(), message));
        }
        self.parameters.push(name.rest());
        Ok(())
    }
}

/// The help for a predecessor that goes on with `rest` after its `first` symbol.
fn long_predecessor_help(first: char, rest: &str, dialect: Dialect) -> &'static str {
    let is_quoted = matches!(first, '"' | '\'') && rest.ends_with(first);
    if is_quoted {
        "quotes are symbols too; delete the quotes around the predecessor and the successor"
    } else if dialect == Dialect::Abop {
        "a symbol is one character; cpfg's predecessors of several modules, and L-Py's module \
         names of several letters, are not supported"
    } else {
        ONE_SYMBOL_HELP
    }
}
