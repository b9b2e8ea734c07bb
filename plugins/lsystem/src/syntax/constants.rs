//! Reads a grammar's constants, and applies the node's values for them.

use super::cursor::Cursor;
use super::expression::Names;
use super::overrides::{CONSTANTS_SPAN, given_constants};
use super::statement::{Keyword, Statement, StatementKind};
use super::unsupported::MACROS_HELP;
use crate::grammar::Constants;
use crate::problem::{Problem, Span};
use crate::settings::USER_VALUES;
use spinney_sdk::Table;
use std::collections::BTreeSet;

/// A constant whose value is wrong still gets this one, so that its uses are not errors too.
const PLACEHOLDER: f64 = 1.0;

/// A statement that defines a constant. The settings `b`, `c` and `d` do so too.
pub struct Definition<'a> {
    pub name: &'a str,
    pub name_span: Span,
    value: Cursor<'a>,
    keyword: Option<Keyword>,
}

/// Each constant can use those before it, with the values that the node has given them.
pub fn read(statements: &[Statement], overrides: &Table, problems: &mut Vec<Problem>) -> Constants {
    let mut given = given_constants(overrides);
    let mut constants = Constants::new();
    // The node can set `b`, `c` and `d` even if the grammar does not.
    for name in USER_VALUES {
        if let Ok(value) = overrides.get::<f64>(name) {
            given.insert(name.to_owned(), value);
            constants.insert(name.to_owned(), value);
        }
    }

    let mut defined = BTreeSet::new();
    for definition in statements.iter().filter_map(Definition::of) {
        let name = definition.name;
        if name.is_empty() {
            let problem = definition.value.expected("a name");
            problems.push(problem.help("write `const name = value`"));
        } else if !defined.insert(name) {
            let message = format!("`{name}` is defined twice");
            problems.push(Problem::new(definition.name_span, message));
        } else {
            let own = definition.evaluate(&constants).unwrap_or_else(|problem| {
                problems.push(problem);
                PLACEHOLDER
            });
            constants.insert(name.to_owned(), given.get(name).copied().unwrap_or(own));
        }
    }

    for name in given.keys().filter(|name| !constants.contains_key(*name)) {
        let message = format!("the grammar has no constant `{name}`");
        let known = constants.keys().map(String::as_str);
        problems.push(Problem::new(CONSTANTS_SPAN, message).suggest(name, known));
    }
    constants
}

impl<'a> Definition<'a> {
    pub fn of(statement: &'a Statement) -> Option<Self> {
        let mut value = statement.text.cursor();
        let keyword = statement.keyword;
        match &statement.kind {
            StatementKind::Setting { name, name_span } if USER_VALUES.contains(&name.as_str()) => {
                Some(Self {
                    name,
                    name_span: name_span.clone(),
                    value,
                    keyword,
                })
            }
            StatementKind::Constant => {
                let name = value.take_name();
                value.eat("=");
                Some(Self {
                    name: name.rest(),
                    name_span: name.span(),
                    value,
                    keyword,
                })
            }
            _ => None,
        }
    }

    fn evaluate(&self, earlier: &Constants) -> Result<f64, Problem> {
        let result = Names::of_constants(earlier).read_number(self.value);
        result.map_err(|problem| {
            // `#define LEAF [+F]` is one of cpfg's macros.
            let starts_with_digit = self.value.peek().is_some_and(|c| c.is_ascii_digit());
            let is_macro = self.keyword == Some(Keyword::Define) && !starts_with_digit;
            if is_macro && !problem.is_suggestion() {
                problem.help(MACROS_HELP)
            } else {
                problem
            }
        })
    }
}
