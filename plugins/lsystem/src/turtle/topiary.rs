//! Prunes growth to a crown (Prusinkiewicz, James and Měch, *Synthetic Topiary*, 1994).

use super::Drawn;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::Vec3;

/// The last point in `crown` on the way from `start`, which is in it, to `end`, which is not.
pub fn edge(crown: &Volume, mut start: Vec3, mut end: Vec3) -> Vec3 {
    for _ in 0..8 {
        let middle = start.midpoint(end);
        *(if crown.contains(middle) {
            &mut start
        } else {
            &mut end
        }) = middle;
    }
    start
}

/// Removes the branches that never reach `crown`, and the leaves outside it.
pub fn clear_outside(drawn: &mut Drawn, crown: &Volume) {
    let mut keep = vec![false; drawn.segments.len()];
    for (index, segment) in drawn.segments.iter().enumerate().rev() {
        keep[index] = keep[index] || crown.contains(segment.end);
        if let Ok(parent) = usize::try_from(segment.parent) {
            keep[parent] |= keep[index];
        }
    }
    // For each segment, its new index, or that of the nearest ancestor that stays.
    let (mut places, mut count): (Vec<i32>, _) = (Vec::with_capacity(keep.len()), 0);
    let place =
        |places: &[i32], parent: i32| usize::try_from(parent).map_or(-1, |parent| places[parent]);
    drawn.segments.retain_mut(|segment| {
        let keep = keep[places.len()];
        segment.parent = place(&places, segment.parent);
        places.push(if keep { count } else { segment.parent });
        count += i32::from(keep);
        keep
    });
    drawn.leaves.retain_mut(|leaf| {
        leaf.parent = place(&places, leaf.parent);
        crown.contains(leaf.frame.position)
    });
}
