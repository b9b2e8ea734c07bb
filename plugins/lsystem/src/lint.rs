//! Finds what is well formed and still cannot be meant.

use crate::command::{Command, spelling};
use crate::expression::Expression;
use crate::problem::Problem;
use crate::settings::Dialect;
use crate::syntax::{DECIMAL_COMMA, Grammar, Module, Pattern, Rule, Stage};
use std::collections::{BTreeMap, BTreeSet};

/// Adds the errors and warnings that only the whole grammar shows.
pub fn check(grammar: &Grammar, problems: &mut Vec<Problem>) {
    let mut arities: BTreeMap<char, BTreeSet<usize>> = BTreeMap::new();
    for rule in &grammar.rules {
        for pattern in rule.patterns() {
            arities
                .entry(pattern.symbol)
                .or_default()
                .insert(pattern.arity);
        }
    }
    let unread: BTreeSet<char> = grammar.unread.chars().collect();
    let modules = || {
        grammar
            .axiom
            .iter()
            .chain(grammar.rules.iter().flat_map(|rule| &rule.successor))
    };
    let mut miscounted = BTreeSet::new();
    for module in modules().filter(|module| !unread.contains(&module.symbol)) {
        if let Some(problem) = arguments(module, arities.get(&module.symbol)) {
            problems.push(problem);
            miscounted.insert(module.symbol);
        }
    }

    let reached = reachable(grammar, &|symbol| {
        unread.contains(&symbol) || miscounted.contains(&symbol)
    });
    let mut winners = BTreeSet::new();
    let mut weighted = BTreeSet::new();
    for rule in &grammar.rules {
        let group = (rule.stage, &rule.predecessor);
        let overruled =
            winners.contains(&group) && (rule.weight.is_none() || !weighted.contains(&group));
        if let Some(reason) = never_applies(rule, grammar, &reached, overruled) {
            problems.push(Problem::warning(
                rule.span.clone(),
                format!("this rule can never apply: {reason}"),
            ));
        }
        if rule.weight.is_some() && !winners.contains(&group) {
            weighted.insert(group);
        } else if rule.weight.is_none()
            && rule.condition.is_none()
            && rule.left.len() + rule.right.len() == 0
            && grammar.settings.dialect() != Dialect::Forestgen
        {
            winners.insert(group);
        }
    }

    let made = || modules().filter(|module| reached.contains(&pattern(module)));
    let draws = |module: &Module| {
        matches!(
            module.meaning.command,
            Command::Draw(_) | Command::Organ(_) | Command::ClosePolygon
        )
    };
    if problems.iter().all(|problem| problem.warning) && !made().any(draws) {
        let at = grammar
            .axiom
            .first()
            .map_or(0..0, |module| module.span.clone());
        let help = "`F` draws a segment; `map A = F` makes another symbol do so";
        problems.push(Problem::warning(at, "the grammar draws nothing").help(help));
    }
    let limp = |module: &&Module| {
        module.meaning.command == Command::Bend
            && module.arguments.is_empty()
            && module.meaning.preset[0].is_nan()
            && !arities.contains_key(&module.symbol)
    };
    if let Some(module) = made()
        .find(limp)
        .filter(|_| grammar.settings.gravity == 0.0)
    {
        problems.push(
            Problem::warning(
                module.span.clone(),
                "this bends nothing, since `gravity` is 0",
            )
            .help("set `gravity`, or write `T(10)`"),
        );
    }
}

fn pattern(module: &Module) -> Pattern {
    Pattern {
        symbol: module.symbol,
        arity: module.arguments.len(),
    }
}

/// The error, if neither a rule nor the turtle takes this many arguments. `known` are the numbers that rules take.
fn arguments(module: &Module, known: Option<&BTreeSet<usize>>) -> Option<Problem> {
    let (count, command, symbol) = (
        module.arguments.len(),
        module.meaning.command,
        spelling(module.symbol),
    );
    let has = |takes: String| {
        Problem::new(
            module.span.clone(),
            format!("`{symbol}` has {} here, but {takes}", counted(count)),
        )
    };
    match known {
        Some(known) if known.contains(&count) => None,
        Some(known) if command == Command::Nothing => {
            let known: Vec<String> = known.iter().map(usize::to_string).collect();
            Some(has(format!("its rules take {}", known.join(" or "))))
        }
        _ if count > command.arity() => {
            let numbers = module
                .arguments
                .iter()
                .all(|argument| matches!(argument, Expression::Number(_)));
            Some(
                has(format!("takes at most {}", command.arity())).help(if numbers {
                    DECIMAL_COMMA
                } else {
                    ""
                }),
            )
        }
        _ => None,
    }
}

fn counted(arguments: usize) -> String {
    format!(
        "{arguments} argument{}",
        if arguments == 1 { "" } else { "s" }
    )
}

/// The modules that some generation might hold. Any module of a `doubtful` symbol might.
fn reachable(grammar: &Grammar, doubtful: &dyn Fn(char) -> bool) -> BTreeSet<Pattern> {
    let mut successors: BTreeMap<Pattern, Vec<Pattern>> = BTreeMap::new();
    for rule in &grammar.rules {
        successors
            .entry(rule.predecessor[0])
            .or_default()
            .extend(rule.successor.iter().map(pattern));
    }
    let guessed = grammar
        .rules
        .iter()
        .flat_map(Rule::patterns)
        .filter(|pattern| doubtful(pattern.symbol));
    let (mut reached, mut next): (_, Vec<Pattern>) = (
        BTreeSet::new(),
        grammar.axiom.iter().map(pattern).chain(guessed).collect(),
    );
    while let Some(pattern) = next.pop() {
        if reached.insert(pattern) {
            next.extend(successors.remove(&pattern).unwrap_or_default());
        }
    }
    reached
}

fn never_applies(
    rule: &Rule,
    grammar: &Grammar,
    reached: &BTreeSet<Pattern>,
    overruled: bool,
) -> Option<String> {
    let zero = Some(Expression::Number(0.0));
    let mut context = rule
        .left
        .iter()
        .chain(&rule.right)
        .filter(|pattern| !matches!(pattern.symbol, '[' | ']'));
    Some(
        if let Some(Pattern { symbol, arity }) = rule
            .patterns()
            .find(|pattern| !reached.contains(pattern) && !matches!(pattern.symbol, '[' | ']'))
        {
            let with = if reached.iter().any(|other| other.symbol == symbol) {
                format!(" with {}", counted(arity))
            } else {
                String::new()
            };
            format!("nothing makes `{}`{with}", spelling(symbol))
        } else if let Some(skipped) = context.find(|pattern| grammar.settings.skips(pattern.symbol))
        {
            format!("context skips `{}`", spelling(skipped.symbol))
        } else if rule.condition == zero {
            "its condition is false".to_owned()
        } else if rule.weight == zero {
            "its weight is 0".to_owned()
        } else if overruled {
            "an earlier rule with no condition and no weight always wins".to_owned()
        } else if grammar.depths[rule.stage as usize] == Some(0) && rule.stage != Stage::Production
        {
            "`maximum depth` is 0".to_owned()
        } else {
            return None;
        },
    )
}
