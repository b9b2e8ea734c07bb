//! What a node tells the user.

use std::ops::Range;

/// The result of a plugin's function.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a node failed; also the content of a warning or a note. The host adds file, line and column.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Error {
    /// What happened. Empty if the user needs no message: see [`Error::stopped`].
    pub message: String,
    /// What to do about it, or nothing.
    pub help: String,
    /// The parameter that it is about, or nothing.
    pub parameter: String,
    /// The text file that it is about and the bytes in it.
    pub place: Option<(String, Range<usize>)>,
}

impl Error {
    /// An error that points at the node.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            ..Self::default()
        }
    }

    /// The work was cancelled, or failed for a reason that is already reported.
    pub fn stopped() -> Self {
        Self::default()
    }

    /// Adds what to do about it.
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: help.into(),
            ..self
        }
    }

    /// Points at a parameter of the node.
    #[must_use]
    pub fn parameter(self, name: &str) -> Self {
        Self {
            parameter: name.to_owned(),
            ..self
        }
    }

    /// Points at bytes of a file that was read with
    /// [`Context::read_text`](crate::Context::read_text).
    #[must_use]
    pub fn at(self, path: &str, bytes: Range<usize>) -> Self {
        Self {
            place: Some((path.to_owned(), bytes)),
            ..self
        }
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Fails with `message` unless `condition` holds.
#[inline]
pub(crate) fn ensure(condition: bool, message: &str) -> Result<()> {
    if condition {
        Ok(())
    } else {
        Err(Error::new(message))
    }
}
