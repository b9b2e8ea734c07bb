//! Random grammars, checked against a reference rewriter that is as simple as it can be.

use crate::support::{plant, repeatable, word};
use proptest::prelude::*;
use proptest::{collection, option, sample};
use std::collections::BTreeSet;

/// The one symbol that has an argument.
const PARAMETRIC: char = 'P';

#[derive(Clone, Copy, Debug)]
struct Module {
    symbol: char,
    /// Used only if the symbol is [`PARAMETRIC`]. Otherwise it is 0.
    argument: i32,
}

impl Module {
    fn new(symbol: char, argument: i32) -> Self {
        let argument = if symbol == PARAMETRIC { argument } else { 0 };
        Self { symbol, argument }
    }
}

type Word = Vec<Module>;

#[derive(Clone, Debug)]
struct Rule {
    left: Option<char>,
    predecessor: Vec<char>,
    right: Option<char>,
    first_generation: i32,
    /// The argument of each `P` in it is added to the predecessor's.
    successor: Word,
}

/// `word` as a grammar writes it, with `prefix` before each argument.
fn word_text(word: &[Module], prefix: &str) -> String {
    let mut text = String::new();
    for module in word {
        text.push(module.symbol);
        if module.symbol == PARAMETRIC {
            text += &format!("({prefix}{})", module.argument);
        }
    }
    text
}

impl Rule {
    fn text(&self) -> String {
        let mut text = String::new();
        if let Some(left) = self.left {
            text += &format!("{left} < ");
        }
        text += &String::from_iter(&self.predecessor).replace(PARAMETRIC, "P(n)");
        if let Some(right) = self.right {
            text += &format!(" > {right}");
        }
        if self.first_generation > 1 {
            text += &format!(" : t >= {}", self.first_generation);
        }
        let prefix = if self.predecessor[0] == PARAMETRIC {
            "n+"
        } else {
            ""
        };
        format!("{text} -> {}\n", word_text(&self.successor, prefix))
    }

    fn matches(&self, symbols: &[char], index: usize, generation: i32) -> bool {
        if generation < self.first_generation || !symbols[index..].starts_with(&self.predecessor) {
            return false;
        }
        let before = symbols[..index].iter().rev();
        let after = symbols[index + self.predecessor.len()..].iter();
        let left_matches = self.left.is_none() || self.left == neighbour(before, ']', '[');
        let right_matches = self.right.is_none() || self.right == neighbour(after, '[', ']');
        left_matches && right_matches
    }
}

/// The first symbol that is in no side branch and is not `+`. In the direction of the search, a
/// side branch starts at `branch_start`. Only a search toward the root goes on past its own
/// bracket.
fn neighbour<'a>(
    symbols: impl Iterator<Item = &'a char>,
    branch_start: char,
    branch_end: char,
) -> Option<char> {
    let mut depth = 0;
    for &symbol in symbols {
        match symbol {
            _ if symbol == branch_start => depth += 1,
            _ if symbol == branch_end && depth > 0 => depth -= 1,
            '[' | '+' => {}
            _ if depth == 0 => return Some(symbol),
            _ => {}
        }
    }
    None
}

/// Removes each `%` and the rest of its branch.
fn apply_cuts(mut word: Word) -> Word {
    while let Some(start) = word.iter().position(|module| module.symbol == '%') {
        let mut depth = 0;
        let rest_of_branch = word[start..].iter().take_while(|module| {
            depth += i32::from(module.symbol == '[') - i32::from(module.symbol == ']');
            depth >= 0
        });
        word.drain(start..start + rest_of_branch.count());
    }
    word
}

fn rewrite_once(word: &[Module], rules: &[Rule], generation: i32) -> Word {
    let symbols: Vec<char> = word.iter().map(|module| module.symbol).collect();
    let mut next = Word::new();
    let mut index = 0;
    while let Some(&old) = word.get(index) {
        let matches = |rule: &&Rule| rule.matches(&symbols, index, generation);
        if let Some(rule) = rules.iter().find(matches) {
            for new in &rule.successor {
                next.push(Module::new(new.symbol, new.argument + old.argument));
            }
            index += rule.predecessor.len();
        } else {
            next.push(old);
            index += 1;
        }
    }
    apply_cuts(next)
}

/// With `one_rule_at_a_time`, as in `forestgen`, each generation applies only the next rule.
fn derive(axiom: &[Module], rules: &[Rule], generations: i32, one_rule_at_a_time: bool) -> Word {
    let mut word = apply_cuts(axiom.to_vec());
    for generation in 1..=generations {
        let turn = (generation - 1) as usize % rules.len();
        let active = if one_rule_at_a_time {
            &rules[turn..=turn]
        } else {
            rules
        };
        word = rewrite_once(&word, active, generation);
    }
    word
}

/// Words of these symbols, with brackets up to two deep.
fn words(symbols: &'static str) -> impl Strategy<Value = Word> {
    let symbol = sample::select(Vec::from_iter(symbols.chars()));
    let module = (symbol, 1..4).prop_map(|(symbol, argument)| vec![Module::new(symbol, argument)]);
    let piece = module.prop_recursive(2, 6, 3, |inner| {
        collection::vec(inner, 0..3).prop_map(bracketed)
    });
    collection::vec(piece, 0..5).prop_map(|pieces| pieces.concat())
}

fn bracketed(pieces: Vec<Word>) -> Word {
    let mut word = vec![Module::new('[', 0)];
    word.extend(pieces.concat());
    word.push(Module::new(']', 0));
    word
}

fn rules(context_chance: f64, symbols: &'static str) -> impl Strategy<Value = Rule> {
    let context = || option::weighted(context_chance, sample::select(vec!['A', 'B', 'F']));
    let first_generation = sample::select(vec![1, 1, 1, 3]);
    let parts = (
        context(),
        "[ABFP][AF]?",
        context(),
        first_generation,
        words(symbols),
    );
    parts.prop_map(
        |(left, predecessor, right, first_generation, successor)| Rule {
            left,
            predecessor: predecessor.chars().collect(),
            right,
            first_generation,
            successor,
        },
    )
}

/// An axiom and its rules. Half of the grammars have no context, and a third have no arguments and
/// no cuts, so that every way of deriving gets its share.
fn grammars() -> impl Strategy<Value = (Word, Vec<Rule>)> {
    let context_chance = sample::select(vec![0.001, 0.3]);
    let symbols = sample::select(vec!["ABF+", "AABBFFPP++%", "ABFP+"]);
    (context_chance, symbols).prop_flat_map(|(context_chance, symbols)| {
        let start = vec![Module::new('A', 0), Module::new('B', 0)];
        let axiom = words(symbols).prop_map(move |rest| [start.clone(), rest].concat());
        (axiom, collection::vec(rules(context_chance, symbols), 1..5))
    })
}

/// `rules`, changed so that `dialect` accepts them and draws none at random.
fn adapted_to(dialect: &str, mut rules: Vec<Rule>) -> Vec<Rule> {
    if dialect == "forestgen" {
        let mut seen = BTreeSet::new();
        rules.retain(|rule| seen.insert(rule.predecessor.clone()));
    } else {
        for rule in &mut rules {
            rule.predecessor.truncate(1);
        }
    }
    rules
}

proptest! {
    #![proptest_config(repeatable(600))]

    #[test]
    fn each_dialect_derives_what_a_plain_rewriter_does(
        (axiom, rules) in grammars(),
        generations in 0..5,
    ) {
        for dialect in ["houdini", "abop", "forestgen"] {
            let rules = adapted_to(dialect, rules.clone());
            let mut grammar = format!("dialect: {dialect}\ngenerations: {generations}\n");
            grammar += &format!("ignore: +\naxiom: {}\n", word_text(&axiom, ""));
            grammar.extend(rules.iter().map(Rule::text));

            let expected = derive(&axiom, &rules, generations, dialect == "forestgen");
            prop_assert_eq!(word(&grammar), word_text(&expected, ""), "{}", grammar);
        }
    }

    #[test]
    fn a_stored_word_draws_the_same_chances_as_a_streamed_one(
        rules in r"([AB](:rand\(\)<\.7|:t>2)?=([ABFJ+&/~$]|\[[+&][AB]%?F\]|F\(rand\(1,2\)\)){1,5}(:[12t])?\n){1,4}",
        dialect in "houdini|abop|forestgen",
    ) {
        let streamed = format!("dialect: {dialect}\nangle_noise: 5\naxiom: FAB\n{rules}");
        // An interpretation rule, even one that never applies, makes the word be stored.
        let stored = format!("{streamed}interpretation\nZ = Z");
        prop_assert_eq!(word(&streamed), word(&stored));
        prop_assert_eq!(&*plant(&streamed, 2).segments, &*plant(&stored, 2).segments);
    }
}
