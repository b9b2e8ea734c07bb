//! Stochastic, parametric L-systems (Prusinkiewicz and Lindenmayer, *The Algorithmic Beauty of Plants*, 1990).
//!
//! `syntax` reads a grammar, `program` compiles it, and `derive` streams its word, module by module, into the
//! `turtle` or into text. `docs/grammars.md` describes the language.

mod command;
mod cutter;
mod derive;
mod expression;
mod limits;
mod node;
mod problem;
mod program;
mod settings;
mod syntax;
mod topiary;
mod turtle;
mod word;

pub use limits::Limits;
pub use problem::Problem;
pub use program::Program;

spinney_sdk::export_plugin!(node::LSystem);
