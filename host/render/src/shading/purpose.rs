//! What a shader is compiled for, and the render pipeline that follows from that.

use crate::gpu::Gpu;
use crate::shading::layouts::{BYTES, DEPTH, Layouts, SHADOW_DEPTH};
use crate::shading::pass_kind::{Coloring, Interface, PassKind};
use crate::shading::vertex_layouts;
use spinney_sdk::data::Elements;

/// The constant of `attribute.wgsl` that a pipeline can override.
const SHOWS_ATTRIBUTE: &str = "shows_attribute";
/// That of `lighting.wgsl`.
pub const SAMPLES_PER_SIDE: &str = "samples_per_side";

/// What a shader is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// Drawing a level's elements in a pass.
    Level(PassKind, Elements, Interface),
    /// A full-screen pass that lights a geometry buffer with this many samples along a side of a pixel.
    Lighting(Coloring, u32),
    /// A full-screen pass that shows an atlas.
    ShowAtlas,
    /// A full-screen pass that reads one texture and writes another, of this format.
    Filter(wgpu::TextureFormat),
}

/// Whether a shader has a constant of this name that a pipeline can override.
pub fn has_constant(text: &str, name: &str) -> bool {
    text.contains(&format!("override {name}"))
}

pub fn shader_module(gpu: &Gpu, name: &str, text: &str) -> wgpu::ShaderModule {
    gpu.device
        .create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(name),
            source: wgpu::ShaderSource::Wgsl(text.into()),
        })
}

impl Purpose {
    /// The pipeline for a composed shader. `name` is for messages.
    pub fn pipeline(
        self,
        gpu: &Gpu,
        layouts: &Layouts,
        name: &str,
        text: &str,
    ) -> wgpu::RenderPipeline {
        let module = shader_module(gpu, name, text);
        let layout = gpu
            .device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &self.bind_groups(layouts),
                ..Default::default()
            });
        let buffers = match self {
            Self::Level(_, elements, interface) => {
                vertex_layouts::buffers(elements, interface).to_vec()
            }
            _ => Vec::new(),
        };

        // A shader need not have these constants, and it is an error to set one that it lacks.
        let mut constants = self.constants();
        constants.retain(|(name, _)| has_constant(text, name));
        let options = wgpu::PipelineCompilationOptions {
            constants: &constants,
            ..Default::default()
        };

        gpu.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(name),
                layout: Some(&layout),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: Some("vertex"),
                    compilation_options: options.clone(),
                    buffers: &buffers,
                },
                primitive: wgpu::PrimitiveState {
                    topology: self.topology(),
                    ..Default::default()
                },
                depth_stencil: self.depth_test(),
                multisample: Default::default(),
                fragment: Some(wgpu::FragmentState {
                    module: &module,
                    entry_point: Some("fragment"),
                    compilation_options: options,
                    targets: &self.color_targets(),
                }),
                multiview_mask: None,
                cache: None,
            })
    }

    fn constants(self) -> Vec<(&'static str, f64)> {
        let mut constants = Vec::new();
        if self.coloring() == Coloring::Attribute {
            constants.push((SHOWS_ATTRIBUTE, 1.0));
        }
        if let Self::Lighting(_, samples) = self {
            constants.push((SAMPLES_PER_SIDE, samples.into()));
        }
        constants
    }

    fn pass(self) -> Option<PassKind> {
        match self {
            Self::Level(pass, ..) => Some(pass),
            _ => None,
        }
    }

    fn coloring(self) -> Coloring {
        match self {
            Self::Level(PassKind::Geometry(coloring) | PassKind::Bake(coloring), ..)
            | Self::Lighting(coloring, _) => coloring,
            _ => Coloring::Natural,
        }
    }

    fn bind_groups(self, layouts: &Layouts) -> Vec<Option<&wgpu::BindGroupLayout>> {
        let inputs = match self {
            Self::Filter(_) => return vec![Some(&layouts.filter)],
            Self::Lighting(..) => &layouts.lighting,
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
            Self::Level(pass, ..) => pass.formats(),
            Self::Lighting(..) | Self::ShowAtlas => &[BYTES],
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
        let format = match self.pass()? {
            PassKind::Overdraw => return None,
            PassKind::Shadow => SHADOW_DEPTH,
            _ => DEPTH,
        };
        Some(wgpu::DepthStencilState {
            format,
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
