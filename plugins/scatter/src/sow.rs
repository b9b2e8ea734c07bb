//! From points to sites.

use crate::habitat::Habitat;
use crate::paint::Planted;
use crate::{Amount, MAX_SITES, Spread, gathered, spread};
use spinney_sdk::data::{Site, Sites, Terrain};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::{Context, Error, Result, Seed, Threads, bytemuck};

/// The most points that are tried for each site wanted, beyond a fixed allowance.
const MOST_TRIES: f64 = 50.0;

pub struct Sower<'a> {
    pub terrain: &'a Terrain,
    pub scale_spread: f32,
    pub poses: Seed,
}

impl Sower<'_> {
    #[inline]
    pub fn site(&self, place: Vec2, scale: f32) -> Site {
        let seed = self.poses.child(bytemuck::cast(place));
        Site {
            position: Vec3::new(place.x, self.terrain.height_at(place), place.y),
            yaw: 360.0 * seed.unit(),
            scale: scale * (1.0 + self.scale_spread * (2.0 * seed.child(0).unit() - 1.0)),
        }
    }

    pub fn evenly(&self, amount: Amount, cx: &Context) -> Result<Sites> {
        let Spread { cells, points } =
            spread(self.terrain.size, amount, cx.seed.named("points"), cx)?;
        let mut sites: Vec<Site> = bytemuck::zeroed_vec(points.iter().map(Vec::len).sum());
        cx.map(
            cells.split(&mut sites).into_iter().zip(points),
            |(sites, points)| {
                sites
                    .iter_mut()
                    .zip(points)
                    .for_each(|(site, point)| *site = self.site(point, 1.0));
                Ok(())
            },
        )?;
        Ok(Sites {
            sites: sites.into(),
            cells,
            species: None,
            terrain: Some(self.terrain.clone()),
        })
    }

    /// Thins an even pattern. For a count, the pattern has enough points for that many to stay.
    pub fn by_habitat(&self, amount: Amount, habitat: &Habitat, cx: &Context) -> Result<Sites> {
        let mut tries = amount.expected(self.terrain.size) / f64::from(habitat.share().max(1e-6));
        loop {
            let tried = match amount {
                Amount::Count(count)
                    if tries > (MOST_TRIES * f64::from(count) + 2e6).min(MAX_SITES.into()) =>
                {
                    let message = format!("the rules leave too little ground for {count} sites");
                    return Err(Error::new(message)
                        .help("widen them, or give a `spacing`")
                        .parameter("count"));
                }
                Amount::Count(_) => Amount::Count((1.02 * tries).ceil() as u32),
                spacing => spacing,
            };
            let Spread { cells, points } =
                spread(self.terrain.size, tried, cx.seed.named("points"), cx)?;
            // Each with its draw over its density: under 1, it stays.
            let candidates: Vec<Vec<(f32, Planted)>> = cx.map(&points, |points| {
                let candidate = |&place: &Vec2| {
                    let seed = self.poses.child(bytemuck::cast(place));
                    let growth = habitat.at(place, seed.child(1).unit());
                    let rank = (seed.child(2).unit() + 1e-7) / growth.density;
                    (rank <= 1.0 + 1e-6).then(|| {
                        (
                            rank,
                            (self.site(place, growth.scale), growth.species.unwrap_or(0)),
                        )
                    })
                };
                Ok(points.iter().filter_map(candidate).collect())
            })?;
            let mut ranks: Vec<(u32, usize)> = candidates
                .iter()
                .flatten()
                .enumerate()
                .map(|(index, tree)| (tree.0.to_bits(), index))
                .collect();
            let cutoff = match amount {
                Amount::Count(count) if ranks.len() < count as usize => {
                    tries *= 1.1 * f64::from(count + 1) / (ranks.len() + 1) as f64;
                    continue;
                }
                Amount::Count(count) if ranks.len() > count as usize => {
                    *ranks.select_nth_unstable(count as usize).1
                }
                _ => (u32::MAX, 0),
            };
            let mut index = 0..;
            let mut kept = |trees: &Vec<(f32, Planted)>| {
                trees
                    .iter()
                    .zip(&mut index)
                    .filter(|(tree, index)| (tree.0.to_bits(), *index) < cutoff)
                    .map(|(tree, _)| tree.1)
                    .collect()
            };
            let planted: Vec<Vec<Planted>> = candidates.iter().map(&mut kept).collect();
            return Ok(gathered(
                &cells,
                &planted,
                habitat.names_species(),
                self.terrain,
            ));
        }
    }
}
