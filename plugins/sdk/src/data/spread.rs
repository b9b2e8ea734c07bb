//! Plants that are too many to list: rules from which the sites of any piece of ground are worked out.

use super::sites::Site;
use super::strip::Strip;
use super::terrain::Terrain;
use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::seed::Seed;
use crate::{columns, records};
use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};

/// The places along a side of a tile.
const TILE_PLACES: i32 = 16;
/// A site is off the middle of its place by up to this share of the distance between places.
const JITTER: f32 = 0.75;
/// A species thins out over this much of the map's values, and over this many degrees, around each end of its ranges.
const VALUE_MARGIN: f32 = 0.15;
const SLOPE_MARGIN: f32 = 6.0;
/// The same for the noise that makes patches.
const PATCH_MARGIN: f32 = 0.12;
/// It thins out over this many metres from bare ground.
const BARE_MARGIN: f32 = 0.6;
/// Where it only just grows, a plant has this share of its size.
const LEAST_SIZE: f32 = 0.55;
/// The slope is measured over this many metres.
const SLOPE_STEP: f32 = 0.5;

/// Where one species of a [`Spread`] grows.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct SpreadRule {
    /// Its plants on a square metre that suits it.
    pub density: f32,
    /// The factor on its plants' size, and the share of that by which they vary either way.
    pub scale: f32,
    /// See `scale`.
    pub scale_spread: f32,
    /// The range of the map's values that suits it, within 0 to 1.
    pub values: [f32; 2],
    /// The range of slopes that suits it, in degrees.
    pub slopes: [f32; 2],
    /// The distance between its patches.
    pub patch_size: f32,
    /// 0 spreads it evenly. Toward 1, its patches take ever less of the ground.
    pub patchiness: f32,
}

records!(SpreadRule = "fffffffff");

impl SpreadRule {
    /// The scale of its largest sites.
    pub fn largest_scale(&self) -> f32 {
        self.scale * (1.0 + self.scale_spread)
    }
}

columns! {
    /// Stands in for the sites of a Drawable's forest, which then holds only a few sample plants of each species.
    ///
    /// Each species has a grid of square tiles. The renderer asks for the sites of those near the camera.
    #[non_exhaustive]
    pub struct Spread {
        /// One for each species.
        pub rules: Buffer<SpreadRule>,
        /// A square map that is stretched over the terrain, in rows from -Z to +Z. 255 stands for 1.
        pub map: Buffer<u8>,
        /// The source of all its randomness.
        pub seed: u64,
    }
}

/// A square of the ground, for one species.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Tile {
    /// The index of the species.
    pub species: usize,
    /// Its least corner, counted in tiles from the origin along X and Z.
    pub corner: IVec2,
}

impl Spread {
    /// The most sites on a tile.
    pub const TILE_SITES: usize = (TILE_PLACES * TILE_PLACES) as usize;
    /// Of each species, only the first few samples that differ are used.
    pub const MAX_SAMPLES: usize = 16;
    /// The greatest density of a rule.
    pub const MAX_DENSITY: f32 = 1000.0;

    /// These rules, over a `map` whose length is a square number.
    pub fn new(rules: Buffer<SpreadRule>, map: Buffer<u8>, seed: Seed) -> Self {
        Self {
            rules,
            map,
            seed: seed.bits(),
        }
    }

    /// The side of a species' tiles.
    pub fn tile_side(&self, species: usize) -> f32 {
        self.spacing(species) * TILE_PLACES as f32
    }

    /// The tiles of a species that may have sites between the corners `min` and `max`.
    pub fn tiles(
        &self,
        species: usize,
        min: Vec2,
        max: Vec2,
    ) -> impl Iterator<Item = Tile> + use<> {
        let spacing = self.spacing(species);
        let tile_at = |point: Vec2| (point / (spacing * TILE_PLACES as f32)).floor().as_ivec2();
        let first = tile_at(min - JITTER * spacing);
        let last = tile_at(max + JITTER * spacing);
        let has_tiles = self.rules[species].density > 0.0 && min.cmple(max).all();
        let rows = (first.y..=last.y).take_while(move |_| has_tiles);
        rows.flat_map(move |row| {
            (first.x..=last.x).map(move |column| Tile {
                species,
                corner: IVec2::new(column, row),
            })
        })
    }

    /// The least and the greatest X and Z that a site of `tile` can have.
    pub fn bounds(&self, tile: Tile) -> (Vec2, Vec2) {
        let spacing = self.spacing(tile.species);
        let min = tile.corner.as_vec2() * TILE_PLACES as f32 - JITTER;
        let max = (tile.corner.as_vec2() + 1.0) * TILE_PLACES as f32 + JITTER;
        (min * spacing, max * spacing)
    }

    /// Those sites of `tile` whose X and Z are wanted. None is off the `terrain` or on `bare` ground.
    pub fn sites(
        &self,
        tile: Tile,
        terrain: &Terrain,
        bare: &[Strip],
        is_wanted: impl Fn(Vec2) -> bool,
    ) -> Vec<Site> {
        let rule = &self.rules[tile.species];
        let spacing = self.spacing(tile.species);
        let species_seed = Seed(self.seed).child(tile.species as u64);
        let tile_seed = seed_at(species_seed.named("tiles"), tile.corner);
        let (min, max) = self.bounds(tile);
        let is_near = |strip: &&Strip| {
            strip.distance(min.midpoint(max)) < min.distance(max) / 2.0 + BARE_MARGIN
        };
        let bare: Vec<&Strip> = bare.iter().filter(is_near).collect();

        let mut sites = Vec::new();
        for index in 0..TILE_PLACES * TILE_PLACES {
            let seed = tile_seed.child(index as u64);
            let random = seed.in_cube();
            let place = IVec2::new(index % TILE_PLACES, index / TILE_PLACES).as_vec2() + 0.5;
            let point = (tile.corner.as_vec2() * TILE_PLACES as f32 + place + JITTER * random.xy())
                * spacing;
            if !is_wanted(point) || point.abs().cmpgt(terrain.size / 2.0).any() {
                continue;
            }

            // The cheapest tests come first, since most species grow on little of the ground.
            let needed = 0.5 + 0.5 * random.z;
            let value = self.value_at(point / terrain.size + 0.5);
            let mut fitness = share_within(rule.values, [0.0, 1.0], VALUE_MARGIN, value);
            if fitness > needed {
                fitness *= patch_share(rule, species_seed, point);
            }
            if fitness <= needed {
                continue;
            }
            let height = terrain.height_at(point);
            let slope = slope_at(terrain, point, height);
            fitness *= share_within(rule.slopes, [0.0, 90.0], SLOPE_MARGIN, slope);
            let clearances = bare.iter().map(|strip| strip.distance(point) / BARE_MARGIN);
            fitness *= clearances.fold(1.0, f32::min).max(0.0);
            if fitness <= needed {
                continue;
            }

            let pose = seed.child(0).in_cube();
            let size = LEAST_SIZE + (1.0 - LEAST_SIZE) * fitness;
            sites.push(Site {
                position: Vec3::new(point.x, height, point.y),
                yaw: 180.0 * pose.x,
                scale: rule.scale * size * (1.0 + rule.scale_spread * pose.y),
            });
        }
        sites
    }

    /// Which of a species' `count` different sample plants stands on `site`.
    #[inline]
    pub fn sample_for(site: &Site, count: usize) -> usize {
        let seed = Seed(bytemuck::cast(site.position.xz())).child(2);
        seed.below(count as u32) as usize
    }

    /// The distance between the places of a species.
    fn spacing(&self, species: usize) -> f32 {
        self.rules[species].density.sqrt().recip()
    }

    /// The map's value at a point that runs from 0 to 1 across it.
    #[inline]
    fn value_at(&self, point: Vec2) -> f32 {
        let side = self.map.len().isqrt();
        let last = (side - 1) as f32;
        let grid = (point * side as f32 - 0.5).clamp(Vec2::ZERO, Vec2::splat(last));
        let texel = |step: IVec2| {
            let at = (grid.as_ivec2() + step).min(IVec2::splat(last as i32));
            f32::from(self.map[at.y as usize * side + at.x as usize]) / 255.0
        };
        bilinear(texel, grid.fract())
    }

    /// Checks it for a forest with this many species.
    pub(super) fn check(&self, species_count: usize) -> Result<()> {
        ensure(
            self.rules.len() == species_count,
            "the spread has not one rule for each species",
        )?;
        ensure(
            !self.map.is_empty() && self.map.len().isqrt().pow(2) == self.map.len(),
            "the spread's map is not a square",
        )?;
        let numbers: &[f32] = bytemuck::cast_slice(&self.rules);
        let is_in_range = |rule: &SpreadRule| {
            (0.0..=Self::MAX_DENSITY).contains(&rule.density)
                && (0.0..1.0).contains(&rule.scale_spread)
                && rule.scale > 0.0
                && rule.patch_size > 0.0
        };
        ensure(
            numbers.iter().all(|number| number.is_finite()) && self.rules.iter().all(is_in_range),
            "a rule of the spread is out of range",
        )
    }
}

#[inline]
fn seed_at(seed: Seed, corner: IVec2) -> Seed {
    seed.child(bytemuck::cast(corner))
}

/// Interpolates between the values at the corners of a unit square.
#[inline]
fn bilinear(corner: impl Fn(IVec2) -> f32, point: Vec2) -> f32 {
    let between = |a: f32, b: f32, share: f32| a + (b - a) * share;
    let near = between(corner(IVec2::ZERO), corner(IVec2::X), point.x);
    let far = between(corner(IVec2::Y), corner(IVec2::ONE), point.x);
    between(near, far, point.y)
}

/// 1 well within `range`, and 0 from `margin` outside it. An end that is also an end of `whole` is no limit.
#[inline]
fn share_within(range: [f32; 2], whole: [f32; 2], margin: f32, value: f32) -> f32 {
    let mut depth = margin;
    if range[0] > whole[0] {
        depth = depth.min(value - range[0]);
    }
    if range[1] < whole[1] {
        depth = depth.min(range[1] - value);
    }
    (0.5 + 0.5 * depth / margin).max(0.0)
}

/// 1 in a patch of the species, and 0 between them.
#[inline]
fn patch_share(rule: &SpreadRule, seed: Seed, point: Vec2) -> f32 {
    /// A second, finer noise frays the patches' edges.
    const FRAYING: f32 = 0.3;
    const FRAYING_FREQUENCY: f32 = 3.7;
    /// The sum of the two noises is seldom further than this from a half.
    const NOISE_RANGE: f32 = 0.35;

    if rule.patchiness == 0.0 {
        return 1.0;
    }
    let noise = |point: Vec2| {
        let square = point.floor();
        let corner = |step: IVec2| seed_at(seed, square.as_ivec2().wrapping_add(step)).unit();
        bilinear(corner, point - square)
    };
    let point = point / rule.patch_size;
    let value = (1.0 - FRAYING) * noise(point) + FRAYING * noise(point * FRAYING_FREQUENCY);
    let threshold = 0.5 + NOISE_RANGE * (2.0 * rule.patchiness - 1.0);
    (0.5 + 0.5 * (value - threshold) / PATCH_MARGIN).clamp(0.0, 1.0)
}

/// The slope in degrees at a point where the terrain has this `height`.
#[inline]
fn slope_at(terrain: &Terrain, point: Vec2, height: f32) -> f32 {
    let rise = |step: Vec2| terrain.height_at(point + step * SLOPE_STEP) - height;
    let gradient = Vec2::new(rise(Vec2::X), rise(Vec2::Y)) / SLOPE_STEP;
    crate::portable::atan(gradient.length()).to_degrees()
}
