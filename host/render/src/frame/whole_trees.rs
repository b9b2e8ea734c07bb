//! The records of whole trees, made on the processor.
//!
//! `expand_sites.wgsl` makes most such records. These are for a single plant, for near trees that are over
//! the limit of elements, and for a view with more sites than the GPU can hold.

use crate::frame::cull::{FADE_BAND, VisibleTree};
use crate::frame::layer_view::LayerView;
use crate::shading::records::{NO_FADE, TreeRecord};
use spinney_sdk::data::{Elements, Level};
use spinney_sdk::glam::Vec2;

/// The index of the level that draws the trees which are over the limit of elements. It is the whole-tree
/// level for the largest trees.
pub fn fallback_level(levels: &[Level]) -> Option<usize> {
    let max_pixels = |index: usize| levels[index].tree_pixels[1];
    (0..levels.len())
        .filter(|&index| levels[index].elements == Elements::Trees)
        .max_by(|&a, &b| max_pixels(a).total_cmp(&max_pixels(b)))
}

/// The records of those of `trees` that are in a level's range.
pub fn in_range(layer: &LayerView, level: &Level, trees: &[VisibleTree]) -> Vec<TreeRecord> {
    let record = |tree: &VisibleTree| thinned(layer, level, tree, tree.fade(level)?);
    trees.iter().filter_map(record).collect()
}

/// The records of those of `trees` that are too large for a level's range.
pub fn too_large(layer: &LayerView, level: &Level, trees: &[VisibleTree]) -> Vec<TreeRecord> {
    let [_, max_pixels] = level.tree_pixels;
    let large = trees
        .iter()
        .filter(|tree| tree.pixels * FADE_BAND > max_pixels);
    large
        .filter_map(|tree| thinned(layer, level, tree, NO_FADE))
        .collect()
}

/// Far away only a share of the trees are drawn, enlarged so that they cover the same area.
#[inline]
fn thinned(layer: &LayerView, level: &Level, tree: &VisibleTree, fade: Vec2) -> Option<TreeRecord> {
    let mut record = layer.tree_record(level, tree, fade);
    let kept_share = (tree.stand_pixels / level.thin_below).powi(2).min(1.0);
    record.scale /= kept_share.sqrt();
    if record.random <= kept_share {
        Some(record)
    } else {
        None
    }
}
