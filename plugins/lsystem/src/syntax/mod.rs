//! Reads the text of a grammar.
//!
//! Grammars are often pasted from books, forums and other programs, so much of this module is about
//! accepting their habits, or saying clearly what cannot be accepted. `parser` runs these steps:
//!
//! 1. `clean` replaces typographic characters, and `language` tells whose file it is.
//! 2. `lines` sorts the lines into statements, and `ambiguous` settles the doubtful ones.
//! 3. `header` reads the constants and the settings.
//! 4. `rule`, `word` and `expression` read the rules and the axiom.
//! 5. `unsupported`, `misreadings` and `stray_symbols` explain what will not work as it was meant.
//!
//! An XML grammar is read by `xml` instead.

mod aliases;
mod ambiguous;
mod arrow;
mod clean;
mod comments;
mod constants;
mod cursor;
mod expression;
mod foreign_code;
mod functions;
mod header;
mod labels;
mod language;
mod lines;
mod misreadings;
mod overrides;
mod parser;
mod rule;
mod separators;
mod statement;
mod stray_symbols;
mod unsupported;
mod usage;
mod word;
mod xml;

pub use expression::DECIMAL_COMMA_HELP;
pub use overrides::parameter_at;
pub use parser::parse;
pub use rule::ONE_SYMBOL_HELP;
