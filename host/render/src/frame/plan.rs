//! The processor's half of a frame: makes a new plan for each view that has changed.

use crate::draw::level::LevelPass;
use crate::draw::recorder::{Bindings, Recorder};
use crate::draw::steps::{DrawCall, Step};
use crate::draw::uniforms::Uniforms;
use crate::expansion::jobs::GpuJobs;
use crate::expansion::records::Tally;
use crate::forest::layers::GpuLayers;
use crate::forest::seasonal::SeasonalResources;
use crate::frame::cache::FrameCache;
use crate::frame::layer_view::LayerView;
use crate::frame::select::{self, Selection};
use crate::frame::view_plan::{LayerPlan, ViewPlan};
use crate::frame::views::{FrameViews, ViewKey};
use crate::frame::{layer_steps, marking};
use crate::gpu::{Gpu, GpuTimer, ReadBack};
use crate::shading::pass_kind::{Interface, PassKind};
use crate::shading::pipelines::PipelineCache;
use crate::shading::records::{DrawUniform, ViewUniform};
use spinney_scene::Diagnostic;
use std::sync::OnceLock;

pub struct Planner<'a> {
    pub gpu: &'a Gpu,
    pub pipelines: &'a mut PipelineCache,
    pub timer: Option<&'a mut GpuTimer>,
    pub element_buffer: &'a OnceLock<wgpu::Buffer>,
    pub resources: &'a GpuLayers,
    pub seasonal: &'a SeasonalResources,
}

/// A view whose plan is being made.
struct ChangedView {
    /// Its index among the cache's plans.
    index: usize,
    key: ViewKey,
    /// One for each layer.
    selections: Vec<Selection>,
}

impl<'a> Planner<'a> {
    /// Brings the cache's plans up to date with `views`.
    pub fn update(mut self, cache: &mut FrameCache, views: &FrameViews) -> Result<(), Diagnostic> {
        let mut changed = Vec::new();
        for (index, view) in std::iter::once(&views.camera)
            .chain(&views.cascades)
            .enumerate()
        {
            cache.plans[index].take_if(|plan| plan.key != view.key);
            if cache.plans[index].is_none() {
                changed.push(ChangedView {
                    index,
                    key: view.key,
                    selections: self.select(cache, &view.key),
                });
            }
        }
        if changed.is_empty() {
            return Ok(());
        }

        let counts = self.count(&changed, &views.camera.uniform)?;

        for layer in &mut cache.layers {
            layer.expanded_trees.start_frame();
        }
        let mut counts = &counts[..];
        for view in &changed {
            cache.plans[view.index] = Some(self.plan(cache, view, &mut counts));
        }
        Ok(())
    }

    fn layer_view<'v>(&self, index: usize, view: &'v ViewKey) -> LayerView<'v>
    where
        'a: 'v,
    {
        LayerView {
            gpu: self.gpu,
            ground: &self.resources.ground,
            resources: &self.resources.layers[index],
            seasonal: &self.seasonal.layers[index],
            view,
        }
    }

    fn select(&self, cache: &mut FrameCache, view: &ViewKey) -> Vec<Selection> {
        let mut selections = Vec::new();
        for (index, layer_cache) in cache.layers.iter_mut().enumerate() {
            let layer = self.layer_view(index, view);
            selections.push(select::select(
                &layer,
                layer_cache,
                &self.pipelines.layouts,
                self.element_buffer,
            ));
        }
        selections
    }

    /// Has the GPU count the elements of all the views' jobs, and waits for the counts. Of a view's uniform,
    /// counting reads only what all have in common, so any `view` serves.
    fn count(&mut self, views: &[ChangedView], view: &ViewUniform) -> Result<Vec<u32>, Diagnostic> {
        let mut uniforms = Uniforms::default();
        let view_uniform = uniforms.push(view);
        let mut all_jobs: Vec<&GpuJobs> = Vec::new();
        let mut dispatches = Vec::new();
        for view in views {
            for (selection, layer) in view.selections.iter().zip(&self.seasonal.layers) {
                let Some(jobs) = &selection.jobs else {
                    continue;
                };
                all_jobs.push(jobs);
                for dispatch in jobs.counting_dispatches(self.pipelines, &mut uniforms) {
                    dispatches.push((dispatch, &layer.textures));
                }
            }
        }
        if all_jobs.is_empty() {
            return Ok(Vec::new());
        }

        let uniforms = uniforms.upload(self.gpu, &self.pipelines.layouts);
        let mut recorder = Recorder::new(self.gpu, self.timer.as_deref_mut());
        for (dispatch, textures) in &dispatches {
            let bindings = Bindings {
                views: &uniforms,
                view_uniform,
                uniforms: &uniforms,
                textures,
            };
            recorder.dispatch(dispatch, bindings);
        }

        let job_count = all_jobs.iter().map(|jobs| jobs.list.jobs.len()).sum();
        let read_back = ReadBack::new::<Tally>(self.gpu, job_count);
        let mut offset = 0;
        for GpuJobs { tallies, .. } in all_jobs {
            recorder.encoder().copy_buffer_to_buffer(
                tallies,
                0,
                &read_back.buffer,
                offset,
                tallies.size(),
            );
            offset += tallies.size();
        }
        recorder.finish();
        let tallies: Vec<Tally> = read_back.wait(self.gpu)?;
        Ok(tallies.iter().map(|tally| tally.count).collect())
    }

    /// The plan of one view. It takes its jobs' counts from the front of `counts`.
    fn plan(
        &mut self,
        cache: &mut FrameCache,
        view: &ChangedView,
        counts: &mut &[u32],
    ) -> ViewPlan {
        let mut uniforms = Uniforms::default();
        let mut layers = Vec::new();
        for (index, selection) in view.selections.iter().enumerate() {
            let job_count = selection
                .jobs
                .as_ref()
                .map_or(0, |jobs| jobs.list.jobs.len());
            let (own_counts, later_counts) = counts.split_at(job_count);
            *counts = later_counts;

            let layer = self.layer_view(index, &view.key);
            let cache = &mut cache.layers[index];
            layers.push(layer_steps::plan(
                &layer,
                cache,
                self.pipelines,
                &mut uniforms,
                selection,
                own_counts,
            ));
        }

        if view.key.pass != PassKind::Shadow {
            layers.push(self.ground_plan(&view.key, &mut uniforms));
        }
        ViewPlan {
            key: view.key,
            layers,
            uniforms: uniforms.upload(self.gpu, &self.pipelines.layouts),
        }
    }

    fn ground_plan(&mut self, view: &ViewKey, uniforms: &mut Uniforms) -> LayerPlan {
        let ground = &self.resources.ground;
        let cells = ground.visible_cells(&view.lod.frustum, &view.lod.ground_lod, 0.0);
        let uniform = uniforms.push(&DrawUniform {
            marking: marking::of_ground(view.mode, view.pass),
            ..DrawUniform::plain()
        });
        let pass = LevelPass {
            kind: view.pass,
            interface: Interface::PerTree,
            atlas: self.seasonal.layers[0].atlas(None),
        };
        let draws = DrawCall::upload(self.gpu, &cells, uniform);
        let batch = ground.level.batch(self.gpu, self.pipelines, pass, draws);
        LayerPlan {
            steps: Vec::from_iter(batch.map(Step::Draw)),
            textures: self.seasonal.textures.clone(),
            tree_height: self.resources.typical.height,
            expanded_trees: 0,
            left_out: 0,
        }
    }
}
