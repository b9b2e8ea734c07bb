//! What frames are drawn into.

use crate::gpu::{Gpu, failure, layer_view};
use crate::shading::layouts::{BYTES, DEPTH, GEOMETRY_BUFFER};
use image::RgbImage;
use spinney_scene::Diagnostic;
use std::sync::OnceLock;

/// A picture with more pixels than this gets one sample for each.
const MAX_SUPERSAMPLED: u32 = 1 << 22;

/// A picture in sRGB, and the buffers that it is made from.
pub struct Target {
    texture: wgpu::Texture,
    view: wgpu::TextureView,
    pub(crate) geometry_buffer: [wgpu::TextureView; 3],
    pub(crate) depth: wgpu::TextureView,
    /// The picture before anti-aliasing. The lighting of four samples a pixel needs none.
    lit: OnceLock<wgpu::TextureView>,
    /// The samples along a side of a pixel.
    pub(crate) samples: u32,
}

impl Target {
    /// The most pixels along a side.
    pub const MAX_SIDE: u32 = 8192;

    /// A target of `[width, height]`. With `fine`, a pixel has four samples; without, edges are blurred instead.
    pub fn new(gpu: &Gpu, [width, height]: [u32; 2], fine: bool) -> Result<Self, Diagnostic> {
        let fits = 2 * width.max(height) <= Self::MAX_SIDE && width * height <= MAX_SUPERSAMPLED;
        let samples = if fine && fits { 2 } else { 1 };
        gpu.guard(|| {
            let view = |format: wgpu::TextureFormat| {
                let texture = gpu.texture([samples * width, samples * height, 1], format, 1);
                layer_view(&texture, 0, 0)
            };
            let texture = gpu.texture([width, height, 1], BYTES, 1);
            Self {
                view: layer_view(&texture, 0, 0),
                texture,
                geometry_buffer: GEOMETRY_BUFFER.map(view),
                depth: view(DEPTH),
                lit: OnceLock::new(),
                samples,
            }
        })
    }

    /// Its width and height.
    pub fn size(&self) -> [u32; 2] {
        [self.texture.width(), self.texture.height()]
    }

    /// The finished picture, for a window on the same device to show. Its format is `Rgba8Unorm`, and its
    /// values are in sRGB.
    pub fn picture(&self) -> &wgpu::TextureView {
        &self.view
    }

    /// A picture with a texel for each sample. It is made when it is first needed.
    pub(crate) fn lit(&self, gpu: &Gpu) -> &wgpu::TextureView {
        self.lit.get_or_init(|| {
            let [width, height] = self.size().map(|side| side * self.samples);
            layer_view(&gpu.texture([width, height, 1], BYTES, 1), 0, 0)
        })
    }

    /// Waits for the picture, and returns it.
    pub fn read(&self, gpu: &Gpu) -> Result<RgbImage, Diagnostic> {
        let [width, height] = self.size();
        let bytes = gpu.read(&self.texture)?;
        let (rgba, _) = bytes.as_chunks();
        let pixels: Vec<[u8; 3]> = rgba.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        RgbImage::from_raw(width, height, pixels.into_flattened())
            .ok_or_else(|| failure("the picture is incomplete"))
    }
}

/// Writes a picture as a PNG, whole or not at all.
pub fn write_png<P: image::PixelWithColorType<Subpixel = u8>>(
    picture: &image::ImageBuffer<P, Vec<u8>>,
    path: &std::path::Path,
) -> Result<(), Diagnostic> {
    let encode = |out: &mut dyn std::io::Write| {
        picture
            .write_with_encoder(image::codecs::png::PngEncoder::new(out))
            .map_err(std::io::Error::other)
    };
    spinney_scene::files::write(path, encode).map_err(Diagnostic::error)
}
