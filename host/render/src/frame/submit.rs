//! The GPU's half of a frame: records the passes of a plan, and submits them.

use crate::draw::passes;
use crate::forest::seasonal::SeasonalResources;
use crate::frame::params::Mode;
use crate::frame::plan::{FramePlan, Strip, ViewDraws};
use crate::frame::target::Target;
use crate::gpu::{Gpu, array_view, layer_view};
use crate::shading::layouts::{DRAW_GROUP, FOREST_GROUP, INPUT_GROUP, VIEW_GROUP};
use crate::shading::pipelines::{PipelineCache, Purpose};
use wgpu::BindingResource::{Sampler, TextureView};

/// Draws `plan` into `target`. `shadow_maps` has a layer for each cascade.
pub fn submit(
    gpu: &Gpu,
    pipelines: &mut PipelineCache,
    plan: &FramePlan,
    seasonal: &SeasonalResources,
    shadow_maps: &wgpu::Texture,
    target: &Target,
) {
    let mut frame = FrameEncoder {
        encoder: gpu.device.create_command_encoder(&Default::default()),
        uniforms: plan.uniforms.upload(gpu, &pipelines.layouts),
        forest_textures: &seasonal.textures,
        gpu,
        pipelines,
        plan,
        target,
    };

    for (layer, cascade) in (0..).zip(&plan.shadows) {
        frame.draw_view(cascade, &[], Some(&layer_view(shadow_maps, layer, 0)));
    }

    let picture = match plan.mode {
        Mode::Lit | Mode::Levels | Mode::Reuse | Mode::Wireframe => {
            frame.fill_geometry_buffer();
            frame.light(shadow_maps);
            &target.lit
        }
        Mode::Coverage => {
            frame.fill_geometry_buffer();
            let [albedo, ..] = &target.geometry_buffer;
            albedo
        }
        Mode::Overdraw => {
            frame.draw_view(&plan.camera, std::slice::from_ref(&target.lit), None);
            &target.lit
        }
        Mode::Atlases => {
            frame.full_screen_pass("atlases.wgsl", Purpose::ShowAtlas, &plan.atlas_strips);
            &target.lit
        }
    };

    frame.anti_alias(picture);
    gpu.queue.submit([frame.encoder.finish()]);
}

struct FrameEncoder<'a> {
    gpu: &'a Gpu,
    pipelines: &'a mut PipelineCache,
    plan: &'a FramePlan,
    target: &'a Target,
    forest_textures: &'a wgpu::BindGroup,
    uniforms: wgpu::BindGroup,
    encoder: wgpu::CommandEncoder,
}

impl FrameEncoder<'_> {
    /// One pass with all the batches of a view.
    fn draw_view(
        &mut self,
        view: &ViewDraws,
        colors: &[wgpu::TextureView],
        depth: Option<&wgpu::TextureView>,
    ) {
        let mut pass = passes::begin(&mut self.encoder, colors, depth);
        for layer in &view.layers {
            pass.set_bind_group(VIEW_GROUP, &self.uniforms, &[layer.view_uniform]);
            pass.set_bind_group(FOREST_GROUP, &layer.textures, &[]);
            for batch in &layer.batches {
                batch.record(&mut pass, &self.uniforms);
            }
        }
    }

    fn fill_geometry_buffer(&mut self) {
        self.draw_view(
            &self.plan.camera,
            &self.target.geometry_buffer,
            Some(&self.target.depth),
        );
    }

    /// Lights the geometry buffer into the target's `lit` texture.
    fn light(&mut self, shadow_maps: &wgpu::Texture) {
        let layouts = &self.pipelines.layouts;
        let shadow_maps = array_view(shadow_maps);
        let cascades = self
            .gpu
            .buffer(&[self.plan.cascades], wgpu::BufferUsages::UNIFORM);

        let mut bindings = Vec::from_iter(self.target.geometry_buffer.iter().map(TextureView));
        bindings.push(TextureView(&shadow_maps));
        bindings.push(Sampler(&layouts.comparing));
        bindings.push(cascades.as_entire_binding());
        let whole_picture = Strip {
            view_uniform: self.plan.view_uniform,
            inputs: self.gpu.bind(&layouts.lighting, &bindings),
        };
        let purpose = Purpose::Lighting(self.plan.coloring);
        self.full_screen_pass("lighting.wgsl", purpose, &[whole_picture]);
    }

    /// Runs a shader over the target's `lit` texture, which `strips` share evenly from left to right.
    fn full_screen_pass(&mut self, shader: &str, purpose: Purpose, strips: &[Strip]) {
        let Some(pipeline) = self.pipelines.for_file(shader, purpose) else {
            return;
        };
        let height = self.target.lit.texture().height() as f32;
        let strip_width = self.target.lit.texture().width() as f32 / strips.len() as f32;

        let mut pass = passes::begin(
            &mut self.encoder,
            std::slice::from_ref(&self.target.lit),
            None,
        );
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(FOREST_GROUP, self.forest_textures, &[]);
        for (index, strip) in strips.iter().enumerate() {
            let left = index as f32 * strip_width;
            pass.set_viewport(left, 0.0, strip_width, height, 0.0, 1.0);
            pass.set_bind_group(VIEW_GROUP, &self.uniforms, &[strip.view_uniform]);
            // The shader reads no `DrawUniform`, but the layout needs something there.
            pass.set_bind_group(DRAW_GROUP, &self.uniforms, &[strip.view_uniform]);
            pass.set_bind_group(INPUT_GROUP, &strip.inputs, &[]);
            passes::draw_full_screen(&mut pass);
        }
    }

    /// Makes the finished picture: averages a pixel's four samples, or smooths the edges of one.
    fn anti_alias(&mut self, picture: &wgpu::TextureView) {
        let shader = if self.target.samples > 1 {
            "mipmap.wgsl"
        } else {
            "smooth.wgsl"
        };
        passes::filter(
            self.gpu,
            self.pipelines,
            &mut self.encoder,
            shader,
            picture,
            &self.target.view,
        );
    }
}
