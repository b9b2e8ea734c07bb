//! Makes the scattered sites from a pattern of points: from all of them, or from those that the
//! habitat lets stay.

use crate::habitat::Habitat;
use crate::site::{PlantedSite, SiteMaker};
use crate::tiles::{Amount, Spread, spread};
use spinney_sdk::data::{Cells, Site, Sites};
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Context, Error, Result, Threads, bytemuck};

/// The most sites: a forest of them takes 3 GB.
pub const MAX_SITES: u32 = 100_000_000;
/// The most points that are tried for each site wanted, beyond [`FREE_TRIES`].
const MAX_TRIES_PER_SITE: f64 = 50.0;
/// This many points are quick to try, however few sites are wanted.
const FREE_TRIES: f64 = 2e6;
/// The factor on the estimated number of points, so that the first pattern is usually enough.
const FIRST_MARGIN: f64 = 1.02;
/// A further factor each time that it was not.
const RETRY_MARGIN: f64 = 1.1;
/// Keeps a habitat where nothing grows from causing a division by zero.
const MIN_DENSITY: f32 = 1e-6;
/// Keeps a random number of 0 from passing where the density is 0.
const MIN_DRAW: f32 = 1e-7;
/// A point stays up to this rank. It is a little over 1, so that all stay at full density.
const MAX_RANK: f32 = 1.0 + 1e-6;

pub struct SiteSampler<'a> {
    pub maker: &'a SiteMaker<'a>,
    pub amount: Amount,
}

/// A point that the habitat lets stay.
struct Candidate {
    /// A random number divided by the density. Keeping the lowest ranks thins all places in
    /// proportion.
    rank: f32,
    planted: PlantedSite,
}

/// Orders all candidates by rank, and equal ranks by index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SortKey {
    /// Positive floats sort as their bits do.
    rank_bits: u32,
    index: usize,
}

impl SortKey {
    const AFTER_ALL: Self = Self {
        rank_bits: u32::MAX,
        index: 0,
    };

    fn new(candidate: &Candidate, index: usize) -> Self {
        Self {
            rank_bits: candidate.rank.to_bits(),
            index,
        }
    }
}

impl SiteSampler<'_> {
    /// A site at every point of an even pattern.
    pub fn evenly(&self, cx: &Context) -> Result<Sites> {
        let Spread { cells, points } = self.pattern(self.amount, cx)?;
        let mut sites: Vec<Site> = bytemuck::zeroed_vec(points.iter().map(Vec::len).sum());
        let by_cell = cells.split(&mut sites).into_iter().zip(points);
        cx.map(by_cell, |(sites, points)| {
            for (site, point) in sites.iter_mut().zip(points) {
                *site = self.maker.site(point, 1.0);
            }
            Ok(())
        })?;
        Ok(Sites {
            sites: sites.into(),
            cells,
            species: None,
            terrain: Some(self.maker.terrain.clone()),
        })
    }

    /// Thins an even pattern by the habitat's density.
    pub fn by_habitat(&self, habitat: &Habitat, cx: &Context) -> Result<Sites> {
        let Amount::Count(count) = self.amount else {
            let pattern = self.pattern(self.amount, cx)?;
            let candidates = self.candidates(&pattern, habitat, cx)?;
            return Ok(self.gather(pattern.cells, &candidates, SortKey::AFTER_ALL, habitat));
        };

        // For an exact count, make a pattern from which at least that many stay, and keep the best.
        let max_tries = (MAX_TRIES_PER_SITE * f64::from(count) + FREE_TRIES).min(MAX_SITES.into());
        let mut tries = f64::from(count) / f64::from(habitat.mean_density().max(MIN_DENSITY));
        while tries <= max_tries {
            let pattern = self.pattern(Amount::Count((FIRST_MARGIN * tries).ceil() as u32), cx)?;
            let candidates = self.candidates(&pattern, habitat, cx)?;
            let found: usize = candidates.iter().map(Vec::len).sum();
            if found >= count as usize {
                let cutoff = first_rejected(&candidates, count as usize);
                return Ok(self.gather(pattern.cells, &candidates, cutoff, habitat));
            }
            tries *= RETRY_MARGIN * f64::from(count + 1) / (found + 1) as f64;
        }
        let message = format!("the rules leave too little ground for {count} sites");
        Err(Error::new(message)
            .help("widen them, or give a `spacing`")
            .parameter("count"))
    }

    fn pattern(&self, amount: Amount, cx: &Context) -> Result<Spread> {
        spread(self.maker.terrain.size, amount, cx.seed.named("points"), cx)
    }

    /// For each cell, the points that stay.
    fn candidates(
        &self,
        pattern: &Spread,
        habitat: &Habitat,
        cx: &Context,
    ) -> Result<Vec<Vec<Candidate>>> {
        cx.map(&pattern.points, |points| {
            Ok(points
                .iter()
                .filter_map(|&place| self.candidate(place, habitat))
                .collect())
        })
    }

    #[inline]
    fn candidate(&self, place: Vec2, habitat: &Habitat) -> Option<Candidate> {
        let seed = self.maker.seed_at(place);
        let growth = habitat.growth_at(place, seed.child(1).unit());
        let rank = (seed.child(2).unit() + MIN_DRAW) / growth.density;
        if rank <= MAX_RANK {
            let niche = growth.rule.map(|rule| &habitat.niches[usize::from(rule)]);
            let scale = niche.map_or(1.0, |niche| niche.scale) * growth.thriving;
            let planted = PlantedSite {
                site: self.maker.site(place, scale),
                species: niche.map_or(0, |niche| niche.species),
            };
            Some(Candidate { rank, planted })
        } else {
            None
        }
    }

    /// The sites of the candidates that sort before `cutoff`.
    fn gather(
        &self,
        cells: Cells,
        candidates: &[Vec<Candidate>],
        cutoff: SortKey,
        habitat: &Habitat,
    ) -> Sites {
        let capacity = candidates.iter().map(Vec::len).sum();
        let mut sites = Vec::with_capacity(capacity);
        let mut species = Vec::with_capacity(capacity);
        let mut ends = Vec::with_capacity(candidates.len());
        let mut index = 0;
        for cell in candidates {
            for candidate in cell {
                if SortKey::new(candidate, index) < cutoff {
                    sites.push(candidate.planted.site);
                    species.push(candidate.planted.species);
                }
                index += 1;
            }
            ends.push(sites.len() as u32);
        }
        Sites {
            sites: sites.into(),
            cells: Cells {
                ends: ends.into(),
                ..cells
            },
            species: if habitat.niches.is_empty() {
                None
            } else {
                Some(species.into())
            },
            terrain: Some(self.maker.terrain.clone()),
        }
    }
}

/// The key that exactly `count` of the candidates sort before.
fn first_rejected(candidates: &[Vec<Candidate>], count: usize) -> SortKey {
    let all = candidates.iter().flatten().enumerate();
    let mut keys: Vec<SortKey> = all
        .map(|(index, candidate)| SortKey::new(candidate, index))
        .collect();
    if keys.len() <= count {
        return SortKey::AFTER_ALL;
    }
    let (_, &mut key, _) = keys.select_nth_unstable(count);
    key
}
