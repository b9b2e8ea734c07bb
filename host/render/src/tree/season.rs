//! How the time of year, and the variation between trees, change a tree's leaves.
//!
//! A season is a number from 0 to 4: spring is 0, summer 1, autumn 2 and winter 3. The colours and
//! the wavelengths in this file were chosen by eye.

use spinney_scene::Season;
use spinney_sdk::data::{Palette, Site};
use spinney_sdk::glam::{FloatExt, Vec3};
use spinney_sdk::{Seed, bytemuck};

/// The share of its leaves that a deciduous tree has at the start of spring.
const SPRING_FOLIAGE: f32 = 0.7;
/// The factor on the colour of young leaves.
const SPRING_TINT: Vec3 = Vec3::new(1.7, 1.55, 1.0);
/// The change of a leaf's colour for a `hue` of 1: toward yellow.
const HUE_SHIFT: Vec3 = Vec3::new(0.2, 0.06, -0.08);
/// The change of a leaf's brightness for a `brightness` of 1.
const BRIGHTNESS_SHIFT: f32 = 0.24;
/// How much of a season earlier a tree turns for an `earliness` of 1.
const AUTUMN_SHIFT: f32 = 0.2;
/// The weight of a tree's own random numbers, beside the noise that it shares with its neighbours.
const INDIVIDUALITY: f32 = 0.65;
/// Keeps a division by a leaf's colour finite.
const DARKEST_LEAF: f32 = 0.004;

/// How one tree's colour differs from its species'. Each number is from about -1 to 1.
#[derive(Clone, Copy, Default)]
pub struct ColorVariation {
    hue: f32,
    brightness: f32,
    earliness: f32,
}

impl ColorVariation {
    /// The variation of the tree on `site`. Part of it is smooth noise, so that stands differ as well
    /// as trees. The noise's wavelengths are multiples of `tree_height`.
    #[inline]
    pub fn at(site: &Site, tree_height: f32) -> Self {
        let x = site.position.x / tree_height;
        let z = site.position.z / tree_height;
        let fine = wave(x / 13.0 + 0.4 * wave(z / 17.0)) * wave(z / 11.0 + 0.4 * wave(x / 19.0));
        let coarse = wave((x + z) / 61.0 + 0.3 * wave((x - z) / 47.0));

        let own = INDIVIDUALITY * site_seed(site).in_cube();
        Self {
            hue: own.x + (0.35 * coarse + 0.3 * fine),
            brightness: own.y + (0.5 * fine + 0.25 * coarse),
            earliness: own.z + 0.4 * fine,
        }
    }
}

/// A cheap stand-in for a cosine with a period of 1: a triangle wave, smoothed.
#[inline]
fn wave(phase: f32) -> f32 {
    let fraction = phase.abs() - phase.abs() as u32 as f32;
    let t = 2.0 * (fraction - 0.5).abs();
    2.0 * t * t * (3.0 - 2.0 * t) - 1.0
}

/// 0 where `value` is `from`, and 1 where it is `to`, clamped.
fn ramp(from: f32, to: f32, value: f32) -> f32 {
    f32::inverse_lerp(from, to, value).clamp(0.0, 1.0)
}

/// A seed made from a site's position, so that it stays the same when other sites come or go.
#[inline]
pub fn site_seed(site: &Site) -> Seed {
    Seed(bytemuck::cast([site.position.x, site.position.z])).child(0)
}

/// The share of a species' leaves that are on the tree.
pub fn foliage_share(palette: &Palette, Season(season): Season) -> f32 {
    if palette.evergreen == 1 {
        return 1.0;
    }
    let grown = SPRING_FOLIAGE + 0.3 * ramp(0.0, 0.6, season);
    let fallen = ramp(2.1, 2.85, season);
    let budding = SPRING_FOLIAGE * ramp(3.45, 4.0, season);
    grown * (1.0 - fallen) + budding
}

/// The factor that takes `leaf_color`, the mean colour of a species' leaves, to that of one tree.
#[inline]
pub fn leaf_tint(
    palette: &Palette,
    leaf_color: Vec3,
    Season(season): Season,
    variation: ColorVariation,
) -> Vec3 {
    let own_tint =
        (Vec3::ONE + HUE_SHIFT * variation.hue) * (1.0 + BRIGHTNESS_SHIFT * variation.brightness);
    if palette.evergreen == 1 {
        return own_tint;
    }

    let youth = ramp(0.8, 0.0, season) + ramp(3.0, 3.4, season);
    let green_tint = Vec3::ONE.lerp(SPRING_TINT, youth);

    let autumn_color = palette.autumn * Vec3::new(1.0, 1.0 + 0.25 * variation.hue, 1.0);
    let autumn_tint = autumn_color / leaf_color.max(Vec3::splat(DARKEST_LEAF));
    let own_season = season + AUTUMN_SHIFT * variation.earliness;
    let turned = ramp(1.4, 2.05, own_season) * ramp(3.4, 3.0, season);

    own_tint * green_tint.lerp(autumn_tint, turned)
}
