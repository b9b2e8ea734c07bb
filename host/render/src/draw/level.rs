//! A level with its mesh on the GPU.

use crate::draw::steps::{Batch, DrawCall, MeshPiece};
use crate::gpu::Gpu;
use crate::shading::pass_kind::{Interface, PassKind};
use crate::shading::pipelines::PipelineCache;
use spinney_sdk::data::Level;
use std::sync::OnceLock;

/// A larger mesh is cut into pieces, so that its buffers stay under wgpu's default limit, and so that
/// its drawing can be spread over submissions.
const MAX_PIECE_TRIANGLES: usize = 1 << 20;

pub struct GpuLevel {
    pub level: Level,
    triangles: Vec<MeshPiece>,
    /// Made when a wireframe is first drawn.
    edges: OnceLock<Vec<MeshPiece>>,
}

/// What a level is drawn into, and with which of its shader's interfaces.
#[derive(Clone, Copy)]
pub struct LevelPass<'a> {
    pub kind: PassKind,
    pub interface: Interface,
    pub atlas: &'a wgpu::BindGroup,
}

impl GpuLevel {
    pub fn new(gpu: &Gpu, level: Level) -> Self {
        let mut triangles = Vec::new();
        for_each_piece(&level, |vertices, indices| {
            triangles.push(MeshPiece {
                vertices: gpu.buffer(vertices, wgpu::BufferUsages::VERTEX),
                indices: gpu.buffer(indices, wgpu::BufferUsages::INDEX),
                triangles: indices.len() as u32 / 3,
            });
        });
        Self {
            level,
            triangles,
            edges: OnceLock::new(),
        }
    }

    /// The batch that runs `draws`. Returns nothing if there are none, or if the shader is broken.
    pub fn batch(
        &self,
        gpu: &Gpu,
        pipelines: &mut PipelineCache,
        pass: LevelPass,
        draws: Vec<DrawCall>,
    ) -> Option<Batch> {
        if draws.is_empty() {
            return None;
        }
        let pipeline = pipelines.for_level(&self.level, pass.kind, pass.interface)?;
        let mesh = match pass.kind {
            PassKind::Wireframe => self.edges.get_or_init(|| self.upload_edges(gpu)),
            _ => &self.triangles,
        };
        Some(Batch {
            pipeline,
            mesh: mesh.clone(),
            atlas: pass.atlas.clone(),
            draws,
        })
    }

    fn upload_edges(&self, gpu: &Gpu) -> Vec<MeshPiece> {
        let mut pieces = self.triangles.clone();
        let mut next = 0;
        for_each_piece(&self.level, |_, indices| {
            let (triangles, _) = indices.as_chunks();
            let edges: Vec<[u32; 6]> = triangles
                .iter()
                .map(|&[a, b, c]| [a, b, b, c, c, a])
                .collect();
            pieces[next].indices = gpu.buffer(&edges, wgpu::BufferUsages::INDEX);
            next += 1;
        });
        pieces
    }
}

/// Calls `visit` with the vertices and the indices of each piece of a level's mesh.
fn for_each_piece(level: &Level, mut visit: impl FnMut(&[[f32; 4]], &[u32])) {
    const UNUSED: u32 = u32::MAX;
    const MAX_INDICES: usize = 3 * MAX_PIECE_TRIANGLES;

    if level.indices.len().max(level.vertices.len()) <= MAX_INDICES {
        return visit(&level.vertices, &level.indices);
    }

    // Each piece gets the vertices that it uses, in the order of their first use.
    let mut index_in_piece = vec![UNUSED; level.vertices.len()];
    for corners in level.indices.chunks(MAX_INDICES) {
        let mut vertices = Vec::new();
        let mut indices = Vec::with_capacity(corners.len());
        for &corner in corners {
            let index = &mut index_in_piece[corner as usize];
            if *index == UNUSED {
                *index = vertices.len() as u32;
                vertices.push(level.vertices[corner as usize]);
            }
            indices.push(*index);
        }
        visit(&vertices, &indices);

        for &corner in corners {
            index_in_piece[corner as usize] = UNUSED;
        }
    }
}
