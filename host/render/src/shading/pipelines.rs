//! The pipelines that draw levels, light and filter pictures, and expand trees.

use crate::gpu::Gpu;
use crate::shading::cache::{Attempt, ShaderCache};
use crate::shading::layouts::Layouts;
use crate::shading::pass_kind::{Coloring, Interface, PassKind};
use crate::shading::purpose::{self, Purpose, SAMPLES_PER_SIDE};
use crate::shading::sources::{ComposedShader, Shaders};
use spinney_scene::Diagnostic;
use spinney_scene::files::Seen;
use spinney_sdk::data::Level;

/// A compute shader of the renderer's own. It may include the user's shaders.
pub struct ComputeShader {
    pub name: &'static str,
    pub text: &'static str,
    /// The layout of its `INPUT_GROUP`.
    pub inputs: fn(&Layouts) -> &wgpu::BindGroupLayout,
}

/// The values of a shader's overridable constants, by name.
pub type Constants = Vec<(&'static str, u32)>;

pub struct Lighting {
    pub pipeline: wgpu::RenderPipeline,
    /// Whether it writes the mean of a pixel's samples. A copy of version 1's shader writes each sample.
    pub averages_samples: bool,
}

struct RenderPipeline {
    pipeline: wgpu::RenderPipeline,
    takes_sample_count: bool,
}

/// Whether a level's shader has the instanced interface.
enum Instancing {
    Offered,
    NotOffered,
    /// It is offered, but compiles only for the per-tree interface. This warning says why.
    Broken(Diagnostic),
}

#[derive(PartialEq, Eq, Hash)]
struct RenderKey {
    text: String,
    purpose: Purpose,
}

#[derive(PartialEq, Eq, Hash)]
struct ComputeKey {
    name: &'static str,
    constants: Constants,
}

pub struct PipelineCache {
    gpu: Gpu,
    pub shaders: Shaders,
    pub layouts: Layouts,
    render: ShaderCache<RenderKey, RenderPipeline>,
    compute: ShaderCache<ComputeKey, wgpu::ComputePipeline>,
    /// By the text of a level's shader.
    instancing: ShaderCache<String, Instancing>,
    /// How often the shaders have changed. Whoever keeps a pipeline drops it when this differs.
    pub generation: u64,
}

impl PipelineCache {
    pub fn new(gpu: &Gpu, shaders: Shaders) -> Self {
        Self {
            gpu: gpu.clone(),
            shaders,
            layouts: Layouts::new(gpu),
            render: ShaderCache::default(),
            compute: ShaderCache::default(),
            instancing: ShaderCache::default(),
            generation: 0,
        }
    }

    /// The pipeline for a file of the shader folder.
    pub fn for_file(&mut self, name: &str, purpose: Purpose) -> Option<wgpu::RenderPipeline> {
        let found = self.render_pipeline(name, &format!("#include \"{name}\""), purpose)?;
        Some(found.pipeline.clone())
    }

    /// The pipeline that lights a geometry buffer with this many samples along a side of a pixel.
    pub fn lighting(&mut self, coloring: Coloring, samples: u32) -> Option<Lighting> {
        let purpose = Purpose::Lighting(coloring, samples);
        let found = self.render_pipeline("lighting.wgsl", "#include \"lighting.wgsl\"", purpose)?;
        Some(Lighting {
            pipeline: found.pipeline.clone(),
            averages_samples: found.takes_sample_count && samples > 1,
        })
    }

    /// The pipeline that draws a level in a pass.
    pub fn for_level(
        &mut self,
        level: &Level,
        pass: PassKind,
        interface: Interface,
    ) -> Option<wgpu::RenderPipeline> {
        let purpose = Purpose::Level(pass, level.elements, interface);
        let found = self.render_pipeline(&level.name, &level.shader, purpose)?;
        Some(found.pipeline.clone())
    }

    /// The pipeline for the shader `text`, unless it has never compiled. `name` is for messages.
    fn render_pipeline(
        &mut self,
        name: &str,
        text: &str,
        purpose: Purpose,
    ) -> Option<&RenderPipeline> {
        let key = RenderKey {
            text: text.to_owned(),
            purpose,
        };
        self.render.get(key, |composed| {
            let mut entry_point = String::new();
            if let Purpose::Level(pass, elements, interface) = purpose {
                *composed = ComposedShader::new(interface);
                entry_point = pass.entry_point(elements, interface);
            }
            self.shaders.compose(name, text, &entry_point, composed)?;

            let create = || purpose.pipeline(&self.gpu, &self.layouts, name, &composed.text);
            Ok(RenderPipeline {
                pipeline: self
                    .gpu
                    .guard(create)
                    .map_err(|error| misfit(name, &error))?,
                takes_sample_count: purpose::has_constant(&composed.text, SAMPLES_PER_SIDE),
            })
        })
    }

    /// The pipeline for a compute shader, whose entry point is `expand`.
    pub fn for_compute(
        &mut self,
        shader: &ComputeShader,
        constants: Constants,
    ) -> Option<wgpu::ComputePipeline> {
        let key = ComputeKey {
            name: shader.name,
            constants: constants.clone(),
        };
        let found = self.compute.get(key, |composed| {
            self.shaders
                .compose(shader.name, shader.text, "", composed)?;
            let create =
                || compute_pipeline(&self.gpu, &self.layouts, shader, &composed.text, &constants);
            self.gpu
                .guard(create)
                .map_err(|error| misfit(shader.name, &error))
        });
        found.cloned()
    }

    /// Whether a level of segments or leaves can be drawn through the instanced interface.
    pub fn is_instanced(&mut self, level: &Level) -> bool {
        let make = |composed: &mut ComposedShader| instancing(&self.shaders, level, composed);
        let found = self.instancing.get(level.shader.clone(), make);
        matches!(found, Some(Instancing::Offered))
    }

    /// Has every pipeline made again when it is next used.
    pub fn invalidate(&mut self) {
        self.render.invalidate();
        self.compute.invalidate();
        self.instancing.invalidate();
        self.generation += 1;
    }

    fn attempts(&self) -> impl Iterator<Item = &Attempt> {
        let of_pipelines = self.render.attempts().chain(self.compute.attempts());
        of_pipelines.chain(self.instancing.attempts())
    }

    /// What is wrong with the shaders, each mistake once, and errors first.
    pub fn problems(&self) -> Vec<Diagnostic> {
        let errors = self
            .attempts()
            .filter_map(|attempt| attempt.problem.as_ref());
        let warnings = self
            .instancing
            .values_in_use()
            .filter_map(|instancing| match instancing {
                Instancing::Broken(warning) => Some(warning),
                _ => None,
            });
        distinct(errors.chain(warnings))
    }

    /// The files that the pipelines were made from.
    pub fn files(&self) -> Vec<Seen> {
        distinct(self.attempts().flat_map(|attempt| &attempt.files))
    }

    /// The WGSL that the pipelines were made from.
    pub fn texts(&self) -> Vec<String> {
        distinct(self.attempts().map(|attempt| &attempt.text))
    }
}

/// The error for valid WGSL that disagrees with the bindings or the vertex attributes.
fn misfit(name: &str, error: &Diagnostic) -> Diagnostic {
    Diagnostic::error(format!(
        "the shader of `{name}` does not fit: {}",
        error.message
    ))
}

fn instancing(
    shaders: &Shaders,
    level: &Level,
    composed: &mut ComposedShader,
) -> Result<Instancing, Diagnostic> {
    let pass = PassKind::Geometry(Coloring::Natural);
    shaders.compose_level(level, pass, composed)?;
    if !composed.offers_instancing {
        return Ok(Instancing::NotOffered);
    }

    let mut instanced = ComposedShader::new(Interface::Instanced);
    let result = shaders.compose_level(level, pass, &mut instanced);
    composed.files.append(&mut instanced.files);
    let Err(error) = result else {
        return Ok(Instancing::Offered);
    };
    let message = format!(
        "`{}` is drawn tree by tree, which is slower, since its shader cannot be instanced: {}",
        level.name, error.message
    );
    let help = "if a shader of yours is a copy of an older one, start again from what `spinney unpack` writes";
    Ok(Instancing::Broken(Diagnostic {
        location: error.location,
        ..Diagnostic::warning(message).help(help)
    }))
}

fn compute_pipeline(
    gpu: &Gpu,
    layouts: &Layouts,
    shader: &ComputeShader,
    text: &str,
    constants: &Constants,
) -> wgpu::ComputePipeline {
    let constants: Vec<(&str, f64)> = constants
        .iter()
        .map(|&(name, value)| (name, value.into()))
        .collect();
    let groups = [
        &layouts.uniform,
        &layouts.uniform,
        &layouts.forest,
        (shader.inputs)(layouts),
    ];
    let layout = gpu
        .device
        .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &groups.map(Some),
            ..Default::default()
        });
    gpu.device
        .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(shader.name),
            layout: Some(&layout),
            module: &purpose::shader_module(gpu, shader.name, text),
            entry_point: Some("expand"),
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &constants,
                ..Default::default()
            },
            cache: None,
        })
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
