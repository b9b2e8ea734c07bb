//! Reads words, and knows what their symbols mean.

use super::clean::CleanText;
use super::cursor::Cursor;
use super::expression::{DECIMAL_COMMA_HELP, Names, unexpected};
use super::unsupported::LENGTH_FACTOR_HELP;
use crate::command::{Command, QUERIES, Query};
use crate::expression::Expression;
use crate::grammar::{Meaning, WrittenModule};
use crate::problem::Problem;
use crate::settings::Dialect;
use spinney_sdk::glam::Quat;
use std::collections::BTreeMap;

/// How deep brackets may nest in one written word. Derived words have no such limit.
const MAX_NESTING: usize = 1000;
/// The characters that are the language's own, and cannot be symbols.
const RESERVED: &str = "()=:<>";

/// The meanings of all symbols: those that `map` has given (Truelsen and Bonding 2008, 3.1.2), and
/// for the rest the dialect's.
pub struct Alphabet {
    dialect: Option<Dialect>,
    pub mapped: BTreeMap<char, Meaning>,
}

impl Alphabet {
    /// Without a dialect, only what is mapped has a meaning.
    pub fn new(dialect: Option<Dialect>) -> Self {
        Self {
            dialect,
            mapped: BTreeMap::new(),
        }
    }

    pub fn meaning(&self, symbol: char, arity: usize) -> Meaning {
        match (self.mapped.get(&symbol), self.dialect) {
            (Some(meaning), _) => *meaning,
            (None, Some(dialect)) => Command::of(symbol, arity, dialect).into(),
            (None, None) => Command::Nothing.into(),
        }
    }

    /// The command of `symbol` when it has no arguments.
    pub fn command(&self, symbol: char) -> Command {
        self.meaning(symbol, 0).command
    }

    /// Reads `symbol = commands`. The commands are in the dialect's own symbols, not in mapped
    /// ones.
    pub fn read_mapping(&mut self, mut line: Cursor, names: Names) -> Result<(), Problem> {
        let symbol_span = line.next_span();
        let symbol = self.read_symbol(&mut line)?;
        if !line.eat("=") && !line.eat("->") {
            return Err(line.expected("`=`").help("write `map X = F(0.1)`"));
        }

        let commands_span = line.span();
        let unmapped = Self::new(self.dialect);
        let mut meanings = Vec::new();
        while !line.is_empty() {
            let module = unmapped.read_module(&mut line, names, &mut Vec::new())?;
            meanings.push(meaning_with_arguments(module)?);
        }
        let Some(meaning) = combine(&meanings) else {
            let message = "a symbol stands for one command, or for several turns with their angles";
            let help = "for more, write a rule under `interpretation`";
            return Err(Problem::new(commands_span, message).help(help));
        };

        if self.mapped.insert(symbol, meaning).is_some() {
            let message = format!("`{symbol}` is mapped twice");
            return Err(Problem::new(symbol_span, message));
        }
        Ok(())
    }

    pub fn read_symbol(&self, cursor: &mut Cursor) -> Result<char, Problem> {
        if self.dialect == Some(Dialect::Abop) {
            for query in &QUERIES {
                if cursor.eat(query.spelling) {
                    return Ok(query.symbol);
                }
            }
        }
        if let Some(symbol) = cursor.peek().filter(|&c| can_be_symbol(c)) {
            cursor.take(symbol.len_utf8());
            return Ok(symbol);
        }

        let problem = cursor.expected("a symbol");
        if cursor.rest().starts_with("=]") {
            let help = "cpfg's `=]` is not supported; `]` alone passes over the rest of the branch";
            return Err(problem.help(help));
        }
        Err(problem)
    }

    /// Reads a successor or an axiom.
    pub fn read_word(
        &self,
        mut cursor: Cursor,
        names: Names,
        warnings: &mut Vec<Problem>,
    ) -> Result<Vec<WrittenModule>, Problem> {
        let mut modules = Vec::new();
        // The books write `ε` for the empty word.
        while !cursor.is_empty() && cursor.rest() != "ε" {
            if matches!(cursor.peek(), Some('<' | '>')) {
                return Err(cursor.expected("a symbol").help(LENGTH_FACTOR_HELP));
            }
            modules.push(self.read_module(&mut cursor, names, warnings)?);
        }
        check_brackets(&modules)?;
        Ok(modules)
    }

    fn read_module(
        &self,
        cursor: &mut Cursor,
        names: Names,
        warnings: &mut Vec<Problem>,
    ) -> Result<WrittenModule, Problem> {
        let span = cursor.next_span();
        let symbol = self.read_symbol(cursor)?;
        let arguments = match self.command(symbol) {
            Command::Push | Command::Pop => Vec::new(),
            // In `?P(x, y)` the names only hold places, which the turtle fills in.
            Command::Query(_) => read_arguments(cursor, |cursor| {
                if cursor.take_name().is_empty() {
                    names.read_expression(cursor)
                } else {
                    Ok(Expression::Number(0.0))
                }
            })?,
            command => {
                if command != Command::Nothing {
                    warnings.extend(decimal_comma(*cursor));
                }
                read_arguments(cursor, |cursor| names.read_expression(cursor))?
            }
        };
        Ok(WrittenModule {
            symbol,
            meaning: self.meaning(symbol, arguments.len()),
            arguments,
            span,
        })
    }
}

fn can_be_symbol(c: char) -> bool {
    !RESERVED.contains(c) && !c.is_control() && Query::with_symbol(c).is_none()
}

/// The meaning of `module`, with its arguments as the defaults.
fn meaning_with_arguments(module: WrittenModule) -> Result<Meaning, Problem> {
    let mut meaning = module.meaning;
    for (default, argument) in meaning.defaults.iter_mut().zip(module.arguments) {
        let Expression::Number(number) = argument else {
            let message = "a mapped command's arguments must be constants";
            return Err(Problem::new(module.span, message));
        };
        *default = number as f32;
    }
    Ok(meaning)
}

/// The one meaning that does all of `meanings`. Several can be combined only if all are known
/// turns.
fn combine(meanings: &[Meaning]) -> Option<Meaning> {
    let rotation = |meaning: &Meaning| {
        let degrees = meaning.defaults[0];
        match meaning.command {
            Command::Turn(axis) if !degrees.is_nan() => {
                Some(Quat::from_axis_angle(axis, degrees.to_radians()))
            }
            Command::Rotate(rotation) => Some(rotation),
            _ => None,
        }
    };
    match meanings {
        [] => Some(Command::Nothing.into()),
        [only] => Some(*only),
        several => {
            let product: Option<Quat> = several.iter().map(rotation).product();
            Some(Command::Rotate(product?).into())
        }
    }
}

/// A warning if `arguments` start like `(0,5)`, which is probably meant as 0.5.
fn decimal_comma(arguments: Cursor) -> Option<Problem> {
    let rest = arguments.rest().strip_prefix("(0,")?;
    let is_vector = rest.starts_with("0,") || rest.starts_with("1,");
    if is_vector || !rest.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let comma = arguments.starting_at("(0".len()).next_span();
    let message = "this comma separates two arguments, of which the first is 0";
    Some(Problem::warning(comma, message).help(DECIMAL_COMMA_HELP))
}

/// The symbols in the value of `ignore` or `consider`, with one character for each query.
pub fn symbols_in_list(list: &str) -> String {
    let mut symbols = CleanText::new(list, 0).cursor().rest().replace(' ', "");
    for query in &QUERIES {
        symbols = symbols.replace(query.spelling, &query.symbol.to_string());
    }
    symbols
}

pub fn check_brackets(modules: &[WrittenModule]) -> Result<(), Problem> {
    let error =
        |module: &WrittenModule, message: String| Err(Problem::new(module.span.clone(), message));
    let mut open = Vec::new();
    for module in modules {
        let command = module.meaning.command;
        if command == Command::Push {
            if open.len() == MAX_NESTING {
                let message = format!("written brackets are limited to a depth of {MAX_NESTING}");
                return error(module, message);
            }
            open.push(module);
        } else if command == Command::Pop && open.pop().is_none() {
            return error(module, format!("this `{}` closes nothing", module.symbol));
        }
    }
    match open.pop() {
        Some(module) => error(module, format!("this `{}` is never closed", module.symbol)),
        None => Ok(()),
    }
}

/// Reads a list in parentheses, if one comes next. An argument that is left empty becomes NaN.
fn read_arguments(
    cursor: &mut Cursor,
    read_one: impl Fn(&mut Cursor) -> Result<Expression, Problem>,
) -> Result<Vec<Expression>, Problem> {
    let mut arguments = Vec::new();
    if !cursor.eat("(") || cursor.eat(")") {
        return Ok(arguments);
    }
    loop {
        if matches!(cursor.peek(), Some(',' | ')')) {
            arguments.push(Expression::Number(f64::NAN));
        } else {
            arguments.push(read_one(cursor)?);
        }
        if cursor.eat(")") {
            return Ok(arguments);
        }
        if !cursor.eat(",") {
            return Err(unexpected(*cursor, "`,` or `)`"));
        }
    }
}
