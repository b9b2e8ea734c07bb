//! Makes and fills buffers, textures and bind groups.

use crate::gpu::device::{Gpu, UPLOAD_BYTES_AT_ONCE};
use spinney_sdk::bytemuck::{self, Pod};

impl Gpu {
    /// A buffer that holds `items`.
    pub(crate) fn buffer<T: Pod>(&self, items: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let buffer = self.empty_buffer::<T>(items.len(), usage);
        self.write(&buffer, 0, items);
        buffer
    }

    /// A buffer with room for `count` values of type `T`. It has room for one at least, since a buffer
    /// without any cannot be bound.
    pub(crate) fn empty_buffer<T>(&self, count: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (count.max(1) * size_of::<T>()) as u64,
            usage: usage | wgpu::BufferUsages::COPY_DST,
            // Mapping at creation panics on a device that is lost or full.
            mapped_at_creation: false,
        })
    }

    /// Writes `items` into a buffer of such, from the index `first` on.
    pub(crate) fn write<T: Pod>(&self, buffer: &wgpu::Buffer, first: usize, items: &[T]) {
        let bytes: &[u8] = bytemuck::cast_slice(items);
        let mut offset = (first * size_of::<T>()) as u64;
        for piece in bytes.chunks(UPLOAD_BYTES_AT_ONCE as usize) {
            self.queue.write_buffer(buffer, offset, piece);
            self.count_upload(piece.len());
            offset += piece.len() as u64;
        }
    }

    /// How many values of type `T` a shader can read from one buffer.
    pub(crate) fn storage_capacity<T>(&self) -> usize {
        let limits = self.device.limits();
        let bytes = limits
            .max_storage_buffer_binding_size
            .min(limits.max_buffer_size);
        bytes.min(u32::MAX.into()) as usize / size_of::<T>()
    }

    /// A view of a 3D texture of signed bytes. `texels` has X first and Z last.
    pub(crate) fn volume(
        &self,
        [width, height, depth]: [u32; 3],
        texels: &[[i8; 4]],
    ) -> wgpu::TextureView {
        let size = wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers: depth,
        };
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D3,
            format: wgpu::TextureFormat::Rgba8Snorm,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * width),
            rows_per_image: Some(height),
        };
        self.queue.write_texture(
            texture.as_image_copy(),
            bytemuck::cast_slice(texels),
            layout,
            size,
        );
        self.count_upload(size_of_val(texels));
        texture.create_view(&Default::default())
    }

    /// A texture of `[width, height, layers]`.
    pub(crate) fn texture(
        &self,
        [width, height, layers]: [u32; 3],
        format: wgpu::TextureFormat,
        mips: u32,
    ) -> wgpu::Texture {
        use wgpu::TextureUsages as Usage;
        let copy_usage = if format.has_depth_aspect() {
            Usage::empty()
        } else {
            Usage::COPY_SRC | Usage::COPY_DST
        };
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: layers,
            },
            mip_level_count: mips,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING | copy_usage,
            view_formats: &[],
        })
    }

    /// Fills one mip level of one layer.
    pub(crate) fn fill<T: Pod>(
        &self,
        texture: &wgpu::Texture,
        layer: u32,
        mip_level: u32,
        texels: &[T],
    ) {
        let size = wgpu::Extent3d {
            width: texture.width() >> mip_level,
            height: texture.height() >> mip_level,
            depth_or_array_layers: 1,
        };
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(size_of::<T>() as u32 * size.width),
            ..Default::default()
        };
        let destination = wgpu::TexelCopyTextureInfo {
            mip_level,
            origin: wgpu::Origin3d {
                x: 0,
                y: 0,
                z: layer,
            },
            ..texture.as_image_copy()
        };
        self.queue
            .write_texture(destination, bytemuck::cast_slice(texels), layout, size);
        self.count_upload(size_of_val(texels));
    }

    /// A bind group with `resources` at bindings 0, 1 and so on.
    pub(crate) fn bind(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: &[wgpu::BindingResource],
    ) -> wgpu::BindGroup {
        let entries = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry {
                binding,
                resource: resource.clone(),
            });
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries.collect::<Vec<_>>(),
        })
    }
}

/// A view of all the layers of a texture, even if there is only one.
pub(crate) fn array_view(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2Array),
        ..Default::default()
    })
}

/// A view of one mip level of one layer.
pub(crate) fn layer_view(texture: &wgpu::Texture, layer: u32, mip: u32) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_mip_level: mip,
        mip_level_count: Some(1),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    })
}
