//! Twigs with broad leaves on alternate sides.

use super::blade::{self, Edge};
use super::brush::{Brush, GREEN, WOOD, alternate_side, heading, shares};
use spinney_sdk::glam::Vec2;

/// The widths of the lines, in lengths of the card.
const TWIG_WIDTH: f32 = 0.008;
const STALK_WIDTH: f32 = 0.004;
/// The straight pieces of a bowed twig.
const TWIG_STEPS: u8 = 8;

/// How far a spray's leaves may reach across and along their card, which leaves a clear margin.
const MAX_ACROSS: f32 = 0.49;
const MAX_ALONG: f32 = 0.97;

/// A twig that leaves the middle one of a spray.
struct SideTwig {
    height: f32,
    degrees: f32,
    lightness: f32,
}

/// The lower ones are in the shade of the upper.
const SIDE_TWIGS: [SideTwig; 4] = [
    SideTwig {
        height: 0.1,
        degrees: -52.0,
        lightness: 0.85,
    },
    SideTwig {
        height: 0.16,
        degrees: 55.0,
        lightness: 0.9,
    },
    SideTwig {
        height: 0.38,
        degrees: -36.0,
        lightness: 0.95,
    },
    SideTwig {
        height: 0.45,
        degrees: 38.0,
        lightness: 1.0,
    },
];

/// How a species' leaves stand on a twig.
pub struct Twig {
    pub edge: Edge,
    pub leaf_length: f32,
    /// The distance between two leaves.
    pub gap: f32,
    /// The degrees between a leaf and the twig.
    pub spread: f32,
    /// The length of a leaf's stalk, in leaves.
    pub stalk: f32,
}

impl Twig {
    /// Paints one twig from `base`, at `degrees` from the card's axis.
    pub fn paint(&self, brush: &mut Brush, base: Vec2, degrees: f32, length: f32, lightness: f32) {
        // The further its leaves spread, the more a twig may bow.
        let bow = brush.between(-12.0, 12.0) * self.spread / 50.0;
        let point_at = |t: f32| base + heading(degrees + bow * (t - 1.0)) * length * t;
        brush.line(shares(TWIG_STEPS).map(point_at), TWIG_WIDTH, WOOD);

        let count = (length / self.gap).ceil() as u16;
        for index in 1..=count {
            let t = f32::from(index) / f32::from(count);
            // The last leaf points straight ahead.
            let side = if index == count {
                0.0
            } else {
                alternate_side(index)
            };
            let direction = heading(degrees + self.spread * (side + brush.between(-0.3, 0.3)));
            let axis = direction * self.leaf_length * brush.between(0.75, 1.05);

            let node = point_at(t);
            let blade_base = node + axis * self.stalk;
            brush.line([node, blade_base], STALK_WIDTH, GREEN);
            blade::paint(
                brush,
                self.edge,
                blade_base,
                axis,
                lightness * (0.88 + 0.24 * t),
            );
        }
    }

    /// A square card with one such twig, and side twigs that fill it.
    pub fn spray(&self) -> Brush {
        let mut brush = Brush::new(1.0);
        let leaf_reach = self.leaf_length * (1.0 + self.stalk);
        for twig in SIDE_TWIGS {
            let direction = heading(twig.degrees);
            let length_to_side = (MAX_ACROSS - leaf_reach) / direction.x.abs();
            let length_to_top = (MAX_ALONG - leaf_reach - twig.height) / direction.y;
            let length = length_to_side.min(length_to_top);
            let base = Vec2::Y * twig.height;
            self.paint(&mut brush, base, twig.degrees, length, twig.lightness);
        }
        self.paint(&mut brush, Vec2::ZERO, 0.0, 0.95 - leaf_reach, 1.08);
        brush
    }
}
