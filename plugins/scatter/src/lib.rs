//! The `Scatter` node: sites that are evenly spread, thinned and sorted by habitat, and painted over.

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
    Context, Declaration, Error, Node, Parameters, Port, Records, Result, Setup, Table, Threads, export_plugin,
    parameters,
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
        [Cover::declarations(), Rules::declarations(), Painting::declarations()].concat()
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
            (Some(_), Some(_)) => Err(Error::new("`count` and `spacing` cannot both be given").parameter("spacing")),
            (Some(count), None) => Ok(Amount::Count(count)),
            (None, spacing) => {
                let amount = Amount::Spacing(spacing.unwrap_or(SPACING));
                let expected = amount.expected(self.terrain.size);
                if expected <= MAX_SITES.into() {
                    return Ok(amount);
                }
                let message = format!("this gives about {expected:.0} sites, and the limit is {MAX_SITES}");
                Err(Error::new(message).help("raise `spacing`, or give a `count`").parameter("spacing"))
            }
        }
    }
}

impl Scatter {
    fn paint(&self, base: &Sites, sower: &Sower, cx: &Context) -> Result<Sites> {
        let (cells, area) = (&base.cells, base.cells.size.element_product());
        let usual = (area / self.cover.amount()?.expected(cells.size).max(1.0) as f32).sqrt().min(8.0);
        let spacing = self.painting.paint_spacing.unwrap_or(usual);
        if area / spacing.powi(2) > 10.0 * MAX_SITES as f32 {
            return Err(Error::new("`paint_spacing` is too small for this terrain").parameter("paint_spacing"));
        }
        let dabs = paint::dabs(&self.painting.strokes.0, cells, spacing)?;
        let painter = Painter { cells, spacing, seed: cx.seed.named("paint"), site: &|place| sower.site(place, 1.0) };
        let planted = |index: usize| {
            (base.sites[index], base.species.as_ref().map_or(Sites::any_species(index), |species| species[index]))
        };
        let painted: Vec<Vec<Planted>> = cx.map(dabs.iter().enumerate(), |(cell, dabs)| {
            let mut trees = cells.sites(cell).map(planted).collect();
            dabs.iter().for_each(|dab| painter.apply(dab, cell, &mut trees));
            Ok(trees)
        })?;
        Ok(gathered(cells, &painted, true, &self.cover.terrain))
    }
}

/// The sites of all cells, in one.
fn gathered(cells: &Cells, planted: &[Vec<Planted>], with_species: bool, terrain: &Terrain) -> Sites {
    let ends = planted.iter().scan(0, |end, trees| {
        *end += trees.len() as u32;
        Some(*end)
    });
    let mut sites = Vec::with_capacity(planted.iter().map(Vec::len).sum());
    planted.iter().for_each(|trees| sites.extend(trees.iter().map(|tree| tree.0)));
    Sites {
        sites: sites.into(),
        cells: Cells { ends: ends.collect(), ..cells.clone() },
        species: with_species.then(|| planted.iter().flatten().map(|tree| tree.1).collect()),
        terrain: Some(terrain.clone()),
    }
}

impl Node for Scatter {
    const NAME: &str = "Scatter";
    const HELP: &str = "Spreads sites for trees over a terrain as a Poisson disk pattern, by each species' habitat and by painted strokes.";
    const OUTPUTS: &[Port] = &[Port::of::<Sites>("sites")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Cover { terrain, scale_spread, .. } = &self.cover;
        let sower = Sower { terrain, scale_spread: *scale_spread, poses: cx.seed.named("poses") };
        let sites = match Habitat::new(&self.rules, terrain, cx.seed.named("habitat"), cx)? {
            None => sower.evenly(self.cover.amount()?, cx)?,
            Some(habitat) => sower.by_habitat(self.cover.amount()?, &habitat, cx)?,
        };
        cx.output(0, &if self.painting.strokes.0.is_empty() { sites } else { self.paint(&sites, &sower, cx)? });
        Ok(())
    }
}

export_plugin!(Scatter);
