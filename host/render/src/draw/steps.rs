//! The work that a view gives the GPU, as a list of steps that can be run again and again.

use crate::gpu::Gpu;
use spinney_sdk::bytemuck::Pod;
use std::ops::Range;

/// The most instances in one buffer. At 80 bytes each, they stay well under wgpu's default limit.
pub const MAX_BUFFER_INSTANCES: usize = 1 << 20;

pub enum Step {
    Dispatch(Dispatch),
    Draw(Batch),
}

/// A run of a compute shader.
pub struct Dispatch {
    pub pipeline: wgpu::ComputePipeline,
    /// The bind group for `INPUT_GROUP`.
    pub inputs: wgpu::BindGroup,
    /// The offset of the uniform for `DRAW_GROUP`.
    pub uniform: u32,
    pub workgroups: u32,
}

/// The draws of one level in one pass. They share a pipeline, a mesh and an atlas.
pub struct Batch {
    pub pipeline: wgpu::RenderPipeline,
    pub mesh: Vec<MeshPiece>,
    /// The bind group for `INPUT_GROUP`.
    pub atlas: wgpu::BindGroup,
    pub draws: Vec<DrawCall>,
}

/// A level's mesh, or part of a large one.
#[derive(Clone)]
pub struct MeshPiece {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    pub triangles: u32,
}

/// One draw of a level's mesh, for a range of instances that share a uniform.
pub struct DrawCall {
    pub instances: wgpu::Buffer,
    /// The bytes in that buffer before instance 0.
    pub offset: u64,
    pub range: Range<u32>,
    /// The offset of its `DrawUniform`.
    pub uniform: u32,
}

impl DrawCall {
    /// Uploads `instances` and draws them all. That takes one draw, unless there are none or very many.
    pub fn upload<T: Pod>(gpu: &Gpu, instances: &[T], uniform: u32) -> Vec<Self> {
        let draw = |instances: &[T]| Self {
            instances: gpu.buffer(instances, wgpu::BufferUsages::VERTEX),
            offset: 0,
            range: 0..instances.len() as u32,
            uniform,
        };
        instances.chunks(MAX_BUFFER_INSTANCES).map(draw).collect()
    }
}
