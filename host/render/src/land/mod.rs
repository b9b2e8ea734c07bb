//! The terrain, and the maps of the whole forest from above.

pub mod crown_raster;
pub mod forest_maps;
pub mod ground;
