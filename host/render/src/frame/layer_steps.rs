//! The second half of a layer's plan: applies the limit of elements to what was counted, and lists the steps.

use crate::draw::level::LevelPass;
use crate::draw::steps::{DrawCall, Step};
use crate::draw::uniforms::Uniforms;
use crate::expansion::fills::Placement;
use crate::expansion::jobs::{GpuJobs, LevelJobs, Phase};
use crate::frame::cache::LayerCache;
use crate::frame::layer_view::LayerView;
use crate::frame::select::Selection;
use crate::frame::view_plan::LayerPlan;
use crate::frame::{canopy, marking, per_tree, whole_trees};
use crate::shading::pass_kind::Interface;
use crate::shading::pipelines::PipelineCache;
use crate::shading::records::DrawUniform;
use crate::shading::vertex_layouts::element_bytes;
use spinney_sdk::data::Elements;

/// `counts` has the count of elements of each of the selection's jobs.
pub fn plan(
    layer: &LayerView,
    cache: &mut LayerCache,
    pipelines: &mut PipelineCache,
    uniforms: &mut Uniforms,
    selection: &Selection,
    counts: &[u32],
) -> LayerPlan {
    let expanded_trees = match cache.parts {
        Some(_) => trees_within_limit(layer, selection, counts),
        None => per_tree::expand_within_budget(layer, &mut cache.expanded_trees, &selection.near),
    };

    let mut list = StepList {
        layer,
        cache,
        pipelines,
        uniforms,
        selection,
        counts,
        expanded_trees,
        placement: Placement::new(counts.len()),
        steps: Vec::new(),
        pending_draws: Vec::new(),
    };
    let levels = &layer.resources.drawable.levels;
    for (index, level) in levels.iter().enumerate() {
        if layer.culler().shows(level) {
            list.add_level(index);
        }
    }

    // Trees that are over the limit are drawn by a whole-tree level instead, if there is one.
    let left_out = match whole_trees::fallback_level(levels) {
        Some(_) => 0,
        None => selection.near.len() - expanded_trees,
    };
    LayerPlan {
        steps: list.finish(),
        textures: layer.seasonal.textures.clone(),
        tree_height: layer.resources.typical.height,
        expanded_trees,
        left_out,
    }
}

/// How many of the near trees have, together, no more elements than the Drawable allows.
fn trees_within_limit(layer: &LayerView, selection: &Selection, counts: &[u32]) -> usize {
    let mut tree_elements = vec![0; selection.counted_trees];
    if let Some(GpuJobs { list, .. }) = &selection.jobs {
        let near_levels = list
            .levels
            .iter()
            .filter(|level| level.elements.are_expanded());
        for job in near_levels.flat_map(|level| level.jobs.clone()) {
            tree_elements[list.jobs[job].tree as usize] += u64::from(counts[job]);
        }
    }

    let mut total = 0;
    for (index, elements) in tree_elements.iter().enumerate() {
        total += elements;
        if total > layer.resources.drawable.max_elements.into() {
            return index;
        }
    }
    selection.counted_trees
}

struct StepList<'a> {
    layer: &'a LayerView<'a>,
    cache: &'a LayerCache,
    pipelines: &'a mut PipelineCache,
    uniforms: &'a mut Uniforms,
    selection: &'a Selection,
    counts: &'a [u32],
    /// How many of the near trees are within the limit.
    expanded_trees: usize,
    placement: Placement,
    steps: Vec<Step>,
    /// The draws of the fill under way. They follow all its dispatches, so that a fill takes only two passes.
    pending_draws: Vec<Step>,
}

impl StepList<'_> {
    fn add_level(&mut self, index: usize) {
        let draws = self.processor_draws(index);
        self.add_batch(index, Interface::PerTree, draws);

        if let Some(jobs) = &self.selection.jobs
            && let Some(level_jobs) = jobs.list.levels.iter().find(|jobs| jobs.level == index)
        {
            self.add_jobs(jobs, level_jobs);
        }
    }

    /// The draws of a level whose elements the processor makes.
    fn processor_draws(&mut self, index: usize) -> Vec<DrawCall> {
        let layer = self.layer;
        let levels = &layer.resources.drawable.levels;
        let level = &levels[index];
        let (expanded, over_limit) = self.selection.near.split_at(self.expanded_trees);
        let uniform = self.level_uniform(index);
        match level.elements {
            Elements::Segments | Elements::Leaves if self.cache.parts.is_some() => Vec::new(),
            Elements::Segments | Elements::Leaves => per_tree::draws(
                layer,
                &self.cache.expanded_trees,
                level,
                expanded,
                uniform.marking,
                self.uniforms,
            ),
            Elements::Trees => {
                let mut records = Vec::new();
                if whole_trees::fallback_level(levels) == Some(index) {
                    records = whole_trees::too_large(layer, level, over_limit);
                }
                records.extend(whole_trees::in_range(
                    layer,
                    level,
                    &self.selection.whole_trees,
                ));
                DrawCall::upload(layer.gpu, &records, self.uniforms.push(&uniform))
            }
            Elements::Cells => {
                let canopy = canopy::select(layer, level);
                let uniform = self.uniforms.push(&DrawUniform {
                    reach: canopy.start_distance,
                    ..uniform
                });
                DrawCall::upload(layer.gpu, &canopy.cells, uniform)
            }
        }
    }

    /// Adds the dispatches that write a level's elements, and their draws.
    fn add_jobs(&mut self, jobs: &GpuJobs, level: &LevelJobs) {
        let mut range = level.jobs.clone();
        let mut interface = Interface::PerTree;
        if level.elements.are_expanded() {
            let in_order = &jobs.list.jobs[range.clone()];
            range.end = range.start
                + in_order.partition_point(|job| (job.tree as usize) < self.expanded_trees);
            interface = Interface::Instanced;
        }

        let uniform = self.uniforms.push(&self.level_uniform(level.level));
        for run in
            self.placement
                .place(range, self.counts, element_bytes(level.elements, interface))
        {
            if run.starts_fill {
                self.steps.append(&mut self.pending_draws);
            }
            let dispatch =
                jobs.dispatch(self.pipelines, self.uniforms, level, run.jobs, Phase::Write);
            self.steps.extend(dispatch.map(Step::Dispatch));
            let draw = DrawCall {
                instances: jobs.element_buffer.clone(),
                offset: run.offset,
                range: 0..run.element_count,
                uniform,
            };
            self.add_batch(level.level, interface, vec![draw]);
        }
    }

    /// The uniform for draws of a level that belong to no one tree.
    fn level_uniform(&self, index: usize) -> DrawUniform {
        DrawUniform {
            marking: marking::of_level(index, self.layer.view.mode),
            ..DrawUniform::plain()
        }
    }

    fn add_batch(&mut self, index: usize, interface: Interface, draws: Vec<DrawCall>) {
        let layer = self.layer;
        let gpu_level = &layer.resources.levels[index];
        let pass = LevelPass {
            kind: layer.view.pass,
            interface,
            atlas: layer.seasonal.atlas(gpu_level.level.bake),
        };
        let batch = gpu_level.batch(layer.gpu, self.pipelines, pass, draws);
        self.pending_draws.extend(batch.map(Step::Draw));
    }

    /// Tells the jobs their places, and returns the steps.
    fn finish(mut self) -> Vec<Step> {
        if let Some(jobs) = &self.selection.jobs {
            self.layer
                .gpu
                .write(&jobs.tallies, 0, &self.placement.tallies);
        }
        self.steps.append(&mut self.pending_draws);
        self.steps
    }
}
