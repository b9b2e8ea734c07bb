//! `--set NODE.PARAMETER=VALUE`.

use crate::diagnostic::{Diagnostic, Location, Source};
use crate::value::{Entry, Form, Value};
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
        const EXPECTED: &str = "expected NODE.PARAMETER=VALUE, such as sites.count=1000";
        let (name, _value) = text.split_once('=').ok_or(EXPECTED)?;
        let (node, parameter) = name.split_once('.').ok_or(EXPECTED)?;
        if node.is_empty() || parameter.is_empty() {
            return Err(EXPECTED.to_owned());
        }
        let source = Source::new(flag, text);
        let equals = name.len();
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

    /// The value that it gives a parameter whose value has been `old`.
    ///
    /// `--set tree.constants.height=12` replaces one named number and keeps the others.
    pub fn value(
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

    /// The value as it was typed. A shell removes quotes, so text needs none, and a list of names needs no brackets.
    fn typed(&self, declaration: &Declaration) -> Result<Value, Diagnostic> {
        let text = self.value.text();
        let form = match declaration.kind {
            _ if text == "None" => return self.parsed(),
            // An axiom may start with the symbol `"`, so only a whole string counts as quoted.
            kind::TEXT | kind::CHOICE | kind::FILE | kind::COLOR | kind::INPUT => {
                Form::Text(ron::from_str(text).unwrap_or_else(|_| text.to_owned()))
            }
            kind::SPECIES | kind::INPUTS if !text.starts_with(['[', '"']) => {
                let name = |name: &str| Value {
                    form: Form::Text(name.trim().to_owned()),
                    at: self.value.clone(),
                };
                Form::List(text.split(',').map(name).collect())
            }
            _ => return self.parsed(),
        };
        Ok(Value {
            form,
            at: self.value.clone(),
        })
    }

    /// The value, read as it would be in a scene.
    fn parsed(&self) -> Result<Value, Diagnostic> {
        // Blanks in place of the name keep the columns in messages right.
        let name_length = self.text()[..self.value.bytes.start].chars().count();
        let padded = " ".repeat(name_length) + self.value.text();
        Value::parse(&Source::new(&self.value.source.name, padded))
    }
}

impl std::str::FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse("--set", text)
    }
}
