//! The `Scatter` node.

use crate::habitat::Habitat;
use crate::painting::{MAX_AUTOMATIC_PAINT_SPACING, Painting};
use crate::repaint::PaintedSites;
use crate::rules::Rules;
use crate::sampling::{MAX_SITES, SiteSampler};
use crate::site::SiteMaker;
use crate::tiles::Amount;
use crate::warnings::warn_of_missing_species;
use spinney_sdk::data::{Sites, Terrain, WithExtras};
use spinney_sdk::{
    Context, Declaration, Error, Node, Parameters, Port, Result, Setup, Table, columns, parameters,
};

/// The spacing in metres when the node gives neither it nor a count.
const DEFAULT_SPACING: f32 = 4.5;

parameters! {
    struct Cover {
        /// The ground to cover.
        terrain: Terrain,
        /// Exactly how many sites there are before painting. Give this or `spacing`.
        count: Option<u32> => range(0, MAX_SITES),
        /// The least distance between two sites, seen from above; 4.5 if `count` is not given
        /// either.
        spacing: Option<f32> => range(0.01, 100_000).unit("m"),
        /// How much trees vary in size. With 0.25, each is from 75% to 125% of its species' size.
        scale_spread: f32 = 0.25 => range(0, 0.9),
    }
}

columns! {
    /// What a run leaves for the next, in which only the strokes and the props may differ.
    struct Memory {
        pub sites: PaintedSites,
        /// The spacing that gives about as many sites as were scattered.
        pub spacing: f32,
    }
}

pub struct Scatter {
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

impl Node for Scatter {
    const NAME: &str = "Scatter";
    const HELP: &str = "Spreads sites for trees over a terrain as a Poisson disk pattern, by each species' habitat and by painted strokes.";
    const OUTPUTS: &[Port] = &[Port::of::<Sites>("sites")];

    fn run(&self, cx: &Context) -> Result<()> {
        let terrain = &self.cover.terrain;
        let maker = SiteMaker {
            terrain,
            scale_spread: self.cover.scale_spread,
            seed: cx.seed.named("poses"),
        };
        let habitat = Habitat::new(&self.rules, terrain, cx.seed.named("habitat"), cx)?;

        // If only the painting has changed, the last run's sites are the start.
        let before = match cx.recall::<Memory>(&Painting::NAMES) {
            Some(memory) => memory,
            None => self.scatter(&maker, habitat.as_ref(), cx)?,
        };
        let paint_spacing = self.automatic_paint_spacing()?;
        let sites = self
            .painting
            .apply(&before.sites, paint_spacing, &maker, cx)?;

        // With a count of 0, the rules have nothing to place.
        if let Some(habitat) = &habitat
            && self.cover.count != Some(0)
        {
            warn_of_missing_species(habitat, &[&sites.unpainted, &sites.painted], cx);
        }
        cx.stat("automatic.count", sites.unpainted.sites.len() as f64);
        cx.stat("automatic.spacing", before.spacing.into());
        cx.stat("automatic.paint_spacing", paint_spacing.into());
        cx.output(0, &sites.painted);
        cx.remember(&Memory { sites, ..before });
        Ok(())
    }
}

impl Scatter {
    /// How many sites are asked for.
    fn amount(&self) -> Result<Amount> {
        if let Some(count) = self.cover.count {
            if self.cover.spacing.is_some() {
                return Err(
                    Error::new("`count` and `spacing` cannot both be given").parameter("spacing")
                );
            }
            return Ok(Amount::Count(count));
        }

        let amount = Amount::Spacing(self.cover.spacing.unwrap_or(DEFAULT_SPACING));
        let expected = amount.expected(self.cover.terrain.size);
        if expected > MAX_SITES.into() {
            let message =
                format!("this gives about {expected:.0} sites, and the limit is {MAX_SITES}");
            return Err(Error::new(message)
                .help("raise `spacing`, or give a `count`")
                .parameter("spacing"));
        }
        Ok(amount)
    }

    /// The sites before any stroke.
    fn scatter(
        &self,
        maker: &SiteMaker,
        habitat: Option<&Habitat>,
        cx: &Context,
    ) -> Result<Memory> {
        let amount = self.amount()?;
        let sampler = SiteSampler { maker, amount };
        let sites = match habitat {
            None => sampler.evenly(cx)?,
            Some(habitat) => sampler
                .by_habitat(habitat, cx)
                .inspect_err(|_| warn_of_missing_species(habitat, &[], cx))?,
        };

        let spacing = match amount {
            Amount::Spacing(spacing) => spacing,
            Amount::Count(0) => DEFAULT_SPACING,
            Amount::Count(count) => {
                let density = f64::from(habitat.map_or(1.0, Habitat::mean_density));
                let count_at_one_metre = density * Amount::Spacing(1.0).expected(sites.cells.size);
                (count_at_one_metre / f64::from(count)).sqrt() as f32
            }
        };
        Ok(Memory {
            sites: PaintedSites::unpainted(WithExtras::new(sites)),
            spacing,
        })
    }

    fn automatic_paint_spacing(&self) -> Result<f32> {
        let size = self.cover.terrain.size;
        let expected = self.amount()?.expected(size).max(1.0) as f32;
        let mean_spacing = (size.element_product() / expected).sqrt();
        Ok(mean_spacing.min(MAX_AUTOMATIC_PAINT_SPACING))
    }
}
