//! What frames are drawn into.

use crate::Gpu;
use crate::gpu::{failure, single};
use crate::layouts::{BYTES, DEPTH, STORED};
use image::RgbImage;
use spinney_engine::Diagnostic;

/// A picture with more pixels than this gets one sample for each.
const MAX_SUPERSAMPLED: u32 = 1 << 22;

/// A picture in sRGB, and the buffers that it is made from.
pub struct Target {
    texture: wgpu::Texture,
    /// The finished picture.
    pub view: wgpu::TextureView,
    pub(crate) stored: [wgpu::TextureView; 3],
    pub(crate) depth: wgpu::TextureView,
    /// The picture before anti-aliasing.
    pub(crate) lit: wgpu::TextureView,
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
                single(&gpu.texture([samples * width, samples * height, 1], format, 1), 0, 0)
            };
            let texture = gpu.texture([width, height, 1], BYTES, 1);
            Self {
                view: single(&texture, 0, 0),
                texture,
                stored: STORED.map(view),
                depth: view(DEPTH),
                lit: view(BYTES),
                samples,
            }
        })
    }

    /// Its width and height.
    pub fn size(&self) -> [u32; 2] {
        [self.texture.width(), self.texture.height()]
    }

    /// Waits for the picture, and returns it.
    pub fn read(&self, gpu: &Gpu) -> Result<RgbImage, Diagnostic> {
        let [width, height] = self.size();
        let row = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = gpu.guard(|| {
            let (size, usage) =
                (u64::from(row) * u64::from(height), wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ);
            let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            });
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row), ..Default::default() };
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            encoder.copy_texture_to_buffer(
                self.texture.as_image_copy(),
                wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
                self.texture.size(),
            );
            gpu.queue.submit([encoder.finish()]);
            // A failure shows below, when the buffer is not mapped.
            buffer.map_async(wgpu::MapMode::Read, .., drop);
            buffer
        })?;
        gpu.wait()?;
        let bytes = buffer.get_mapped_range(..).map_err(failure)?;
        let pixels = bytes.chunks(row as usize).flat_map(|row| row[..4 * width as usize].chunks(4));
        let pixels = pixels.flat_map(|pixel| &pixel[..3]).copied().collect();
        RgbImage::from_raw(width, height, pixels).ok_or_else(|| failure("the picture is incomplete"))
    }
}
