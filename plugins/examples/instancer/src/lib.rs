//! A Spinney instancer: copses of one plant each, as trees that spread by their roots make.

use spinney_sdk::data::{Branch, Forest, Part, PartsBuilder, Plant, Sites, Tree};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{
    Buffer, Context, Data, Node, Port, Result, Seed, Species, Table, Threads, export_plugin,
    parameters,
};

// Each field is a parameter in scenes and a slider in the inspector, with its comment as help.
parameters! {
    struct Copses {
        /// Where the trees stand.
        sites: Sites,
        /// The generators.
        species: Vec<Species>,
        /// How many plants of each species are grown.
        variants: u32 = 6 => range(1, 200),
        /// The side of a copse.
        size: f32 = 25 => range(1, 1000).unit("m"),
    }
}

/// Which of `plant_count` plants grows in the copse around `position`.
fn plant_at(position: Vec3, size: f32, plant_count: u32, seed: Seed) -> u32 {
    let copse = (position / size).floor().as_ivec3();
    let copse_seed = seed.child(copse.x as u64).child(copse.z as u64);
    copse_seed.below(plant_count)
}

impl Copses {
    /// The species take turns: of two, the first has the plants 0, 2, 4 and so on.
    fn species_of(&self, plant: u32) -> usize {
        plant as usize % self.species.len()
    }

    /// The host runs a generator again for each seed, on all its threads.
    fn grow_plants(&self, cx: &Context) -> Result<Vec<Plant>> {
        let count = self.species.len() as u32 * self.variants;
        let no_hints = Table::default();
        cx.map(0..count, |index| {
            let species = self.species[self.species_of(index)];
            let output = cx.grow(species, cx.seed.child(index.into()), &no_hints)?;
            Plant::from_table(&output)
        })
    }

    fn forest(&self, plants: &[Plant], seed: Seed) -> Forest {
        // A forest stores branches. A whole plant is one branch, whose part has no exits.
        let mut parts = PartsBuilder::default();
        let mut branches = Vec::new();
        for plant in plants {
            let part = parts.push(Part {
                segments: &plant.segments,
                leaves: &plant.leaves,
                exits: &[],
            });
            branches.push(Branch { part, links: 0 });
        }

        // Each site names the branch that is its trunk, and its species.
        let mut trees = Vec::new();
        let mut site_species = Vec::new();
        for site in self.sites.sites.iter() {
            let trunk = plant_at(site.position, self.size, plants.len() as u32, seed);
            trees.push(Tree { trunk, seed: 0 });
            site_species.push(self.species_of(trunk) as u16);
        }

        let one_of_each = &plants[..self.species.len()];
        Forest {
            sites: Sites {
                species: Some(site_species.into()),
                ..self.sites.clone()
            },
            trees: trees.into(),
            looks: one_of_each.iter().map(|plant| plant.look.clone()).collect(),
            parts: parts.finish(),
            branches: branches.into(),
            links: Buffer::default(),
            jitter: None,
        }
    }
}

impl Node for Copses {
    const NAME: &str = "Copses";
    const HELP: &str = "Gives all trees of a copse the same plant.";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        let plants = self.grow_plants(cx)?;
        cx.output(0, &self.forest(&plants, cx.seed));
        Ok(())
    }
}

export_plugin!(Copses);

#[test]
fn neighbours_share_a_plant_and_far_trees_do_not() {
    let at = |x: f32| plant_at(Vec3::X * x, 10.0, 1000, Seed(1));
    assert_eq!(at(1.0), at(9.0));
    assert_ne!(at(1.0), at(11.0));
}
