//! What a modifier needs: a node that takes a Plant and gives a Plant.
//!
//! - [`Topology`] answers questions about the wood: children, subtrees, orders and distances.
//! - [`LimbNames`] tells which segments make one limb, and names it.
//! - [`WithExtras<Plant>`](crate::data::WithExtras) cuts, splits, removes and moves wood with its
//!   leaves and attributes, and sets radii by the pipe model.
//! - [`Taper`] gives the radius anywhere along a segment.
//! - [`RootWood`] tells roots from shoots.
//! - [`make_young`](crate::data::WithExtras::make_young) takes a grown plant back to a sapling.
//! - [`FixedWood`] is the input of a modifier that leaves the wood alone.
//!
//! Under an instancer, the host runs a modifier again for each plant that its generator grows.

mod age;
mod cut;
mod edit;
mod fixed_wood;
mod fronds;
mod limb_names;
mod root_wood;
mod split;
mod taper;
mod topology;
mod young;

pub use age::Maturity;
pub use fixed_wood::FixedWood;
pub use limb_names::LimbNames;
pub use root_wood::RootWood;
pub use taper::Taper;
pub use topology::Topology;
