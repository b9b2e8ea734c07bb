//! Records steps into passes, and submits them in portions.
//!
//! A driver's watchdog resets a GPU that spends a few seconds on one submission, and a window on the same
//! device can draw only between two. So no submission gets more than a fixed number of triangles or workgroups.

use crate::draw::passes::{self, Load};
use crate::draw::steps::{Batch, Dispatch, DrawCall, MeshPiece, Step};
use crate::gpu::{Gpu, GpuTimer};
use crate::shading::layouts::{DRAW_GROUP, FOREST_GROUP, INPUT_GROUP, VIEW_GROUP};
use std::ops::Range;

/// A slow integrated GPU draws this many in about a twentieth of a second.
const MAX_SUBMISSION_TRIANGLES: u32 = 4_000_000;
/// It runs this many in about as long. No one dispatch may have more.
pub const MAX_SUBMISSION_WORKGROUPS: u32 = 32_768;

/// The bind groups that some steps share.
#[derive(Clone, Copy)]
pub struct Bindings<'a> {
    /// For `VIEW_GROUP`, and the offset of the `ViewUniform` in it.
    pub views: &'a wgpu::BindGroup,
    pub view_uniform: u32,
    /// For `DRAW_GROUP`. Each step has its own offsets.
    pub uniforms: &'a wgpu::BindGroup,
    /// For `FOREST_GROUP`.
    pub textures: &'a wgpu::BindGroup,
}

/// A square of the attachments, and a part of the range of depths.
#[derive(Clone, Copy)]
pub struct Viewport {
    pub left: f32,
    pub top: f32,
    pub side: f32,
    pub depths: [f32; 2],
}

/// What has been drawn.
#[derive(Clone, Copy, Default)]
pub struct DrawCounts {
    pub triangles: u64,
    pub draw_calls: usize,
}

/// What draws go into.
#[derive(Default)]
struct Attachments {
    colors: Vec<wgpu::TextureView>,
    depth: Option<wgpu::TextureView>,
    load: Load,
    viewport: Option<Viewport>,
}

pub struct Recorder<'a> {
    gpu: &'a Gpu,
    timer: Option<&'a mut GpuTimer>,
    /// At most one of the two passes is open.
    render_pass: Option<wgpu::RenderPass<'static>>,
    compute_pass: Option<wgpu::ComputePass<'static>>,
    encoder: wgpu::CommandEncoder,
    attachments: Attachments,
    /// The work since the last submission.
    pending_triangles: u32,
    pending_workgroups: u32,
    counts: DrawCounts,
}

impl<'a> Recorder<'a> {
    pub fn new(gpu: &'a Gpu, mut timer: Option<&'a mut GpuTimer>) -> Self {
        Self {
            gpu,
            encoder: new_encoder(gpu, timer.as_deref_mut()),
            timer,
            render_pass: None,
            compute_pass: None,
            attachments: Attachments::default(),
            pending_triangles: 0,
            pending_workgroups: 0,
            counts: DrawCounts::default(),
        }
    }

    /// Clears these attachments, and lets `draw` run steps into them.
    pub fn draw_into(
        &mut self,
        colors: &[wgpu::TextureView],
        depth: Option<&wgpu::TextureView>,
        draw: impl FnOnce(&mut Self),
    ) {
        self.end_pass();
        self.attachments = Attachments {
            colors: colors.to_vec(),
            depth: depth.cloned(),
            load: Load::Clear,
            viewport: None,
        };
        draw(self);

        let is_untouched = self.attachments.load == Load::Clear;
        if is_untouched {
            self.render_pass();
        }
        self.end_pass();
    }

    /// Confines the draws that follow.
    pub fn set_viewport(&mut self, viewport: Viewport) {
        self.attachments.viewport = Some(viewport);
        if let Some(pass) = &mut self.render_pass {
            viewport.apply(pass);
        }
    }

    pub fn run(&mut self, steps: &[Step], bindings: Bindings) {
        for step in steps {
            match step {
                Step::Dispatch(dispatch) => self.dispatch(dispatch, bindings),
                Step::Draw(batch) => self.draw(batch, bindings),
            }
        }
    }

    pub fn dispatch(&mut self, dispatch: &Dispatch, bindings: Bindings) {
        if self.pending_workgroups + dispatch.workgroups > MAX_SUBMISSION_WORKGROUPS {
            self.submit_portion();
        }
        self.pending_workgroups += dispatch.workgroups;

        self.render_pass = None;
        let begin = || {
            self.encoder
                .begin_compute_pass(&Default::default())
                .forget_lifetime()
        };
        let pass = self.compute_pass.get_or_insert_with(begin);
        pass.set_pipeline(&dispatch.pipeline);
        pass.set_bind_group(VIEW_GROUP, bindings.views, &[bindings.view_uniform]);
        pass.set_bind_group(DRAW_GROUP, bindings.uniforms, &[dispatch.uniform]);
        pass.set_bind_group(FOREST_GROUP, bindings.textures, &[]);
        pass.set_bind_group(INPUT_GROUP, &dispatch.inputs, &[]);
        pass.dispatch_workgroups(dispatch.workgroups, 1, 1);
    }

    pub fn draw(&mut self, batch: &Batch, bindings: Bindings) {
        for piece in &batch.mesh {
            let most_instances = (MAX_SUBMISSION_TRIANGLES / piece.triangles).max(1);
            for call in &batch.draws {
                for first in call.range.clone().step_by(most_instances as usize) {
                    let instances = first..call.range.end.min(first + most_instances);
                    self.draw_instances(batch, piece, call, instances, bindings);
                }
            }
        }
    }

    fn draw_instances(
        &mut self,
        batch: &Batch,
        piece: &MeshPiece,
        call: &DrawCall,
        instances: Range<u32>,
        bindings: Bindings,
    ) {
        let triangles = instances.len() as u32 * piece.triangles;
        if self.pending_triangles + triangles > MAX_SUBMISSION_TRIANGLES {
            self.submit_portion();
        }
        self.pending_triangles += triangles;
        self.counts.triangles += u64::from(triangles);
        self.counts.draw_calls += 1;

        // wgpu drops the calls that change nothing.
        let pass = self.render_pass();
        pass.set_pipeline(&batch.pipeline);
        pass.set_bind_group(VIEW_GROUP, bindings.views, &[bindings.view_uniform]);
        pass.set_bind_group(DRAW_GROUP, bindings.uniforms, &[call.uniform]);
        pass.set_bind_group(FOREST_GROUP, bindings.textures, &[]);
        pass.set_bind_group(INPUT_GROUP, &batch.atlas, &[]);
        pass.set_vertex_buffer(0, piece.vertices.slice(..));
        pass.set_vertex_buffer(1, call.instances.slice(call.offset..));
        pass.set_index_buffer(piece.indices.slice(..), wgpu::IndexFormat::Uint32);
        let index_count = (piece.indices.size() / size_of::<u32>() as u64) as u32;
        pass.draw_indexed(0..index_count, 0, instances);
    }

    /// The encoder, for commands that are no steps.
    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.end_pass();
        &mut self.encoder
    }

    /// [`Self::encoder`], for a pass that covers its target with one triangle.
    pub fn full_screen_encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.counts.triangles += 1;
        self.counts.draw_calls += 1;
        self.encoder()
    }

    /// Submits what is left.
    pub fn finish(mut self) -> DrawCounts {
        self.end_span();
        self.gpu.queue.submit([self.encoder.finish()]);
        self.counts
    }

    /// [`Self::finish`] for the last submission of a frame.
    pub fn finish_frame(mut self) -> DrawCounts {
        self.end_span();
        if let Some(timer) = self.timer.take() {
            timer.end_frame(self.gpu, &mut self.encoder);
        }
        self.finish()
    }

    fn submit_portion(&mut self) {
        self.end_span();
        let next = new_encoder(self.gpu, self.timer.as_deref_mut());
        let full = std::mem::replace(&mut self.encoder, next);
        self.gpu.queue.submit([full.finish()]);
        self.pending_triangles = 0;
        self.pending_workgroups = 0;
    }

    fn end_span(&mut self) {
        self.end_pass();
        if let Some(timer) = &mut self.timer {
            timer.end_span(&mut self.encoder);
        }
    }

    fn end_pass(&mut self) {
        self.render_pass = None;
        self.compute_pass = None;
    }

    /// The open render pass, or a new one that goes on where the last one stopped.
    fn render_pass(&mut self) -> &mut wgpu::RenderPass<'static> {
        self.compute_pass = None;
        self.render_pass.get_or_insert_with(|| {
            let attachments = &mut self.attachments;
            let load = std::mem::replace(&mut attachments.load, Load::Keep);
            let mut pass = passes::begin(
                &mut self.encoder,
                &attachments.colors,
                attachments.depth.as_ref(),
                load,
            );
            if let Some(viewport) = attachments.viewport {
                viewport.apply(&mut pass);
            }
            pass.forget_lifetime()
        })
    }
}

fn new_encoder(gpu: &Gpu, timer: Option<&mut GpuTimer>) -> wgpu::CommandEncoder {
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    if let Some(timer) = timer {
        timer.start_span(&mut encoder);
    }
    encoder
}

impl Viewport {
    fn apply(self, pass: &mut wgpu::RenderPass) {
        let [far, near] = self.depths;
        pass.set_viewport(self.left, self.top, self.side, self.side, far, near);
    }
}
