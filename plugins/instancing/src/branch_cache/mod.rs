//! Branch instancing (Kenwood et al.): a few hero trees are grown and cut into branches, and every
//! other tree is assembled from those.
//!
//! 1. `heroes` grows heroes into a `cache` until the budget is full.
//! 2. `layout` arranges the cache as the branches and links of a forest.
//! 3. `placement` picks a tree for each site, and `twins` replaces those that equal a neighbour.
//!    Heroes that share too few branches to vary are given out by `dealing`.

mod cache;
mod dealing;
mod heroes;
mod layout;
mod neighbours;
mod node;
mod phases;
mod placement;
mod structure;
mod twins;

pub use node::BranchCache;
