//! Runs the steps of reading a grammar. After a wrong statement it goes on with the next, so that
//! all the mistakes are reported at once.

use super::clean::CleanText;
use super::cursor::Cursor;
use super::expression::Names;
use super::header::Header;
use super::language::Language;
use super::lines::{self, Conventions};
use super::overrides::{MAX_BYTES, given_axiom, given_constants};
use super::statement::{Statement, StatementKind};
use super::word::Alphabet;
use super::{ambiguous, foreign_code, misreadings, rule, stray_symbols, usage, xml};
use crate::grammar::{Grammar, MAX_DEPTH, Stage};
use crate::problem::Problem;
use crate::settings::{self, Dialect};
use spinney_sdk::Table;
use std::collections::BTreeSet;

/// The newest version of the language that this release reads.
const VERSION: u32 = 1;

/// Reads as much of `text` as can be read. `extension` is its file's. The settings in `overrides`
/// replace its own. Mistakes go to `problems`, except for one that stops the reading altogether.
pub fn parse(
    text: &str,
    extension: &str,
    overrides: &Table,
    problems: &mut Vec<Problem>,
) -> Result<Grammar, Problem> {
    if text.len() > MAX_BYTES {
        let message = format!("a grammar is limited to {MAX_BYTES} bytes");
        return Err(Problem::new(0..0, message));
    }
    if xml::is_xml(text) {
        return xml::parse(text, overrides, problems);
    }

    // What counts as a comment depends on the language, so the text is cleaned twice.
    let language = Language::of(
        &CleanText::new(text, 0).without_block_comments(false),
        extension,
    )?;
    let clean = CleanText::new(text, 0).without_block_comments(language == Language::Cpfg);

    // Split it into statements.
    let declarations = settings::declarations();
    let setting_names: Vec<&str> = declarations
        .iter()
        .map(|declaration| declaration.name.as_str())
        .collect();
    let conventions = Conventions {
        settings: &setting_names,
        language,
        is_forestgen: is_forestgen(&clean, overrides),
    };
    let mut statements = read_statements(&clean, conventions, problems)?;
    let is_inkscape = statements
        .iter()
        .any(|statement| statement.sets("left_angle"));

    // A name that the node uses or sets must stay a constant.
    let node_axiom: String = overrides.get("axiom").unwrap_or_default();
    let node_constants = given_constants(overrides);
    let used_by_node = BTreeSet::from_iter(usage::in_arguments(&node_axiom));
    let mut known_to_node = used_by_node.clone();
    known_to_node.extend(node_constants.keys().map(String::as_str));
    ambiguous::settle(&mut statements, &setting_names, &known_to_node);

    // Read the settings and the constants.
    let header = Header::read(&statements, &declarations, overrides, problems);
    let mut grammar = header.empty_grammar()?;
    let states_dialect =
        overrides.has("dialect") || statements.iter().any(|statement| statement.sets("dialect"));
    if !states_dialect && language != Language::Spinney {
        grammar.settings.dialect = "abop".to_owned();
        grammar.written_for = Some(language.name());
    }
    let dialect = grammar.settings.dialect();
    grammar.lone_weight_is_chance = dialect == Dialect::Houdini;

    // A constant that is wrong, or is misspelt in the scene, has its error already.
    if !problems.iter().any(Problem::is_error) {
        misreadings::check_constants(&statements, &setting_names, &used_by_node, problems);
    }
    misreadings::check_words(&statements, dialect, language, problems);

    // Read the mappings, the rules and the axiom.
    let names = Names {
        dialect,
        is_in_rule: true,
        ..Names::of_constants(&header.constants)
    };
    let alphabet = read_alphabet(&statements, names, problems);
    read_rules(&mut grammar, &statements, &alphabet, names, problems);
    let node_axiom = given_axiom(overrides);
    let own_axiom = header.written.get("axiom").copied();
    match node_axiom.as_ref().map(CleanText::cursor).or(own_axiom) {
        Some(axiom) => read_axiom(&mut grammar, axiom, &alphabet, names, problems),
        // A line that could not be read may be the axiom.
        None if problems.iter().any(Problem::is_error) => grammar.unread += text,
        None => {
            let help = "add a line such as `axiom: FA`";
            return Err(Problem::new(0..0, "the grammar has no axiom").help(help));
        }
    }
    empty_star_successors(&mut grammar, &alphabet, text, states_dialect);

    stray_symbols::check(&grammar, &alphabet, language, problems);
    if is_inkscape {
        problems.extend(stray_symbols::inkscape_letter(&grammar, &alphabet));
    }
    Ok(grammar)
}

/// Whether the node or a line chooses the dialect `forestgen`. This has to be known before the
/// lines are read.
fn is_forestgen(text: &CleanText, overrides: &Table) -> bool {
    if let Ok(dialect) = overrides.get::<String>("dialect") {
        return dialect == "forestgen";
    }
    text.lines().any(|line| {
        let line = line.text.rest().to_lowercase();
        !line.starts_with('#') && line.contains("dialect") && line.contains("forestgen")
    })
}

/// Fails if the text is of a newer version, or holds another program's code.
fn read_statements(
    text: &CleanText,
    conventions: Conventions,
    problems: &mut Vec<Problem>,
) -> Result<Vec<Statement>, Problem> {
    let statements = lines::statements(text, conventions, problems);
    for statement in &statements {
        if statement.kind == StatementKind::Version
            && let Err(problem) = check_version(statement.text.cursor())
        {
            // A newer grammar may hold anything, so nothing else is said of it.
            problems.clear();
            return Err(problem);
        }
    }
    foreign_code::check(text, conventions.language, problems);
    match problems.iter().position(Problem::is_error) {
        Some(index) => Err(problems.remove(index)),
        None => Ok(statements),
    }
}

fn check_version(text: Cursor) -> Result<(), Problem> {
    match text.rest().parse::<u32>() {
        Ok(1..=VERSION) => Ok(()),
        Ok(version @ 1..) => {
            let message = format!(
                "the grammar has version {version}, and this Spinney reads up to version {VERSION}"
            );
            Err(Problem::new(text.span(), message).help("open it with a newer Spinney"))
        }
        _ => {
            let message = "`version` must be a whole number from 1";
            Err(Problem::new(text.span(), message))
        }
    }
}

fn read_alphabet(statements: &[Statement], names: Names, problems: &mut Vec<Problem>) -> Alphabet {
    let mut alphabet = Alphabet::new(Some(names.dialect));
    for statement in statements {
        if statement.kind == StatementKind::Map
            && let Err(problem) = alphabet.read_mapping(statement.text.cursor(), names)
        {
            problems.push(problem);
        }
    }
    alphabet
}

fn read_rules(
    grammar: &mut Grammar,
    statements: &[Statement],
    alphabet: &Alphabet,
    names: Names,
    problems: &mut Vec<Problem>,
) {
    let mut stage = Stage::Production;
    for statement in statements {
        let text = statement.text.cursor();
        let mut error = None;
        match statement.kind {
            StatementKind::Section(next) => stage = next,
            StatementKind::Depth => match read_max_depth(text, stage, names) {
                Ok(depth) => grammar.max_depths[stage as usize] = Some(depth),
                Err(problem) => error = Some(problem),
            },
            StatementKind::Rule => match rule::read(text, stage, alphabet, names, problems) {
                Ok(rule) => grammar.rules.push(rule),
                Err(problem) => error = Some(problem),
            },
            _ => {}
        }
        if let Some(problem) = error {
            problems.push(problem);
            grammar.unread += text.rest();
        }
    }
}

fn read_max_depth(text: Cursor, stage: Stage, names: Names) -> Result<u32, Problem> {
    let depth = names.read_number(text)?;
    if stage == Stage::Production {
        let message = "`maximum depth` belongs under `decomposition` or `interpretation`";
        return Err(Problem::new(text.span(), message));
    }
    if depth.fract() != 0.0 || !(0.0..=MAX_DEPTH.into()).contains(&depth) {
        let message = format!("`maximum depth` must be a whole number up to {MAX_DEPTH}");
        return Err(Problem::new(text.span(), message));
    }
    Ok(depth as u32)
}

fn read_axiom(
    grammar: &mut Grammar,
    text: Cursor,
    alphabet: &Alphabet,
    names: Names,
    problems: &mut Vec<Problem>,
) {
    match alphabet.read_word(text, names, problems) {
        Ok(modules) => grammar.axiom = modules,
        Err(problem) => {
            problems.push(problem);
            grammar.unread += text.rest();
        }
    }
}

/// In cpfg, a successor that is just `*` is empty. The same holds after cpfg's arrow, `-->`, in a
/// grammar that names no dialect.
fn empty_star_successors(
    grammar: &mut Grammar,
    alphabet: &Alphabet,
    text: &str,
    states_dialect: bool,
) {
    let star_has_rule = grammar.patterns().any(|pattern| pattern.symbol == '*');
    if star_has_rule || alphabet.mapped.contains_key(&'*') {
        return;
    }
    let is_abop = grammar.settings.dialect() == Dialect::Abop;
    for rule in &mut grammar.rules {
        let [only] = &rule.successor[..] else {
            continue;
        };
        if only.symbol != '*' || !only.arguments.is_empty() {
            continue;
        }
        let has_cpfg_arrow = text
            .get(rule.span.clone())
            .is_some_and(|written| written.contains("-->"));
        if is_abop || (has_cpfg_arrow && !states_dialect) {
            rule.successor.clear();
        }
    }
}
