//! Keeps identical trees from standing side by side (the future work of Kenwood et al., 7.1).
//!
//! Equal parts have equal indices, so two trees are identical exactly when they pick the same parts. A signature of
//! the first few parts tells nearly all neighbours apart, and only the rest are compared in full.

use crate::phases::Phases;
use crate::planting::Planting;
use spinney_sdk::data::{Branch, Link, Parts, Tree};
use spinney_sdk::glam::{Vec2, Vec3Swizzles};
use spinney_sdk::{Buffer, Result, Seed, Threads, bytemuck, columns};

/// How many other trees are tried on a site before it is left with a twin.
const ATTEMPTS: u64 = 48;

pub struct Twins<'a> {
    branches: &'a [Branch],
    links: &'a [Link],
    trunks: &'a [Link],
    /// How many exits each branch has.
    exits: &'a [u32],
    /// For each branch, whether no choice is left anywhere in it.
    closed: &'a [u8],
}

/// A tree in or around the cell in hand.
#[derive(Clone, Copy)]
struct Near {
    position: Vec2,
    index: u32,
    signature: u32,
}

impl<'a> Twins<'a> {
    pub fn new(
        branches: &'a [Branch],
        links: &'a [Link],
        trunks: &'a [Link],
        forms: &'a Forms,
    ) -> Self {
        Self {
            branches,
            links,
            trunks,
            exits: &forms.exits,
            closed: &forms.closed,
        }
    }

    /// What it needs to know of a cache.
    pub fn forms(parts: &Parts, branches: &[Branch], links: &[Link]) -> Forms {
        let exits: Buffer<u32> = branches
            .iter()
            .map(|branch| parts.get(branch.part as usize).exits.len() as u32)
            .collect();
        let mut closed = Vec::with_capacity(branches.len());
        for index in 0..branches.len() as u32 {
            let so_far = Twins {
                branches,
                links,
                trunks: &[],
                exits: &exits,
                closed: &closed,
            };
            closed.push(
                so_far
                    .links_of(index)
                    .iter()
                    .all(|&link| so_far.is_closed(link))
                    .into(),
            );
        }
        Forms {
            exits,
            closed: closed.into(),
        }
    }

    fn is_closed(&self, link: Link) -> bool {
        link.count == 1 && self.closed[link.first as usize] == 1
    }

    /// Whether a species can make only one tree.
    pub fn has_one_form(&self, species: usize) -> bool {
        self.is_closed(self.trunks[species])
    }

    /// The tree of a species that `seed` picks.
    pub fn tree(&self, species: usize, seed: Seed) -> Tree {
        Tree {
            trunk: self.trunks[species].pick(seed),
            seed: seed.0 as u32,
        }
    }

    fn links_of(&self, branch: u32) -> &[Link] {
        &self.links[self.branches[branch as usize].links as usize..]
            [..self.exits[branch as usize] as usize]
    }

    /// The branches at the exits of `branch`, with their seeds.
    fn children(&self, (branch, seed): (u32, Seed)) -> impl Iterator<Item = (u32, Seed)> {
        (0..)
            .map(move |exit| seed.child(exit))
            .zip(self.links_of(branch))
            .map(|(seed, link)| (link.pick(seed), seed))
    }

    fn part(&self, branch: u32) -> u32 {
        self.branches[branch as usize].part
    }

    /// A hash of the trunk and its first branches.
    fn signature(&self, tree: Tree) -> u32 {
        let first = self.children((tree.trunk, Seed(tree.seed.into()))).take(4);
        first
            .fold(
                Seed(self.part(tree.trunk).into()).child(0),
                |hash, child| hash.child(self.part(child.0).into()),
            )
            .0 as u32
    }

    fn identical(&self, a: Tree, b: Tree) -> bool {
        let mut pairs = vec![
            [a, b]
                .map(|tree| (tree.trunk, Seed(tree.seed.into())))
                .into(),
        ];
        while let Some((a, b)) = pairs.pop() {
            if self.part(a.0) != self.part(b.0) {
                return false;
            } else if a.0 != b.0 || self.closed[a.0 as usize] == 0 {
                pairs.extend(self.children(a).zip(self.children(b)));
            }
        }
        true
    }

    /// Gives another tree to each site that has an identical one within `distance`. Returns on how many that failed.
    /// It looks only `among` some cells, and takes the trees of the others to be settled.
    pub fn separate(
        &self,
        trees: &mut [Tree],
        planting: &Planting,
        distance: f32,
        among: &[bool],
        threads: &impl Threads,
    ) -> Result<usize> {
        let (sites, cells) = (&planting.sites.sites, &planting.sites.cells);
        if distance == 0.0 || (0..self.trunks.len()).all(|species| self.has_one_form(species)) {
            return Ok(0);
        }
        let phases = Phases::new(cells, distance);
        let (order, mut read) = (phases.order(|cell| among[cell]), among.to_vec());
        order
            .iter()
            .flat_map(|&cell| phases.before(cell))
            .for_each(|other| read[other] = true);
        let mut signatures: Vec<u32> = bytemuck::zeroed_vec(trees.len());
        threads.map(
            cells
                .split(&mut signatures)
                .into_iter()
                .enumerate()
                .filter(|(cell, _)| read[*cell]),
            |(cell, signatures)| {
                signatures
                    .iter_mut()
                    .zip(&trees[cells.sites(cell)])
                    .for_each(|(out, &tree)| *out = self.signature(tree));
                Ok(())
            },
        )?;

        let mut left = 0;
        for now in order.chunk_by(|&a, &b| phases.of(a) == phases.of(b)) {
            let mended = threads.map(now, |&cell| {
                let (min, max) = (
                    cells.corner(cell) - distance,
                    cells.corner(cell) + cells.cell_size() + distance,
                );
                let around = phases.before(cell);
                let near = |index: usize| Near {
                    position: sites[index].position.xz(),
                    index: index as u32,
                    signature: signatures[index],
                };
                let inside =
                    |near: &Near| near.position.cmpge(min).all() & near.position.cmple(max).all();
                let settled = around
                    .flat_map(|other| cells.sites(other))
                    .map(near)
                    .filter(inside);
                let mut grove = Grove::new(min, distance, cells.sites(cell).len());
                settled.for_each(|near| grove.insert(near, trees[near.index as usize]));
                let own = cells
                    .sites(cell)
                    .map(|index| (near(index), trees[index], planting.species[index].into()));
                Ok(self.mend(own, &mut grove))
            })?;
            for (changes, failures) in mended {
                for (
                    Near {
                        index, signature, ..
                    },
                    tree,
                ) in changes
                {
                    (trees[index as usize], signatures[index as usize]) = (tree, signature);
                }
                left += failures;
            }
        }
        Ok(left)
    }

    /// Adds the trees of a cell to `grove` in turn, each changed if it has a twin there. Returns the changes, and
    /// how many twins remain.
    fn mend(
        &self,
        own: impl Iterator<Item = (Near, Tree, usize)>,
        grove: &mut Grove,
    ) -> (Vec<(Near, Tree)>, usize) {
        let (mut changes, mut failures) = (Vec::new(), 0);
        for (near, tree, species) in own.filter(|own| !self.has_one_form(own.2)) {
            let alone = |&(near, tree): &(Near, Tree)| {
                !grove.may_hold(near) || !grove.alike(near).any(|other| self.identical(tree, other))
            };
            let mut chosen = (near, tree);
            if !alone(&chosen) {
                let others = (0..ATTEMPTS).map(|attempt| {
                    self.tree(species, Seed(tree.seed.into()).named("twin").child(attempt))
                });
                match others
                    .map(|tree| {
                        (
                            Near {
                                signature: self.signature(tree),
                                ..near
                            },
                            tree,
                        )
                    })
                    .find(alone)
                {
                    Some(other) => {
                        chosen = other;
                        changes.push(other);
                    }
                    None => failures += 1,
                }
            }
            grove.insert(chosen.0, chosen.1);
        }
        (changes, failures)
    }
}

/// Trees, chained by signature and by square. A square is twice the distance wide, so a search looks in four.
struct Grove {
    corner: Vec2,
    distance: f32,
    /// A bit for the low 16 of each signature.
    signatures: Vec<u64>,
    /// For each bucket, the last tree put in it, counted from 1.
    heads: Vec<u32>,
    /// Each tree, with the one before it in its bucket.
    trees: Vec<(Near, Tree, u32)>,
}

impl Grove {
    fn new(corner: Vec2, distance: f32, expected: usize) -> Self {
        Self {
            corner,
            distance,
            signatures: vec![0; 1 << 10],
            heads: vec![0; (4 * expected).next_power_of_two()],
            trees: Vec::with_capacity(2 * expected),
        }
    }

    fn bucket(&self, signature: u32, position: Vec2, offset: [i32; 2]) -> usize {
        // Counted from the corner, so as to be positive, where a cast rounds down.
        let [x, z] = ((position - self.corner) * (0.5 / self.distance))
            .to_array()
            .map(|square| square as i32);
        let square = x
            .wrapping_add(offset[0])
            .wrapping_add(z.wrapping_add(offset[1]).wrapping_mul(61));
        signature.wrapping_add_signed(square) as usize & (self.heads.len() - 1)
    }

    fn may_hold(&self, near: Near) -> bool {
        self.signatures[near.signature as u16 as usize / 64] & 1 << (near.signature % 64) != 0
    }

    fn insert(&mut self, near: Near, tree: Tree) {
        self.signatures[near.signature as u16 as usize / 64] |= 1 << (near.signature % 64);
        let bucket = self.bucket(near.signature, near.position, [0, 0]);
        self.trees.push((near, tree, self.heads[bucket]));
        self.heads[bucket] = self.trees.len() as u32;
    }

    /// The trees within the distance of `near` that have its signature.
    fn alike(&self, near: Near) -> impl Iterator<Item = Tree> {
        let get = |number: u32| {
            number
                .checked_sub(1)
                .map(|index| &self.trees[index as usize])
        };
        let chain = move |offset: [i32; 2]| {
            let head =
                self.heads[self.bucket(near.signature, near.position - self.distance, offset)];
            std::iter::successors(get(head), move |entry| get(entry.2))
        };
        let close = move |other: &Near| {
            other.position.distance_squared(near.position) <= self.distance * self.distance
        };
        let entries = [[0, 0], [1, 0], [0, 1], [1, 1]].into_iter().flat_map(chain);
        entries
            .filter(move |entry| entry.0.signature == near.signature && close(&entry.0))
            .map(|entry| entry.1)
    }
}

columns! {
    /// For each branch of a cache: how many exits it has, and 1 if it has one form.
    pub struct Forms {
        pub exits: Buffer<u32>,
        pub closed: Buffer<u8>,
    }
}
