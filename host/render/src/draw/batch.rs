//! Instanced draws, gathered into a batch for each level.

use crate::gpu::Gpu;
use crate::shading::layouts::{DRAW_GROUP, INPUT_GROUP};
use crate::shading::pass_kind::PassKind;
use crate::shading::pipelines::PipelineCache;
use spinney_sdk::bytemuck::Pod;
use spinney_sdk::data::Level;
use std::ops::Range;
use std::sync::OnceLock;

/// One draw of a level's mesh, for a range of instances that share a uniform.
pub struct DrawCall {
    pub instances: wgpu::Buffer,
    pub range: Range<u32>,
    /// The offset of its `DrawUniform`.
    pub uniform: u32,
}

impl DrawCall {
    /// Uploads `instances` and draws them all. Returns nothing if there are none.
    pub fn upload<T: Pod>(gpu: &Gpu, instances: &[T], uniform: u32) -> Option<Self> {
        if instances.is_empty() {
            return None;
        }
        Some(Self {
            instances: gpu.buffer(instances, wgpu::BufferUsages::VERTEX),
            range: 0..instances.len() as u32,
            uniform,
        })
    }
}

/// A level with its mesh on the GPU.
pub struct GpuLevel {
    pub level: Level,
    vertices: wgpu::Buffer,
    triangle_indices: wgpu::Buffer,
    /// Made when a wireframe is first drawn.
    edge_indices: OnceLock<wgpu::Buffer>,
}

impl GpuLevel {
    pub fn new(gpu: &Gpu, level: Level) -> Self {
        Self {
            vertices: gpu.buffer(&level.vertices, wgpu::BufferUsages::VERTEX),
            triangle_indices: gpu.buffer(&level.indices, wgpu::BufferUsages::INDEX),
            edge_indices: OnceLock::new(),
            level,
        }
    }

    /// The batch that runs `draws`. Returns nothing if there are none, or if the shader is broken.
    pub fn batch(
        &self,
        gpu: &Gpu,
        pipelines: &mut PipelineCache,
        pass: PassKind,
        atlas: &wgpu::BindGroup,
        draws: Vec<DrawCall>,
    ) -> Option<Batch> {
        if draws.is_empty() {
            return None;
        }
        let pipeline = pipelines.for_level(&self.level, pass)?;
        let indices = match pass {
            PassKind::Wireframe => self.edge_indices.get_or_init(|| self.upload_edges(gpu)),
            _ => &self.triangle_indices,
        };

        let instances: u64 = draws.iter().map(|draw| draw.range.len() as u64).sum();
        let mesh_triangles = (self.level.indices.len() / 3) as u64;
        Some(Batch {
            pipeline,
            vertices: self.vertices.clone(),
            indices: indices.clone(),
            atlas: atlas.clone(),
            draws,
            triangles: instances * mesh_triangles,
        })
    }

    fn upload_edges(&self, gpu: &Gpu) -> wgpu::Buffer {
        let (triangles, _) = self.level.indices.as_chunks();
        let edges: Vec<[u32; 6]> = triangles
            .iter()
            .map(|&[a, b, c]| [a, b, b, c, c, a])
            .collect();
        gpu.buffer(&edges, wgpu::BufferUsages::INDEX)
    }
}

/// The draws of one level in one pass. They share a pipeline, a mesh and an atlas.
pub struct Batch {
    pipeline: wgpu::RenderPipeline,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    atlas: wgpu::BindGroup,
    pub draws: Vec<DrawCall>,
    /// The triangles of all the draws.
    pub triangles: u64,
}

impl Batch {
    /// Records the draws. The caller has set `VIEW_GROUP` and `FOREST_GROUP`.
    pub fn record(&self, pass: &mut wgpu::RenderPass, uniforms: &wgpu::BindGroup) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(INPUT_GROUP, &self.atlas, &[]);
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);

        let index_count = (self.indices.size() / size_of::<u32>() as u64) as u32;
        for draw in &self.draws {
            pass.set_bind_group(DRAW_GROUP, uniforms, &[draw.uniform]);
            pass.set_vertex_buffer(1, draw.instances.slice(..));
            pass.draw_indexed(0..index_count, 0, draw.range.clone());
        }
    }
}
