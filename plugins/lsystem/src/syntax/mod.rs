//! Reads a grammar, and reports every statement that is wrong.

mod clean;
mod cursor;
mod formula;
mod header;
mod lines;
mod rule;
mod slips;
mod word;
mod xml;

pub use formula::{Constants, DECIMAL_COMMA};
pub use rule::{Pattern, Rule};
pub use word::Module;

use crate::problem::{Problem, Span};
use crate::settings::{self, Settings};
use clean::Clean;
use formula::Names;
use header::Header;
use lines::Kind;
use spinney_sdk::data::Appearance;
use spinney_sdk::{Parameters, Table};
use word::Alphabet;

/// The newest version of the language that this release reads.
const VERSION: u32 = 1;
/// The most bytes in a grammar.
const MAX_BYTES: usize = 1 << 20;
/// How deep decomposition and interpretation rules can apply.
pub const MAX_DEPTH: u32 = 200;

/// When a rule applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Once in each generation.
    Production,
    /// To what a production has made, at once and repeatedly.
    Decomposition,
    /// To the finished word, repeatedly, for the turtle alone.
    Interpretation,
}

/// A grammar as it is written, with the node's overrides.
pub struct Grammar {
    pub settings: Settings,
    pub appearance: Appearance,
    pub constants: Constants,
    pub axiom: Vec<Module>,
    pub rules: Vec<Rule>,
    /// The `maximum depth` of each stage.
    pub depths: [Option<u32>; 3],
    /// Where the number of generations is set, which is what to blame when growth explodes.
    pub generations: Span,
    /// The text of the words and rules that could not be read.
    pub unread: String,
}

/// The parameters of the node that a span can stand for. Each has a range of its own, past the end of any text.
const OVERRIDES: [&str; 2] = ["constants", "axiom"];

fn override_span(parameter: &str) -> Span {
    let start = (2 + OVERRIDES
        .iter()
        .position(|&known| known == parameter)
        .unwrap_or(0))
        * MAX_BYTES;
    start..start
}

/// The parameter of the node that `span` stands for, if it is not in the text.
pub fn parameter_at(span: &Span) -> Option<&'static str> {
    OVERRIDES
        .into_iter()
        .rfind(|parameter| span.start >= override_span(parameter).start)
}

/// Reads as much of `text` as can be read. The settings in `overrides` replace its own.
pub fn parse(
    text: &str,
    overrides: &Table,
    problems: &mut Vec<Problem>,
) -> Result<Grammar, Problem> {
    if text.len() > MAX_BYTES {
        return Err(Problem::new(
            0..0,
            format!("a grammar is limited to {MAX_BYTES} bytes"),
        ));
    } else if xml::is_xml(text) {
        return xml::parse(text, overrides, problems);
    }
    let declarations = settings::declarations();
    let settings: Vec<&str> = declarations
        .iter()
        .map(|declaration| declaration.name.as_str())
        .collect();
    let statements = lines::statements(
        &Clean::new(text, 0).without_block_comments(),
        &settings,
        problems,
    );
    for statement in statements
        .iter()
        .filter(|statement| statement.kind == Kind::Version)
    {
        // A newer grammar may hold anything, so nothing else is said of it.
        version(statement.text.cursor()).inspect_err(|_| problems.clear())?;
    }
    let header = Header::read(&statements, &declarations, overrides, problems);
    let mut grammar = Grammar::new(&header)?;
    let names = Names {
        dialect: grammar.settings.dialect(),
        ..Names::constant(&header.constants)
    };
    slips::check(&statements, &settings, names.dialect, problems);

    let mut alphabet = Alphabet::new(Some(names.dialect));
    for statement in statements
        .iter()
        .filter(|statement| statement.kind == Kind::Map)
    {
        problems.extend(alphabet.map(statement.text.cursor(), names).err());
    }
    let mut stage = Stage::Production;
    for statement in &statements {
        let text = statement.text.cursor();
        let result = match statement.kind {
            Kind::Section(next) => {
                stage = next;
                Ok(())
            }
            Kind::Depth => {
                depth(text, stage, names).map(|depth| grammar.depths[stage as usize] = Some(depth))
            }
            Kind::Rule => rule::rule(text, stage, &alphabet, names, problems)
                .map(|rule| grammar.rules.push(rule)),
            _ => Ok(()),
        };
        if let Err(problem) = result {
            problems.push(problem);
            grammar.unread += text.rest();
        }
    }

    let given = grammar.given_axiom(overrides);
    match given
        .as_ref()
        .map(Clean::cursor)
        .or(header.written.get("axiom").copied())
    {
        Some(axiom) => match alphabet.word(axiom, names, problems) {
            Ok(modules) => grammar.axiom = modules,
            Err(problem) => {
                problems.push(problem);
                grammar.unread += axiom.rest();
            }
        },
        // A line that could not be read may be the axiom.
        None if problems.iter().any(|problem| !problem.warning) => grammar.unread += text,
        None => {
            return Err(Problem::new(0..0, "the grammar has no axiom")
                .help("add a line such as `axiom: FA`"));
        }
    }
    Ok(grammar)
}

fn version(text: cursor::Cursor) -> Result<(), Problem> {
    match text.rest().parse::<u32>() {
        Ok(1..=VERSION) => Ok(()),
        Ok(version @ 1..) => {
            let message = format!(
                "the grammar has version {version}, and this Spinney reads up to version {VERSION}"
            );
            Err(Problem::new(text.span(), message).help("open it with a newer Spinney"))
        }
        _ => Err(Problem::new(
            text.span(),
            "`version` must be a whole number from 1",
        )),
    }
}

fn depth(text: cursor::Cursor, stage: Stage, names: Names) -> Result<u32, Problem> {
    match names.number(text)? {
        _ if stage == Stage::Production => Err(Problem::new(
            text.span(),
            "`maximum depth` belongs under `decomposition` or `interpretation`",
        )),
        depth if depth.fract() == 0.0 && (0.0..=MAX_DEPTH.into()).contains(&depth) => {
            Ok(depth as u32)
        }
        _ => Err(Problem::new(
            text.span(),
            format!("`maximum depth` must be a whole number up to {MAX_DEPTH}"),
        )),
    }
}

impl Grammar {
    /// A grammar with no words yet.
    fn new(header: &Header) -> Result<Self, Problem> {
        let unreadable = |error: spinney_sdk::Error| Problem::new(0..0, error.message);
        let mut settings = Settings::read(&header.table).map_err(unreadable)?;
        for symbols in [&mut settings.ignore, &mut settings.consider]
            .into_iter()
            .flatten()
        {
            *symbols = word::symbols(Clean::new(symbols, 0).cursor().rest());
        }
        Ok(Self {
            settings,
            appearance: Appearance::read(&header.table).map_err(unreadable)?,
            constants: header.constants.clone(),
            axiom: Vec::new(),
            rules: Vec::new(),
            depths: [None; 3],
            generations: header
                .written
                .get("generations")
                .map_or(0..0, cursor::Cursor::span),
            unread: String::new(),
        })
    }

    /// The axiom, if the node sets it.
    fn given_axiom(&self, overrides: &Table) -> Option<Clean> {
        let axiom = self
            .settings
            .axiom
            .as_ref()
            .filter(|_| overrides.has("axiom"))?;
        Some(Clean::new(axiom, override_span("axiom").start))
    }
}
