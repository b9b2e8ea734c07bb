//! Pipelines, made on first use and made again when a shader changes. One that fails leaves the last good one.

use crate::pass::{Instance, Tube};
use crate::shaders::Composed;
use crate::{Gpu, Shaders};
use spinney_engine::files::Seen;
use spinney_engine::{Diagnostic, Source};
use spinney_sdk::data::{Elements, Level};
use std::collections::BTreeMap;
use wgpu::{BindingType, TextureFormat};

pub const COLOR: TextureFormat = TextureFormat::Rgba8Unorm;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// The formats of an atlas's albedo and normals.
pub const ATLAS: [TextureFormat; 2] = [TextureFormat::Rgba8UnormSrgb, TextureFormat::Rgba8Unorm];

/// What a pipeline draws into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    /// A shader's `surface`, lit, with this many samples a pixel.
    Color(u32),
    /// A shader's `surface`, into an atlas.
    Bake,
    /// A shader's own `fragment`, where nothing else was drawn.
    Backdrop(u32),
    /// A shader's own `fragment`, into a mip level of the atlas format with this index.
    Mipmap(usize),
}

impl Pass {
    /// The WGSL that turns a shader's `surface` into a fragment stage.
    fn entry(self) -> &'static str {
        match self {
            Self::Color(_) => {
                "#include \"light.wgsl\"\n\
                 @fragment fn fragment(in: Fragment) -> Shaded { return shade(surface(in), in.clip.xy); }"
            }
            Self::Bake => {
                "#include \"light.wgsl\"\n@fragment fn fragment(in: Fragment) -> Baked { return bake(surface(in), in.clip.xy); }"
            }
            Self::Backdrop(_) | Self::Mipmap(_) => "",
        }
    }
}

/// The layouts of the four bind groups that all scene shaders share, and that of `mipmap.wgsl`.
pub struct Layouts {
    /// Groups 0 and 1: the view and the tree.
    pub uniform: wgpu::BindGroupLayout,
    pub ground: wgpu::BindGroupLayout,
    pub atlas: wgpu::BindGroupLayout,
    pub mipmap: wgpu::BindGroupLayout,
}

#[derive(Default)]
struct Program {
    pipeline: Option<wgpu::RenderPipeline>,
    problem: Option<Diagnostic>,
    files: Vec<Seen>,
    stale: bool,
}

pub struct Programs {
    gpu: Gpu,
    shaders: Shaders,
    pub layouts: Layouts,
    /// By the shader's name, its text, the pass, and whether it draws segments.
    programs: BTreeMap<(String, String, Pass, bool), Program>,
}

impl Programs {
    pub fn new(gpu: &Gpu, shaders: Shaders) -> Self {
        let layout = |types: &[BindingType]| {
            let visibility = wgpu::ShaderStages::VERTEX_FRAGMENT;
            let entries = (0..).zip(types).map(|(binding, &ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility,
                ty,
                count: None,
            });
            gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: None,
                entries: &entries.collect::<Vec<_>>(),
            })
        };
        let texture = |filterable: bool, view_dimension: wgpu::TextureViewDimension| BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension,
            multisampled: false,
        };
        let (exact, layered) =
            (texture(false, wgpu::TextureViewDimension::D2), texture(true, wgpu::TextureViewDimension::D2Array));
        let uniform = BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: None,
        };
        let layouts = Layouts {
            uniform: layout(&[uniform]),
            ground: layout(&[exact, layered, BindingType::Sampler(wgpu::SamplerBindingType::Filtering)]),
            atlas: layout(&[layered, layered]),
            mipmap: layout(&[exact]),
        };
        Self { gpu: gpu.clone(), shaders, layouts, programs: BTreeMap::new() }
    }

    /// The pipeline for a file of the shader folder.
    pub fn file(&mut self, name: &str, pass: Pass) -> Option<wgpu::RenderPipeline> {
        self.get(name, &format!("#include \"{name}\""), pass, false)
    }

    /// The pipeline for a level.
    pub fn level(&mut self, level: &Level, pass: Pass) -> Option<wgpu::RenderPipeline> {
        self.get(&level.name, &level.shader, pass, level.elements == Elements::Segments)
    }

    /// The pipeline for `text`, unless it has never compiled. `name` is for messages.
    fn get(&mut self, name: &str, text: &str, pass: Pass, tubes: bool) -> Option<wgpu::RenderPipeline> {
        let key = (name.to_owned(), text.to_owned(), pass, tubes);
        if self.programs.get(&key).is_none_or(|program| program.stale) {
            let mut composed = Composed::default();
            let result = self.compile(name, text, pass, tubes, &mut composed);
            let program = self.programs.entry(key.clone()).or_default();
            let pipeline = result.as_ref().ok().or(program.pipeline.as_ref()).cloned();
            *program = Program { pipeline, problem: result.err(), files: composed.files, stale: false };
        }
        self.programs[&key].pipeline.clone()
    }

    /// Has every pipeline made again when it is next used.
    pub fn invalidate(&mut self) {
        self.programs.values_mut().for_each(|program| program.stale = true);
    }

    fn current(&self) -> impl Iterator<Item = &Program> {
        self.programs.values().filter(|program| !program.stale)
    }

    /// What is wrong with the shaders, each mistake once.
    pub fn problems(&self) -> Vec<Diagnostic> {
        distinct(self.current().filter_map(|program| program.problem.as_ref()))
    }

    /// The files that the pipelines were made from.
    pub fn files(&self) -> Vec<Seen> {
        distinct(self.current().flat_map(|program| &program.files))
    }

    fn compile(
        &self,
        name: &str,
        text: &str,
        pass: Pass,
        tubes: bool,
        composed: &mut Composed,
    ) -> Result<wgpu::RenderPipeline, Diagnostic> {
        self.shaders.compose(&Source::new(format!("the shader of `{name}`"), text), composed)?;
        self.shaders.compose(&Source::new(format!("the entry point of `{name}`"), pass.entry()), composed)?;
        composed.validate()?;
        let explain =
            |error: Diagnostic| Diagnostic::error(format!("the shader of `{name}` does not fit: {}", error.message));
        self.gpu.guard(|| self.pipeline(name, &composed.text, pass, tubes)).map_err(explain)
    }

    fn pipeline(&self, name: &str, text: &str, pass: Pass, tubes: bool) -> wgpu::RenderPipeline {
        let (device, Layouts { uniform, ground, atlas, mipmap }) = (&self.gpu.device, &self.layouts);
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(name),
            source: wgpu::ShaderSource::Wgsl(text.into()),
        });
        let (formats, samples, groups): (&[TextureFormat], u32, &[&wgpu::BindGroupLayout]) = match pass {
            Pass::Color(samples) | Pass::Backdrop(samples) => (&[COLOR], samples, &[uniform, uniform, ground, atlas]),
            Pass::Bake => (&ATLAS, 1, &[uniform, uniform, ground, atlas]),
            Pass::Mipmap(format) => (&ATLAS[format..=format], 1, &[mipmap]),
        };
        let bind_group_layouts: Vec<_> = groups.iter().copied().map(Some).collect();
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &bind_group_layouts,
            ..Default::default()
        });

        let meshes = matches!(pass, Pass::Color(_) | Pass::Bake);
        let vertex = wgpu::vertex_attr_array![0 => Float32x4];
        let tube =
            wgpu::vertex_attr_array![1 => Float32x4, 2 => Float32x4, 3 => Snorm16x4, 4 => Snorm16x4, 5 => Float32x4];
        let (instance, stride) =
            if tubes { (&tube[..], size_of::<Tube>()) } else { (&tube[..2], size_of::<Instance>()) };
        let buffers = [
            Some(wgpu::VertexBufferLayout {
                array_stride: 16,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &vertex,
            }),
            Some(wgpu::VertexBufferLayout {
                array_stride: stride as u64,
                step_mode: wgpu::VertexStepMode::Instance,
                attributes: instance,
            }),
        ];
        let targets: Vec<Option<wgpu::ColorTargetState>> = formats.iter().map(|&format| Some(format.into())).collect();
        // Depth is reversed: 1 at the camera and 0 at infinity.
        let depth = wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(meshes),
            depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
            stencil: Default::default(),
            bias: Default::default(),
        };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(name),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: Some("vertex"),
                compilation_options: Default::default(),
                buffers: if meshes { &buffers } else { &[] },
            },
            primitive: Default::default(),
            depth_stencil: (!matches!(pass, Pass::Mipmap(_))).then_some(depth),
            multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: Some("fragment"),
                compilation_options: Default::default(),
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

fn distinct<'a, T: Clone + PartialEq + 'a>(items: impl Iterator<Item = &'a T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(item) {
            kept.push(item.clone());
        }
    }
    kept
}
