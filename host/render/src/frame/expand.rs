//! Expands the near trees into segments and leaves, as far as the Drawable's `max_elements` allows.

use crate::forest::resources::{Appearance, LayerResources};
use crate::forest::seasonal_layer::SeasonalLayer;
use crate::frame::cull::VisibleTree;
use crate::gpu::Gpu;
use crate::tree::cache::TreeKey;
use crate::tree::expanded::ExpandedTree;
use rayon::prelude::*;
use spinney_sdk::data::Level;

/// A tree is expanded for this many times the detail that it needs, so that the camera can come
/// nearer for a while before it is expanded again.
const DETAIL_HEADROOM: f32 = 1.5;
/// How many trees are expanded in parallel before the budget is checked. More would waste work on
/// trees that are then left out.
const TREES_PER_ROUND: usize = 16;

/// Puts `trees` into the cache of expanded trees, in order, until the budget of elements is spent.
/// Returns how many fit.
pub fn expand_within_budget(
    gpu: &Gpu,
    resources: &LayerResources,
    seasonal: &mut SeasonalLayer,
    trees: &[&VisibleTree],
) -> usize {
    let mut budget = resources.drawable.max_elements as usize;
    let mut count = 0;
    for round in trees.chunks(TREES_PER_ROUND) {
        expand_missing(gpu, resources, seasonal, round);

        for tree in round {
            let key = key_of(resources, tree);
            let Some(expanded) = seasonal.expanded_trees.get(key) else {
                return count;
            };
            let levels = resources.drawable.levels.iter();
            let cost: usize = levels
                .filter(|level| tree.is_expanded_by(level))
                .map(|level| expanded.element_count(level, tree.detail))
                .sum();
            if cost > budget {
                return count;
            }
            budget -= cost;
            count += 1;
            seasonal.expanded_trees.mark_used(key);
        }
    }
    count
}

#[inline]
pub fn key_of(resources: &LayerResources, tree: &VisibleTree) -> TreeKey {
    TreeKey::of(resources.drawable.forest.trees[tree.index])
}

/// Expands those of `trees` that the cache lacks, or has with too little detail.
fn expand_missing(
    gpu: &Gpu,
    resources: &LayerResources,
    seasonal: &mut SeasonalLayer,
    trees: &[&VisibleTree],
) {
    let key = |tree: &VisibleTree| key_of(resources, tree);
    let is_missing = |tree: &&VisibleTree| {
        let cached = seasonal.expanded_trees.get(key(tree));
        cached.is_none_or(|cached| cached.detail < tree.detail)
    };
    let mut missing: Vec<&VisibleTree> = trees.iter().copied().filter(is_missing).collect();

    // Of trees with the same shape, keep the one that needs the most detail.
    missing.sort_by(|a, b| key(a).cmp(&key(b)).then(b.detail.total_cmp(&a.detail)));
    missing.dedup_by_key(|tree| key(tree));

    let appearance = &seasonal.appearance;
    let expanded: Vec<ExpandedTree> = missing
        .par_iter()
        .map(|tree| expand(gpu, resources, appearance, tree))
        .collect();
    for (tree, expanded) in missing.into_iter().zip(expanded) {
        seasonal.expanded_trees.insert(key(tree), expanded);
    }
}

fn expand(
    gpu: &Gpu,
    resources: &LayerResources,
    appearance: &Appearance,
    tree: &VisibleTree,
) -> ExpandedTree {
    let levels = resources.drawable.levels.iter();
    let shown_levels = levels.filter(|level| level.tree_pixels != Level::NEVER);

    // If every level draws all of its elements, one expansion serves at any distance.
    let detail = if shown_levels.clone().any(omits_small_elements) {
        DETAIL_HEADROOM * tree.detail
    } else {
        f32::MAX
    };
    let assembled = resources.assemble(tree.index, appearance);
    ExpandedTree::new(gpu, &assembled, shown_levels, detail)
}

fn omits_small_elements(level: &Level) -> bool {
    let [min_segment_pixels, _] = level.segment_pixels;
    level.elements.are_expanded() && level.thin_below + min_segment_pixels > 0.0
}
