//! What every instancer does with its sites.

use spinney_sdk::data::{Site, Sites, Tree};
use spinney_sdk::{Buffer, Context, Error, Result, Seed, Threads, bytemuck};

/// Sites, each with its species.
pub struct Planting {
    pub sites: Sites,
    pub species: Buffer<u16>,
    /// How many sites each species has.
    pub counts: Vec<usize>,
}

impl Planting {
    /// As [`Planting::of`], with a note on each species that the sites leave out.
    pub fn new(sites: &Sites, kinds: usize, cx: &Context) -> Result<Self> {
        let planting = Self::of(sites, kinds)?;
        for index in
            (0..kinds).filter(|&index| planting.counts[index] == 0 && sites.sites.len() >= kinds)
        {
            let note = Error::new(format!("no site is for species {index}, counted from 0"));
            cx.note(
                &note
                    .help("the Scatter needs a rule for it, or a stroke")
                    .parameter("species"),
            );
        }
        Ok(planting)
    }

    /// Shares the sites evenly among `kinds` species, unless they name their own.
    pub fn of(sites: &Sites, kinds: usize) -> Result<Self> {
        let turns = u16::try_from(kinds)
            .ok()
            .filter(|&kinds| kinds < Sites::TURNS);
        let turns =
            turns.ok_or_else(|| Error::new("there are too many species").parameter("species"))?;
        // The order of the sites is random, so taking turns mixes the species.
        let mut by_given: Vec<u16> = (0..Sites::TURNS).collect();
        by_given.extend((0..turns).cycle().take(Sites::TURNS.into()));
        let resolve = |given: u16| by_given[usize::from(given)];
        let species: Buffer<u16> = match &sites.species {
            Some(given) if given.iter().copied().max() < Some(Sites::TURNS) => given.clone(),
            Some(given) => given.iter().copied().map(resolve).collect(),
            None => (0..sites.sites.len())
                .map(Sites::any_species)
                .map(resolve)
                .collect(),
        };
        if let Some(last) = species.iter().copied().max().filter(|&last| last >= turns) {
            let message = format!(
                "the sites ask for species {last}, counted from 0, and only {kinds} are given"
            );
            return Err(Error::new(message).parameter("species"));
        }
        let mut counts = vec![0; kinds];
        match &mut counts[..] {
            [only] => *only = species.len(),
            counts => species
                .iter()
                .for_each(|&one| counts[usize::from(one)] += 1),
        }
        Ok(Self {
            sites: Sites {
                species: Some(species.clone()),
                ..sites.clone()
            },
            species,
            counts,
        })
    }

    /// The tree that `choose` gives for each site's species and seed.
    pub fn trees(
        &self,
        cx: &Context,
        choose: impl Fn(usize, Seed) -> Tree + Sync,
    ) -> Result<Vec<Tree>> {
        Ok(self
            .by_cell(cx, |cell, trees| self.plant(cell, trees, cx.seed, &choose))?
            .0)
    }

    /// A tree for every site, which `fill` sets cell by cell, and what it returns for each cell.
    pub fn by_cell<R: Send>(
        &self,
        cx: &Context,
        fill: impl Fn(usize, &mut [Tree]) -> R + Sync,
    ) -> Result<(Vec<Tree>, Vec<R>)> {
        let mut trees: Vec<Tree> = bytemuck::zeroed_vec(self.species.len());
        let results = cx.map(
            self.sites.cells.split(&mut trees).into_iter().enumerate(),
            |(cell, trees)| Ok(fill(cell, trees)),
        )?;
        Ok((trees, results))
    }

    /// Sets the `trees` of one cell. `seed` is the node's.
    pub fn plant(
        &self,
        cell: usize,
        trees: &mut [Tree],
        seed: Seed,
        choose: impl Fn(usize, Seed) -> Tree,
    ) {
        let seed = seed.named("trees");
        for (index, tree) in self.sites.cells.sites(cell).zip(trees) {
            *tree = choose(
                self.species[index].into(),
                seed_at(seed, &self.sites.sites[index]),
            );
        }
    }
}

/// A site's seed comes from where it is, so that its tree stays when other sites come or go.
fn seed_at(seed: Seed, site: &Site) -> Seed {
    seed.child(bytemuck::cast([site.position.x, site.position.z]))
}

/// A budget in bytes.
pub fn megabytes(budget_mb: f32) -> usize {
    (f64::from(budget_mb) * 1e6) as usize
}
