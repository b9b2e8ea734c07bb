//! Recognises a plant that has the form of a palm: one head of unbranched, leafy limbs.

use crate::data::{Leaf, Plant, bounds};

/// A plant with fewer fronds has no head.
const MIN_FRONDS: usize = 5;
/// An unbranched limb with fewer leaves is a twig or a fruit's stalk.
const MIN_LEAFLETS: usize = 8;
/// The fronds bear at least this share of a palm's leaves. The rest are such as its fruit.
const MIN_LEAF_SHARE: f32 = 0.9;

/// The wood from a tip back to the nearest fork.
#[derive(Clone, Copy)]
struct Shoot {
    first: usize,
    tip: usize,
    leaf_count: usize,
}

/// The fronds of a palm.
pub(super) struct Fronds {
    /// For each segment, the tip of the shoot that it is in, if it is in one.
    tips: Vec<Option<usize>>,
    /// For each segment that is a frond's tip, the share of the fronds that are more upright.
    tip_ranks: Vec<f32>,
}

impl Fronds {
    /// There are none unless nearly all the leaves are on fronds, and those all start within a
    /// frond's length of each other.
    pub fn of(plant: &Plant) -> Option<Self> {
        let segments = &*plant.segments;
        let tips = tips_of_shoots(plant);
        let mut fronds = shoots(plant, &tips);
        fronds.retain(|shoot| shoot.leaf_count >= MIN_LEAFLETS);
        let leaflets: usize = fronds.iter().map(|frond| frond.leaf_count).sum();
        let least_leaflets = MIN_LEAF_SHARE * plant.leaves.len() as f32;
        if fronds.len() < MIN_FRONDS || (leaflets as f32) < least_leaflets {
            return None;
        }

        let chord = |frond: &Shoot| segments[frond.tip].end - segments[frond.first].start;
        let total_length: f32 = fronds.iter().map(|frond| chord(frond).length()).sum();
        let (min, max) = bounds(fronds.iter().map(|frond| segments[frond.first].start));
        if min.distance(max) > total_length / fronds.len() as f32 {
            return None;
        }

        let rise = |frond: &Shoot| chord(frond).normalize_or_zero().y;
        fronds.sort_by(|a, b| rise(b).total_cmp(&rise(a)));
        let mut tip_ranks = vec![0.0; segments.len()];
        for (index, frond) in fronds.iter().enumerate() {
            tip_ranks[frond.tip] = index as f32 / fronds.len() as f32;
        }
        Some(Self { tips, tip_ranks })
    }

    /// For each segment, the share of the fronds that are more upright than its own. Other wood has 0.
    pub fn ranks(&self) -> impl Iterator<Item = f32> {
        let rank = |tip: &Option<usize>| tip.map_or(0.0, |tip| self.tip_ranks[tip]);
        self.tips.iter().map(rank)
    }
}

/// For each segment, the tip that it leads to, if it leads to only one.
fn tips_of_shoots(plant: &Plant) -> Vec<Option<usize>> {
    let count = plant.segments.len();
    let mut tips: Vec<Option<usize>> = (0..count).map(Some).collect();
    let mut has_child = vec![false; count];
    // Children come after their parents.
    for (row, segment) in plant.segments.iter().enumerate().rev() {
        if let Some(parent) = segment.parent_index() {
            tips[parent] = if has_child[parent] { None } else { tips[row] };
            has_child[parent] = true;
        }
    }
    tips
}

/// Every shoot of `plant`, given the `tips` that its segments lead to.
fn shoots(plant: &Plant, tips: &[Option<usize>]) -> Vec<Shoot> {
    let mut leaf_counts = vec![0; tips.len()];
    let leafy_rows = plant.leaves.iter().filter_map(Leaf::parent_index);
    for tip in leafy_rows.filter_map(|row| tips[row]) {
        leaf_counts[tip] += 1;
    }

    let mut shoots = Vec::new();
    for (first, segment) in plant.segments.iter().enumerate() {
        let parent = segment.parent_index();
        let starts_at_fork = parent.is_none_or(|parent| tips[parent].is_none());
        if starts_at_fork && let Some(tip) = tips[first] {
            shoots.push(Shoot {
                first,
                tip,
                leaf_count: leaf_counts[tip],
            });
        }
    }
    shoots
}
