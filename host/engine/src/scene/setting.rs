//! `--set NODE.PARAMETER=VALUE`.

use super::{Entry, Form, Value};
use crate::{Diagnostic, Location, Source};
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;

/// A value that replaces the scene's.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The node's name, or `*` for every node that has the parameter.
    pub node: Location,
    /// The parameter's name, and after a dot that of one of its named numbers.
    pub parameter: Location,
    value: Location,
}

impl Setting {
    /// Reads `text`, which was given to `flag`.
    pub fn parse(flag: &str, text: &str) -> Result<Self, String> {
        let name = text.split_once('=').map(|(name, _)| name);
        let parts = name
            .and_then(|name| name.split_once('.'))
            .filter(|parts| !parts.0.is_empty() && !parts.1.is_empty());
        let (node, parameter) =
            parts.ok_or("expected NODE.PARAMETER=VALUE, such as sites.count=1000")?;
        let source = Source::new(flag, text);
        let equals = node.len() + 1 + parameter.len();
        Ok(Self {
            node: Location::new(&source, 0..node.len()),
            parameter: Location::new(&source, node.len() + 1..equals),
            value: Location::new(&source, equals + 1..text.len()),
        })
    }

    /// All of it, as it was given.
    pub fn text(&self) -> &str {
        &self.node.source.text
    }

    /// The parameter's name.
    pub fn name(&self) -> &str {
        self.parameter.text().split('.').next().unwrap_or_default()
    }

    /// The value for a parameter that has had the value `old`.
    pub(crate) fn value(
        &self,
        declaration: &Declaration,
        old: Option<&Value>,
    ) -> Result<Value, Diagnostic> {
        let value = self.typed(declaration)?;
        let Some((name, key)) = self.parameter.text().split_once('.') else {
            return Ok(value);
        };
        if declaration.kind != kind::NUMBERS {
            return Err(self
                .parameter
                .error(format!("`{name}` is one value, and has no `{key}`"))
                .help("set it as a whole"));
        }
        let mut entries = old
            .and_then(|old| old.named_values("").ok())
            .unwrap_or_default()
            .to_vec();
        entries.retain(|entry| entry.name != key);
        entries.push(Entry {
            name: key.to_owned(),
            at: self.parameter.clone(),
            value,
        });
        Ok(Value {
            form: Form::Map(entries),
            at: self.parameter.clone(),
        })
    }

    /// A shell eats quotes, so text needs none, and a list of names needs no brackets.
    fn typed(&self, declaration: &Declaration) -> Result<Value, Diagnostic> {
        let text = self.value.text();
        let plain = |text: &str| Value {
            form: Form::Text(text.to_owned()),
            at: self.value.clone(),
        };
        match declaration.kind {
            _ if text == "None" => {}
            // An axiom may start with the symbol `"`, so only a whole string counts as quoted.
            kind::TEXT | kind::CHOICE | kind::FILE | kind::COLOR | kind::INPUT => {
                return Ok(plain(
                    &ron::from_str(text).unwrap_or_else(|_| text.to_owned()),
                ));
            }
            kind::SPECIES if !text.starts_with(['[', '"']) => {
                let names = text.split(',').map(str::trim).map(plain).collect();
                return Ok(Value {
                    form: Form::List(names),
                    at: self.value.clone(),
                });
            }
            _ => {}
        }
        // Blanks in place of the name keep the columns in messages right.
        let padded = " ".repeat(
            self.value.source.text[..self.value.bytes.start]
                .chars()
                .count(),
        ) + text;
        Value::parse(&Source::new(&self.value.source.name, padded))
    }
}

impl std::str::FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse("--set", text)
    }
}
