//! One tree's segments and leaves on the GPU, for the per-tree interface.
//!
//! They are sorted so that whatever a level draws, at any distance, is one range of a buffer and so
//! one draw. Throughout, a tree's *detail* is the number of pixels that one of its metres covers.

use crate::draw::steps::{DrawCall, MAX_BUFFER_INSTANCES};
use crate::draw::uniforms::Uniforms;
use crate::gpu::Gpu;
use crate::shading::records::{DrawUniform, TreeRecord};
use crate::tree::element_records::{AssembledTree, RecordPacker, leaf_rank};
use crate::tree::extent::Extent;
use crate::tree::materials::Material;
use spinney_sdk::bytemuck::Pod;
use spinney_sdk::data::{Elements, Level};
use spinney_sdk::glam::Vec4;
use std::ops::Range;

/// Thinning keeps at least this share of a tree's leaves.
pub const MIN_LEAF_SHARE: f32 = 0.01;

/// The sorted lists that an expanded tree has.
#[derive(Clone, Copy, PartialEq)]
enum List {
    /// Segments, with their radius as the key.
    Segments,
    /// Segments for a level that thins them, with their widening limit as the key.
    ThinnedSegments,
    /// Leaves, with one minus their rank as the key.
    Leaves,
}

/// Records in the order of falling keys.
struct SortedRecords {
    /// Each but the last has `MAX_BUFFER_INSTANCES`.
    buffers: Vec<wgpu::Buffer>,
    keys: Vec<f32>,
}

impl SortedRecords {
    /// Uploads those of `count` elements whose key is at least `min_key`.
    fn new<T: Pod>(
        gpu: &Gpu,
        count: usize,
        min_key: f32,
        key: impl Fn(usize) -> f32,
        record: impl Fn(usize) -> T,
    ) -> Self {
        struct Entry {
            key: f32,
            index: usize,
        }

        let mut entries: Vec<Entry> = (0..count)
            .map(|index| Entry {
                key: key(index),
                index,
            })
            .filter(|entry| entry.key >= min_key)
            .collect();
        entries.sort_unstable_by(|a, b| b.key.total_cmp(&a.key));

        let upload = |entries: &[Entry]| {
            let records: Vec<T> = entries.iter().map(|entry| record(entry.index)).collect();
            gpu.buffer(&records, wgpu::BufferUsages::VERTEX)
        };
        Self {
            buffers: entries.chunks(MAX_BUFFER_INSTANCES).map(upload).collect(),
            keys: entries.into_iter().map(|entry| entry.key).collect(),
        }
    }

    /// The records whose keys are in `keys`.
    fn range(&self, keys: &Range<f32>) -> Range<u32> {
        let count_from = |limit: f32| self.keys.partition_point(|&key| key >= limit) as u32;
        count_from(keys.end)..count_from(keys.start)
    }

    /// The draws of a range of the records.
    fn draws(&self, range: Range<u32>, uniform: u32) -> Vec<DrawCall> {
        const PER_BUFFER: u32 = MAX_BUFFER_INSTANCES as u32;

        let mut draws = Vec::new();
        for (index, buffer) in (0..).zip(&self.buffers) {
            let in_buffer = |record: u32| record.saturating_sub(index * PER_BUFFER).min(PER_BUFFER);
            draws.push(DrawCall {
                instances: buffer.clone(),
                offset: 0,
                range: in_buffer(range.start)..in_buffer(range.end),
                uniform,
            });
        }
        draws.retain(|draw| !draw.range.is_empty());
        draws
    }
}

/// The elements of a tree that a level draws at some detail.
struct Subset {
    list: List,
    keys: Range<f32>,
    /// The share of the leaves that are drawn.
    leaf_share: f32,
    /// Thinner segments are widened to this radius.
    thinnest: f32,
    /// Segments of this radius or more belong to another level.
    thickest: f32,
}

impl Subset {
    fn of(level: &Level, detail: f32, leaf_size: f32) -> Self {
        let radius_of = |pixels: f32| (pixels / 2.0 / detail).min(f32::MAX);
        let [min_radius, thickest] = level.segment_pixels.map(radius_of);
        let thinnest = radius_of(level.thin_below);

        let mut leaf_share = 1.0;
        if level.thin_below > 0.0 {
            let leaf_pixels = leaf_size * detail;
            leaf_share = (leaf_pixels / level.thin_below)
                .powi(2)
                .clamp(MIN_LEAF_SHARE, 1.0);
        }

        let (list, keys) = match level.elements {
            Elements::Segments if thinnest <= min_radius => (List::Segments, min_radius..thickest),
            Elements::Segments => (List::ThinnedSegments, thinnest..f32::INFINITY),
            _ => (List::Leaves, 1.0 - leaf_share..f32::INFINITY),
        };
        Self {
            list,
            keys,
            leaf_share,
            thinnest,
            thickest,
        }
    }
}

/// A tree that can be drawn segment by segment and leaf by leaf.
pub struct ExpandedTree {
    /// The greatest detail at which it has all the elements that the levels draw.
    pub detail: f32,
    pub extent: Extent,
    material: Material,
    segments: SortedRecords,
    thinned_segments: SortedRecords,
    leaves: SortedRecords,
}

impl ExpandedTree {
    /// Uploads as much of a tree as `levels` draw at `detail`.
    pub fn new<'a>(
        gpu: &Gpu,
        tree: &AssembledTree,
        levels: impl Iterator<Item = &'a Level>,
        detail: f32,
    ) -> Self {
        let extent = Extent::of(&tree.plant);
        let leaf_count = tree.plant.leaves.len();

        // Find how much of each list some level draws.
        let subsets: Vec<Subset> = levels
            .filter(|level| level.elements.are_expanded())
            .map(|level| Subset::of(level, detail, extent.leaf_size))
            .collect();
        let min_key = |list: List| {
            let of_list = subsets.iter().filter(|subset| subset.list == list);
            of_list
                .map(|subset| subset.keys.start)
                .fold(f32::INFINITY, f32::min)
        };

        let packer = RecordPacker::new(tree, &extent);
        let tubes = &packer.tubes;
        let segments = SortedRecords::new(
            gpu,
            tubes.len(),
            min_key(List::Segments),
            |index| tubes[index].limb.radii[0],
            |index| packer.segment(index),
        );
        let thinned_segments = SortedRecords::new(
            gpu,
            tubes.len(),
            min_key(List::ThinnedSegments),
            |index| packer.widening_limit(index),
            |index| packer.segment(index),
        );
        let leaves = SortedRecords::new(
            gpu,
            leaf_count,
            min_key(List::Leaves),
            |index| 1.0 - leaf_rank(index),
            |index| packer.leaf(index),
        );

        Self {
            detail,
            extent,
            material: tree.material,
            segments,
            thinned_segments,
            leaves,
        }
    }

    fn records(&self, list: List) -> &SortedRecords {
        match list {
            List::Segments => &self.segments,
            List::ThinnedSegments => &self.thinned_segments,
            List::Leaves => &self.leaves,
        }
    }

    /// The draws of the elements that `level` shows at `detail`. `placement` says
    /// where the tree stands, and `marking` is the colour that a debug view gives the level.
    pub fn draws(
        &self,
        level: &Level,
        detail: f32,
        placement: TreeRecord,
        marking: Vec4,
        uniforms: &mut Uniforms,
    ) -> Vec<DrawCall> {
        let subset = Subset::of(level, detail, self.extent.leaf_size);
        let records = self.records(subset.list);
        let range = records.range(&subset.keys);
        if range.is_empty() {
            return Vec::new();
        }

        let uniform = uniforms.push(&DrawUniform {
            tree: TreeRecord {
                center: self.extent.center,
                radii: self.extent.radii,
                ..placement
            },
            marking,
            kept: subset.leaf_share,
            thinnest: subset.thinnest,
            thickest: subset.thickest,
            ..self.material.uniform
        });
        records.draws(range, uniform)
    }

    /// How many elements `level` draws at `detail`.
    pub fn element_count(&self, level: &Level, detail: f32) -> usize {
        let subset = Subset::of(level, detail, self.extent.leaf_size);
        self.records(subset.list).range(&subset.keys).len()
    }
}
