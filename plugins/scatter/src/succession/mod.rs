//! `Succession`: a stand that is simulated tree by tree and year by year, after Deussen et al.,
//! *Realistic modeling and rendering of plant ecosystems* (1998), and Lane and Prusinkiewicz,
//! *Generating spatial distributions for multilevel models of plant communities* (2002).
//!
//! The `stand` is cut into `plot`s, which run in parallel. In each year of the `model`:
//!
//! 1. Light falls through the `canopy`, from the highest crown to the ground.
//! 2. Each `tree` grows by the light that it gets, or dies, as its `species` does. `windthrow`
//!    opens gaps.
//! 3. Seeds take root where the ground has light enough and suits them (`seeding`).
//!
//! `sites` turns the trees into the node's output.

mod canopy;
mod model;
mod node;
mod plot;
mod seeding;
mod sites;
mod species;
mod stand;
#[cfg(test)]
mod tests;
mod tree;
mod windthrow;

pub use node::Succession;
