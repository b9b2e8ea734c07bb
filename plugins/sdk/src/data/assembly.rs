//! Puts trees together from their parts (Kenwood, Gain and Marais 2014, algorithm 2).
//!
//! A large cache is read at random, so most of the time is spent waiting for memory. An
//! [`Assembler`] therefore stores together what each branch needs, works breadth first, and
//! prefetches each record.

use super::extras::{Extras, WithExtras};
use super::forest::{Forest, Link};
use super::frame::Frame;
use super::jitter::Jitter;
use super::parts::Exit;
use super::plant::{Leaf, Plant, Segment};
use crate::seed::Seed;

/// How many places ahead in the queue the exits of a branch are prefetched.
const PREFETCH_DISTANCE: usize = 12;

/// A part in its place on a tree.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    /// Where it is.
    pub frame: Frame,
    /// The index of the part.
    pub part: u32,
    /// The segment that it grows from, counted over the parts placed before it, or -1.
    pub parent: i32,
    seed: Seed,
}

/// What assembly needs to know of a branch.
#[derive(Clone, Copy)]
struct PackedBranch {
    part: u32,
    segment_count: u32,
    /// The index of its first exit. Its exits end where those of the next branch start.
    first_exit: u32,
}

/// An exit, beside the branches that may fill it.
struct LinkedExit {
    exit: Exit,
    link: Link,
}

/// For each segment and leaf of an expanded tree, the row of the forest's parts that it comes from.
#[derive(Default)]
struct TreeRows {
    segments: Vec<u32>,
    leaves: Vec<u32>,
}

/// Assembles the trees of one forest. Making one takes a pass over the forest's branches, so keep
/// it.
pub struct Assembler {
    forest: Forest,
    /// One for each of the forest's branches, and an extra one that marks the end of the exits.
    branches: Vec<PackedBranch>,
    exits: Vec<LinkedExit>,
}

impl Assembler {
    /// An assembler for `forest`.
    pub fn new(forest: &Forest) -> Self {
        let mut branches = Vec::with_capacity(forest.branches.len() + 1);
        let mut exits = Vec::with_capacity(forest.links.len());
        for branch in forest.branches.iter() {
            let part = forest.parts.get(branch.part as usize);
            branches.push(PackedBranch {
                part: branch.part,
                segment_count: part.segments.len() as u32,
                first_exit: exits.len() as u32,
            });
            let links = &forest.links[branch.links as usize..];
            let pairs = part.exits.iter().zip(links);
            exits.extend(pairs.map(|(&exit, &link)| LinkedExit { exit, link }));
        }
        branches.push(PackedBranch {
            part: 0,
            segment_count: 0,
            first_exit: exits.len() as u32,
        });
        Self {
            forest: forest.clone(),
            branches,
            exits,
        }
    }

    #[inline]
    fn exits_of(&self, branch: u32) -> &[LinkedExit] {
        let start = self.branches[branch as usize].first_exit;
        let end = self.branches[branch as usize + 1].first_exit;
        &self.exits[start as usize..end as usize]
    }

    /// Prefetches the start, the middle and the end of a branch's exits, which covers most
    /// branches.
    #[inline]
    fn prefetch_exits(&self, branch: u32) {
        let exits = self.exits_of(branch);
        if let Some(last) = exits.last() {
            prefetch(&exits[0]);
            prefetch(&exits[exits.len() / 2]);
            prefetch(&last.link);
        }
    }

    /// Takes another forest's trees, if it [shares its cache](Forest::shares_cache_with). Returns
    /// whether it does.
    pub fn replant(&mut self, forest: &Forest) -> bool {
        let shares = self.forest.shares_cache_with(forest);
        if shares {
            self.forest = forest.clone();
        }
        shares
    }

    /// Replaces `placed` with the parts of the tree with this index, standing in `frame`, each
    /// after the one whose exit it fills. Returns how many segments they have.
    pub fn assemble(&self, tree: usize, frame: Frame, placed: &mut Vec<Placed>) -> usize {
        let tree = self.forest.trees[tree];
        placed.clear();
        // `placed` is also the queue. While an entry waits there, its `part` is the index of a
        // branch.
        placed.push(Placed {
            frame,
            part: tree.trunk,
            parent: -1,
            seed: Seed(tree.seed.into()),
        });

        let mut next = 0;
        let mut segment_count = 0;
        while let Some(&current) = placed.get(next) {
            if let Some(upcoming) = placed.get(next + PREFETCH_DISTANCE) {
                self.prefetch_exits(upcoming.part);
            }
            let branch = self.branches[current.part as usize];
            placed[next].part = branch.part;

            // Queue a branch for each exit.
            for (index, LinkedExit { exit, link }) in (0..).zip(self.exits_of(current.part)) {
                let seed = current.seed.child(index);
                let child = link.pick(seed);
                prefetch(&self.branches[child as usize]);
                prefetch(&self.branches[child as usize + 1].first_exit);
                placed.push(Placed {
                    frame: current.frame.frame(&exit.frame),
                    part: child,
                    parent: parent_in_tree(exit.parent, segment_count, current.parent),
                    seed,
                });
            }
            segment_count += branch.segment_count as usize;
            next += 1;
        }
        segment_count
    }

    /// The tree with this index as a plant of its own, standing in `frame`.
    pub fn expand(&self, tree: usize, frame: Frame) -> Plant {
        let mut placed = Vec::new();
        let segment_count = self.assemble(tree, frame, &mut placed);

        let mut segments = Vec::with_capacity(segment_count);
        let mut leaves = Vec::new();
        for placement in placed {
            let Placed { frame, parent, .. } = placement;
            let part = self.forest.parts.get(placement.part as usize);
            let first = segments.len();
            segments.extend(part.segments.iter().map(|segment| Segment {
                start: frame.point(segment.start),
                end: frame.point(segment.end),
                radius: segment.radius * frame.scale,
                parent: parent_in_tree(segment.parent, first, parent),
            }));
            leaves.extend(part.leaves.iter().map(|leaf| Leaf {
                frame: frame.frame(&leaf.frame),
                parent: parent_in_tree(leaf.parent, first, parent),
                organ: leaf.organ,
            }));
        }
        if let Some(jitter) = self.forest.jitter {
            jitter.apply(
                Seed(self.forest.trees[tree].seed.into()),
                &mut segments,
                &mut leaves,
            );
        }
        Plant {
            segments: segments.into(),
            leaves: leaves.into(),
            look: self.forest.looks[self.forest.species(tree)].clone(),
        }
    }

    /// As [`Assembler::expand`], with the tree's share of the forest's `extras`: its material, and
    /// the attributes of its segments and leaves.
    pub fn expand_with_extras(
        &self,
        tree: usize,
        frame: Frame,
        extras: &Extras,
    ) -> WithExtras<Plant> {
        let mut plant = WithExtras::new(self.expand(tree, frame));
        plant.extras.materials = vec![extras.material(self.forest.species(tree))];
        if !extras.segments.is_empty() || !extras.leaves.is_empty() {
            let rows = self.rows(tree);
            plant.extras.segments = extras.segments.select(&rows.segments);
            plant.extras.leaves = extras.leaves.select(&rows.leaves);
        }
        plant
    }

    /// For each segment of the tree with this index, the row of the forest's parts that it comes from.
    pub fn segment_rows(&self, tree: usize) -> Vec<u32> {
        self.rows(tree).segments
    }

    fn rows(&self, tree: usize) -> TreeRows {
        let mut placed = Vec::new();
        self.assemble(tree, Frame::IDENTITY, &mut placed);

        let parts = &self.forest.parts;
        let jitter = self.forest.jitter;
        let seed = Seed(self.forest.trees[tree].seed.into());
        let mut rows = TreeRows::default();
        // Jitter skips by the index that an element has in the whole tree.
        let mut segment_index = 0;
        let mut leaf_index = 0;
        for placement in placed {
            for row in parts.segment_rows(placement.part as usize) {
                let is_root = placement.parent < 0 && parts.segments[row].parent < 0;
                if jitter
                    .is_none_or(|jitter| jitter.keeps_segment(seed.child(segment_index), is_root))
                {
                    rows.segments.push(row as u32);
                }
                segment_index += 1;
            }
            for row in parts.leaf_rows(placement.part as usize) {
                if jitter
                    .is_none_or(|jitter| jitter.keeps_leaf(Jitter::leaf_seed(seed), leaf_index))
                {
                    rows.leaves.push(row as u32);
                }
                leaf_index += 1;
            }
        }
        rows
    }
}

/// Converts `parent` from an index within a part to an index within the tree. The part's segments
/// start at `first` in the tree, and the part itself grows from the segment `outer`.
#[inline]
fn parent_in_tree(parent: i32, first: usize, outer: i32) -> i32 {
    if parent < 0 {
        outer
    } else {
        first as i32 + parent
    }
}

/// Starts to bring `_item` into the processor's cache, where there is a way to ask.
#[inline]
#[allow(unsafe_code)]
fn prefetch<T>(_item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it changes nothing that a program can
    // see.
    unsafe {
        std::arch::x86_64::_mm_prefetch(
            std::ptr::from_ref(_item).cast(),
            std::arch::x86_64::_MM_HINT_T0,
        );
    }
}
