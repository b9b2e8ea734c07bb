//! Solid voxels from any mesh.
//!
//! Nuić and Mihajlović (2019, III) count the triangles that a ray crosses, which streaks wherever a
//! mesh is open or overlaps itself. Here a mesh is first made closed and consistently wound
//! (`repair`, `holes`). Its winding number is then the same along every ray, so there can be no
//! streak, and a voxel is filled where that is not 0 (`winding`). What is enclosed by loose sheets,
//! which no repair closes, is added by a vote of six directions (`vote`).

mod holes;
mod lattice;
mod node;
mod placement;
mod repair;
mod solid;
mod vote;
mod winding;

pub use solid::voxelize;

spinney_sdk::export_plugin!(node::Voxelize);
