//! Works out what grows at each place: by height, slope, density map and clustering, with
//! clearings.

use crate::rules::{Rules, SpeciesRule};
use fastnoise_lite::{FastNoiseLite, FractalType};
use image::{GrayImage, ImageFormat, ImageReader, Limits, Luma};
use spinney_sdk::data::{Sites, Terrain};
use spinney_sdk::glam::{DVec2, Vec2};
use spinney_sdk::{Context, Error, File, Records, Result, Seed, portable};

/// The most pixels along a side of a density map.
const MAX_MAP_SIDE: u32 = 8192;
/// At how many places the ground is sampled to estimate a mean.
const PROBE_COUNT: u32 = 20_000;
/// The frequency at which the peaks of the noise are about one unit apart.
const NOISE_FREQUENCY: f32 = 0.7;
/// How sharply the density rises with the noise at the edge of a clearing.
const CLEARING_SHARPNESS: f32 = 9.0;
/// The exponent at a clustering of 1. It lets one species outweigh the others hundreds of times
/// within its stands.
const CLUSTERING_STRENGTH: f32 = 9.0;
/// A species thins out toward a limit of altitude over this share of the terrain's height.
const ALTITUDE_FADE: f32 = 0.1;
/// Added to that distance in metres, so that it is not 0 on flat ground.
const MIN_ALTITUDE_FADE: f32 = 1e-3;
/// A species thins out toward a limit of slope over this many degrees.
const SLOPE_FADE: f32 = 5.0;
/// At the very limit of its range, a tree has this share of its size.
const STUNTED_SCALE: f32 = 0.6;
/// What it gains where the ground suits it fully.
const THRIVING_GAIN: f32 = 0.4;

/// The altitudes or the slopes that a species tolerates.
#[derive(Clone, Copy)]
pub struct Tolerance {
    low: f32,
    high: f32,
}

impl Tolerance {
    /// Reads the parameter `name`, on ground whose values run from `lowest` to `highest`.
    fn read(name: &str, given: Option<&[f64]>, lowest: f32, highest: f32) -> Result<Option<Self>> {
        let [low, high] = match given {
            None => return Ok(None),
            Some(&[low, high]) if low <= high => [low as f32, high as f32],
            Some(_) => {
                let message = format!("a species' `{name}` must be two numbers, the lower first");
                return Err(Error::new(message).parameter("species"));
            }
        };
        // A limit that the ground never passes is dropped, so that the species does not thin out
        // toward it.
        Ok(Some(Self {
            low: if low <= lowest { f32::MIN } else { low },
            high: if high >= highest { f32::MAX } else { high },
        }))
    }

    /// 0 outside the limits, rising to 1 at `fade` inside them, or in the middle of a narrower
    /// range.
    #[inline]
    fn suitability(self, value: f32, fade: f32) -> f32 {
        /// Keeps a range of a single value from causing a division by zero.
        const MIN_FADE: f32 = 1e-6;

        let depth_inside = (value - self.low).min(self.high - value);
        let fade = fade.min((self.high - self.low) / 2.0 + MIN_FADE);
        (depth_inside / fade).clamp(0.0, 1.0)
    }
}

/// The rule for one species, ready to be evaluated.
pub struct Niche {
    /// The index among an instancer's species.
    pub species: u16,
    pub weight: f32,
    pub scale: f32,
    pub altitude: Option<Tolerance>,
    pub slope: Option<Tolerance>,
    pub density_map: Option<GrayImage>,
    clustering: f32,
    /// Noise that is high within its stands.
    stands: FastNoiseLite,
}

impl Niche {
    /// `index` is the place of the rule in its list.
    fn new(
        rule: &SpeciesRule,
        index: u16,
        lowest: f32,
        highest: f32,
        seed: Seed,
        cx: &Context,
    ) -> Result<Self> {
        Ok(Self {
            species: rule.name.map_or(index, |species| species as u16),
            weight: rule.weight,
            scale: rule.scale,
            altitude: Tolerance::read("altitude", rule.altitude.as_deref(), lowest, highest)?,
            slope: Tolerance::read("slope", rule.slope.as_deref(), 0.0, 90.0)?,
            density_map: read_density_map(rule.density_map.as_ref(), cx)?,
            clustering: rule.clustering,
            stands: noise(seed, rule.cluster_size),
        })
    }
}

/// The ground is a clearing where the noise is under the threshold.
struct Clearings {
    noise: FastNoiseLite,
    threshold: f32,
}

impl Clearings {
    fn new(rules: &Rules, terrain: &Terrain, seed: Seed) -> Option<Self> {
        if rules.clearings == 0.0 {
            return None;
        }
        // The threshold is the quantile that gives the share which is asked for.
        let noise = noise(seed, rules.clearing_size);
        let mut values: Vec<f32> = probes(terrain)
            .map(|place| noise.get_noise_2d(place.x, place.y))
            .collect();
        values.sort_by(f32::total_cmp);
        let threshold = values[(rules.clearings * values.len() as f32) as usize];
        Some(Self { noise, threshold })
    }

    /// 0 in a clearing and 1 in the woods.
    #[inline]
    fn density(&self, place: Vec2) -> f32 {
        let above_threshold = self.noise.get_noise_2d(place.x, place.y) - self.threshold;
        (0.5 + CLEARING_SHARPNESS * above_threshold).clamp(0.0, 1.0)
    }
}

pub struct Habitat<'a> {
    pub terrain: &'a Terrain,
    /// One for each species that has a rule.
    pub niches: Vec<Niche>,
    /// The map for all species.
    pub density_map: Option<GrayImage>,
    clearings: Option<Clearings>,
    /// Over how many metres of height a species thins out toward its limit.
    altitude_fade: f32,
}

/// What can grow at a place.
pub struct Growth {
    /// How likely a tree is.
    pub density: f32,
    /// The index of the rule for the species that grows there, if there are rules.
    pub rule: Option<u16>,
    /// The share of its size that the species reaches there.
    pub thriving: f32,
}

impl Growth {
    /// On ground that no rule limits.
    pub const UNLIMITED: Self = Self {
        density: 1.0,
        rule: None,
        thriving: 1.0,
    };
}

impl<'a> Habitat<'a> {
    /// The habitat, unless `rules` let anything grow anywhere.
    pub fn new(
        rules: &Rules,
        terrain: &'a Terrain,
        seed: Seed,
        cx: &Context,
    ) -> Result<Option<Self>> {
        let Records(species_rules) = &rules.species;
        if species_rules.is_empty() && rules.density_map.is_none() && rules.clearings == 0.0 {
            return Ok(None);
        }

        let (lowest, highest) = terrain.height_range();
        let mut niches = Vec::new();
        for (index, rule) in (0..Sites::TURNS).zip(species_rules) {
            niches.push(Niche::new(
                rule,
                index,
                lowest,
                highest,
                seed.child(index.into()),
                cx,
            )?);
        }
        Ok(Some(Self {
            terrain,
            niches,
            density_map: read_density_map(rules.density_map.as_ref(), cx)?,
            clearings: Clearings::new(rules, terrain, seed.named("clearings")),
            altitude_fade: ALTITUDE_FADE * (highest - lowest) + MIN_ALTITUDE_FADE,
        }))
    }

    /// What grows at `place`. `random`, from 0 to 1, picks among the species.
    pub fn growth_at(&self, place: Vec2, mut random: f32) -> Growth {
        let mut growth = self.growth_of_any(place);
        if self.niches.is_empty() || growth.density == 0.0 {
            return growth;
        }

        let height = self.terrain.height_at(place);
        let slope = self.slope(place);
        let mut total_weight = 0.0;
        let mut best_fit = 0.0f32;
        for (rule, niche) in (0..).zip(&self.niches) {
            let suitability = self.suitability(niche, height, slope);
            let fit = suitability * self.map_value(&niche.density_map, place);
            if fit * niche.weight > 0.0 {
                let stand = niche.stands.get_noise_2d(place.x, place.y);
                let weight = fit
                    * niche.weight
                    * portable::exp(CLUSTERING_STRENGTH * niche.clustering * stand);
                total_weight += weight;
                best_fit = best_fit.max(fit);

                // Reservoir sampling: each species replaces the choice so far with its share of the
                // weight. One random number serves for all, as it is stretched back to its whole
                // range after each choice.
                let share = weight / total_weight;
                if random <= share {
                    growth.rule = Some(rule);
                    growth.thriving = thriving(suitability);
                    random /= share;
                } else {
                    random = (random - share) / (1.0 - share);
                }
            }
        }
        growth.density *= best_fit;
        growth
    }

    /// How the species of one `rule` grows at `place`. If there is no such rule, any species does.
    pub fn growth_of(&self, rule: u16, place: Vec2) -> Growth {
        let any = self.growth_of_any(place);
        let Some(niche) = self.niches.get(usize::from(rule)) else {
            return any;
        };
        if any.density == 0.0 {
            return any;
        }
        let suitability = self.suitability(niche, self.terrain.height_at(place), self.slope(place));
        Growth {
            density: any.density * suitability * self.map_value(&niche.density_map, place),
            rule: Some(rule),
            thriving: thriving(suitability),
        }
    }

    /// What the clearings and the map for all species leave at `place`.
    #[inline]
    fn growth_of_any(&self, place: Vec2) -> Growth {
        let wooded = match &self.clearings {
            Some(clearings) => clearings.density(place),
            None => 1.0,
        };
        Growth {
            density: wooded * self.map_value(&self.density_map, place),
            ..Growth::UNLIMITED
        }
    }

    /// The mean density over the terrain.
    pub fn mean_density(&self) -> f32 {
        self.mean(|place| self.growth_at(place, 0.0).density)
    }

    /// The share of the ground that a species could have to itself.
    pub fn usable_share(&self, niche: &Niche) -> f32 {
        self.mean(|place| {
            let suitability =
                self.suitability(niche, self.terrain.height_at(place), self.slope(place));
            suitability
                * self.map_value(&niche.density_map, place)
                * self.map_value(&self.density_map, place)
        })
    }

    fn mean(&self, value_at: impl Fn(Vec2) -> f32) -> f32 {
        probes(self.terrain).map(value_at).sum::<f32>() / PROBE_COUNT as f32
    }

    /// The slope of the ground, in degrees.
    pub fn slope(&self, place: Vec2) -> f32 {
        let step = self.terrain.size.x / (self.terrain.samples[0] - 1) as f32;
        let rise_along = |axis: Vec2| {
            let ahead = self.terrain.height_at(place + axis * step / 2.0);
            let behind = self.terrain.height_at(place - axis * step / 2.0);
            (ahead - behind) / step
        };
        let gradient = Vec2::new(rise_along(Vec2::X), rise_along(Vec2::Y));
        portable::atan(gradient.length()).to_degrees()
    }

    /// How well ground of this height and slope suits a species, from 0 to 1.
    fn suitability(&self, niche: &Niche, height: f32, slope: f32) -> f32 {
        let by_altitude = niche
            .altitude
            .map(|range| range.suitability(height, self.altitude_fade));
        let by_slope = niche
            .slope
            .map(|range| range.suitability(slope, SLOPE_FADE));
        by_altitude.unwrap_or(1.0) * by_slope.unwrap_or(1.0)
    }

    /// The value of a density map at `place`, from 0 to 1. Without a map it is 1.
    fn map_value(&self, map: &Option<GrayImage>, place: Vec2) -> f32 {
        let Some(map) = map else {
            return 1.0;
        };
        let uv = (place / self.terrain.size + 0.5).clamp(Vec2::ZERO, Vec2::ONE);
        match image::imageops::sample_bilinear(map, uv.x, uv.y) {
            Some(Luma([grey])) => f32::from(grey) / 255.0,
            None => 1.0,
        }
    }
}

/// The share of its size that a tree reaches on ground of this suitability.
fn thriving(suitability: f32) -> f32 {
    STUNTED_SCALE + THRIVING_GAIN * suitability
}

/// Places spread evenly over a terrain.
pub fn probes(terrain: &Terrain) -> impl Iterator<Item = Vec2> {
    /// The step of the R2 low-discrepancy sequence: the inverse of the plastic number, and its
    /// square.
    const STEP: DVec2 = DVec2::new(0.754_877_666_2, 0.569_840_291);

    (0..PROBE_COUNT).map(|index| {
        let uv = (STEP * f64::from(index)).fract().as_vec2();
        (uv - 0.5) * terrain.size
    })
}

/// Fractal noise whose peaks are about `size` metres apart.
fn noise(seed: Seed, size: f32) -> FastNoiseLite {
    let mut noise = FastNoiseLite::with_seed(seed.bits() as i32);
    noise.set_frequency(Some(NOISE_FREQUENCY / size));
    noise.set_fractal_type(Some(FractalType::FBm));
    noise
}

fn read_density_map(file: Option<&File>, cx: &Context) -> Result<Option<GrayImage>> {
    let Some(file) = file else {
        return Ok(None);
    };
    let bytes = cx.read(file)?;
    let mut limits = Limits::default();
    limits.max_image_width = Some(MAX_MAP_SIDE);
    limits.max_image_height = Some(MAX_MAP_SIDE);
    let mut reader = ImageReader::with_format(std::io::Cursor::new(&*bytes), ImageFormat::Png);
    reader.limits(limits);

    match reader.decode() {
        Ok(picture) => Ok(Some(picture.into_luma8())),
        Err(error) => {
            let message = format!(
                "`{}` is no whole PNG of at most {MAX_MAP_SIDE} pixels a side: {error}",
                file.path
            );
            Err(Error::new(message).parameter("density_map"))
        }
    }
}
