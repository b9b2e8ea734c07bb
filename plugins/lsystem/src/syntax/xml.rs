//! Reads the XML grammars of Truelsen and Bonding (2008, appendix).

use super::clean::CleanText;
use super::cursor::Cursor;
use super::expression::{DECIMAL_COMMA_HELP, Names};
use super::header::{Header, read_setting};
use super::overrides::given_axiom;
use super::word::{Alphabet, check_brackets};
use crate::command::Command;
use crate::expression::Expression;
use crate::grammar::{Constants, Grammar, Meaning, Pattern, Rule, Stage, WrittenModule};
use crate::problem::{Problem, Span};
use crate::settings;
use roxmltree::{Document, Node, TextPos};
use spinney_sdk::data::Leaf;
use spinney_sdk::glam::{EulerRot, Quat, Vec3};
use spinney_sdk::{Field, Table};

/// The least value of the setting `step`, in metres.
const MIN_STEP: f32 = 1e-6;
const ELEMENTS: [&str; 5] = ["VARIABLE", "CONSTANT", "INITIATOR", "PRODUCTION", "COMMAND"];
/// How deep elements may nest. The format needs two levels.
const MAX_NESTING: usize = 16;

/// Whether `text` starts with `<`, which no statement of the plain language does.
pub fn is_xml(text: &str) -> bool {
    text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
        .starts_with('<')
}

pub fn parse(
    text: &str,
    overrides: &Table,
    problems: &mut Vec<Problem>,
) -> Result<Grammar, Problem> {
    let document = parse_document(text)?;
    let root = document.root_element();
    if !has_name(root, "LSYSTEM") {
        let message = "an XML grammar is one `LSYSTEM` element";
        return Err(Problem::new(tag_span(root), message));
    }
    let alphabet = read_alphabet(root, problems);
    let mut grammar = read_settings(root, &alphabet, overrides, problems)?;

    // The node's axiom wins, and otherwise the first in the file.
    let mut axiom = given_axiom(overrides);
    for element in elements(root) {
        let name = element.tag_name().name().to_uppercase();
        let result = match name.as_str() {
            "INITIATOR" => required_attribute(element, "START").map(|start| {
                axiom.get_or_insert(start);
            }),
            "PRODUCTION" => {
                read_production(element, &alphabet).map(|rule| grammar.rules.push(rule))
            }
            _ if ELEMENTS.contains(&name.as_str()) => Ok(()),
            _ => {
                let message = format!("there is no element `{name}`");
                Err(Problem::new(tag_span(element), message).suggest(&name, ELEMENTS))
            }
        };
        if let Err(problem) = result {
            problems.push(problem);
            grammar.unread += &text[element.range()];
        }
    }

    let Some(axiom) = axiom else {
        let help = "add `<INITIATOR START=\"F\"/>`";
        return Err(Problem::new(tag_span(root), "the grammar has no axiom").help(help));
    };
    grammar.axiom = read_word(&axiom, &alphabet)?;
    Ok(grammar)
}

/// Only brackets, and the symbols that a `COMMAND` names, have a meaning.
fn read_alphabet(root: Node, problems: &mut Vec<Problem>) -> Alphabet {
    let mut alphabet = Alphabet::new(None);
    alphabet.mapped.insert('[', Command::Push.into());
    alphabet.mapped.insert(']', Command::Pop.into());
    for element in elements(root) {
        if has_name(element, "COMMAND")
            && let Err(problem) = read_command(element, &mut alphabet)
        {
            problems.push(problem);
        }
    }
    alphabet
}

/// A grammar with no words yet.
fn read_settings(
    root: Node,
    alphabet: &Alphabet,
    overrides: &Table,
    problems: &mut Vec<Problem>,
) -> Result<Grammar, Problem> {
    let declarations = settings::declarations();
    let mut table = overrides.clone();

    let mut generations_span = 0..0;
    if let Some(age) = non_empty_attribute(root, "INITAGE")
        && let Some(declaration) = declarations
            .iter()
            .find(|known| known.name == "generations")
    {
        let no_constants = Constants::new();
        let names = Names::of_constants(&no_constants);
        problems.extend(read_setting(declaration, age.cursor(), names, &mut table).err());
        generations_span = age.cursor().span();
    }

    // The format has no step, but the default widths and leaves follow it. The longest `F` stands
    // in.
    let meanings = alphabet.mapped.values();
    let draws = meanings.filter(|meaning| matches!(meaning.command, Command::Draw(_)));
    let lengths = draws.map(|meaning| meaning.defaults[0]);
    if let Some(step) = lengths.filter(|&step| step > MIN_STEP).reduce(f32::max) {
        f64::from(step).put("step", &mut table);
    }

    let grammar = Header::read(&[], &declarations, &table, problems).empty_grammar()?;
    Ok(Grammar {
        generations_span,
        ..grammar
    })
}

fn read_production(element: Node, alphabet: &Alphabet) -> Result<Rule, Problem> {
    let symbol = symbol_attribute(element, "P")?;
    if matches!(alphabet.command(symbol), Command::Push | Command::Pop) {
        let message = format!("`{symbol}` cannot be rewritten");
        return Err(Problem::new(tag_span(element), message));
    }
    let weight = match non_empty_attribute(element, "LIKELIHOOD") {
        Some(likelihood) => read_number(likelihood.cursor())?,
        None => 1.0,
    };
    Ok(Rule {
        stage: Stage::Production,
        left: Vec::new(),
        predecessor: vec![Pattern { symbol, arity: 0 }],
        right: Vec::new(),
        condition: None,
        successor: read_word(&required_attribute(element, "S")?, alphabet)?,
        weight: Some(Expression::Number(weight)),
        span: element.range(),
    })
}

/// Adds a symbol's meaning to `alphabet`, unless the command is blank.
fn read_command(element: Node, alphabet: &mut Alphabet) -> Result<(), Problem> {
    let symbol = symbol_attribute(element, "SYMBOL")?;
    let name = required_attribute(element, "CMD")?;
    let name = name.cursor();
    let list = attribute(element, "ARG").unwrap_or_default();
    let list = list.cursor();

    let mut arguments = Vec::new();
    if !list.is_empty() {
        for piece in list.split_commas() {
            arguments.push(read_number(piece)? as f32);
        }
    }

    let wrong_count = |message| Err(Problem::new(list.span(), message).help(DECIMAL_COMMA_HELP));
    let command = match (name.rest().to_uppercase().as_str(), &arguments[..]) {
        ("", _) => return Ok(()),
        ("F", [] | [_]) => Command::Draw(1.0),
        ("L", [] | [_]) => Command::Organ(Leaf::LEAF),
        ("R", [] | [_]) => Command::Turn(Vec3::Z),
        ("R", &[x, y, z]) => {
            let [x, y, z] = [x, y, z].map(f32::to_radians);
            Command::Rotate(Quat::from_euler(EulerRot::XYZ, x, y, z))
        }
        ("[", _) => Command::Push,
        ("]", _) => Command::Pop,
        ("R", _) => return wrong_count("`R` takes one angle or three"),
        ("F" | "L", _) => return wrong_count("this command takes one argument"),
        (other, _) => {
            let message = format!("there is no command `{other}`");
            let help = "the commands are F, R, L, [ and ]";
            return Err(Problem::new(name.span(), message).help(help));
        }
    };

    let mut meaning = Meaning::from(command);
    if let Some(&first) = arguments.first() {
        meaning.defaults[0] = first;
    }
    alphabet.mapped.insert(symbol, meaning);
    Ok(())
}

/// Every character is a symbol here, parentheses too. There are no arguments.
fn read_word(text: &CleanText, alphabet: &Alphabet) -> Result<Vec<WrittenModule>, Problem> {
    let mut cursor = text.cursor();
    let mut modules = Vec::new();
    while let Some(symbol) = cursor.peek() {
        let span = cursor.take(symbol.len_utf8()).span();
        modules.push(WrittenModule {
            symbol,
            meaning: alphabet.meaning(symbol, 0),
            arguments: Vec::new(),
            span,
        });
    }
    check_brackets(&modules)?;
    Ok(modules)
}

fn read_number(text: Cursor) -> Result<f64, Problem> {
    Names::of_constants(&Constants::new()).read_number(text)
}

fn parse_document(text: &str) -> Result<Document<'_>, Problem> {
    check_nesting(text)?;
    Document::parse(text).map_err(|error| {
        let offset = byte_offset(text, error.pos());
        let span = offset..text.ceil_char_boundary(offset + 1);
        Problem::new(span, format!("this is not valid XML: {error}"))
    })
}

/// The XML reader recurses, so deep nesting is refused before it can overflow the stack.
fn check_nesting(text: &str) -> Result<(), Problem> {
    let mut depth = 0usize;
    for (offset, _) in text.match_indices('<') {
        let tag = text[offset + 1..].split('<').next().unwrap_or_default();
        match tag.chars().next() {
            Some('/') => depth = depth.saturating_sub(1),
            Some('!' | '?') => {}
            _ => depth += usize::from(!tag.contains("/>")),
        }
        if depth > MAX_NESTING {
            let message = format!("elements are limited to a depth of {MAX_NESTING}");
            return Err(Problem::new(offset..offset + 1, message));
        }
    }
    Ok(())
}

/// The offset of a row and a column, which both count from 1.
fn byte_offset(text: &str, position: TextPos) -> usize {
    let earlier_lines = text.split_inclusive('\n').take(position.row as usize - 1);
    let line_start: usize = earlier_lines.map(str::len).sum();
    let earlier_characters = text[line_start..].chars().take(position.col as usize - 1);
    line_start + earlier_characters.map(char::len_utf8).sum::<usize>()
}

/// The elements inside `root`, at any depth.
fn elements<'a, 't>(root: Node<'a, 't>) -> impl Iterator<Item = Node<'a, 't>> {
    root.descendants().skip(1).filter(Node::is_element)
}

fn has_name(element: Node, name: &str) -> bool {
    element.tag_name().name().eq_ignore_ascii_case(name)
}

/// The span of the `<` that opens `element`.
fn tag_span(element: Node) -> Span {
    element.range().start..element.range().start + 1
}

fn attribute(element: Node, name: &str) -> Option<CleanText> {
    let attribute = element
        .attributes()
        .find(|attribute| attribute.name().eq_ignore_ascii_case(name))?;
    // An entity is longer than its character, so the spans after one are a little early.
    Some(CleanText::new(
        attribute.value(),
        attribute.range_value().start,
    ))
}

fn non_empty_attribute(element: Node, name: &str) -> Option<CleanText> {
    attribute(element, name).filter(|value| !value.cursor().is_empty())
}

fn required_attribute(element: Node, name: &str) -> Result<CleanText, Problem> {
    attribute(element, name).ok_or_else(|| {
        let message = format!("`{}` needs `{name}`", element.tag_name().name());
        Problem::new(tag_span(element), message)
    })
}

fn symbol_attribute(element: Node, name: &str) -> Result<char, Problem> {
    let value = required_attribute(element, name)?;
    let to_problem = |_| Problem::new(tag_span(element), format!("`{name}` must be one symbol"));
    value.cursor().rest().parse().map_err(to_problem)
}
