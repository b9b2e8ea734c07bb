//! Puts trees together from their parts (Kenwood, Gain and Marais 2014, algorithm 2).
//!
//! A large cache is read at random, so the time goes to waiting for memory. An [`Assembler`] therefore keeps what a
//! branch needs side by side, goes breadth first, and asks for each record some time before it reads it.

use super::{Exit, Forest, Frame, Leaf, Link, Plant, Segment};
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
    /// Where its exits start, and those of the branch before it end.
    exits: u32,
}

/// Assembles the trees of one forest. Making one takes a pass over the forest's branches, so keep it.
pub struct Assembler {
    forest: Forest,
    /// With one more, at which the last exits end.
    branches: Vec<Branch>,
    exits: Vec<(Exit, Link)>,
}

impl Assembler {
    /// An assembler for `forest`.
    pub fn new(forest: &Forest) -> Self {
        let mut exits = Vec::with_capacity(forest.links.len());
        let branch = |branch: &super::Branch| {
            let (part, start) = (forest.parts.get(branch.part as usize), exits.len() as u32);
            exits.extend(
                part.exits
                    .iter()
                    .copied()
                    .zip(forest.links[branch.links as usize..].iter().copied()),
            );
            Branch {
                part: branch.part,
                segments: part.segments.len() as u32,
                exits: start,
            }
        };
        let mut branches = Vec::with_capacity(forest.branches.len() + 1);
        branches.extend(forest.branches.iter().map(branch));
        branches.push(Branch {
            part: 0,
            segments: 0,
            exits: exits.len() as u32,
        });
        Self {
            branches,
            forest: forest.clone(),
            exits,
        }
    }

    #[inline]
    fn exits_of(&self, branch: u32) -> &[(Exit, Link)] {
        &self.exits[self.branches[branch as usize].exits as usize
            ..self.branches[branch as usize + 1].exits as usize]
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
        placed.push(Placed {
            frame,
            part: tree.trunk,
            parent: -1,
            seed: Seed(tree.seed.into()),
        });
        let (mut next, mut segments) = (0, 0);
        while let Some(&at) = placed.get(next) {
            if let Some(soon @ [.., last]) = placed
                .get(next + AHEAD)
                .map(|soon| self.exits_of(soon.part))
            {
                prefetch(&soon[0]);
                prefetch(&soon[soon.len() / 2]);
                prefetch(&last.1);
            }
            let branch = self.branches[at.part as usize];
            placed[next].part = branch.part;
            for (index, (exit, link)) in (0..).zip(self.exits_of(at.part)) {
                let (seed, parent) = (
                    at.seed.child(index),
                    adopt(exit.parent, segments, at.parent),
                );
                let part = link.pick(seed);
                prefetch(&self.branches[part as usize]);
                prefetch(&self.branches[part as usize + 1].exits);
                placed.push(Placed {
                    frame: at.frame.frame(&exit.frame),
                    part,
                    parent,
                    seed,
                });
            }
            segments += branch.segments as usize;
            next += 1;
        }
        segments
    }

    /// The tree with this index as a plant of its own, standing in `frame`.
    pub fn expand(&self, tree: usize, frame: Frame) -> Plant {
        let mut placed = Vec::new();
        let (mut segments, mut leaves) = (
            Vec::with_capacity(self.assemble(tree, frame, &mut placed)),
            Vec::new(),
        );
        for Placed {
            frame,
            part,
            parent,
            ..
        } in placed
        {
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
}

/// A `parent` within a part as an index in the tree, where the part's segments start at `first` and grow from `outer`.
#[inline]
fn adopt(parent: i32, first: usize, outer: i32) -> i32 {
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
    // SAFETY: every x86-64 processor has the instruction, and it changes nothing that a program can see.
    unsafe {
        std::arch::x86_64::_mm_prefetch(
            std::ptr::from_ref(_item).cast(),
            std::arch::x86_64::_MM_HINT_T0,
        );
    }
}
