//! Compares trees by the parts that they pick, without assembling any geometry.
//!
//! Equal parts have equal indices, so two trees are identical exactly when they pick the same
//! parts.

use spinney_sdk::data::{Branch, Forest, Link, Parts, Tree};
use spinney_sdk::{Buffer, Seed, columns};

/// How many of a trunk's branches go into a signature. That tells nearly all neighbours apart.
const SIGNATURE_BRANCHES: usize = 4;

columns! {
    /// What is worked out once about each branch of a cache.
    pub struct BranchFacts {
        pub exit_counts: Buffer<u32>,
        /// 1 if no choice is left anywhere in the branch, so that every seed gives the same.
        pub is_fixed: Buffer<u8>,
    }
}

impl BranchFacts {
    pub fn new(parts: &Parts, branches: &[Branch], links: &[Link]) -> Self {
        let mut exit_counts = Vec::with_capacity(branches.len());
        let mut is_fixed = Vec::with_capacity(branches.len());
        // Links lead only to earlier branches, whose facts are known by then.
        for branch in branches {
            let exit_count = parts.get(branch.part as usize).exits.len();
            let own_links = &links[branch.links as usize..][..exit_count];
            let all_fixed = own_links
                .iter()
                .all(|&link| leaves_no_choice(link, &is_fixed));
            exit_counts.push(exit_count as u32);
            is_fixed.push(all_fixed.into());
        }
        Self {
            exit_counts: exit_counts.into(),
            is_fixed: is_fixed.into(),
        }
    }
}

#[inline]
fn leaves_no_choice(link: Link, is_fixed: &[u8]) -> bool {
    link.count == 1 && is_fixed[link.first as usize] == 1
}

/// A branch on a particular tree, with the seed that fills its exits.
#[derive(Clone, Copy)]
struct SeededBranch {
    branch: u32,
    seed: Seed,
}

impl SeededBranch {
    #[inline]
    fn trunk_of(tree: Tree) -> Self {
        Self {
            branch: tree.trunk,
            seed: Seed(tree.seed.into()),
        }
    }
}

/// The branches and links of a cache, without their geometry.
pub struct TreeStructure<'a> {
    branches: &'a [Branch],
    links: &'a [Link],
    trunks: &'a [Link],
    exit_counts: &'a [u32],
    is_fixed: &'a [u8],
}

impl<'a> TreeStructure<'a> {
    pub fn new(forest: &'a Forest, trunks: &'a [Link], facts: &'a BranchFacts) -> Self {
        Self {
            branches: &forest.branches,
            links: &forest.links,
            trunks,
            exit_counts: &facts.exit_counts,
            is_fixed: &facts.is_fixed,
        }
    }

    /// The run of branches that are a species' trunks.
    pub fn trunks(&self, species: usize) -> Link {
        self.trunks[species]
    }

    pub fn part_of(&self, branch: u32) -> u32 {
        self.branches[branch as usize].part
    }

    /// For each branch, the chance that two seeds fill its exits with the same branches, out to the
    /// tips.
    pub fn chances_of_twins(&self) -> Vec<f64> {
        let mut chances = Vec::with_capacity(self.branches.len());
        // The sum of the chances before each branch, which gives that of any run at once.
        let mut sums = vec![0.0];
        for (branch, &exit_count) in self.branches.iter().zip(self.exit_counts) {
            let mut chance = 1.0;
            for link in &self.links[branch.links as usize..][..exit_count as usize] {
                let of_run: f64 =
                    sums[(link.first + link.count) as usize] - sums[link.first as usize];
                chance *= of_run / f64::from(link.count).powi(2);
            }
            sums.push(sums[chances.len()] + chance);
            chances.push(chance);
        }
        chances
    }

    /// Whether a species can make only one tree.
    #[inline]
    pub fn has_one_form(&self, species: usize) -> bool {
        leaves_no_choice(self.trunks[species], self.is_fixed)
    }

    /// Whether any species can make more than one tree.
    pub fn has_variety(&self) -> bool {
        (0..self.trunks.len()).any(|species| !self.has_one_form(species))
    }

    /// The tree of a species that `seed` picks.
    #[inline]
    pub fn pick_tree(&self, species: usize, seed: Seed) -> Tree {
        Tree {
            trunk: self.trunks[species].pick(seed),
            seed: seed.bits() as u32,
        }
    }

    /// A hash of the parts of the trunk and its first branches. Trees with different signatures are
    /// not identical.
    #[inline]
    pub fn signature(&self, tree: Tree) -> u32 {
        let trunk = SeededBranch::trunk_of(tree);
        let mut hash = Seed(self.part(trunk).into()).child(0);
        for child in self.children(trunk).take(SIGNATURE_BRANCHES) {
            hash = hash.child(self.part(child).into());
        }
        hash.bits() as u32
    }

    /// Whether two trees have the same part in every place.
    pub fn are_identical(&self, first: Tree, second: Tree) -> bool {
        let mut pairs = vec![(
            SeededBranch::trunk_of(first),
            SeededBranch::trunk_of(second),
        )];
        while let Some((one, other)) = pairs.pop() {
            if self.part(one) != self.part(other) {
                return false;
            }
            let is_same_to_the_tips =
                one.branch == other.branch && self.is_fixed[one.branch as usize] == 1;
            if !is_same_to_the_tips {
                pairs.extend(self.children(one).zip(self.children(other)));
            }
        }
        true
    }

    #[inline]
    fn part(&self, seeded: SeededBranch) -> u32 {
        self.part_of(seeded.branch)
    }

    /// The branches at the exits of `parent`.
    #[inline]
    fn children(&self, parent: SeededBranch) -> impl Iterator<Item = SeededBranch> {
        let first_link = self.branches[parent.branch as usize].links as usize;
        let exit_count = self.exit_counts[parent.branch as usize] as usize;
        let links = &self.links[first_link..][..exit_count];
        links.iter().enumerate().map(move |(exit, link)| {
            let seed = parent.seed.child(exit as u64);
            SeededBranch {
                branch: link.pick(seed),
                seed,
            }
        })
    }
}
