//! RON as a tree of values that know where they were written, which `ron::Value` does not.

use crate::diagnostic::{Diagnostic, Location, suggest};
use std::sync::Arc;

/// The most characters of a value that a message repeats.
const MAX_QUOTED: usize = 60;
/// A larger limit is written with an exponent in messages.
const MAX_PLAIN_LIMIT: f64 = 1e15;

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
    List(Arc<[Value]>),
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
    /// An error that says what should have been here.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match &self.form {
            Form::List(_) => "a list".to_owned(),
            Form::Map(_) => "a map".to_owned(),
            Form::Struct(name, _) => format!("`{name}(...)`"),
            _ => format!(
                "`{}`",
                self.at.text().chars().take(MAX_QUOTED).collect::<String>()
            ),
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
        let (side, limit) = if number < min {
            ("least", min)
        } else {
            ("most", max)
        };
        let limit = if limit.abs() < MAX_PLAIN_LIMIT {
            limit.to_string()
        } else {
            format!("{limit:.1e}")
        };
        Err(self.at.error(format!(
            "`{name}` must be at {side} {limit}, but is {}",
            self.at.text()
        )))
    }

    /// The value as a whole number from `min` to `max`, however it is written.
    pub fn integer(&self, name: &str, min: f64, max: f64) -> Result<i128, Diagnostic> {
        let number = self.number(name, min, max)?;
        match self.form {
            Form::Integer(exact) => Ok(exact),
            _ if number.fract() == 0.0 => Ok(number as i128),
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
        path.iter().try_fold(self, |value, step| value.member(step))
    }

    /// The field or entry with this name, or the item with this index.
    fn member(&self, name: &str) -> Option<&Self> {
        match &self.form {
            Form::List(items) => items.get(name.parse::<usize>().ok()?),
            _ => Fields {
                entries: self.children(),
            }
            .get(name),
        }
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
        let entries = match &self.form {
            Form::Struct(written, entries) if written == name || written.is_empty() => entries,
            _ => {
                let example = known.first().unwrap_or(&"");
                return Err(self.expected(&format!("`{name}({example}: ...)`")));
            }
        };
        if let Some(unknown) = entries
            .iter()
            .find(|entry| !known.contains(&entry.name.as_str()))
        {
            let error = unknown
                .at
                .error(format!("`{name}` has no field `{}`", unknown.name));
            return Err(error.help(suggest(&unknown.name, known.iter().copied())));
        }
        Ok(Fields { entries })
    }
}

/// The checked fields of a struct.
pub struct Fields<'a> {
    entries: &'a [Entry],
}

impl<'a> Fields<'a> {
    /// The value of a field, if it is given.
    pub fn get(&self, name: &str) -> Option<&'a Value> {
        let entry = self.entries.iter().find(|entry| entry.name == name)?;
        Some(&entry.value)
    }

    /// A field as a number from `min` to `max`, if it is given.
    pub fn number(&self, name: &str, min: f64, max: f64) -> Result<Option<f32>, Diagnostic> {
        self.get(name)
            .map(|value| Ok(value.number(name, min, max)? as f32))
            .transpose()
    }
}
