//! The `BranchCache` node: hero creation, then tree placement (Kenwood et al., 6).

use crate::cache::{Cache, Finished};
use crate::nursery::{Grown, Nursery};
use crate::placement::Stand;
use crate::planting::{Planting, megabytes};
use crate::twins::Twins;
use spinney_sdk::data::{Forest, HeroRequest, Look, Sites};
use spinney_sdk::{Context, Error, Node, Port, Result, Species, Threads, parameters, portable};
use std::time::Instant;

/// The instancing probability with the cache empty and with it full. Much lower, and trees that share a trunk look
/// alike; much higher, and heroes are little more than trunks.
const PROBABILITY: [f32; 2] = [0.2, 0.5];
/// A species has shown all that it can grow once this many heroes, or heroes of this much memory, bring no new part.
const STALE_HEROES: usize = 2048;
const STALE_BYTES: usize = 32 << 20;
/// The default reach of a neighbourhood, in mean spacings. It holds about twelve trees.
const NEIGHBOURHOOD: f32 = 2.0;

parameters! {
    pub struct BranchCache {
        /// Where the trees stand.
        sites: Sites,
        /// The generators.
        species: Vec<Species>,
        /// The most memory that the shared branches may take, in millions of bytes.
        budget_mb: f32 = 64 => range(0.01, 100_000).unit("MB"),
        /// How likely a hero's branch is to be left open for any that fits; without it, this rises from 0.2 to 0.5
        /// as the budget fills.
        probability: Option<f32> => range(0, 1),
        /// How many heroes of each species are grown; without it, until the budget is full, nothing new appears or
        /// there is one for each tree.
        heroes: Option<u32> => range(1, 1_000_000),
        /// No tree has an identical one this near; without it, twice the mean spacing of the sites.
        twin_distance: Option<f32> => range(0, 100_000).unit("m"),
    }
}

/// The heroes of one species so far.
#[derive(Clone, Default)]
struct Breed {
    heroes: usize,
    /// How many were grown, kept or not.
    grown: usize,
    /// Its share of the cache.
    bytes: usize,
    /// The heroes since the last new part, and their memory.
    stale: (usize, usize),
    /// Whether a hero did not fit.
    full: bool,
    look: Look,
}

impl BranchCache {
    /// Grows heroes into a cache, always for the species that has the least of it. Each batch is stored while the
    /// next one grows.
    fn breed(&self, counts: &[usize], cx: &Context) -> Result<(Cache, Vec<Breed>)> {
        let (mut cache, mut breeds) = (
            Cache::new(counts.len()),
            vec![Breed::default(); counts.len()],
        );
        let mut nurseries: Vec<Nursery> = (0..counts.len())
            .map(|index| Nursery::new(&self.species, index))
            .collect();
        let wanted = |index: usize| {
            self.heroes
                .filter(|_| counts[index] > 0)
                .map_or(counts[index], |n| n as usize)
        };
        let mut batch: (usize, Vec<Grown>) = (0, Vec::new());
        loop {
            let active = |&index: &usize| {
                let Breed { stale, full, .. } = breeds[index];
                let exhausted =
                    self.heroes.is_none() && (stale.0 >= STALE_HEROES || stale.1 >= STALE_BYTES);
                nurseries[index].count < wanted(index) && !full && !exhausted
            };
            let need = |&index: &usize| (nurseries[index].count > 0, breeds[index].bytes);
            let (species, grown) = batch;
            let Some(next) = (0..counts.len()).filter(active).min_by_key(need) else {
                self.store(&grown, species, &mut breeds[species], &mut cache)?;
                breeds
                    .iter_mut()
                    .zip(&nurseries)
                    .for_each(|(breed, nursery)| breed.grown = nursery.count);
                return Ok((cache, breeds));
            };
            let used = cache.bytes() as f32 / megabytes(self.budget_mb) as f32;
            cx.progress(0.9 * used);
            let probability = self
                .probability
                .unwrap_or(PROBABILITY[0] + (PROBABILITY[1] - PROBABILITY[0]) * used);
            let request = HeroRequest {
                probability,
                filled: cache.filled(next),
            };
            let store = || self.store(&grown, species, &mut breeds[species], &mut cache);
            let grow = || nurseries[next].grow(wanted(next), Some(request), cx);
            batch = (next, cx.join(store, grow)?.1);
        }
    }

    /// Adds heroes to the cache until one does not fit. A later, smaller one is not tried: that would favour small trees.
    fn store(
        &self,
        heroes: &[Grown],
        species: usize,
        breed: &mut Breed,
        cache: &mut Cache,
    ) -> Result<()> {
        for grown in heroes {
            let (bytes, parts) = (cache.bytes(), cache.parts());
            match cache.excess(grown, megabytes(self.budget_mb) - bytes) {
                Some(needed) if breed.heroes == 0 => return Err(self.too_small(bytes + needed)),
                None if !breed.full => cache.add(species, grown)?,
                _ => {
                    breed.full = true;
                    break;
                }
            }
            breed.heroes += 1;
            breed.bytes += cache.bytes() - bytes;
            breed.look.clone_from(&grown.hero.look);
            let (heroes, memory) = breed.stale;
            breed.stale = if cache.parts() > parts {
                (0, 0)
            } else {
                (heroes + 1, memory + grown.hero.parts.bytes())
            };
        }
        Ok(())
    }

    /// A new cache, with no trees yet.
    fn stand(&self, counts: &[usize], cx: &Context) -> Result<Stand> {
        let (cache, breeds) = self.breed(counts, cx)?;
        let heroes: usize = breeds.iter().map(|breed| breed.heroes).sum();
        let sharing = cache
            .sharing(heroes)
            .filter(|_| heroes > 2 * breeds.len())
            .unwrap_or(f32::MAX);
        let Finished {
            parts,
            branches,
            links,
            trunks,
        } = cache.finish()?;
        let (forms, grown) = (
            Twins::forms(&parts, &branches, &links),
            breeds.iter().map(|breed| breed.grown as u64).collect(),
        );
        let (sites, looks) = (
            Sites {
                sites: Default::default(),
                ..Sites::origin()
            },
            breeds.into_iter().map(|breed| breed.look).collect(),
        );
        let forest = Forest {
            sites,
            trees: Default::default(),
            looks,
            parts,
            branches: branches.into(),
            links: links.into(),
            jitter: None,
        };
        Ok(Stand {
            forest,
            trunks: trunks.into(),
            forms,
            grown,
            heroes: heroes as u64,
            sharing,
            twins: 0,
            distance: 0.0,
        })
    }

    /// Whether these numbers of trees would have led to the very cache of `stand`.
    fn suits(&self, stand: &Stand, counts: &[usize]) -> Result<bool> {
        let before = Planting::of(&stand.forest.sites, counts.len())?.counts;
        let unlimited = |count: usize, grown: u64| {
            if self.heroes.is_some() {
                count > 0
            } else {
                count as u64 > grown
            }
        };
        Ok(counts
            .iter()
            .zip(before)
            .zip(stand.grown.iter())
            .all(|((&now, before), &grown)| {
                now == before || unlimited(now, grown) && unlimited(before, grown)
            }))
    }

    fn too_small(&self, needed: usize) -> Error {
        let needed = (needed as f64 / 1e4).ceil() / 100.0;
        let message = format!(
            "one tree of each species takes at least {needed} MB, and `budget_mb` is {}",
            self.budget_mb
        );
        Error::new(message)
            .help("raise `budget_mb`")
            .parameter("budget_mb")
    }
}

impl Node for BranchCache {
    const NAME: &str = "BranchCache";
    const HELP: &str = "Assembles a different tree for every site from the branches of a few hero trees, within a memory budget.";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        let start = Instant::now();
        let planting = Planting::new(&self.sites, self.species.len(), cx)?;
        let stand = match cx.recall::<Stand>(&["sites"]) {
            Some(stand) if self.suits(&stand, &planting.counts)? => stand,
            _ => self.stand(&planting.counts, cx)?,
        };
        if self.heroes.is_some() && stand.heroes < stand.grown.iter().sum() {
            let message = format!("only {} heroes fit the budget", stand.heroes);
            cx.warn(
                &Error::new(message)
                    .help("raise `budget_mb`")
                    .parameter("heroes"),
            );
        }
        if stand.sharing < 1.5 {
            let message = "few branches are alike enough to replace each other, so mostly whole trees are repeated";
            cx.note(&Error::new(message).parameter("species"));
        }
        let hero_seconds = start.elapsed().as_secs_f64();

        for index in (0..self.species.len())
            .filter(|&index| planting.counts[index] > 1 && stand.twins().has_one_form(index))
        {
            let message =
                format!("every tree of species {index}, counted from 0, has the same structure");
            cx.note(
                &Error::new(message)
                    .help("give its generator something random")
                    .parameter("species"),
            );
        }
        // In steps of 9%, so that a few more trees seldom change it.
        let spacing =
            (self.sites.cells.size.element_product() / self.sites.sites.len().max(1) as f32).sqrt();
        let distance = self.twin_distance.unwrap_or(portable::exp2(
            (8.0 * portable::log2(NEIGHBOURHOOD * spacing)).ceil() / 8.0,
        ));
        let (stand, cells) = stand.replanted(planting, distance, cx)?;
        let left = stand.twins;
        if left > 0 {
            let message = format!(
                "{left} trees have a twin within {distance:.1} m, since their species has few forms"
            );
            cx.note(&Error::new(message).parameter("species"));
        }

        cx.stat("heroes", stand.heroes as f64);
        cx.stat("parts", stand.forest.parts.ends.len() as f64);
        cx.stat("planted_cells", cells as f64);
        cx.stat("hero_seconds", hero_seconds);
        cx.stat(
            "placement_seconds",
            start.elapsed().as_secs_f64() - hero_seconds,
        );
        cx.output(0, &stand.forest);
        cx.remember(&stand);
        Ok(())
    }
}
