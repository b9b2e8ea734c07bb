//! Lists of draws, and the passes that run them.

use crate::layouts::Layouts;
use crate::programs::{Pass, Programs, Purpose};
use crate::{Gpu, gpu};
use spinney_sdk::bytemuck::{self, Pod};
use spinney_sdk::data::Level;
use std::cell::OnceCell;
use std::ops::Range;

/// The distance between two uniforms in their buffer.
const UNIFORM_BYTES: usize = 256;

/// A level with its mesh on the GPU.
pub struct Shape {
    pub level: Level,
    vertices: wgpu::Buffer,
    triangles: wgpu::Buffer,
    edges: OnceCell<wgpu::Buffer>,
}

/// Some elements that share a uniform.
pub struct Run {
    pub instances: wgpu::Buffer,
    pub range: Range<u32>,
    /// The offset of its uniform.
    pub uniform: u32,
}

impl Run {
    /// All of `instances`, if there are any.
    pub fn of<T: Pod>(gpu: &Gpu, instances: &[T], uniform: u32) -> Option<Self> {
        let upload = || gpu.buffer(instances, wgpu::BufferUsages::VERTEX);
        (!instances.is_empty()).then(|| Self {
            instances: upload(),
            range: 0..instances.len() as u32,
            uniform,
        })
    }
}

impl Shape {
    pub fn new(gpu: &Gpu, level: Level) -> Self {
        let (vertices, triangles) = (
            gpu.buffer(&level.vertices, wgpu::BufferUsages::VERTEX),
            gpu.buffer(&level.indices, wgpu::BufferUsages::INDEX),
        );
        Self {
            level,
            vertices,
            triangles,
            edges: OnceCell::new(),
        }
    }

    /// The draws of `runs`, unless there are none or its shader is broken.
    pub fn batch(
        &self,
        gpu: &Gpu,
        programs: &mut Programs,
        pass: Pass,
        atlas: &wgpu::BindGroup,
        runs: Vec<Run>,
    ) -> Option<Batch> {
        let pipeline = (!runs.is_empty()).then(|| programs.level(&self.level, pass))??;
        let edges = || {
            let edges: Vec<[u32; 6]> = self
                .level
                .indices
                .as_chunks()
                .0
                .iter()
                .map(|&[a, b, c]| [a, b, b, c, c, a])
                .collect();
            gpu.buffer(&edges, wgpu::BufferUsages::INDEX)
        };
        let indices = if pass == Pass::Wireframe {
            self.edges.get_or_init(edges)
        } else {
            &self.triangles
        }
        .clone();
        let triangles = runs.iter().map(|run| run.range.len() as u64).sum::<u64>()
            * (self.level.indices.len() / 3) as u64;
        Some(Batch {
            pipeline,
            vertices: self.vertices.clone(),
            indices,
            atlas: atlas.clone(),
            runs,
            triangles,
        })
    }
}

/// A pipeline and a mesh, drawn for any number of runs.
pub struct Batch {
    pipeline: wgpu::RenderPipeline,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    atlas: wgpu::BindGroup,
    pub runs: Vec<Run>,
    pub triangles: u64,
}

impl Batch {
    /// Groups 0 and 2 must be set.
    pub fn draw(&self, pass: &mut wgpu::RenderPass, uniforms: &wgpu::BindGroup) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(3, &self.atlas, &[]);
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        for run in &self.runs {
            pass.set_bind_group(1, uniforms, &[run.uniform]);
            pass.set_vertex_buffer(1, run.instances.slice(..));
            pass.draw_indexed(0..(self.indices.size() / 4) as u32, 0, run.range.clone());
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
        gpu.bind(
            &layouts.uniform,
            &[wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer,
                offset: 0,
                size,
            })],
        )
    }
}

/// Starts a pass that clears its targets to 0.
pub fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    colors: &[wgpu::TextureView],
    depth: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'a> {
    let ops = wgpu::Operations {
        load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
        store: wgpu::StoreOp::Store,
    };
    let colors = colors.iter().map(|view| {
        Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops,
        })
    });
    let depth_ops = Some(wgpu::Operations {
        load: wgpu::LoadOp::Clear(0.0),
        store: wgpu::StoreOp::Store,
    });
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

/// Fills `to` from `from` with a filter from the shader folder.
pub fn filter(
    gpu: &Gpu,
    programs: &mut Programs,
    encoder: &mut wgpu::CommandEncoder,
    shader: &str,
    from: &wgpu::TextureView,
    to: &wgpu::TextureView,
) {
    let Some(pipeline) = programs.file(shader, Purpose::Filter(to.texture().format())) else {
        return;
    };
    let sampler = wgpu::BindingResource::Sampler(&programs.layouts.clamping);
    let mut pass = begin(encoder, std::slice::from_ref(to), None);
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(
        0,
        &gpu.bind(
            &programs.layouts.filter,
            &[wgpu::BindingResource::TextureView(from), sampler],
        ),
        &[],
    );
    pass.draw(0..3, 0..1);
}

/// Fills the smaller mip levels of every layer of `texture`.
pub fn mipmaps(gpu: &Gpu, programs: &mut Programs, texture: &wgpu::Texture) {
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    for layer in 0..texture.depth_or_array_layers() {
        for mip in 1..texture.mip_level_count() {
            let [from, to] = [mip - 1, mip].map(|mip| gpu::single(texture, layer, mip));
            filter(gpu, programs, &mut encoder, "mipmap.wgsl", &from, &to);
        }
    }
    gpu.queue.submit([encoder.finish()]);
}
