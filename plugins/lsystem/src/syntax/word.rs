//! Reads words, and knows what their symbols mean.

use super::cursor::Cursor;
use super::formula::{Names, unexpected};
use super::missing;
use crate::command::{Command, QUERIES};
use crate::expression::Expression;
use crate::problem::{Problem, Span};
use crate::settings::Dialect;
use spinney_sdk::glam::Quat;
use std::collections::BTreeMap;

/// How deep brackets may nest in one written word. Derived words have no such limit.
const MAX_NESTING: usize = 1000;

/// What a symbol stands for.
#[derive(Clone, Copy, Debug)]
pub struct Meaning {
    pub command: Command,
    /// The command's arguments where the module has none, or NaN.
    pub preset: [f32; 2],
}

impl From<Command> for Meaning {
    fn from(command: Command) -> Self {
        Self {
            command,
            preset: [f32::NAN; 2],
        }
    }
}

/// A symbol with its arguments. An argument that is left empty is NaN.
#[derive(Clone, Debug)]
pub struct Module {
    pub symbol: char,
    pub meaning: Meaning,
    pub arguments: Vec<Expression>,
    pub span: Span,
}

/// The meanings of all symbols: a dialect's, and over them a command mapping (Truelsen and Bonding 2008, 3.1.2).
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
        let usual = || {
            self.dialect
                .map_or(Command::Nothing, |dialect| {
                    Command::of(symbol, arity, dialect)
                })
                .into()
        };
        self.mapped.get(&symbol).copied().unwrap_or_else(usual)
    }

    /// Reads `symbol = command`, where the command is in the dialect's own symbols.
    pub fn map(&mut self, mut line: Cursor, names: Names) -> Result<(), Problem> {
        let at = line.here();
        let symbol = self.symbol(&mut line)?;
        if !line.eat("=") && !line.eat("->") {
            return Err(line.expected("`=`").help("write `map X = F(0.1)`"));
        }
        let (whole, mut meanings) = (line.span(), Vec::new());
        while line.peek().is_some() {
            let Module {
                meaning,
                arguments,
                span,
                ..
            } = Self::new(self.dialect).module(&mut line, names, &mut Vec::new())?;
            let mut preset = meaning.preset;
            for (slot, argument) in preset.iter_mut().zip(arguments) {
                let Expression::Number(number) = argument else {
                    return Err(Problem::new(
                        span,
                        "a mapped command's arguments must be constants",
                    ));
                };
                *slot = number as f32;
            }
            meanings.push(Meaning { preset, ..meaning });
        }
        let rotation = |meaning: &Meaning| match meaning.command {
            Command::Turn(axis) if !meaning.preset[0].is_nan() => {
                Some(Quat::from_axis_angle(axis, meaning.preset[0].to_radians()))
            }
            Command::Rotate(rotation) => Some(rotation),
            _ => None,
        };
        let meaning = match meanings[..] {
            [] => Command::Nothing.into(),
            [meaning] => meaning,
            _ => Command::Rotate(meanings.iter().map(rotation).product::<Option<Quat>>().ok_or_else(|| {
                Problem::new(whole, "a symbol stands for one command, or for several turns with their angles")
                    .help("for more, write a rule under `interpretation`")
            })?)
            .into(),
        };
        match self.mapped.insert(symbol, meaning) {
            None => Ok(()),
            Some(_) => Err(Problem::new(at, format!("`{symbol}` is mapped twice"))),
        }
    }

    pub fn symbol(&self, cursor: &mut Cursor) -> Result<char, Problem> {
        if self.dialect == Some(Dialect::Abop)
            && let Some(query) = QUERIES.iter().find(|query| cursor.eat(query.0))
        {
            return Ok(query.1);
        }
        match cursor.peek() {
            Some(symbol)
                if !"()=:<>".contains(symbol)
                    && !symbol.is_control()
                    && QUERIES.iter().all(|query| query.1 != symbol) =>
            {
                cursor.take(symbol.len_utf8());
                Ok(symbol)
            }
            Some('=') if cursor.rest().starts_with("=]") => {
                let help =
                    "cpfg's `=]` is not supported; `]` alone passes over the rest of the branch";
                Err(cursor.expected("a symbol").help(help))
            }
            _ => Err(cursor.expected("a symbol")),
        }
    }

    /// Reads a successor or an axiom.
    pub fn word(
        &self,
        mut cursor: Cursor,
        names: Names,
        warnings: &mut Vec<Problem>,
    ) -> Result<Vec<Module>, Problem> {
        let mut modules = Vec::new();
        while cursor.peek().is_some() && cursor.rest() != "ε" {
            if matches!(cursor.peek(), Some('<' | '>')) {
                return Err(cursor
                    .expected("a symbol")
                    .help(missing::LENGTH_FACTOR_HELP));
            }
            modules.push(self.module(&mut cursor, names, warnings)?);
        }
        check_brackets(&modules).map(|()| modules)
    }

    fn module(
        &self,
        cursor: &mut Cursor,
        names: Names,
        warnings: &mut Vec<Problem>,
    ) -> Result<Module, Problem> {
        let span = cursor.here();
        let symbol = self.symbol(cursor)?;
        let arguments = match self.meaning(symbol, 0).command {
            Command::Push | Command::Pop => Vec::new(),
            // The books write names here, which only hold places.
            Command::Query(_) => arguments(cursor, |cursor| match cursor.name().peek() {
                Some(_) => Ok(Expression::Number(0.0)),
                None => names.expression(cursor),
            })?,
            command => {
                let text = cursor.rest();
                if command != Command::Nothing
                    && text
                        .strip_prefix("(0,")
                        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
                    && !text.starts_with("(0,0,")
                    && !text.starts_with("(0,1,")
                {
                    let message = "this comma separates two arguments, of which the first is 0";
                    warnings.push(
                        Problem::warning(cursor.around(2, 0).1.here(), message)
                            .help(super::formula::DECIMAL_COMMA),
                    );
                }
                arguments(cursor, |cursor| names.expression(cursor))?
            }
        };
        Ok(Module {
            symbol,
            meaning: self.meaning(symbol, arguments.len()),
            arguments,
            span,
        })
    }
}

/// The symbols in a list of them.
pub fn symbols(list: &str) -> String {
    QUERIES.iter().fold(list.replace(' ', ""), |list, query| {
        list.replace(query.0, query.1.encode_utf8(&mut [0; 4]))
    })
}

pub fn check_brackets(modules: &[Module]) -> Result<(), Problem> {
    let mut open = Vec::new();
    for module @ Module { symbol, span, .. } in modules {
        match module.meaning.command {
            Command::Push if open.len() == MAX_NESTING => {
                return Err(Problem::new(
                    span.clone(),
                    format!("written brackets are limited to a depth of {MAX_NESTING}"),
                ));
            }
            Command::Push => open.push(module),
            Command::Pop if open.pop().is_none() => {
                return Err(Problem::new(
                    span.clone(),
                    format!("this `{symbol}` closes nothing"),
                ));
            }
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |module| {
        Err(Problem::new(
            module.span.clone(),
            format!("this `{}` is never closed", module.symbol),
        ))
    })
}

fn arguments(
    cursor: &mut Cursor,
    read: impl Fn(&mut Cursor) -> Result<Expression, Problem>,
) -> Result<Vec<Expression>, Problem> {
    let mut arguments = Vec::new();
    if !cursor.eat("(") || cursor.eat(")") {
        return Ok(arguments);
    }
    loop {
        let empty = matches!(cursor.peek(), Some(',' | ')'));
        arguments.push(if empty {
            Expression::Number(f64::NAN)
        } else {
            read(cursor)?
        });
        if cursor.eat(")") {
            return Ok(arguments);
        } else if !cursor.eat(",") {
            return Err(unexpected(*cursor, "`,` or `)`"));
        }
    }
}
