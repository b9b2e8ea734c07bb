//! What grammars grow into.

mod foreign;
mod growth;
mod manual;
mod mistakes;
mod pasted;
mod reference;
mod sharing;
mod support;
mod symbols;
