//! A forest's parts, branches and links on the GPU, each once.
//!
//! Many threads expand one tree, and none knows what the others find. So every element that a tree can
//! have gets a number, its *slot*, and each thread takes a range of slots. A branch's slots are its own
//! elements', followed by a range for each exit that is long enough for the largest branch that can fill
//! it. A smaller branch leaves the end of its range empty. Segments and leaves have slots of their own.

use crate::expansion::part_records;
use crate::expansion::records::{PartBranch, PartExit, PartLeaf, PartSegment};
use crate::expansion::sky_light;
use crate::forest::resources::LayerResources;
use crate::forest::seasonal_layer::SeasonalLayer;
use crate::gpu::Gpu;
use crate::tree::element_records::pack_rotation;
use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::data::{Elements, Forest, Link, Section};
use spinney_sdk::surface::bark_size;
use std::collections::HashMap;

/// Each thread goes down from the trunk for each part, which is too slow in a deeper tree.
const MAX_DEPTH: u32 = 64;
/// A tree with more slots of one kind would need too many jobs.
const MAX_SLOTS: u32 = 1 << 24;
/// That of `part_tubes.wgsl`.
const NO_SEGMENT: u32 = u32::MAX;

pub struct GpuParts {
    /// The branches, exits, segments and leaves, in the order of their bindings.
    pub buffers: [wgpu::Buffer; 4],
    pub sky_light: wgpu::TextureView,
    /// One for each branch.
    sizes: Vec<BranchSize>,
}

/// The most that a branch can have, out to its tips, whichever branches fill its exits.
#[derive(Clone, Copy, Default)]
struct BranchSize {
    /// The slots of segments and of leaves.
    slots: [u32; 2],
    radius: f32,
    bark_size: f32,
    depth: u32,
}

impl BranchSize {
    fn max(self, other: Self) -> Self {
        Self {
            slots: [0, 1].map(|kind| self.slots[kind].max(other.slots[kind])),
            radius: self.radius.max(other.radius),
            bark_size: self.bark_size.max(other.bark_size),
            depth: self.depth.max(other.depth),
        }
    }
}

impl GpuParts {
    /// Uploads a layer's parts. Returns nothing if its trees cannot be expanded on the GPU: if they are
    /// jittered, or too large, or their parts do not fit into the device's buffers.
    pub fn new(gpu: &Gpu, resources: &LayerResources, seasonal: &SeasonalLayer) -> Option<Self> {
        let forest = &resources.drawable.forest;
        if forest.jitter.is_some() || !fits_device(gpu, forest) {
            return None;
        }
        let sections = Section::column(&resources.drawable.extras.segments);
        let hierarchy = Hierarchy::of(forest, &sections);
        let is_too_large = |size: &BranchSize| {
            size.depth > MAX_DEPTH || size.slots.iter().any(|&slots| slots > MAX_SLOTS)
        };
        if hierarchy.sizes.iter().any(is_too_large) {
            return None;
        }

        let usage = wgpu::BufferUsages::STORAGE;
        let appearance = &seasonal.appearance;
        Some(Self {
            sky_light: sky_light::upload(gpu, resources, seasonal)?,
            buffers: [
                gpu.buffer(&hierarchy.branches, usage),
                gpu.buffer(&hierarchy.exits, usage),
                gpu.buffer(
                    &part_records::segments(forest, &sections, appearance),
                    usage,
                ),
                gpu.buffer(&part_records::leaves(forest, appearance), usage),
            ],
            sizes: hierarchy.sizes,
        })
    }

    /// The radius of the thickest segment that a tree with this trunk can have.
    #[inline]
    pub fn max_radius(&self, trunk: u32) -> f32 {
        self.sizes[trunk as usize].radius
    }

    /// The side of one repeat of the bark on a tree with this trunk.
    #[inline]
    pub fn bark_size(&self, trunk: u32) -> f32 {
        self.sizes[trunk as usize].bark_size
    }

    /// How many slots of segments, or else of leaves, a tree with this trunk has.
    #[inline]
    pub fn slots(&self, trunk: u32, elements: Elements) -> u32 {
        let [segments, leaves] = self.sizes[trunk as usize].slots;
        if elements == Elements::Segments {
            segments
        } else {
            leaves
        }
    }
}

fn fits_device(gpu: &Gpu, forest: &Forest) -> bool {
    let parts = &forest.parts;
    let exits_of = |part: u32| parts.get(part as usize).exits.len();
    let exit_count: usize = forest
        .branches
        .iter()
        .map(|branch| exits_of(branch.part))
        .sum();
    forest.branches.len() < gpu.storage_capacity::<PartBranch>()
        && exit_count <= gpu.storage_capacity::<PartExit>()
        && parts.segments.len() <= gpu.storage_capacity::<PartSegment>()
        && parts.leaves.len() <= gpu.storage_capacity::<PartLeaf>()
}

/// The branches and their exits, with their slots.
#[derive(Default)]
struct Hierarchy {
    branches: Vec<PartBranch>,
    exits: Vec<PartExit>,
    sizes: Vec<BranchSize>,
    /// By its first branch and their count. Many exits have the same long link.
    link_sizes: HashMap<[u32; 2], BranchSize>,
}

impl Hierarchy {
    fn of(forest: &Forest, sections: &[Section]) -> Self {
        let mut hierarchy = Self::default();
        // Links lead only to earlier branches, whose sizes are then known.
        for index in 0..forest.branches.len() {
            hierarchy.add_branch(forest, sections, index);
        }
        hierarchy.branches.push(PartBranch {
            first_exit: hierarchy.exits.len() as u32,
            ..PartBranch::zeroed()
        });
        hierarchy
    }

    fn add_branch(&mut self, forest: &Forest, sections: &[Section], index: usize) {
        let branch = forest.branches[index];
        let part = forest.parts.get(branch.part as usize);
        let segment_rows = forest.parts.segment_rows(branch.part as usize);
        let first_segment = segment_rows.start as u32;
        let first_leaf = forest.parts.leaf_rows(branch.part as usize).start as u32;
        let row_count = [part.segments.len() as u32, part.leaves.len() as u32];
        let first_exit = self.exits.len() as u32;

        let mut size = BranchSize {
            slots: row_count,
            radius: part
                .segments
                .iter()
                .map(|segment| segment.radius)
                .fold(0.0, f32::max),
            bark_size: bark_size(
                part.segments,
                sections.get(segment_rows).unwrap_or_default(),
            ),
            depth: 1,
        };
        for (exit, &link) in part
            .exits
            .iter()
            .zip(&forest.links[branch.links as usize..])
        {
            self.exits.push(PartExit {
                position: exit.frame.position,
                scale: exit.frame.scale,
                rotation: pack_rotation(exit.frame.quat()),
                first_slot: size.slots,
                first_branch: link.first,
                branch_count: link.count,
                segment: u32::try_from(exit.parent)
                    .map_or(NO_SEGMENT, |parent| first_segment + parent),
                padding: 0,
            });
            let largest = self.link_size(link);
            size = BranchSize {
                slots: [0, 1].map(|kind| size.slots[kind].saturating_add(largest.slots[kind])),
                radius: size.radius.max(largest.radius * exit.frame.scale.abs()),
                bark_size: size
                    .bark_size
                    .max(largest.bark_size * exit.frame.scale.abs()),
                depth: size.depth.max(largest.depth + 1),
            };
        }

        self.sizes.push(size);
        self.branches.push(PartBranch {
            first_row: [first_segment, first_leaf],
            row_count,
            first_exit,
            max_radius: size.radius,
        });
    }

    /// The most that any branch of a link can have.
    fn link_size(&mut self, link: Link) -> BranchSize {
        let sizes = &self.sizes[link.first as usize..][..link.count as usize];
        if let [only] = sizes {
            return *only;
        }
        let largest = || {
            sizes
                .iter()
                .copied()
                .fold(BranchSize::default(), BranchSize::max)
        };
        *self
            .link_sizes
            .entry([link.first, link.count])
            .or_insert_with(largest)
    }
}
