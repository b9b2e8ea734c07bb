//! Reads a grammar, line by line, and reports every line that is wrong.

mod cursor;
mod formula;
mod rule;

pub use rule::{Module, Rule};

use crate::problem::{Problem, Span};
use crate::settings::Settings;
use cursor::Cursor;
use formula::Names;
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::{Color, Declaration, Field, Parameters, Table};

/// A grammar as it is written, with the node's overrides.
pub struct Grammar {
    pub settings: Settings,
    pub axiom: Vec<Module>,
    pub rules: Vec<Rule>,
    /// Where the number of generations is set, which is what to blame when growth explodes.
    pub generations: Span,
}

enum Line<'a> {
    Constant(Cursor<'a>),
    Setting(Cursor<'a>, Cursor<'a>),
    Rule(Cursor<'a>),
}

/// The span that stands for the parameter `axiom` of the node starts here, past the end of `text`.
pub fn override_start(text: &str) -> usize {
    text.len() + 1
}

/// Reads `text`. The settings in `overrides` replace its own.
pub fn parse(text: &str, overrides: &Table) -> Result<Grammar, Vec<Problem>> {
    let declarations = Settings::declarations();
    let mut problems = Vec::new();
    let lines = lines(text, &declarations);

    let mut constants: Vec<(&str, f64)> = Vec::new();
    for line in &lines {
        if let Line::Constant(line) = line {
            constant(*line, &mut constants).unwrap_or_else(|problem| problems.push(problem));
        }
    }
    let names = Names { constants: &constants, ..Names::default() };

    // Of several columns with one name the first is read: the overrides, then the file, then the defaults.
    let mut table = overrides.clone();
    let mut written: Vec<(&str, Cursor)> = Vec::new();
    let mut rules = Vec::new();
    for line in &lines {
        let result = match *line {
            Line::Constant(_) => Ok(()),
            Line::Rule(line) => rule::rule(line, &constants).map(|rule| rules.push(rule)),
            Line::Setting(name, value) => declaration(name, &declarations).and_then(|declaration| {
                if written.iter().any(|earlier| earlier.0 == declaration.name) {
                    return Err(Problem::new(name.span(), format!("`{}` is set twice", declaration.name)));
                }
                written.push((&declaration.name, value));
                setting(declaration, value, names, &mut table)
            }),
        };
        problems.extend(result.err());
    }
    for declaration in declarations.iter().filter(|declaration| declaration.default != "None") {
        problems.extend(setting(declaration, Cursor::new(&declaration.default, 0), names, &mut table).err());
    }
    let settings = Settings::read(&table).map_err(|error| vec![Problem::new(0..0, error.message)])?;

    let place = |name: &str| written.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
    let axiom = match (&settings.axiom, place("axiom")) {
        (Some(axiom), _) if overrides.has("axiom") => rule::word(Cursor::new(axiom, override_start(text)), names),
        (_, Some(axiom)) => rule::word(axiom, names),
        // A line that could not be read may be the axiom.
        _ if !problems.is_empty() => Ok(Vec::new()),
        _ => Err(Problem::new(0..0, "the grammar has no axiom").help("add a line such as `axiom: FA`")),
    };
    let axiom = axiom.map_err(|problem| problems.push(problem)).unwrap_or_default();
    problems.sort_by_key(|problem| problem.span.start);
    let generations = place("generations").map_or(0..0, |value| value.span());
    if problems.is_empty() { Ok(Grammar { settings, axiom, rules, generations }) } else { Err(problems) }
}

/// The lines that are neither blank nor comments.
fn lines<'a>(text: &'a str, declarations: &[Declaration]) -> Vec<Line<'a>> {
    let mut start = 0;
    let line = |text: &'a str| {
        let line = without_comment(Cursor::new(text, start));
        start += text.len() + 1;
        let mut rest = line;
        let name = rest.name();
        let known = declaration(name, declarations).is_ok();
        if line.peek().is_none_or(|first| first == '#') {
            None
        } else if name.rest() == "const" {
            Some(Line::Constant(rest))
        } else if (known && rest.eat("="))
            || (rest.eat(":") && (known || rule::arrow(&rest).is_none() && name.rest().len() > 1))
        {
            Some(Line::Setting(name, rest))
        } else {
            Some(Line::Rule(line))
        }
    };
    text.split(['\n', '\r']).filter_map(line).collect()
}

/// A `#` with space on both sides starts a comment; any other is a symbol or starts a colour.
fn without_comment(line: Cursor) -> Cursor {
    let spaced = |&offset: &usize| {
        let (before, after) = (&line.rest()[..offset], &line.rest()[offset + 1..]);
        before.ends_with(char::is_whitespace) && after.chars().next().is_none_or(char::is_whitespace)
    };
    line.find("#").find(spaced).map_or(line, |offset| line.around(offset, 1).0)
}

/// `const name = value`, after its first word.
fn constant<'a>(mut line: Cursor<'a>, constants: &mut Vec<(&'a str, f64)>) -> Result<(), Problem> {
    let name = line.name();
    if name.rest().is_empty() || !line.eat("=") {
        return Err(line.expected("`const name = value`"));
    } else if constants.iter().any(|constant| constant.0 == name.rest()) {
        return Err(Problem::new(name.span(), format!("`{}` is defined twice", name.rest())));
    }
    let value = Names { constants, ..Names::default() }.number(line);
    // Defined even if its value is wrong, so that its uses are not errors too.
    constants.push((name.rest(), *value.as_ref().unwrap_or(&1.0)));
    value.map(drop)
}

fn declaration<'d>(name: Cursor, declarations: &'d [Declaration]) -> Result<&'d Declaration, Problem> {
    let lower = name.rest().to_lowercase();
    let wanted = if lower == "premise" { "axiom" } else { &lower };
    declarations.iter().find(|declaration| declaration.name == wanted).ok_or_else(|| {
        let known = declarations.iter().map(|declaration| declaration.name.as_str());
        Problem::new(name.span(), format!("there is no setting `{}`", name.rest())).suggest(wanted, known)
    })
}

/// Checks a setting's value and adds it to `table`, as the host does for a parameter.
fn setting(declaration: &Declaration, value: Cursor, names: Names, table: &mut Table) -> Result<(), Problem> {
    let Declaration { name, min, max, options, .. } = declaration;
    let wrong = |what: String| Problem::new(value.span(), format!("`{name}` must be {what}"));
    match declaration.kind {
        kind::INTEGER | kind::NUMBER => match names.number(value)? {
            number if !(*min..=*max).contains(&number) => return Err(wrong(format!("from {min} to {max}"))),
            number if declaration.kind == kind::NUMBER => number.put(name, table),
            number if number.fract() == 0.0 => (number as i64).put(name, table),
            _ => return Err(wrong("a whole number".to_owned())),
        },
        kind::CHOICE => {
            let choice = options.iter().find(|option| option.eq_ignore_ascii_case(value.rest()));
            choice.ok_or_else(|| wrong(format!("one of `{}`", options.join("`, `"))))?.put(name, table);
        }
        kind::COLOR => {
            let color = Color::parse(value.rest().trim_matches('"'));
            color.ok_or_else(|| wrong("a colour such as `#5a7d32`".to_owned()))?.0.put(name, table);
        }
        _ => value.rest().to_owned().put(name, table),
    }
    Ok(())
}
