//! Hero creation: grows trees and adds their branches to the cache until the budget is full.

use super::cache::Cache;
use super::layout;
use super::placement::CachedForest;
use super::structure::BranchFacts;
use crate::budget::Budget;
use crate::forms::{self, Form};
use crate::grower::Grower;
use crate::planting::Planting;
use crate::store::GrownHero;
use spinney_sdk::data::{Forest, HeroRequest, Look, Material, Sites, WithExtras};
use spinney_sdk::{Buffer, Context, Result, Species, Threads};

/// The instancing probability while the cache is empty. Much lower, and trees that share a trunk
/// look alike.
const FIRST_PROBABILITY: f32 = 0.2;
/// The instancing probability when the cache is full. Much higher, and heroes are little more than
/// trunks.
const LAST_PROBABILITY: f32 = 0.5;
/// A species has shown all that it can grow once this many heroes in a row bring no new part.
const MAX_REDUNDANT_HEROES: usize = 2048;
/// The same limit in memory, which large heroes reach first.
const MAX_REDUNDANT_BYTES: usize = 32 << 20;
/// A young form of a species gets no more heroes than this. A sapling may take as long to make as a
/// grown plant, and is so small that the budget would ask for thousands.
const MAX_YOUNG_HEROES: usize = 8;
/// The share of the progress bar that hero creation takes.
const PROGRESS_SHARE: f32 = 0.9;

/// The instancing probability when this share of the budget is used.
pub fn automatic_probability(share_used: f32) -> f32 {
    FIRST_PROBABILITY + (LAST_PROBABILITY - FIRST_PROBABILITY) * share_used
}

/// The node's parameters that decide which heroes are grown.
pub struct HeroSettings<'a> {
    pub species: &'a [Species],
    pub budget: Budget,
    pub probability: Option<f32>,
    /// How many heroes of each species are asked for.
    pub count: Option<u32>,
}

/// What one species has added to the cache so far.
#[derive(Clone, Default)]
struct Contribution {
    heroes: usize,
    bytes: usize,
    /// How many heroes in a row have brought no new part.
    redundant_heroes: usize,
    /// The memory of those heroes.
    redundant_bytes: usize,
    /// Whether a hero did not fit the budget.
    is_full: bool,
    look: Look,
    material: Material,
}

impl Contribution {
    fn is_exhausted(&self) -> bool {
        self.redundant_heroes >= MAX_REDUNDANT_HEROES || self.redundant_bytes >= MAX_REDUNDANT_BYTES
    }
}

/// Heroes of one species that are grown and not yet in the cache.
#[derive(Default)]
struct Batch {
    species: usize,
    heroes: Vec<GrownHero>,
}

/// The cache while it is being filled.
struct CacheFiller {
    cache: Cache,
    budget: Budget,
    /// One for each species.
    contributions: Vec<Contribution>,
}

impl HeroSettings<'_> {
    /// A forest with a new cache and no trees yet. Each batch of heroes is stored while the next
    /// one grows.
    pub fn grow_cache(&self, planting: &Planting, cx: &Context) -> Result<CachedForest> {
        let forms = &planting.forms;
        let species_count = forms.len();
        let mut growers: Vec<Grower> = forms
            .iter()
            .map(|&form| Grower::new(self.species, form))
            .collect();
        let limits: Vec<usize> = forms
            .iter()
            .zip(&planting.site_counts)
            .map(|(&form, &sites)| self.hero_limit(form, sites))
            .collect();
        let mut filler = CacheFiller {
            cache: Cache::new(species_count),
            budget: self.budget,
            contributions: vec![Contribution::default(); species_count],
        };

        let mut pending = Batch::default();
        while let Some(species) = self.next_species(&growers, &limits, &filler.contributions) {
            let share_used = self.budget.share(filler.cache.bytes());
            cx.progress(PROGRESS_SHARE * share_used);
            let request = HeroRequest {
                probability: self
                    .probability
                    .unwrap_or(automatic_probability(share_used)),
                filled: filler.cache.filled_slots(species),
            };

            let store = || filler.store(&pending);
            let grow = || growers[species].next_batch(limits[species], Some(request), cx);
            let ((), heroes) = cx.join(store, grow)?;
            pending = Batch { species, heroes };
        }
        filler.store(&pending)?;
        drop(pending);

        let heroes_grown = growers.iter().map(|grower| grower.count as u64).collect();
        filler.finish(heroes_grown, planting)
    }

    /// The most heroes to grow for a species that has this many sites.
    fn hero_limit(&self, form: Form, sites: usize) -> usize {
        match self.count {
            Some(count) if sites > 0 => count as usize,
            _ if form.is_young() => sites.min(MAX_YOUNG_HEROES),
            _ => sites,
        }
    }

    /// The species to grow next: one that has no hero yet, or else the one with the least of the
    /// cache.
    fn next_species(
        &self,
        growers: &[Grower],
        limits: &[usize],
        contributions: &[Contribution],
    ) -> Option<usize> {
        let wants_more = |&species: &usize| {
            let contribution = &contributions[species];
            let is_exhausted = self.count.is_none() && contribution.is_exhausted();
            growers[species].count < limits[species] && !contribution.is_full && !is_exhausted
        };
        (0..growers.len())
            .filter(wants_more)
            .min_by_key(|&species| (growers[species].count > 0, contributions[species].bytes))
    }
}

impl CacheFiller {
    /// Adds heroes until one does not fit. A later, smaller one is not tried, as that would favour
    /// small trees.
    fn store(&mut self, batch: &Batch) -> Result<()> {
        let contribution = &mut self.contributions[batch.species];
        for grown in &batch.heroes {
            let bytes_before = self.cache.bytes();
            let parts_before = self.cache.part_count();
            let free_bytes = self.budget.bytes() - bytes_before;
            if let Some(needed) = self.cache.bytes_needed_if_over(grown, free_bytes) {
                if contribution.heroes == 0 {
                    return Err(self.budget.too_small_for_one_tree(bytes_before + needed));
                }
                contribution.is_full = true;
            }
            if contribution.is_full {
                break;
            }

            self.cache.add(batch.species, grown)?;
            contribution.heroes += 1;
            contribution.bytes += self.cache.bytes() - bytes_before;
            contribution.look.clone_from(&grown.hero.look);
            contribution.material = grown.hero.extras.material(0);
            if self.cache.part_count() > parts_before {
                contribution.redundant_heroes = 0;
                contribution.redundant_bytes = 0;
            } else {
                contribution.redundant_heroes += 1;
                contribution.redundant_bytes += grown.bytes();
            }
        }
        Ok(())
    }

    fn finish(self, heroes_grown: Buffer<u64>, planting: &Planting) -> Result<CachedForest> {
        let Self {
            mut cache,
            contributions,
            ..
        } = self;
        cache.stop_adding();
        let heroes_kept: usize = contributions.iter().map(|species| species.heroes).sum();
        // One or two heroes of each species are too few to tell how well branches can be swapped.
        let branches_per_slot = match cache.branches_per_slot(heroes_kept) {
            Some(mean) if heroes_kept > 2 * contributions.len() => mean,
            _ => f32::MAX,
        };

        let layout = layout::arrange(&cache)?;
        let WithExtras {
            data: parts,
            mut extras,
            ..
        } = cache.into_parts();
        extras.materials = contributions
            .iter()
            .map(|species| species.material.clone())
            .collect();
        let facts = BranchFacts::new(&parts, &layout.branches, &layout.links);
        let forest = Forest {
            sites: Sites {
                sites: Buffer::default(),
                ..Sites::origin()
            },
            trees: Buffer::default(),
            looks: contributions
                .into_iter()
                .map(|species| species.look)
                .collect(),
            parts,
            branches: layout.branches.into(),
            links: layout.links.into(),
            jitter: None,
        };
        let mut forest = WithExtras::from_parts(forest, extras);
        forms::share_looks(&planting.forms, &mut forest);
        Ok(CachedForest {
            forest,
            trunks: layout.trunks.into(),
            facts,
            heroes_grown,
            heroes_kept: heroes_kept as u64,
            branches_per_slot,
            twin_count: 0,
            twin_distance: 0.0,
            was_dealt: 0,
            forms: planting.forms.clone().into(),
            age_classes: planting.age_classes.clone(),
            trunk_heights: None,
        })
    }
}
