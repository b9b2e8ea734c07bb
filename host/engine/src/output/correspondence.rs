//! Tells whether each row of a node's output is the same segment, leaf or site as that row of its input.
//!
//! Rows have no identity, so this goes by what a node that only changes them leaves as it was.

use spinney_sdk::bytemuck;
use spinney_sdk::data::{Leaf, Segment, Site};
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use std::collections::HashSet;

/// Segments may move, but must hang together as they did.
pub fn same_segments(before: &[Segment], after: &[Segment]) -> bool {
    all_pairs(before, after, |old, new| old.parent == new.parent)
        && !are_reordered(before, after, |segment| segment.end)
}

/// Leaves may move, but must stay on their segments.
pub fn same_leaves(before: &[Leaf], after: &[Leaf]) -> bool {
    all_pairs(before, after, |old, new| old.parent == new.parent)
        && !are_reordered(before, after, |leaf| leaf.frame.position)
}

/// Sites must keep their place on the map, or else their yaws, if those tell them apart.
pub fn same_sites(before: &[Site], after: &[Site]) -> bool {
    if all_pairs(before, after, |old, new| {
        old.position.xz() == new.position.xz()
    }) {
        return true;
    }
    let equal_neighbours = before
        .array_windows()
        .filter(|[one, next]| one.yaw == next.yaw)
        .count();
    let yaws_differ = 2 * equal_neighbours < before.len();
    yaws_differ && all_pairs(before, after, |old, new| old.yaw == new.yaw)
}

fn all_pairs<T>(before: &[T], after: &[T], test: impl Fn(&T, &T) -> bool) -> bool {
    let is_same_memory = std::ptr::eq(before, after);
    is_same_memory
        || (before.len() == after.len()
            && before.iter().zip(after).all(|(old, new)| test(old, new)))
}

/// Whether some rows have changed, and each of those only to where another row was.
fn are_reordered<T>(before: &[T], after: &[T], place: impl Fn(&T) -> Vec3) -> bool {
    if std::ptr::eq(before, after) {
        return false;
    }
    let bits = |row: &T| bytemuck::cast::<Vec3, [u32; 3]>(place(row));
    let changed = || {
        before
            .iter()
            .zip(after)
            .filter(|(old, new)| bits(old) != bits(new))
    };
    let Some((_, first_new)) = changed().next() else {
        return false;
    };
    // A node that moves rows nearly always fails here, which spares it the set.
    if before.iter().all(|old| bits(old) != bits(first_new)) {
        return false;
    }
    let old_places: HashSet<[u32; 3]> = changed().map(|(old, _)| bits(old)).collect();
    changed().all(|(_, new)| old_places.contains(&bits(new)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fork(ends: [Vec3; 2]) -> Vec<Segment> {
        let segment = |end| Segment {
            start: Vec3::ZERO,
            end,
            radius: 0.1,
            parent: -1,
        };
        ends.map(segment).to_vec()
    }

    #[test]
    fn moved_segments_correspond_and_swapped_ones_do_not() {
        let before = fork([Vec3::X, Vec3::Z]);
        assert!(same_segments(&before, &fork([Vec3::X, Vec3::Z])));
        assert!(same_segments(&before, &fork([Vec3::Y, Vec3::ONE])));
        assert!(!same_segments(&before, &fork([Vec3::Z, Vec3::X])));
        assert!(!same_segments(&before, &before[..1]));
    }

    #[test]
    fn moved_sites_correspond_only_if_their_yaws_tell_them_apart() {
        let sites = |xs: [f32; 2], yaws: [f32; 2]| {
            [0, 1].map(|index| Site {
                position: Vec3::X * xs[index],
                yaw: yaws[index],
                scale: 1.0,
            })
        };
        let turned = sites([1.0, 2.0], [10.0, 20.0]);
        assert!(same_sites(&turned, &sites([1.0, 2.0], [0.0, 0.0])));
        assert!(same_sites(&turned, &sites([1.5, 2.5], [10.0, 20.0])));
        assert!(!same_sites(&turned, &sites([2.0, 1.0], [20.0, 10.0])));
        assert!(!same_sites(
            &sites([1.0, 2.0], [0.0; 2]),
            &sites([2.0, 1.0], [0.0; 2])
        ));
    }
}
