//! Conifers' shoots.

use super::brush::{Brush, WOOD, alternate_side, heading};
use spinney_sdk::glam::{Vec2, Vec3};

/// The widths of the lines, in lengths of the card.
const SHOOT_WIDTH: f32 = 0.008;
const NEEDLE_WIDTH: f32 = 0.0058;

/// How a species' needles stand on a shoot.
struct Needles {
    length: f32,
    /// The most degrees between a needle and its shoot.
    spread: f32,
    /// The distance between two needles.
    gap: f32,
}

const SPRUCE: Needles = Needles {
    length: 0.036,
    spread: 62.0,
    gap: 0.0024,
};
const PINE: Needles = Needles {
    length: 0.14,
    spread: 58.0,
    gap: 0.0017,
};

impl Needles {
    /// Paints a shoot from `base`, at `degrees` from the card's axis.
    fn paint(&self, brush: &mut Brush, base: Vec2, degrees: f32, length: f32, lightness: f32) {
        let axis = heading(degrees) * length;
        brush.line([base, base + axis], SHOOT_WIDTH, WOOD);

        let count = (length / self.gap) as u16;
        for index in 0..count {
            let t = f32::from(index) / f32::from(count);

            // Near the tip the needles close up.
            let opening = brush.between(0.15, 1.0).sqrt();
            let closing = 1.0 - 0.45 * t.powi(6);
            let turn = alternate_side(index) * self.spread * opening * closing;

            // The young needles there are also lighter and yellower.
            let green = brush.green(lightness * (0.8 + 0.4 * t * t));
            let color = green * Vec3::new(1.0 + 0.12 * t.powi(3), 1.0, 1.0);

            let root = base + axis * t;
            let tip = root + heading(degrees + turn) * self.length * brush.between(0.75, 1.0);
            brush.line([root, tip], NEEDLE_WIDTH, color);
        }
    }
}

/// A small shoot on a side shoot of a spruce.
struct Fork {
    /// Where it starts, as a share of the side shoot.
    along: f32,
    /// Its degrees from the side shoot, toward the card's tip.
    degrees: f32,
}

const FORKS: [Fork; 3] = [
    Fork {
        along: 0.3,
        degrees: 38.0,
    },
    Fork {
        along: 0.45,
        degrees: -38.0,
    },
    Fork {
        along: 0.62,
        degrees: 36.0,
    },
];

/// A flat spray of short needles.
pub fn spruce() -> Brush {
    const SIDE_SHOOTS: u16 = 14;
    /// A longer side shoot would leave the card.
    const MAX_LENGTH: f32 = 0.45;
    const MIN_FORKED_LENGTH: f32 = 0.22;

    let mut brush = Brush::new(0.8);
    for index in 0..SIDE_SHOOTS {
        let height = 0.06 + f32::from(index) / 17.5;
        let base = Vec2::Y * height;
        let side = alternate_side(index);
        let degrees = side * brush.between(38.0, 50.0);
        // The spray is widest a little above its stalk.
        let full_length = (0.6 * (1.0 - height)).min(0.3 + height);
        let length = (full_length * brush.between(0.85, 1.0)).min(MAX_LENGTH);

        if length > MIN_FORKED_LENGTH {
            for fork in FORKS {
                let fork_base = base + heading(degrees) * length * fork.along;
                let fork_degrees = degrees - side * fork.degrees;
                let fork_length = 0.45 * length * (1.1 - fork.along);
                SPRUCE.paint(&mut brush, fork_base, fork_degrees, fork_length, 0.88);
            }
        }
        SPRUCE.paint(&mut brush, base, degrees, length, 1.0);
    }
    SPRUCE.paint(&mut brush, Vec2::ZERO, 0.0, 0.95, 1.05);
    brush
}

/// A pine's twig, which is bare up to its needles.
struct Tuft {
    /// Where it leaves the card's axis.
    height: f32,
    degrees: f32,
    bare_length: f32,
    lightness: f32,
}

const TUFTS: [Tuft; 6] = [
    Tuft {
        height: 0.08,
        degrees: -52.0,
        bare_length: 0.2,
        lightness: 0.85,
    },
    Tuft {
        height: 0.12,
        degrees: 54.0,
        bare_length: 0.19,
        lightness: 0.88,
    },
    Tuft {
        height: 0.3,
        degrees: -26.0,
        bare_length: 0.24,
        lightness: 0.95,
    },
    Tuft {
        height: 0.33,
        degrees: 28.0,
        bare_length: 0.22,
        lightness: 1.0,
    },
    Tuft {
        height: 0.0,
        degrees: 0.0,
        bare_length: 0.62,
        lightness: 1.08,
    },
    Tuft {
        height: 0.1,
        degrees: 4.0,
        bare_length: 0.2,
        lightness: 1.0,
    },
];

/// Tufts of long needles on bare twigs.
pub fn pine() -> Brush {
    const TUFT_LENGTH: f32 = 0.22;
    const TWIG_WIDTH: f32 = 0.013;
    const REDDISH: Vec3 = Vec3::new(1.3, 1.0, 0.9);

    let mut brush = Brush::new(1.0);
    for tuft in TUFTS {
        let base = Vec2::Y * tuft.height;
        let start = base + heading(tuft.degrees) * tuft.bare_length;
        brush.line([base, start], TWIG_WIDTH, WOOD * REDDISH);
        PINE.paint(&mut brush, start, tuft.degrees, TUFT_LENGTH, tuft.lightness);
    }
    brush
}
