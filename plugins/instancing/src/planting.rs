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
    /// Shares the sites evenly among `kinds` species, unless they name their own.
    pub fn new(sites: &Sites, kinds: usize) -> Result<Self> {
        let turns = u16::try_from(kinds).ok().filter(|&kinds| kinds < Sites::TURNS);
        let turns = turns.ok_or_else(|| Error::new("there are too many species").parameter("species"))?;
        // The order of the sites is random, so taking turns mixes the species.
        let resolve = |given: u16| {
            given.checked_sub(Sites::TURNS).map_or(given, |turn| if turns == 1 { 0 } else { turn % turns })
        };
        let species: Buffer<u16> = match &sites.species {
            Some(given) if given.iter().all(|&one| one < Sites::TURNS) => given.clone(),
            Some(given) => given.iter().copied().map(resolve).collect(),
            None => (0..sites.sites.len()).map(Sites::any_species).map(resolve).collect(),
        };
        let mut counts = vec![0; kinds];
        for run in species.chunk_by(|a, b| a == b) {
            let one = run[0];
            let Some(count) = counts.get_mut(usize::from(one)) else {
                let message = format!("the sites ask for species {one}, counted from 0, and only {kinds} are given");
                return Err(Error::new(message).parameter("species"));
            };
            *count += run.len();
        }
        Ok(Self { sites: Sites { species: Some(species.clone()), ..sites.clone() }, species, counts })
    }

    /// The tree that `choose` gives for each site's species and seed.
    pub fn trees(&self, cx: &Context, choose: impl Fn(usize, Seed) -> Tree + Sync) -> Result<Vec<Tree>> {
        Ok(self.by_cell(cx, |cell, trees| self.plant(cell, trees, cx.seed, &choose))?.0)
    }

    /// A tree for every site, which `fill` sets cell by cell, and what it returns for each cell.
    pub fn by_cell<R: Send>(
        &self,
        cx: &Context,
        fill: impl Fn(usize, &mut [Tree]) -> R + Sync,
    ) -> Result<(Vec<Tree>, Vec<R>)> {
        let mut trees: Vec<Tree> = bytemuck::zeroed_vec(self.species.len());
        let results =
            cx.map(self.sites.cells.split(&mut trees).into_iter().enumerate(), |(cell, trees)| Ok(fill(cell, trees)))?;
        Ok((trees, results))
    }

    /// Sets the `trees` of one cell. `seed` is the node's.
    pub fn plant(&self, cell: usize, trees: &mut [Tree], seed: Seed, choose: impl Fn(usize, Seed) -> Tree) {
        let seed = seed.named("trees");
        for (index, tree) in self.sites.cells.sites(cell).zip(trees) {
            *tree = choose(self.species[index].into(), seed_at(seed, &self.sites.sites[index]));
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
