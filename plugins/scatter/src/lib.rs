//! The `Scatter` node: sites that are evenly spread, thinned and sorted by habitat, and painted over.

mod buckets;
mod darts;
mod habitat;
mod paint;
mod sow;
mod tiles;

pub use tiles::{Amount, Spread, spread};

use habitat::{Habitat, Rules};
use paint::{Painter, Planted, Stroke};
use sow::Sower;
use spinney_sdk::data::{Cells, Sites, Terrain};
use spinney_sdk::{
    Buffer, Context, Declaration, Error, Node, Parameters, Port, Records, Result, Seed, Setup,
    Table, Threads, bytemuck, columns, export_plugin, parameters,
};

/// The most sites: a forest of them takes 3 GB.
const MAX_SITES: u32 = 100_000_000;
/// The spacing when the node gives neither it nor a count.
const SPACING: f32 = 4.5;

parameters! {
    struct Cover {
        /// The ground to cover.
        terrain: Terrain,
        /// Exactly how many sites there are before painting. Give this or `spacing`.
        count: Option<u32> => range(0, MAX_SITES),
        /// The least distance between two sites, seen from above; 4.5 if `count` is not given either.
        spacing: Option<f32> => range(0.01, 100_000).unit("m"),
        /// How much smaller or larger than its species a tree may be, as a share.
        scale_spread: f32 = 0.25 => range(0, 0.9),
    }
}

parameters! {
    struct Painting {
        /// What is painted over the scattered sites, in order. The workbench's brushes write this.
        strokes: Records<Stroke>,
        /// The distance between painted trees at full density; without it, that of the scattered ones, up to 8.
        paint_spacing: Option<f32> => range(0.05, 1000).unit("m"),
    }
}

struct Scatter {
    cover: Cover,
    rules: Rules,
    painting: Painting,
}

impl Setup for Scatter {
    fn declare() -> Vec<Declaration> {
        [
            Cover::declarations(),
            Rules::declarations(),
            Painting::declarations(),
        ]
        .concat()
    }

    fn prepare(parameters: &Table, _: &Context) -> Result<Self> {
        Ok(Self {
            cover: Cover::read(parameters)?,
            rules: Rules::read(parameters)?,
            painting: Painting::read(parameters)?,
        })
    }
}

impl Cover {
    fn amount(&self) -> Result<Amount> {
        match (self.count, self.spacing) {
            (Some(_), Some(_)) => {
                Err(Error::new("`count` and `spacing` cannot both be given").parameter("spacing"))
            }
            (Some(count), None) => Ok(Amount::Count(count)),
            (None, spacing) => {
                let amount = Amount::Spacing(spacing.unwrap_or(SPACING));
                let expected = amount.expected(self.terrain.size);
                if expected <= MAX_SITES.into() {
                    return Ok(amount);
                }
                let message =
                    format!("this gives about {expected:.0} sites, and the limit is {MAX_SITES}");
                Err(Error::new(message)
                    .help("raise `spacing`, or give a `count`")
                    .parameter("spacing"))
            }
        }
    }
}

columns! {
    /// What a run leaves for the next, in which only the strokes may differ.
    struct Memory {
        pub base: Sites,
        pub painted: Sites,
        /// For each cell, a hash of the dabs that it was painted with.
        pub dabs: Buffer<u64>,
        /// The spacing that gives about as many sites as `base` has.
        pub spacing: f32,
    }
}

impl Memory {
    fn unpainted(base: Sites, spacing: f32) -> Self {
        Self {
            dabs: vec![0; base.cells.ends.len()].into(),
            painted: base.clone(),
            base,
            spacing,
        }
    }
}

impl Scatter {
    /// The distance between painted trees when the node gives none.
    fn usual_paint_spacing(&self) -> Result<f32> {
        let size = self.cover.terrain.size;
        let expected = self.cover.amount()?.expected(size).max(1.0) as f32;
        Ok((size.element_product() / expected).sqrt().min(8.0))
    }

    /// The sites before any stroke.
    fn sow(&self, sower: &Sower, habitat: Option<&Habitat>, cx: &Context) -> Result<Memory> {
        let amount = self.cover.amount()?;
        let base = match habitat {
            None => sower.evenly(amount, cx)?,
            Some(habitat) => sower
                .by_habitat(amount, habitat, cx)
                .inspect_err(|_| habitat.warn_of_missing(&[], cx))?,
        };
        let spacing = match amount {
            Amount::Spacing(spacing) => spacing,
            Amount::Count(0) => SPACING,
            Amount::Count(count) => {
                let share = f64::from(habitat.map_or(1.0, Habitat::share));
                let one_metre_apart = share * Amount::Spacing(1.0).expected(base.cells.size);
                (one_metre_apart / f64::from(count)).sqrt() as f32
            }
        };
        Ok(Memory::unpainted(base, spacing))
    }

    /// Paints the cells whose dabs are not those of `before`, and copies the others from it.
    fn paint(&self, before: &Memory, sower: &Sower, cx: &Context) -> Result<Memory> {
        let (base, cells) = (&before.base, &before.base.cells);
        let area = cells.size.element_product();
        let spacing = self
            .painting
            .paint_spacing
            .unwrap_or(self.usual_paint_spacing()?);
        if area / spacing.powi(2) > 10.0 * MAX_SITES as f32 {
            return Err(Error::new("`paint_spacing` is too small for this terrain")
                .parameter("paint_spacing"));
        }
        let dabs = paint::dabs(&self.painting.strokes.0, cells, spacing)?;
        let hashes: Buffer<u64> = dabs
            .iter()
            .map(|dabs| dabs.iter().fold(Seed(0), |seed, dab| dab.hash(seed)).0)
            .collect();
        let painter = Painter {
            cells,
            spacing,
            seed: cx.seed.named("paint"),
            site: &|place| sower.site(place, 1.0),
        };
        let species = |sites: &Sites, index: usize| {
            sites
                .species
                .as_ref()
                .map_or(Sites::any_species(index), |species| species[index])
        };
        let changed: Vec<usize> = (0..dabs.len())
            .filter(|&cell| hashes[cell] != before.dabs[cell])
            .collect();
        let repainted: Vec<Vec<Planted>> = cx.map(&changed, |&cell| {
            // Dabs that follow those of the last run are painted over its result.
            let done = paint::count_with_hash(&dabs[cell], before.dabs[cell]);
            let start = if done > 0 { &before.painted } else { base };
            let trees = start
                .cells
                .sites(cell)
                .map(|index| (start.sites[index], species(start, index)))
                .collect();
            Ok(painter.paint(&dabs[cell], done, cell, trees))
        })?;
        cx.stat("painted_cells", changed.len() as f64);

        let (old, mut end) = (&before.painted, 0);
        let new = |cell: usize| changed.binary_search(&cell).ok().map(|at| &repainted[at]);
        let ends = (0..dabs.len()).map(|cell| {
            end += new(cell).map_or(old.cells.sites(cell).len(), Vec::len);
            end as u32
        });
        let cells = Cells {
            ends: ends.collect(),
            ..cells.clone()
        };
        let (mut sites, mut kinds) = (bytemuck::zeroed_vec(end), vec![0; end]);
        cx.map(
            cells
                .split(&mut sites)
                .into_iter()
                .zip(cells.split(&mut kinds))
                .enumerate(),
            |(cell, (sites, kinds))| {
                if let Some(trees) = new(cell) {
                    sites
                        .iter_mut()
                        .zip(kinds)
                        .zip(trees)
                        .for_each(|((site, kind), tree)| (*site, *kind) = *tree);
                } else {
                    sites.copy_from_slice(&old.sites[old.cells.sites(cell)]);
                    kinds
                        .iter_mut()
                        .zip(old.cells.sites(cell))
                        .for_each(|(kind, index)| *kind = species(old, index));
                }
                Ok(())
            },
        )?;
        let painted = Sites {
            sites: sites.into(),
            cells,
            species: Some(kinds.into()),
            terrain: base.terrain.clone(),
        };
        Ok(Memory {
            base: base.clone(),
            painted,
            dabs: hashes,
            spacing: before.spacing,
        })
    }
}

/// The sites of all cells, in one.
fn gathered(
    cells: &Cells,
    planted: &[Vec<Planted>],
    with_species: bool,
    terrain: &Terrain,
) -> Sites {
    let ends = planted.iter().scan(0, |end, trees| {
        *end += trees.len() as u32;
        Some(*end)
    });
    let mut sites = Vec::with_capacity(planted.iter().map(Vec::len).sum());
    planted
        .iter()
        .for_each(|trees| sites.extend(trees.iter().map(|tree| tree.0)));
    Sites {
        sites: sites.into(),
        cells: Cells {
            ends: ends.collect(),
            ..cells.clone()
        },
        species: with_species.then(|| planted.iter().flatten().map(|tree| tree.1).collect()),
        terrain: Some(terrain.clone()),
    }
}

impl Node for Scatter {
    const NAME: &str = "Scatter";
    const HELP: &str = "Spreads sites for trees over a terrain as a Poisson disk pattern, by each species' habitat and by painted strokes.";
    const OUTPUTS: &[Port] = &[Port::of::<Sites>("sites")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Cover {
            terrain,
            scale_spread,
            ..
        } = &self.cover;
        let sower = Sower {
            terrain,
            scale_spread: *scale_spread,
            poses: cx.seed.named("poses"),
        };
        let habitat = Habitat::new(&self.rules, terrain, cx.seed.named("habitat"), cx)?;
        let before = match cx.recall::<Memory>(&["strokes"]) {
            Some(memory) => memory,
            None => self.sow(&sower, habitat.as_ref(), cx)?,
        };
        let memory = if self.painting.strokes.0.is_empty() {
            Memory::unpainted(before.base, before.spacing)
        } else {
            self.paint(&before, &sower, cx)?
        };

        // With a count of 0, the rules have nothing to place.
        if let Some(habitat) = habitat.filter(|_| self.cover.count != Some(0)) {
            habitat.warn_of_missing(&[&memory.base, &memory.painted], cx);
        }
        cx.stat("automatic.count", memory.base.sites.len() as f64);
        cx.stat("automatic.spacing", memory.spacing.into());
        cx.stat(
            "automatic.paint_spacing",
            self.usual_paint_spacing()?.into(),
        );
        cx.output(0, &memory.painted);
        cx.remember(&memory);
        Ok(())
    }
}

export_plugin!(Scatter);
