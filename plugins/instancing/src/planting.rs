//! Gives each site a species, and then a tree.

use spinney_sdk::data::{Site, Sites, Tree};
use spinney_sdk::{Buffer, Context, Error, Result, Seed, Threads, bytemuck};

/// Sites, each with its species.
pub struct Planting {
    pub sites: Sites,
    /// The species of each site.
    pub species: Buffer<u16>,
    /// How many sites each species has.
    pub site_counts: Vec<usize>,
}

impl Planting {
    /// Shares the sites evenly among the species, unless they name their own.
    pub fn new(sites: &Sites, species_count: usize) -> Result<Self> {
        if species_count >= usize::from(Sites::TURNS) {
            return Err(Error::new("there are too many species").parameter("species"));
        }
        let species = assign_species(sites, species_count as u16);
        if let Some(last) = species.iter().copied().max()
            && usize::from(last) >= species_count
        {
            let message = format!(
                "the sites ask for species {last}, counted from 0, and only {species_count} are given"
            );
            return Err(Error::new(message).parameter("species"));
        }

        let mut site_counts = vec![0; species_count];
        if species_count == 1 {
            site_counts[0] = species.len();
        } else {
            for &index in species.iter() {
                site_counts[usize::from(index)] += 1;
            }
        }
        Ok(Self {
            sites: Sites {
                species: Some(species.clone()),
                ..sites.clone()
            },
            species,
            site_counts,
        })
    }

    /// As [`Planting::new`], and tells the user of each species that got no site although there
    /// were enough.
    pub fn with_notes(sites: &Sites, species_count: usize, cx: &Context) -> Result<Self> {
        let planting = Self::new(sites, species_count)?;
        for (index, &count) in planting.site_counts.iter().enumerate() {
            if count == 0 && sites.sites.len() >= species_count {
                let note = Error::new(format!("no site is for species {index}, counted from 0"))
                    .help("the Scatter needs a rule for it, or a stroke")
                    .parameter("species");
                cx.note(&note);
            }
        }
        Ok(planting)
    }

    /// The tree that `choose` gives for each site's species and seed.
    pub fn choose_trees(
        &self,
        cx: &Context,
        choose: impl Fn(usize, Seed) -> Tree + Sync,
    ) -> Result<Vec<Tree>> {
        self.fill_cells(cx, |cell, trees| {
            self.choose_in_cell(cell, trees, cx.seed, &choose)
        })
    }

    /// A tree for every site. `fill` sets those of one cell, and the cells run in parallel.
    pub fn fill_cells(
        &self,
        cx: &Context,
        fill: impl Fn(usize, &mut [Tree]) + Sync,
    ) -> Result<Vec<Tree>> {
        let mut trees: Vec<Tree> = bytemuck::zeroed_vec(self.species.len());
        let by_cell = self.sites.cells.split(&mut trees);
        cx.map(by_cell.into_iter().enumerate(), |(cell, trees)| {
            fill(cell, trees);
            Ok(())
        })?;
        Ok(trees)
    }

    /// Sets the `trees` of one cell.
    pub fn choose_in_cell(
        &self,
        cell: usize,
        trees: &mut [Tree],
        node_seed: Seed,
        choose: impl Fn(usize, Seed) -> Tree,
    ) {
        let seed = node_seed.named("trees");
        for (index, tree) in self.sites.cells.sites(cell).zip(trees) {
            let site_seed = seed_at(seed, &self.sites.sites[index]);
            *tree = choose(self.species[index].into(), site_seed);
        }
    }
}

/// The species of each site. Sites that name none are dealt out in turn, which mixes the species
/// because the order of the sites is random.
fn assign_species(sites: &Sites, species_count: u16) -> Buffer<u16> {
    // A table of every value that a site can have, which is quicker than a test and a division.
    let mut table: Vec<u16> = (0..Sites::TURNS).collect();
    table.extend((0..species_count).cycle().take(Sites::TURNS.into()));
    let resolve = |value: u16| table[usize::from(value)];

    match &sites.species {
        Some(given) if given.iter().copied().max() < Some(Sites::TURNS) => given.clone(),
        Some(given) => given.iter().copied().map(resolve).collect(),
        None => (0..sites.sites.len())
            .map(Sites::any_species)
            .map(resolve)
            .collect(),
    }
}

/// A site's seed comes from where it is, so that its tree stays when other sites come or go.
fn seed_at(seed: Seed, site: &Site) -> Seed {
    seed.child(bytemuck::cast([site.position.x, site.position.z]))
}
