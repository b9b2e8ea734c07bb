//! Gives counted jobs their places in the element buffer.
//!
//! A view has more elements than the buffer holds. So the buffer is filled and drawn several times.

use crate::expansion::jobs::MAX_DISPATCH_JOBS;
use crate::expansion::records::Tally;
use crate::gpu::Gpu;
use spinney_sdk::bytemuck::Zeroable;
use std::ops::Range;

/// Shaders address the element buffer in words of this many bytes. Every element is a whole number of them.
const WORD_BYTES: usize = 16;
/// The size of the element buffer: 16 MB. Each fill costs a compute pass and a render pass, so a smaller
/// buffer would save memory and cost time.
const BUFFER_WORDS: u32 = 1_000_000;

/// The buffer that jobs write their elements into. All forests share it.
pub fn element_buffer(gpu: &Gpu) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::VERTEX;
    gpu.empty_buffer::<[u8; WORD_BYTES]>(BUFFER_WORDS as usize, usage)
}

/// Jobs of one level whose elements follow each other in the buffer. They take one dispatch and one draw.
#[derive(Debug, PartialEq)]
pub struct Run {
    pub jobs: Range<usize>,
    /// The bytes before its first element.
    pub offset: u64,
    pub element_count: u32,
    /// Whether it overwrites earlier runs, which must be drawn before it is dispatched.
    pub starts_fill: bool,
}

pub struct Placement {
    /// One for each job. A job that has no place has a count of 0.
    pub tallies: Vec<Tally>,
    used_words: u32,
}

impl Placement {
    /// None of `job_count` jobs has a place yet.
    pub fn new(job_count: usize) -> Self {
        Self {
            tallies: vec![Tally::zeroed(); job_count],
            used_words: 0,
        }
    }

    /// Places `jobs`, in order. `counts` has the count of elements of every job.
    pub fn place(&mut self, jobs: Range<usize>, counts: &[u32], element_bytes: usize) -> Vec<Run> {
        let element_words = (element_bytes / WORD_BYTES) as u32;
        let mut runs: Vec<Run> = Vec::new();
        for job in jobs.filter(|&job| counts[job] > 0) {
            let words = counts[job] * element_words;
            let starts_fill = self.used_words + words > BUFFER_WORDS;
            if starts_fill {
                self.used_words = 0;
            }

            match runs.last_mut() {
                Some(run) if !starts_fill && job - run.jobs.start < MAX_DISPATCH_JOBS => {
                    run.jobs.end = job + 1;
                    run.element_count += counts[job];
                }
                _ => runs.push(Run {
                    jobs: job..job + 1,
                    offset: u64::from(self.used_words) * WORD_BYTES as u64,
                    element_count: counts[job],
                    starts_fill,
                }),
            }
            self.tallies[job] = Tally {
                count: counts[job],
                start: self.used_words,
            };
            self.used_words += words;
        }
        runs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_does_not_fit_starts_the_next_fill() {
        let half = BUFFER_WORDS / 2 / 5;
        let counts = [half, 0, half - 1, 2, 7];
        let mut placement = Placement::new(counts.len());
        let first_level = placement.place(0..4, &counts, 80);
        let second_level = placement.place(4..5, &counts, 64);

        let run = |jobs, offset, element_count, starts_fill| Run {
            jobs,
            offset,
            element_count,
            starts_fill,
        };
        assert_eq!(
            first_level,
            [run(0..3, 0, 2 * half - 1, false), run(3..4, 0, 2, true)]
        );
        assert_eq!(second_level, [run(4..5, 160, 7, false)]);
        let starts: Vec<u32> = placement.tallies.iter().map(|tally| tally.start).collect();
        assert_eq!(starts, [0, 0, 5 * half, 0, 10]);
    }

    #[test]
    fn no_run_has_more_jobs_than_a_dispatch() {
        let counts = vec![1; MAX_DISPATCH_JOBS + 1];
        let runs = Placement::new(counts.len()).place(0..counts.len(), &counts, 80);
        let lengths: Vec<usize> = runs.iter().map(|run| run.jobs.len()).collect();
        assert_eq!(lengths, [MAX_DISPATCH_JOBS, 1]);
    }
}
