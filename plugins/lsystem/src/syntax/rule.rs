//! Reads rules.

use super::Stage;
use super::cursor::Cursor;
use super::formula::Names;
use super::word::{Alphabet, Module};
use crate::command::Command;
use crate::expression::Expression;
use crate::problem::{Problem, Span};
use crate::settings::Dialect;

/// The most parameters that a rule can have.
const MAX_PARAMETERS: usize = 64;

/// The help for a predecessor of several symbols, outside `abop`.
pub const ONE_SYMBOL: &str = "a symbol is one character, and a rule replaces one symbol";

/// The modules with one symbol and one number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pattern {
    pub symbol: char,
    pub arity: usize,
}

/// `[left <] predecessor [> right] [: condition] = successor [: weight]`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub stage: Stage,
    pub left: Vec<Pattern>,
    /// At least one.
    pub predecessor: Vec<Pattern>,
    /// Its brackets are `[` and `]`, whatever symbols are mapped to them.
    pub right: Vec<Pattern>,
    pub condition: Option<Expression>,
    pub successor: Vec<Module>,
    pub weight: Option<Expression>,
    pub span: Span,
}

impl Rule {
    /// Its left context, its predecessor and its right context.
    pub fn patterns(&self) -> impl Iterator<Item = Pattern> {
        let all = self.left.iter().chain(&self.predecessor).chain(&self.right);
        all.copied()
    }
}

/// Where the `=` or the arrow of a rule is, and its length.
pub fn arrow(line: &Cursor) -> Option<(usize, usize)> {
    let arrow = ["-->", "->", "=>"]
        .into_iter()
        .find_map(|arrow| Some((line.find(arrow).last()?, arrow.len())));
    let (text, colon) = (line.rest(), line.find(":").next().unwrap_or(usize::MAX));
    let compares = |at: usize| {
        at > colon
            && (text[..at].ends_with(['<', '>', '!', '=']) || text[at + 1..].starts_with('='))
    };
    // The last, since a condition may hold `=` and a successor may not.
    let equals = line.find("=").filter(|&at| !compares(at)).last();
    let equals = equals.filter(|&equals| {
        arrow.is_none_or(|(at, _)| equals > at && !text[at..equals].contains(':'))
    });
    equals.map(|equals| (equals, 1)).or(arrow)
}

pub fn rule(
    line: Cursor,
    stage: Stage,
    alphabet: &Alphabet,
    names: Names,
    warnings: &mut Vec<Problem>,
) -> Result<Rule, Problem> {
    let (offset, length) = arrow(&line).ok_or_else(|| {
        Problem::new(line.span(), "this is neither a setting nor a rule")
            .help("write `name: value` or `A = successor`, or indent it to continue the rule above")
    })?;
    let (head, body) = line.around(offset, length);
    let ((head, condition), (successor, weight)) = (head.split(":"), body.split(":"));
    let (head, before) = weight_before_arrow(head);
    let (successor, after) = weight_after_arrow(successor);
    let mut weights = [before, after, weight].into_iter().flatten();
    let weight = weights.next();
    if let Some(second) = weights.next() {
        return Err(Problem::new(
            second.span(),
            "this rule has a weight already",
        ));
    }

    let (left, rest) = match head.split("<") {
        (left, Some(rest)) => (Some(left), rest),
        (rest, None) => (None, rest),
    };
    let (strict, right) = rest.split(">");
    let mut reader = Head {
        alphabet,
        parameters: Vec::new(),
    };
    let left = reader.context(left, false)?;
    let predecessor = reader.predecessor(strict, stage, names.dialect)?;
    let right = reader.context(right, true)?;
    if stage != Stage::Production && left.len() + right.len() > 0 {
        return Err(Problem::new(
            head.span(),
            "only a production can have a context",
        ));
    }

    let names = Names {
        parameters: &reader.parameters,
        ..names
    };
    let condition = condition.filter(|condition| !matches!(condition.rest(), "*" | ""));
    let condition = condition.map(|text| names.whole(text)).transpose()?;
    let successor = alphabet.word(successor, names, warnings)?;
    let weight = weight.map(|text| names.whole(text)).transpose()?;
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

/// `F .33 -> ...` and `F (0.33) -> ...`: the books' way, with the probability over the arrow.
fn weight_before_arrow(head: Cursor) -> (Cursor, Option<Cursor>) {
    let Some(start) = head.rest().rfind(['(', ' ']).filter(|&start| start > 0) else {
        return (head, None);
    };
    let (rest, weight) = head.around(start, 0);
    let number = weight.unwrapped().rest();
    if number.contains('.') && number.parse::<f64>().is_ok() {
        (rest, Some(weight))
    } else {
        (head, None)
    }
}

/// `F ->(0.33) ...`.
fn weight_after_arrow(successor: Cursor) -> (Cursor, Option<Cursor>) {
    match successor
        .find(")")
        .next()
        .filter(|_| successor.peek() == Some('('))
    {
        Some(end) => (
            successor.around(end, 1).1,
            Some(successor.around(end + 1, 0).0),
        ),
        None => (successor, None),
    }
}

/// Reads what stands before a rule's condition.
struct Head<'a, 't> {
    alphabet: &'a Alphabet,
    parameters: Vec<&'t str>,
}

impl<'t> Head<'_, 't> {
    fn context(&mut self, text: Option<Cursor<'t>>, right: bool) -> Result<Vec<Pattern>, Problem> {
        let Some(mut text) = text.filter(|text| text.rest() != "*") else {
            return Ok(Vec::new());
        };
        let (mut patterns, mut depth, whole) = (Vec::new(), 0, text.span());
        while text.peek().is_some() || patterns.is_empty() {
            let (at, mut pattern) = (text.here(), self.pattern(&mut text)?);
            match self.alphabet.meaning(pattern.symbol, 0).command {
                Command::Push | Command::Pop if !right => {
                    return Err(Problem::new(
                        at,
                        "a left context follows the way to the root, and holds no brackets",
                    ));
                }
                Command::Pop if depth == 0 => {
                    return Err(Problem::new(at, "this `]` closes nothing"));
                }
                Command::Push => (pattern.symbol, depth) = ('[', depth + 1),
                Command::Pop => (pattern.symbol, depth) = (']', depth - 1),
                _ => {}
            }
            patterns.push(pattern);
        }
        if depth == 0 {
            Ok(patterns)
        } else {
            Err(Problem::new(whole, "a `[` in this context is never closed"))
        }
    }

    fn predecessor(
        &mut self,
        mut text: Cursor<'t>,
        stage: Stage,
        dialect: Dialect,
    ) -> Result<Vec<Pattern>, Problem> {
        let mut patterns = Vec::new();
        loop {
            let (at, pattern) = (text.here(), self.pattern(&mut text)?);
            let command = self.alphabet.meaning(pattern.symbol, 0).command;
            if matches!(command, Command::Push | Command::Pop | Command::Cut)
                || (pattern.symbol, dialect) == ('#', Dialect::Forestgen)
            {
                return Err(Problem::new(
                    at,
                    format!("`{}` cannot be rewritten", pattern.symbol),
                ));
            }
            patterns.push(pattern);
            if text.peek().is_none() {
                return Ok(patterns);
            } else if dialect != Dialect::Forestgen || stage != Stage::Production {
                let help = match dialect {
                    _ if matches!(pattern.symbol, '"' | '\'')
                        && text.rest().ends_with(pattern.symbol) =>
                    {
                        "quotes are symbols too; delete the quotes around the predecessor and the successor"
                    }
                    Dialect::Abop => {
                        "a symbol is one character; cpfg's predecessors of several modules, and L-Py's module names of \
                         several letters, are not supported"
                    }
                    _ => ONE_SYMBOL,
                };
                return Err(text.expected("`=`").help(help));
            }
        }
    }

    fn pattern(&mut self, cursor: &mut Cursor<'t>) -> Result<Pattern, Problem> {
        let (symbol, first) = (self.alphabet.symbol(cursor)?, self.parameters.len());
        let listed = cursor.eat("(");
        while listed && !cursor.eat(")") {
            if self.parameters.len() > first && !cursor.eat(",") {
                return Err(cursor.expected("`,` or `)`"));
            }
            let name = cursor.name();
            if name.rest().is_empty() {
                return Err(cursor.expected("a parameter's name"));
            } else if self.parameters.contains(&name.rest()) {
                return Err(Problem::new(
                    name.span(),
                    format!("there are two parameters `{}`", name.rest()),
                ));
            } else if self.parameters.len() == MAX_PARAMETERS {
                return Err(Problem::new(
                    name.span(),
                    format!("a rule is limited to {MAX_PARAMETERS} parameters"),
                ));
            }
            self.parameters.push(name.rest());
        }
        Ok(Pattern {
            symbol,
            arity: self.parameters.len() - first,
        })
    }
}
