//! The wood that holds a plant in the ground, which stays in its place when the rest moves.

use spinney_sdk::data::{Plant, WithExtras};
use spinney_sdk::glam::Vec3;
use spinney_sdk::modify::RootWood;
use std::borrow::Cow;

/// For each segment, whether it is root wood or has root wood growing from it.
pub fn anchored(plant: &WithExtras<Plant>) -> Vec<bool> {
    let roots = RootWood::of(&plant.extras.segments);
    let mut is_anchored = vec![false; plant.segments.len()];
    if roots.is_empty() {
        return is_anchored;
    }
    for row in (0..plant.segments.len()).rev() {
        is_anchored[row] |= roots.contains(row);
        if is_anchored[row]
            && let Some(parent) = plant.segments[row].parent_index()
        {
            is_anchored[parent] = true;
        }
    }
    is_anchored
}

/// Lengthens the root wood of stems that get thicker, so that it still fits them and still ends
/// below a slope. `factor_of` gets the index of a stem's first segment. No radius is changed.
pub fn spread_roots(plant: &mut WithExtras<Plant>, factor_of: impl Fn(usize) -> f32) {
    let roots = RootWood::of(&plant.extras.segments);
    if roots.is_empty() {
        return;
    }
    let old = plant.segments.clone();
    // It is copied when the first root moves.
    let mut segments = Cow::Borrowed(&*old);
    // For each segment, the first of its stem.
    let mut firsts: Vec<u32> = Vec::with_capacity(old.len());
    for (row, segment) in old.iter().enumerate() {
        firsts.push(
            segment
                .parent_index()
                .map_or(row as u32, |parent| firsts[parent]),
        );
        let first = firsts[row] as usize;
        if !roots.contains(row) || factor_of(first) == 1.0 {
            continue;
        }
        let factor = factor_of(first);

        // A stem's buried part is upright, and ends at its foot.
        let foot = old[first].end;
        let spread = |point: Vec3| {
            let offset = point - foot;
            // Above the ground a root follows its buttress, which gets no higher.
            let height = if offset.y < 0.0 {
                offset.y * factor
            } else {
                offset.y
            };
            foot + (offset * factor).with_y(height)
        };
        let grows_from_shoot = segment
            .parent_index()
            .is_some_and(|parent| !roots.contains(parent));
        if !grows_from_shoot {
            segments.to_mut()[row].start = spread(segment.start);
        }
        segments.to_mut()[row].end = spread(segment.end);
    }
    if let Cow::Owned(segments) = segments {
        plant.segments = segments.into();
    }
}
