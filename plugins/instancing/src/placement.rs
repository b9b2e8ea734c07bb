//! Puts a tree from the cache on every site (Kenwood et al., 6), or after a change only on the cells that it touched.

use crate::phases::Phases;
use crate::planting::Planting;
use crate::twins::{Forms, Twins};
use spinney_sdk::data::{Forest, Link, Tree};
use spinney_sdk::{Buffer, Context, Result, Threads, bytemuck, columns};

columns! {
    /// A forest, and what it takes to plant other sites from its cache.
    pub struct Stand {
        pub forest: Forest,
        /// The trunks of each species.
        pub trunks: Buffer<Link>,
        pub forms: Forms,
        /// For each species, how many heroes were grown, kept or not; and how many were kept of all.
        pub grown: Buffer<u64>,
        pub heroes: u64,
        /// How many branches the cache holds for each slot, on average.
        pub sharing: f32,
        /// How many trees are left with a twin nearby.
        pub twins: u32,
        /// The distance within which they were looked for.
        pub distance: f32,
    }
}

impl Stand {
    pub fn twins(&self) -> Twins<'_> {
        Twins::new(
            &self.forest.branches,
            &self.forest.links,
            &self.trunks,
            &self.forms,
        )
    }

    /// The stand on the sites of `planting`, and how many cells were planted anew.
    pub fn replanted(
        &self,
        planting: Planting,
        distance: f32,
        cx: &Context,
    ) -> Result<(Self, usize)> {
        let (twins, cells) = (self.twins(), &planting.sites.cells);
        let choose = |species: usize, seed| twins.tree(species, seed);
        let (trees, found, planted) = match self.patched(&planting, distance, cx)? {
            Some((trees, changed)) => (trees, 0, changed),
            None => {
                let mut trees = planting.trees(cx, choose)?;
                let found = twins.separate(
                    &mut trees,
                    &planting,
                    distance,
                    &vec![true; cells.ends.len()],
                    cx,
                )?;
                (trees, found, cells.ends.len())
            }
        };
        let forest = Forest {
            sites: planting.sites,
            trees: trees.into(),
            ..self.forest.clone()
        };
        Ok((
            Self {
                forest,
                twins: found as u32,
                distance,
                ..self.clone()
            },
            planted,
        ))
    }

    /// The trees, with those copied that no changed cell can reach, and how many cells were planted again. The twins
    /// that are left are not counted by cell, so there must be none.
    fn patched(
        &self,
        planting: &Planting,
        distance: f32,
        cx: &Context,
    ) -> Result<Option<(Vec<Tree>, usize)>> {
        let (old, cells) = (&self.forest.sites, &planting.sites.cells);
        let same_grid = (old.cells.size, old.cells.counts, self.distance)
            == (cells.size, cells.counts, distance);
        let (true, 0, Some(species)) =
            (same_grid && !old.sites.is_empty(), self.twins, &old.species)
        else {
            return Ok(None);
        };
        let mut changed = cx.map(0..cells.ends.len(), |cell| {
            let (before, now, bytes) = (
                old.cells.sites(cell),
                cells.sites(cell),
                bytemuck::cast_slice::<_, u8>,
            );
            Ok(
                bytes(&old.sites[before.clone()]) != bytes(&planting.sites.sites[now.clone()])
                    || species[before] != planting.species[now],
            )
        })?;
        if distance > 0.0 {
            Phases::new(cells, distance).spread(&mut changed);
        }
        let twins = self.twins();
        let (mut trees, _) = planting.by_cell(cx, |cell, trees| {
            if changed[cell] {
                planting.plant(cell, trees, cx.seed, |species, seed| {
                    twins.tree(species, seed)
                });
            } else {
                trees.copy_from_slice(&self.forest.trees[old.cells.sites(cell)]);
            }
        })?;
        let left = twins.separate(&mut trees, planting, distance, &changed, cx)?;
        Ok((left == 0).then(|| (trees, changed.iter().filter(|&&changed| changed).count())))
    }
}
