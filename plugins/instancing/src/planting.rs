//! Gives each site a species, and then a tree.

use crate::age_classes::{AgeClasses, CLASS_COUNT};
use crate::forms::{AgedForms, Form};
use spinney_sdk::data::{Site, Sites, Tree, WithExtras};
use spinney_sdk::{Buffer, Context, Error, Result, Seed, Species, Threads, bytemuck};

/// Sites, each with its species. Each of a species' forms counts as one.
pub struct Planting {
    pub sites: Sites,
    /// The species of each site, as an index among `forms`.
    pub species: Buffer<u16>,
    /// How many sites each has.
    pub site_counts: Vec<usize>,
    pub forms: Vec<Form>,
    /// They are there if the sites have ages.
    pub age_classes: Option<AgeClasses>,
}

impl Planting {
    /// Shares the sites evenly among the species, unless they name their own, and sorts them by
    /// their ages. `known_classes` are those of an earlier run with the same species.
    pub fn new(
        sites: &WithExtras<Sites>,
        species: &[Species],
        known_classes: Option<AgeClasses>,
        cx: &Context,
    ) -> Result<Self> {
        // Without heights, a site's scale is meant for the grown plant, and would shrink a sapling twice.
        let attributes = &sites.extras.sites;
        let ages_and_heights = attributes
            .get(Sites::AGE)
            .zip(attributes.get(Sites::HEIGHT));
        let forms_of_each = if ages_and_heights.is_some() {
            CLASS_COUNT
        } else {
            1
        };
        if species.len() * forms_of_each >= usize::from(Sites::TURNS) {
            return Err(Error::new("there are too many species").parameter("species"));
        }
        let mut of_sites = checked_species(sites, species.len())?;

        let mut forms = (0..species.len()).map(Form::ageless).collect();
        let mut age_classes = None;
        if let Some((ages, heights)) = ages_and_heights {
            let classes = match known_classes {
                Some(classes) => classes,
                None => AgeClasses::probe(species, cx)?,
            };
            AgedForms { forms, of_sites } = AgedForms::new(&classes, &of_sites, &ages, &heights);
            age_classes = Some(classes);
        }

        let planting = Self {
            sites: Sites {
                species: Some(of_sites.clone()),
                ..sites.data.clone()
            },
            site_counts: site_counts(&of_sites, forms.len()),
            species: of_sites,
            forms,
            age_classes,
        };
        planting.note_species_without_sites(species.len(), cx);
        Ok(planting)
    }

    /// Tells the user of each species that got no site although there were enough.
    fn note_species_without_sites(&self, species_count: usize, cx: &Context) {
        for (index, &count) in self.site_counts.iter().enumerate() {
            if count == 0 && self.species.len() >= species_count {
                let note = Error::new(format!("no site is for species {index}, counted from 0"))
                    .help("the sites' node needs a rule for it, or a stroke")
                    .parameter("species");
                cx.note(&note);
            }
        }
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

/// How many sites each species has, given the species of each site.
pub fn site_counts(of_sites: &[u16], species_count: usize) -> Vec<usize> {
    if species_count == 1 {
        return vec![of_sites.len()];
    }
    let mut counts = vec![0; species_count];
    for &species in of_sites {
        counts[usize::from(species)] += 1;
    }
    counts
}

/// The species of each site. It fails if a site asks for one that is not given.
fn checked_species(sites: &Sites, species_count: usize) -> Result<Buffer<u16>> {
    let species = assign_species(sites, species_count as u16);
    if let Some(last) = species.iter().copied().max()
        && usize::from(last) >= species_count
    {
        let message = format!(
            "the sites ask for species {last}, counted from 0, and only {species_count} are given"
        );
        return Err(Error::new(message).parameter("species"));
    }
    Ok(species)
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
