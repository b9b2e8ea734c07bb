//! Copies a volume into voxels of another size, without losing its thin parts.

use spinney_sdk::data::Volume;
use spinney_sdk::glam::{UVec3, Vec3};
use spinney_sdk::{Result, Threads};

/// How many words are copied between two checks for cancellation.
const WORDS_PER_CHECK: usize = 4096;

/// A volume with this `voxel_size`, filled wherever a voxel comes within `margin` of a filled one
/// of `source`.
pub fn coarsen(
    source: &Volume,
    voxel_size: f32,
    margin: f32,
    threads: &impl Threads,
) -> Result<Volume> {
    let counts = ((source.size() + 2.0 * margin) / voxel_size).as_uvec3() + 1;
    let mut volume = Volume {
        origin: source.origin - margin,
        voxel_size,
        counts: counts.to_array(),
        bits: Default::default(),
    };
    let row_words = volume.row_words();
    let mut bits = vec![0u64; row_words * counts.y as usize * counts.z as usize];

    // Fills what is near a run of `length` voxels along X.
    let mut fill_run = |first_voxel: UVec3, length: u32| {
        let run_min = first_voxel.as_vec3() * source.voxel_size;
        let run_size = Vec3::new(length as f32, 1.0, 1.0) * source.voxel_size;
        let first = (run_min / voxel_size).as_uvec3();
        let last = ((run_min + run_size + 2.0 * margin) / voxel_size).as_uvec3();
        let last = last.min(counts - 1);
        for z in first.z..=last.z {
            for y in first.y..=last.y {
                let row = &mut bits[(z * counts.y + y) as usize * row_words..][..row_words];
                set_bits(row, first.x, last.x);
            }
        }
    };

    for (index, (first_voxel, mut word)) in source.words().enumerate() {
        if index % WORDS_PER_CHECK == 0 {
            threads.check_cancelled()?;
        }
        while word != 0 {
            let start = word.trailing_zeros();
            let length = (word >> start).trailing_ones();
            fill_run(first_voxel + UVec3::X * start, length);
            word &= u64::MAX.unbounded_shl(start + length);
        }
    }
    volume.bits = bits.into();
    Ok(volume)
}

/// Sets the bits from `first` to `last`, both included.
fn set_bits(row: &mut [u64], first: u32, last: u32) {
    for word in first / 64..=last / 64 {
        let from_first = u64::MAX << first.saturating_sub(64 * word);
        let to_last = u64::MAX >> (64 * word + 63).saturating_sub(last);
        row[word as usize] |= from_first & to_last;
    }
}
