//! The GPU's half of a frame: records the passes of the views' plans, and submits them.

use crate::draw::passes::{self, Load};
use crate::draw::recorder::{Bindings, Recorder};
use crate::draw::uniforms::Uniforms;
use crate::forest::seasonal::SeasonalResources;
use crate::frame::cache::FrameCache;
use crate::frame::params::Mode;
use crate::frame::stats::FrameStats;
use crate::frame::target::Target;
use crate::frame::view_plan::ViewPlan;
use crate::frame::views::{FrameViews, View};
use crate::gpu::{Gpu, GpuTimer, array_view, layer_view};
use crate::shading::layouts::{DRAW_GROUP, FOREST_GROUP, INPUT_GROUP, VIEW_GROUP};
use crate::shading::pipelines::PipelineCache;
use crate::shading::purpose::Purpose;
use crate::shading::records::ViewUniform;
use wgpu::BindingResource::{Sampler, TextureView};

pub struct FrameEncoder<'a> {
    pub gpu: &'a Gpu,
    pub pipelines: &'a mut PipelineCache,
    pub seasonal: &'a SeasonalResources,
    pub views: &'a FrameViews,
    pub target: &'a Target,
}

impl FrameEncoder<'_> {
    /// Draws the frame into the target. The cache has a plan for each view.
    pub fn submit(mut self, cache: &mut FrameCache, timer: Option<&mut GpuTimer>) -> FrameStats {
        let mut recorder = Recorder::new(self.gpu, timer);
        let [camera_plan, cascade_plans @ ..] = &cache.plans;

        let shadow_maps = cache
            .shadow_maps
            .texture(self.gpu, self.views.shadow_resolution);
        for (index, (view, plan)) in self
            .views
            .cascades
            .iter()
            .zip(cascade_plans.iter().flatten())
            .enumerate()
        {
            if cache.shadow_maps.assign(index, view) {
                let map = layer_view(&shadow_maps, index as u32, 0);
                recorder.draw_into(&[], Some(&map), |recorder| {
                    self.draw_view(recorder, view, plan)
                });
            }
        }
        if let Some(plan) = camera_plan {
            self.draw_picture(&mut recorder, plan, &shadow_maps);
        }
        let counts = recorder.finish_frame();

        let mut stats = FrameStats {
            triangles: counts.triangles,
            draw_calls: counts.draw_calls,
            ..FrameStats::default()
        };
        for layer in camera_plan.iter().flat_map(|plan| &plan.layers) {
            stats.expanded_trees += layer.expanded_trees;
            stats.left_out += layer.left_out;
        }
        for layer in &self.seasonal.layers {
            stats.atlas_bytes += layer.atlases.iter().map(|atlas| atlas.bytes).sum::<u64>();
            stats.bake_seconds += layer.bake_seconds;
        }
        stats
    }

    fn draw_picture(
        &mut self,
        recorder: &mut Recorder,
        plan: &ViewPlan,
        shadow_maps: &wgpu::Texture,
    ) {
        let target = self.target;
        let camera = &self.views.camera;
        let draw_camera = |recorder: &mut Recorder| self.draw_view(recorder, camera, plan);
        match camera.key.mode {
            Mode::Lit | Mode::Levels | Mode::Reuse | Mode::Wireframe => {
                recorder.draw_into(&target.geometry_buffer, Some(&target.depth), draw_camera);
                self.light(recorder, shadow_maps);
            }
            Mode::Coverage => {
                recorder.draw_into(&target.geometry_buffer, Some(&target.depth), draw_camera);
                let [albedo, ..] = &target.geometry_buffer;
                self.anti_alias(recorder, albedo);
            }
            Mode::Overdraw => {
                let lit = target.lit(self.gpu);
                recorder.draw_into(std::slice::from_ref(lit), None, draw_camera);
                self.anti_alias(recorder, lit);
            }
            Mode::Atlases => self.show_atlases(recorder),
        }
    }

    fn draw_view(&self, recorder: &mut Recorder, view: &View, plan: &ViewPlan) {
        let mut uniforms = Uniforms::default();
        let mut offsets = Vec::new();
        for layer in &plan.layers {
            offsets.push(uniforms.push(&ViewUniform {
                tree_height: layer.tree_height,
                ..view.uniform
            }));
        }
        let views = uniforms.upload(self.gpu, &self.pipelines.layouts);

        for (layer, view_uniform) in plan.layers.iter().zip(offsets) {
            let bindings = Bindings {
                views: &views,
                view_uniform,
                uniforms: &plan.uniforms,
                textures: &layer.textures,
            };
            recorder.run(&layer.steps, bindings);
        }
    }

    /// Makes the finished picture from the geometry buffer.
    fn light(&mut self, recorder: &mut Recorder, shadow_maps: &wgpu::Texture) {
        let target = self.target;
        let Some(lighting) = self.pipelines.lighting(self.views.coloring, target.samples) else {
            return;
        };

        let layouts = &self.pipelines.layouts;
        let shadow_maps = array_view(shadow_maps);
        let cascades = self
            .gpu
            .buffer(&[self.views.cascades_uniform], wgpu::BufferUsages::UNIFORM);
        let mut bindings = Vec::from_iter(target.geometry_buffer.iter().map(TextureView));
        bindings.push(TextureView(&shadow_maps));
        bindings.push(Sampler(&layouts.comparing));
        bindings.push(cascades.as_entire_binding());
        let inputs = [self.gpu.bind(&layouts.lighting, &bindings)];

        if lighting.averages_samples {
            self.full_screen_pass(recorder, &lighting.pipeline, &inputs, target.picture());
        } else {
            self.full_screen_pass(recorder, &lighting.pipeline, &inputs, target.lit(self.gpu));
            self.anti_alias(recorder, target.lit(self.gpu));
        }
    }

    /// Makes the finished picture from the first atlas of each layer that has one.
    fn show_atlases(&mut self, recorder: &mut Recorder) {
        let Some(pipeline) = self.pipelines.for_file("atlases.wgsl", Purpose::ShowAtlas) else {
            return;
        };
        let atlases = self
            .seasonal
            .layers
            .iter()
            .filter_map(|layer| layer.atlases.first());
        let inputs: Vec<wgpu::BindGroup> = atlases.map(|atlas| atlas.bind_group.clone()).collect();
        let lit = self.target.lit(self.gpu);
        self.full_screen_pass(recorder, &pipeline, &inputs, lit);
        self.anti_alias(recorder, lit);
    }

    /// Runs a shader over `output`, in a strip from top to bottom for each of `inputs`.
    fn full_screen_pass(
        &self,
        recorder: &mut Recorder,
        pipeline: &wgpu::RenderPipeline,
        inputs: &[wgpu::BindGroup],
        output: &wgpu::TextureView,
    ) {
        let strip_count = inputs.len() as f32;
        let strip_width = output.texture().width() as f32 / strip_count;
        let height = output.texture().height() as f32;

        let camera = self.views.camera.uniform;
        let mut uniforms = Uniforms::default();
        let view_uniform = uniforms.push(&ViewUniform {
            right: camera.right / strip_count,
            ..camera
        });
        let uniforms = uniforms.upload(self.gpu, &self.pipelines.layouts);

        let mut pass = passes::begin(
            recorder.full_screen_encoder(),
            std::slice::from_ref(output),
            None,
            Load::Clear,
        );
        pass.set_pipeline(pipeline);
        pass.set_bind_group(VIEW_GROUP, &uniforms, &[view_uniform]);
        // The shader reads no `DrawUniform`, but the layout needs something there.
        pass.set_bind_group(DRAW_GROUP, &uniforms, &[view_uniform]);
        pass.set_bind_group(FOREST_GROUP, &self.seasonal.textures, &[]);
        for (index, inputs) in inputs.iter().enumerate() {
            pass.set_viewport(
                index as f32 * strip_width,
                0.0,
                strip_width,
                height,
                0.0,
                1.0,
            );
            pass.set_bind_group(INPUT_GROUP, inputs, &[]);
            passes::draw_full_screen(&mut pass);
        }
    }

    /// Makes the finished picture: averages a pixel's four samples, or smooths the edges of one.
    fn anti_alias(&mut self, recorder: &mut Recorder, samples: &wgpu::TextureView) {
        let shader = if self.target.samples > 1 {
            "mipmap.wgsl"
        } else {
            "smooth.wgsl"
        };
        passes::filter(
            self.gpu,
            self.pipelines,
            recorder.full_screen_encoder(),
            shader,
            samples,
            self.target.picture(),
        );
    }
}
