//! Fills the voxels around which a closed surface winds, by casting rays along X through one layer
//! of Z at a time.

use crate::lattice::{Lattice, Triangle, X, Z};
use spinney_sdk::{Result, Threads};
use std::ops::Range;

const LAYERS_PER_TASK: usize = 16;
/// Rays that graze a solid make fewer than one in this many crossings look like a sheet.
const CROSSINGS_PER_GRAZE: usize = 200;

pub struct Fill {
    pub bits: Vec<u64>,
    crossings: CrossingCounts,
}

/// Counts of the places where rays cross the surface.
#[derive(Default)]
struct CrossingCounts {
    /// Those after which the winding number is positive.
    positive: usize,
    /// Those after which it is negative.
    negative: usize,
    /// Those with empty space on both sides.
    sheets: usize,
}

impl Fill {
    /// Whether some of the surface is inside out, and some is not.
    pub fn has_both_signs(&self) -> bool {
        self.crossings.positive > 0 && self.crossings.negative > 0
    }

    /// Whether more of the surface has no thickness than grazing rays explain, as when each face is
    /// there twice.
    pub fn has_sheets(&self) -> bool {
        let CrossingCounts {
            positive,
            negative,
            sheets,
        } = self.crossings;
        CROSSINGS_PER_GRAZE * sheets >= positive + negative
    }
}

/// A triangle, with the first layer that it no longer reaches.
#[derive(Clone, Copy)]
struct SweptTriangle {
    triangle: Triangle,
    end_layer: u32,
}

pub fn fill(lattice: &Lattice, triangles: &[Triangle], threads: &impl Threads) -> Result<Fill> {
    let starting = triangles_by_first_layer(lattice, triangles);
    let mut bits = vec![0; lattice.layer_words() * starting.len()];
    let tasks = bits
        .chunks_mut(LAYERS_PER_TASK * lattice.layer_words())
        .zip(starting.chunks(LAYERS_PER_TASK));
    let counts_by_task = threads.map(tasks.enumerate(), |(task, (bits, starting))| {
        let first_layer = (task * LAYERS_PER_TASK) as u32;
        Ok(fill_layers(lattice, first_layer, starting, bits))
    })?;

    let mut crossings = CrossingCounts::default();
    for counts in counts_by_task {
        crossings.positive += counts.positive;
        crossings.negative += counts.negative;
        crossings.sheets += counts.sheets;
    }
    Ok(Fill { bits, crossings })
}

/// For each layer, the triangles that start in it. A triangle is listed again at the first layer of
/// each later task that it reaches.
fn triangles_by_first_layer(lattice: &Lattice, triangles: &[Triangle]) -> Vec<Vec<SweptTriangle>> {
    let mut by_layer = vec![Vec::new(); lattice.volume.counts[Z] as usize];
    for &triangle in triangles {
        let layers = lattice.span(lattice.corners(triangle), Z);
        let mut layer = layers.start;
        while layer < layers.end {
            by_layer[layer as usize].push(SweptTriangle {
                triangle,
                end_layer: layers.end,
            });
            layer = (layer + 1).next_multiple_of(LAYERS_PER_TASK as u32);
        }
    }
    by_layer
}

/// Fills the `bits` of consecutive layers, given the triangles `starting` in each.
fn fill_layers(
    lattice: &Lattice,
    first_layer: u32,
    starting: &[Vec<SweptTriangle>],
    bits: &mut [u64],
) -> CrossingCounts {
    // For one layer: how the winding number changes before each voxel, and a bit wherever a ray
    // crossed. Each row has one more place, behind its last voxel.
    let [columns, rows, _] = lattice.volume.counts.map(|count| count as usize);
    let steps_per_row = columns + 1;
    let mark_words_per_row = steps_per_row.div_ceil(64);
    let mut steps = vec![0i32; steps_per_row * rows];
    let mut marks = vec![0u64; mark_words_per_row * rows];

    let mut counts = CrossingCounts::default();
    let mut active: Vec<SweptTriangle> = Vec::new();
    for (index, layer_bits) in bits.chunks_mut(lattice.layer_words()).enumerate() {
        let layer = first_layer + index as u32;
        active.retain(|swept| swept.end_layer > layer);
        active.extend(&starting[index]);
        for swept in &active {
            lattice.cast_rays::<X>(swept.triangle, layer..layer + 1, |voxel, side| {
                let x = voxel.x as usize;
                let y = voxel.y as usize;
                steps[y * steps_per_row + x] += side;
                marks[y * mark_words_per_row + x / 64] |= 1 << (x % 64);
            });
        }

        for (y, row) in layer_bits
            .chunks_mut(lattice.volume.row_words())
            .enumerate()
        {
            let row_steps = &mut steps[y * steps_per_row..][..steps_per_row];
            let row_marks = &mut marks[y * mark_words_per_row..][..mark_words_per_row];
            fill_row(row, row_steps, row_marks, &mut counts);
        }
    }
    counts
}

/// Goes from crossing to crossing, and fills the stretches whose winding number is not 0. Leaves
/// `steps` and `marks` at 0 for the next layer.
fn fill_row(row: &mut [u64], steps: &mut [i32], marks: &mut [u64], counts: &mut CrossingCounts) {
    let mut winding = 0;
    let mut last_crossing = 0;
    for (word, marks) in marks.iter_mut().enumerate() {
        while *marks != 0 {
            let x = 64 * word + marks.trailing_zeros() as usize;
            *marks &= *marks - 1;

            let was_inside = winding != 0;
            if was_inside {
                set_bits(row, last_crossing..x);
            }
            winding += std::mem::take(&mut steps[x]);
            last_crossing = x;

            counts.positive += usize::from(winding > 0);
            counts.negative += usize::from(winding < 0);
            counts.sheets += usize::from(winding == 0 && !was_inside);
        }
    }
}

#[inline]
fn set_bits(row: &mut [u64], range: Range<usize>) {
    let first_word = range.start / 64;
    let words = &mut row[first_word..range.end.div_ceil(64)];
    for (word, bits) in (first_word..).zip(words) {
        let bits_below = |x: usize| !u64::MAX.unbounded_shl(x.saturating_sub(64 * word) as u32);
        *bits |= bits_below(range.end) & !bits_below(range.start);
    }
}
