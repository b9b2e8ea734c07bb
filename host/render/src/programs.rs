//! Pipelines, made on first use and made again when a shader changes. One that fails leaves the last good one.

use crate::layouts::{self, BAKED, BYTES, DEPTH, Layouts, STORED};
use crate::shaders::Composed;
use crate::{Gpu, Shaders};
use spinney_scene::Diagnostic;
use spinney_scene::files::Seen;
use spinney_sdk::data::{Elements, Level};
use std::collections::HashMap;
use wgpu::TextureFormat;

/// What a level's `surface` is drawn into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    Store,
    /// As `Store`, with lines for triangles.
    Wireframe,
    Shadow,
    Bake,
    Overdraw,
}

/// What a shader is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Level(Pass, Elements),
    /// It covers the picture, and reads the stored surfaces.
    Lighting,
    /// It covers the picture, and reads an atlas.
    Atlases,
    /// It covers a texture of this format, and reads another.
    Filter(TextureFormat),
}

impl Pass {
    /// The WGSL that turns a shader's `surface` into a fragment stage.
    pub fn entry(self, elements: Elements) -> String {
        let (output, value) = match self {
            Self::Store | Self::Wireframe => ("-> Stored", "return store(surface(in), in.clip.xy)"),
            Self::Shadow if elements == Elements::Trees => (
                "-> @builtin(frag_depth) f32",
                "return shadow(surface(in), in.clip.xy)",
            ),
            // Its surface lies on its triangles, so hidden fragments need not run.
            Self::Shadow => ("", "keep(surface(in), in.clip.xy)"),
            Self::Bake => ("-> Baked", "return bake(surface(in), in.clip.xy)"),
            Self::Overdraw => ("-> @location(0) vec4f", "return overdraw()"),
        };
        format!(
            "#include \"output.wgsl\"\n@fragment fn fragment(in: Fragment) {output} {{ {value}; }}"
        )
    }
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
    /// In the order of their first use.
    programs: Vec<Program>,
    /// The index of each, by its text and purpose.
    known: HashMap<(String, Purpose), usize>,
}

impl Programs {
    pub fn new(gpu: &Gpu, shaders: Shaders) -> Self {
        Self {
            gpu: gpu.clone(),
            shaders,
            layouts: Layouts::new(gpu),
            programs: Vec::new(),
            known: HashMap::new(),
        }
    }

    /// The pipeline for a file of the shader folder.
    pub fn file(&mut self, name: &str, purpose: Purpose) -> Option<wgpu::RenderPipeline> {
        self.get(name, &format!("#include \"{name}\""), purpose)
    }

    /// The pipeline for a level.
    pub fn level(&mut self, level: &Level, pass: Pass) -> Option<wgpu::RenderPipeline> {
        self.get(
            &level.name,
            &level.shader,
            Purpose::Level(pass, level.elements),
        )
    }

    /// The pipeline for `text`, unless it has never compiled. `name` is for messages.
    fn get(&mut self, name: &str, text: &str, purpose: Purpose) -> Option<wgpu::RenderPipeline> {
        let index = *self
            .known
            .entry((text.to_owned(), purpose))
            .or_insert(self.programs.len());
        if index == self.programs.len() {
            self.programs.push(Program {
                stale: true,
                ..Program::default()
            });
        }
        if self.programs[index].stale {
            let mut composed = Composed::default();
            let result = self.compile(name, text, purpose, &mut composed);
            let pipeline = result
                .as_ref()
                .ok()
                .or(self.programs[index].pipeline.as_ref())
                .cloned();
            self.programs[index] = Program {
                pipeline,
                problem: result.err(),
                files: composed.files,
                stale: false,
            };
        }
        self.programs[index].pipeline.clone()
    }

    /// Has every pipeline made again when it is next used.
    pub fn invalidate(&mut self) {
        self.programs
            .iter_mut()
            .for_each(|program| program.stale = true);
    }

    fn current(&self) -> impl Iterator<Item = &Program> {
        self.programs.iter().filter(|program| !program.stale)
    }

    /// What is wrong with the shaders, each mistake once.
    pub fn problems(&self) -> Vec<Diagnostic> {
        distinct(
            self.current()
                .filter_map(|program| program.problem.as_ref()),
        )
    }

    /// The files that the pipelines were made from.
    pub fn files(&self) -> Vec<Seen> {
        distinct(self.current().flat_map(|program| &program.files))
    }

    fn compile(
        &self,
        name: &str,
        text: &str,
        purpose: Purpose,
        composed: &mut Composed,
    ) -> Result<wgpu::RenderPipeline, Diagnostic> {
        let entry = if let Purpose::Level(pass, elements) = purpose {
            pass.entry(elements)
        } else {
            String::new()
        };
        self.shaders.program(name, text, &entry, composed)?;
        let explain = |error: Diagnostic| {
            Diagnostic::error(format!(
                "the shader of `{name}` does not fit: {}",
                error.message
            ))
        };
        self.gpu
            .guard(|| self.pipeline(name, &composed.text, purpose))
            .map_err(explain)
    }

    fn pipeline(&self, name: &str, text: &str, purpose: Purpose) -> wgpu::RenderPipeline {
        let (
            device,
            Layouts {
                uniform,
                stage,
                atlas,
                lighting,
                filter,
                ..
            },
        ) = (&self.gpu.device, &self.layouts);
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(name),
            source: wgpu::ShaderSource::Wgsl(text.into()),
        });
        let groups = match purpose {
            Purpose::Filter(_) => vec![Some(filter)],
            _ => [
                uniform,
                uniform,
                stage,
                if purpose == Purpose::Lighting {
                    lighting
                } else {
                    atlas
                },
            ]
            .map(Some)
            .into(),
        };
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &groups,
            ..Default::default()
        });
        let (pass, buffers) = match purpose {
            Purpose::Level(pass, elements) => (Some(pass), layouts::buffers(elements).to_vec()),
            _ => (None, Vec::new()),
        };
        let formats: &[TextureFormat] = match (&purpose, pass) {
            (Purpose::Filter(format), _) => std::slice::from_ref(format),
            (_, Some(Pass::Store | Pass::Wireframe)) => &STORED,
            (_, Some(Pass::Bake)) => &BAKED,
            (_, Some(Pass::Shadow)) => &[],
            (_, Some(Pass::Overdraw) | None) => &[BYTES],
        };
        let screen = wgpu::BlendComponent {
            dst_factor: wgpu::BlendFactor::OneMinusSrc,
            ..wgpu::BlendComponent::REPLACE
        };
        let blend = (pass == Some(Pass::Overdraw)).then_some(wgpu::BlendState {
            color: screen,
            alpha: screen,
        });
        let targets: Vec<Option<wgpu::ColorTargetState>> = formats
            .iter()
            .map(|&format| {
                Some(wgpu::ColorTargetState {
                    blend,
                    ..format.into()
                })
            })
            .collect();
        // Depth is reversed: 1 at the camera and 0 at infinity.
        let depth = wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
            stencil: Default::default(),
            bias: Default::default(),
        };
        let topology = if pass == Some(Pass::Wireframe) {
            wgpu::PrimitiveTopology::LineList
        } else {
            wgpu::PrimitiveTopology::TriangleList
        };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(name),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: Some("vertex"),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState {
                topology,
                ..Default::default()
            },
            depth_stencil: pass.filter(|&pass| pass != Pass::Overdraw).map(|_| depth),
            multisample: Default::default(),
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
