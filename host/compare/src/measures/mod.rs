//! What is measured of each kind of output.

pub mod forest;

mod measure;
pub mod node;
pub mod scheme;
pub mod tools;

pub use measure::Measure;
