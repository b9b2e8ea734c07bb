//! The device.

use spinney_engine::Diagnostic;
use spinney_sdk::bytemuck::{self, Pod};
use wgpu::util::DeviceExt;

/// A device with wgpu's default limits, and its queue.
#[derive(Clone)]
pub struct Gpu {
    /// The device.
    pub device: wgpu::Device,
    /// Its queue.
    pub queue: wgpu::Queue,
}

impl Gpu {
    /// Opens the best adapter there is, or the one that `WGPU_ADAPTER_NAME` is part of the name of.
    pub fn open() -> Result<Self, Diagnostic> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let name = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
        adapters.retain(|adapter| adapter.get_info().name.to_lowercase().contains(&name));
        let rank = |adapter: &wgpu::Adapter| match adapter.get_info().device_type {
            wgpu::DeviceType::DiscreteGpu => 0,
            wgpu::DeviceType::Cpu => 2,
            _ => 1,
        };
        let adapter = adapters.into_iter().min_by_key(rank).ok_or_else(|| {
            let help = "install a Vulkan driver; Debian's `mesa-vulkan-drivers` has one that needs no GPU";
            Diagnostic::error("there is no graphics adapter").help(help)
        })?;
        let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor::default()))
            .map_err(|error| Diagnostic::error(format!("cannot use `{}`: {error}", adapter.get_info().name)))?;
        Ok(Self { device, queue })
    }

    /// The adapter's name.
    pub fn name(&self) -> String {
        self.device.adapter_info().name
    }

    /// Whether it draws on the processor.
    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    /// The quality that suits it.
    pub fn quality(&self) -> f32 {
        match self.device.adapter_info().device_type {
            wgpu::DeviceType::Cpu => 0.8,
            wgpu::DeviceType::DiscreteGpu => 2.0,
            _ => 1.2,
        }
    }

    /// The memory of all its buffers and textures, if the backend tells.
    pub fn allocated_bytes(&self) -> Option<u64> {
        self.device.generate_allocator_report().map(|report| report.total_allocated_bytes)
    }

    /// Waits until all that was submitted is done.
    pub fn wait(&self) -> Result<(), Diagnostic> {
        self.device.poll(wgpu::PollType::wait_indefinitely()).map(drop).map_err(failure)
    }

    /// Runs `work`, and returns as an error what would otherwise make wgpu panic.
    pub(crate) fn guard<T>(&self, work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
        let filters = [wgpu::ErrorFilter::OutOfMemory, wgpu::ErrorFilter::Internal, wgpu::ErrorFilter::Validation];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let result = work();
        let errors: Vec<wgpu::Error> = scopes.into_iter().rev().filter_map(|s| pollster::block_on(s.pop())).collect();
        errors.into_iter().next_back().map_or(Ok(result), |error| Err(failure(error)))
    }

    pub(crate) fn buffer<T: Pod>(&self, items: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(items);
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
    }

    /// A texture of `[width, height, layers]`.
    pub(crate) fn texture(&self, size: [u32; 3], format: wgpu::TextureFormat, mips: u32) -> wgpu::Texture {
        use wgpu::TextureUsages as Usage;
        let copied = if format.has_depth_aspect() { Usage::empty() } else { Usage::COPY_SRC | Usage::COPY_DST };
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: size[2] },
            mip_level_count: mips,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING | copied,
            view_formats: &[],
        })
    }

    /// Fills one mip level of one layer.
    pub(crate) fn fill<T: Pod>(&self, texture: &wgpu::Texture, layer: u32, mip_level: u32, texels: &[T]) {
        let size = wgpu::Extent3d {
            width: texture.width() >> mip_level,
            height: texture.height() >> mip_level,
            depth_or_array_layers: 1,
        };
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(size_of::<T>() as u32 * size.width),
            ..Default::default()
        };
        let place = wgpu::TexelCopyTextureInfo {
            mip_level,
            origin: wgpu::Origin3d { x: 0, y: 0, z: layer },
            ..texture.as_image_copy()
        };
        self.queue.write_texture(place, bytemuck::cast_slice(texels), layout, size);
    }

    /// A bind group with `resources` at bindings 0, 1 and so on.
    pub(crate) fn bind(&self, layout: &wgpu::BindGroupLayout, resources: &[wgpu::BindingResource]) -> wgpu::BindGroup {
        let entries = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource: resource.clone() });
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries.collect::<Vec<_>>(),
        })
    }
}

pub(crate) fn failure(error: impl std::fmt::Display) -> Diagnostic {
    let words = error.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    Diagnostic::error(format!("the graphics adapter reports: {words}"))
}

/// A view of all the layers of a texture, even if there is only one.
pub(crate) fn layers(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2Array),
        ..Default::default()
    })
}

/// A view of one mip level of one layer.
pub(crate) fn single(texture: &wgpu::Texture, layer: u32, mip: u32) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_mip_level: mip,
        mip_level_count: Some(1),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    })
}
