//! The `BranchCache` node: hero creation, then tree placement (Kenwood et al., 6).

use super::heroes::{HeroSettings, automatic_probability};
use super::placement::CachedForest;
use crate::budget::Budget;
use crate::planting::{Planting, site_counts};
use spinney_sdk::data::{Forest, Sites, WithExtras};
use spinney_sdk::{Context, Error, Node, Port, Result, Species, parameters, portable};
use std::time::Instant;

/// The automatic twin distance, in mean spacings of the sites. That circle holds about twelve
/// trees.
const TWIN_DISTANCE_IN_SPACINGS: f32 = 2.0;
/// The automatic twin distance is rounded up to one of this many steps for each doubling. A few
/// more trees then seldom change it, which would make every cell be planted again.
const TWIN_DISTANCE_STEPS: f32 = 8.0;
/// With fewer branches than this in the average slot, swapping them gives little variety.
const MIN_BRANCHES_PER_SLOT: f32 = 1.5;

parameters! {
    pub struct BranchCache {
        /// Where the trees stand.
        sites: WithExtras<Sites>,
        /// One node for each species: a generator, or the last modifier after one.
        species: Vec<Species>,
        /// The most memory that the shared branches may take, in millions of bytes.
        budget_mb: f32 = 64 => range(0.01, 100_000).unit("MB"),
        /// The chance that a branch of a hero tree may be swapped for any other that fits its
        /// place. Without it, the chance rises from 0.2 to 0.5 as the budget fills.
        probability: Option<f32> => range(0, 1),
        /// How many hero trees of each species are grown to supply branches. Without it, they are
        /// grown until the budget is full, no new branches appear, or there is one for each site.
        heroes: Option<u32> => range(1, 1_000_000),
        /// Identical trees are kept at least this far apart. Without it, twice the mean spacing of
        /// the sites.
        twin_distance: Option<f32> => range(0, 100_000).unit("m"),
    }
}

impl Node for BranchCache {
    const NAME: &str = "BranchCache";
    const HELP: &str = "Assembles a different tree for every site from the branches of a few hero trees, within a memory budget.";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        // Hero creation. If only the sites have changed, the last run's cache may do.
        let start = Instant::now();
        let earlier = cx.recall::<CachedForest>(&["sites"]);
        let known_classes = earlier
            .as_ref()
            .and_then(|cached| cached.age_classes.clone());
        let planting = Planting::new(&self.sites, &self.species, known_classes, cx)?;
        let cached = match earlier {
            Some(cached) if self.can_reuse(&cached, &planting) => cached,
            _ => self.hero_settings().grow_cache(&planting, cx)?,
        };
        let site_counts = planting.site_counts.clone();
        let hero_seconds = start.elapsed().as_secs_f64();

        // Tree placement.
        let twin_distance = self
            .twin_distance
            .unwrap_or_else(|| self.automatic_twin_distance());
        let (mut cached, planted_cells) = cached.replanted(planting, twin_distance, cx)?;
        cached.forest.extras.sites = self.sites.extras.sites.clone();
        cached.forest.extras.bare = self.sites.extras.bare.clone();
        let forest = cached.scaled_to_heights(cx)?;
        self.report_on_cache(&cached, &site_counts, cx);
        let twin_count = cached.twin_count;
        if twin_count > 0 {
            let message = format!(
                "{twin_count} trees have a twin within {twin_distance:.1} m, since their species has few forms"
            );
            cx.note(&Error::new(message).parameter("species"));
        }
        let placement_seconds = start.elapsed().as_secs_f64() - hero_seconds;

        self.report_values_in_use(&cached, cx);
        cx.stat("heroes", cached.heroes_kept as f64);
        cx.stat("parts", cached.forest.parts.ends.len() as f64);
        cx.stat("planted_cells", planted_cells as f64);
        cx.stat("hero_seconds", hero_seconds);
        cx.stat("placement_seconds", placement_seconds);
        cx.output(0, &forest);
        cx.remember(&cached);
        Ok(())
    }
}

impl BranchCache {
    fn budget(&self) -> Budget {
        Budget {
            megabytes: self.budget_mb,
        }
    }

    fn hero_settings(&self) -> HeroSettings<'_> {
        HeroSettings {
            species: &self.species,
            budget: self.budget(),
            probability: self.probability,
            count: self.heroes,
        }
    }

    /// Whether `planting` would lead to exactly the cache that `cached` has.
    fn can_reuse(&self, cached: &CachedForest, planting: &Planting) -> bool {
        if *cached.forms != planting.forms {
            return false;
        }
        let old_species = cached.forest.sites.species.as_deref().unwrap_or_default();
        let old_counts = site_counts(old_species, planting.forms.len());
        for (species, &grown) in cached.heroes_grown.iter().enumerate() {
            // The number of sites only matters if it is what ended the growing of heroes.
            let is_no_limit = |sites: usize| match self.heroes {
                Some(_) => sites > 0,
                None => sites as u64 > grown,
            };
            let old = old_counts[species];
            let new = planting.site_counts[species];
            let gives_same_heroes = old == new || (is_no_limit(old) && is_no_limit(new));
            if !gives_same_heroes {
                return false;
            }
        }
        true
    }

    fn automatic_twin_distance(&self) -> f32 {
        let area = self.sites.cells.size.element_product();
        let spacing = (area / self.sites.sites.len().max(1) as f32).sqrt();
        let steps = TWIN_DISTANCE_STEPS * portable::log2(TWIN_DISTANCE_IN_SPACINGS * spacing);
        portable::exp2(steps.ceil() / TWIN_DISTANCE_STEPS)
    }

    /// Tells the user why the forest will have less variety than they may expect.
    fn report_on_cache(&self, cached: &CachedForest, site_counts: &[usize], cx: &Context) {
        if self.heroes.is_some() && cached.heroes_kept < cached.heroes_grown.iter().sum() {
            let warning = Error::new(format!("only {} heroes fit the budget", cached.heroes_kept))
                .help("raise `budget_mb`")
                .parameter("heroes");
            cx.warn(&warning);
        }
        let has_a_hero_for_each_site =
            cached.was_dealt == 1 && cached.heroes_kept >= cached.forest.trees.len() as u64;
        if cached.branches_per_slot < MIN_BRANCHES_PER_SLOT && !has_a_hero_for_each_site {
            let message = "few branches are alike enough to replace each other, so mostly whole trees are repeated";
            cx.note(&Error::new(message).parameter("species"));
        }
        for (species, &sites) in site_counts[..self.species.len()].iter().enumerate() {
            if sites > 1 && cached.structure().has_one_form(species) {
                let message = format!(
                    "every tree of species {species}, counted from 0, has the same structure"
                );
                let note = Error::new(message)
                    .help("give its generator something random")
                    .parameter("species");
                cx.note(&note);
            }
        }
    }

    /// Reports what the parameters that may be left unset came to.
    fn report_values_in_use(&self, cached: &CachedForest, cx: &Context) {
        // The probability rises as the budget fills, so its mean is reported.
        let share_used = self.budget().share(cached.forest.cache_bytes());
        let probability = automatic_probability(share_used / 2.0);
        let heroes_of_each = cached.heroes_kept.div_ceil(cached.forms.len() as u64);
        cx.stat("automatic.probability", probability.into());
        cx.stat("automatic.heroes", heroes_of_each as f64);
        cx.stat("automatic.twin_distance", cached.twin_distance.into());
    }
}
