//! Reads a grammar's settings, and puts the node's overrides in their place.

use super::clean::CleanText;
use super::cursor::Cursor;
use super::expression::Names;
use super::labels::without_unit;
use super::statement::{Statement, StatementKind};
use super::{constants, unsupported, word};
use crate::grammar::{Constants, Grammar, Stage};
use crate::problem::{Problem, Span};
use crate::settings::{Settings, USER_VALUES};
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::data::Appearance;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Color, Declaration, Field, Parameters, Table};
use std::collections::BTreeMap;

/// A grammar's constants and settings.
pub struct Header<'a> {
    pub constants: Constants,
    /// The settings' values: the node's, then the file's, then the defaults. Of several columns
    /// with one name, the first is read.
    table: Table,
    /// The text of each value that the file sets.
    pub written: BTreeMap<&'a str, Cursor<'a>>,
}

impl<'a> Header<'a> {
    pub fn read(
        statements: &'a [Statement],
        declarations: &[Declaration],
        overrides: &Table,
        problems: &mut Vec<Problem>,
    ) -> Self {
        let constants = constants::read(statements, overrides, problems);
        let names = Names::of_constants(&constants);
        let mut table = overrides.clone();
        let mut written = BTreeMap::new();

        for statement in statements {
            let StatementKind::Setting { name, name_span } = &statement.kind else {
                continue;
            };
            let Some(declaration) = declarations.iter().find(|known| known.name == *name) else {
                problems.push(unknown_setting(name, name_span.clone(), declarations));
                continue;
            };
            if written.contains_key(name.as_str()) {
                let message = format!("`{name}` is set twice");
                problems.push(Problem::new(name_span.clone(), message));
                continue;
            }
            let value = statement.text.cursor();
            written.insert(name.as_str(), value);
            // `b`, `c` and `d` have been read as constants.
            if !USER_VALUES.contains(&name.as_str()) {
                problems.extend(read_setting(declaration, value, names, &mut table).err());
            }
        }

        for declaration in declarations {
            if declaration.default != "None" {
                let default = CleanText::new(&declaration.default, 0);
                problems
                    .extend(read_setting(declaration, default.cursor(), names, &mut table).err());
            }
        }
        Self {
            constants,
            table,
            written,
        }
    }

    /// A grammar with these settings and constants, and no words yet.
    pub fn empty_grammar(&self) -> Result<Grammar, Problem> {
        let to_problem = |error: spinney_sdk::Error| Problem::new(0..0, error.message);
        let mut settings = Settings::read(&self.table).map_err(to_problem)?;
        settings.ignore = settings.ignore.as_deref().map(word::symbols_in_list);
        settings.consider = settings.consider.as_deref().map(word::symbols_in_list);
        Ok(Grammar {
            settings,
            appearance: Appearance::read(&self.table).map_err(to_problem)?,
            constants: self.constants.clone(),
            axiom: Vec::new(),
            rules: Vec::new(),
            max_depths: [None; Stage::COUNT],
            generations_span: self.written.get("generations").map_or(0..0, Cursor::span),
            unread: String::new(),
            lone_weight_is_chance: false,
            written_for: None,
        })
    }
}

fn unknown_setting(name: &str, span: Span, declarations: &[Declaration]) -> Problem {
    let problem = Problem::new(span, format!("there is no setting `{name}`"));
    if let Some(help) = unsupported::setting(name) {
        return problem.help(help);
    }
    let known = declarations.iter().map(|known| known.name.as_str());
    problem
        .help("a constant is written `const name = 1`; limits and inputs are set in the scene")
        .suggest(name, known)
}

/// Checks a setting's value and adds it to `table`, as the host does for a parameter.
pub fn read_setting(
    declaration: &Declaration,
    value: Cursor,
    names: Names,
    table: &mut Table,
) -> Result<(), Problem> {
    let name = &declaration.name;
    let must_be = |what: &str| Problem::new(value.span(), format!("`{name}` must be {what}"));
    let number_in_range = |text: Cursor| {
        let Declaration { min, max, .. } = *declaration;
        let number = names.read_number(text)?;
        if (min..=max).contains(&number) {
            Ok(number)
        } else {
            Err(must_be(&format!("from {min} to {max}")))
        }
    };
    let unquoted = value.rest().trim_matches('"');

    match declaration.kind {
        kind::NUMBER => number_in_range(without_unit(value))?.put(name, table),
        kind::VECTOR => {
            let [x, y, z] = value.without_parentheses().split_commas()[..] else {
                return Err(must_be("three numbers such as `0, -1, 0`"));
            };
            let coordinate = |text| number_in_range(text).map(|number| number as f32);
            Vec3::new(coordinate(x)?, coordinate(y)?, coordinate(z)?).put(name, table);
        }
        kind::BOOL => {
            let Ok(truth) = unquoted.to_lowercase().parse::<bool>() else {
                return Err(must_be("`true` or `false`"));
            };
            u8::from(truth).put(name, table);
        }
        kind::CHOICE => {
            let options = &declaration.options;
            let is_chosen = |option: &&String| option.eq_ignore_ascii_case(unquoted);
            let Some(choice) = options.iter().find(is_chosen) else {
                return Err(must_be(&format!("one of `{}`", options.join("`, `"))));
            };
            choice.put(name, table);
        }
        kind::COLOR => {
            let Some(Color(rgb)) = Color::parse(unquoted) else {
                return Err(must_be("a colour such as `#5a7d32`"));
            };
            rgb.put(name, table);
        }
        kind::FILE => unquoted.to_owned().put(name, table),
        _ => value.rest().to_owned().put(name, table),
    }
    Ok(())
}
