//! The axiom and the constants that a node gives in place of the grammar's own.
//!
//! A problem's span is a range of bytes in the grammar, but these values are not in the grammar. So
//! each has a range of its own, past the end of the longest text.

use super::clean::CleanText;
use crate::grammar::Constants;
use crate::problem::Span;
use spinney_sdk::{Parameter, Table};

/// The most bytes in a grammar.
pub const MAX_BYTES: usize = 1 << 20;
/// Where the span of the parameter `constants` lies.
pub const CONSTANTS_SPAN: Span = 2 * MAX_BYTES..2 * MAX_BYTES;
/// Where the spans in the parameter `axiom` start.
const AXIOM_START: usize = 3 * MAX_BYTES;

/// The parameter of the node that `span` stands for, if it is not in the text.
pub fn parameter_at(span: &Span) -> Option<&'static str> {
    if span.start >= AXIOM_START {
        Some("axiom")
    } else if span.start >= CONSTANTS_SPAN.start {
        Some("constants")
    } else {
        None
    }
}

pub fn given_axiom(overrides: &Table) -> Option<CleanText> {
    let axiom: String = overrides.get("axiom").ok()?;
    Some(CleanText::new(&axiom, AXIOM_START))
}

pub fn given_constants(overrides: &Table) -> Constants {
    Parameter::read("constants", overrides).unwrap_or_default()
}
