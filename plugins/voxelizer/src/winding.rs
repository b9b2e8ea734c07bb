//! Fills the voxels around which a closed surface winds.

use crate::lattice::{Lattice, Triangle};
use spinney_sdk::{Result, Threads};
use std::ops::Range;

/// How many layers of Z one task fills.
const SLAB: usize = 16;

pub struct Fill {
    pub bits: Vec<u64>,
    tally: Tally,
}

/// Counts of the places where rays cross the surface.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// Those after which the winding number is positive, and negative.
    positive: usize,
    negative: usize,
    /// Those with empty space on both sides.
    sheets: usize,
}

impl Fill {
    /// Whether some of the surface is inside out, and some is not.
    pub fn has_both_signs(&self) -> bool {
        self.tally.positive > 0 && self.tally.negative > 0
    }

    /// Whether more of the surface has no thickness than grazing rays explain, as when each face is there twice.
    pub fn has_sheets(&self) -> bool {
        200 * self.tally.sheets >= self.tally.positive + self.tally.negative
    }
}

pub fn fill(lattice: &Lattice, triangles: &[Triangle], threads: &impl Threads) -> Result<Fill> {
    let [columns, rows, layers] = lattice.volume.counts.map(|count| count as usize);
    let mut by_layer: Vec<Vec<(Triangle, u32)>> = vec![Vec::new(); layers];
    for &triangle in triangles {
        // Listed where it starts, and again at the start of each later slab.
        let Range { mut start, end } = lattice.span(lattice.corners(triangle), 2);
        while start < end {
            by_layer[start as usize].push((triangle, end));
            start = (start + 1).next_multiple_of(SLAB as u32);
        }
    }

    let mut bits = vec![0; lattice.layer_words() * layers];
    let slabs = bits
        .chunks_mut(SLAB * lattice.layer_words())
        .zip(by_layer.chunks(SLAB))
        .enumerate();
    let tallies = threads.map(slabs, |(slab, (bits, starting))| {
        // The change of the winding number before each voxel of a layer, and a bit where there was a crossing.
        let (mut steps, marks_per_row) =
            (vec![0i32; (columns + 1) * rows], (columns + 1).div_ceil(64));
        let mut marks = vec![0u64; marks_per_row * rows];
        let (mut tally, mut active) = (Tally::default(), Vec::new());
        for (z, (bits, starting)) in
            ((slab * SLAB) as u32..).zip(bits.chunks_mut(lattice.layer_words()).zip(starting))
        {
            active.retain(|&(_, end)| end > z);
            active.extend(starting);
            for &(triangle, _) in &active {
                lattice.cast::<0>(triangle, z..z + 1, |voxel, side| {
                    let (x, y) = (voxel.x as usize, voxel.y as usize);
                    steps[y * (columns + 1) + x] += side;
                    marks[y * marks_per_row + x / 64] |= 1 << (x % 64);
                });
            }
            let crossings = steps
                .chunks_mut(columns + 1)
                .zip(marks.chunks_mut(marks_per_row));
            for (row, (steps, marks)) in bits.chunks_mut(lattice.volume.row_words()).zip(crossings)
            {
                fill_row(row, steps, marks, &mut tally);
            }
        }
        Ok(tally)
    })?;
    let sum = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum();
    let tally = Tally {
        positive: sum(|t| t.positive),
        negative: sum(|t| t.negative),
        sheets: sum(|t| t.sheets),
    };
    Ok(Fill { bits, tally })
}

/// Leaves `steps` and `marks` at 0.
fn fill_row(row: &mut [u64], steps: &mut [i32], marks: &mut [u64], tally: &mut Tally) {
    let (mut winding, mut start) = (0, 0);
    for (index, marks) in marks.iter_mut().enumerate() {
        while *marks != 0 {
            let x = 64 * index + marks.trailing_zeros() as usize;
            *marks &= *marks - 1;
            let before = winding;
            winding += std::mem::take(&mut steps[x]);
            if before != 0 {
                for (word, bits) in row
                    .iter_mut()
                    .enumerate()
                    .take(x.div_ceil(64))
                    .skip(start / 64)
                {
                    let below =
                        |x: usize| !u64::MAX.unbounded_shl(x.saturating_sub(64 * word) as u32);
                    *bits |= below(x) & !below(start);
                }
            }
            start = x;
            tally.positive += usize::from(winding > 0);
            tally.negative += usize::from(winding < 0);
            tally.sheets += usize::from(winding == 0 && before == 0);
        }
    }
}
