//! What frames are drawn into.

use crate::Gpu;
use crate::gpu::{failure, single};
use crate::programs::{COLOR, DEPTH};
use image::RgbImage;
use spinney_engine::Diagnostic;

/// A picture in sRGB, with its depth and samples.
pub struct Target {
    texture: wgpu::Texture,
    /// The finished picture.
    pub view: wgpu::TextureView,
    pub(crate) multisampled: Option<wgpu::TextureView>,
    pub(crate) depth: wgpu::TextureView,
    pub(crate) samples: u32,
}

impl Target {
    /// The most pixels along a side.
    pub const MAX_SIDE: u32 = 8192;

    /// A target of `[width, height]`. With `smooth`, a pixel has four samples.
    pub fn new(gpu: &Gpu, [width, height]: [u32; 2], smooth: bool) -> Result<Self, Diagnostic> {
        let samples = if smooth { 4 } else { 1 };
        gpu.guard(|| {
            let view = |format: wgpu::TextureFormat| single(&gpu.texture([width, height, 1], format, 1, samples), 0, 0);
            let texture = gpu.texture([width, height, 1], COLOR, 1, 1);
            Self {
                view: single(&texture, 0, 0),
                texture,
                multisampled: smooth.then(|| view(COLOR)),
                depth: view(DEPTH),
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
