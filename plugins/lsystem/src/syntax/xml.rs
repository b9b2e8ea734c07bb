//! Reads the XML grammars of Truelsen and Bonding (2008, appendix).

use super::clean::Clean;
use super::formula::{Constants, Names};
use super::header::{self, Header};
use super::word::{Alphabet, Meaning, Module, check_brackets};
use super::{Grammar, Pattern, Rule, Stage};
use crate::command::Command;
use crate::expression::Expression;
use crate::problem::Problem;
use crate::settings;
use roxmltree::{Document, Node, ParsingOptions};
use spinney_sdk::data::Leaf;
use spinney_sdk::glam::{EulerRot, Quat, Vec3};
use spinney_sdk::{Field, Table};

const ELEMENTS: [&str; 5] = ["VARIABLE", "CONSTANT", "INITIATOR", "PRODUCTION", "COMMAND"];
/// How deep elements may nest. The format needs two levels.
const MAX_NESTING: usize = 16;

/// No rule starts with `<`.
pub fn is_xml(text: &str) -> bool {
    text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
        .starts_with('<')
}

pub fn parse(
    text: &str,
    overrides: &Table,
    problems: &mut Vec<Problem>,
) -> Result<Grammar, Problem> {
    let document = document(text)?;
    let root = document.root_element();
    if !named(root, "LSYSTEM") {
        return Err(Problem::new(
            tag(root),
            "an XML grammar is one `LSYSTEM` element",
        ));
    }
    let elements = || root.descendants().skip(1).filter(Node::is_element);

    let mut alphabet = Alphabet::new(None);
    alphabet
        .mapped
        .extend([('[', Command::Push.into()), (']', Command::Pop.into())]);
    for element in elements().filter(|element| named(*element, "COMMAND")) {
        problems.extend(
            command(element)
                .map(|mapping| alphabet.mapped.extend(mapping))
                .err(),
        );
    }

    let (declarations, mut table) = (settings::declarations(), overrides.clone());
    let age = attribute(root, "INITAGE").filter(|age| age.cursor().peek().is_some());
    if let (Some(age), Some(declaration)) = (
        &age,
        declarations
            .iter()
            .find(|known| known.name == "generations"),
    ) {
        problems.extend(
            header::setting(
                declaration,
                age.cursor(),
                Names::constant(&Constants::new()),
                &mut table,
            )
            .err(),
        );
    }
    // The widths and the leaves follow the step.
    let drawn = alphabet
        .mapped
        .values()
        .filter(|meaning| matches!(meaning.command, Command::Draw(_)));
    if let Some(step) = drawn
        .map(|meaning| meaning.preset[0])
        .filter(|step| *step > 1e-6)
        .reduce(f32::max)
    {
        f64::from(step).put("step", &mut table);
    }
    let mut grammar = Grammar::new(&Header::read(&[], &declarations, &table, problems))?;
    grammar.generations = age.map_or(0..0, |age| age.cursor().span());

    let mut axiom = grammar.given_axiom(overrides);
    for element in elements() {
        let name = element.tag_name().name().to_uppercase();
        let result = match name.as_str() {
            "INITIATOR" => {
                needed(element, "START").map(|start| axiom = axiom.take().or(Some(start)))
            }
            "PRODUCTION" => production(element, &alphabet).map(|rule| grammar.rules.push(rule)),
            _ if ELEMENTS.contains(&name.as_str()) => Ok(()),
            _ => Err(
                Problem::new(tag(element), format!("there is no element `{name}`"))
                    .suggest(&name, ELEMENTS),
            ),
        };
        if let Err(problem) = result {
            problems.push(problem);
            grammar.unread += &text[element.range()];
        }
    }
    let axiom = axiom.ok_or_else(|| {
        Problem::new(tag(root), "the grammar has no axiom").help("add `<INITIATOR START=\"F\"/>`")
    })?;
    grammar.axiom = word(&axiom, &alphabet)?;
    Ok(grammar)
}

fn document(text: &str) -> Result<Document<'_>, Problem> {
    // The XML reader recurses.
    let mut depth = 0usize;
    for (offset, _) in text.match_indices('<') {
        let tag = text[offset + 1..].split('<').next().unwrap_or_default();
        match tag.chars().next() {
            Some('/') => depth = depth.saturating_sub(1),
            Some('!' | '?') => {}
            _ => depth += usize::from(!tag.contains("/>")),
        }
        if depth > MAX_NESTING {
            return Err(Problem::new(
                offset..offset + 1,
                format!("elements are limited to a depth of {MAX_NESTING}"),
            ));
        }
    }
    Document::parse_with_options(text, ParsingOptions::default()).map_err(|error| {
        let line: usize = text
            .split_inclusive('\n')
            .take(error.pos().row as usize - 1)
            .map(str::len)
            .sum();
        let at = line
            + text[line..]
                .chars()
                .take(error.pos().col as usize - 1)
                .map(char::len_utf8)
                .sum::<usize>();
        Problem::new(
            at..text.ceil_char_boundary(at + 1),
            format!("this is not valid XML: {error}"),
        )
    })
}

fn named(element: Node, name: &str) -> bool {
    element.tag_name().name().eq_ignore_ascii_case(name)
}

fn tag(element: Node) -> crate::problem::Span {
    element.range().start..element.range().start + 1
}

fn attribute(element: Node, name: &str) -> Option<Clean> {
    let attribute = element
        .attributes()
        .find(|attribute| attribute.name().eq_ignore_ascii_case(name))?;
    // An entity is longer than its character, so the places after one are a little early.
    Some(Clean::new(attribute.value(), attribute.range_value().start))
}

fn needed(element: Node, name: &str) -> Result<Clean, Problem> {
    let missing = || {
        Problem::new(
            tag(element),
            format!("`{}` needs `{name}`", element.tag_name().name()),
        )
    };
    attribute(element, name).ok_or_else(missing)
}

fn symbol(element: Node, name: &str) -> Result<char, Problem> {
    let value = needed(element, name)?;
    let wrong = |_| Problem::new(tag(element), format!("`{name}` must be one symbol"));
    value.cursor().rest().parse().map_err(wrong)
}

fn word(text: &Clean, alphabet: &Alphabet) -> Result<Vec<Module>, Problem> {
    let (mut cursor, mut modules) = (text.cursor(), Vec::new());
    while let Some(symbol) = cursor.peek() {
        let span = cursor.take(symbol.len_utf8()).span();
        modules.push(Module {
            symbol,
            meaning: alphabet.meaning(symbol, 0),
            arguments: Vec::new(),
            span,
        });
    }
    check_brackets(&modules).map(|()| modules)
}

fn production(element: Node, alphabet: &Alphabet) -> Result<Rule, Problem> {
    let symbol = symbol(element, "P")?;
    if matches!(
        alphabet.meaning(symbol, 0).command,
        Command::Push | Command::Pop
    ) {
        return Err(Problem::new(
            tag(element),
            format!("`{symbol}` cannot be rewritten"),
        ));
    }
    let likelihood =
        attribute(element, "LIKELIHOOD").filter(|value| value.cursor().peek().is_some());
    let weight = likelihood
        .map(|value| Names::constant(&Constants::new()).number(value.cursor()))
        .transpose()?;
    Ok(Rule {
        stage: Stage::Production,
        left: Vec::new(),
        predecessor: vec![Pattern { symbol, arity: 0 }],
        right: Vec::new(),
        condition: None,
        successor: word(&needed(element, "S")?, alphabet)?,
        weight: Some(Expression::Number(weight.unwrap_or(1.0))),
        span: element.range(),
    })
}

/// A symbol and its meaning, unless the command is blank.
fn command(element: Node) -> Result<Option<(char, Meaning)>, Problem> {
    let (symbol, name, list) = (
        symbol(element, "SYMBOL")?,
        needed(element, "CMD")?,
        attribute(element, "ARG").unwrap_or_default(),
    );
    let (name, list) = (name.cursor(), list.cursor());
    let number = |piece| {
        Names::constant(&Constants::new())
            .number(piece)
            .map(|number| number as f32)
    };
    let arguments: Vec<f32> = list
        .pieces()
        .into_iter()
        .filter(|_| list.peek().is_some())
        .map(number)
        .collect::<Result<_, _>>()?;
    let command = match (name.rest().to_uppercase().as_str(), &arguments[..]) {
        ("", _) => return Ok(None),
        ("F", [] | [_]) => Command::Draw(1.0),
        ("L", [] | [_]) => Command::Organ(Leaf::LEAF),
        ("R", [] | [_]) => Command::Turn(Vec3::Z),
        ("R", &[x, y, z]) => Command::Rotate(Quat::from_euler(
            EulerRot::XYZ,
            x.to_radians(),
            y.to_radians(),
            z.to_radians(),
        )),
        ("[", _) => Command::Push,
        ("]", _) => Command::Pop,
        ("R", _) => {
            return Err(Problem::new(list.span(), "`R` takes one angle or three")
                .help(super::formula::DECIMAL_COMMA));
        }
        ("F" | "L", _) => {
            return Err(Problem::new(list.span(), "this command takes one argument")
                .help(super::formula::DECIMAL_COMMA));
        }
        (other, _) => {
            return Err(
                Problem::new(name.span(), format!("there is no command `{other}`"))
                    .help("the commands are F, R, L, [ and ]"),
            );
        }
    };
    Ok(Some((
        symbol,
        Meaning {
            command,
            preset: [arguments.first().copied().unwrap_or(f32::NAN), f32::NAN],
        },
    )))
}
