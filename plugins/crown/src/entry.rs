//! Finds where the trunk enters a crown.

use spinney_sdk::data::Volume;
use spinney_sdk::glam::{UVec3, Vec3};

/// How many metres of height one metre away from the axis is worth.
const SIDEWAYS_COST: f32 = 3.0;

/// The centre of a filled voxel that is low and nearly over the origin, if any voxel is filled.
pub fn find(volume: &Volume) -> Option<Vec3> {
    let axis_x = (-volume.origin.x / volume.voxel_size) as u32;
    let mut best = None;
    let mut best_cost = f32::MAX;
    for (first_voxel, word) in volume.words() {
        // Most rows are too high, or too far to the side, to hold a better voxel.
        let least_cost_in_row = cost(volume.center(first_voxel).with_x(0.0));
        if least_cost_in_row >= best_cost {
            continue;
        }
        let axis_bit = axis_x.saturating_sub(first_voxel.x);
        for bit in set_bits_around(word, axis_bit).into_iter().flatten() {
            let center = volume.center(first_voxel + UVec3::X * bit);
            // Call this only once: at opt-level 1, Rust 1.95 miscompiles a second call on the same
            // point.
            let center_cost = cost(center);
            if center_cost < best_cost {
                best_cost = center_cost;
                best = Some(center);
            }
        }
    }
    best
}

fn cost(point: Vec3) -> f32 {
    point.y.abs() + SIDEWAYS_COST * Vec3::new(point.x, 0.0, point.z).length()
}

/// The highest set bit of `word` below `position`, and the lowest from `position` up.
fn set_bits_around(word: u64, position: u32) -> [Option<u32>; 2] {
    let upper_mask = u64::MAX.unbounded_shl(position);
    let lower = word & !upper_mask;
    let upper = word & upper_mask;
    let lowest_of_upper = if upper == 0 {
        None
    } else {
        Some(upper.trailing_zeros())
    };
    [lower.checked_ilog2(), lowest_of_upper]
}
