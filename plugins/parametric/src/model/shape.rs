//! The outlines of crowns.

use super::General;
use spinney_sdk::portable;
use std::f32::consts::{FRAC_PI_2, PI};

/// Where a flame is widest.
const FLAME_PEAK: f32 = 0.7;

/// An outline. They are in the order of the paper's numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Shape {
    #[default]
    Cone,
    Sphere,
    Hemisphere,
    Cylinder,
    TaperedCylinder,
    Flame,
    InverseCone,
    TendFlame,
    /// That of the pruning envelope.
    Envelope,
}

impl Shape {
    pub const ALL: [Self; 9] = [
        Self::Cone,
        Self::Sphere,
        Self::Hemisphere,
        Self::Cylinder,
        Self::TaperedCylinder,
        Self::Flame,
        Self::InverseCone,
        Self::TendFlame,
        Self::Envelope,
    ];
    pub const NAMES: [&str; 9] = [
        "cone",
        "sphere",
        "hemisphere",
        "cylinder",
        "tapered_cylinder",
        "flame",
        "inverse_cone",
        "tend_flame",
        "envelope",
    ];

    /// The paper's `ShapeRatio`: the relative width at `x`, which is 0 at a crown's top and 1 at its
    /// base.
    #[inline]
    pub fn ratio(self, x: f32, general: &General) -> f32 {
        let sine = |angle| portable::on_circle(angle).y;
        match self {
            // The paper has 0.2 + 0.8 x, but species files are tuned to Arbaro's pointed cone.
            Self::Cone => x,
            Self::Sphere => 0.2 + 0.8 * sine(PI * x),
            Self::Hemisphere => 0.2 + 0.8 * sine(FRAC_PI_2 * x),
            Self::Cylinder => 1.0,
            Self::TaperedCylinder => 0.5 + 0.5 * x,
            Self::Flame => flame(x),
            Self::InverseCone => 1.0 - 0.8 * x,
            Self::TendFlame => 0.5 + 0.5 * flame(x),
            Self::Envelope => envelope(x, general),
        }
    }
}

fn flame(x: f32) -> f32 {
    if x <= FLAME_PEAK {
        x / FLAME_PEAK
    } else {
        (1.0 - x) / (1.0 - FLAME_PEAK)
    }
}

/// The lower piece divides by the upper one's height, as in the paper and in Arbaro. So the outline
/// has a step unless its peak is half way up.
fn envelope(x: f32, general: &General) -> f32 {
    /// Keeps the ratio finite when the peak is at the very top.
    const MIN_UPPER_HEIGHT: f32 = 1e-3;
    /// The same for large powers. No sensible envelope comes near it.
    const MAX_RATIO: f32 = 100.0;

    if !(0.0..=1.0).contains(&x) {
        return 0.0;
    }
    let upper_height = (1.0 - general.prune_width_peak).max(MIN_UPPER_HEIGHT);
    if x < upper_height {
        portable::pow(x / upper_height, general.prune_power_high)
    } else {
        portable::pow((1.0 - x) / upper_height, general.prune_power_low).min(MAX_RATIO)
    }
}
