//! The forest, which is what every instancer makes.

use super::hero::Hero;
use super::jitter::Jitter;
use super::look::Look;
use super::parts::Parts;
use super::plant::Plant;
use super::sites::Sites;
use crate::buffer::Buffer;
use crate::error::{Error, Result, ensure};
use crate::seed::Seed;
use crate::table::Data;
use crate::{columns, records};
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

/// A run of branches, of which a tree's seed picks one. A branch that is listed twice is twice as
/// likely.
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
    /// The seed of its trunk. The branch at exit `n` of a branch has that branch's [`Seed::child`]
    /// `n`.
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

    /// The species of the tree with this index, as an index among the looks. Where a species has
    /// several, [`Extras::species_of_look`](super::Extras::species_of_look) tells which it is.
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
            let chosen: &mut Vec<usize> = &mut samples[self.species(index)];
            if chosen.len() < most && chosen.iter().all(|&other| self.trees[other] != *tree) {
                chosen.push(index);
            }
        }
        samples
    }

    /// For each part, how many times it stands in the forest, on average over the trees' seeds.
    pub fn reuse(&self) -> Vec<f64> {
        let mut uses_as_trunk = vec![0.0; self.branches.len()];
        for tree in self.trees.iter() {
            uses_as_trunk[tree.trunk as usize] += 1.0;
        }

        // Links lead only to earlier branches, so a backward pass meets each branch after all that
        // use it. A link adds the same amount to a whole run of branches. To avoid a loop over the
        // run, the amount is recorded as a step at each end of it, and `uses_by_links` is the
        // running sum of the steps.
        let mut steps = vec![0.0; self.branches.len() + 1];
        let mut uses_by_links = 0.0f64;
        let mut part_uses = vec![0.0; self.parts.ends.len()];
        for (index, branch) in self.branches.iter().enumerate().rev() {
            uses_by_links += steps[index + 1];
            let uses = uses_as_trunk[index] + uses_by_links.max(0.0);
            part_uses[branch.part as usize] += uses;

            let exit_count = self.parts.get(branch.part as usize).exits.len();
            for link in &self.links[branch.links as usize..][..exit_count] {
                let share = uses / f64::from(link.count);
                steps[(link.first + link.count) as usize] += share;
                steps[link.first as usize] -= share;
            }
        }
        part_uses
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
        self.sites.check()?;
        self.check_trees()?;
        self.check_cache()
    }
}

impl Forest {
    /// Whether `other` has the very same parts, branches and links.
    pub fn shares_cache_with(&self, other: &Self) -> bool {
        self.parts.segments.is(&other.parts.segments)
            && self.parts.leaves.is(&other.parts.leaves)
            && self.parts.exits.is(&other.parts.exits)
            && self.parts.ends.is(&other.parts.ends)
            && self.branches.is(&other.branches)
            && self.links.is(&other.links)
    }

    /// All of [`Data::check`] but the sites and what the trees share.
    pub fn check_trees(&self) -> Result<()> {
        let species = match &self.sites.species {
            Some(species) if species.len() == self.trees.len() => species,
            _ => return Err(Error::new("there is not one species for each tree")),
        };
        for look in &self.looks {
            look.check()?;
        }
        ensure(
            self.trees.len() == self.sites.sites.len(),
            "there is not one tree for each site",
        )?;

        if let Some(last_trunk) = self.trees.iter().map(|tree| tree.trunk).max() {
            ensure(
                (last_trunk as usize) < self.branches.len(),
                "a trunk is no branch",
            )?;
        }
        if let Some(jitter) = self.jitter {
            let in_range = jitter.angle.is_finite() && (0.0..=1.0).contains(&jitter.skip);
            ensure(in_range, "the jitter is out of range")?;
        }
        if let Some(last_species) = species.iter().copied().max() {
            ensure(
                usize::from(last_species) < self.looks.len(),
                "a tree's species has no look",
            )?;
        }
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
