//! Finds the voxels that loose sheets enclose.
//!
//! Each of six directions votes for a voxel if a ray from it crosses the surface an odd number of
//! times. A ray through a hole gives exactly one of its two votes wherever the voxel is, so four
//! votes are never the work of holes alone.

use crate::lattice::{Lattice, Triangle, X, Y, Z};
use spinney_sdk::{Result, Threads};

/// What the rays along one axis find. One ray serves both directions of its axis.
struct Parity {
    /// A bit for each voxel: whether the number of crossings before it is odd.
    odd_before: Vec<u64>,
    /// For each ray, whether the number of all its crossings is odd. A ray along X has a whole
    /// word, and any other a bit.
    odd_in_all: Vec<u64>,
}

/// Fills the voxels of `bits` that have four votes or more.
pub fn add_enclosed(
    lattice: &Lattice,
    surface: &[Triangle],
    bits: &mut [u64],
    threads: &impl Threads,
) -> Result<()> {
    let casts: [fn(&Lattice, &[Triangle]) -> Parity; 3] = [parity::<X>, parity::<Y>, parity::<Z>];
    let parities = threads.map(casts, |cast| Ok(cast(lattice, surface)))?;

    // The 64 voxels of a word are counted at once. A ray with an odd total gives one vote. Any
    // other gives two or none.
    for (word, bits) in bits.iter_mut().enumerate() {
        let one_vote =
            [X, Y, Z].map(|axis| parities[axis].odd_in_all[ray_index(lattice, axis, word)]);
        let two_votes = [X, Y, Z].map(|axis| parities[axis].odd_before[word] & !one_vote[axis]);
        for [first, second, third] in [[X, Y, Z], [Y, Z, X], [Z, X, Y]] {
            let two_more = two_votes[second] | (one_vote[second] & one_vote[third]);
            *bits |= two_votes[first] & two_more;
        }
    }
    Ok(())
}

/// The index in [`Parity::odd_in_all`] of the rays along `axis` through a word of voxels.
fn ray_index(lattice: &Lattice, axis: usize, word: usize) -> usize {
    let row_words = lattice.volume.row_words();
    let layer_words = lattice.layer_words();
    match axis {
        X => word / row_words,
        Y => word / layer_words * row_words + word % row_words,
        _ => word % layer_words,
    }
}

fn parity<const AXIS: usize>(lattice: &Lattice, surface: &[Triangle]) -> Parity {
    let counts = lattice.volume.counts;
    let row_words = lattice.volume.row_words();
    let layer_words = lattice.layer_words();
    let word_count = layer_words * counts[Z] as usize;

    // Flip a bit behind each crossing.
    let mut flips = vec![0u64; word_count];
    let mut odd_in_all = vec![0u64; ray_index(lattice, AXIS, word_count - 1) + 1];
    for &triangle in surface {
        lattice.cast_rays::<AXIS>(triangle, 0..counts[Z], |mut voxel, _| {
            // A crossing behind the last voxel counts only for the whole ray.
            let is_past_end = voxel[AXIS] == counts[AXIS];
            voxel[AXIS] -= u32::from(is_past_end);
            let row = voxel.z as usize * layer_words + voxel.y as usize * row_words;
            let word = row + voxel.x as usize / 64;
            let bit = voxel.x % 64;
            flips[word] ^= u64::from(!is_past_end) << bit;
            let ray_bits = if AXIS == X { u64::MAX } else { 1 << bit };
            odd_in_all[ray_index(lattice, AXIS, word)] ^= ray_bits;
        });
    }

    // Carry each flip on along its ray.
    match AXIS {
        X => carry_within_rows(&mut flips, row_words),
        Y => carry_across_words(&mut flips, row_words, layer_words),
        _ => carry_across_words(&mut flips, layer_words, word_count),
    }
    Parity {
        odd_before: flips,
        odd_in_all,
    }
}

/// Replaces each bit by the exclusive or of itself and all before it in its row.
fn carry_within_rows(words: &mut [u64], row_words: usize) {
    for row in words.chunks_mut(row_words) {
        let mut carry = 0;
        for word in row {
            *word ^= carry;
            for shift in [1, 2, 4, 8, 16, 32] {
                *word ^= *word << shift;
            }
            carry = *word >> 63;
        }
    }
}

/// Within each block, replaces each word by the exclusive or of itself and all that are a multiple
/// of `stride` before it.
fn carry_across_words(words: &mut [u64], stride: usize, block_words: usize) {
    for block in words.chunks_mut(block_words) {
        for index in stride..block_words {
            block[index] ^= block[index - stride];
        }
    }
}
