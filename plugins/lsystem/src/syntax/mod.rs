//! Reads a grammar, and reports every statement that is wrong.

mod ambiguous;
mod clean;
mod cursor;
mod formula;
mod header;
mod labels;
mod language;
mod lines;
mod missing;
mod rule;
mod separators;
mod slips;
mod statement;
mod stray;
mod usage;
mod word;
mod xml;

pub use formula::{Constants, DECIMAL_COMMA};
pub use rule::{ONE_SYMBOL, Pattern, Rule};
pub use word::Module;

use crate::problem::{Problem, Span};
use crate::settings::{self, Dialect, Settings};
use clean::Clean;
use formula::Names;
use header::Header;
use language::Language;
use lines::Conventions;
use spinney_sdk::data::Appearance;
use spinney_sdk::{Parameter, Parameters, Table};
use statement::Kind;
use std::collections::BTreeSet;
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
    /// Whether a weight below 1 is a chance, on a predecessor's only rule.
    pub has_lone_chances: bool,
    /// The program that it was written for, if that is what chose its dialect.
    pub written_for: Option<&'static str>,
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

/// Reads as much of `text` as can be read. `extension` is its file's. The settings in `overrides` replace its own.
pub fn parse(
    text: &str,
    extension: &str,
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

    // The statements.
    let language = Language::of(
        &Clean::new(text, 0).without_block_comments(false),
        extension,
    )?;
    let clean = Clean::new(text, 0).without_block_comments(language == Language::Cpfg);
    let declarations = settings::declarations();
    let settings: Vec<&str> = declarations
        .iter()
        .map(|declaration| declaration.name.as_str())
        .collect();
    let conventions = Conventions {
        settings: &settings,
        language,
        is_forestgen: is_forestgen(&clean, overrides),
    };
    let mut statements = lines::statements(&clean, conventions, problems);
    for statement in statements
        .iter()
        .filter(|statement| statement.kind == Kind::Version)
    {
        // A newer grammar may hold anything, so nothing else is said of it.
        version(statement.text.cursor()).inspect_err(|_| problems.clear())?;
    }
    missing::check_lines(&clean, language, problems);
    if let Some(error) = problems.iter().position(|problem| !problem.warning) {
        return Err(problems.remove(error));
    }
    let given_axiom: String = overrides.get("axiom").unwrap_or_default();
    let given_constants: Constants = Parameter::read("constants", overrides).unwrap_or_default();
    let node_names = BTreeSet::from_iter(usage::in_arguments(&given_axiom));
    let mut kept = node_names.clone();
    kept.extend(given_constants.keys().map(String::as_str));
    let is_inkscape = statements
        .iter()
        .any(|statement| statement.sets("left_angle"));
    ambiguous::settle(&mut statements, &settings, &kept);

    // The settings and the constants.
    let states_dialect =
        overrides.has("dialect") || statements.iter().any(|statement| statement.sets("dialect"));
    let header = Header::read(&statements, &declarations, overrides, problems);
    let mut grammar = Grammar::new(&header)?;
    if !states_dialect && language != Language::Spinney {
        grammar.settings.dialect = "abop".to_owned();
        grammar.written_for = Some(language.name());
    }
    let dialect = grammar.settings.dialect();
    grammar.has_lone_chances = dialect == Dialect::Houdini;
    let names = Names {
        dialect,
        is_in_rule: true,
        ..Names::constant(&header.constants)
    };
    // A constant that is wrong, or is misspelt in the scene, has its error already.
    if problems.iter().all(|problem| problem.warning) {
        slips::check_constants(&statements, &settings, &node_names, problems);
    }
    slips::check_words(&statements, dialect, language, problems);

    // The words.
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
    erase_stars(&mut grammar, &alphabet, text, states_dialect);
    stray::check(&grammar, &alphabet, language, problems);
    if is_inkscape {
        problems.extend(stray::inkscape_letter(&grammar, &alphabet));
    }
    Ok(grammar)
}

/// Whether the node or a line chooses the dialect `forestgen`. Lines cannot be split without knowing.
fn is_forestgen(text: &Clean, overrides: &Table) -> bool {
    if let Ok(dialect) = overrides.get::<String>("dialect") {
        return dialect == "forestgen";
    }
    text.lines().any(|(_, line)| {
        let line = line.rest().to_lowercase();
        !line.starts_with('#') && line.contains("dialect") && line.contains("forestgen")
    })
}

/// In cpfg, a lone `*` is the empty successor. So it is after cpfg's arrow, in a grammar that names no dialect.
fn erase_stars(grammar: &mut Grammar, alphabet: &Alphabet, text: &str, states_dialect: bool) {
    let has_rule = grammar
        .rules
        .iter()
        .flat_map(Rule::patterns)
        .any(|pattern| pattern.symbol == '*');
    if has_rule || alphabet.mapped.contains_key(&'*') {
        return;
    }
    let is_abop = grammar.settings.dialect() == Dialect::Abop;
    for rule in &mut grammar.rules {
        let is_star = matches!(&rule.successor[..], [only] if only.symbol == '*' && only.arguments.is_empty());
        let has_cpfg_arrow = || {
            text.get(rule.span.clone())
                .is_some_and(|rule| rule.contains("-->"))
        };
        if is_star && (is_abop || !states_dialect && has_cpfg_arrow()) {
            rule.successor.clear();
        }
    }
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
            has_lone_chances: false,
            written_for: None,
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
