//! The first half of a layer's plan: culls its trees for a view, and lists the jobs that the GPU is to count.

use crate::expansion::fills;
use crate::expansion::jobs::{GpuJobs, JobList, JobResources};
use crate::expansion::parts::GpuParts;
use crate::expansion::records::{DispatchUniform, NearTree};
use crate::expansion::shapes::Shapes;
use crate::expansion::site_pool::{Cluster, SitePool};
use crate::forest::cells::Cell;
use crate::frame::cache::LayerCache;
use crate::frame::cull::{CellInReach, Culler, VisibleTree};
use crate::frame::layer_view::LayerView;
use crate::frame::per_tree::omits_small_elements;
use crate::shading::layouts::Layouts;
use crate::tree::element_records::ROOT_FLARE;
use crate::tree::expanded::MIN_LEAF_SHARE;
use spinney_sdk::data::{Elements, Level};
use std::sync::OnceLock;

/// Trees are counted until they have this many times the limit of elements in slots. Some slots are empty,
/// and some elements are out of view.
const SLOTS_PER_ELEMENT: f32 = 8.0;

pub struct Selection {
    /// The trees that some level draws segment by segment, nearest first.
    pub near: Vec<VisibleTree>,
    /// How many of those have jobs.
    pub counted_trees: usize,
    /// The trees for levels of whole trees, unless the GPU culls those.
    pub whole_trees: Vec<VisibleTree>,
    pub jobs: Option<GpuJobs>,
}

pub fn select(
    layer: &LayerView,
    cache: &mut LayerCache,
    layouts: &Layouts,
    element_buffer: &OnceLock<wgpu::Buffer>,
) -> Selection {
    let culler = layer.culler();
    let resources = layer.resources;
    let levels = &resources.drawable.levels;

    // The near trees.
    let mut near = culler.trees(&Vec::from_iter(resources.near_levels()));
    near.retain(|tree| {
        resources
            .near_levels()
            .any(|level| tree.is_expanded_by(level))
    });
    let mut near_trees: Vec<NearTree> = Vec::new();
    if let Some(parts) = &cache.parts
        && let Some(level) = resources.near_levels().next()
    {
        let count = trees_worth_counting(layer, parts, &near);
        near_trees.extend(
            near[..count]
                .iter()
                .map(|tree| layer.near_tree(level, tree, parts)),
        );
    }

    // The sites, for the levels of whole trees.
    let draws_whole_trees = |level: &&Level| level.elements == Elements::Trees;
    let far_levels: Vec<&Level> = levels.iter().filter(draws_whole_trees).collect();
    let in_reach = culler.cells(&far_levels);
    let cells: Vec<Cell> = in_reach.iter().map(|in_reach| in_reach.cell).collect();
    let mut sites = None;
    if !cells.is_empty() && !resources.is_single_plant() {
        sites = cache
            .sites
            .load(layer.gpu, resources, layer.seasonal, &cells);
    }
    let (clusters, whole_trees) = match sites {
        Some(_) => (visible_clusters(layer, &cache.sites, &in_reach), Vec::new()),
        None => (Vec::new(), culler.trees(&far_levels)),
    };

    // The jobs of each level.
    let mut list = JobList::default();
    for (index, level) in levels.iter().enumerate() {
        let reach = culler.reach(level);
        if reach == 0.0 {
            continue;
        }
        match (level.elements, &cache.parts) {
            (Elements::Segments | Elements::Leaves, Some(parts)) => {
                for (index, (tree, record)) in near.iter().zip(&near_trees).enumerate() {
                    if tree.fade(level).is_some() && has_wide_enough_wood(parts, record, level) {
                        list.add_tree(index, parts.slots(record.trunk, level.elements));
                    }
                }
            }
            (Elements::Trees, _) => {
                for cluster in clusters
                    .iter()
                    .filter(|cluster| culler.may_see(&cluster.bounds, reach))
                {
                    list.add_sites(&cluster.sites);
                }
            }
            _ => {}
        }
        list.end_level(
            index,
            level.elements,
            dispatch_uniform(layer, &culler, &cache.shapes, level),
        );
    }

    let mut jobs = None;
    if !list.jobs.is_empty() {
        let job_resources = JobResources {
            element_buffer: element_buffer.get_or_init(|| fills::element_buffer(layer.gpu)),
            parts: cache.parts.as_ref(),
            near_trees: &near_trees,
            deforms: !resources.deformations.is_empty(),
            sites: sites.as_ref(),
            shapes: &cache.shapes,
        };
        jobs = Some(GpuJobs::new(layer.gpu, layouts, list, &job_resources));
    }
    Selection {
        counted_trees: near_trees.len(),
        near,
        whole_trees,
        jobs,
    }
}

/// How many of the `near` trees could be within the limit of elements. `FullGeometry` may see a million
/// trees, and have room for a thousand.
fn trees_worth_counting(layer: &LayerView, parts: &GpuParts, near: &[VisibleTree]) -> usize {
    let drawable = &layer.resources.drawable;
    let mut slots_left = SLOTS_PER_ELEMENT * drawable.max_elements as f32;
    if layer.resources.near_levels().any(omits_small_elements) {
        slots_left /= MIN_LEAF_SHARE;
    }

    let most = near.len().min(layer.gpu.storage_capacity::<NearTree>());
    for (index, tree) in near[..most].iter().enumerate() {
        if slots_left < 0.0 {
            return index;
        }
        let trunk = drawable.forest.trees[tree.standing.index].trunk;
        slots_left -=
            (parts.slots(trunk, Elements::Segments) + parts.slots(trunk, Elements::Leaves)) as f32;
    }
    most
}

/// The clusters of `cells` that may be seen, nearest first.
fn visible_clusters<'a>(
    layer: &LayerView,
    pool: &'a SitePool,
    cells: &[CellInReach],
) -> Vec<&'a Cluster> {
    let culler = layer.culler();
    let mut clusters: Vec<&Cluster> = Vec::new();
    for CellInReach { cell, reach } in cells {
        let of_cell = pool.clusters(*cell).iter();
        clusters.extend(of_cell.filter(|cluster| culler.may_see(&cluster.bounds, *reach)));
    }

    // Positive floats sort as their bits do.
    let eye = layer.view.lod.ground_lod.eye;
    clusters.sort_by_cached_key(|cluster| {
        let center = cluster.bounds.min.midpoint(cluster.bounds.max);
        eye.distance_squared(center).to_bits()
    });
    clusters
}

fn dispatch_uniform(
    layer: &LayerView,
    culler: &Culler,
    shapes: &Shapes,
    level: &Level,
) -> DispatchUniform {
    let view = &layer.view.lod;
    let attribute = layer.seasonal.appearance.attribute.as_ref();
    let has_baked_colors = attribute.is_some_and(|attribute| attribute.is_baked_for(level));
    let variants = shapes.variants(level.bake);
    DispatchUniform {
        frustum: view.frustum.planes,
        viewpoint: view.viewpoint,
        eye: view.ground_lod.eye,
        focal: culler.focal,
        tree_pixels: level.tree_pixels,
        stand_pixels: level.stand_pixels,
        segment_pixels: level.segment_pixels,
        max_distance: level.max_distance,
        thin_below: level.thin_below,
        max_detail: culler.max_detail,
        typical_pixels: culler.typical_pixels,
        finest_cell: if layer.is_on_terrain() {
            layer.ground.finest_side
        } else {
            0.0
        },
        is_tinted: u32::from(!has_baked_colors),
        first_variant: variants.first,
        variant_stride: variants.stride,
        first_job: 0,
        padding: 0,
    }
}

/// Whether a tree may have a segment in a level's range of widths. It is true for a level of leaves.
fn has_wide_enough_wood(parts: &GpuParts, tree: &NearTree, level: &Level) -> bool {
    let [min_pixels, _] = level.segment_pixels;
    let takes_any_width = level.elements != Elements::Segments || level.thin_below > min_pixels;
    takes_any_width || 2.0 * ROOT_FLARE * parts.max_radius(tree.trunk) * tree.detail >= min_pixels
}
