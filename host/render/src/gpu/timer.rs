//! Measures how long the GPU works on a frame, by timestamp queries.

use crate::gpu::device::Gpu;
use crate::gpu::read_back::ReadBack;
use spinney_scene::Diagnostic;

/// The most spans that are timed apart. The last takes in any further ones.
const MAX_SPANS: u32 = 64;

/// Times a span for each submission of a frame. Whatever the GPU does between them does not count.
pub struct GpuTimer {
    /// The start and the end of each span.
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    span_count: u32,
    read_back: Option<ReadBack>,
}

impl GpuTimer {
    /// A timer, if the device has timestamps.
    pub fn new(gpu: &Gpu) -> Option<Self> {
        if !gpu
            .device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
        {
            return None;
        }
        let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
        Some(Self {
            queries: gpu.device.create_query_set(&wgpu::QuerySetDescriptor {
                label: None,
                ty: wgpu::QueryType::Timestamp,
                count: 2 * MAX_SPANS,
            }),
            resolved: gpu.empty_buffer::<[u64; 2]>(MAX_SPANS as usize, usage),
            span_count: 0,
            read_back: None,
        })
    }

    pub fn start_frame(&mut self) {
        self.span_count = 0;
        self.read_back = None;
    }

    pub fn start_span(&mut self, encoder: &mut wgpu::CommandEncoder) {
        if self.span_count < MAX_SPANS {
            self.write_timestamp(encoder, 2 * self.span_count);
            self.span_count += 1;
        }
    }

    pub fn end_span(&mut self, encoder: &mut wgpu::CommandEncoder) {
        self.write_timestamp(encoder, 2 * self.span_count - 1);
    }

    /// An empty pass is the one place where every device with timestamps can write one.
    fn write_timestamp(&self, encoder: &mut wgpu::CommandEncoder, index: u32) {
        encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: None,
            timestamp_writes: Some(wgpu::ComputePassTimestampWrites {
                query_set: &self.queries,
                beginning_of_pass_write_index: None,
                end_of_pass_write_index: Some(index),
            }),
        });
    }

    /// Has the frame's last submission send the timestamps back.
    pub fn end_frame(&mut self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder) {
        let read_back = ReadBack::new::<[u64; 2]>(gpu, self.span_count as usize);
        encoder.resolve_query_set(&self.queries, 0..2 * self.span_count, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(
            &self.resolved,
            0,
            &read_back.buffer,
            0,
            read_back.buffer.size(),
        );
        self.read_back = Some(read_back);
    }

    /// Waits for the frame, and returns the sum of its spans. Some drivers give no usable timestamps.
    pub fn seconds(&mut self, gpu: &Gpu) -> Result<Option<f64>, Diagnostic> {
        let Some(read_back) = self.read_back.take() else {
            return Ok(None);
        };
        let spans: Vec<[u64; 2]> = read_back.wait(gpu)?;
        let ticks: Option<u64> = spans
            .iter()
            .map(|&[start, end]| end.checked_sub(start))
            .sum();
        let seconds_per_tick = f64::from(gpu.queue.get_timestamp_period()) / 1e9;
        Ok(ticks
            .filter(|&ticks| ticks > 0)
            .map(|ticks| ticks as f64 * seconds_per_tick))
    }
}
