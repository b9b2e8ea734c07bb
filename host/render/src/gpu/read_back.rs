//! Brings data back from the GPU.

use crate::gpu::device::{Gpu, failure};
use spinney_scene::Diagnostic;
use spinney_sdk::bytemuck::{self, Pod};

/// A buffer that the GPU copies into, and that the processor then reads.
pub struct ReadBack {
    pub buffer: wgpu::Buffer,
}

impl ReadBack {
    /// One with room for `count` values of type `T`.
    pub fn new<T>(gpu: &Gpu, count: usize) -> Self {
        Self {
            buffer: gpu.empty_buffer::<T>(count, wgpu::BufferUsages::MAP_READ),
        }
    }

    /// Waits for the copies, which must have been submitted, and returns what they brought.
    pub fn wait<T: Pod>(self, gpu: &Gpu) -> Result<Vec<T>, Diagnostic> {
        self.wait_and(gpu, bytemuck::pod_collect_to_vec)
    }

    fn wait_and<T>(self, gpu: &Gpu, read: impl FnOnce(&[u8]) -> T) -> Result<T, Diagnostic> {
        let (sender, receiver) = std::sync::mpsc::channel();
        let on_mapped = move |result| _ = sender.send(result);
        gpu.guard(|| self.buffer.map_async(wgpu::MapMode::Read, .., on_mapped))?;
        gpu.wait()?;
        // A window on the same device may be the one to finish the mapping, and may not have yet.
        receiver.recv().map_err(failure)?.map_err(failure)?;

        let bytes = self.buffer.get_mapped_range(..).map_err(failure)?;
        Ok(read(&bytes))
    }
}

impl Gpu {
    /// Waits for the largest mip level of a texture, and returns its rows, layer after layer.
    pub(crate) fn read(&self, texture: &wgpu::Texture) -> Result<Vec<u8>, Diagnostic> {
        let row_bytes = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
        let padded_row_bytes = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);

        // One layer always fits into a buffer, but all of them may not.
        let mut bytes = Vec::new();
        for layer in 0..texture.depth_or_array_layers() {
            let read_back = self.guard(|| self.copy_layer(texture, layer, padded_row_bytes))?;
            read_back.wait_and(self, |padded| {
                bytes.reserve(padded.len());
                for row in padded.chunks(padded_row_bytes as usize) {
                    bytes.extend_from_slice(&row[..row_bytes as usize]);
                }
            })?;
        }
        Ok(bytes)
    }

    fn copy_layer(&self, texture: &wgpu::Texture, layer: u32, bytes_per_row: u32) -> ReadBack {
        let read_back =
            ReadBack::new::<u8>(self, bytes_per_row as usize * texture.height() as usize);
        let source = wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d {
                x: 0,
                y: 0,
                z: layer,
            },
            ..texture.as_image_copy()
        };
        let destination = wgpu::TexelCopyBufferInfo {
            buffer: &read_back.buffer,
            layout: wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(bytes_per_row),
                ..Default::default()
            },
        };
        let size = wgpu::Extent3d {
            depth_or_array_layers: 1,
            ..texture.size()
        };

        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(source, destination, size);
        self.queue.submit([encoder.finish()]);
        read_back
    }
}
