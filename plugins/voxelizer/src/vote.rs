//! Finds the voxels that loose sheets enclose.
//!
//! Each of six directions votes for a voxel if a ray from it crosses the surface an odd number of times. A ray through
//! a hole gives exactly one of its two votes wherever the voxel is, so four votes are never the work of holes alone.

use crate::lattice::{Lattice, Triangle};
use spinney_sdk::{Result, Threads};

/// What the rays along one axis find.
struct Parity {
    /// For each voxel, whether the crossings before it are odd.
    before: Vec<u64>,
    /// For each ray, whether all its crossings are odd: as a whole word along X, and otherwise as a bit.
    whole: Vec<u64>,
}

/// Fills the voxels of `bits` that have four votes or more.
pub fn add_enclosed(
    lattice: &Lattice,
    surface: &[Triangle],
    bits: &mut [u64],
    threads: &impl Threads,
) -> Result<()> {
    let casts: [fn(&Lattice, &[Triangle]) -> Parity; 3] = [parity::<0>, parity::<1>, parity::<2>];
    let axes = threads.map(casts, |cast| Ok(cast(lattice, surface)))?;
    for (word, bits) in bits.iter_mut().enumerate() {
        let one = [0, 1, 2].map(|axis| axes[axis].whole[ray(lattice, axis, word)]);
        let two = [0, 1, 2].map(|axis| axes[axis].before[word] & !one[axis]);
        for (a, b, c) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            *bits |= two[a] & (two[b] | (one[b] & one[c]));
        }
    }
    Ok(())
}

/// The index in [`Parity::whole`] of the rays along `axis` through a word.
fn ray(lattice: &Lattice, axis: usize, word: usize) -> usize {
    let (row, layer) = (lattice.volume.row_words(), lattice.layer_words());
    match axis {
        0 => word / row,
        1 => word / layer * row + word % row,
        _ => word % layer,
    }
}

fn parity<const AXIS: usize>(lattice: &Lattice, surface: &[Triangle]) -> Parity {
    let (counts, row, layer) = (
        lattice.volume.counts,
        lattice.volume.row_words(),
        lattice.layer_words(),
    );
    let mut before = vec![0u64; layer * counts[2] as usize];
    let mut whole = vec![0u64; ray(lattice, AXIS, before.len() - 1) + 1];
    for &triangle in surface {
        lattice.cast::<AXIS>(triangle, 0..counts[2], |mut voxel, _| {
            let past = voxel[AXIS] == counts[AXIS];
            voxel[AXIS] -= u32::from(past);
            let word = voxel.z as usize * layer + voxel.y as usize * row + voxel.x as usize / 64;
            before[word] ^= u64::from(!past) << (voxel.x % 64);
            whole[ray(lattice, AXIS, word)] ^= if AXIS == 0 {
                u64::MAX
            } else {
                1 << (voxel.x % 64)
            };
        });
    }
    // So far `before` holds the crossings themselves. Each is carried on along its ray.
    let (step, run) = [(1, row), (row, layer), (layer, before.len())][AXIS];
    for words in before.chunks_mut(run) {
        for index in 0..run {
            let earlier = index.checked_sub(step).map_or(0, |earlier| words[earlier]);
            words[index] = match AXIS {
                0 => (0..6).fold(words[index] ^ earlier >> 63, |word, power| {
                    word ^ word << (1 << power)
                }),
                _ => words[index] ^ earlier,
            };
        }
    }
    Parity { before, whole }
}
