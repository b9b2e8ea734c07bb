//! Stochastic, parametric, context-sensitive L-systems (Prusinkiewicz and Lindenmayer, *The Algorithmic Beauty of
//! Plants*, 1990).
//!
//! `syntax` reads a grammar, `program` compiles it, and `derive` hands its word, module by module, to the `turtle`
//! or to text. `docs/grammars.md` describes the language.

mod analysis;
mod command;
mod derive;
mod expression;
mod limits;
mod lint;
mod node;
mod problem;
mod program;
mod settings;
mod syntax;
mod turtle;
mod word;

pub use limits::Limits;
pub use problem::Problem;
pub use program::Program;

spinney_sdk::export_plugin!(node::LSystem);
