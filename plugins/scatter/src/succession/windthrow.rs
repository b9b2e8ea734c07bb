//! The gaps in which wind fells all the mature trees.
//!
//! They are drawn on a grid of their own, so two plots find the same gap on their border.

use super::model::{Model, Year};
use crate::rectangle::Rectangle;
use spinney_sdk::bytemuck;
use spinney_sdk::glam::{IVec2, Vec2, Vec3Swizzles, Vec4};
use std::f32::consts::PI;

/// A gap's radius is between these, in squares of light: from one crown to a few dozen.
const MIN_RADIUS: f32 = 1.1;
const MAX_RADIUS: f32 = 4.2;
/// The mean area of such a gap, in squares.
const MEAN_AREA: f32 =
    PI * (MIN_RADIUS * MIN_RADIUS + MIN_RADIUS * MAX_RADIUS + MAX_RADIUS * MAX_RADIUS) / 3.0;
/// The side of a block of ground that gets at most one gap a year, in squares.
const BLOCK_SIDE: f32 = 18.0;

/// Some gaps, in fours, so that a place is tested against four at once.
#[derive(Default)]
pub struct Gaps {
    quads: Vec<GapQuad>,
    count: usize,
}

/// A lane without a gap has no radius.
#[derive(Default)]
struct GapQuad {
    xs: Vec4,
    zs: Vec4,
    squared_radii: Vec4,
}

impl Gaps {
    fn add(&mut self, middle: Vec2, radius: f32) {
        let lane = self.count % 4;
        if lane == 0 {
            self.quads.push(GapQuad::default());
        }
        let quad = &mut self.quads[self.count / 4];
        quad.xs[lane] = middle.x;
        quad.zs[lane] = middle.y;
        quad.squared_radii[lane] = radius * radius;
        self.count += 1;
    }

    #[inline]
    pub fn contain(&self, place: Vec2) -> bool {
        self.quads.iter().any(|quad| {
            let dx = quad.xs - place.x;
            let dz = quad.zs - place.y;
            (dx * dx + dz * dz).cmplt(quad.squared_radii).any()
        })
    }
}

/// The gaps of `year` that touch `area`.
pub fn gaps_in(area: Rectangle, model: &Model, year: Year) -> Gaps {
    let chance = year.duration * model.settings.windthrow * BLOCK_SIDE * BLOCK_SIDE / MEAN_AREA;
    let block_side = BLOCK_SIDE * model.square_side;
    let around = area.widened(MAX_RADIUS * model.square_side);
    let first = (around.min / block_side).floor().as_ivec2();
    let last = (around.max / block_side).floor().as_ivec2();
    let wind_seed = year.seed.named("wind");

    let mut gaps = Gaps::default();
    for row in first.y..=last.y {
        for column in first.x..=last.x {
            let block = IVec2::new(column, row);
            let seed = wind_seed.child(bytemuck::cast(block));
            if seed.unit() >= chance {
                continue;
            }
            let random = 0.5 + 0.5 * seed.child(0).in_cube();
            let middle = (block.as_vec2() + random.xy()) * block_side;
            let radius = (MIN_RADIUS + random.z * (MAX_RADIUS - MIN_RADIUS)) * model.square_side;
            if area.widened(radius).contains(middle) {
                gaps.add(middle, radius);
            }
        }
    }
    gaps
}
