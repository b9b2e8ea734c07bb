//! Prunes growth to a crown (Prusinkiewicz, James and Měch, *Synthetic Topiary*, 1994).

use super::drawing::{Drawing, NO_PARENT};
use spinney_sdk::data::Volume;
use spinney_sdk::glam::Vec3;

/// This many halvings find the crown's surface to within 1/256 of a segment.
const BISECTIONS: u32 = 8;

/// The last point in `crown` on the way from `inside` to `outside`.
pub fn last_point_inside(crown: &Volume, mut inside: Vec3, mut outside: Vec3) -> Vec3 {
    for _ in 0..BISECTIONS {
        let middle = inside.midpoint(outside);
        if crown.contains(middle) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    inside
}

/// Removes the branches that never reach `crown`, and the leaves outside it.
pub fn clear_outside(drawing: &mut Drawing, crown: &Volume) {
    // A segment stays if it ends in the crown, or carries one that does. Children come after their
    // parents, so one backward pass finds them all.
    let mut stays = vec![false; drawing.segments.len()];
    for (index, segment) in drawing.segments.iter().enumerate().rev() {
        stays[index] = stays[index] || crown.contains(segment.end);
        if let Ok(parent) = usize::try_from(segment.parent) {
            stays[parent] |= stays[index];
        }
    }

    // For each segment, its new index, or that of its nearest ancestor that stays.
    let mut new_indices = Vec::with_capacity(stays.len());
    let mut kept = 0;
    for (index, &stays) in stays.iter().enumerate() {
        let mut segment = drawing.segments[index];
        segment.parent = renumber(segment.parent, &new_indices);
        if stays {
            new_indices.push(kept as i32);
            drawing.segments[kept] = segment;
            kept += 1;
        } else {
            new_indices.push(segment.parent);
        }
    }
    drawing.segments.truncate(kept);

    drawing.leaves.retain_mut(|leaf| {
        leaf.parent = renumber(leaf.parent, &new_indices);
        crown.contains(leaf.frame.position)
    });
}

fn renumber(parent: i32, new_indices: &[i32]) -> i32 {
    usize::try_from(parent).map_or(NO_PARENT, |parent| new_indices[parent])
}
