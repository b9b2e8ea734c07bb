//! One tree: its size, its textures, its colour in a season, and its elements on the GPU.

pub mod attribute;
pub mod cache;
pub mod element_records;
pub mod expanded;
pub mod extent;
pub mod individual;
pub mod materials;
pub mod occlusion;
pub mod packed_section;
pub mod season;
pub mod species_look;
pub mod sway;
