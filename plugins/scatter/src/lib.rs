//! The `Scatter` node: sites that are evenly spread, thinned and sorted by habitat, and painted
//! over.
//!
//! 1. `tiles` and `darts` make a Poisson disk pattern of points.
//! 2. `sampling` turns the points into sites, and thins them by the `habitat` that the user's
//!    `rules` describe.
//! 3. The `painter` applies each `stroke`, and `repaint` limits that to the cells that have
//!    changed.

mod buckets;
mod darts;
mod habitat;
mod node;
mod painter;
mod rectangle;
mod repaint;
mod rules;
mod sampling;
mod site;
mod stroke;
mod tiles;
mod warnings;

pub use tiles::{Amount, Spread, spread};

spinney_sdk::export_plugin!(node::Scatter);
