//! One frame: what is asked for, which trees and levels it draws, and its passes.

pub mod cost;
pub mod cull;
pub mod expand;
pub mod params;
pub mod plan;
pub mod select;
pub mod shadows;
pub mod stats;
pub mod submit;
pub mod target;
