//! From text to a [`Value`](crate::Value), or to a message that says what is wrong with the text.

mod explanations;
mod mistakes;
mod reader;
pub mod tokens;
