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

/// Which of `plants` grows in the copse around `position`.
fn plant_at(position: Vec3, size: f32, plants: u32, seed: Seed) -> u32 {
    let copse = (position / size).floor().as_ivec3();
    seed.child(copse.x as u64)
        .child(copse.z as u64)
        .below(plants)
}

impl Node for Copses {
    const NAME: &str = "Copses";
    const HELP: &str = "Gives all trees of a copse the same plant.";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        // The host runs a generator again for each seed, on all its threads.
        let (kinds, count) = (
            self.species.len() as u32,
            self.species.len() as u32 * self.variants,
        );
        let plants = cx.map(0..count, |index| {
            Plant::from_table(&cx.grow(
                self.species[(index % kinds) as usize],
                cx.seed.child(index.into()),
                &Table::default(),
            )?)
        })?;
        // A whole plant is one part with no exits.
        let mut parts = PartsBuilder::default();
        let branch = |plant: &Plant| Branch {
            part: parts.push(Part {
                segments: &plant.segments,
                leaves: &plant.leaves,
                exits: &[],
            }),
            links: 0,
        };
        let branches = plants.iter().map(branch).collect();

        let tree = |position: Vec3| Tree {
            trunk: plant_at(position, self.size, count, cx.seed),
            seed: 0,
        };
        let trees: Buffer<Tree> = self
            .sites
            .sites
            .iter()
            .map(|site| tree(site.position))
            .collect();
        let sites = Sites {
            species: Some(
                trees
                    .iter()
                    .map(|tree| (tree.trunk % kinds) as u16)
                    .collect(),
            ),
            ..self.sites.clone()
        };
        let looks = plants
            .iter()
            .take(kinds as usize)
            .map(|plant| plant.look.clone())
            .collect();
        cx.output(
            0,
            &Forest {
                sites,
                trees,
                looks,
                parts: parts.finish(),
                branches,
                links: Buffer::default(),
                jitter: None,
            },
        );
        Ok(())
    }
}

export_plugin!(Copses);

#[test]
fn neighbours_share_a_plant_and_far_trees_do_not() {
    let at = |x: f32| plant_at(Vec3::X * x, 10.0, 1000, Seed(1));
    assert!(at(1.0) == at(9.0) && at(1.0) != at(11.0));
}
