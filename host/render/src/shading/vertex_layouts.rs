//! How a level's vertices and elements lie in their buffers. The structs of `common.wgsl` and `tube.wgsl` name the fields.

use crate::shading::pass_kind::Interface;
use crate::shading::records::{CellRecord, LeafRecord, SegmentRecord, TreeRecord};
use spinney_sdk::data::Elements;
use wgpu::{VertexAttribute, VertexFormat, vertex_attr_array};

const VERTEX: &[VertexAttribute] = &vertex_attr_array![0 => Float32x4];
const SEGMENT: &[VertexAttribute] = &vertex_attr_array![1 => Float32x4, 2 => Float32x4, 3 => Snorm16x4, 4 => Snorm16x4, 5 => Float32x3, 6 => Unorm8x4, 8 => Uint32x4, 9 => Uint32x4];
const LEAF: &[VertexAttribute] = &vertex_attr_array![1 => Float32x4, 2 => Snorm16x4, 3 => Snorm8x4, 4 => Unorm16x4, 5 => Uint8x4];
const TREE: &[VertexAttribute] = &vertex_attr_array![1 => Float32x4, 2 => Float32x4, 3 => Float32x4, 4 => Float32x4, 5 => Float32x4];
const CELL: &[VertexAttribute] = &vertex_attr_array![1 => Float32x4];

const INSTANCED_SEGMENT: &[VertexAttribute] = &vertex_attr_array![1 => Float32x4, 2 => Float32x4, 3 => Snorm16x4, 4 => Snorm16x4, 5 => Float32x3, 6 => Unorm8x4, 7 => Uint32x4, 8 => Uint32x4, 9 => Uint32x4];
const INSTANCED_SEGMENT_BYTES: usize = 112;
const INSTANCED_LEAF: &[VertexAttribute] = &[
    attribute(1, VertexFormat::Float32x4, 0),
    attribute(2, VertexFormat::Snorm16x4, 16),
    attribute(4, VertexFormat::Unorm16x4, 24),
    attribute(3, VertexFormat::Snorm8x4, 32),
    attribute(5, VertexFormat::Uint8x4, 36),
    attribute(6, VertexFormat::Snorm8x4, 40),
    attribute(7, VertexFormat::Uint32x4, 48),
];
const INSTANCED_LEAF_BYTES: usize = 64;

const fn attribute(shader_location: u32, format: VertexFormat, offset: u64) -> VertexAttribute {
    VertexAttribute {
        format,
        offset,
        shader_location,
    }
}

/// The bytes of one element.
pub fn element_bytes(elements: Elements, interface: Interface) -> usize {
    match (elements, interface) {
        (Elements::Segments, Interface::PerTree) => size_of::<SegmentRecord>(),
        (Elements::Segments, Interface::Instanced) => INSTANCED_SEGMENT_BYTES,
        (Elements::Leaves, Interface::PerTree) => size_of::<LeafRecord>(),
        (Elements::Leaves, Interface::Instanced) => INSTANCED_LEAF_BYTES,
        (Elements::Trees, _) => size_of::<TreeRecord>(),
        (Elements::Cells, _) => size_of::<CellRecord>(),
    }
}

/// The buffers of a level's vertices and of its elements.
pub fn buffers(
    elements: Elements,
    interface: Interface,
) -> [Option<wgpu::VertexBufferLayout<'static>>; 2] {
    let attributes = match (elements, interface) {
        (Elements::Segments, Interface::PerTree) => SEGMENT,
        (Elements::Segments, Interface::Instanced) => INSTANCED_SEGMENT,
        (Elements::Leaves, Interface::PerTree) => LEAF,
        (Elements::Leaves, Interface::Instanced) => INSTANCED_LEAF,
        (Elements::Trees, _) => TREE,
        (Elements::Cells, _) => CELL,
    };
    [
        Some(wgpu::VertexBufferLayout {
            array_stride: size_of::<[f32; 4]>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: VERTEX,
        }),
        Some(wgpu::VertexBufferLayout {
            array_stride: element_bytes(elements, interface) as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes,
        }),
    ]
}
