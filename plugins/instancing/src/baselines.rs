//! The ways to fill a forest with whole plants, which branch instancing is measured against.

use crate::budget::Budget;
use crate::planting::Planting;
use crate::whole_plants::WholePlants;
use spinney_sdk::data::{Forest, Jitter, Sites, Tree, WithExtras};
use spinney_sdk::{Context, Node, Port, Result, Species, parameters};

parameters! {
    pub struct UniqueTrees {
        /// Where the trees stand.
        sites: WithExtras<Sites>,
        /// One node for each species: a generator, or the last modifier after one.
        species: Vec<Species>,
        /// The most memory that the trees may take, in millions of bytes. A larger forest is
        /// refused.
        budget_mb: f32 = 1500 => range(0.01, 100_000).unit("MB"),
    }
}

impl Node for UniqueTrees {
    const NAME: &str = "UniqueTrees";
    const HELP: &str =
        "Grows a tree of its own for every site: the most variety, at the most time and memory.";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        let planting = Planting::new(&self.sites, &self.species, None, cx)?;
        let budget = Budget {
            megabytes: self.budget_mb,
        };
        let plants = WholePlants::grow(
            &self.species,
            &planting.forms,
            &planting.site_counts,
            budget,
            cx,
        )?;

        // Each site takes the next unused plant of its species.
        let mut next_trunks: Vec<u32> = plants.trunks.iter().map(|run| run.first).collect();
        let mut trees = Vec::with_capacity(planting.species.len());
        for &species in planting.species.iter() {
            let trunk = &mut next_trunks[usize::from(species)];
            trees.push(Tree {
                trunk: *trunk,
                seed: 0,
            });
            *trunk += 1;
        }
        let forest = plants.into_forest(planting, &self.sites.extras, trees, None, cx)?;
        cx.output(0, &forest);
        Ok(())
    }
}

parameters! {
    pub struct WholeTreeInstances {
        /// Where the trees stand.
        sites: WithExtras<Sites>,
        /// One node for each species: a generator, or the last modifier after one.
        species: Vec<Species>,
        /// How many trees of each species are grown.
        variants: u32 = 16 => range(1, 1_000_000),
        /// The most memory that the variants may take, in millions of bytes. More are refused.
        budget_mb: f32 = 1500 => range(0.01, 100_000).unit("MB"),
    }
}

impl Node for WholeTreeInstances {
    const NAME: &str = "WholeTreeInstances";
    const HELP: &str = "Repeats a few whole trees of each species: the least time and memory, and the least variety.";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        let planting = Planting::new(&self.sites, &self.species, None, cx)?;
        let variants = self.variants as usize;
        let counts: Vec<usize> = planting
            .site_counts
            .iter()
            .map(|&sites| sites.min(variants))
            .collect();
        let budget = Budget {
            megabytes: self.budget_mb,
        };
        let plants = WholePlants::grow(&self.species, &planting.forms, &counts, budget, cx)?;

        let trees = planting.choose_trees(cx, |species, seed| Tree {
            trunk: plants.trunks[species].pick(seed),
            seed: 0,
        })?;
        let forest = plants.into_forest(planting, &self.sites.extras, trees, None, cx)?;
        cx.output(0, &forest);
        Ok(())
    }
}

parameters! {
    pub struct JitteredTrees {
        /// Where the trees stand.
        sites: WithExtras<Sites>,
        /// One node for each species: a generator, or the last modifier after one.
        species: Vec<Species>,
        /// The largest random turn at a joint.
        angle: f32 = 10 => range(0, 90).unit("°"),
        /// The share of segments and leaves that each tree leaves out at random.
        skip: f32 = 0.05 => range(0, 1),
    }
}

impl Node for JitteredTrees {
    const NAME: &str = "JitteredTrees";
    const HELP: &str = "Grows one plant of each species, and gives every tree its own turn at each joint (Malheiros and Walter).";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        let planting = Planting::new(&self.sites, &self.species, None, cx)?;
        let one_of_each = vec![1; planting.forms.len()];
        let plants = WholePlants::grow(
            &self.species,
            &planting.forms,
            &one_of_each,
            Budget::UNLIMITED,
            cx,
        )?;
        let trees = planting.choose_trees(cx, |species, seed| Tree {
            trunk: plants.trunks[species].first,
            seed: seed.bits() as u32,
        })?;

        // The jitter is only described here. It is applied whenever a tree is assembled.
        let jitter = (self.angle > 0.0 || self.skip > 0.0).then_some(Jitter {
            angle: self.angle,
            skip: self.skip,
        });
        let forest = plants.into_forest(planting, &self.sites.extras, trees, jitter, cx)?;
        cx.output(0, &forest);
        Ok(())
    }
}
