//! Warns of symbols that mean nothing here, where they were probably meant as a comment, a number,
//! or another program's command.

use super::language::Language;
use super::word::Alphabet;
use crate::command::Command;
use crate::grammar::{Grammar, WrittenModule};
use crate::problem::{Problem, Span};
use crate::settings::Dialect;
use std::collections::BTreeSet;

/// A run of letters is a word if this many different ones mean nothing, or one fewer in a longer
/// run.
const MEANINGLESS_LETTERS_IN_WORD: usize = 3;
/// The most symbols that a message quotes.
const MAX_QUOTED: usize = 30;
const COLOURS_HELP: &str = "`bark_color` and `leaf_color` set the colours";

pub fn check(
    grammar: &Grammar,
    alphabet: &Alphabet,
    language: Language,
    problems: &mut Vec<Problem>,
) {
    let mut defined: BTreeSet<char> = alphabet.mapped.keys().copied().collect();
    defined.extend(grammar.patterns().map(|pattern| pattern.symbol));
    defined.extend(grammar.unread.chars());
    let checker = Checker {
        defined,
        dialect: grammar.settings.dialect(),
        language,
    };

    let warned: BTreeSet<usize> = problems.iter().map(|problem| problem.span.start).collect();
    let mut messages_given = BTreeSet::new();
    for word in grammar.words() {
        // One mention of each command is enough.
        for warning in (0..word.len()).filter_map(|index| checker.foreign_command(&word[index..])) {
            if messages_given.insert(warning.message.clone()) {
                problems.push(warning);
            }
        }

        // A word gets at most one of the other warnings, and none if it has a problem already.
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
    let module = grammar.modules().find(|module| {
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
    defined: BTreeSet<char>,
    dialect: Dialect,
    language: Language,
}

impl Checker {
    /// Whether neither the turtle nor any rule has a use for it.
    fn is_meaningless(&self, module: &WrittenModule) -> bool {
        module.meaning.command == Command::Nothing && !self.defined.contains(&module.symbol)
    }

    /// Letters that spell a word.
    fn prose(&self, word: &[WrittenModule]) -> Option<Problem> {
        let continues = |a: &WrittenModule, b: &WrittenModule| {
            are_adjacent(a, b) && a.symbol.is_alphabetic() && b.symbol.is_lowercase()
        };
        let letters = word
            .chunk_by(continues)
            .find(|letters| self.spells_word(letters))?;
        let text = quote(letters);
        let message = format!(
            "this looks like a comment or a name, and `{text}` is read as one symbol for each \
             letter"
        );
        let help = match self.language {
            Language::LPy => "L-Py's module names of several letters are not supported",
            _ => {
                "a comment after a word starts with `#` and a space on both sides; a symbol is \
                 one character"
            }
        };
        Some(Problem::warning(span_of(letters), message).help(help))
    }

    fn spells_word(&self, letters: &[WrittenModule]) -> bool {
        let meaningless: BTreeSet<char> = letters
            .iter()
            .filter(|module| self.is_meaningless(module))
            .map(|module| module.symbol)
            .collect();
        let needed =
            MEANINGLESS_LETTERS_IN_WORD - usize::from(letters.len() > MEANINGLESS_LETTERS_IN_WORD);
        let has_vowel = letters
            .iter()
            .any(|module| "aeiouyAEIOU".contains(module.symbol));
        // Formal grammars use the first letters of the alphabet as symbols that do nothing.
        let is_formal = meaningless
            .iter()
            .all(|symbol| ('a'..='d').contains(symbol));
        meaningless.len() >= needed && has_vowel && !is_formal
    }

    /// Digits that are meant as an argument or a weight.
    fn number(&self, word: &[WrittenModule]) -> Option<Problem> {
        let is_digit =
            |module: &WrittenModule| module.symbol.is_ascii_digit() && self.is_meaningless(module);
        let is_figure =
            |module: &WrittenModule| module.symbol.is_ascii_digit() || module.symbol == '.';
        let mut last_of_run: Option<&WrittenModule> = None;
        for run in word.chunk_by(|a, b| are_adjacent(a, b) && is_figure(a) && is_figure(b)) {
            let previous = last_of_run;
            last_of_run = run.last();
            if !run.iter().any(is_digit) {
                continue;
            }
            let number = quote(run);
            let command = previous.filter(|module| takes_number(module));
            let ends_word = run[run.len() - 1].span == word[word.len() - 1].span;
            let is_apart = previous.is_some_and(|previous| !are_adjacent(previous, &run[0]));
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
    fn punctuation(&self, word: &[WrittenModule]) -> Option<Problem> {
        let [first, .., last] = word else {
            return None;
        };
        if self.defined.contains(&last.symbol) || !last.arguments.is_empty() {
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
    fn foreign_command(&self, modules: &[WrittenModule]) -> Option<Problem> {
        let module = modules.first()?;
        let next = modules.get(1).filter(|next| are_adjacent(module, next));
        let has_arguments = !module.arguments.is_empty();
        let is_surface = self.language == Language::Cpfg
            && module.symbol == '~'
            && next.is_some_and(|next| next.symbol.is_alphabetic());
        if !self.is_meaningless(module) && !is_surface {
            return None;
        }

        let owner = if self.language == Language::LPy {
            "L-Py"
        } else {
            "cpfg"
        };
        let is_abop = self.dialect == Dialect::Abop;
        let warning = |message: &str, help: &str| {
            Some(Problem::warning(module.span.clone(), message).help(help))
        };
        match module.symbol {
            '~' if is_surface => warning(
                "cpfg's surfaces are not supported, so `~` places a leaf",
                "the letter after it is read as a symbol of its own",
            ),
            '@' if is_abop => warning(
                &format!("{owner}'s `@` commands are not supported"),
                "`@` does nothing, and each letter after it is a symbol of its own, so the `G` \
                 of `@Gs` draws",
            ),
            ';' | ',' if is_abop => warning(
                &format!("{owner}'s colours are not supported, so `;` and `,` do nothing"),
                COLOURS_HELP,
            ),
            '_' if is_abop && has_arguments => warning(
                "L-Py's `_(width)` is not supported, and does nothing",
                "write `!(width)`",
            ),
            '?' if is_abop && has_arguments => warning(
                "cpfg's sub-L-systems are not supported, so `?` does nothing",
                "put all the rules in one L-system",
            ),
            '?' if is_abop && next.is_some_and(|next| next.symbol == 'E') => warning(
                "cpfg's environment is not supported, so nothing answers `?E`",
                "`?P(x,y,z)` gives the position, and `in(x,y,z)` asks the node's `crown`",
            ),
            'g' if !is_abop && has_arguments => warning(
                "Houdini's groups are not supported, so `g` does nothing",
                "delete it",
            ),
            '\'' | '#' if !is_abop && has_arguments => warning(
                "Houdini's colour map is not supported, so `'` and `#` do nothing",
                COLOURS_HELP,
            ),
            _ => None,
        }
    }
}

/// Whether `b` follows `a` with no space and no arguments between them.
fn are_adjacent(a: &WrittenModule, b: &WrittenModule) -> bool {
    a.span.end == b.span.start
}

fn quote(modules: &[WrittenModule]) -> String {
    let symbols = modules.iter().map(|module| module.symbol);
    symbols.take(MAX_QUOTED).collect()
}

fn span_of(modules: &[WrittenModule]) -> Span {
    let start = modules.first().map_or(0, |first| first.span.start);
    start..modules.last().map_or(0, |last| last.span.end)
}

/// Whether it is a command that could have an argument, and has none.
fn takes_number(module: &WrittenModule) -> bool {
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
