//! The terrain, and the maps of the whole forest from above.

pub mod bare_map;
pub mod crown_raster;
pub mod forest_maps;
pub mod ground;
