//! Reads the constants and the settings, and puts the node's overrides in their place.

use super::clean::Clean;
use super::cursor::Cursor;
use super::formula::{Constants, Names};
use super::labels::without_unit;
use super::statement::{Keyword, Kind, Statement};
use super::{missing, override_span};
use crate::problem::{Problem, Span};
use crate::settings::USER_VALUES;
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Color, Declaration, Field, Parameter, Table};
use std::collections::BTreeMap;

pub struct Header<'a> {
    pub constants: Constants,
    /// A column for each setting that has a value. Of several with one name the first is read.
    pub table: Table,
    /// The values that the file sets.
    pub written: BTreeMap<&'a str, Cursor<'a>>,
}

impl<'a> Header<'a> {
    pub fn read(
        statements: &'a [Statement],
        declarations: &[Declaration],
        overrides: &Table,
        problems: &mut Vec<Problem>,
    ) -> Self {
        let constants = constants(statements, overrides, problems);
        let (mut table, mut written) = (overrides.clone(), BTreeMap::new());
        let names = Names::constant(&constants);
        for statement in statements {
            let Kind::Setting(name, at) = &statement.kind else {
                continue;
            };
            let value = statement.text.cursor();
            let result = match declarations
                .iter()
                .find(|declaration| declaration.name == *name)
            {
                None => Err(unknown_setting(name, at.clone(), declarations)),
                Some(_) if written.contains_key(name.as_str()) => {
                    Err(Problem::new(at.clone(), format!("`{name}` is set twice")))
                }
                Some(declaration) => {
                    written.insert(name.as_str(), value);
                    if USER_VALUES.contains(&name.as_str()) {
                        Ok(())
                    } else {
                        setting(declaration, value, names, &mut table)
                    }
                }
            };
            problems.extend(result.err());
        }
        for declaration in declarations
            .iter()
            .filter(|declaration| declaration.default != "None")
        {
            problems.extend(
                setting(
                    declaration,
                    Clean::new(&declaration.default, 0).cursor(),
                    names,
                    &mut table,
                )
                .err(),
            );
        }
        Self {
            constants,
            table,
            written,
        }
    }
}

fn unknown_setting(name: &str, at: Span, declarations: &[Declaration]) -> Problem {
    let problem = Problem::new(at, format!("there is no setting `{name}`"));
    if let Some(help) = missing::setting(name) {
        return problem.help(help);
    }
    let known = declarations
        .iter()
        .map(|declaration| declaration.name.as_str());
    problem
        .help("a constant is written `const name = 1`; limits and inputs are set in the scene")
        .suggest(name, known)
}

fn constants(
    statements: &[Statement],
    overrides: &Table,
    problems: &mut Vec<Problem>,
) -> Constants {
    let mut given: Constants = Parameter::read("constants", overrides).unwrap_or_default();
    let mut constants = Constants::new();
    for name in USER_VALUES {
        if let Ok(value) = overrides.get::<f64>(name) {
            given.insert(name.to_owned(), value);
            constants.insert(name.to_owned(), value);
        }
    }
    let mut defined = std::collections::BTreeSet::new();
    for statement in statements {
        let mut value = statement.text.cursor();
        let (name, at): (&str, Span) = match &statement.kind {
            Kind::Setting(name, at) if USER_VALUES.contains(&name.as_str()) => (name, at.clone()),
            Kind::Constant => {
                let name = value.name();
                value.eat("=");
                (name.rest(), name.span())
            }
            _ => continue,
        };
        if name.is_empty() {
            problems.push(value.expected("a name").help("write `const name = value`"));
        } else if !defined.insert(name) {
            problems.push(Problem::new(at, format!("`{name}` is defined twice")));
        } else {
            // Defined even if its value is wrong, so that its uses are not errors too.
            let own = Names::constant(&constants)
                .number(value)
                .unwrap_or_else(|problem| {
                    let is_macro = statement.keyword == Some(Keyword::Define)
                        && !value.peek().is_some_and(|first| first.is_ascii_digit())
                        && !problem.is_suggestion();
                    problems.push(if is_macro {
                        problem.help(missing::MACROS_HELP)
                    } else {
                        problem
                    });
                    1.0
                });
            constants.insert(name.to_owned(), given.get(name).copied().unwrap_or(own));
        }
    }
    for name in given.keys().filter(|name| !constants.contains_key(*name)) {
        let problem = Problem::new(
            override_span("constants"),
            format!("the grammar has no constant `{name}`"),
        );
        problems.push(problem.suggest(name, constants.keys().map(String::as_str)));
    }
    constants
}

/// Checks a setting's value and adds it to `table`, as the host does for a parameter.
pub fn setting(
    declaration: &Declaration,
    value: Cursor,
    names: Names,
    table: &mut Table,
) -> Result<(), Problem> {
    let Declaration {
        name,
        min,
        max,
        options,
        ..
    } = declaration;
    let wrong = |what: &str| Problem::new(value.span(), format!("`{name}` must be {what}"));
    let number = |value: Cursor| match names.number(value)? {
        number if (*min..=*max).contains(&number) => Ok(number),
        _ => Err(wrong(&format!("from {min} to {max}"))),
    };
    let unquoted = value.rest().trim_matches('"');
    match declaration.kind {
        kind::NUMBER => number(without_unit(value))?.put(name, table),
        kind::VECTOR => match value.unwrapped().pieces()[..] {
            [x, y, z] => {
                Vec3::new(number(x)? as f32, number(y)? as f32, number(z)? as f32).put(name, table)
            }
            _ => return Err(wrong("three numbers such as `0, -1, 0`")),
        },
        kind::BOOL => u8::from(
            unquoted
                .to_lowercase()
                .parse::<bool>()
                .map_err(|_| wrong("`true` or `false`"))?,
        )
        .put(name, table),
        kind::CHOICE => {
            let choice = options
                .iter()
                .find(|option| option.eq_ignore_ascii_case(unquoted));
            choice
                .ok_or_else(|| wrong(&format!("one of `{}`", options.join("`, `"))))?
                .put(name, table);
        }
        kind::COLOR => Color::parse(unquoted)
            .ok_or_else(|| wrong("a colour such as `#5a7d32`"))?
            .0
            .put(name, table),
        kind::FILE => unquoted.to_owned().put(name, table),
        _ => value.rest().to_owned().put(name, table),
    }
    Ok(())
}
