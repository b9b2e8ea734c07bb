//! Opens the graphics device, and turns its failures into errors.

use crate::gpu::loss::{self, LossFlag};
use spinney_scene::Diagnostic;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// After this many bytes of uploads, the renderer waits for them. That bounds the memory that they
/// are staged in, and lets a window on the same device draw between them.
pub(crate) const UPLOAD_BYTES_AT_ONCE: u64 = 16 << 20;

/// A device and its queue. wgpu's default limits are enough.
#[derive(Clone)]
pub struct Gpu {
    /// The device.
    pub device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    lost: LossFlag,
    uploads: Arc<Uploads>,
}

/// The bytes of writes to buffers and textures.
#[derive(Default)]
struct Uploads {
    total: AtomicU64,
    since_last_wait: AtomicU64,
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
        let request = adapter.request_device(&Self::device_descriptor(adapter));
        let (device, queue) = pollster::block_on(request).map_err(|error| {
            Diagnostic::error(format!("cannot use `{}`: {error}", adapter.get_info().name))
        })?;
        Ok(Self::on_device(device, queue))
    }

    /// What the renderer asks of an adapter: timestamps if it has them, and its largest buffers, so
    /// that larger forests can be instanced.
    pub fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        let offered = adapter.limits();
        wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits {
                max_buffer_size: offered.max_buffer_size,
                max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
                ..Default::default()
            },
            ..Default::default()
        }
    }

    /// Draws on a device that is open already, such as a window's. It takes over the device's handlers
    /// of errors and of its loss.
    pub fn on_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        loss::hide_panics_after_loss();
        let lost = LossFlag::default();
        let flag = lost.clone();
        device.set_device_lost_callback(move |_, _| flag.set());

        // wgpu's own handler would panic. Calls that can fail on a sound device run in `guard`, so
        // an error that arrives here means that the device is no longer usable.
        let flag = lost.clone();
        device.on_uncaptured_error(Arc::new(move |_| flag.set()));

        Self {
            device,
            queue,
            lost,
            uploads: Arc::default(),
        }
    }

    /// Whether the device has stopped working, and must be opened again.
    pub fn is_lost(&self) -> bool {
        self.lost.is_set()
    }

    /// Runs `work`, and returns an error if the device is lost before its end. wgpu reports some losses
    /// by a panic, which this catches.
    fn unless_lost<T>(&self, work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
        self.lost.catch(work).ok_or_else(|| {
            Diagnostic::error("the graphics device was lost")
                .help("try again; if it recurs, lower the quality or the size")
        })
    }

    /// The adapter's name.
    pub fn name(&self) -> String {
        self.device.adapter_info().name
    }

    /// Whether its name contains `WGPU_ADAPTER_NAME`, if that is set.
    pub fn is_allowed(&self) -> bool {
        is_allowed(&self.name())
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
        self.uploads.total.load(Ordering::Relaxed)
    }

    /// Counts a write, and waits if many bytes have piled up.
    pub(super) fn count_upload(&self, bytes: usize) {
        let bytes = bytes as u64;
        self.uploads.total.fetch_add(bytes, Ordering::Relaxed);
        let earlier = self
            .uploads
            .since_last_wait
            .fetch_add(bytes, Ordering::Relaxed);
        if earlier + bytes >= UPLOAD_BYTES_AT_ONCE {
            self.queue.submit([]);
            self.pause();
        }
    }

    /// Waits until all that was submitted is done.
    pub(crate) fn wait(&self) -> Result<(), Diagnostic> {
        self.uploads.since_last_wait.store(0, Ordering::Relaxed);
        let waited = self.unless_lost(|| self.device.poll(wgpu::PollType::wait_indefinitely()))?;
        waited.map_err(failure)?;
        Ok(())
    }

    /// [`Self::wait`], between the steps of a long task. If the device fails, the `guard` around the task
    /// reports it.
    pub(crate) fn pause(&self) {
        let _ = self.wait();
    }

    /// Runs `work`, and returns as an error what would otherwise make wgpu panic.
    pub(crate) fn guard<T>(&self, work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
        let filters = [
            wgpu::ErrorFilter::OutOfMemory,
            wgpu::ErrorFilter::Internal,
            wgpu::ErrorFilter::Validation,
        ];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let result = self.unless_lost(work);

        // Scopes must be popped innermost first. The outermost one's error is reported.
        let mut error = None;
        for scope in scopes.into_iter().rev() {
            error = pollster::block_on(scope.pop()).or(error);
        }
        let result = result?;
        match error {
            Some(error) => Err(failure(error)),
            None => Ok(result),
        }
    }
}

fn is_allowed(adapter_name: &str) -> bool {
    let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default();
    adapter_name.to_lowercase().contains(&wanted.to_lowercase())
}

/// The adapters that `WGPU_ADAPTER_NAME` allows: discrete cards first, and software last.
fn adapters_best_first() -> Vec<wgpu::Adapter> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| is_allowed(&adapter.get_info().name));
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
