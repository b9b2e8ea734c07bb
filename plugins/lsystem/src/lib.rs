//! Stochastic, parametric, context-sensitive L-systems (Prusinkiewicz and Lindenmayer, *The
//! Algorithmic Beauty of Plants*, 1990). `docs/grammars.md` describes the language.
//!
//! A *module* is a symbol with its arguments, such as `F(2)`, and a *word* is a sequence of
//! modules. A rule replaces a module, its *predecessor*, with a word, its *successor*.
//!
//! A grammar goes through these steps:
//!
//! 1. `syntax` reads its text into a `Grammar`, and `lint` checks that as a whole.
//! 2. `compile` turns it into a [`Program`].
//! 3. `derive` applies the rules, and hands the resulting word to a `Sink`, one module at a time.
//! 4. The sink is the `turtle`, which draws a plant (see `grow`), or a string (see `text`).
//!
//! `node` wraps all of this as the node `LSystem`.

mod command;
mod compile;
mod derive;
mod expression;
mod grammar;
mod grow;
mod limits;
mod lint;
mod node;
mod problem;
mod program;
mod sapling;
mod settings;
mod sink;
mod syntax;
mod text;
mod traits;
mod turtle;

pub use limits::Limits;
pub use problem::Problem;
pub use program::Program;

spinney_sdk::export_plugin!(node::LSystem);
