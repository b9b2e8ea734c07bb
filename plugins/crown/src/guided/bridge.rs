//! Leads a limb to a part of the crown that sprouting has not reached: around a tight bend, or
//! across a gap.

use super::sprouting::Sprouter;
use spinney_sdk::Skeleton;
use spinney_sdk::glam::Vec3;

/// A bridge that would need this many segments is given up.
const MAX_SEGMENTS: usize = 400;
/// A bridge takes at most this many steps through one cell of the distance field.
const STEPS_PER_FIELD_CELL: f32 = 4.0;

/// Grows a limb to `goal` from `entry` or a later joint, and returns whether it could.
pub fn bridge(sprouter: &mut Sprouter, goal: Vec3, skeleton: &mut Skeleton, entry: u32) -> bool {
    let path = path_to_taken_cell(sprouter, goal);
    let Some(&start) = path.last() else {
        return false;
    };
    if path.len() == MAX_SEGMENTS || skeleton.segments() + path.len() > sprouter.crown.branches {
        return false;
    }

    // Positive floats sort as their bits do.
    let distance = |&joint: &u32| skeleton.position(joint).distance_squared(start).to_bits();
    let joints = entry..skeleton.joints.len() as u32;
    let mut parent = joints.min_by_key(distance).unwrap_or(entry);
    for &point in path.iter().rev() {
        sprouter.grid.take(sprouter.grid.cell_of(point.into()));
        parent = skeleton.grow(parent, point);
    }
    true
}

/// The points on the path from `goal` toward the trunk, up to the first cell that a branch has
/// taken.
fn path_to_taken_cell(sprouter: &Sprouter, goal: Vec3) -> Vec<Vec3> {
    let Sprouter { field, grid, .. } = sprouter;
    let segment_length = grid.cell_size / sprouter.segments_per_child as f32;
    let step = segment_length.max(field.cell_size / STEPS_PER_FIELD_CELL);

    let mut path = Vec::new();
    let mut point = goal;
    while path.len() < MAX_SEGMENTS && grid.is_free(grid.cell_of(point.into())) {
        path.push(point);
        point += field.path_from(point).direction.normalize_or_zero() * step;
    }
    path
}
