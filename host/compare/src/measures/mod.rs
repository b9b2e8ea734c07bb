//! What is measured of each kind of output.

pub mod forest;
mod intersections;
mod measure;
pub mod node;
pub mod scheme;
pub mod shape;

pub use measure::Measure;
