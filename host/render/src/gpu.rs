//! The device.

use spinney_scene::Diagnostic;
use spinney_sdk::bytemuck::{self, Pod};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A device with wgpu's default limits, and its queue.
#[derive(Clone)]
pub struct Gpu {
    /// The device.
    pub device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    lost: Arc<AtomicBool>,
}

impl Gpu {
    /// Opens the best adapter that works, among those that `WGPU_ADAPTER_NAME` is part of the name of.
    pub fn open() -> Result<Self, Diagnostic> {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let name = std::env::var("WGPU_ADAPTER_NAME")
            .unwrap_or_default()
            .to_lowercase();
        adapters.retain(|adapter| adapter.get_info().name.to_lowercase().contains(&name));
        let rank = |adapter: &wgpu::Adapter| match adapter.get_info().device_type {
            wgpu::DeviceType::DiscreteGpu => 0,
            wgpu::DeviceType::Cpu => 2,
            _ => 1,
        };
        adapters.sort_by_key(rank);
        let mut attempts = adapters.iter().map(|adapter| {
            pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor::default())).map_err(
                |error| {
                    Diagnostic::error(format!("cannot use `{}`: {error}", adapter.get_info().name))
                },
            )
        });
        let best = attempts.next().ok_or_else(|| {
            let help =
                "install a Vulkan driver; Debian's `mesa-vulkan-drivers` has one that needs no GPU";
            Diagnostic::error("there is no graphics adapter").help(help)
        })?;
        let (device, queue) = best.or_else(|error| attempts.find_map(Result::ok).ok_or(error))?;
        let lost = Arc::new(AtomicBool::new(false));
        let (losing, failing) = (lost.clone(), lost.clone());
        device.set_device_lost_callback(move |_, _| losing.store(true, Ordering::SeqCst));
        // In place of a panic. All that can fail by itself runs in `guard`.
        device.on_uncaptured_error(Arc::new(move |_| failing.store(true, Ordering::SeqCst)));
        Ok(Self {
            device,
            queue,
            lost,
        })
    }

    /// Whether the device has stopped working, and must be opened again.
    pub fn is_lost(&self) -> bool {
        self.lost.load(Ordering::SeqCst)
    }

    fn check(&self) -> Result<(), Diagnostic> {
        if self.is_lost() {
            Err(Diagnostic::error("the graphics device was lost")
                .help("try again; if it recurs, lower the quality or the size"))
        } else {
            Ok(())
        }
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
        self.device
            .generate_allocator_report()
            .map(|report| report.total_allocated_bytes)
    }

    /// Waits until all that was submitted is done.
    pub(crate) fn wait(&self) -> Result<(), Diagnostic> {
        self.check()?;
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check().and(waited.map(drop).map_err(failure))
    }

    /// Runs `work`, and returns as an error what would otherwise make wgpu panic.
    pub(crate) fn guard<T>(&self, work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
        self.check()?;
        let filters = [
            wgpu::ErrorFilter::OutOfMemory,
            wgpu::ErrorFilter::Internal,
            wgpu::ErrorFilter::Validation,
        ];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let result = work();
        let errors: Vec<wgpu::Error> = scopes
            .into_iter()
            .rev()
            .filter_map(|s| pollster::block_on(s.pop()))
            .collect();
        self.check()?;
        errors
            .into_iter()
            .next_back()
            .map_or(Ok(result), |error| Err(failure(error)))
    }

    pub(crate) fn buffer<T: Pod>(&self, items: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(items);
        // Not mapped at its creation, which panics on a device that is lost or full.
        let (size, usage) = (contents.len() as u64, usage | wgpu::BufferUsages::COPY_DST);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        });
        self.queue.write_buffer(&buffer, 0, contents);
        buffer
    }

    /// A texture of `[width, height, layers]`.
    pub(crate) fn texture(
        &self,
        size: [u32; 3],
        format: wgpu::TextureFormat,
        mips: u32,
    ) -> wgpu::Texture {
        use wgpu::TextureUsages as Usage;
        let copied = if format.has_depth_aspect() {
            Usage::empty()
        } else {
            Usage::COPY_SRC | Usage::COPY_DST
        };
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width: size[0],
                height: size[1],
                depth_or_array_layers: size[2],
            },
            mip_level_count: mips,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING | copied,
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
        let place = wgpu::TexelCopyTextureInfo {
            mip_level,
            origin: wgpu::Origin3d {
                x: 0,
                y: 0,
                z: layer,
            },
            ..texture.as_image_copy()
        };
        self.queue
            .write_texture(place, bytemuck::cast_slice(texels), layout, size);
    }

    /// Waits for the largest mip level of a texture, and returns its rows, layer after layer.
    pub(crate) fn read(&self, texture: &wgpu::Texture) -> Result<Vec<u8>, Diagnostic> {
        let row = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
        let (padded, rows) = (
            row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT),
            texture.height() * texture.depth_or_array_layers(),
        );
        let buffer = self.guard(|| {
            let (size, usage) = (
                u64::from(padded) * u64::from(rows),
                wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            );
            let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            });
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(padded),
                rows_per_image: Some(texture.height()),
            };
            let mut encoder = self.device.create_command_encoder(&Default::default());
            encoder.copy_texture_to_buffer(
                texture.as_image_copy(),
                wgpu::TexelCopyBufferInfo {
                    buffer: &buffer,
                    layout,
                },
                texture.size(),
            );
            self.queue.submit([encoder.finish()]);
            // A failure shows below, when the buffer is not mapped.
            buffer.map_async(wgpu::MapMode::Read, .., drop);
            buffer
        })?;
        self.wait()?;
        let bytes = buffer.get_mapped_range(..).map_err(failure)?;
        Ok(bytes
            .chunks(padded as usize)
            .map(|padded| &padded[..row as usize])
            .collect::<Vec<&[u8]>>()
            .concat())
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

pub(crate) fn failure(error: impl std::fmt::Display) -> Diagnostic {
    let words = error
        .to_string()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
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
