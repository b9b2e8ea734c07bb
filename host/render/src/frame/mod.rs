//! One frame: what is asked for, which trees and levels it draws, and its passes.

pub mod cache;
mod canopy;
pub mod cost;
mod cull;
mod layer_steps;
mod layer_view;
mod marking;
pub mod params;
mod per_tree;
pub mod plan;
mod select;
mod shadows;
pub mod stats;
pub mod submit;
pub mod target;
mod view_plan;
pub mod views;
mod whole_trees;
