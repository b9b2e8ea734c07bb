//! Mistakes in a grammar.

use std::ops::Range;

/// Bytes of a grammar's text.
pub type Span = Range<usize>;

const SUGGESTION: &str = "did you mean";
/// Only this many characters of a name are compared, since the time grows with the length.
const MAX_COMPARED: usize = 100;

/// Why a grammar cannot be compiled or grown, or what is odd about it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem {
    /// What happened. Empty if the work was cancelled.
    pub message: String,
    /// What to do about it, or nothing.
    pub help: String,
    /// The bytes of the grammar that cause it. They lie past its end if a parameter of the node is
    /// the cause.
    pub span: Span,
    /// Whether the grammar grows in spite of it.
    pub warning: bool,
}

impl Problem {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            help: String::new(),
            span,
            warning: false,
        }
    }

    pub(crate) fn warning(span: Span, message: impl Into<String>) -> Self {
        Self {
            warning: true,
            ..Self::new(span, message)
        }
    }

    pub(crate) fn is_error(&self) -> bool {
        !self.warning
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: help.into(),
            ..self
        }
    }

    /// If `name` looks like a misspelling of one of `valid`, suggests that in place of its help.
    pub(crate) fn suggest<'a>(self, name: &str, valid: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, valid) {
            Some(nearest) => self.help(format!("{SUGGESTION} `{nearest}`?")),
            None => self,
        }
    }

    /// Whether its help comes from [`Problem::suggest`].
    pub(crate) fn is_suggestion(&self) -> bool {
        self.help.starts_with(SUGGESTION)
    }
}

/// The name among `valid` that is nearest to `name`, if it is close.
pub(crate) fn nearest<'a>(name: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.chars().take(MAX_COMPARED).collect();
    let distance = |other: &str| strsim::damerau_levenshtein(&name, other);
    let nearest = valid.into_iter().min_by_key(|other| distance(other))?;
    // About one letter in three may be wrong.
    let max_distance = (name.len() + 1) / 3;
    (distance(nearest) <= max_distance).then_some(nearest)
}

/// The result of a step of growth. The problem is boxed to keep the inner loops' results small.
pub type GrowthResult<T> = Result<T, Box<Problem>>;
