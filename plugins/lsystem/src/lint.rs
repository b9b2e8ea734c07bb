//! Finds the mistakes that only the whole grammar shows, such as a rule that can never apply.

use crate::command::{Command, spelling};
use crate::expression::Expression;
use crate::grammar::{Grammar, Pattern, Rule, Stage, WrittenModule};
use crate::problem::Problem;
use crate::settings::Dialect;
use crate::syntax::DECIMAL_COMMA_HELP;
use std::collections::{BTreeMap, BTreeSet};

/// For each symbol, the numbers of arguments that rules match it with.
type Arities = BTreeMap<char, BTreeSet<usize>>;

/// Adds errors and warnings to `problems`.
pub fn check(grammar: &Grammar, problems: &mut Vec<Problem>) {
    let mut arities = Arities::new();
    for pattern in grammar.patterns() {
        arities
            .entry(pattern.symbol)
            .or_default()
            .insert(pattern.arity);
    }

    // A symbol that is part of an error is assumed to be in use, so that one mistake does not cause
    // a string of warnings.
    let unread: BTreeSet<char> = grammar.unread.chars().collect();
    let mut in_errors = unread.clone();
    for module in grammar.modules() {
        if !unread.contains(&module.symbol)
            && let Some(problem) = wrong_argument_count(module, &arities)
        {
            problems.push(problem);
            in_errors.insert(module.symbol);
        }
    }

    let reachable = reachable_patterns(grammar, &in_errors);
    check_rules_can_apply(grammar, &reachable, problems);

    let is_reachable = |module: &&WrittenModule| reachable.contains(&module.pattern());
    let used: Vec<&WrittenModule> = grammar.modules().filter(is_reachable).collect();
    if !problems.iter().any(Problem::is_error) {
        problems.extend(draws_nothing(grammar, &used));
    }
    if grammar.settings.gravity == 0.0 {
        problems.extend(bend_without_gravity(&used, &arities));
    }
}

/// The error, if neither a rule nor the turtle takes as many arguments as `module` has.
fn wrong_argument_count(module: &WrittenModule, arities: &Arities) -> Option<Problem> {
    let count = module.arguments.len();
    let command = module.meaning.command;
    let error = |expected: String| {
        let symbol = spelling(module.symbol);
        let message = format!("`{symbol}` has {} here, but {expected}", counted(count));
        Problem::new(module.span.clone(), message)
    };

    if let Some(known) = arities.get(&module.symbol) {
        if known.contains(&count) {
            return None;
        }
        if command == Command::Nothing {
            let known: Vec<String> = known.iter().map(usize::to_string).collect();
            return Some(error(format!("its rules take {}", known.join(" or "))));
        }
    }
    if count <= command.max_arguments() {
        return None;
    }
    let problem = error(format!("takes at most {}", command.max_arguments()));
    let is_number = |argument: &Expression| matches!(argument, Expression::Number(_));
    if module.arguments.iter().all(is_number) {
        Some(problem.help(DECIMAL_COMMA_HELP))
    } else {
        Some(problem)
    }
}

/// "1 argument", "2 arguments" and so on.
fn counted(arguments: usize) -> String {
    let plural = if arguments == 1 { "" } else { "s" };
    format!("{arguments} argument{plural}")
}

/// The modules that some generation might hold. Any module with an `assumed` symbol might.
fn reachable_patterns(grammar: &Grammar, assumed: &BTreeSet<char>) -> BTreeSet<Pattern> {
    let mut successors: BTreeMap<Pattern, Vec<Pattern>> = BTreeMap::new();
    for rule in &grammar.rules {
        let made = rule.successor.iter().map(WrittenModule::pattern);
        successors
            .entry(rule.predecessor[0])
            .or_default()
            .extend(made);
    }

    let mut pending: Vec<Pattern> = grammar.axiom.iter().map(WrittenModule::pattern).collect();
    pending.extend(
        grammar
            .patterns()
            .filter(|pattern| assumed.contains(&pattern.symbol)),
    );
    let mut reachable = BTreeSet::new();
    while let Some(pattern) = pending.pop() {
        if reachable.insert(pattern) {
            pending.extend(successors.remove(&pattern).unwrap_or_default());
        }
    }
    reachable
}

/// What has been seen among the earlier rules for one predecessor.
#[derive(Default)]
struct EarlierRules {
    /// Whether one has no context, no condition and no weight, and so always matches.
    has_unconditional: bool,
    /// Whether one with a weight comes before that. Later rules with weights then join its draw.
    has_weight_first: bool,
}

fn check_rules_can_apply(
    grammar: &Grammar,
    reachable: &BTreeSet<Pattern>,
    problems: &mut Vec<Problem>,
) {
    // In `forestgen` every rule has a weight, whether it is written or not.
    let is_forestgen = grammar.settings.dialect() == Dialect::Forestgen;
    let mut seen: BTreeMap<_, EarlierRules> = BTreeMap::new();
    for rule in &grammar.rules {
        let earlier = seen.entry((rule.stage, &rule.predecessor)).or_default();
        let joins_draw = rule.weight.is_some() && earlier.has_weight_first;
        let is_overruled = earlier.has_unconditional && !joins_draw;
        if let Some(reason) = why_it_never_applies(rule, grammar, reachable, is_overruled) {
            let message = format!("this rule can never apply: {reason}");
            problems.push(Problem::warning(rule.span.clone(), message));
        }

        if rule.weight.is_some() {
            earlier.has_weight_first |= !earlier.has_unconditional;
        } else if rule.condition.is_none() && !rule.has_context() && !is_forestgen {
            earlier.has_unconditional = true;
        }
    }
}

fn why_it_never_applies(
    rule: &Rule,
    grammar: &Grammar,
    reachable: &BTreeSet<Pattern>,
    is_overruled: bool,
) -> Option<String> {
    let is_missing = |pattern: &Pattern| !pattern.is_bracket() && !reachable.contains(pattern);
    if let Some(missing) = rule.patterns().find(is_missing) {
        let mut reason = format!("nothing makes `{}`", spelling(missing.symbol));
        if reachable.iter().any(|other| other.symbol == missing.symbol) {
            reason += &format!(" with {}", counted(missing.arity));
        }
        return Some(reason);
    }

    for pattern in rule.left.iter().chain(&rule.right) {
        if !pattern.is_bracket() && grammar.settings.context_skips(pattern.symbol) {
            return Some(format!("context skips `{}`", spelling(pattern.symbol)));
        }
    }

    let zero = Some(Expression::Number(0.0));
    let max_depth = grammar.max_depths[rule.stage as usize];
    let reason = if rule.condition == zero {
        "its condition is false"
    } else if rule.weight == zero {
        "its weight is 0"
    } else if is_overruled {
        "an earlier rule with no condition and no weight always wins"
    } else if max_depth == Some(0) && rule.stage != Stage::Production {
        "`maximum depth` is 0"
    } else {
        return None;
    };
    Some(reason.to_owned())
}

fn draws_nothing(grammar: &Grammar, used: &[&WrittenModule]) -> Option<Problem> {
    let draws = |command| {
        matches!(
            command,
            Command::Draw(_) | Command::Organ(_) | Command::ClosePolygon
        )
    };
    if used.iter().any(|module| draws(module.meaning.command)) {
        return None;
    }
    let span = grammar
        .axiom
        .first()
        .map_or(0..0, |module| module.span.clone());
    let help = "`F` draws a segment; `map A = F` makes another symbol do so";
    Some(Problem::warning(span, "the grammar draws nothing").help(help))
}

/// A warning for the first `T` that takes its angle from `gravity`, and that no rule mentions.
fn bend_without_gravity(used: &[&WrittenModule], arities: &Arities) -> Option<Problem> {
    let bend = used.iter().find(|module| {
        let has_angle = !module.arguments.is_empty() || !module.meaning.defaults[0].is_nan();
        module.meaning.command == Command::Bend
            && !has_angle
            && !arities.contains_key(&module.symbol)
    })?;
    let message = "this bends nothing, since `gravity` is 0";
    Some(Problem::warning(bend.span.clone(), message).help("set `gravity`, or write `T(10)`"))
}
