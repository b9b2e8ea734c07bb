//! What the render thread keeps for one pane, and how it draws the pane's picture.

use super::picture::{Picture, PictureImage, WindowDevice};
use super::quality::DraftQuality;
use super::request::{RenderRequest, Viewpoint};
use spinney_engine::{Diagnostic, Output};
use spinney_render::{FrameParams, GpuForest, Renderer, Target};
use spinney_sdk::data::Layers;
use std::sync::Arc;

/// A software adapter takes four samples a pixel only of a picture with fewer pixels than this.
const MAX_SUPERSAMPLED_SOFTWARE_PIXELS: u32 = 300_000;

/// What one pane keeps on the GPU between frames.
pub struct PaneResources {
    /// The output that `forest` shows.
    output: Arc<Output>,
    forest: GpuForest,
    draft_target: Option<Arc<Target>>,
    final_target: Option<Arc<Target>>,
    draft_quality: DraftQuality,
}

impl PaneResources {
    /// Resources for the request's output, with as much of `previous` as still serves.
    pub fn prepare(
        renderer: &mut Renderer,
        previous: Option<Self>,
        request: &RenderRequest,
    ) -> Result<Self, Diagnostic> {
        let output = request.output.clone();
        let layers: Layers = output
            .get()
            .ok_or_else(|| Diagnostic::error("this output cannot be drawn"))?;
        let Some(mut previous) = previous else {
            return Ok(Self {
                output,
                forest: renderer.upload_layers(layers)?,
                draft_target: None,
                final_target: None,
                draft_quality: DraftQuality::new(
                    renderer.gpu.quality(),
                    renderer.gpu.is_software(),
                ),
            });
        };

        // Replanting is quick but leaves the far forest as it was, so it serves only a draft.
        let is_same_output = Arc::ptr_eq(&previous.output, &output);
        let can_reuse = if request.is_draft {
            is_same_output || previous.forest.replant_layers(&layers)
        } else {
            is_same_output && !previous.forest.is_replanted()
        };
        if !can_reuse {
            // The old forest goes first, so that the two are never in memory together.
            drop(previous.forest);
            previous.forest = renderer.upload_layers(layers)?;
        }
        previous.output = output;
        Ok(previous)
    }

    /// Draws the request's picture. It stays on the GPU if the renderer is on the `window_device`.
    pub fn render(
        &mut self,
        renderer: &mut Renderer,
        request: &RenderRequest,
        window_device: Option<&WindowDevice>,
        pane_count: usize,
    ) -> Result<Picture, Diagnostic> {
        let params = &request.params;
        let [width, height] = params.size;
        let is_software = renderer.gpu.is_software();

        // A software adapter drafts with a quarter of the pixels.
        let mut size = params.size;
        if is_software && request.is_draft {
            size = size.map(|side| side.div_ceil(2));
        }
        let can_supersample = !is_software || width * height < MAX_SUPERSAMPLED_SOFTWARE_PIXELS;
        let supersample = can_supersample && !request.is_draft;

        let slot = if request.is_draft {
            &mut self.draft_target
        } else {
            &mut self.final_target
        };
        slot.take_if(|target| target.size() != size);
        let target = match slot {
            Some(target) => target,
            none => none.insert(Arc::new(Target::new(&renderer.gpu, size, supersample)?)),
        };

        self.forest.set_color_scale(params.color_scale.clone());
        let camera = match &params.viewpoint {
            Viewpoint::Automatic => self.forest.camera(width as f32 / height as f32),
            Viewpoint::Fixed(camera) => self.forest.settle(*camera),
            Viewpoint::Tour(tour) => self.forest.touring(tour, params.time),
        };
        let frame_params = FrameParams {
            camera,
            chooser: params.culling_camera,
            view: params.view.clone(),
            time: params.time,
            mode: params.mode,
        };

        let is_adjusted = request.is_draft && self.forest.has_automatic_quality();
        let effort = if is_adjusted {
            self.draft_quality.effort()
        } else {
            1.0
        };
        self.forest.effort = effort;
        let frame = renderer.draw(&mut self.forest, &frame_params, target)?;
        if is_adjusted {
            self.draft_quality.observe(&frame, pane_count);
        }

        let image = match window_device {
            Some(device) => PictureImage::OnDevice(target.clone(), Box::new(device.clone())),
            None => PictureImage::ReadBack(target.read(&renderer.gpu)?),
        };
        Ok(Picture {
            image,
            camera,
            frame,
            lowered_quality: (effort < 1.0).then(|| effort * renderer.gpu.quality()),
        })
    }
}
