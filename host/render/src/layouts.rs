//! The formats and bindings that the shaders and the renderer agree on.

use crate::Gpu;
use crate::records::{LeafRecord, SegmentRecord, TreeRecord};
use spinney_sdk::data::Elements;
use wgpu::{
    BindingType, SamplerBindingType, TextureFormat, TextureSampleType, TextureViewDimension,
    vertex_attr_array,
};

/// Numbers from 0 to 1, or a finished picture.
pub const BYTES: TextureFormat = TextureFormat::Rgba8Unorm;
/// Colours in linear light.
pub const COLORS: TextureFormat = TextureFormat::Rgba8UnormSrgb;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// The outputs of `store` and of `bake` in `output.wgsl`.
pub const STORED: [TextureFormat; 3] = [BYTES, BYTES, TextureFormat::R32Float];
pub const BAKED: [TextureFormat; 3] = [COLORS, BYTES, TextureFormat::Rg8Unorm];

pub struct Layouts {
    /// Groups 0 and 1: the view and the draw.
    pub uniform: wgpu::BindGroupLayout,
    /// Group 2: the textures of the species and of the ground.
    pub stage: wgpu::BindGroupLayout,
    /// Group 3 of a level, and of the lighting.
    pub atlas: wgpu::BindGroupLayout,
    pub lighting: wgpu::BindGroupLayout,
    /// The only group of a filter.
    pub filter: wgpu::BindGroupLayout,
    pub clamping: wgpu::Sampler,
    pub repeating: wgpu::Sampler,
    pub comparing: wgpu::Sampler,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = |types: &[BindingType]| {
            let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
                ty,
                count: None,
            };
            let entries: Vec<wgpu::BindGroupLayoutEntry> = (0..).zip(types).map(entry).collect();
            gpu.device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                    label: None,
                    entries: &entries,
                })
        };
        let texture = |sample_type, view_dimension| BindingType::Texture {
            sample_type,
            view_dimension,
            multisampled: false,
        };
        let exact = texture(
            TextureSampleType::Float { filterable: false },
            TextureViewDimension::D2,
        );
        let [flat, layered] = [TextureViewDimension::D2, TextureViewDimension::D2Array]
            .map(|shape| texture(TextureSampleType::Float { filterable: true }, shape));
        let uniform = |has_dynamic_offset| BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset,
            min_binding_size: None,
        };
        let (filtering, shadows) = (
            BindingType::Sampler(SamplerBindingType::Filtering),
            texture(TextureSampleType::Depth, TextureViewDimension::D2Array),
        );

        let linear = wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        };
        // A software adapter pays for every texel that it reads.
        let (mipmap_filter, anisotropy_clamp) = if gpu.is_software() {
            (wgpu::MipmapFilterMode::Nearest, 1)
        } else {
            (wgpu::MipmapFilterMode::Linear, 8)
        };
        let sampler = |mode| {
            gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: mode,
                address_mode_v: mode,
                mipmap_filter,
                anisotropy_clamp,
                ..linear.clone()
            })
        };
        Self {
            uniform: layout(&[uniform(true)]),
            stage: layout(&[
                filtering, filtering, layered, layered, exact, flat, flat, flat,
            ]),
            atlas: layout(&[layered; 3]),
            lighting: layout(&[
                exact,
                exact,
                exact,
                shadows,
                BindingType::Sampler(SamplerBindingType::Comparison),
                uniform(false),
            ]),
            filter: layout(&[flat, filtering]),
            clamping: sampler(wgpu::AddressMode::ClampToEdge),
            repeating: sampler(wgpu::AddressMode::Repeat),
            comparing: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                compare: Some(wgpu::CompareFunction::GreaterEqual),
                ..linear.clone()
            }),
        }
    }
}

/// The buffers of a level's vertices and of its elements.
pub fn buffers(elements: Elements) -> [Option<wgpu::VertexBufferLayout<'static>>; 2] {
    const VERTEX: &[wgpu::VertexAttribute] = &vertex_attr_array![0 => Float32x4];
    const SEGMENT: &[wgpu::VertexAttribute] = &vertex_attr_array![1 => Float32x4, 2 => Float32x4, 3 => Snorm16x4, 4 => Snorm16x4, 5 => Float32x3, 6 => Unorm8x4];
    const LEAF: &[wgpu::VertexAttribute] = &vertex_attr_array![1 => Float32x4, 2 => Snorm16x4, 3 => Snorm8x4, 4 => Unorm16x4, 5 => Uint8x4];
    const TREE: &[wgpu::VertexAttribute] = &vertex_attr_array![1 => Float32x4, 2 => Float32x4, 3 => Float32x4, 4 => Float32x4, 5 => Float32x4];
    let (attributes, stride) = match elements {
        Elements::Segments => (SEGMENT, size_of::<SegmentRecord>()),
        Elements::Leaves => (LEAF, size_of::<LeafRecord>()),
        Elements::Trees => (TREE, size_of::<TreeRecord>()),
        Elements::Cells => (&TREE[..1], 16),
    };
    [
        Some(wgpu::VertexBufferLayout {
            array_stride: 16,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: VERTEX,
        }),
        Some(wgpu::VertexBufferLayout {
            array_stride: stride as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes,
        }),
    ]
}
