//! The wood that holds a plant in the ground, which stays in its place when the rest moves.

use spinney_sdk::data::{Plant, Section, Segment, WithExtras};
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use spinney_sdk::modify::RootWood;
use std::borrow::Cow;
use std::collections::BTreeSet;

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

/// Lengthens the root wood of stems that get thicker, so that it still fits them.
/// `factor_of` gets the index of a stem's first segment. No radius is changed.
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

/// Lowers the ends of the root wood until each is below every slope that it was below when the
/// segments were `old`. A slope falls from the origin, so a stem that stands apart needs this.
pub fn keep_ends_buried(plant: &mut WithExtras<Plant>, old: &[Segment]) {
    let roots = RootWood::of(&plant.extras.segments);
    if roots.is_empty() {
        return;
    }
    let sections = Section::column(&plant.extras.segments);
    let root_rows: Vec<usize> = (0..old.len()).filter(|&row| roots.contains(row)).collect();
    let parent_of = |&row: &usize| old[row].parent_index();
    let parents: BTreeSet<usize> = root_rows.iter().filter_map(parent_of).collect();

    // It is copied when the first end moves.
    let mut segments = Cow::Borrowed(&*plant.segments);
    for row in root_rows {
        let [before, now] = [old[row], plant.segments[row]];
        if before.parent_index().is_none() {
            let lobe_depth = sections.get(row).map_or(0.0, |own| own.lobe_depths[0]);
            let [before, now] = [before, now].map(|stem| End::of_stem(&stem, lobe_depth));
            if let Some(sinking) = now.sinking_to_match(&before) {
                segments.to_mut()[row].start.y -= sinking;
            }
        } else if !parents.contains(&row) {
            let [before, now] = [before, now].map(|root| End::of_root(&root));
            if let Some(sinking) = now.sinking_to_match(&before) {
                segments.to_mut()[row].end.y -= sinking;
            }
        }
    }
    if let Cow::Owned(segments) = segments {
        plant.segments = segments.into();
    }
}

/// The part of a buried end that a slope would bare first.
struct End {
    /// Below level ground.
    depth: f32,
    /// From the origin, as seen from above.
    distance: f32,
}

impl End {
    fn of_stem(buried: &Segment, lobe_depth: f32) -> Self {
        Self {
            depth: -buried.start.y,
            distance: buried.start.xz().length() + buried.radius * (1.0 + lobe_depth),
        }
    }

    fn of_root(last: &Segment) -> Self {
        Self {
            depth: -(last.end.y + last.radius),
            distance: last.end.xz().length() + last.radius,
        }
    }

    /// How far it must sink to be as steeply below the origin as `earlier`, if at all.
    fn sinking_to_match(&self, earlier: &Self) -> Option<f32> {
        /// A smaller share of the depth is only rounding.
        const TOLERANCE: f32 = 1e-4;

        if earlier.depth <= 0.0 || earlier.distance <= 0.0 {
            return None;
        }
        let wanted_depth = self.distance * earlier.depth / earlier.distance;
        let sinking = wanted_depth - self.depth;
        (sinking > TOLERANCE * wanted_depth).then_some(sinking)
    }
}
