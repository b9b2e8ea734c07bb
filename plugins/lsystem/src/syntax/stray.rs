//! Warns of symbols that mean nothing here, where they were probably meant as a comment, a number, or another
//! program's command.

use super::language::Language;
use super::word::{Alphabet, Module};
use super::{Grammar, Rule};
use crate::command::Command;
use crate::problem::{Problem, Span};
use crate::settings::Dialect;
use std::collections::BTreeSet;

/// A run of letters is a word if this many different ones mean nothing, or one fewer in a longer run.
const IDLE_LETTERS_IN_A_WORD: usize = 3;
const COLOURS_HELP: &str = "`bark_color` and `leaf_color` set the colours";

pub fn check(
    grammar: &Grammar,
    alphabet: &Alphabet,
    language: Language,
    problems: &mut Vec<Problem>,
) {
    let mut meant: BTreeSet<char> = alphabet.mapped.keys().copied().collect();
    meant.extend(
        grammar
            .rules
            .iter()
            .flat_map(Rule::patterns)
            .map(|pattern| pattern.symbol),
    );
    meant.extend(grammar.unread.chars());
    let checker = Checker {
        meant,
        dialect: grammar.settings.dialect(),
        language,
    };

    let warned: BTreeSet<usize> = problems.iter().map(|problem| problem.span.start).collect();
    let mut named = BTreeSet::new();
    let successors = grammar.rules.iter().map(|rule| &rule.successor);
    for word in std::iter::once(&grammar.axiom).chain(successors) {
        // One mention of each command is enough.
        for warning in (0..word.len()).filter_map(|index| checker.foreign_command(&word[index..])) {
            if named.insert(warning.message.clone()) {
                problems.push(warning);
            }
        }

        let span = span_of(word);
        if span.is_empty() || warned.range(span).next().is_some() {
            continue;
        }
        let warning = checker
            .prose(word)
            .or_else(|| checker.number(word))
            .or_else(|| checker.punctuation(word));
        problems.extend(warning);
    }
}

/// The first letter that draws or moves in Inkscape, and does something else here.
pub fn inkscape_letter(grammar: &Grammar, alphabet: &Alphabet) -> Option<Problem> {
    let successors = grammar.rules.iter().flat_map(|rule| &rule.successor);
    let module = grammar.axiom.iter().chain(successors).find(|module| {
        matches!(module.symbol, 'A'..='E' | 'G'..='L')
            && !alphabet.mapped.contains_key(&module.symbol)
    })?;
    let symbol = module.symbol;
    let command = if symbol < 'F' { 'F' } else { 'f' };
    let message =
        "in Inkscape the letters from A to F draw and those from G to L move, and here they do not";
    let help = format!("write `map {symbol} = {command}`, and likewise for the others");
    Some(Problem::warning(module.span.clone(), message).help(help))
}

struct Checker {
    /// The symbols that a rule or a mapping gives a meaning.
    meant: BTreeSet<char>,
    dialect: Dialect,
    language: Language,
}

impl Checker {
    fn is_idle(&self, module: &Module) -> bool {
        module.meaning.command == Command::Nothing && !self.meant.contains(&module.symbol)
    }

    /// Letters that spell a word.
    fn prose(&self, word: &[Module]) -> Option<Problem> {
        let continues = |a: &Module, b: &Module| {
            touch(a, b) && a.symbol.is_alphabetic() && b.symbol.is_lowercase()
        };
        let letters = word
            .chunk_by(continues)
            .find(|letters| self.spells_word(letters))?;
        let text: String = letters
            .iter()
            .take(30)
            .map(|module| module.symbol)
            .collect();
        let message = format!(
            "this looks like a comment or a name, and `{text}` is read as one symbol for each letter"
        );
        let help = match self.language {
            Language::LPy => "L-Py's module names of several letters are not supported",
            _ => {
                "a comment after a word starts with `#` and a space on both sides; a symbol is one character"
            }
        };
        Some(Problem::warning(span_of(letters), message).help(help))
    }

    fn spells_word(&self, letters: &[Module]) -> bool {
        let idle: BTreeSet<char> = letters
            .iter()
            .filter(|module| self.is_idle(module))
            .map(|module| module.symbol)
            .collect();
        let needed = IDLE_LETTERS_IN_A_WORD - usize::from(letters.len() > IDLE_LETTERS_IN_A_WORD);
        let has_vowel = letters
            .iter()
            .any(|module| "aeiouyAEIOU".contains(module.symbol));
        // Formal grammars use the first letters of the alphabet as symbols that do nothing.
        let is_formal = idle.iter().all(|symbol| ('a'..='d').contains(symbol));
        idle.len() >= needed && has_vowel && !is_formal
    }

    /// Digits that are meant as an argument or a weight.
    fn number(&self, word: &[Module]) -> Option<Problem> {
        let is_digit = |module: &Module| module.symbol.is_ascii_digit() && self.is_idle(module);
        let is_figure = |module: &Module| module.symbol.is_ascii_digit() || module.symbol == '.';
        let mut before: Option<&Module> = None;
        for run in word.chunk_by(|a, b| touch(a, b) && is_figure(a) && is_figure(b)) {
            let previous = before.replace(&run[run.len() - 1]);
            if !run.iter().any(is_digit) {
                continue;
            }
            let number: String = run.iter().take(30).map(|module| module.symbol).collect();
            let command = previous.filter(|module| takes_number(module));
            let ends_word = run[run.len() - 1].span == word[word.len() - 1].span;
            let is_apart = previous.is_some_and(|previous| !touch(previous, &run[0]));
            let help = match command {
                _ if ends_word && is_apart && number.contains('.') => {
                    format!("a weight follows a colon, as in `A = F : {number}`")
                }
                Some(command) => format!(
                    "an argument is in parentheses: `{}({number})`",
                    command.symbol
                ),
                None if number.contains('.') => {
                    format!("an argument is in parentheses, as in `F({number})`")
                }
                None => continue,
            };
            let message =
                format!("`{number}` is read as symbols that do nothing, and not as a number");
            return Some(Problem::warning(span_of(run), message).help(help));
        }
        None
    }

    /// Quotes around the word, or a mark that ends it as it would a sentence or a line of code.
    fn punctuation(&self, word: &[Module]) -> Option<Problem> {
        let [first, .., last] = word else {
            return None;
        };
        if self.meant.contains(&last.symbol) || !last.arguments.is_empty() {
            return None;
        }
        let symbol = last.symbol;
        let count = word.iter().filter(|module| module.symbol == symbol).count();
        let message = match symbol {
            '"' | '\'' if first.symbol == symbol && count == 2 => {
                "these quotes are read as symbols".to_owned()
            }
            // In cpfg these two change the colour.
            ';' | ',' if self.dialect != Dialect::Abop && count == 1 => {
                format!("this `{symbol}` looks like the end of a line, and is read as a symbol")
            }
            _ => return None,
        };
        let help = match last.meaning.command {
            Command::Nothing => "delete what is not meant",
            _ if symbol == ';' => {
                "`;` multiplies the angle by `angle_scale`; delete it unless that is meant"
            }
            _ => "`\"` multiplies the step by `step_scale`; delete the quotes unless that is meant",
        };
        Some(Problem::warning(last.span.clone(), message).help(help))
    }

    /// Another program's command at the start of `modules`.
    fn foreign_command(&self, modules: &[Module]) -> Option<Problem> {
        let module = modules.first()?;
        let next = modules.get(1).filter(|next| touch(module, next));
        let has_arguments = !module.arguments.is_empty();
        let is_surface = self.language == Language::Cpfg
            && module.symbol == '~'
            && next.is_some_and(|next| next.symbol.is_alphabetic());
        if !self.is_idle(module) && !is_surface {
            return None;
        }

        let owner = if self.language == Language::LPy {
            "L-Py"
        } else {
            "cpfg"
        };
        let is_abop = self.dialect == Dialect::Abop;
        let (message, help) = match module.symbol {
            '~' if is_surface => (
                "cpfg's surfaces are not supported, so `~` places a leaf".to_owned(),
                "the letter after it is read as a symbol of its own",
            ),
            '@' if is_abop => (
                format!("{owner}'s `@` commands are not supported"),
                "`@` does nothing, and each letter after it is a symbol of its own, so the `G` of `@Gs` draws",
            ),
            ';' | ',' if is_abop => (
                format!("{owner}'s colours are not supported, so `;` and `,` do nothing"),
                COLOURS_HELP,
            ),
            '_' if is_abop && has_arguments => (
                "L-Py's `_(width)` is not supported, and does nothing".to_owned(),
                "write `!(width)`",
            ),
            '?' if is_abop && has_arguments => (
                "cpfg's sub-L-systems are not supported, so `?` does nothing".to_owned(),
                "put all the rules in one L-system",
            ),
            '?' if is_abop && next.is_some_and(|next| next.symbol == 'E') => (
                "cpfg's environment is not supported, so nothing answers `?E`".to_owned(),
                "`?P(x,y,z)` gives the position, and `in(x,y,z)` asks the node's `crown`",
            ),
            'g' if !is_abop && has_arguments => (
                "Houdini's groups are not supported, so `g` does nothing".to_owned(),
                "delete it",
            ),
            '\'' | '#' if !is_abop && has_arguments => (
                "Houdini's colour map is not supported, so `'` and `#` do nothing".to_owned(),
                COLOURS_HELP,
            ),
            _ => return None,
        };
        Some(Problem::warning(module.span.clone(), message).help(help))
    }
}

/// Whether `b` follows `a` with no space and no arguments between them.
fn touch(a: &Module, b: &Module) -> bool {
    a.span.end == b.span.start
}

fn span_of(modules: &[Module]) -> Span {
    let start = modules.first().map_or(0, |first| first.span.start);
    start..modules.last().map_or(0, |last| last.span.end)
}

/// Whether it is a command that could have an argument, and has none.
fn takes_number(module: &Module) -> bool {
    module.arguments.is_empty()
        && matches!(
            module.meaning.command,
            Command::Draw(_)
                | Command::Move(_)
                | Command::Turn(_)
                | Command::Wobble
                | Command::Bend
                | Command::Multiply(_)
                | Command::Divide(_)
                | Command::Organ(_)
        )
}
