//! Where each species grows: by height, slope, density map and clustering, with clearings.

use fastnoise_lite::{FastNoiseLite, FractalType};
use image::{GrayImage, ImageFormat, ImageReader, Limits};
use spinney_sdk::data::{Sites, Terrain};
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Context, Error, File, Records, Result, Seed, Threads, parameters, portable};

/// The most pixels along a side of a density map.
const MAX_SIDE: u32 = 8192;
/// At how many places the ground is sampled.
const PROBES: u32 = 20_000;
/// A species with no site is no accident of the draw if its rule allows less than this share of the ground, or if
/// there are this many sites.
const LITTLE_ROOM: f32 = 0.01;
const MANY_SITES: usize = 1000;

parameters! {
    /// The rule for one species.
    pub struct Species {
        /// How common it is beside the others, where all can grow.
        weight: f32 = 1 => range(0, 1e6),
        /// The lowest and the highest ground that it grows on, such as `(0, 120)`.
        altitude: Option<Vec<f64>> => range(-1e6, 1e6).unit("m"),
        /// The gentlest and the steepest slope that it grows on, such as `(0, 30)`.
        slope: Option<Vec<f64>> => range(0, 90).unit("°"),
        /// A grey PNG over the whole terrain: it grows freely on white and not on black.
        density_map: Option<File>,
        /// 0 mixes it evenly with the others; 1 keeps it to stands of its own.
        clustering: f32 = 0.5 => range(0, 1),
        /// The distance between its stands.
        cluster_size: f32 = 150 => range(1, 100_000).unit("m"),
        /// The factor on its trees' size.
        scale: f32 = 1 => range(0.001, 1000),
    }
}

parameters! {
    pub struct Rules {
        /// A rule for each of an instancer's species, in their order, such as `[Species(altitude: (0, 90)), Species()]`.
        /// Without any, they share the sites evenly.
        species: Records<Species>,
        /// A grey PNG over the whole terrain, with its top edge toward -Z: trees grow freely on white and not on black.
        density_map: Option<File>,
        /// The share of the ground that is clearings.
        clearings: f32 = 0 => range(0, 0.95),
        /// The distance between clearings.
        clearing_size: f32 = 250 => range(1, 100_000).unit("m"),
    }
}

/// One species, ready to be asked.
struct Niche {
    weight: f32,
    scale: f32,
    altitude: Option<Vec2>,
    slope: Option<Vec2>,
    map: Option<GrayImage>,
    clustering: f32,
    stands: FastNoiseLite,
}

pub struct Habitat<'a> {
    terrain: &'a Terrain,
    niches: Vec<Niche>,
    map: Option<GrayImage>,
    /// The noise, and the value under which it makes a clearing.
    clearings: Option<(FastNoiseLite, f32)>,
    /// Over how many metres of height a species thins out toward its limit.
    fringe: f32,
}

/// What can grow at a place.
pub struct Growth {
    /// How likely a tree is.
    pub density: f32,
    pub species: Option<u16>,
    pub scale: f32,
}

fn noise(seed: Seed, size: f32) -> FastNoiseLite {
    let mut noise = FastNoiseLite::with_seed(seed.0 as i32);
    noise.set_frequency(Some(0.7 / size));
    noise.set_fractal_type(Some(FractalType::FBm));
    noise
}

fn map(file: &Option<File>, cx: &Context) -> Result<Option<GrayImage>> {
    let Some(file) = file else { return Ok(None) };
    let (bytes, mut limits) = (cx.read(file)?, Limits::default());
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    let mut reader = ImageReader::with_format(std::io::Cursor::new(&*bytes), ImageFormat::Png);
    reader.limits(limits);
    let wrong = |error| {
        Error::new(format!(
            "`{}` is no whole PNG of at most {MAX_SIDE} pixels a side: {error}",
            file.path
        ))
        .parameter("density_map")
    };
    Ok(Some(reader.decode().map_err(wrong)?.into_luma8()))
}

fn limits(name: &str, given: &Option<Vec<f64>>) -> Result<Option<Vec2>> {
    match given.as_deref() {
        None => Ok(None),
        Some(&[low, high]) if low <= high => Ok(Some(Vec2::new(low as f32, high as f32))),
        Some(_) => Err(Error::new(format!(
            "a species' `{name}` must be two numbers, the lower first"
        ))
        .parameter("species")),
    }
}

impl<'a> Habitat<'a> {
    /// The habitat, unless `rules` let anything grow anywhere.
    pub fn new(
        rules: &Rules,
        terrain: &'a Terrain,
        seed: Seed,
        cx: &Context,
    ) -> Result<Option<Self>> {
        if rules.species.0.is_empty() && rules.density_map.is_none() && rules.clearings == 0.0 {
            return Ok(None);
        }
        let (low, high) = terrain.height_range();
        let niche = |(index, rule): (u64, &Species)| {
            // A limit that the ground cannot pass has no fringe.
            let open = |range: Vec2, least: f32, most: f32| {
                Vec2::new(
                    if range.x <= least { f32::MIN } else { range.x },
                    if range.y >= most { f32::MAX } else { range.y },
                )
            };
            Ok(Niche {
                weight: rule.weight,
                scale: rule.scale,
                altitude: limits("altitude", &rule.altitude)?.map(|range| open(range, low, high)),
                slope: limits("slope", &rule.slope)?.map(|range| open(range, 0.0, 90.0)),
                map: map(&rule.density_map, cx)?,
                clustering: rule.clustering,
                stands: noise(seed.child(index), rule.cluster_size),
            })
        };
        let clearings = (rules.clearings > 0.0).then(|| {
            let noise = noise(seed.named("clearings"), rules.clearing_size);
            let mut values: Vec<f32> = probes(terrain.size)
                .map(|place| noise.get_noise_2d(place.x, place.y))
                .collect();
            values.sort_by(f32::total_cmp);
            (
                noise,
                values[(rules.clearings * values.len() as f32) as usize],
            )
        });
        let niches = (0..)
            .zip(&rules.species.0)
            .map(niche)
            .collect::<Result<_>>()?;
        Ok(Some(Self {
            terrain,
            niches,
            map: map(&rules.density_map, cx)?,
            clearings,
            fringe: 0.1 * (high - low) + 1e-3,
        }))
    }

    pub fn names_species(&self) -> bool {
        !self.niches.is_empty()
    }

    /// The mean density over the terrain.
    pub fn share(&self) -> f32 {
        let densities: Vec<f32> = probes(self.terrain.size)
            .map(|place| self.at(place, 0.0).density)
            .collect();
        densities.iter().sum::<f32>() / densities.len() as f32
    }

    fn grey(&self, map: &Option<GrayImage>, place: Vec2) -> f32 {
        let uv = (place / self.terrain.size + 0.5).clamp(Vec2::ZERO, Vec2::ONE);
        map.as_ref()
            .and_then(|map| image::imageops::sample_bilinear(map, uv.x, uv.y))
            .map_or(1.0, |grey| f32::from(grey.0[0]) / 255.0)
    }

    /// The slope of the ground, in degrees.
    fn slope(&self, place: Vec2) -> f32 {
        let step = self.terrain.size.x / (self.terrain.samples[0] - 1) as f32;
        let rise = |way: Vec2| {
            (self.terrain.height_at(place + way * step / 2.0)
                - self.terrain.height_at(place - way * step / 2.0))
                / step
        };
        portable::atan(Vec2::new(rise(Vec2::X), rise(Vec2::Y)).length()).to_degrees()
    }

    /// How well ground of this height and slope suits a species, from 0 to 1.
    fn vigour(&self, niche: &Niche, height: f32, slope: f32) -> f32 {
        let inside = |range: Option<Vec2>, value: f32, fringe: f32| {
            range.map_or(1.0, |range| {
                ((value - range.x).min(range.y - value)
                    / fringe.min((range.y - range.x) / 2.0 + 1e-6))
                .clamp(0.0, 1.0)
            })
        };
        inside(niche.altitude, height, self.fringe) * inside(niche.slope, slope, 5.0)
    }

    /// The share of the ground that a species could have to itself.
    fn room(&self, niche: &Niche) -> f32 {
        let fit = |place: Vec2| {
            let vigour = self.vigour(niche, self.terrain.height_at(place), self.slope(place));
            vigour * self.grey(&niche.map, place) * self.grey(&self.map, place)
        };
        probes(self.terrain.size).map(fit).sum::<f32>() / PROBES as f32
    }

    /// Warns of each species that is in none of `results`, of which there are none if sowing has failed.
    pub fn warn_of_missing(&self, results: &[&Sites], cx: &Context) {
        if cx.check_cancelled().is_err() {
            return;
        }
        let most_sites = results.iter().map(|sites| sites.sites.len()).max();
        if self.niches.is_empty() && self.map.is_some() && most_sites == Some(0) {
            let warning = Error::new("nothing grows: `density_map` leaves no room for a tree");
            cx.warn(
                &warning
                    .help("trees grow where the map is white")
                    .parameter("density_map"),
            );
        }

        for (index, niche) in (0..).zip(&self.niches) {
            let mut lists = results.iter().filter_map(|sites| sites.species.as_ref());
            if lists.any(|species| species.contains(&index)) {
                continue;
            }
            let is_mistake = match most_sites {
                Some(0) => true,
                // A weight of 0 turns a species off, or keeps it for the brush.
                _ if niche.weight == 0.0 => false,
                Some(MANY_SITES..) => true,
                Some(_) => self.room(niche) < LITTLE_ROOM,
                None => self.room(niche) == 0.0,
            };
            if is_mistake {
                cx.warn(&self.grows_nowhere(index, niche));
            }
        }
    }

    /// The warning for a species with no site, with what the ground offers.
    fn grows_nowhere(&self, index: u16, niche: &Niche) -> Error {
        let (low, high) = self.terrain.height_range();
        let mut message = format!(
            "species {index} grows nowhere: the ground spans {}..{} m",
            tenths(low),
            tenths(high)
        );
        if niche.slope.is_some() {
            let slopes: Vec<f32> = probes(self.terrain.size)
                .map(|place| self.slope(place))
                .collect();
            let gentlest = slopes.iter().copied().fold(f32::MAX, f32::min);
            let steepest = slopes.iter().copied().fold(0.0, f32::max);
            message += &format!(
                ", with slopes of {}..{}°",
                tenths(gentlest),
                tenths(steepest)
            );
        }

        let limits = [
            ("`altitude`", niche.altitude.is_some()),
            ("`slope`", niche.slope.is_some()),
            ("`density_map`", niche.map.is_some() || self.map.is_some()),
            (
                "`weight`",
                niche.weight == 0.0 || self.room(niche) >= LITTLE_ROOM,
            ),
        ];
        let suspects: Vec<&str> = limits
            .iter()
            .filter(|limit| limit.1)
            .map(|limit| limit.0)
            .collect();
        let help = format!(
            "check its {}; species are counted from 0",
            suspects.join(" and ")
        );
        Error::new(message).help(help).parameter("species")
    }

    /// What grows at `place`. `draw`, from 0 to 1, picks among the species.
    pub fn at(&self, place: Vec2, draw: f32) -> Growth {
        let wooded = self.clearings.as_ref().map_or(1.0, |(noise, edge)| {
            (0.5 + 9.0 * (noise.get_noise_2d(place.x, place.y) - edge)).clamp(0.0, 1.0)
        });
        let mut growth = Growth {
            density: wooded * self.grey(&self.map, place),
            species: None,
            scale: 1.0,
        };
        if self.niches.is_empty() || growth.density == 0.0 {
            return growth;
        }
        let height = self.terrain.height_at(place);
        let slope = self.slope(place);
        let (mut total, mut best, mut draw) = (0.0, 0.0f32, draw);
        for (index, niche) in (0..).zip(&self.niches) {
            let vigour = self.vigour(niche, height, slope);
            let fit = vigour * self.grey(&niche.map, place);
            if fit * niche.weight > 0.0 {
                let claim = fit
                    * niche.weight
                    * portable::exp(
                        9.0 * niche.clustering * niche.stands.get_noise_2d(place.x, place.y),
                    );
                (total, best) = (total + claim, best.max(fit));
                // One draw serves for all: it is stretched back to its whole range after each choice.
                let share = claim / total;
                if draw <= share {
                    (growth.species, growth.scale, draw) = (
                        Some(index),
                        niche.scale * (0.6 + 0.4 * vigour),
                        draw / share,
                    );
                } else {
                    draw = (draw - share) / (1.0 - share);
                }
            }
        }
        Growth {
            density: growth.density * best,
            ..growth
        }
    }
}

/// `number` to one decimal, and never -0.
fn tenths(number: f32) -> f32 {
    (10.0 * number).round() / 10.0 + 0.0
}

/// Places spread evenly over a terrain.
fn probes(size: Vec2) -> impl Iterator<Item = Vec2> {
    (0..PROBES).map(move |index| {
        ((spinney_sdk::glam::DVec2::new(0.754_877_666_2, 0.569_840_291) * f64::from(index))
            .fract()
            .as_vec2()
            - 0.5)
            * size
    })
}
