//! The blade of one broad leaf: its outlines, and how it is painted.

use super::brush::{Brush, heading, shares};
use spinney_sdk::glam::{Vec2, Vec3};
use std::f32::consts::PI;

/// The straight pieces along one edge of a blade.
const EDGE_STEPS: u8 = 96;

/// A strip of a half blade, from the midrib outward.
struct Band {
    /// As a share of the half blade's width.
    width: f32,
    lightness: f32,
}

/// They are painted over each other, so that a blade is lighter toward its midrib.
const BANDS: [Band; 3] = [
    Band {
        width: 1.0,
        lightness: 0.93,
    },
    Band {
        width: 0.8,
        lightness: 1.0,
    },
    Band {
        width: 0.45,
        lightness: 1.05,
    },
];
/// How far each half reaches over the midrib, so that no gap shows between them.
const OVERLAP: f32 = 0.01;

/// The shares of the edge that the side veins run toward.
const SIDE_VEINS: [f32; 4] = [0.11, 0.33, 0.54, 0.76];
/// A half blade that is narrower than this at its middle has no side veins.
const MIN_VEINED_WIDTH: f32 = 0.15;
/// The factor on a blade's colour that gives that of its veins.
const VEIN_TINT: Vec3 = Vec3::new(1.3, 1.2, 1.1);
/// The widths of the veins, as shares of the blade's length.
const SIDE_VEIN_WIDTH: f32 = 0.009;
const MIDRIB_WIDTH: f32 = 0.016;
/// The midrib ends before the tip, at this share of the blade's length.
const MIDRIB_LENGTH: f32 = 0.92;

/// The right edge of a blade that is 1 long: the point at each share `t` of the way from its stalk
/// to its tip.
pub type Edge = fn(f32) -> Vec2;

/// From 0 at both ends to 1 where `t` to the power of `skew` is a half.
fn bulge(t: f32, skew: f32) -> f32 {
    (PI * t.powf(skew)).sin().max(0.0)
}

/// The factor on a blade's width that cuts `count` saw teeth into its edge, each `depth` of the
/// width deep.
fn teeth(t: f32, count: f32, depth: f32) -> f32 {
    1.0 - depth * (1.0 - (t * count).fract())
}

pub fn oval(t: f32) -> Vec2 {
    Vec2::new(0.3 * bulge(t, 0.8) * teeth(t, 14.0, 0.05), t)
}

/// An oak's, with four round lobes on each side.
pub fn lobed(t: f32) -> Vec2 {
    let lobes = (4.0 * PI * t).sin().abs().powf(0.42);
    Vec2::new(bulge(t, 1.45).powf(0.6) * (0.1 + 0.21 * lobes), t)
}

/// A birch's.
pub fn diamond(t: f32) -> Vec2 {
    Vec2::new(bulge(t, 0.52).powf(1.35) * 0.38 * teeth(t, 13.0, 0.13), t)
}

/// A poplar's.
pub fn heart(t: f32) -> Vec2 {
    Vec2::new(bulge(t, 0.45).powf(1.1) * 0.47 * teeth(t, 16.0, 0.04), t)
}

/// A willow's.
pub fn lance(t: f32) -> Vec2 {
    Vec2::new(0.085 * bulge(t, 0.75), t)
}

/// A palm's leaflet.
pub fn strap(t: f32) -> Vec2 {
    Vec2::new(bulge(t, 0.6).powf(0.55) * 0.05, t)
}

/// A fern's leaflet.
pub fn pinnule(t: f32) -> Vec2 {
    let taper = (1.0 - t).max(0.0).powf(0.55);
    Vec2::new(taper * 0.17 * teeth(t, 7.0, 0.35), t)
}

/// A maple's. Its edge goes half way around a point on the midrib, past three pointed lobes.
pub fn palmate(t: f32) -> Vec2 {
    let center = Vec2::Y * 0.25;
    let direction = heading(180.0 * (1.0 - t));
    let reach = 0.25 + 0.5 * t.sqrt();
    let zigzag = 1.0 - 2.0 * ((3.0 * t + 0.5).fract() - 0.5).abs();
    let lobes = 0.5 + 0.5 * zigzag.powf(1.2);
    center + direction * reach * lobes * teeth(t, 15.0, 0.08)
}

/// Where a blade lies on the card.
struct Pose {
    base: Vec2,
    /// From its base to its tip.
    axis: Vec2,
    /// The factor on its width.
    narrowing: f32,
    /// How far its tip is bent to the side, as a share of its length.
    curl: f32,
}

impl Pose {
    /// Where a point of the blade is on the card.
    fn place(&self, point: Vec2) -> Vec2 {
        let across = point.x * self.narrowing + self.curl * point.y * point.y;
        self.base + self.axis * point.y - self.axis.perp() * across
    }
}

/// Paints a blade with its veins, from `base` along `axis`.
pub fn paint(brush: &mut Brush, edge: Edge, base: Vec2, axis: Vec2, lightness: f32) {
    let color = brush.green(lightness);
    // A blade that is folded along its midrib has one half lighter than the other.
    let fold = brush.between(-0.1, 0.1);
    let half_width = edge(0.5).x;
    let pose = Pose {
        base,
        axis,
        // A narrow blade curls less, or it would leave its card.
        curl: brush.between(-0.1, 0.1) * half_width.min(0.2) * 5.0,
        narrowing: brush.between(0.8, 1.05),
    };

    let vein_color = color * VEIN_TINT;
    for side in [-1.0, 1.0] {
        for band in BANDS {
            let outward = shares(EDGE_STEPS).map(|t| edge(t) * Vec2::new(side * band.width, 1.0));
            let back = shares(EDGE_STEPS)
                .rev()
                .map(|t| Vec2::new(-OVERLAP * side, t));
            let outline = outward.chain(back).map(|point| pose.place(point));
            brush.fill(outline, color * band.lightness * (1.0 + side * fold));
        }
        if half_width > MIN_VEINED_WIDTH {
            paint_side_veins(brush, edge, &pose, side, vein_color);
        }
    }

    let midrib = shares(EDGE_STEPS).map(|t| pose.place(Vec2::Y * MIDRIB_LENGTH * t));
    brush.line(midrib, MIDRIB_WIDTH * axis.length(), vein_color);
}

fn paint_side_veins(brush: &mut Brush, edge: Edge, pose: &Pose, side: f32, color: Vec3) {
    let width = SIDE_VEIN_WIDTH * pose.axis.length();
    for t in SIDE_VEINS {
        // A vein slants toward the tip, and ends short of the edge.
        let end = edge(t) * Vec2::new(0.85 * side, 1.0);
        let start = Vec2::Y * (end.y - 0.6 * end.x.abs()).max(0.02);
        brush.line([pose.place(start), pose.place(end)], width, color);
    }
}
