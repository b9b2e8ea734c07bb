//! Keeps identical trees, or twins, from standing side by side (the future work of Kenwood et al.,
//! 7.1).
//!
//! A short signature tells nearly all neighbours apart, and only the rest are compared in full.

use super::neighbours::{NeighbourTable, SitedTree};
use super::phases::Phases;
use super::structure::TreeStructure;
use crate::planting::Planting;
use spinney_sdk::data::Tree;
use spinney_sdk::glam::Vec3Swizzles;
use spinney_sdk::{Result, Seed, Threads, bytemuck};

/// How many other trees are tried on a site before it is left with a twin.
const ATTEMPTS: u64 = 48;

pub struct TwinSeparator<'a> {
    pub structure: TreeStructure<'a>,
    pub planting: &'a Planting,
    /// Identical trees that are at most this far apart are twins.
    pub distance: f32,
}

/// What separating the twins of one cell came to.
#[derive(Default)]
struct CellChanges {
    replacements: Vec<SitedTree>,
    twins_left: usize,
}

impl TwinSeparator<'_> {
    /// Gives another tree to each site that has a twin, and returns on how many sites that failed.
    /// It changes only the cells that are marked in `is_open`.
    pub fn separate(
        &self,
        trees: &mut [Tree],
        is_open: &[bool],
        threads: &impl Threads,
    ) -> Result<usize> {
        if self.distance == 0.0 || !self.structure.has_variety() {
            return Ok(0);
        }
        let phases = Phases::new(&self.planting.sites.cells, self.distance);
        let order = phases.order(|cell| is_open[cell]);

        // Signatures are needed for the open cells and for those that they read.
        let mut is_read = is_open.to_vec();
        for &cell in &order {
            for neighbour in phases.earlier_neighbours(cell) {
                is_read[neighbour] = true;
            }
        }
        let mut signatures = self.signatures(trees, &is_read, threads)?;

        let mut twins_left = 0;
        for phase in order.chunk_by(|&one, &other| phases.of(one) == phases.of(other)) {
            let changes = threads.map(phase, |&cell| {
                Ok(self.separate_in_cell(cell, &phases, trees, &signatures))
            })?;
            for cell in changes {
                for replacement in cell.replacements {
                    trees[replacement.site as usize] = replacement.tree;
                    signatures[replacement.site as usize] = replacement.signature;
                }
                twins_left += cell.twins_left;
            }
        }
        Ok(twins_left)
    }

    /// The signature of each tree in the cells that are marked in `is_read`, and 0 for the others.
    fn signatures(
        &self,
        trees: &[Tree],
        is_read: &[bool],
        threads: &impl Threads,
    ) -> Result<Vec<u32>> {
        let cells = &self.planting.sites.cells;
        let mut signatures: Vec<u32> = bytemuck::zeroed_vec(trees.len());
        let by_cell = cells.split(&mut signatures).into_iter().enumerate();
        let wanted = by_cell.filter(|(cell, _)| is_read[*cell]);
        threads.map(wanted, |(cell, signatures)| {
            for (signature, &tree) in signatures.iter_mut().zip(&trees[cells.sites(cell)]) {
                *signature = self.structure.signature(tree);
            }
            Ok(())
        })?;
        Ok(signatures)
    }

    fn separate_in_cell(
        &self,
        cell: usize,
        phases: &Phases,
        trees: &[Tree],
        signatures: &[u32],
    ) -> CellChanges {
        let sites = &self.planting.sites.sites[..];
        let cells = &self.planting.sites.cells;
        let sited_tree = |site: usize| SitedTree {
            position: sites[site].position.xz(),
            site: site as u32,
            signature: signatures[site],
            tree: trees[site],
        };

        // Start with the settled trees around the cell.
        let min = cells.corner(cell) - self.distance;
        let max = cells.corner(cell) + cells.cell_size() + self.distance;
        let mut neighbours = NeighbourTable::new(min, self.distance, cells.sites(cell).len());
        for other in phases.earlier_neighbours(cell) {
            for site in cells.sites(other) {
                let position = sites[site].position.xz();
                if position.cmpge(min).all() & position.cmple(max).all() {
                    neighbours.insert(sited_tree(site));
                }
            }
        }

        // Add the cell's own trees in turn, and replace each that has a twin by then.
        let mut changes = CellChanges::default();
        for site in cells.sites(cell) {
            let species = usize::from(self.planting.species[site]);
            // Saplings stand in clumps that their few heroes could not fill, and differ in size.
            if self.structure.has_one_form(species) || self.planting.forms[species].is_young() {
                continue;
            }
            let mut tree = sited_tree(site);
            if self.has_twin(&tree, &neighbours) {
                match self.find_replacement(tree, species, &neighbours) {
                    Some(replacement) => {
                        tree = replacement;
                        changes.replacements.push(replacement);
                    }
                    None => changes.twins_left += 1,
                }
            }
            neighbours.insert(tree);
        }
        changes
    }

    #[inline]
    fn has_twin(&self, sited: &SitedTree, neighbours: &NeighbourTable) -> bool {
        neighbours.any_candidate(sited, |other| {
            self.structure.are_identical(sited.tree, other)
        })
    }

    /// Another tree for the site of `original`, which has no twin there.
    fn find_replacement(
        &self,
        original: SitedTree,
        species: usize,
        neighbours: &NeighbourTable,
    ) -> Option<SitedTree> {
        let seed = Seed(original.tree.seed.into()).named("twin");
        for attempt in 0..ATTEMPTS {
            let tree = self.structure.pick_tree(species, seed.child(attempt));
            let candidate = SitedTree {
                tree,
                signature: self.structure.signature(tree),
                ..original
            };
            if !self.has_twin(&candidate, neighbours) {
                return Some(candidate);
            }
        }
        None
    }
}
