//! The `Scatter` node: sites that are evenly spread, with no grid to see.

mod darts;
mod tiles;

pub use tiles::{Amount, Spread, spread};

use spinney_sdk::data::{Site, Sites, Terrain};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Context, Error, Node, Port, Result, Threads, bytemuck, export_plugin, parameters};

/// The most sites: a forest of them takes 3 GB.
const MAX_SITES: u32 = 100_000_000;
/// The spacing when the node gives neither it nor a count.
const SPACING: f32 = 4.5;

parameters! {
    struct Scatter {
        /// The ground to cover.
        terrain: Terrain,
        /// Exactly how many sites there are. Give this or `spacing`.
        count: Option<u32> => range(0, MAX_SITES),
        /// The least distance between two sites, seen from above; 4.5 if `count` is not given either.
        spacing: Option<f32> => range(0.01, 100_000).unit("m"),
        /// How much smaller or larger than its species a tree may be, as a share.
        scale_spread: f32 = 0.25 => range(0, 0.9),
    }
}

impl Scatter {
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

impl Node for Scatter {
    const NAME: &str = "Scatter";
    const HELP: &str = "Spreads sites for trees evenly over a terrain, as a Poisson disk pattern.";
    const OUTPUTS: &[Port] = &[Port::of::<Sites>("sites")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Spread { cells, points } = spread(self.terrain.size, self.amount()?, cx.seed.named("points"), cx)?;
        let mut sites: Vec<Site> = bytemuck::zeroed_vec(points.iter().map(Vec::len).sum());
        let poses = cx.seed.named("poses");
        cx.map(cells.split(&mut sites).into_iter().zip(points), |(sites, points)| {
            for (site, point) in sites.iter_mut().zip(points) {
                let seed = poses.child(bytemuck::cast(point));
                *site = Site {
                    position: Vec3::new(point.x, self.terrain.height_at(point), point.y),
                    yaw: 360.0 * seed.unit(),
                    scale: 1.0 + self.scale_spread * (2.0 * seed.child(0).unit() - 1.0),
                };
            }
            Ok(())
        })?;
        cx.output(0, &Sites { sites: sites.into(), cells, species: None, terrain: Some(self.terrain.clone()) });
        Ok(())
    }
}

export_plugin!(Scatter);
