//! Grows and stores the plants of the instancers that do not cut them into branches.

use crate::budget::Budget;
use crate::forms::{self, Form};
use crate::grower::Grower;
use crate::heights;
use crate::planting::Planting;
use crate::store::PartStore;
use spinney_sdk::data::{
    Branch, Extras, Forest, Jitter, Link, Look, Material, Sites, Tree, WithExtras,
};
use spinney_sdk::{Buffer, Context, Result, Species, Threads};
use std::time::Instant;

/// How many plants of a species are grown before the memory of the rest is estimated from them.
const SAMPLE_SIZE: usize = 15;

/// Whole plants, each stored as one branch with no exits.
#[derive(Default)]
pub struct WholePlants {
    store: PartStore,
    branches: Vec<Branch>,
    /// For each species, the run of branches that are its plants.
    pub trunks: Vec<Link>,
    looks: Vec<Look>,
    materials: Vec<Material>,
}

impl WholePlants {
    /// Grows `counts[n]` plants of `forms[n]`. Fails as soon as it is clear that they will exceed
    /// the budget.
    pub fn grow(
        species: &[Species],
        forms: &[Form],
        counts: &[usize],
        budget: Budget,
        cx: &Context,
    ) -> Result<Self> {
        let start = Instant::now();
        let total: usize = counts.iter().sum();
        let mut plants = Self::default();
        for (&form, &count) in forms.iter().zip(counts) {
            plants.add_species(Grower::new(species, form), count, total, budget, cx)?;
        }
        cx.stat("heroes", total as f64);
        cx.stat("hero_seconds", start.elapsed().as_secs_f64());
        Ok(plants)
    }

    /// Adds `count` plants of one species. `total` is the number for all species, for the progress
    /// bar.
    fn add_species(
        &mut self,
        mut grower: Grower,
        count: usize,
        total: usize,
        budget: Budget,
        cx: &Context,
    ) -> Result<()> {
        self.trunks.push(Link {
            first: self.branches.len() as u32,
            count: count as u32,
        });

        let bytes_before = self.store.bytes;
        // Equal plants are stored once but counted each time, so that the budget also limits the
        // time.
        let mut grown_bytes = 0;
        let mut look = Look::default();
        let mut material = Material::default();
        while grower.count < count {
            for grown in grower.next_batch(count, None, cx)? {
                let part = self.store.add(&grown, 0);
                self.branches.push(Branch { part, links: 0 });
                grown_bytes += grown.bytes();
                material = grown.hero.extras.material(0);
                look = grown.hero.data.look;
            }

            let mean_bytes = grown_bytes / grower.count;
            let estimated_count = if grower.count < SAMPLE_SIZE {
                grower.count
            } else {
                count
            };
            let expected_bytes = bytes_before + mean_bytes * estimated_count;
            if expected_bytes > budget.bytes() {
                return Err(budget.too_small_for_all_trees(expected_bytes));
            }
            cx.progress(self.branches.len() as f32 / total as f32);
        }
        self.looks.push(look);
        self.materials.push(material);
        Ok(())
    }

    /// The forest of these `trees`, with the `site_extras` that the sites came with.
    pub fn into_forest(
        self,
        planting: Planting,
        site_extras: &Extras,
        trees: Vec<Tree>,
        jitter: Option<Jitter>,
        cx: &Context,
    ) -> Result<WithExtras<Forest>> {
        let WithExtras {
            data: parts,
            mut extras,
            ..
        } = self.store.finish();
        extras.materials = self.materials;
        extras.sites = site_extras.sites.clone();
        extras.bare = site_extras.bare.clone();
        let forest = Forest {
            sites: planting.sites,
            trees: trees.into(),
            looks: self.looks,
            parts,
            branches: self.branches.into(),
            links: Buffer::default(),
            jitter,
        };
        let mut forest = WithExtras::from_parts(forest, extras);
        forms::share_looks(&planting.forms, &mut forest);
        if let Some(heights) = site_extras.sites.get(Sites::HEIGHT) {
            let trunk_heights = heights::of_trunks(&forest, &self.trunks, cx)?;
            forest.sites.sites = heights::scaled_sites(&forest, &heights, &trunk_heights, cx)?;
        }
        Ok(forest)
    }
}
