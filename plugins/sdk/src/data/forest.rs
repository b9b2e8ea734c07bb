//! What every instancer makes.

use super::{Hero, Jitter, Look, Parts, Plant, Sites};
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

columns! {
    /// Trees on their sites, as a few bytes each over shared parts. An
    /// [`Assembler`](super::Assembler) puts them together.
    pub struct Forest {
        /// Where the trees stand. Its `species` is always there.
        pub sites: Sites,
        /// The tree on each site.
        pub trees: Buffer<Tree>,
        /// What each species looks like.
        pub looks: Vec<Look>,
        /// The shared geometry.
        pub parts: Parts,
        /// The branches.
        pub branches: Buffer<Branch>,
        /// The branches' links. Each leads only to branches before its own.
        pub links: Buffer<Link>,
        /// How each tree departs from its parts, if it does.
        pub jitter: Option<Jitter>,
    }
}

impl Forest {
    /// The same plant on every site.
    pub fn of_plant(plant: &Plant, sites: Sites) -> Self {
        let count = sites.sites.len();
        Self {
            sites: Sites {
                species: Some(vec![0; count].into()),
                ..sites
            },
            trees: vec![Tree { trunk: 0, seed: 0 }; count].into(),
            looks: vec![plant.look.clone()],
            parts: Hero::from(plant).parts,
            branches: vec![Branch { part: 0, links: 0 }].into(),
            links: Buffer::default(),
            jitter: None,
        }
    }

    /// The species of the tree with this index.
    #[inline]
    pub fn species(&self, tree: usize) -> usize {
        self.sites
            .species
            .as_ref()
            .map_or(0, |species| species[tree].into())
    }

    /// For each species, the indices of its first `most` trees that differ.
    pub fn samples(&self, most: usize) -> Vec<Vec<usize>> {
        let mut samples = vec![Vec::new(); self.looks.len()];
        for (index, tree) in self.trees.iter().enumerate() {
            let own: &mut Vec<usize> = &mut samples[self.species(index)];
            if own.len() < most && own.iter().all(|&other| self.trees[other] != *tree) {
                own.push(index);
            }
        }
        samples
    }

    /// For each part, how many times it stands in the forest, on average over the trees' seeds.
    pub fn reuse(&self) -> Vec<f64> {
        let (mut trunks, mut uses) = (
            vec![0.0; self.branches.len()],
            vec![0.0; self.parts.ends.len()],
        );
        self.trees
            .iter()
            .for_each(|tree| trunks[tree.trunk as usize] += 1.0);
        // A link adds to a run of earlier branches, so it is kept as a step at each end of the run.
        let (mut steps, mut linked) = (vec![0.0; self.branches.len() + 1], 0.0f64);
        for (index, branch) in self.branches.iter().enumerate().rev() {
            linked += steps[index + 1];
            let (count, exits) = (
                trunks[index] + linked.max(0.0),
                self.parts.get(branch.part as usize).exits.len(),
            );
            uses[branch.part as usize] += count;
            for link in &self.links[branch.links as usize..][..exits] {
                steps[(link.first + link.count) as usize] += count / f64::from(link.count);
                steps[link.first as usize] -= count / f64::from(link.count);
            }
        }
        uses
    }

    /// The memory that all trees share.
    pub fn cache_bytes(&self) -> usize {
        self.parts.bytes() + size_of_val(&*self.branches) + size_of_val(&*self.links)
    }

    /// The memory that grows with the number of trees, their sites included.
    pub fn tree_bytes(&self) -> usize {
        let species = self.sites.species.as_deref().map_or(0, size_of_val);
        size_of_val(&*self.trees)
            + size_of_val(&*self.sites.sites)
            + size_of_val(&*self.sites.cells.ends)
            + species
    }
}

impl Data for Forest {
    const KIND: &str = "Forest";

    fn check(&self) -> Result<()> {
        self.sites
            .check()
            .and_then(|()| self.check_trees())
            .and_then(|()| self.check_cache())
    }
}

impl Forest {
    /// Whether `other` has the very same parts, branches and links.
    pub fn shares_cache_with(&self, other: &Self) -> bool {
        let (a, b) = (&self.parts, &other.parts);
        let parts = a.segments.is(&b.segments)
            && a.leaves.is(&b.leaves)
            && a.exits.is(&b.exits)
            && a.ends.is(&b.ends);
        parts && self.branches.is(&other.branches) && self.links.is(&other.links)
    }

    /// All of [`Data::check`] but the sites and what the trees share.
    pub fn check_trees(&self) -> Result<()> {
        ensure(
            self.sites
                .species
                .as_ref()
                .is_some_and(|species| species.len() == self.trees.len()),
            "there is not one species for each tree",
        )?;
        self.looks.iter().try_for_each(Look::check)?;
        ensure(
            self.trees.len() == self.sites.sites.len(),
            "there is not one tree for each site",
        )?;
        ensure(
            self.trees
                .iter()
                .map(|tree| tree.trunk)
                .max()
                .is_none_or(|last| (last as usize) < self.branches.len()),
            "a trunk is no branch",
        )?;
        let sound = |jitter: Jitter| jitter.angle.is_finite() && (0.0..=1.0).contains(&jitter.skip);
        ensure(self.jitter.is_none_or(sound), "the jitter is out of range")?;
        let known = |species: &Buffer<u16>| {
            species
                .iter()
                .copied()
                .max()
                .is_none_or(|last| usize::from(last) < self.looks.len())
        };
        ensure(
            self.sites.species.as_ref().is_some_and(known),
            "a tree's species has no look",
        )?;
        Ok(())
    }

    /// The part of [`Data::check`] for the parts, the branches and the links.
    pub fn check_cache(&self) -> Result<()> {
        self.parts.check()?;
        for (index, branch) in self.branches.iter().enumerate() {
            ensure(
                (branch.part as usize) < self.parts.ends.len(),
                "a branch has no part",
            )?;
            let exits = self.parts.get(branch.part as usize).exits.len();
            let links = self
                .links
                .get(branch.links as usize..branch.links as usize + exits);
            let earlier =
                |link: &Link| link.count > 0 && link.first as usize + link.count as usize <= index;
            ensure(
                links.is_some_and(|links| links.iter().all(earlier)),
                "an exit does not lead to earlier branches",
            )?;
        }
        Ok(())
    }
}
