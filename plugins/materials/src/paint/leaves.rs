//! The leaf shapes by their names.

use super::blade::{self, Edge};
use super::brush::{Brush, GREEN, alternate_side, heading};
use super::needles;
use super::twig::Twig;
use spinney_sdk::data::Pixels;
use spinney_sdk::glam::{Vec2, Vec3};

const SPRIG: Twig = Twig {
    edge: blade::oval,
    leaf_length: 0.18,
    gap: 0.055,
    spread: 52.0,
    stalk: 0.1,
};
const OAK: Twig = Twig {
    edge: blade::lobed,
    leaf_length: 0.21,
    gap: 0.05,
    spread: 55.0,
    stalk: 0.05,
};
const BIRCH: Twig = Twig {
    edge: blade::diamond,
    leaf_length: 0.11,
    gap: 0.045,
    spread: 55.0,
    stalk: 0.3,
};
const POPLAR: Twig = Twig {
    edge: blade::heart,
    leaf_length: 0.13,
    gap: 0.045,
    spread: 50.0,
    stalk: 0.4,
};
const MAPLE: Twig = Twig {
    edge: blade::palmate,
    leaf_length: 0.19,
    gap: 0.075,
    spread: 60.0,
    stalk: 0.3,
};
const WILLOW: Twig = Twig {
    edge: blade::lance,
    leaf_length: 0.15,
    gap: 0.034,
    spread: 27.0,
    stalk: 0.05,
};

/// The width of a willow's and a fern's card, as a share of its length.
const NARROW_CARD: f32 = 0.36;

/// One of the [`LEAF_SHAPES`](spinney_sdk::data::LEAF_SHAPES). Any other name gives `sprig`.
pub fn leaf(shape: &str, color: Vec3) -> Pixels {
    let brush = match shape {
        "leaf" => single_blade(blade::oval, 0.62, 0.1),
        "palm" => single_blade(blade::strap, 0.12, 0.0),
        "oak" => OAK.spray(),
        "birch" => BIRCH.spray(),
        "poplar" => POPLAR.spray(),
        "maple" => MAPLE.spray(),
        "willow" => willow(),
        "fern" => fern(),
        "spruce" => needles::spruce(),
        "pine" => needles::pine(),
        _ => SPRIG.spray(),
    };
    brush.finish(color)
}

/// One blade that fills its card.
fn single_blade(edge: Edge, card_width: f32, stalk_length: f32) -> Brush {
    let mut brush = Brush::new(card_width);
    // The stalk runs on under the blade.
    brush.line([Vec2::ZERO, Vec2::Y * 0.3], 0.015, GREEN);
    let base = Vec2::Y * stalk_length;
    let axis = Vec2::Y * (0.99 - stalk_length);
    blade::paint(&mut brush, edge, base, axis, 1.0);
    brush
}

/// Three long twigs that hang side by side.
fn willow() -> Brush {
    let mut brush = Brush::new(NARROW_CARD);
    WILLOW.paint(&mut brush, Vec2::ZERO, -5.5, 0.7, 0.88);
    WILLOW.paint(&mut brush, Vec2::ZERO, 5.0, 0.78, 0.95);
    WILLOW.paint(&mut brush, Vec2::ZERO, 0.0, 0.83, 1.08);
    brush
}

/// A frond of toothed leaflets.
fn fern() -> Brush {
    const LEAFLETS: u16 = 44;

    let mut brush = Brush::new(NARROW_CARD);
    for index in 0..LEAFLETS {
        // Toward the tip they crowd, shrink and lean forward.
        let evenly = f32::from(index) / f32::from(LEAFLETS + 1);
        let t = 1.0 - (1.0 - evenly).powf(1.35);
        let direction = heading(alternate_side(index) * (80.0 - 25.0 * t));
        let axis = direction * 0.17 * (1.03 - t).powf(0.65);
        let base = Vec2::Y * (0.02 + 0.95 * t);
        blade::paint(&mut brush, blade::pinnule, base, axis, 0.92 + 0.2 * t);
    }
    brush.line([Vec2::ZERO, Vec2::Y * 0.98], 0.009, GREEN * 1.15);
    brush
}
