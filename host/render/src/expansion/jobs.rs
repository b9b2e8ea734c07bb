//! The jobs of one layer in one view, and the dispatches that run them.

use crate::draw::recorder::MAX_SUBMISSION_WORKGROUPS;
use crate::draw::steps::Dispatch;
use crate::draw::uniforms::Uniforms;
use crate::expansion::parts::GpuParts;
use crate::expansion::records::{DispatchUniform, Job, NearTree, Tally};
use crate::expansion::shapes::Shapes;
use crate::gpu::Gpu;
use crate::shading::layouts::Layouts;
use crate::shading::pipelines::{ComputeShader, PipelineCache};
use spinney_sdk::data::Elements;
use std::ops::Range;

/// The most jobs in a dispatch.
pub const MAX_DISPATCH_JOBS: usize = MAX_SUBMISSION_WORKGROUPS as usize;
/// A job takes at most this many slots of a tree, which is 64 for each thread.
const MAX_JOB_SLOTS: u32 = 4096;

const EXPAND_PARTS: ComputeShader = ComputeShader {
    name: "expand parts",
    text: concat!(
        include_str!("job.wgsl"),
        include_str!("seed.wgsl"),
        include_str!("part_tubes.wgsl"),
        include_str!("deformation.wgsl"),
        include_str!("find_part.wgsl"),
        include_str!("exposure.wgsl"),
        include_str!("expand_parts.wgsl"),
    ),
    inputs: |layouts| &layouts.expand_parts,
};
const EXPAND_SITES: ComputeShader = ComputeShader {
    name: "expand sites",
    text: concat!(include_str!("job.wgsl"), include_str!("expand_sites.wgsl")),
    inputs: |layouts| &layouts.expand_sites,
};

/// The jobs of one level, from near to far.
pub struct LevelJobs {
    /// The level's index.
    pub level: usize,
    pub elements: Elements,
    /// Their range among all the jobs.
    pub jobs: Range<usize>,
    uniform: DispatchUniform,
}

/// Collects jobs, level by level.
#[derive(Default)]
pub struct JobList {
    pub jobs: Vec<Job>,
    pub levels: Vec<LevelJobs>,
}

impl JobList {
    /// Adds the jobs that share out the slots of the near tree with this index.
    #[inline]
    pub fn add_tree(&mut self, tree: usize, slots: u32) {
        let job_count = slots.div_ceil(MAX_JOB_SLOTS);
        for index in 0..job_count {
            let job_slots = slots.div_ceil(job_count);
            self.jobs.push(Job {
                tree: tree as u32,
                start: index * job_slots,
                end: slots.min((index + 1) * job_slots),
            });
        }
    }

    /// Adds the job for a cluster with this range of the site pool.
    #[inline]
    pub fn add_sites(&mut self, sites: &Range<u32>) {
        self.jobs.push(Job {
            tree: 0,
            start: sites.start,
            end: sites.end,
        });
    }

    /// Gives a level the jobs that were added since the last.
    pub fn end_level(&mut self, level: usize, elements: Elements, uniform: DispatchUniform) {
        let start = self.levels.last().map_or(0, |last| last.jobs.end);
        if start < self.jobs.len() {
            self.levels.push(LevelJobs {
                level,
                elements,
                jobs: start..self.jobs.len(),
                uniform,
            });
        }
    }
}

/// What jobs read and write.
pub struct JobResources<'a> {
    pub element_buffer: &'a wgpu::Buffer,
    pub parts: Option<&'a GpuParts>,
    pub near_trees: &'a [NearTree],
    /// Whether the layer's trees have deformations.
    pub deforms: bool,
    /// The site pool's buffer.
    pub sites: Option<&'a wgpu::Buffer>,
    pub shapes: &'a Shapes,
}

/// Which of its two runs a job is in.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Count,
    Write,
}

/// Jobs that are on the GPU.
pub struct GpuJobs {
    pub list: JobList,
    /// `tallies` of `job.wgsl`.
    pub tallies: wgpu::Buffer,
    pub element_buffer: wgpu::Buffer,
    /// The bind groups for `INPUT_GROUP` of the two shaders, if they have jobs.
    part_inputs: Option<wgpu::BindGroup>,
    site_inputs: Option<wgpu::BindGroup>,
    deforms: bool,
}

impl GpuJobs {
    pub fn new(gpu: &Gpu, layouts: &Layouts, list: JobList, resources: &JobResources) -> Self {
        let storage = wgpu::BufferUsages::STORAGE;
        let jobs = gpu.buffer(&list.jobs, storage);
        let tallies =
            gpu.empty_buffer::<Tally>(list.jobs.len(), storage | wgpu::BufferUsages::COPY_SRC);
        let shared =
            [&jobs, &tallies, resources.element_buffer].map(wgpu::Buffer::as_entire_binding);

        let parts = resources.parts.filter(|_| !resources.near_trees.is_empty());
        let part_inputs = parts.map(|parts| {
            let near_trees = gpu.buffer(resources.near_trees, storage);
            let mut bindings = shared.to_vec();
            bindings.push(near_trees.as_entire_binding());
            bindings.extend(parts.buffers.iter().map(wgpu::Buffer::as_entire_binding));
            bindings.push(wgpu::BindingResource::TextureView(&parts.sky_light));
            gpu.bind(&layouts.expand_parts, &bindings)
        });
        let site_inputs = resources.sites.map(|sites| {
            let mut bindings = shared.to_vec();
            bindings.push(sites.as_entire_binding());
            bindings.push(resources.shapes.buffer.as_entire_binding());
            gpu.bind(&layouts.expand_sites, &bindings)
        });
        Self {
            list,
            tallies,
            element_buffer: resources.element_buffer.clone(),
            part_inputs,
            site_inputs,
            deforms: resources.deforms,
        }
    }

    /// The dispatches that count the elements of every job.
    pub fn counting_dispatches(
        &self,
        pipelines: &mut PipelineCache,
        uniforms: &mut Uniforms,
    ) -> Vec<Dispatch> {
        let mut dispatches = Vec::new();
        for level in &self.list.levels {
            for first in level.jobs.clone().step_by(MAX_DISPATCH_JOBS) {
                let jobs = first..level.jobs.end.min(first + MAX_DISPATCH_JOBS);
                dispatches.extend(self.dispatch(pipelines, uniforms, level, jobs, Phase::Count));
            }
        }
        dispatches
    }

    /// The dispatch of some of a level's jobs, unless its shader has never compiled.
    pub fn dispatch(
        &self,
        pipelines: &mut PipelineCache,
        uniforms: &mut Uniforms,
        level: &LevelJobs,
        jobs: Range<usize>,
        phase: Phase,
    ) -> Option<Dispatch> {
        let mut constants = vec![("writes", u32::from(phase == Phase::Write))];
        let (shader, inputs) = if level.elements.are_expanded() {
            constants.push(("kind", u32::from(level.elements == Elements::Leaves)));
            constants.push(("deforms", u32::from(self.deforms)));
            (&EXPAND_PARTS, &self.part_inputs)
        } else {
            (&EXPAND_SITES, &self.site_inputs)
        };
        Some(Dispatch {
            pipeline: pipelines.for_compute(shader, constants)?,
            inputs: inputs.clone()?,
            uniform: uniforms.push(&DispatchUniform {
                first_job: jobs.start as u32,
                ..level.uniform
            }),
            workgroups: jobs.len() as u32,
        })
    }
}
