//! Broad leaves, fronds, flowers and fruits.

use crate::brush::{Brush, WOOD, heading};
use spinney_sdk::glam::{Vec2, Vec3};
use std::f32::consts::PI;

/// The points along one edge of a blade.
const STEPS: u8 = 96;

/// One edge of a blade that is 1 long: the point at each share of the way from its stalk to its tip.
type Edge = fn(f32) -> Vec2;

/// An outline that is widest where `t` to the power of `skew` is a half.
fn bulge(t: f32, skew: f32, width: f32) -> f32 {
    width * (PI * t.powf(skew)).sin().max(0.0)
}

/// The factor on a blade's width that cuts `count` saw teeth into its edge, each `depth` of the width deep.
fn teeth(t: f32, count: f32, depth: f32) -> f32 {
    1.0 - depth * (1.0 - (t * count).fract())
}

const OVAL: Edge = |t| Vec2::new(bulge(t, 0.8, 0.3) * teeth(t, 14.0, 0.05), t);
const LOBED: Edge = |t| {
    Vec2::new(
        bulge(t, 1.45, 1.0).powf(0.6) * (0.1 + 0.21 * (4.0 * PI * t).sin().abs().powf(0.42)),
        t,
    )
};
const DIAMOND: Edge = |t| {
    Vec2::new(
        bulge(t, 0.52, 1.0).powf(1.35) * 0.38 * teeth(t, 13.0, 0.13),
        t,
    )
};
const HEART: Edge = |t| {
    Vec2::new(
        bulge(t, 0.45, 1.0).powf(1.1) * 0.47 * teeth(t, 16.0, 0.04),
        t,
    )
};
const LANCE: Edge = |t| Vec2::new(bulge(t, 0.75, 0.085), t);
const STRAP: Edge = |t| Vec2::new(bulge(t, 0.6, 1.0).powf(0.55) * 0.05, t);
const PINNULE: Edge = |t| {
    Vec2::new(
        (1.0 - t).max(0.0).powf(0.55) * 0.17 * teeth(t, 7.0, 0.35),
        t,
    )
};
const PALMATE: Edge = |t| {
    let lobes = 1.0 - 2.0 * ((3.0 * t + 0.5).fract() - 0.5).abs();
    Vec2::Y * 0.25
        + heading(180.0 * (1.0 - t))
            * (0.25 + 0.5 * t.sqrt())
            * (0.5 + 0.5 * lobes.powf(1.2))
            * teeth(t, 15.0, 0.08)
};

/// Paints a blade with its veins, from `base` along `axis`.
fn blade(brush: &mut Brush, edge: Edge, base: Vec2, axis: Vec2, lightness: f32) {
    let (color, fold, curl) = (
        brush.green(lightness),
        brush.between(-0.1, 0.1),
        brush.between(-0.1, 0.1),
    );
    let narrow = brush.between(0.8, 1.05);
    let (vein, length) = (color * Vec3::new(1.3, 1.2, 1.1), axis.length());
    let curl = curl * edge(0.5).x.min(0.2) * 5.0;
    let at = |point: Vec2| {
        base + axis * point.y - axis.perp() * (point.x * narrow + curl * point.y * point.y)
    };
    let shares = || (0..=STEPS).map(|step| f32::from(step) / f32::from(STEPS));
    for side in [-1.0, 1.0] {
        // Lighter toward the midrib.
        for (inset, light) in [(1.0, 0.93), (0.8, 1.0), (0.45, 1.05)] {
            let outline = shares()
                .map(|t| edge(t) * Vec2::new(side * inset, 1.0))
                .chain(shares().rev().map(|t| Vec2::new(-0.01 * side, t)));
            brush.fill(outline.map(at), color * light * (1.0 + side * fold));
        }
        for t in [0.11, 0.33, 0.54, 0.76]
            .into_iter()
            .filter(|_| edge(0.5).x > 0.15)
        {
            let end = edge(t) * Vec2::new(0.85 * side, 1.0);
            brush.line(
                [at(Vec2::Y * (end.y - 0.6 * end.x.abs()).max(0.02)), at(end)],
                0.009 * length,
                vein,
            );
        }
    }
    brush.line(
        shares().map(|t| at(Vec2::Y * 0.92 * t)),
        0.016 * length,
        vein,
    );
}

/// A twig with leaves on alternate sides.
struct Twig {
    edge: Edge,
    /// The length of a leaf.
    leaf: f32,
    /// The distance between two leaves.
    gap: f32,
    /// The angle between a leaf and the twig.
    spread: f32,
    /// The length of a leaf's stalk, in leaves.
    stalk: f32,
}

impl Twig {
    fn paint(&self, brush: &mut Brush, base: Vec2, angle: f32, length: f32, lightness: f32) {
        let bow = brush.between(-12.0, 12.0) * self.spread / 50.0;
        let at = |t: f32| base + heading(angle + bow * (t - 1.0)) * length * t;
        brush.line((0..=8u8).map(|step| at(f32::from(step) / 8.0)), 0.008, WOOD);
        let count = (length / self.gap).ceil() as u8;
        for index in 1..=count {
            let t = f32::from(index) / f32::from(count);
            let side = if index == count {
                0.0
            } else {
                f32::from(index % 2) * 2.0 - 1.0
            };
            let axis = heading(angle + self.spread * (side + brush.between(-0.3, 0.3)))
                * self.leaf
                * brush.between(0.75, 1.05);
            brush.line(
                [at(t), at(t) + axis * self.stalk],
                0.004,
                crate::brush::GREEN,
            );
            blade(
                brush,
                self.edge,
                at(t) + axis * self.stalk,
                axis,
                lightness * (0.88 + 0.24 * t),
            );
        }
    }

    /// A card with one such twig, and side twigs that fill it.
    fn spray(&self) -> Brush {
        let (mut brush, room) = (Brush::new(1.0), self.leaf * (1.0 + self.stalk));
        for (height, angle, lightness) in [
            (0.1, -52.0, 0.85),
            (0.16, 55.0, 0.9),
            (0.38, -36.0, 0.95),
            (0.45, 38.0, 1.0),
        ] {
            let way = heading(angle);
            let length = ((0.49 - room) / way.x.abs()).min((0.97 - room - height) / way.y);
            self.paint(&mut brush, Vec2::Y * height, angle, length, lightness);
        }
        self.paint(&mut brush, Vec2::ZERO, 0.0, 0.95 - room, 1.08);
        brush
    }
}

/// The card of one of the broad leaf shapes.
pub fn paint(shape: &str) -> Brush {
    let single = |edge: Edge, width: f32, stalk: f32| {
        let mut brush = Brush::new(width);
        brush.line([Vec2::ZERO, Vec2::Y * 0.3], 0.015, crate::brush::GREEN);
        blade(
            &mut brush,
            edge,
            Vec2::Y * stalk,
            Vec2::Y * (0.99 - stalk),
            1.0,
        );
        brush
    };
    match shape {
        "leaf" => single(OVAL, 0.62, 0.1),
        "palm" => single(STRAP, 0.12, 0.0),
        "fern" => frond(),
        "willow" => {
            let mut brush = Brush::new(0.36);
            for (angle, length, lightness) in
                [(-5.5, 0.7, 0.88), (5.0, 0.78, 0.95), (0.0, 0.83, 1.08)]
            {
                Twig {
                    edge: LANCE,
                    leaf: 0.15,
                    gap: 0.034,
                    spread: 27.0,
                    stalk: 0.05,
                }
                .paint(&mut brush, Vec2::ZERO, angle, length, lightness);
            }
            brush
        }
        "oak" => Twig {
            edge: LOBED,
            leaf: 0.21,
            gap: 0.05,
            spread: 55.0,
            stalk: 0.05,
        }
        .spray(),
        "birch" => Twig {
            edge: DIAMOND,
            leaf: 0.11,
            gap: 0.045,
            spread: 55.0,
            stalk: 0.3,
        }
        .spray(),
        "poplar" => Twig {
            edge: HEART,
            leaf: 0.13,
            gap: 0.045,
            spread: 50.0,
            stalk: 0.4,
        }
        .spray(),
        "maple" => Twig {
            edge: PALMATE,
            leaf: 0.19,
            gap: 0.075,
            spread: 60.0,
            stalk: 0.3,
        }
        .spray(),
        _ => Twig {
            edge: OVAL,
            leaf: 0.18,
            gap: 0.055,
            spread: 52.0,
            stalk: 0.1,
        }
        .spray(),
    }
}

/// A feather of toothed leaflets.
fn frond() -> Brush {
    let mut brush = Brush::new(0.36);
    for step in 0..44u8 {
        // They crowd as they shrink.
        let t = 1.0 - (1.0 - f32::from(step) / 45.0).powf(1.35);
        let axis = heading((f32::from(step % 2) * 2.0 - 1.0) * (80.0 - 25.0 * t))
            * 0.17
            * (1.03 - t).powf(0.65);
        blade(
            &mut brush,
            PINNULE,
            Vec2::Y * (0.02 + 0.95 * t),
            axis,
            0.92 + 0.2 * t,
        );
    }
    brush.line(
        [Vec2::ZERO, Vec2::Y * 0.98],
        0.009,
        crate::brush::GREEN * 1.15,
    );
    brush
}

/// Three blossoms of five petals.
pub fn flower() -> Brush {
    let mut brush = Brush::new(1.0);
    for (center, size) in [
        (Vec2::new(-0.23, 0.42), 0.24),
        (Vec2::new(0.24, 0.46), 0.23),
        (Vec2::new(0.0, 0.72), 0.26),
    ] {
        brush.line([Vec2::ZERO, center], 0.015, Vec3::new(0.3, 0.42, 0.2));
        let turn = brush.between(0.0, 72.0);
        for petal in 0..5u8 {
            let (way, light) = (
                heading(turn + 72.0 * f32::from(petal)),
                brush.between(0.72, 0.84),
            );
            brush.disc(center + way * 0.56 * size, 0.43 * size, Vec3::splat(light));
            brush.line(
                [center, center + way * 0.45 * size],
                0.05 * size,
                Vec3::new(0.7, 0.55, 0.6),
            );
        }
        brush.disc(center, 0.16 * size, Vec3::new(0.8, 0.72, 0.25));
    }
    brush
}

/// A bunch of three round fruits.
pub fn fruit() -> Brush {
    let mut brush = Brush::new(1.0);
    for center in [
        Vec2::new(-0.23, 0.45),
        Vec2::new(0.24, 0.48),
        Vec2::new(0.0, 0.74),
    ] {
        brush.line([Vec2::ZERO, center], 0.025, WOOD);
        for t in (0..12u8).map(|step| f32::from(step) / 12.0) {
            brush.disc(
                center + Vec2::new(-0.06, -0.08) * t,
                0.24 * (1.0 - t),
                Vec3::splat(0.36 + 0.3 * t.sqrt()),
            );
        }
    }
    brush
}
