//! Puts trees together from their parts (Kenwood, Gain and Marais 2014, algorithm 2).
//!
//! A large cache is read at random, so the time goes to waiting for memory. An [`Assembler`] therefore keeps what a
//! branch needs side by side, goes breadth first, and asks for each record some time before it reads it.

use super::{Forest, Frame, Leaf, Part, Plant, Segment};
use crate::Seed;

/// How many parts ahead the exits are asked for.
const AHEAD: usize = 12;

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

#[derive(Clone, Copy)]
struct Branch {
    part: u32,
    segments: u32,
    /// Where its exits start and end.
    exits: [u32; 2],
    /// Where their links start.
    links: u32,
}

/// Assembles the trees of one forest. Making one takes a pass over the forest's branches, so keep it.
pub struct Assembler {
    forest: Forest,
    branches: Vec<Branch>,
}

impl Assembler {
    /// An assembler for `forest`.
    pub fn new(forest: &Forest) -> Self {
        let branch = |&super::Branch { part, links }: &super::Branch| {
            let (Part { segments, exits, .. }, end) =
                (forest.parts.get(part as usize), forest.parts.ends[part as usize].exits);
            Branch { part, segments: segments.len() as u32, exits: [end - exits.len() as u32, end], links }
        };
        let mut branches = crate::memory::with_huge_pages(Vec::with_capacity(forest.branches.len()));
        branches.extend(forest.branches.iter().map(branch));
        Self { branches, forest: forest.clone() }
    }

    /// Takes another forest's trees, if it [shares its cache](Forest::shares_cache_with). Returns whether it does.
    pub fn replant(&mut self, forest: &Forest) -> bool {
        let shares = self.forest.shares_cache_with(forest);
        if shares {
            self.forest = forest.clone();
        }
        shares
    }

    /// Replaces `placed` with the parts of the tree with this index, standing in `frame`, each after the one whose
    /// exit it fills. Returns how many segments they have.
    pub fn assemble(&self, tree: usize, frame: Frame, placed: &mut Vec<Placed>) -> usize {
        let tree = self.forest.trees[tree];
        placed.clear();
        // Until its turn comes, a part holds the index of its branch.
        placed.push(Placed { frame, part: tree.trunk, parent: -1, seed: Seed(tree.seed.into()) });
        let (exits, links) = (&*self.forest.parts.exits, &*self.forest.links);
        let (mut next, mut segments) = (0, 0);
        while let Some(&at) = placed.get(next) {
            if let Some(soon) = placed.get(next + AHEAD) {
                let soon = self.branches[soon.part as usize];
                let [start, end] = soon.exits.map(|index| exits.as_ptr().wrapping_add(index as usize));
                prefetch(start);
                prefetch(start.wrapping_byte_add(64));
                prefetch(end.wrapping_byte_sub(1));
                prefetch(links.as_ptr().wrapping_add(soon.links as usize));
            }
            let branch = self.branches[at.part as usize];
            placed[next].part = branch.part;
            let own =
                exits[branch.exits[0] as usize..branch.exits[1] as usize].iter().zip(&links[branch.links as usize..]);
            for (index, (exit, link)) in (0..).zip(own) {
                let (seed, parent) = (at.seed.child(index), adopt(exit.parent, segments, at.parent));
                let part = link.pick(seed);
                prefetch(&self.branches[part as usize]);
                placed.push(Placed { frame: at.frame.frame(&exit.frame), part, parent, seed });
            }
            segments += branch.segments as usize;
            next += 1;
        }
        segments
    }

    /// The tree with this index as a plant of its own, standing in `frame`.
    pub fn expand(&self, tree: usize, frame: Frame) -> Plant {
        let mut placed = Vec::new();
        let (mut segments, mut leaves) = (Vec::with_capacity(self.assemble(tree, frame, &mut placed)), Vec::new());
        for Placed { frame, part, parent, .. } in placed {
            let (part, first) = (self.forest.parts.get(part as usize), segments.len());
            segments.extend(part.segments.iter().map(|segment| Segment {
                start: frame.point(segment.start),
                end: frame.point(segment.end),
                radius: segment.radius * frame.scale,
                parent: adopt(segment.parent, first, parent),
            }));
            leaves.extend(part.leaves.iter().map(|leaf| Leaf {
                frame: frame.frame(&leaf.frame),
                parent: adopt(leaf.parent, first, parent),
                organ: leaf.organ,
            }));
        }
        if let Some(jitter) = self.forest.jitter {
            jitter.apply(Seed(self.forest.trees[tree].seed.into()), &mut segments, &mut leaves);
        }
        Plant {
            segments: segments.into(),
            leaves: leaves.into(),
            look: self.forest.looks[self.forest.species(tree)].clone(),
        }
    }
}

/// A `parent` within a part as an index in the tree, where the part's segments start at `first` and grow from `outer`.
#[inline]
fn adopt(parent: i32, first: usize, outer: i32) -> i32 {
    if parent < 0 { outer } else { first as i32 + parent }
}

/// Starts to bring `_item` into the processor's cache, where there is a way to ask.
#[inline]
#[allow(unsafe_code)]
fn prefetch<T>(_item: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and at any address it changes nothing that a program can see.
    unsafe {
        std::arch::x86_64::_mm_prefetch(_item.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}
