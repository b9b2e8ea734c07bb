//! The formats and bindings that the shaders and the renderer agree on.

use crate::gpu::Gpu;
use wgpu::{
    BindingType, SamplerBindingType, ShaderStages, TextureFormat, TextureSampleType,
    TextureViewDimension,
};

/// Numbers from 0 to 1, or a finished picture.
pub const BYTES: TextureFormat = TextureFormat::Rgba8Unorm;
/// Colours in linear light.
pub const COLORS: TextureFormat = TextureFormat::Rgba8UnormSrgb;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// A cascade's depth is linear and spans a few times its width, so 16 bits are finer than its texels.
pub const SHADOW_DEPTH: TextureFormat = TextureFormat::Depth16Unorm;
/// The geometry buffer: the outputs of `store` in `output.wgsl`.
pub const GEOMETRY_BUFFER: [TextureFormat; 3] = [BYTES, BYTES, TextureFormat::R32Float];
/// An atlas's third texture: the depth, and 1 for a leaf.
pub const ATLAS_DEPTH: TextureFormat = TextureFormat::Rg8Unorm;
/// An atlas: the outputs of `bake` in `output.wgsl`.
pub const ATLAS: [TextureFormat; 3] = [COLORS, BYTES, ATLAS_DEPTH];

/// The index of the bind group that holds the `ViewUniform`.
pub const VIEW_GROUP: u32 = 0;
/// The index of the bind group that holds the `DrawUniform`.
pub const DRAW_GROUP: u32 = 1;
/// The index of the bind group that holds the textures of the species and of the ground.
pub const FOREST_GROUP: u32 = 2;
/// The index of the bind group that holds a level's atlas, or the inputs of the lighting or of an expansion.
pub const INPUT_GROUP: u32 = 3;

/// The bind group layouts and the samplers that all pipelines share.
pub struct Layouts {
    /// For `VIEW_GROUP` and `DRAW_GROUP`.
    pub uniform: wgpu::BindGroupLayout,
    /// For `FOREST_GROUP`.
    pub forest: wgpu::BindGroupLayout,
    /// For `INPUT_GROUP` of a level.
    pub atlas: wgpu::BindGroupLayout,
    /// For `INPUT_GROUP` of the lighting.
    pub lighting: wgpu::BindGroupLayout,
    /// For the only group of a full-screen filter.
    pub filter: wgpu::BindGroupLayout,
    /// For `INPUT_GROUP` of `expand_parts.wgsl`.
    pub expand_parts: wgpu::BindGroupLayout,
    /// For `INPUT_GROUP` of `expand_sites.wgsl`.
    pub expand_sites: wgpu::BindGroupLayout,
    pub clamping: wgpu::Sampler,
    pub repeating: wgpu::Sampler,
    /// For shadow maps.
    pub comparing: wgpu::Sampler,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        use TextureSampleType::{Depth, Float};
        use TextureViewDimension::{D2, D2Array, D3};

        let unfiltered = texture_binding(Float { filterable: false }, D2);
        let filtered = texture_binding(Float { filterable: true }, D2);
        let array = texture_binding(Float { filterable: true }, D2Array);
        let shadow_maps = texture_binding(Depth, D2Array);
        let sampler = BindingType::Sampler(SamplerBindingType::Filtering);
        let shadow_sampler = BindingType::Sampler(SamplerBindingType::Comparison);
        let uniform = |has_dynamic_offset| BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset,
            min_binding_size: None,
        };

        let forest = [
            sampler,
            sampler,
            array,
            array,
            unfiltered,
            filtered,
            filtered,
            filtered,
            filtered,
            uniform(false),
        ];
        let lighting = [
            unfiltered,
            unfiltered,
            unfiltered,
            shadow_maps,
            shadow_sampler,
            uniform(false),
        ];

        let storage = |read_only| BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage { read_only },
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let input = storage(true);
        let output = storage(false);
        let volume = texture_binding(Float { filterable: true }, D3);
        let expand_parts = [
            input, output, output, input, input, input, input, input, volume,
        ];
        let expand_sites = [input, output, output, input, input];

        let drawing = ShaderStages::VERTEX_FRAGMENT;
        let computing = ShaderStages::COMPUTE;
        Self {
            uniform: group_layout(gpu, drawing | computing, &[uniform(true)]),
            forest: group_layout(gpu, drawing | computing, &forest),
            atlas: group_layout(gpu, drawing, &[array; 3]),
            lighting: group_layout(gpu, drawing, &lighting),
            filter: group_layout(gpu, drawing, &[filtered, sampler]),
            expand_parts: group_layout(gpu, computing, &expand_parts),
            expand_sites: group_layout(gpu, computing, &expand_sites),
            clamping: texture_sampler(gpu, wgpu::AddressMode::ClampToEdge),
            repeating: texture_sampler(gpu, wgpu::AddressMode::Repeat),
            comparing: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                compare: Some(wgpu::CompareFunction::GreaterEqual),
                ..bilinear()
            }),
        }
    }
}

/// A layout with `types` at bindings 0, 1 and so on.
fn group_layout(
    gpu: &Gpu,
    visibility: ShaderStages,
    types: &[BindingType],
) -> wgpu::BindGroupLayout {
    let mut entries = Vec::new();
    for (binding, &ty) in (0..).zip(types) {
        entries.push(wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty,
            count: None,
        });
    }
    gpu.device
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &entries,
        })
}

fn texture_binding(
    sample_type: TextureSampleType,
    view_dimension: TextureViewDimension,
) -> BindingType {
    BindingType::Texture {
        sample_type,
        view_dimension,
        multisampled: false,
    }
}

fn bilinear() -> wgpu::SamplerDescriptor<'static> {
    wgpu::SamplerDescriptor {
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        ..Default::default()
    }
}

/// No sampler is anisotropic. Atlases are read with coordinates that jump from tile to tile, and the ground
/// is seen edge-on at the horizon. An anisotropic filter may blur the one away, and take minutes over the other.
fn texture_sampler(gpu: &Gpu, address_mode: wgpu::AddressMode) -> wgpu::Sampler {
    let mut descriptor = wgpu::SamplerDescriptor {
        address_mode_u: address_mode,
        address_mode_v: address_mode,
        ..bilinear()
    };
    // A software adapter pays for every texel that it reads, so it stays bilinear.
    if !gpu.is_software() {
        descriptor.mipmap_filter = wgpu::MipmapFilterMode::Linear;
    }
    gpu.device.create_sampler(&descriptor)
}
