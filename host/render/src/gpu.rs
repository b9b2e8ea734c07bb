//! The graphics device, and helpers that make its buffers and textures.

use spinney_scene::Diagnostic;
use spinney_sdk::bytemuck::{self, Pod};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// A device with wgpu's default limits, and its queue.
#[derive(Clone)]
pub struct Gpu {
    /// The device.
    pub device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    lost: Arc<AtomicBool>,
    /// The bytes of all writes to buffers and textures so far.
    uploaded: Arc<AtomicU64>,
}

impl Gpu {
    /// Opens the best adapter that works. If `WGPU_ADAPTER_NAME` is set, only adapters whose names
    /// contain it are tried.
    pub fn open() -> Result<Self, Diagnostic> {
        let mut first_error = None;
        for adapter in adapters_best_first() {
            match Self::open_adapter(&adapter) {
                Ok(gpu) => return Ok(gpu),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }

        let help =
            "install a Vulkan driver; Debian's `mesa-vulkan-drivers` has one that needs no GPU";
        Err(first_error
            .unwrap_or_else(|| Diagnostic::error("there is no graphics adapter").help(help)))
    }

    fn open_adapter(adapter: &wgpu::Adapter) -> Result<Self, Diagnostic> {
        let request = adapter.request_device(&wgpu::DeviceDescriptor::default());
        let (device, queue) = pollster::block_on(request).map_err(|error| {
            Diagnostic::error(format!("cannot use `{}`: {error}", adapter.get_info().name))
        })?;

        let lost = Arc::new(AtomicBool::new(false));
        let flag = lost.clone();
        device.set_device_lost_callback(move |_, _| flag.store(true, Ordering::SeqCst));

        // wgpu's own handler would panic. Calls that can fail on a sound device run in `guard`, so
        // an error that arrives here means that the device is no longer usable.
        let flag = lost.clone();
        device.on_uncaptured_error(Arc::new(move |_| flag.store(true, Ordering::SeqCst)));

        Ok(Self {
            device,
            queue,
            lost,
            uploaded: Arc::default(),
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

    /// The default quality for this kind of adapter.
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

    /// The bytes of all writes to buffers and textures so far.
    pub(crate) fn uploaded_bytes(&self) -> u64 {
        self.uploaded.load(Ordering::Relaxed)
    }

    fn count_upload(&self, bytes: usize) {
        self.uploaded.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    /// Waits until all that was submitted is done.
    pub(crate) fn wait(&self) -> Result<(), Diagnostic> {
        self.check()?;
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        waited.map_err(failure)?;
        Ok(())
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

        // Scopes must be popped innermost first. The outermost one's error is reported.
        let mut error = None;
        for scope in scopes.into_iter().rev() {
            error = pollster::block_on(scope.pop()).or(error);
        }
        self.check()?;
        match error {
            Some(error) => Err(failure(error)),
            None => Ok(result),
        }
    }

    /// A buffer that holds `items`.
    pub(crate) fn buffer<T: Pod>(&self, items: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(items);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: contents.len() as u64,
            usage: usage | wgpu::BufferUsages::COPY_DST,
            // Mapping at creation panics on a device that is lost or full.
            mapped_at_creation: false,
        });
        self.queue.write_buffer(&buffer, 0, contents);
        self.count_upload(contents.len());
        buffer
    }

    /// How many values of type `T` the largest buffer holds.
    pub(crate) fn buffer_capacity<T>(&self) -> usize {
        self.device.limits().max_buffer_size as usize / size_of::<T>()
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

    /// Waits for the largest mip level of a texture, and returns its rows, layer after layer.
    pub(crate) fn read(&self, texture: &wgpu::Texture) -> Result<Vec<u8>, Diagnostic> {
        let row_bytes = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
        let padded_row_bytes = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.guard(|| self.start_read_back(texture, padded_row_bytes))?;
        self.wait()?;

        let padded = buffer.get_mapped_range(..).map_err(failure)?;
        let mut bytes = Vec::with_capacity(padded.len());
        for row in padded.chunks(padded_row_bytes as usize) {
            bytes.extend_from_slice(&row[..row_bytes as usize]);
        }
        Ok(bytes)
    }

    /// Copies a texture into a new buffer, and asks for the buffer to be mapped.
    fn start_read_back(&self, texture: &wgpu::Texture, bytes_per_row: u32) -> wgpu::Buffer {
        let rows = texture.height() * texture.depth_or_array_layers();
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(bytes_per_row) * u64::from(rows),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let destination = wgpu::TexelCopyBufferInfo {
            buffer: &buffer,
            layout: wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(bytes_per_row),
                rows_per_image: Some(texture.height()),
            },
        };

        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        self.queue.submit([encoder.finish()]);

        // The result is ignored: a failure shows when the caller finds the buffer unmapped.
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        buffer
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

/// The adapters that `WGPU_ADAPTER_NAME` allows: discrete cards first, and software last.
fn adapters_best_first() -> Vec<wgpu::Adapter> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let wanted = std::env::var("WGPU_ADAPTER_NAME")
        .unwrap_or_default()
        .to_lowercase();

    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| adapter.get_info().name.to_lowercase().contains(&wanted));
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::Cpu => 2,
        _ => 1,
    });
    adapters
}

/// One of wgpu's errors, on one line.
pub(crate) fn failure(error: impl std::fmt::Display) -> Diagnostic {
    let words = error
        .to_string()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    Diagnostic::error(format!("the graphics adapter reports: {words}"))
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
