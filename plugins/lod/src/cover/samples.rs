//! The few plants of each species that all the others are copies of.

use spinney_sdk::data::{
    AttributesBuilder, Branch, Extras, Forest, Hero, PartsBuilder, Plant, Site, Sites, Tree,
    WithExtras,
};
use spinney_sdk::{Buffer, Context, Data, Result, Species, Threads};

/// A forest with `variants` plants of each species, all on a site at the origin.
pub fn grow(species: &[Species], variants: usize, cx: &Context) -> Result<WithExtras<Forest>> {
    let plants = cx.map(0..species.len() * variants, |number| {
        let index = number / variants;
        let seed = cx
            .seed
            .child(index as u64)
            .child((number % variants) as u64);
        WithExtras::<Plant>::from_table(&cx.grow(species[index], seed, &Default::default())?)
    })?;

    // Each plant is one part, which is the trunk of one tree.
    let mut parts = PartsBuilder::default();
    let mut of_segments = AttributesBuilder::default();
    let mut of_leaves = AttributesBuilder::default();
    for plant in &plants {
        parts.push(Hero::from(&plant.data).parts.get(0));
        of_segments.append(&plant.extras.segments, 0..plant.segments.len());
        of_leaves.append(&plant.extras.leaves, 0..plant.leaves.len());
    }
    let numbers = 0..plants.len() as u32;
    let first_plants = plants.iter().step_by(variants);

    let mut sites = Sites::origin();
    let at_origin: Site = sites.sites[0];
    sites.sites = vec![at_origin; plants.len()].into();
    sites.cells.ends = vec![numbers.end].into();
    let species_of = |number: usize| (number / variants) as u16;
    sites.species = Some((0..plants.len()).map(species_of).collect());
    let forest = Forest {
        sites,
        trees: numbers
            .clone()
            .map(|trunk| Tree { trunk, seed: 0 })
            .collect(),
        looks: first_plants
            .clone()
            .map(|plant| plant.look.clone())
            .collect(),
        parts: parts.finish(),
        branches: numbers.map(|part| Branch { part, links: 0 }).collect(),
        links: Buffer::default(),
        jitter: None,
    };

    let mut extras = Extras::default();
    extras.segments = of_segments.finish();
    extras.leaves = of_leaves.finish();
    extras.materials = first_plants.map(|plant| plant.extras.material(0)).collect();
    Ok(WithExtras::from_parts(forest, extras))
}
