//! A list of draws, and the records that shaders read. The structs mirror those in `common.wgsl`.

use crate::Gpu;
use crate::programs::Layouts;
use spinney_sdk::bytemuck::{self, Pod, Zeroable};
use spinney_sdk::glam::{Mat4, Vec3, Vec4};
use std::ops::Range;

/// The distance between two uniforms in their buffer.
const UNIFORM_BYTES: usize = 256;

/// The attributes of a leaf, a tree or a patch of ground.
pub type Instance = [Vec4; 2];

/// The attributes of a segment.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
#[bytemuck(crate = "spinney_sdk::bytemuck")]
pub struct Tube {
    /// Its start and its end, each with its radius.
    pub ends: [Vec4; 2],
    pub rotations: [[i16; 4]; 2],
    pub along: Vec4,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
#[bytemuck(crate = "spinney_sdk::bytemuck")]
pub struct ViewUniform {
    pub to_clip: Mat4,
    pub eye: Vec4,
    pub right: Vec3,
    pub fog_distance: f32,
    pub up: Vec3,
    pub focal: f32,
    pub forward: Vec3,
    pub samples: f32,
    pub sun: Vec3,
    pub baking: f32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
#[bytemuck(crate = "spinney_sdk::bytemuck")]
pub struct TreeUniform {
    pub crown_center: Vec3,
    pub enlarge: f32,
    pub crown_radii: Vec3,
    pub random: f32,
    pub root: Vec4,
    pub bark_color: Vec4,
    pub leaf_color: Vec4,
}

/// What is drawn once for each instance.
#[derive(Clone)]
pub struct Mesh {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    count: u32,
}

impl Mesh {
    pub fn new(gpu: &Gpu, vertices: &[[f32; 4]], indices: &[u32]) -> Self {
        let (vertices, count) = (gpu.buffer(vertices, wgpu::BufferUsages::VERTEX), indices.len() as u32);
        Self { vertices, indices: gpu.buffer(indices, wgpu::BufferUsages::INDEX), count }
    }
}

/// A pipeline and a mesh, drawn for any number of runs of instances.
pub struct Batch {
    pub pipeline: wgpu::RenderPipeline,
    pub mesh: Mesh,
    pub atlas: wgpu::BindGroup,
    pub runs: Vec<Run>,
}

pub struct Run {
    pub instances: wgpu::Buffer,
    pub range: Range<u32>,
    /// The offset of its tree's uniform.
    pub tree: u32,
}

impl Run {
    /// All of `instances`, which belong to no one tree.
    pub fn of<T: Pod>(gpu: &Gpu, instances: &[T]) -> Option<Self> {
        let upload = || gpu.buffer(instances, wgpu::BufferUsages::VERTEX);
        (!instances.is_empty()).then(|| Self { instances: upload(), range: 0..instances.len() as u32, tree: 0 })
    }
}

impl Batch {
    pub fn triangles(&self) -> u64 {
        self.runs.iter().map(|run| run.range.len() as u64).sum::<u64>() * u64::from(self.mesh.count / 3)
    }

    /// Groups 0 and 2 must be set.
    pub fn draw(&self, pass: &mut wgpu::RenderPass, uniforms: &wgpu::BindGroup) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(3, &self.atlas, &[]);
        pass.set_vertex_buffer(0, self.mesh.vertices.slice(..));
        pass.set_index_buffer(self.mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
        for run in &self.runs {
            pass.set_bind_group(1, uniforms, &[run.tree]);
            pass.set_vertex_buffer(1, run.instances.slice(..));
            pass.draw_indexed(0..self.mesh.count, 0, run.range.clone());
        }
    }
}

/// The uniforms of one submission.
#[derive(Default)]
pub struct Uniforms(Vec<u8>);

impl Uniforms {
    /// Adds one, and returns its offset.
    pub fn push(&mut self, uniform: &impl Pod) -> u32 {
        let offset = self.0.len();
        self.0.extend(bytemuck::bytes_of(uniform));
        self.0.resize(offset + UNIFORM_BYTES, 0);
        offset as u32
    }

    pub fn upload(&self, gpu: &Gpu, layouts: &Layouts) -> wgpu::BindGroup {
        let buffer = &gpu.buffer(&self.0, wgpu::BufferUsages::UNIFORM);
        let size = wgpu::BufferSize::new(UNIFORM_BYTES as u64);
        gpu.bind(&layouts.uniform, &[wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size })])
    }
}

/// Starts a pass that clears its targets. Each colour target may have another to be resolved into.
pub fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    colors: &[(&wgpu::TextureView, Option<&wgpu::TextureView>)],
    clear: wgpu::Color,
    depth: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'a> {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(clear), store: wgpu::StoreOp::Store };
    let colors = colors.iter().map(|&(view, resolve_target)| {
        Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops })
    });
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &colors.collect::<Vec<_>>(),
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    })
}
