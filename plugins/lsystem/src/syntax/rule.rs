//! Reads words and rules.

use super::cursor::Cursor;
use super::formula::Names;
use crate::expression::Expression;
use crate::problem::{Problem, Span};

/// How deep brackets may nest in one written word. Derived words have no such limit.
const MAX_NESTING: usize = 1000;
/// The most parameters that a predecessor can have.
const MAX_PARAMETERS: usize = 64;

/// A symbol with its arguments. An argument that is left empty is NaN.
#[derive(Clone, Debug)]
pub struct Module {
    pub symbol: char,
    pub arguments: Vec<Expression>,
    pub span: Span,
}

/// `predecessor [: condition] = successor [: weight]`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub symbol: char,
    pub arity: usize,
    pub condition: Option<Expression>,
    pub successor: Vec<Module>,
    pub weight: Option<Expression>,
    pub span: Span,
}

/// Where the `=` or the arrow of a rule is, and its length.
pub fn arrow(line: &Cursor) -> Option<(usize, usize)> {
    let arrow = ["-->", "->", "→"].into_iter().find_map(|arrow| Some((line.find(arrow).next()?, arrow.len())));
    // The last, since a condition may hold `=` and a successor may not.
    arrow.or_else(|| Some((line.find("=").last()?, 1)))
}

pub fn rule(line: Cursor, constants: &[(&str, f64)]) -> Result<Rule, Problem> {
    let (offset, length) = arrow(&line).ok_or_else(|| {
        Problem::new(line.span(), "this is neither a setting nor a rule").help("write `name: value` or `A = successor`")
    })?;
    let (head, body) = line.around(offset, length);
    let ((mut predecessor, condition), (successor, weight)) = (head.split(":"), body.split(":"));

    let at = predecessor.here();
    let symbol = symbol(&mut predecessor)?;
    if matches!(symbol, '[' | ']') {
        return Err(Problem::new(at, "a bracket cannot be rewritten"));
    }
    let parameters = parameters(&mut predecessor)?;
    match predecessor.peek() {
        None => {}
        Some('<' | '>') => return Err(Problem::new(predecessor.here(), "rules with context are not supported")),
        Some(_) => return Err(predecessor.expected("`=`").help("a predecessor is one character")),
    }

    let names = Names { parameters: &parameters, constants };
    let condition = condition.filter(|condition| condition.rest() != "*").map(|text| names.whole(text)).transpose()?;
    let (successor, weight) = (word(successor, names)?, weight.map(|text| names.whole(text)).transpose()?);
    Ok(Rule { symbol, arity: parameters.len(), condition, successor, weight, span: line.span() })
}

fn symbol(cursor: &mut Cursor) -> Result<char, Problem> {
    match cursor.peek() {
        Some(symbol) if !"()=:<>".contains(symbol) && !symbol.is_control() => {
            cursor.take(symbol.len_utf8());
            Ok(symbol)
        }
        _ => Err(cursor.expected("a symbol")),
    }
}

fn parameters<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<&'a str>, Problem> {
    let mut names = Vec::new();
    if !cursor.eat("(") {
        return Ok(names);
    }
    while !cursor.eat(")") {
        if !names.is_empty() && !cursor.eat(",") {
            return Err(cursor.expected("`,` or `)`"));
        }
        let name = cursor.name();
        if name.rest().is_empty() {
            return Err(cursor.expected("a parameter's name"));
        } else if names.contains(&name.rest()) {
            return Err(Problem::new(name.span(), format!("there are two parameters `{}`", name.rest())));
        } else if names.len() == MAX_PARAMETERS {
            return Err(Problem::new(name.span(), format!("a rule is limited to {MAX_PARAMETERS} parameters")));
        }
        names.push(name.rest());
    }
    Ok(names)
}

/// Reads a successor or an axiom. Its brackets must balance.
pub fn word(mut cursor: Cursor, names: Names) -> Result<Vec<Module>, Problem> {
    let mut modules = Vec::new();
    let mut open = Vec::new();
    while cursor.peek().is_some() {
        let span = cursor.here();
        let symbol = symbol(&mut cursor)?;
        match symbol {
            '[' if open.len() == MAX_NESTING => {
                return Err(Problem::new(span, format!("written brackets are limited to a depth of {MAX_NESTING}")));
            }
            '[' => open.push(span.clone()),
            ']' if open.pop().is_none() => return Err(Problem::new(span, "this `]` closes nothing")),
            _ => {}
        }
        let arguments = if matches!(symbol, '[' | ']') { Vec::new() } else { arguments(&mut cursor, names)? };
        modules.push(Module { symbol, arguments, span });
    }
    open.pop().map_or(Ok(modules), |span| Err(Problem::new(span, "this `[` is never closed")))
}

fn arguments(cursor: &mut Cursor, names: Names) -> Result<Vec<Expression>, Problem> {
    let mut arguments = Vec::new();
    if !cursor.eat("(") || cursor.eat(")") {
        return Ok(arguments);
    }
    loop {
        let empty = matches!(cursor.peek(), Some(',' | ')'));
        arguments.push(if empty { Expression::Number(f64::NAN) } else { names.expression(cursor)? });
        if cursor.eat(")") {
            return Ok(arguments);
        } else if !cursor.eat(",") {
            return Err(cursor.expected("`,` or `)`"));
        }
    }
}
