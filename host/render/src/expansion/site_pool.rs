//! The sites of the cells that have come into view, on the GPU.
//!
//! A forest may have more sites than a GPU holds, so a cell is uploaded when it is first seen. When the
//! pool is full, it starts afresh in a new buffer. A plan that is kept holds on to the old one.

use crate::expansion::records::SiteTree;
use crate::forest::cells::{Cell, StandingTree};
use crate::forest::resources::{CellBounds, LayerResources};
use crate::forest::seasonal_layer::SeasonalLayer;
use crate::gpu::Gpu;
use crate::tree::individual::{Individual, MAX_LEAN, SLENDERNESS_STEPS};
use half::f16;
use rayon::prelude::*;
use std::collections::HashMap;
use std::ops::Range;

/// `THREADS` in `job.wgsl`: a job has a thread for each site of a cluster.
const CLUSTER_SITES: usize = 64;
/// The pool has room for at least this many sites, if the forest has them. They take 4 MB.
const MIN_CAPACITY: usize = 1 << 17;
/// Fewer cells than this are packed on one thread, since waking others would take longer.
const MIN_PARALLEL_CELLS: usize = 16;

/// Sites that stand close together. A cluster is culled and sorted as one.
pub struct Cluster {
    pub bounds: CellBounds,
    /// Where they are in the pool.
    pub sites: Range<u32>,
}

#[derive(Default)]
pub struct SitePool {
    buffer: Option<wgpu::Buffer>,
    capacity: usize,
    used: usize,
    /// The clusters of each cell that is in the pool.
    clusters: HashMap<Cell, Vec<Cluster>>,
}

impl SitePool {
    /// Uploads those of `cells` that are missing, and returns the buffer that has them all. Returns nothing
    /// if they have too many sites for one buffer.
    pub fn load(
        &mut self,
        gpu: &Gpu,
        resources: &LayerResources,
        seasonal: &SeasonalLayer,
        cells: &[Cell],
    ) -> Option<wgpu::Buffer> {
        let site_count = |cells: &[Cell]| -> usize {
            cells.iter().map(|&cell| resources.capacity_of(cell)).sum()
        };
        let mut missing = cells.to_vec();
        missing.retain(|cell| !self.clusters.contains_key(cell));

        if self.used + site_count(&missing) > self.capacity {
            let needed = site_count(cells);
            let limit = gpu.storage_capacity::<SiteTree>();
            if needed > limit {
                return None;
            }
            let wanted = (2 * needed).max(self.capacity).max(MIN_CAPACITY);
            let mut capacity = wanted.min(limit);
            if resources.spread().is_none() {
                capacity = capacity.min(resources.drawable.forest.trees.len());
            }
            *self = Self {
                buffer: Some(gpu.empty_buffer::<SiteTree>(capacity, wgpu::BufferUsages::STORAGE)),
                capacity,
                ..Self::default()
            };
            missing = cells.to_vec();
        }

        let pack = |&cell: &Cell| pack_cell(resources, seasonal, cell);
        let packed: Vec<Vec<SiteTree>> = if missing.len() < MIN_PARALLEL_CELLS {
            missing.iter().map(pack).collect()
        } else {
            missing.par_iter().map(pack).collect()
        };
        let buffer = self.buffer.clone()?;
        gpu.write(&buffer, self.used, &packed.concat());
        for (cell, trees) in missing.into_iter().zip(packed) {
            self.add_clusters(cell, &trees);
        }
        Some(buffer)
    }

    /// The clusters of a cell that has been loaded.
    pub fn clusters(&self, cell: Cell) -> &[Cluster] {
        &self.clusters[&cell]
    }

    fn add_clusters(&mut self, cell: Cell, trees: &[SiteTree]) {
        let mut clusters = Vec::new();
        for trees in trees.chunks(CLUSTER_SITES) {
            let start = self.used as u32;
            self.used += trees.len();
            clusters.push(Cluster {
                bounds: CellBounds::around(trees.iter().map(|tree| tree.root)),
                sites: start..self.used as u32,
            });
        }
        self.clusters.insert(cell, clusters);
    }
}

/// The records of a cell's trees, cluster by cluster.
fn pack_cell(resources: &LayerResources, seasonal: &SeasonalLayer, cell: Cell) -> Vec<SiteTree> {
    let mut trees = Vec::with_capacity(resources.capacity_of(cell));
    let add = |tree: StandingTree| trees.push(pack_tree(resources, seasonal, &tree));
    resources.visit_trees(cell, |_| true, add);
    sort_into_clusters(&mut trees);
    trees
}

/// Splits the trees across their longer side, again and again, as a k-d tree does.
fn sort_into_clusters(trees: &mut [SiteTree]) {
    let cluster_count = trees.len().div_ceil(CLUSTER_SITES);
    if cluster_count < 2 {
        return;
    }
    let bounds = CellBounds::around(trees.iter().map(|tree| tree.root));
    let size = bounds.max - bounds.min;
    let axis = if size.x > size.z { 0 } else { 2 };

    let middle = cluster_count / 2 * CLUSTER_SITES;
    trees.select_nth_unstable_by(middle, |a, b| a.root[axis].total_cmp(&b.root[axis]));
    let (lower, upper) = trees.split_at_mut(middle);
    sort_into_clusters(lower);
    sort_into_clusters(upper);
}

#[inline]
fn pack_tree(
    resources: &LayerResources,
    seasonal: &SeasonalLayer,
    tree: &StandingTree,
) -> SiteTree {
    let site = &tree.site;
    let tree = Individual::of(resources, &seasonal.looks, tree);
    let lean_steps = (tree.whole_lean(site) / MAX_LEAN * 127.0).round();
    SiteTree {
        root: site.position,
        scale: tree.proportions.scale,
        // The cast to 16 bits drops the whole turns.
        yaw: (site.yaw / 360.0 * 65536.0) as i64 as u16,
        species: tree.species as u16,
        lean: lean_steps.to_array().map(|steps| steps as i8),
        variant: seasonal.variant(resources, &tree),
        slenderness: (tree.proportions.slenderness * SLENDERNESS_STEPS + 0.5) as u8,
        tint: seasonal.tint(&tree).to_array().map(f16::from_f32),
        random: tree.random,
    }
}
