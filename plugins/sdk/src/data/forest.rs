//! What every instancer makes, and how its trees are assembled (Kenwood, Gain and Marais 2014, algorithm 2).

use super::{Frame, Hero, Leaf, Look, Parts, Plant, Segment, Sites};
use crate::error::ensure;
use crate::{Buffer, Data, Result, Seed, columns, records};
use bytemuck::{Pod, Zeroable};

/// A part, with a rule for filling each of its exits.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Branch {
    /// The index of the part.
    pub part: u32,
    /// The index of the link for its first exit; those for the others follow.
    pub links: u32,
}

/// A run of branches, of which a tree's seed picks one. A branch that is listed twice is twice as likely.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Link {
    /// The index of the first.
    pub first: u32,
    /// How many there are.
    pub count: u32,
}

impl Link {
    /// The branch that `seed` picks.
    #[inline]
    pub fn pick(self, seed: Seed) -> u32 {
        self.first + seed.below(self.count)
    }
}

/// All that decides a tree's structure.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Tree {
    /// The index of the branch that is its trunk.
    pub trunk: u32,
    /// The seed of its trunk. The branch at exit `n` of a branch has that branch's [`Seed::child`] `n`.
    pub seed: u32,
}

records!(Branch = "II", Link = "II", Tree = "II");

/// A part in its place on a tree.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    /// Where it is.
    pub frame: Frame,
    /// The index of its branch.
    pub branch: u32,
    /// The segment that it grows from, counted over the parts placed before it, or -1.
    pub parent: i32,
    seed: Seed,
}

columns! {
    /// Trees on their sites, as a few bytes each over shared parts.
    pub struct Forest {
        /// Where the trees stand. Its `species` is always there.
        pub sites: Sites,
        /// The tree on each site.
        pub trees: Buffer<Tree>,
        /// The colours of each species.
        pub looks: Buffer<Look>,
        /// The shared geometry.
        pub parts: Parts,
        /// The branches.
        pub branches: Buffer<Branch>,
        /// The branches' links. Each leads only to branches before its own.
        pub links: Buffer<Link>,
    }
}

impl Forest {
    /// The same plant on every site.
    pub fn of_plant(plant: &Plant, sites: Sites) -> Self {
        let count = sites.sites.len();
        Self {
            sites: Sites { species: Some(vec![0; count].into()), ..sites },
            trees: vec![Tree { trunk: 0, seed: 0 }; count].into(),
            looks: vec![plant.look].into(),
            parts: Hero::from(plant).parts,
            branches: vec![Branch { part: 0, links: 0 }].into(),
            links: Buffer::default(),
        }
    }

    /// The species of the tree with this index.
    #[inline]
    pub fn species(&self, tree: usize) -> usize {
        self.sites.species.as_ref().map_or(0, |species| species[tree].into())
    }

    /// The memory that all trees share.
    pub fn cache_bytes(&self) -> usize {
        self.parts.bytes() + size_of_val(&*self.branches) + size_of_val(&*self.links)
    }

    /// The memory that grows with the number of trees, their sites included.
    pub fn tree_bytes(&self) -> usize {
        let species = self.sites.species.as_deref().map_or(0, size_of_val);
        size_of_val(&*self.trees) + size_of_val(&*self.sites.sites) + size_of_val(&*self.sites.cells.ends) + species
    }

    /// Replaces `placed` with the parts of `tree` standing in `frame`, and returns its number of segments.
    ///
    /// The order is breadth first, which lets the processor fetch many branches of a large cache at once.
    pub fn assemble(&self, tree: Tree, frame: Frame, placed: &mut Vec<Placed>) -> usize {
        placed.clear();
        placed.push(Placed { frame, branch: tree.trunk, parent: -1, seed: Seed(tree.seed.into()) });
        let (mut next, mut segments) = (0, 0);
        while let Some(&at) = placed.get(next) {
            let branch = self.branches[at.branch as usize];
            let part = self.parts.get(branch.part as usize);
            let exits = part.exits.iter().zip(&self.links[branch.links as usize..]);
            placed.extend(exits.enumerate().map(|(index, (exit, link))| {
                let seed = at.seed.child(index as u64);
                let parent = adopt(exit.parent, segments, at.parent);
                Placed { frame: at.frame.frame(&exit.frame), branch: link.pick(seed), parent, seed }
            }));
            segments += part.segments.len();
            next += 1;
        }
        segments
    }

    /// The tree with this index as a plant of its own, standing in `frame`.
    pub fn expand(&self, tree: usize, frame: Frame) -> Plant {
        let mut placed = Vec::new();
        let mut segments = Vec::with_capacity(self.assemble(self.trees[tree], frame, &mut placed));
        let mut leaves = Vec::new();
        for Placed { frame, branch, parent, .. } in placed {
            let part = self.parts.get(self.branches[branch as usize].part as usize);
            let first = segments.len();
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
        Plant { segments: segments.into(), leaves: leaves.into(), look: self.looks[self.species(tree)] }
    }
}

/// A `parent` within a part as an index in the tree, where the part's segments start at `first` and grow from `outer`.
#[inline]
fn adopt(parent: i32, first: usize, outer: i32) -> i32 {
    if parent < 0 { outer } else { first as i32 + parent }
}

impl Data for Forest {
    const KIND: &str = "Forest";

    fn check(&self) -> Result<()> {
        self.sites.check()?;
        self.parts.check()?;
        ensure(self.trees.len() == self.sites.sites.len(), "there is not one tree for each site")?;
        ensure(self.trees.iter().all(|tree| (tree.trunk as usize) < self.branches.len()), "a trunk is no branch")?;
        let known = |species: &Buffer<u16>| species.iter().all(|&one| usize::from(one) < self.looks.len());
        ensure(self.sites.species.as_ref().is_some_and(known), "a tree's species has no look")?;
        for (index, branch) in self.branches.iter().enumerate() {
            ensure((branch.part as usize) < self.parts.ends.len(), "a branch has no part")?;
            let exits = self.parts.get(branch.part as usize).exits.len();
            let links = self.links.get(branch.links as usize..branch.links as usize + exits);
            let earlier = |link: &Link| link.count > 0 && link.first as usize + link.count as usize <= index;
            ensure(links.is_some_and(|links| links.iter().all(earlier)), "an exit does not lead to earlier branches")?;
        }
        Ok(())
    }
}
