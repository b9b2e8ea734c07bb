//! All that decides how a stand develops, and stays the same over the years.

use super::species::LifeHistory;
use super::tree::{Species, Tree};
use crate::habitat::{Growth, Habitat};
use fastnoise_lite::FastNoiseLite;
use spinney_sdk::data::{Cells, Sites};
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Error, Result, Seed, bytemuck};

/// The most trees that may be alive at once. They take 2 GB with their sites.
pub const MAX_TREES: usize = 25_000_000;
/// The most squares of light over the whole terrain. For trees of 30 m, that is 10,000 km².
const MAX_SQUARES: f32 = 4e8;
/// The side of a square of light, as a share of the largest species' height. A grown crown is then
/// about two squares wide.
const SQUARE_IN_HEIGHTS: f32 = 1.0 / 6.0;
/// About how many squares a plot is wide. Its light and its trees then fit the processor's cache.
const SQUARES_PER_PLOT: f32 = 120.0;
/// Where a habitat's density is under 1, that share of patches this many squares wide bears trees.
/// A mere chance for each seed would only delay a closed stand.
const SQUARES_PER_PATCH: f32 = 1.5;
/// Trees of one species on the same ground differ in vigour by up to this share. With less, no
/// tree could overtop its neighbours, and a dense stand would stagnate.
const VIGOUR_SPREAD: f32 = 0.18;
/// The soil makes trees more or less vigorous by up to this share, in patches that are about this
/// many squares apart. So a canopy is uneven, as real ones are.
const SOIL_SPREAD: f32 = 0.2;
const SQUARES_PER_SOIL_PATCH: f32 = 12.0;

/// What the user chooses.
pub struct Settings<'a> {
    /// The extent of the terrain.
    pub size: Vec2,
    /// One for each rule of the habitat. Without rules, there is one for all trees.
    pub lives: Vec<LifeHistory>,
    pub habitat: Option<&'a Habitat<'a>>,
    /// Stems a hectare at the start.
    pub planted: f32,
    pub seeding: bool,
    /// The share of the ground on which wind fells the trees in a year.
    pub windthrow: f32,
    pub max_trees: usize,
    pub seed: Seed,
}

pub struct Model<'a> {
    pub settings: Settings<'a>,
    species: Vec<Species>,
    /// The side of a square of light, in metres.
    pub square_side: f32,
    /// The grid of the plots, without any `ends`.
    pub plots: Cells,
    patch_seed: Seed,
    soil: FastNoiseLite,
}

impl<'a> Model<'a> {
    pub fn new(settings: Settings<'a>) -> Result<Self> {
        let sizes = settings
            .lives
            .iter()
            .map(|life| life.height * life.crown_width);
        let square_side = SQUARE_IN_HEIGHTS * sizes.fold(0.0, f32::max);
        let squares = settings.size / square_side;
        if squares.element_product() > MAX_SQUARES {
            let message = format!(
                "the terrain has {:.3} km², and the limit for trees of this size is {:.3} km²",
                settings.size.element_product() / 1e6,
                MAX_SQUARES * square_side * square_side / 1e6
            );
            return Err(Error::new(message)
                .help("make the terrain smaller, or use Scatter")
                .parameter("terrain"));
        }
        let counts = (squares / SQUARES_PER_PLOT).round().max(Vec2::ONE);
        let mut soil = FastNoiseLite::with_seed(settings.seed.named("soil").bits() as i32);
        soil.set_frequency(Some(1.0 / (SQUARES_PER_SOIL_PATCH * square_side)));
        Ok(Self {
            soil,
            species: settings.lives.iter().copied().map(Species::new).collect(),
            square_side,
            plots: Cells {
                size: settings.size,
                counts: counts.as_uvec2().to_array(),
                ends: Default::default(),
            },
            patch_seed: settings.seed.named("patches"),
            settings,
        })
    }

    pub fn plot_count(&self) -> usize {
        self.plots.counts[0] as usize * self.plots.counts[1] as usize
    }

    /// A seed goes no farther than this many metres, so it falls in its parent's plot or the next.
    pub fn max_seed_distance(&self) -> f32 {
        // Rounding leaves a plot that has a neighbour at least three quarters of the usual width.
        // A little of that is left for the saplings around the seed.
        0.7 * SQUARES_PER_PLOT * self.square_side
    }

    /// The species of the trees of this [`Tree::kind`].
    #[inline]
    pub fn species(&self, kind: u16) -> &Species {
        let rule = if kind < Sites::TURNS { kind } else { 0 };
        &self.species[usize::from(rule)]
    }

    /// The value that the site of such a tree has in the column `species`.
    pub fn species_index(&self, kind: u16) -> u16 {
        match self.settings.habitat {
            Some(habitat) if kind < Sites::TURNS => habitat.niches[usize::from(kind)].species,
            _ => kind,
        }
    }

    /// The tree that is planted at `place` at the start, if the ground bears one.
    pub fn founder(&self, place: Vec2, seed: Seed) -> Option<Tree> {
        let growth = match self.settings.habitat {
            Some(habitat) => habitat.growth_at(place, seed.child(0).unit()),
            None => Growth::UNLIMITED,
        };
        let kind = match growth.rule {
            Some(rule) => rule,
            None => Sites::any_species(seed.child(1).below(u32::MAX) as usize),
        };
        let full_height = self.full_height_on(&growth, place, kind)?;
        Some(Tree::new(
            place,
            kind,
            full_height,
            vigour(seed.child(2)),
            0,
        ))
    }

    /// The sapling of this `kind` that comes up at `place` in `year`, if the ground bears it.
    pub fn offspring(&self, place: Vec2, kind: u16, year: u16, seed: Seed) -> Option<Tree> {
        let growth = match self.settings.habitat {
            Some(habitat) => habitat.growth_of(kind, place),
            None => Growth::UNLIMITED,
        };
        let full_height = self.full_height_on(&growth, place, kind)?;
        Some(Tree::new(place, kind, full_height, vigour(seed), year))
    }

    /// The height that trees of this `kind` approach at `place`, if the ground bears them.
    fn full_height_on(&self, growth: &Growth, place: Vec2, kind: u16) -> Option<f32> {
        let patch = (place / (SQUARES_PER_PATCH * self.square_side)).floor();
        if self.patch_seed.child(bytemuck::cast(patch)).unit() >= growth.density {
            return None;
        }
        let soil = 1.0 + SOIL_SPREAD * self.soil.get_noise_2d(place.x, place.y);
        Some(soil * growth.thriving * self.species(kind).life.height)
    }

    /// Fails if `count` trees are too many. `parameter` is the likely cause.
    pub fn check_tree_count(&self, count: f64, parameter: &str) -> Result<()> {
        let limit = self.settings.max_trees;
        if count <= limit as f64 {
            return Ok(());
        }
        let message = format!("the stand comes to {count:.0} trees, and the limit is {limit}");
        let help = format!("lower `{parameter}`, or make the terrain smaller");
        Err(Error::new(message).help(help).parameter(parameter))
    }
}

/// A random factor on all the growth of one tree.
fn vigour(seed: Seed) -> f32 {
    1.0 + VIGOUR_SPREAD * (2.0 * seed.unit() - 1.0)
}

/// A year of the simulation, or the start of one.
#[derive(Clone, Copy)]
pub struct Year {
    /// How many whole years have gone before.
    pub number: u16,
    /// From 0 to 1. What happens in a part of a year also happens in the whole of it.
    pub duration: f32,
    pub seed: Seed,
}

impl Year {
    pub fn new(model: &Model, number: u16, duration: f32) -> Self {
        Self {
            number,
            duration,
            seed: model.settings.seed.named("years").child(number.into()),
        }
    }
}
