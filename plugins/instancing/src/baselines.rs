//! The ways to fill a forest with whole plants, which branch instancing is measured against.

use crate::nursery::Nursery;
use crate::planting::{Planting, megabytes};
use crate::store::Store;
use spinney_sdk::data::{Branch, Forest, Jitter, Link, Look, Sites, Tree};
use spinney_sdk::{Context, Error, Node, Port, Result, Species, Threads, parameters};
use std::time::Instant;

/// How many plants of a species are grown before the memory of the rest is guessed from them.
const SAMPLE: usize = 15;

parameters! {
    pub struct UniqueTrees {
        /// Where the trees stand.
        sites: Sites,
        /// The generators.
        species: Vec<Species>,
        /// The most memory that the trees may take, in millions of bytes. A larger forest is refused.
        budget_mb: f32 = 1500 => range(0.01, 100_000).unit("MB"),
    }
}

impl Node for UniqueTrees {
    const NAME: &str = "UniqueTrees";
    const HELP: &str =
        "Grows a tree of its own for every site: the most variety, at the most time and memory.";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        let planting = Planting::new(&self.sites, self.species.len(), cx)?;
        let stock = Stock::grow(&self.species, &planting.counts, self.budget_mb, cx)?;
        let mut next: Vec<u32> = stock.trunks.iter().map(|trunks| trunks.first).collect();
        let tree = |&species: &u16| {
            let trunk = &mut next[usize::from(species)];
            Tree {
                trunk: std::mem::replace(trunk, *trunk + 1),
                seed: 0,
            }
        };
        let trees = planting.species.iter().map(tree).collect();
        cx.output(0, &stock.forest(planting.sites, trees));
        Ok(())
    }
}

parameters! {
    pub struct WholeTreeInstances {
        /// Where the trees stand.
        sites: Sites,
        /// The generators.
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
        let planting = Planting::new(&self.sites, self.species.len(), cx)?;
        let counts: Vec<usize> = planting
            .counts
            .iter()
            .map(|&count| count.min(self.variants as usize))
            .collect();
        let stock = Stock::grow(&self.species, &counts, self.budget_mb, cx)?;
        let trees = planting.trees(cx, |species, seed| Tree {
            trunk: stock.trunks[species].pick(seed),
            seed: 0,
        })?;
        cx.output(0, &stock.forest(planting.sites, trees));
        Ok(())
    }
}

parameters! {
    pub struct JitteredTrees {
        /// Where the trees stand.
        sites: Sites,
        /// The generators.
        species: Vec<Species>,
        /// The most that a joint is turned by.
        angle: f32 = 10 => range(0, 90).unit("°"),
        /// The share of segments and leaves that are skipped.
        skip: f32 = 0.05 => range(0, 1),
    }
}

impl Node for JitteredTrees {
    const NAME: &str = "JitteredTrees";
    const HELP: &str = "Grows one plant of each species, and gives every tree its own turn at each joint (Malheiros and Walter).";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        let planting = Planting::new(&self.sites, self.species.len(), cx)?;
        let stock = Stock::grow(&self.species, &vec![1; self.species.len()], f32::MAX, cx)?;
        let trees = planting.trees(cx, |species, seed| Tree {
            trunk: stock.trunks[species].first,
            seed: seed.0 as u32,
        })?;
        let jitter = (self.angle > 0.0 || self.skip > 0.0).then_some(Jitter {
            angle: self.angle,
            skip: self.skip,
        });
        cx.output(
            0,
            &Forest {
                jitter,
                ..stock.forest(planting.sites, trees)
            },
        );
        Ok(())
    }
}

/// Whole plants, each a branch with no exits.
#[derive(Default)]
struct Stock {
    store: Store,
    branches: Vec<Branch>,
    /// The branches of each species.
    trunks: Vec<Link>,
    looks: Vec<Look>,
}

impl Stock {
    /// Grows `counts` plants of each of `species`.
    fn grow(species: &[Species], counts: &[usize], budget_mb: f32, cx: &Context) -> Result<Self> {
        let start = Instant::now();
        let (mut stock, total) = (Self::default(), counts.iter().sum::<usize>());
        for (index, &count) in counts.iter().enumerate() {
            stock.trunks.push(Link {
                first: stock.branches.len() as u32,
                count: count as u32,
            });
            let (mut nursery, mut look) = (Nursery::new(species, index), Look::default());
            // The memory of all that it has grown, stored or not: time runs out even where every plant is the same.
            let (before, mut grown_bytes) = (stock.store.bytes, 0);
            while nursery.count < count {
                for grown in nursery.grow(count, None, cx)? {
                    let parts = grown
                        .parts()
                        .map(|(part, fingerprint)| stock.store.add(part, fingerprint));
                    stock
                        .branches
                        .extend(parts.map(|part| Branch { part, links: 0 }));
                    (look, grown_bytes) = (
                        grown.hero.look.clone(),
                        grown_bytes + grown.hero.parts.bytes(),
                    );
                }
                let expected = before
                    + grown_bytes / nursery.count
                        * if nursery.count < SAMPLE {
                            nursery.count
                        } else {
                            count
                        };
                if expected > megabytes(budget_mb) {
                    let message = format!(
                        "the trees would take about {} MB, and `budget_mb` is {budget_mb}",
                        expected / 1_000_000
                    );
                    return Err(Error::new(message)
                        .help("raise `budget_mb`, or use BranchCache")
                        .parameter("budget_mb"));
                }
                cx.progress(stock.branches.len() as f32 / total as f32);
            }
            stock.looks.push(look);
        }
        cx.stat("heroes", total as f64);
        cx.stat("hero_seconds", start.elapsed().as_secs_f64());
        Ok(stock)
    }

    fn forest(self, sites: Sites, trees: Vec<Tree>) -> Forest {
        let Self {
            store,
            branches,
            looks,
            ..
        } = self;
        Forest {
            sites,
            trees: trees.into(),
            looks,
            parts: store.finish(),
            branches: branches.into(),
            links: Default::default(),
            jitter: None,
        }
    }
}
