//! Expands trees on the GPU.
//!
//! A forest's parts and sites stay on the GPU. For each view, compute shaders choose from them the
//! elements that each level draws, and write those into one buffer, from which they are drawn
//! instanced. The work is cut into *jobs*, each of which is one workgroup.
//!
//! 1. The processor lists the jobs: a few for each near tree and level, and one for each cluster of sites.
//! 2. The GPU counts each job's elements, and the processor reads the counts.
//! 3. The processor applies the limit of elements, and gives each job its place in the element buffer.
//! 4. The GPU fills the buffer and draws it, as often as it takes.
//!
//! The counts cost one wait in each frame in which a view has changed. In return the element buffer is
//! small and cannot overflow, the elements stay in order from near to far, and no indirect draw is needed.

pub mod fills;
pub mod jobs;
mod part_records;
pub mod parts;
pub mod records;
pub mod shapes;
pub mod site_pool;
mod sky_light;
