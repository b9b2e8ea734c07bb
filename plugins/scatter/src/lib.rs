//! The nodes that make sites. `Succession` simulates a stand, in `succession`. It shares its
//! habitat and its painting with `Scatter`, whose sites are evenly spread:
//!
//! 1. `tiles` and `darts` make a Poisson disk pattern of points.
//! 2. `sampling` turns the points into sites, and thins them by the `habitat` that the user's
//!    `rules` describe.
//! 3. `painting` has the `painter` apply each `stroke`, and clears the `bare` ground. `repaint`
//!    limits that to the cells that have changed, and `rows` puts those among the others.

mod bare;
mod buckets;
mod darts;
mod habitat;
mod node;
mod painter;
mod painting;
mod rectangle;
mod repaint;
mod rows;
mod rules;
mod sampling;
mod site;
mod stroke;
mod succession;
mod tiles;
mod warnings;

pub use tiles::{Amount, Spread, spread};

spinney_sdk::export_plugin!(node::Scatter, succession::Succession);
