//! Messages for the user, and the places that they point at.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// Comparing two names takes quadratic time, so only this many characters of a typed one count.
const MAX_COMPARED: usize = 100;

/// A text that messages can point into: a file, or an argument of the command.
#[derive(Debug, PartialEq)]
pub struct Source {
    /// Its path, or the flag that it came from.
    pub name: String,
    /// Its content.
    pub text: String,
}

impl Source {
    /// A source that locations can share.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            text: text.into(),
        })
    }

    /// Whether it came from a flag, and not from a file.
    pub fn is_argument(&self) -> bool {
        self.name.starts_with("--")
    }
}

/// Some bytes of a source.
#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    /// The source.
    pub source: Arc<Source>,
    /// The bytes: within the text, and whole characters.
    pub bytes: Range<usize>,
}

impl Location {
    /// The location nearest to `bytes` that is valid in `source`.
    pub fn new(source: &Arc<Source>, bytes: Range<usize>) -> Self {
        let start = source.text.floor_char_boundary(bytes.start);
        Self {
            source: source.clone(),
            bytes: start..source.text.floor_char_boundary(bytes.end).max(start),
        }
    }

    /// The text that it covers.
    pub fn text(&self) -> &str {
        &self.source.text[self.bytes.clone()]
    }

    /// Where it starts, both from 1. Columns count characters.
    pub fn line_and_column(&self) -> (usize, usize) {
        let before = &self.source.text[..self.bytes.start];
        // A line ends in LF, CRLF or CR.
        let line_ends = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column = before[self.line_start()..].chars().count();
        (line_ends + 1, column + 1)
    }

    /// The line that it starts on, without its ending.
    pub fn line(&self) -> &str {
        let rest = &self.source.text[self.line_start()..];
        rest.split(['\n', '\r']).next().unwrap_or_default()
    }

    fn line_start(&self) -> usize {
        let before = &self.source.text[..self.bytes.start];
        before.rfind(['\n', '\r']).map_or(0, |end| end + 1)
    }

    /// An error at this place.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            location: Some(self.clone()),
            ..Diagnostic::error(message)
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (line, column) = self.line_and_column();
        write!(f, "{}:{line}:{column}", self.source.name)
    }
}

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// Something failed.
    Error,
    /// Probably a mistake.
    Warning,
    /// Worth knowing.
    Note,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

/// An error, a warning or a note.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What happened.
    pub message: String,
    /// What to do about it, or nothing.
    pub help: String,
    /// The node that it is about.
    pub node: Option<String>,
    /// Where the cause is.
    pub location: Option<Location>,
}

impl Diagnostic {
    /// An error with no place.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            help: String::new(),
            node: None,
            location: None,
        }
    }

    /// A warning with no place.
    pub fn warning(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(message)
        }
    }

    /// A note with no place.
    pub fn note(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Note,
            ..Self::error(message)
        }
    }

    /// Adds what to do about it.
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: help.into(),
            ..self
        }
    }

    /// Whether something failed.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        write!(f, "{}: {}", self.severity, self.message)?;
        if self.help.is_empty() {
            Ok(())
        } else {
            write!(f, "; {}", self.help)
        }
    }
}

impl std::error::Error for Diagnostic {}

/// Help for a name that is not among `valid`: the nearest, and if that is not close, all of them.
pub fn suggest<'a>(name: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<&str> = valid.into_iter().collect();
    match valid.iter().min_by_key(|other| edit_distance(name, other)) {
        None => "there is none to choose from".to_owned(),
        Some(nearest) if valid.len() == 1 || is_near_miss(name, nearest) => {
            format!("did you mean `{nearest}`?")
        }
        Some(nearest) => format!("the nearest is `{nearest}`, of `{}`", valid.join("`, `")),
    }
}

/// Whether `typed` is probably a misspelling of `name`: by one edit, and one more for every four letters.
pub fn is_near_miss(typed: &str, name: &str) -> bool {
    edit_distance(typed, name) <= 1 + typed.len().min(MAX_COMPARED) / 4
}

fn edit_distance(typed: &str, name: &str) -> usize {
    let typed: String = typed.to_lowercase().chars().take(MAX_COMPARED).collect();
    strsim::damerau_levenshtein(&typed, &name.to_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_and_a_stray_range_is_mended() {
        let source = Source::new("a.ron", "one\r\néé x");
        assert_eq!(Location::new(&source, 10..11).to_string(), "a.ron:2:4");
        assert_eq!(Location::new(&source, 6..99).text(), "éé x");
    }

    #[test]
    fn a_close_name_is_suggested_and_a_far_one_lists_all() {
        assert_eq!(
            suggest("cuont", ["count", "spacing"]),
            "did you mean `count`?"
        );
        assert_eq!(
            suggest("amount_of_trees", ["count", "spacing"]),
            "the nearest is `count`, of `count`, `spacing`"
        );
    }
}
