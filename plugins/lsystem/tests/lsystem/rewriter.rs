//! Random grammars, against a rewriter that is too plain to be wrong.

use crate::*;
use proptest::prelude::*;

/// A symbol, with one argument if it is `P`.
type Word = Vec<(char, i32)>;

#[derive(Clone, Debug)]
struct Rule {
    left: Option<char>,
    predecessor: Vec<char>,
    right: Option<char>,
    /// The first generation that it applies in.
    from: i32,
    /// The argument of each `P` is added to the predecessor's.
    successor: Word,
}

fn text(word: &Word, parameter: &str) -> String {
    word.iter()
        .map(|&(symbol, n)| {
            if symbol == 'P' {
                format!("P({parameter}{n})")
            } else {
                symbol.to_string()
            }
        })
        .collect()
}

impl Rule {
    fn text(&self) -> String {
        let parametric = self.predecessor[0] == 'P';
        let left = self.left.map_or(String::new(), |left| format!("{left} < "));
        let right = self
            .right
            .map_or(String::new(), |right| format!(" > {right}"));
        let condition = if self.from > 1 {
            format!(" : t >= {}", self.from)
        } else {
            String::new()
        };
        let predecessor = String::from_iter(&self.predecessor).replace('P', "P(n)");
        format!(
            "{left}{predecessor}{right}{condition} -> {}\n",
            text(&self.successor, if parametric { "n+" } else { "" })
        )
    }

    fn matches(&self, word: &Word, at: usize, generation: i32) -> bool {
        let symbols = || word.iter().map(|module| module.0);
        generation >= self.from
            && symbols()
                .skip(at)
                .take(self.predecessor.len())
                .eq(self.predecessor.iter().copied())
            && self
                .left
                .is_none_or(|left| neighbour(symbols().take(at).rev(), ']', '[') == Some(left))
            && self.right.is_none_or(|right| {
                neighbour(symbols().skip(at + self.predecessor.len()), '[', ']') == Some(right)
            })
    }
}

/// The first symbol that is in no side branch and is not `+`. Only the way to the root leads out of a branch.
fn neighbour(symbols: impl Iterator<Item = char>, enters: char, leaves: char) -> Option<char> {
    let mut depth = 0;
    for symbol in symbols {
        match symbol {
            _ if symbol == enters => depth += 1,
            _ if symbol == leaves && depth > 0 => depth -= 1,
            '[' | '+' => {}
            _ if depth == 0 => return Some(symbol),
            _ => {}
        }
    }
    None
}

fn cut(mut word: Word) -> Word {
    while let Some(start) = word.iter().position(|module| module.0 == '%') {
        let mut depth = 0;
        let length = word[start..].iter().take_while(|module| {
            depth += i32::from(module.0 == '[') - i32::from(module.0 == ']');
            depth >= 0
        });
        word.drain(start..start + length.count());
    }
    word
}

fn rewrite(axiom: &Word, rules: &[Rule], generations: i32, take_turns: bool) -> Word {
    let mut word = cut(axiom.clone());
    for generation in 1..=generations {
        let (mut next, mut at) = (Word::new(), 0);
        let active = if take_turns {
            std::slice::from_ref(&rules[(generation - 1) as usize % rules.len()])
        } else {
            rules
        };
        while at < word.len() {
            let rule = active
                .iter()
                .find(|rule| rule.matches(&word, at, generation));
            match rule {
                Some(rule) => {
                    next.extend(rule.successor.iter().map(|&(symbol, n)| {
                        (symbol, if symbol == 'P' { n + word[at].1 } else { 0 })
                    }))
                }
                None => next.push(word[at]),
            }
            at += rule.map_or(1, |rule| rule.predecessor.len());
        }
        word = cut(next);
    }
    word
}

fn words(symbols: &'static str) -> impl Strategy<Value = Word> {
    let module = (prop::sample::select(Vec::from_iter(symbols.chars())), 1..4);
    let module = module.prop_map(|(symbol, n)| vec![(symbol, if symbol == 'P' { n } else { 0 })]);
    let piece = module.prop_recursive(2, 6, 3, |inner| {
        prop::collection::vec(inner, 0..3)
            .prop_map(|inner| [vec![('[', 0)], inner.concat(), vec![(']', 0)]].concat())
    });
    prop::collection::vec(piece, 0..5).prop_map(|pieces| pieces.concat())
}

fn grammars() -> impl Strategy<Value = (Word, Vec<Rule>)> {
    // Half have no context and a third are plain, so that every way of deriving gets its share.
    (
        prop::sample::select(vec![0.001, 0.3]),
        prop::sample::select(vec!["ABF+", "AABBFFPP++%", "ABFP+"]),
    )
        .prop_flat_map(|(context, symbols)| {
            let neighbour =
                || prop::option::weighted(context, prop::sample::select(vec!['A', 'B', 'F']));
            let parts = (
                neighbour(),
                "[ABFP][AF]?",
                neighbour(),
                prop::sample::select(vec![1, 1, 1, 3]),
                words(symbols),
            );
            let rule = parts.prop_map(|(left, predecessor, right, from, successor)| Rule {
                left,
                predecessor: predecessor.chars().collect(),
                right,
                from,
                successor,
            });
            (
                words(symbols).prop_map(|word| [vec![('A', 0), ('B', 0)], word].concat()),
                prop::collection::vec(rule, 1..5),
            )
        })
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn each_dialect_derives_what_a_plain_rewriter_does((axiom, rules) in grammars(), generations in 0..5) {
        for dialect in ["houdini", "abop", "forestgen"] {
            let (mut rules, take_turns) = (rules.clone(), dialect == "forestgen");
            if take_turns {
                // Rules for one predecessor would be drawn at random.
                let mut seen = std::collections::BTreeSet::new();
                rules.retain(|rule| seen.insert(rule.predecessor.clone()));
            } else {
                rules.iter_mut().for_each(|rule| rule.predecessor.truncate(1));
            }
            let written: String = rules.iter().map(Rule::text).collect();
            let grammar = format!("dialect: {dialect}\nignore: +\ngenerations: {generations}\naxiom: {}\n{written}", text(&axiom, ""));
            prop_assert_eq!(word(&grammar), text(&rewrite(&axiom, &rules, generations, take_turns), ""), "{}", grammar);
        }
    }

    #[test]
    fn a_stored_word_draws_the_same_chances_as_a_streamed_one(
        rules in r"([AB](:rand\(\)<\.7|:t>2)?=([ABFJ+&/~$]|\[[+&][AB]%?F\]|F\(rand\(1,2\)\)){1,5}(:[12t])?\n){1,4}",
        dialect in "houdini|abop|forestgen",
    ) {
        let streamed = format!("dialect: {dialect}\nangle_noise: 5\naxiom: FAB\n{rules}");
        let stored = format!("{streamed}interpretation\nZ = Z");
        prop_assert_eq!(word(&streamed), word(&stored));
        prop_assert_eq!(&*plant(&streamed, 2).segments, &*plant(&stored, 2).segments);
    }
}
