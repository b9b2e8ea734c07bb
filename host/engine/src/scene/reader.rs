//! From a scene's text to its [`Value`].
//!
//! `ron` judges the syntax and reads numbers and strings. It tells a value's place only as a `RawValue`, which is parsed
//! again at each level of nesting, so the brackets of a text that it has accepted are followed here, in one pass.

use super::{Entry, Form, Value};
use crate::{Diagnostic, Location, Source};
use serde::de::IgnoredAny;
use std::sync::Arc;

pub fn read(source: &Arc<Source>) -> Result<Value, Diagnostic> {
    let syntax = |error: ron::error::SpannedError| syntax_error(source, &error);
    // This also bounds the depth.
    ron::from_str::<IgnoredAny>(&source.text).map_err(syntax)?;
    // What follows any `#![enable(...)]`.
    let at = source.text.len()
        - ron::Deserializer::from_str(&source.text)
            .map_err(syntax)?
            .remainder()
            .len();
    Reader { source, at }.value()
}

/// A place in valid RON.
struct Reader<'a> {
    source: &'a Arc<Source>,
    at: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        self.source.text.get(self.at..).unwrap_or_default()
    }

    fn since(&self, start: usize) -> Location {
        Location::new(self.source, start..self.at)
    }

    /// Passes space and comments. Block comments nest.
    fn skip(&mut self) {
        let mut depth = 0;
        while let Some(next) = self.rest().chars().next() {
            self.at += match self.rest().as_bytes() {
                [b'/', b'*', ..] => {
                    depth += 1;
                    2
                }
                [b'*', b'/', ..] if depth > 0 => {
                    depth -= 1;
                    2
                }
                [b'/', b'/', ..] if depth == 0 => {
                    self.rest().find('\n').unwrap_or(self.rest().len())
                }
                _ if depth > 0 || is_space(next) => next.len_utf8(),
                _ => return,
            };
        }
    }

    /// Passes `sign`, if it comes next.
    fn take(&mut self, sign: char) -> bool {
        let before = self.at;
        self.skip();
        let found = self.rest().starts_with(sign);
        self.at = if found { self.at + 1 } else { before };
        found
    }

    /// Passes a string, a number or a word, which may be empty.
    fn atom(&mut self) -> &'a str {
        let rest = self.rest();
        let word = rest
            .find(|c: char| is_space(c) || ",:()[]{}/\"'".contains(c))
            .unwrap_or(rest.len());
        let length = match rest[word..].strip_prefix('"') {
            None => word,
            Some(inside) if word == 0 => {
                let mut escaped = false;
                let closes = |c: char| {
                    let closes = c == '"' && !escaped;
                    escaped = c == '\\' && !escaped;
                    closes
                };
                inside.find(closes).map_or(0, |end| end + 2)
            }
            // A raw string ends with as many `#` as it starts with.
            Some(inside) => {
                let end = format!("\"{}", rest[..word].trim_start_matches(char::is_alphabetic));
                inside.find(&end).map_or(0, |at| word + 1 + at + end.len())
            }
        };
        self.at += length;
        &rest[..length]
    }

    fn value(&mut self) -> Result<Value, Diagnostic> {
        self.skip();
        let (start, atom) = (self.at, self.atom());
        let name = atom.strip_prefix("r#").unwrap_or(atom);
        let form = if self.take('(') {
            match self.members(')')? {
                (mut items, _) if name == "Some" && items.len() == 1 => return Ok(items.remove(0)),
                (items, fields) if items.is_empty() => Form::Struct(name.to_owned(), fields),
                (items, _) if name.is_empty() => Form::List(items.into()),
                _ => {
                    let error = self
                        .since(start)
                        .error(format!("the values in `{name}(...)` need names"));
                    return Err(error.help("write `name: value`"));
                }
            }
        } else if self.take('[') {
            Form::List(self.members(']')?.0.into())
        } else if self.take('{') {
            Form::Map(self.members('}')?.1)
        } else {
            let form = scalar(atom, name).filter(|_| !self.rest().starts_with('\''));
            form.ok_or_else(|| {
                self.since(start)
                    .error("a scene has no use for this kind of value")
            })?
        };
        Ok(Value {
            form,
            at: self.since(start),
        })
    }

    /// What comes before `close`: either items or entries.
    fn members(&mut self, close: char) -> Result<(Vec<Value>, Vec<Entry>), Diagnostic> {
        let (mut items, mut entries) = (Vec::new(), Vec::new());
        while !self.take(close) {
            let first = self.value()?;
            if self.take(':') {
                // A field may be called `inf`.
                let name = first.name("a name in quotes").or_else(|error| {
                    if close == ')' {
                        Ok(first.at.text())
                    } else {
                        Err(error)
                    }
                })?;
                entries.push(Entry {
                    name: name.to_owned(),
                    at: first.at,
                    value: self.value()?,
                });
            } else {
                items.push(first);
            }
            self.take(',');
        }
        Ok((items, distinct(entries)?))
    }
}

/// RON counts the marks of writing direction as space too.
fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{200e}' || c == '\u{200f}'
}

/// What `atom` stands for. If it is a word, that is `name`.
fn scalar(atom: &str, name: &str) -> Option<Form> {
    if atom.ends_with(['"', '#']) {
        ron::from_str(atom).ok().map(Form::Text)
    } else if atom.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        let special =
            (atom.starts_with("inf") || atom.starts_with("NaN")).then(|| ron::from_str(atom).ok());
        Some(
            special
                .flatten()
                .map_or_else(|| Form::Word(name.to_owned()), Form::Number),
        )
    } else {
        // The standard library is quicker, and knows neither `1_000` nor `0xff`.
        let plain = atom
            .parse()
            .map(Form::Integer)
            .or_else(|_| atom.parse().map(Form::Number));
        let integer = || {
            ron::from_str::<i64>(atom)
                .map(i128::from)
                .or(ron::from_str::<u64>(atom).map(i128::from))
        };
        plain
            .or_else(|_| integer().map(Form::Integer))
            .or_else(|_| ron::from_str(atom).map(Form::Number))
            .ok()
    }
}

fn distinct(entries: Vec<Entry>) -> Result<Vec<Entry>, Diagnostic> {
    let mut seen = std::collections::HashMap::new();
    for entry in &entries {
        if let Some(first) = seen.insert(&entry.name, &entry.at) {
            let help = format!("it is also on line {}", first.line_and_column().0);
            return Err(entry
                .at
                .error(format!("`{}` is given twice", entry.name))
                .help(help));
        }
    }
    Ok(entries)
}

fn syntax_error(source: &Arc<Source>, error: &ron::error::SpannedError) -> Diagnostic {
    let (text, position) = (&source.text, error.span.end);
    let line: usize = text
        .split_inclusive('\n')
        .take(position.line.saturating_sub(1))
        .map(str::len)
        .sum();
    let column: usize = text[line..]
        .chars()
        .take(position.col.saturating_sub(1))
        .map(char::len_utf8)
        .sum();
    let at = Location::new(
        source,
        line + column..text.ceil_char_boundary(line + column + 1),
    );
    if error.code == ron::Error::ExceededRecursionLimit {
        return at.error("brackets nest deeper than the limit of about 60");
    }
    let message = error.code.to_string();
    let diagnostic = at.error(format!(
        "this is not valid RON: {}{}",
        message[..1].to_lowercase(),
        &message[1..]
    ));
    match (&error.code, at.text()) {
        _ if text.contains('\r') && !text.contains('\n') => {
            diagnostic.help("its lines end in CR alone; save it with LF or CRLF")
        }
        (_, "“" | "”" | "‘" | "’") => diagnostic.help("use straight quotes: \""),
        (ron::Error::InvalidEscape(_), _) => {
            diagnostic.help("write a path with `/`, or double each `\\`")
        }
        _ => diagnostic,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forms(list: &str) -> Result<Vec<String>, String> {
        let value = read(&Source::new("", list)).map_err(|error| error.message)?;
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
