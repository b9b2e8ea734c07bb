//! The cache of render pipelines.
//!
//! A pipeline is made when it is first used, and again after a shader changes. If the changed shader
//! does not compile, the last good pipeline stays in use.

use crate::gpu::Gpu;
use crate::shading::layouts::{self, BYTES, DEPTH, Layouts};
use crate::shading::pass_kind::{Coloring, PassKind};
use crate::shading::sources::{ComposedShader, Shaders};
use spinney_scene::Diagnostic;
use spinney_scene::files::Seen;
use spinney_sdk::data::{Elements, Level};
use std::collections::HashMap;

/// The constant of `attribute.wgsl` that a pipeline can override.
const SHOWS_ATTRIBUTE: &str = "shows_attribute";

/// What a shader is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// Drawing a level's elements in a pass.
    Level(PassKind, Elements),
    /// A full-screen pass that lights the geometry buffer.
    Lighting(Coloring),
    /// A full-screen pass that shows an atlas.
    ShowAtlas,
    /// A full-screen pass that reads one texture and writes another, of this format.
    Filter(wgpu::TextureFormat),
}

impl Purpose {
    fn pass(self) -> Option<PassKind> {
        match self {
            Self::Level(pass, _) => Some(pass),
            _ => None,
        }
    }

    fn coloring(self) -> Coloring {
        match self {
            Self::Level(PassKind::Geometry(coloring) | PassKind::Bake(coloring), _)
            | Self::Lighting(coloring) => coloring,
            _ => Coloring::Natural,
        }
    }

    fn bind_groups(self, layouts: &Layouts) -> Vec<Option<&wgpu::BindGroupLayout>> {
        let inputs = match self {
            Self::Filter(_) => return vec![Some(&layouts.filter)],
            Self::Lighting(_) => &layouts.lighting,
            Self::Level(..) | Self::ShowAtlas => &layouts.atlas,
        };
        vec![
            Some(&layouts.uniform),
            Some(&layouts.uniform),
            Some(&layouts.forest),
            Some(inputs),
        ]
    }

    fn color_targets(self) -> Vec<Option<wgpu::ColorTargetState>> {
        let formats = match &self {
            Self::Level(pass, _) => pass.formats(),
            Self::Lighting(_) | Self::ShowAtlas => &[BYTES],
            Self::Filter(format) => std::slice::from_ref(format),
        };

        // With "screen" blending, each fragment brings a pixel nearer to white.
        let screen = wgpu::BlendComponent {
            dst_factor: wgpu::BlendFactor::OneMinusSrc,
            ..wgpu::BlendComponent::REPLACE
        };
        let blend = match self.pass() {
            Some(PassKind::Overdraw) => Some(wgpu::BlendState {
                color: screen,
                alpha: screen,
            }),
            _ => None,
        };
        formats
            .iter()
            .map(|&format| {
                Some(wgpu::ColorTargetState {
                    blend,
                    ..format.into()
                })
            })
            .collect()
    }

    fn depth_test(self) -> Option<wgpu::DepthStencilState> {
        if self.pass()? == PassKind::Overdraw {
            return None;
        }
        Some(wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(true),
            // Depth is reversed: 1 at the camera and 0 at infinity.
            depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
            stencil: Default::default(),
            bias: Default::default(),
        })
    }

    fn topology(self) -> wgpu::PrimitiveTopology {
        match self.pass() {
            Some(PassKind::Wireframe) => wgpu::PrimitiveTopology::LineList,
            _ => wgpu::PrimitiveTopology::TriangleList,
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    text: String,
    purpose: Purpose,
}

#[derive(Default)]
struct Entry {
    /// The last pipeline that compiled.
    pipeline: Option<wgpu::RenderPipeline>,
    /// Why the last attempt failed, if it did.
    problem: Option<Diagnostic>,
    /// The files that the last attempt read or looked for.
    files: Vec<Seen>,
    up_to_date: bool,
}

pub struct PipelineCache {
    gpu: Gpu,
    shaders: Shaders,
    pub layouts: Layouts,
    /// In the order of their first use, so that problems are reported in a steady order.
    entries: Vec<Entry>,
    indices: HashMap<Key, usize>,
}

impl PipelineCache {
    pub fn new(gpu: &Gpu, shaders: Shaders) -> Self {
        Self {
            gpu: gpu.clone(),
            shaders,
            layouts: Layouts::new(gpu),
            entries: Vec::new(),
            indices: HashMap::new(),
        }
    }

    /// The pipeline for a file of the shader folder.
    pub fn for_file(&mut self, name: &str, purpose: Purpose) -> Option<wgpu::RenderPipeline> {
        self.get(name, &format!("#include \"{name}\""), purpose)
    }

    /// The pipeline that draws a level in a pass.
    pub fn for_level(&mut self, level: &Level, pass: PassKind) -> Option<wgpu::RenderPipeline> {
        self.get(
            &level.name,
            &level.shader,
            Purpose::Level(pass, level.elements),
        )
    }

    /// The pipeline for the shader `text`, unless it has never compiled. `name` is for messages.
    fn get(&mut self, name: &str, text: &str, purpose: Purpose) -> Option<wgpu::RenderPipeline> {
        let key = Key {
            text: text.to_owned(),
            purpose,
        };
        let index = *self.indices.entry(key).or_insert(self.entries.len());
        if index == self.entries.len() {
            self.entries.push(Entry::default());
        }

        if !self.entries[index].up_to_date {
            let mut composed = ComposedShader::default();
            let result = self.compile(name, text, purpose, &mut composed);
            let entry = &mut self.entries[index];
            entry.files = composed.files;
            entry.up_to_date = true;
            entry.problem = None;
            match result {
                Ok(pipeline) => entry.pipeline = Some(pipeline),
                Err(problem) => entry.problem = Some(problem),
            }
        }
        self.entries[index].pipeline.clone()
    }

    /// Has every pipeline made again when it is next used.
    pub fn invalidate(&mut self) {
        for entry in &mut self.entries {
            entry.up_to_date = false;
        }
    }

    fn in_use(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.up_to_date)
    }

    /// What is wrong with the shaders, each mistake once.
    pub fn problems(&self) -> Vec<Diagnostic> {
        distinct(self.in_use().filter_map(|entry| entry.problem.as_ref()))
    }

    /// The files that the pipelines were made from.
    pub fn files(&self) -> Vec<Seen> {
        distinct(self.in_use().flat_map(|entry| &entry.files))
    }

    fn compile(
        &self,
        name: &str,
        text: &str,
        purpose: Purpose,
        composed: &mut ComposedShader,
    ) -> Result<wgpu::RenderPipeline, Diagnostic> {
        let entry_point = match purpose {
            Purpose::Level(pass, elements) => pass.entry_point(elements),
            _ => String::new(),
        };
        self.shaders.compose(name, text, &entry_point, composed)?;

        // Valid WGSL can still disagree with the bindings or the vertex attributes.
        let pipeline = self
            .gpu
            .guard(|| self.create_pipeline(name, &composed.text, purpose));
        pipeline.map_err(|error| {
            Diagnostic::error(format!(
                "the shader of `{name}` does not fit: {}",
                error.message
            ))
        })
    }

    fn create_pipeline(&self, name: &str, text: &str, purpose: Purpose) -> wgpu::RenderPipeline {
        let device = &self.gpu.device;
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(name),
            source: wgpu::ShaderSource::Wgsl(text.into()),
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &purpose.bind_groups(&self.layouts),
            ..Default::default()
        });
        let buffers = match purpose {
            Purpose::Level(_, elements) => layouts::vertex_buffers(elements).to_vec(),
            _ => Vec::new(),
        };

        // A shader need not know of attributes, and it is an error to set a constant that it lacks.
        let has_constant = text.contains(&format!("override {SHOWS_ATTRIBUTE}"));
        let mut options = wgpu::PipelineCompilationOptions::default();
        if purpose.coloring() == Coloring::Attribute && has_constant {
            options.constants = &[(SHOWS_ATTRIBUTE, 1.0)];
        }

        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(name),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: Some("vertex"),
                compilation_options: options.clone(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState {
                topology: purpose.topology(),
                ..Default::default()
            },
            depth_stencil: purpose.depth_test(),
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: Some("fragment"),
                compilation_options: options,
                targets: &purpose.color_targets(),
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

/// `items` in order, without repeats.
fn distinct<'a, T: Clone + PartialEq + 'a>(items: impl Iterator<Item = &'a T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(item) {
            kept.push(item.clone());
        }
    }
    kept
}
