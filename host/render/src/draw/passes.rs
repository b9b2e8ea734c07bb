//! Starting a render pass, and the full-screen passes that filter a texture.

use crate::gpu::{Gpu, layer_view};
use crate::shading::pipelines::PipelineCache;
use crate::shading::purpose::Purpose;
use wgpu::BindingResource::{Sampler, TextureView};

/// What a pass starts from.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Load {
    /// Attachments that are all 0.
    #[default]
    Clear,
    /// What the attachments hold.
    Keep,
}

impl Load {
    fn operations<T>(self, zero: T) -> wgpu::Operations<T> {
        let load = match self {
            Self::Clear => wgpu::LoadOp::Clear(zero),
            Self::Keep => wgpu::LoadOp::Load,
        };
        wgpu::Operations {
            load,
            store: wgpu::StoreOp::Store,
        }
    }
}

pub fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    colors: &[wgpu::TextureView],
    depth: Option<&wgpu::TextureView>,
    load: Load,
) -> wgpu::RenderPass<'a> {
    let color_attachment = |view| {
        Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops: load.operations(wgpu::Color::TRANSPARENT),
        })
    };
    let depth_attachment = |view| wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(load.operations(0.0)),
        stencil_ops: None,
    };
    let color_attachments: Vec<_> = colors.iter().map(color_attachment).collect();
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &color_attachments,
        depth_stencil_attachment: depth.map(depth_attachment),
        ..Default::default()
    })
}

/// Draws the one triangle with which `screen.wgsl` covers the target.
pub fn draw_full_screen(pass: &mut wgpu::RenderPass) {
    pass.draw(0..3, 0..1);
}

/// Fills `destination` from `source`, with a filter from the shader folder.
pub fn filter(
    gpu: &Gpu,
    pipelines: &mut PipelineCache,
    encoder: &mut wgpu::CommandEncoder,
    shader: &str,
    source: &wgpu::TextureView,
    destination: &wgpu::TextureView,
) {
    let purpose = Purpose::Filter(destination.texture().format());
    let Some(pipeline) = pipelines.for_file(shader, purpose) else {
        return;
    };
    let layouts = &pipelines.layouts;
    let inputs = gpu.bind(
        &layouts.filter,
        &[TextureView(source), Sampler(&layouts.clamping)],
    );

    let mut pass = begin(
        encoder,
        std::slice::from_ref(destination),
        None,
        Load::Clear,
    );
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &inputs, &[]);
    draw_full_screen(&mut pass);
}

/// Fills the smaller mip levels of every layer of `texture`.
pub fn generate_mipmaps(gpu: &Gpu, pipelines: &mut PipelineCache, texture: &wgpu::Texture) {
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    for layer in 0..texture.depth_or_array_layers() {
        for mip in 1..texture.mip_level_count() {
            let larger = layer_view(texture, layer, mip - 1);
            let smaller = layer_view(texture, layer, mip);
            filter(
                gpu,
                pipelines,
                &mut encoder,
                "mipmap.wgsl",
                &larger,
                &smaller,
            );
        }
    }
    gpu.queue.submit([encoder.finish()]);
}

/// How many mip levels take a square of `side` texels down to one of 8.
pub fn mips_down_to_8(side: u32) -> u32 {
    side.ilog2() - 2
}
