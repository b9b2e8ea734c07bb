//! Puts a tree from the cache on every site (Kenwood et al., 6). After a change to the sites, it
//! plants only the cells that the change can affect.

use super::dealing;
use super::phases::Phases;
use super::structure::{BranchFacts, TreeStructure};
use super::twins::TwinSeparator;
use crate::age_classes::AgeClasses;
use crate::forms::Form;
use crate::heights;
use crate::planting::Planting;
use spinney_sdk::bytemuck::cast_slice;
use spinney_sdk::data::{Forest, Link, Sites, Tree, WithExtras};
use spinney_sdk::{Buffer, Context, Result, Threads, columns};

columns! {
    /// A forest, and what it takes to plant other sites from its cache. The node remembers it
    /// between runs.
    pub struct CachedForest {
        pub forest: WithExtras<Forest>,
        /// For each species, the run of branches that are its trunks.
        pub trunks: Buffer<Link>,
        pub facts: BranchFacts,
        /// For each species, how many heroes were grown, whether or not they fitted the budget.
        pub heroes_grown: Buffer<u64>,
        /// How many heroes of all species are in the cache.
        pub heroes_kept: u64,
        /// The mean number of branches in a slot, or `f32::MAX` if that cannot be told.
        pub branches_per_slot: f32,
        /// How many trees are left with a twin nearby.
        pub twin_count: u32,
        /// The distance within which twins were looked for.
        pub twin_distance: f32,
        /// 1 if the trunks of any species were dealt out, and not drawn at random.
        pub was_dealt: u8,
        /// What was grown for each look.
        pub forms: Buffer<Form>,
        pub age_classes: Option<AgeClasses>,
        /// For each branch that is a trunk, the height of its trees, once sites have asked for it.
        pub trunk_heights: Option<Buffer<f32>>,
    }
}

/// A tree for each site.
struct Placement {
    trees: Vec<Tree>,
    twin_count: usize,
    /// How many cells were planted, rather than copied from the last run.
    planted_cells: usize,
}

impl CachedForest {
    pub fn structure(&self) -> TreeStructure<'_> {
        TreeStructure::new(&self.forest, &self.trunks, &self.facts)
    }

    /// The forest on the sites of `planting`, and how many cells had to be planted.
    pub fn replanted(
        &self,
        planting: Planting,
        twin_distance: f32,
        cx: &Context,
    ) -> Result<(Self, usize)> {
        let separator = TwinSeparator {
            structure: self.structure(),
            planting: &planting,
            distance: twin_distance,
        };
        let dealt_species = dealing::species_to_deal(&separator.structure, &planting);
        let mut placement = None;
        // Which tree is dealt to a site depends on all the sites before it.
        if dealt_species.is_empty() && self.was_dealt == 0 {
            placement = self.plant_changed_cells(&separator, cx)?;
        }
        let placement = match placement {
            Some(placement) => placement,
            None => plant_all_cells(&separator, &dealt_species, cx)?,
        };

        let mut replanted = self.clone();
        replanted.forest.sites = planting.sites;
        replanted.forest.trees = placement.trees.into();
        replanted.twin_count = placement.twin_count as u32;
        replanted.twin_distance = twin_distance;
        replanted.was_dealt = (!dealt_species.is_empty()).into();
        Ok((replanted, placement.planted_cells))
    }

    /// The forest, with each tree scaled to its site's `height` if the sites have one. Its own sites
    /// stay as they were given, so that the next run can tell which have changed.
    pub fn scaled_to_heights(&mut self, cx: &Context) -> Result<WithExtras<Forest>> {
        let mut forest = self.forest.clone();
        let Some(heights) = forest.extras.sites.get(Sites::HEIGHT) else {
            return Ok(forest);
        };
        let trunk_heights = match self.trunk_heights.take() {
            Some(known) => known,
            None => heights::of_trunks(&forest, &self.trunks, cx)?,
        };
        forest.sites.sites = heights::scaled_sites(&forest, &heights, &trunk_heights, cx)?;
        self.trunk_heights = Some(trunk_heights);
        Ok(forest)
    }

    /// Plants the cells that a change can affect, and copies the others. Gives nothing if that
    /// cannot be done.
    ///
    /// Twins are only counted for the whole forest, so this works only if there are none, before
    /// and after.
    fn plant_changed_cells(
        &self,
        separator: &TwinSeparator,
        cx: &Context,
    ) -> Result<Option<Placement>> {
        let TwinSeparator {
            structure,
            planting,
            distance,
        } = separator;
        let old = &self.forest.sites;
        let cells = &planting.sites.cells;
        let is_same_grid = old.cells.size == cells.size && old.cells.counts == cells.counts;
        if !is_same_grid
            || self.twin_distance != *distance
            || self.twin_count > 0
            || old.sites.is_empty()
        {
            return Ok(None);
        }

        let mut changed = cx.map(0..cells.ends.len(), |cell| {
            Ok(self.has_changed(cell, planting))
        })?;
        if *distance > 0.0 {
            Phases::new(cells, *distance).mark_dependents(&mut changed);
        }

        let pick = |species, seed| structure.pick_tree(species, seed);
        let mut trees = planting.fill_cells(cx, |cell, trees| {
            if changed[cell] {
                planting.choose_in_cell(cell, trees, cx.seed, pick);
            } else {
                trees.copy_from_slice(&self.forest.trees[old.cells.sites(cell)]);
            }
        })?;
        let twin_count = separator.separate(&mut trees, &changed, cx)?;
        if twin_count > 0 {
            return Ok(None);
        }
        let planted_cells = changed.iter().filter(|&&changed| changed).count();
        Ok(Some(Placement {
            trees,
            twin_count,
            planted_cells,
        }))
    }

    /// Whether `planting` has other sites or species in `cell` than this forest has.
    fn has_changed(&self, cell: usize, planting: &Planting) -> bool {
        let old = &self.forest.sites;
        let Some(old_species) = &old.species else {
            return true;
        };
        let old_range = old.cells.sites(cell);
        let new_range = planting.sites.cells.sites(cell);
        let old_bytes: &[u8] = cast_slice(&old.sites[old_range.clone()]);
        let new_bytes: &[u8] = cast_slice(&planting.sites.sites[new_range.clone()]);
        old_bytes != new_bytes || old_species[old_range] != planting.species[new_range]
    }
}

fn plant_all_cells(
    separator: &TwinSeparator,
    dealt_species: &[usize],
    cx: &Context,
) -> Result<Placement> {
    let TwinSeparator {
        structure,
        planting,
        ..
    } = separator;
    let mut trees =
        planting.choose_trees(cx, |species, seed| structure.pick_tree(species, seed))?;
    for &species in dealt_species {
        dealing::deal(species, structure.trunks(species), planting, &mut trees);
    }
    let cell_count = planting.sites.cells.ends.len();
    let twin_count = separator.separate(&mut trees, &vec![true; cell_count], cx)?;
    Ok(Placement {
        trees,
        twin_count,
        planted_cells: cell_count,
    })
}
