//! The `Succession` node.

use super::model::{MAX_TREES, Model, Settings};
use super::plot::SQUARE_METRES_PER_HECTARE;
use super::sites::{CanopyPlanter, sites_of};
use super::species::LifeHistory;
use super::stand::{Snapshot, Stand};
use crate::habitat::Habitat;
use crate::painting::{MAX_AUTOMATIC_PAINT_SPACING, Painting};
use crate::repaint::PaintedSites;
use crate::rules::Rules;
use crate::site::SiteMaker;
use crate::warnings::warn_of_lost_species;
use spinney_sdk::data::{Sites, Terrain, WithExtras};
use spinney_sdk::{
    Context, Declaration, Node, Parameter, Parameters, Port, Records, Result, Setup, Table,
    columns, parameters,
};
use std::f64::consts::FRAC_PI_4;

/// The share of the ground on which wind fells the trees in a year, in a stand that seeds itself.
/// Gaps of all causes then open about 1% of an old canopy in a year.
pub const NATURAL_WINDTHROW: f32 = 0.004;

parameters! {
    struct History {
        /// The ground on which the stand grows.
        terrain: Terrain,
        /// How long it has grown.
        years: f64 = 150 => range(0, 2000).unit("years"),
        /// How many stems a hectare it starts with, where the ground suits them.
        planted: f32 = 500 => range(0, 100_000),
        /// Whether trees have offspring.
        seeding: bool = true,
        /// The share of the ground on which wind fells the grown trees each year, in gaps. Without
        /// it, 0.004 with `seeding` and 0 without.
        windthrow: Option<f32> => range(0, 0.05),
    }
}

columns! {
    /// What a run leaves for the next.
    struct Memory {
        /// It serves if only the painting has changed.
        pub sites: PaintedSites,
        /// It serves if the stand has also grown older.
        pub snapshot: Snapshot,
    }
}

pub struct Succession {
    history: History,
    rules: Rules,
    /// One for each of the rules for species.
    lives: Vec<LifeHistory>,
    painting: Painting,
}

impl Setup for Succession {
    fn declare() -> Vec<Declaration> {
        // A record of `species` has the fields of both a rule and a life history.
        let mut rules = Rules::declarations();
        for species in rules.iter_mut().filter(|rule| rule.name == "species") {
            species.fields.extend(LifeHistory::declarations());
        }
        [History::declarations(), rules, Painting::declarations()].concat()
    }

    fn prepare(parameters: &Table, _: &Context) -> Result<Self> {
        let rules = Rules::read(parameters)?;
        let Records(mut lives) = Records::<LifeHistory>::read("species", parameters)?;
        for (life, rule) in lives.iter_mut().zip(&rules.species.0) {
            life.height *= rule.scale;
            life.growth_rate *= rule.scale;
        }
        if lives.is_empty() {
            lives.push(LifeHistory::default());
        }
        Ok(Self {
            history: History::read(parameters)?,
            rules,
            lives,
            painting: Painting::read(parameters)?,
        })
    }
}

impl Node for Succession {
    const NAME: &str = "Succession";
    const HELP: &str = "Simulates a stand year by year, as its trees seed, grow, shade each other and die, and gives their sites with an age, a height and a diameter.";
    const OUTPUTS: &[Port] = &[Port::of::<Sites>("sites")];

    fn run(&self, cx: &Context) -> Result<()> {
        let terrain = &self.history.terrain;
        let habitat = Habitat::new(&self.rules, terrain, cx.seed.named("habitat"), cx)?;
        let model = Model::new(Settings {
            size: terrain.size,
            lives: self.lives.clone(),
            habitat: habitat.as_ref(),
            planted: self.history.planted,
            seeding: self.history.seeding,
            windthrow: self.history.windthrow.unwrap_or(self.automatic_windthrow()),
            max_trees: MAX_TREES,
            seed: cx.seed.named("stand"),
        })?;
        let maker = SiteMaker {
            terrain,
            scale_spread: 0.0,
            seed: cx.seed.named("poses"),
        };

        let before = match cx.recall::<Memory>(&Painting::NAMES) {
            Some(memory) => memory,
            None => self.simulate(&model, &maker, cx)?,
        };
        let planter = CanopyPlanter::new(&model, self.history.years as f32, &maker);
        let paint_spacing = mean_spacing(&before.sites.unpainted)
            .max(planter.crown_width())
            .min(MAX_AUTOMATIC_PAINT_SPACING);
        let sites = self
            .painting
            .apply(&before.sites, paint_spacing, &planter, cx)?;

        if let Some(habitat) = &habitat
            && self.history.planted > 0.0
        {
            warn_of_lost_species(habitat, &sites.painted, cx);
        }
        cx.stat("values.years", self.history.years);
        cx.stat("automatic.windthrow", self.automatic_windthrow().into());
        cx.stat("automatic.paint_spacing", paint_spacing.into());
        report_inventory(&sites.painted, cx);
        cx.output(0, &sites.painted);
        cx.remember(&Memory { sites, ..before });
        Ok(())
    }
}

impl Succession {
    fn automatic_windthrow(&self) -> f32 {
        if self.history.seeding {
            NATURAL_WINDTHROW
        } else {
            0.0
        }
    }

    /// The stand before any painting.
    fn simulate(&self, model: &Model, maker: &SiteMaker, cx: &Context) -> Result<Memory> {
        let years = self.history.years as f32;
        let whole_years = years as u16;

        // As the timeline plays, each run goes on from the last.
        let earlier = cx.recall::<Memory>(&[&Painting::NAMES[..], &["years"]].concat());
        let younger = earlier
            .map(|memory| memory.snapshot)
            .filter(|snapshot| snapshot.years <= whole_years);
        let mut stand = match &younger {
            Some(snapshot) => Stand::resumed(model, snapshot, cx)?,
            None => Stand::planted(model, cx)?,
        };
        let first_year = younger.map_or(0, |snapshot| snapshot.years);
        cx.stat("simulated_years", (whole_years - first_year).into());

        stand.grow_until(whole_years, cx)?;
        let snapshot = stand.snapshot();
        let plots = stand.finish(years.fract(), cx)?;
        Ok(Memory {
            sites: PaintedSites::unpainted(sites_of(plots, years, model, maker, cx)?),
            snapshot,
        })
    }
}

fn mean_spacing(sites: &Sites) -> f32 {
    (sites.cells.size.element_product() / sites.sites.len().max(1) as f32).sqrt()
}

/// Reports the figures by which foresters describe a stand, over the whole terrain.
fn report_inventory(sites: &WithExtras<Sites>, cx: &Context) {
    let diameters = sites.extras.sites.get(Sites::DIAMETER).unwrap_or_default();
    let count = diameters.len() as f64;
    let sum_of_squares: f64 = diameters
        .iter()
        .map(|&diameter| f64::from(diameter * diameter))
        .sum();
    let hectares = f64::from(sites.cells.size.element_product() / SQUARE_METRES_PER_HECTARE);
    cx.stat("stems_per_hectare", count / hectares);
    cx.stat("basal_area", FRAC_PI_4 * sum_of_squares / hectares);
    cx.stat(
        "quadratic_mean_diameter",
        (sum_of_squares / count.max(1.0)).sqrt(),
    );
}
