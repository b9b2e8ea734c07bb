//! The `Crowding` node: each tree of a forest gives way to its neighbours.
//!
//! As in Pirk et al., *Plastic Trees* (2012), a finished tree is reshaped and not grown again. Here the new
//! shape is a [`Deformation`](spinney_sdk::data::Deformation) of 16 bytes, so trees go on sharing their branches.

mod crowns;
mod node;
mod response;
mod room;

spinney_sdk::export_plugin!(node::Crowding);
