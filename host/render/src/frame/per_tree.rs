//! The per-tree path: expands near trees on the processor, and gives each a draw for each level.
//!
//! It serves single plants, jittered trees, and levels without the instanced interface.

use crate::draw::steps::DrawCall;
use crate::draw::uniforms::Uniforms;
use crate::forest::resources::{Appearance, LayerResources};
use crate::frame::cull::VisibleTree;
use crate::frame::layer_view::LayerView;
use crate::gpu::Gpu;
use crate::tree::cache::{ExpandedTreeCache, TreeKey};
use crate::tree::expanded::ExpandedTree;
use rayon::prelude::*;
use spinney_sdk::data::Level;
use spinney_sdk::glam::Vec4;

/// A tree is expanded for this many times the detail that it needs, so that the camera can come
/// nearer for a while before it is expanded again.
const DETAIL_HEADROOM: f32 = 1.5;
/// How many trees are expanded in parallel before the budget is checked. More would waste work on
/// trees that are then left out.
const TREES_PER_ROUND: usize = 16;

/// Puts `trees` into the cache of expanded trees, in order, until the budget of elements is spent.
/// Returns how many fit.
pub fn expand_within_budget(
    layer: &LayerView,
    cache: &mut ExpandedTreeCache,
    trees: &[VisibleTree],
) -> usize {
    let resources = layer.resources;
    let mut budget = resources.drawable.max_elements as usize;
    let mut count = 0;
    for round in trees.chunks(TREES_PER_ROUND) {
        expand_missing(layer, cache, round);

        for tree in round {
            let key = key_of(resources, tree);
            let Some(expanded) = cache.get(key) else {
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
            cache.mark_used(key);
        }
    }
    count
}

/// The draws of a level of segments or leaves, for those of the expanded `trees` that are in its range.
pub fn draws(
    layer: &LayerView,
    cache: &ExpandedTreeCache,
    level: &Level,
    trees: &[VisibleTree],
    marking: Vec4,
    uniforms: &mut Uniforms,
) -> Vec<DrawCall> {
    let mut draws = Vec::new();
    for tree in trees {
        if let Some(fade) = tree.fade(level)
            && let Some(expanded) = cache.get(key_of(layer.resources, tree))
        {
            let placement = layer.tree_record(level, tree, fade);
            draws.extend(expanded.draws(level, tree.detail, placement, marking, uniforms));
        }
    }
    draws
}

#[inline]
fn key_of(resources: &LayerResources, tree: &VisibleTree) -> TreeKey {
    let index = tree.standing.index;
    TreeKey::of(
        resources.drawable.forest.trees[index],
        resources.deformation(index),
    )
}

/// Expands those of `trees` that the cache lacks, or has with too little detail.
fn expand_missing(layer: &LayerView, cache: &mut ExpandedTreeCache, trees: &[VisibleTree]) {
    let resources = layer.resources;
    let key = |tree: &VisibleTree| key_of(resources, tree);
    let is_missing = |tree: &&VisibleTree| {
        let cached = cache.get(key(tree));
        cached.is_none_or(|cached| cached.detail < tree.detail)
    };
    let mut missing: Vec<&VisibleTree> = trees.iter().filter(is_missing).collect();

    // Of trees with the same shape, keep the one that needs the most detail.
    missing.sort_by(|a, b| key(a).cmp(&key(b)).then(b.detail.total_cmp(&a.detail)));
    missing.dedup_by_key(|tree| key(tree));

    let appearance = &layer.seasonal.appearance;
    let expanded: Vec<ExpandedTree> = missing
        .par_iter()
        .map(|tree| expand(layer.gpu, resources, appearance, tree))
        .collect();
    for (tree, expanded) in missing.into_iter().zip(expanded) {
        cache.insert(key(tree), expanded);
    }
}

fn expand(
    gpu: &Gpu,
    resources: &LayerResources,
    appearance: &Appearance,
    tree: &VisibleTree,
) -> ExpandedTree {
    // If every level draws all of its elements, one expansion serves at any distance.
    let detail = if resources.near_levels().any(omits_small_elements) {
        DETAIL_HEADROOM * tree.detail
    } else {
        f32::MAX
    };
    let index = tree.standing.index;
    let deformation = resources.deformation(index).unpack();
    let assembled = resources.assemble(index, appearance).deformed(&deformation);
    ExpandedTree::new(gpu, &assembled, resources.near_levels(), detail)
}

/// Whether a level leaves out or thins segments or leaves that are small on screen.
pub fn omits_small_elements(level: &Level) -> bool {
    let [min_segment_pixels, _] = level.segment_pixels;
    level.thin_below + min_segment_pixels > 0.0
}
