//! The readers' error.

use std::ops::Range;

/// Why a file cannot be read.
#[derive(Debug)]
pub struct Fault {
    /// What is wrong.
    pub message: String,
    /// The bytes that are wrong, in a text file.
    pub span: Option<Range<usize>>,
}

impl Fault {
    /// A fault of the file as a whole.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: None,
        }
    }
}
