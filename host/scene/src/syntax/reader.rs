//! From a scene's text to its [`Value`].
//!
//! `ron` judges the syntax, and reads numbers and strings. But it tells a value's place only by parsing it again at
//! each level of nesting. So the brackets of a text that it has accepted are followed here, in one pass.

use super::mistakes;
use super::tokens::{Kind, Token, Tokens, is_space};
use crate::diagnostic::{Diagnostic, Location, Source};
use crate::value::{Entry, Form, Value};
use serde::de::IgnoredAny;
use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

impl Value {
    /// Reads a whole source.
    pub fn parse(source: &Arc<Source>) -> Result<Self, Diagnostic> {
        let text = with_plain_spaces(&source.text);
        // The value follows any `#![enable(...)]`.
        let start = ron::Deserializer::from_str(&text)
            .map_or(0, |parser| text.len() - parser.remainder().len());
        // This also bounds the depth of the recursion below.
        if let Err(error) = ron::from_str::<IgnoredAny>(&text) {
            let explained = mistakes::find(source, start);
            return Err(explained.unwrap_or_else(|| unexplained(source, &text, &error)));
        }
        let tokens = Tokens::new(&source.text, start);
        Reader { source, tokens }.value()
    }
}

/// `text` with LF for a CR that ends a line alone, and blanks for spaces that `ron` does not know. No byte moves.
fn with_plain_spaces(text: &str) -> Cow<'_, str> {
    let is_unusual = |c: char| !c.is_ascii() && is_space(c);
    if !text.contains('\r') && (text.is_ascii() || !text.contains(is_unusual)) {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        if c == '\r' && !text[at..].starts_with("\r\n") {
            plain.push('\n');
        } else if is_unusual(c) {
            plain.extend(std::iter::repeat_n(' ', c.len_utf8()));
        } else {
            plain.push(c);
        }
    }
    Cow::Owned(plain)
}

/// The error for a mistake of no known kind, at the place in `text` where `ron` stopped.
fn unexplained(source: &Arc<Source>, text: &str, error: &ron::error::SpannedError) -> Diagnostic {
    let position = error.span.end;
    let earlier_lines = text
        .split_inclusive('\n')
        .take(position.line.saturating_sub(1));
    let line_start: usize = earlier_lines.map(str::len).sum();
    let earlier_columns = text[line_start..]
        .chars()
        .take(position.col.saturating_sub(1));
    let start = line_start + earlier_columns.map(char::len_utf8).sum::<usize>();
    let at = Location::new(source, start..source.text.ceil_char_boundary(start + 1));

    if error.code == ron::Error::ExceededRecursionLimit {
        return mistakes::too_deep(&at);
    }
    at.error("the scene cannot be read from here on")
        .help("a value is a number, a word, a text in quotes, a `[list]`, a `{map}` or a `Type(name: value)`")
}

/// Reads valid RON.
struct Reader<'a> {
    source: &'a Arc<Source>,
    tokens: Tokens<'a>,
}

/// What stands between two brackets. Only one of the two lists has anything in it.
#[derive(Default)]
struct Members {
    items: Vec<Value>,
    entries: Vec<Entry>,
}

impl Reader<'_> {
    fn value(&mut self) -> Result<Value, Diagnostic> {
        let token = self.tokens.take();
        let start = token.bytes.start;
        let form = match token.kind {
            Kind::Sign('(') => return self.round_brackets("", start),
            Kind::Atom if self.tokens.take_sign('(') => {
                return self.round_brackets(word(token.text), start);
            }
            Kind::Sign('[') => Form::List(self.members(']')?.items.into()),
            Kind::Sign('{') => Form::Map(self.members('}')?.entries),
            // A byte string is a word with a string right after it.
            _ => scalar(&token)
                .filter(|_| self.tokens.peek().kind != Kind::Text)
                .ok_or_else(|| {
                    self.since(start)
                        .error("a scene has no use for this kind of value")
                })?,
        };
        Ok(Value {
            form,
            at: self.since(start),
        })
    }

    /// A struct, a tuple or `Some(...)`, from after its opening bracket.
    fn round_brackets(&mut self, name: &str, start: usize) -> Result<Value, Diagnostic> {
        let Members { mut items, entries } = self.members(')')?;
        let at = self.since(start);
        let form = match (name, items.len()) {
            ("Some", 1) => return Ok(items.remove(0)),
            (_, 0) => Form::Struct(name.to_owned(), entries),
            ("", _) => Form::List(items.into()),
            _ => {
                let error = at.error(format!("the values in `{name}(...)` need names"));
                return Err(error.help("write `name: value`"));
            }
        };
        Ok(Value { form, at })
    }

    fn members(&mut self, closing: char) -> Result<Members, Diagnostic> {
        let mut members = Members::default();
        while !self.tokens.take_sign(closing) {
            let first = self.value()?;
            if self.tokens.take_sign(':') {
                let name = match first.name("a name in quotes") {
                    Ok(name) => name,
                    // A field may be called `inf`, which has been read as a number.
                    Err(_) if closing == ')' => first.at.text(),
                    Err(error) => return Err(error),
                };
                members.entries.push(Entry {
                    name: name.to_owned(),
                    at: first.at,
                    value: self.value()?,
                });
            } else {
                members.items.push(first);
            }
            self.tokens.take_sign(',');
        }
        check_distinct(&members.entries)?;
        Ok(members)
    }

    /// The place from the byte `start` to the end of the last token.
    fn since(&self, start: usize) -> Location {
        Location::new(self.source, start..self.tokens.position())
    }
}

/// A word without the `r#` that RON allows before it.
fn word(atom: &str) -> &str {
    atom.strip_prefix("r#").unwrap_or(atom)
}

/// The string, word or number that a token stands for.
fn scalar(token: &Token) -> Option<Form> {
    let text = token.text;
    if token.kind == Kind::Text {
        return ron::from_str(text).ok().map(Form::Text);
    }
    // A character in single quotes.
    if text.contains('\'') {
        return None;
    }
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return number(text);
    }
    let may_be_a_number = text.starts_with("inf") || text.starts_with("NaN");
    if may_be_a_number && let Ok(number) = ron::from_str(text) {
        return Some(Form::Number(number));
    }
    Some(Form::Word(word(text).to_owned()))
}

fn number(text: &str) -> Option<Form> {
    // The standard library is quicker than `ron`, but knows neither `1_000` nor `0xff`.
    if let Ok(integer) = text.parse() {
        Some(Form::Integer(integer))
    } else if let Ok(number) = text.parse() {
        Some(Form::Number(number))
    } else if let Ok(integer) = ron::from_str::<i64>(text) {
        Some(Form::Integer(integer.into()))
    } else if let Ok(integer) = ron::from_str::<u64>(text) {
        Some(Form::Integer(integer.into()))
    } else {
        ron::from_str(text).ok().map(Form::Number)
    }
}

fn check_distinct(entries: &[Entry]) -> Result<(), Diagnostic> {
    let mut places = HashMap::new();
    for entry in entries {
        if let Some(first) = places.insert(&entry.name, &entry.at) {
            let (line, _column) = first.line_and_column();
            let error = entry.at.error(format!("`{}` is given twice", entry.name));
            return Err(error.help(format!("it is also on line {line}")));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forms(list: &str) -> Result<Vec<String>, String> {
        let value = Value::parse(&Source::new("", list)).map_err(|error| error.message)?;
        Ok(value
            .items()
            .iter()
            .map(|item| format!("{:?}", item.form))
            .collect())
    }

    #[test]
    fn every_way_to_write_a_scalar_is_read() {
        let numbers = [
            "Integer(1000)",
            "Integer(-255)",
            "Number(100.0)",
            "Number(0.5)",
            "Number(1.0)",
            "Number(inf)",
        ];
        assert_eq!(forms("[1_000,-0xff , 1e2,.5,+1.,inf]").unwrap(), numbers);
        let texts = [
            r#"Text("a\\")"#,
            r#"Text("\"]//")"#,
            r#"Text("\"x\\")"#,
            r#"Word("info")"#,
            r#"Word("r")"#,
        ];
        assert_eq!(
            forms(r##"["a\\","\"]//"/* a /* ] */ // */, r#""x\"#, info, r#r,]"##).unwrap(),
            texts
        );
    }

    #[test]
    fn a_comment_ends_at_any_line_ending_and_a_pasted_space_is_a_space() {
        for ending in ["\n", "\r\n", "\r"] {
            let list = format!("[1, // one{ending}2,\u{a0}// two\n3]");
            assert_eq!(
                forms(&list).unwrap(),
                ["Integer(1)", "Integer(2)", "Integer(3)"]
            );
        }
    }

    #[test]
    fn ron_that_no_scene_needs_is_refused() {
        for value in ["'c'", "b'c'", "b\"c\"", "1..2", "..", "{[1]: 2}", "{1: 2}"] {
            let error = forms(&format!("[{value}]")).unwrap_err();
            assert!(
                error.contains("no use") || error.contains("a name in quotes"),
                "{value}: {error}"
            );
        }
    }
}
