//! RON as a tree of values that know where they were written.
//!
//! `ron::Value` drops names and positions, so each level is read as borrowed `RawValue`s, whose addresses give both.

use crate::{Diagnostic, Location, Source};
use ron::value::RawValue;
use serde::de::{self, DeserializeSeed, IgnoredAny};
use std::sync::Arc;

/// A value and its place.
#[derive(Clone, Debug)]
pub struct Value {
    /// What it is.
    pub form: Form,
    /// Its text, without surrounding space or comments.
    pub at: Location,
}

/// The forms of value that a scene uses.
#[derive(Clone, Debug)]
pub enum Form {
    /// A number without a fraction or an exponent.
    Integer(i128),
    /// Any other number; it may be infinite or NaN.
    Number(f64),
    /// A quoted string.
    Text(String),
    /// A bare word, such as `true`, `None` or `abop`.
    Word(String),
    /// `[a, b]` or `(a, b)`.
    List(Vec<Value>),
    /// `{"a": x}`.
    Map(Vec<Entry>),
    /// `Name(a: x)`, where the name may be empty.
    Struct(String, Vec<Entry>),
}

/// A field of a struct, or an entry of a map.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Its name.
    pub name: String,
    /// Where the name is.
    pub at: Location,
    /// Its value.
    pub value: Value,
}

impl Value {
    /// Reads a whole source.
    pub fn parse(source: &Arc<Source>) -> Result<Self, Diagnostic> {
        let text = source.text.as_str();
        let syntax = |error: ron::error::SpannedError| syntax_error(source, text, &error);
        // What follows any `#![enable(...)]`.
        let start = text.len() - ron::Deserializer::from_str(text).map_err(syntax)?.remainder().len();
        // A raw value cannot end in a comment, so the value is first found in a copy that ends in a line break.
        let padded = format!("{}\n", &text[start..]);
        // Only the whole text gives an error its place.
        let raw = RawValue::from_ron(&padded)
            .map_err(|error| syntax(ron::from_str::<IgnoredAny>(text).err().unwrap_or(error)));
        let length = trimmed(raw?).len();
        read(source, &text[start..start + length])
    }

    /// An error that says what should have been here.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match &self.form {
            Form::List(_) => "a list".to_owned(),
            Form::Map(_) => "a map".to_owned(),
            Form::Struct(name, _) => format!("`{name}(...)`"),
            _ => format!("`{}`", self.at.text().chars().take(60).collect::<String>()),
        };
        self.at.error(format!("expected {what}, found {found}"))
    }

    /// The value as a finite number from `min` to `max`. `name` is for messages.
    pub fn number(&self, name: &str, min: f64, max: f64) -> Result<f64, Diagnostic> {
        let number = match self.form {
            Form::Integer(integer) => integer as f64,
            Form::Number(number) if number.is_finite() => number,
            _ => return Err(self.expected(&format!("a finite number for `{name}`"))),
        };
        if (min..=max).contains(&number) {
            return Ok(number);
        }
        let (side, limit) = if number < min { ("least", min) } else { ("most", max) };
        let limit = if limit.abs() < 1e15 { limit.to_string() } else { format!("{limit:.1e}") };
        Err(self.at.error(format!("`{name}` must be at {side} {limit}, but is {}", self.at.text())))
    }

    /// The value as a whole number from `min` to `max`, however it is written.
    pub fn integer(&self, name: &str, min: f64, max: f64) -> Result<i128, Diagnostic> {
        match (&self.form, self.number(name, min, max)?) {
            (Form::Integer(integer), _) => Ok(*integer),
            (_, number) if number.fract() == 0.0 => Ok(number as i128),
            _ => Err(self.expected(&format!("a whole number for `{name}`"))),
        }
    }

    /// The value as a name: quoted or bare.
    pub fn name(&self, what: &str) -> Result<&str, Diagnostic> {
        match &self.form {
            Form::Text(name) | Form::Word(name) => Ok(name),
            _ => Err(self.expected(what)),
        }
    }

    /// The fields of a struct or the entries of a map; none for any other value.
    pub fn children(&self) -> &[Entry] {
        match &self.form {
            Form::Map(entries) | Form::Struct(_, entries) => entries,
            _ => &[],
        }
    }

    /// The value that `path` leads to, by the names of fields and entries and the indices of items.
    pub fn find(&self, path: &[&str]) -> Option<&Self> {
        path.iter().try_fold(self, |value, step| match &value.form {
            Form::List(items) => items.get(step.parse::<usize>().ok()?),
            _ => value.children().iter().find(|entry| entry.name == *step).map(|entry| &entry.value),
        })
    }

    /// The items of a list; any other value stands for a list of itself.
    pub fn items(&self) -> &[Self] {
        match &self.form {
            Form::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The entries of a map, or an error with `example`.
    pub fn entries(&self, example: &str) -> Result<&[Entry], Diagnostic> {
        match &self.form {
            Form::Map(entries) => Ok(entries),
            _ => Err(self.expected(&format!("a map such as `{example}`"))),
        }
    }

    /// The entries of a map, or the fields of a struct that has no name.
    pub fn named_values(&self, example: &str) -> Result<&[Entry], Diagnostic> {
        match &self.form {
            Form::Struct(name, fields) if name.is_empty() => Ok(fields),
            _ => self.entries(example),
        }
    }

    /// The fields of the struct `name`, which may be written without its name. Each must be among `known`.
    pub fn fields(&self, name: &str, known: &[&str]) -> Result<Fields<'_>, Diagnostic> {
        let fields = match &self.form {
            Form::Struct(written, fields) if written == name || written.is_empty() => fields,
            _ => return Err(self.expected(&format!("`{name}({}: ...)`", known.first().unwrap_or(&"")))),
        };
        match fields.iter().find(|field| !known.contains(&field.name.as_str())) {
            None => Ok(Fields(fields)),
            Some(field) => Err(field
                .at
                .error(format!("`{name}` has no field `{}`", field.name))
                .help(crate::suggest(&field.name, known.iter().copied()))),
        }
    }
}

/// The checked fields of a struct.
pub struct Fields<'a>(&'a [Entry]);

impl<'a> Fields<'a> {
    /// The value of a field, if it is given.
    pub fn get(&self, name: &str) -> Option<&'a Value> {
        self.0.iter().find(|field| field.name == name).map(|field| &field.value)
    }

    /// A field as a number from `min` to `max`, if it is given.
    pub fn number(&self, name: &str, min: f64, max: f64) -> Result<Option<f32>, Diagnostic> {
        self.get(name).map(|value| Ok(value.number(name, min, max)? as f32)).transpose()
    }
}

/// Where `part`, a slice of the source's text, is.
fn locate(source: &Arc<Source>, part: &str) -> Location {
    let start = part.as_ptr().addr() - source.text.as_ptr().addr();
    Location::new(source, start..start + part.len())
}

fn syntax_error(source: &Arc<Source>, text: &str, error: &ron::error::SpannedError) -> Diagnostic {
    let position = error.span.end;
    let line: usize = text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
    let column: usize = text[line..].chars().take(position.col.saturating_sub(1)).map(char::len_utf8).sum();
    let rest = &text[line + column..];
    let at = locate(source, &rest[..rest.ceil_char_boundary(1)]);
    if error.code == ron::Error::ExceededRecursionLimit {
        return at.error("brackets nest deeper than the limit of about 60");
    }
    let message = error.code.to_string();
    let diagnostic = at.error(format!("this is not valid RON: {}{}", message[..1].to_lowercase(), &message[1..]));
    match (&error.code, at.text()) {
        _ if text.contains('\r') && !text.contains('\n') => {
            diagnostic.help("its lines end in CR alone; save it with LF or CRLF")
        }
        (_, "“" | "”" | "‘" | "’") => diagnostic.help("use straight quotes: \""),
        (ron::Error::InvalidEscape(_), _) => diagnostic.help("write a path with `/`, or double each `\\`"),
        _ => diagnostic,
    }
}

/// A value without the space and comments around it. `RawValue::trim` parses all of it, so that is a last resort.
fn trimmed(raw: &RawValue) -> &str {
    let text = raw.get_ron().trim_ascii();
    let is_bare = |end: Option<&str>| end.is_some_and(|line| line.is_ascii() && !line.contains(['/', '\x0b']));
    if is_bare(text.get(..1)) && is_bare(text.rsplit('\n').next()) { text } else { raw.trim().get_ron() }
}

/// Reads `text`: one valid value, trimmed, and a slice of the source's text.
fn read(source: &Arc<Source>, text: &str) -> Result<Value, Diagnostic> {
    let at = locate(source, text);
    let word = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let (name, body) = text.split_at(word);
    let numeric = !text.starts_with(['[', '(', '{', '"']) && !body.starts_with('(');
    let integer = || {
        text.parse()
            .ok()
            .or_else(|| ron::from_str::<i64>(text).map(i128::from).or(ron::from_str::<u64>(text).map(i128::from)).ok())
    };
    let form = if let Some(number) = text.parse().ok().filter(|_| text.contains('.')) {
        Form::Number(number)
    } else if let Some(integer) = numeric.then(integer).flatten() {
        Form::Integer(integer)
    } else if let Some(number) = numeric.then(|| ron::from_str::<f64>(text).ok()).flatten() {
        Form::Number(number)
    } else if let Some(string) = text.starts_with(['"', 'r']).then(|| ron::from_str::<String>(text).ok()).flatten() {
        Form::Text(string)
    } else if body.is_empty() {
        Form::Word(name.to_owned())
    } else {
        let children = ron::Options::default().from_str_seed(body, ChildReader { map: body.starts_with('{') });
        let child = |raw: &RawValue| read(source, trimmed(raw));
        match children.map_err(|_| at.error("a scene has no use for this kind of value"))? {
            Children::Items(items) if name == "Some" && items.len() == 1 => return child(items[0]),
            Children::Items(_) if !name.is_empty() => {
                return Err(at.error(format!("the values in `{name}(...)` need names")).help("write `name: value`"));
            }
            Children::Items(items) => Form::List(items.into_iter().map(child).collect::<Result<_, _>>()?),
            Children::Entries(entries) => {
                let entry = |(key, value): (&RawValue, &RawValue)| {
                    let key = child(key)?;
                    Ok(Entry { name: key.name("a name in quotes")?.to_owned(), at: key.at, value: child(value)? })
                };
                Form::Map(distinct(entries.into_iter().map(entry).collect::<Result<_, Diagnostic>>()?)?)
            }
            Children::Fields(fields) => {
                let field = |(name, value): (String, &RawValue)| {
                    let before = &source.text[..locate(source, value.get_ron()).bytes.start];
                    let start = before.rfind(&name).unwrap_or(at.bytes.start);
                    Ok(Entry { at: Location::new(source, start..start + name.len()), name, value: child(value)? })
                };
                let fields = fields.into_iter().map(field).collect::<Result<_, Diagnostic>>()?;
                Form::Struct(name.to_owned(), distinct(fields)?)
            }
        }
    };
    Ok(Value { form, at })
}

fn distinct(entries: Vec<Entry>) -> Result<Vec<Entry>, Diagnostic> {
    let mut seen = std::collections::HashMap::new();
    for entry in &entries {
        if let Some(first) = seen.insert(&entry.name, &entry.at) {
            let help = format!("it is also on line {}", first.line_and_column().0);
            return Err(entry.at.error(format!("`{}` is given twice", entry.name)).help(help));
        }
    }
    Ok(entries)
}

/// What is directly inside a pair of brackets.
enum Children<'a> {
    Items(Vec<&'a RawValue>),
    Entries(Vec<(&'a RawValue, &'a RawValue)>),
    Fields(Vec<(String, &'a RawValue)>),
}

struct ChildReader {
    /// Whether the keys are values, not identifiers.
    map: bool,
}

impl<'de> DeserializeSeed<'de> for ChildReader {
    type Value = Children<'de>;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> de::Visitor<'de> for ChildReader {
    type Value = Children<'de>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("brackets")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Children::Fields(Vec::new()))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Children::Items)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        if self.map {
            std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Children::Entries)
        } else {
            std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Children::Fields)
        }
    }
}
