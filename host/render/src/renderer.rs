//! Draws frames.

use crate::camera::Eye;
use crate::pass::{self, Batch, Run, Uniforms};
use crate::programs::{Pass, Programs};
use crate::{Gpu, Shaders, Stage, Target};
use spinney_engine::Diagnostic;
use spinney_engine::files::Seen;
use spinney_engine::scene::{Camera, View};
use spinney_sdk::data::Drawable;

/// What a frame drew.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameStats {
    /// Its triangles.
    pub triangles: u64,
    /// Its draw calls.
    pub draw_calls: usize,
    /// The trees that it drew segment by segment.
    pub expanded_trees: usize,
    /// The trees in the picture that it left out, because the Drawable's `max_elements` was reached.
    pub left_out: usize,
}

impl FrameStats {
    /// A warning, if trees were left out.
    pub fn warning(&self) -> Option<Diagnostic> {
        let message =
            format!("only the nearest {} trees are drawn, and {} are left out", self.expanded_trees, self.left_out);
        (self.left_out > 0).then(|| Diagnostic::warning(message).help("raise `max_elements`, or use AutoLod"))
    }
}

/// A device and the pipelines made on it.
pub struct Renderer {
    /// The device.
    pub gpu: Gpu,
    programs: Programs,
}

impl Renderer {
    /// A renderer that compiles each shader when it is first needed.
    pub fn new(gpu: Gpu, shaders: Shaders) -> Self {
        Self { programs: Programs::new(&gpu, shaders), gpu }
    }

    /// Uploads a Drawable and bakes its atlases.
    pub fn stage(&mut self, drawable: Drawable) -> Result<Stage, Diagnostic> {
        self.gpu.guard(|| Stage::new(&self.gpu, &mut self.programs, drawable))
    }

    /// Has every shader read again when it is next needed. Stages must be made again for their bakes to follow.
    pub fn reload_shaders(&mut self) {
        self.programs.invalidate();
    }

    /// The shader files in use, to be watched.
    pub fn shader_files(&self) -> Vec<Seen> {
        self.programs.files()
    }

    /// What is wrong with the shaders in use. Each is drawn with its last good version, or not at all.
    pub fn shader_problems(&self) -> Vec<Diagnostic> {
        self.programs.problems()
    }

    /// Submits a frame.
    pub fn draw(
        &mut self,
        stage: &mut Stage,
        camera: &Camera,
        view: &View,
        target: &Target,
    ) -> Result<FrameStats, Diagnostic> {
        self.gpu.clone().guard(|| self.frame(stage, &Eye::new(camera, view, target.size(), target.samples), target))
    }

    fn frame(&mut self, stage: &mut Stage, eye: &Eye, target: &Target) -> FrameStats {
        let (gpu, color) = (&self.gpu, Pass::Color(target.samples));
        let mut uniforms = Uniforms::default();
        let view = uniforms.push(&eye.uniform);
        let selection = stage.select(gpu, eye, &mut uniforms);

        let mut batches = Vec::new();
        for (index, (level, runs)) in stage.drawable.levels.iter().zip(selection.runs).enumerate() {
            let (mesh, atlas) = (stage.meshes[index].clone(), stage.atlases[index].group.clone());
            batches.extend(self.programs.level(level, color).map(|pipeline| Batch { pipeline, mesh, atlas, runs }));
        }
        // The ground and the sky come last, since trees hide most of them.
        let runs = Run::of(gpu, &stage.ground.patches(eye)).into_iter().collect();
        let (mesh, atlas) = (stage.ground.mesh.clone(), stage.no_atlas.clone());
        batches.extend(self.programs.file("terrain.wgsl", color).map(|pipeline| Batch { pipeline, mesh, atlas, runs }));
        let sky = self.programs.file("sky.wgsl", Pass::Backdrop(target.samples));
        let uniforms = uniforms.upload(gpu, &self.programs.layouts);

        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let colors = target.multisampled.as_ref().map_or((&target.view, None), |samples| (samples, Some(&target.view)));
        let mut pass = pass::begin(&mut encoder, &[colors], wgpu::Color::BLACK, Some(&target.depth));
        pass.set_bind_group(0, &uniforms, &[view]);
        pass.set_bind_group(1, &uniforms, &[view]);
        pass.set_bind_group(2, &stage.ground.group, &[]);
        pass.set_bind_group(3, &stage.no_atlas, &[]);
        batches.iter().for_each(|batch| batch.draw(&mut pass, &uniforms));
        if let Some(sky) = &sky {
            pass.set_pipeline(sky);
            pass.draw(0..3, 0..1);
        }
        drop(pass);
        gpu.queue.submit([encoder.finish()]);

        FrameStats {
            triangles: batches.iter().map(Batch::triangles).sum::<u64>() + u64::from(sky.is_some()),
            draw_calls: batches.iter().map(|batch| batch.runs.len()).sum::<usize>() + usize::from(sky.is_some()),
            expanded_trees: stage.expanded.len(),
            left_out: selection.left_out,
        }
    }
}
