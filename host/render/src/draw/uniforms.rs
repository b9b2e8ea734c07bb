//! Uniforms that share a buffer and are told apart by dynamic offsets.

use crate::gpu::Gpu;
use crate::shading::layouts::Layouts;
use spinney_sdk::bytemuck::{self, Pod};

/// The bytes from one uniform to the next: the alignment that wgpu's default limits ask for.
const STRIDE: usize = 256;

#[derive(Default)]
pub struct Uniforms {
    bytes: Vec<u8>,
}

impl Uniforms {
    /// Adds a uniform, and returns its offset.
    pub fn push(&mut self, uniform: &impl Pod) -> u32 {
        let offset = self.bytes.len();
        self.bytes.extend(bytemuck::bytes_of(uniform));
        self.bytes.resize(offset + STRIDE, 0);
        offset as u32
    }

    pub fn upload(&self, gpu: &Gpu, layouts: &Layouts) -> wgpu::BindGroup {
        // Even without a uniform, the buffer must be as large as its binding.
        let count = self.bytes.len() / STRIDE;
        let buffer = gpu.empty_buffer::<[u8; STRIDE]>(count, wgpu::BufferUsages::UNIFORM);
        gpu.write(&buffer, 0, &self.bytes);
        let binding = wgpu::BufferBinding {
            buffer: &buffer,
            offset: 0,
            size: wgpu::BufferSize::new(STRIDE as u64),
        };
        gpu.bind(&layouts.uniform, &[wgpu::BindingResource::Buffer(binding)])
    }
}
