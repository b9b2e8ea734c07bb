//! A pane's picture, and how it reaches the screen.
//!
//! On a graphics card the renderer uses the window's own device, and egui shows the very texture that it
//! drew. A software adapter can take seconds for a frame, which would hold up the panels. So there the
//! renderer has a device of its own, and each picture is read back and uploaded again.

use eframe::{egui, egui_wgpu, wgpu};
use image::RgbImage;
use spinney_engine::Diagnostic;
use spinney_engine::scene::Camera;
use spinney_render::{DrawnFrame, Gpu, Target};
use std::sync::Arc;

pub struct Picture {
    pub image: PictureImage,
    /// The camera that the viewpoint came to, with absolute heights.
    pub camera: Camera,
    pub frame: DrawnFrame,
    /// The quality, if it is automatic and was lowered to hold the frame rate.
    pub lowered_quality: Option<f32>,
}

pub enum PictureImage {
    ReadBack(RgbImage),
    /// The render thread draws the pane's next picture into the same target.
    OnDevice(Arc<Target>, Box<WindowDevice>),
}

/// The device that egui draws with.
#[derive(Clone)]
pub struct WindowDevice {
    pub gpu: Gpu,
    state: egui_wgpu::RenderState,
}

impl WindowDevice {
    pub fn new(state: &egui_wgpu::RenderState) -> Self {
        Self {
            gpu: Gpu::on_device(state.device.clone(), state.queue.clone()),
            state: state.clone(),
        }
    }

    /// Whether the panes are to be drawn on it too.
    pub fn suits_panes(&self) -> bool {
        !self.gpu.is_software() && self.gpu.is_allowed()
    }
}

impl PictureImage {
    /// Its pixels. This waits for them, if they are on the device.
    pub fn pixels(&self) -> Result<RgbImage, Diagnostic> {
        match self {
            Self::ReadBack(image) => Ok(image.clone()),
            Self::OnDevice(target, device) => target.read(&device.gpu),
        }
    }

    /// Makes it known to egui. `name` is for debugging.
    pub fn texture(&self, egui: &egui::Context, name: &str) -> PaneTexture {
        match self {
            Self::ReadBack(image) => {
                let size = [image.width() as usize, image.height() as usize];
                let image = egui::ColorImage::from_rgb(size, image);
                PaneTexture::Uploaded(egui.load_texture(name, image, egui::TextureOptions::LINEAR))
            }
            Self::OnDevice(target, device) => {
                let mut renderer = device.state.renderer.write();
                let id = renderer.register_native_texture(
                    &device.gpu.device,
                    target.picture(),
                    wgpu::FilterMode::Linear,
                );
                PaneTexture::Registered(id, device.clone())
            }
        }
    }
}

/// A picture as egui knows it. Dropping it frees it.
pub enum PaneTexture {
    Uploaded(egui::TextureHandle),
    Registered(egui::TextureId, Box<WindowDevice>),
}

impl PaneTexture {
    pub fn id(&self) -> egui::TextureId {
        match self {
            Self::Uploaded(handle) => handle.id(),
            Self::Registered(id, _) => *id,
        }
    }
}

impl Drop for PaneTexture {
    fn drop(&mut self) {
        if let Self::Registered(id, device) = self {
            device.state.renderer.write().free_texture(id);
        }
    }
}
