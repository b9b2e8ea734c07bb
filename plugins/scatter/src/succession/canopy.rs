//! The light in a plot: a raster of what is left of it, which each crown darkens in turn, from the
//! highest to the lowest.
//!
//! A crown covers parts of squares exactly, so the result changes smoothly with its place and its
//! size, and crowns far smaller than a square still shade each other as much as they should.

use crate::rectangle::Rectangle;
use spinney_sdk::glam::{Vec2, Vec4, Vec4Swizzles};
use spinney_sdk::hot_loop::round_to_index;
use std::f32::consts::PI;

/// A crown stops this share of the light that falls on its area.
const OPACITY: f32 = 0.8;
/// Even its middle stops no more than this share.
const MAX_COVER: f32 = 0.93;
/// A crown's shade fades out at this many times its radius, because light comes from the whole sky.
/// With sharper shade, old trees would stand more evenly than they do in any natural stand.
const SHADE_IN_RADII: f32 = 1.5;
/// The shade reaches at most this many squares from the stem, so that it lies within 8 by 8 squares.
/// Only the very largest crowns are held back by that.
const MAX_REACH: f32 = 2.5;
/// It reaches at least this far, which is well over the rounding of a place.
const MIN_REACH: f32 = 0.02;
/// With no more reach than this, it lies within 4 by 4.
const NARROW_REACH: f32 = 1.5;
/// A crown that stands within this many squares of a plot may shade a square from which one of the
/// plot's own crowns takes light.
pub const RANGE: f32 = 2.0 * MAX_REACH + 1.0;
/// The squares around the plot, which hold the shade of all those crowns.
const MARGIN: f32 = RANGE + MAX_REACH + 1.0;
/// A block of squares may run this far past a crown's shade.
const BLOCK_OVERRUN: usize = 8;
/// How many footprints are worked out before they are used. The processor overlaps the crowns of two
/// short loops far better than those of one long one.
const BATCH: usize = 128;
/// Crowns are ordered by this many steps of height, which are a centimetre or two.
const HEIGHT_STEPS: usize = 2048;

/// What the light knows of a tree.
#[derive(Clone, Copy)]
pub struct Crown {
    pub place: Vec2,
    pub radius: f32,
    pub height: f32,
}

/// Where a crown's shade falls among the squares.
#[derive(Clone, Copy)]
struct Footprint {
    /// The index of the first square of its block.
    first_square: u32,
    /// Where that square's column and row end, from the stem, as shares of the shade's reach.
    first_ends: Vec2,
    /// A square's side, as such a share.
    step: f32,
    /// The area that the crown would darken completely, in squares.
    shade: f32,
}

pub struct Canopy {
    /// The least corner of the first square.
    origin: Vec2,
    squares_per_metre: f32,
    columns: usize,
    /// For each square, the share of full light that has passed the crowns so far.
    light: Vec<f32>,
}

impl Canopy {
    /// Full light over `area`. The squares of all plots lie on one lattice, which is moved by `shift`
    /// squares. Another shift in each year keeps the lattice from showing in the stand.
    pub fn open(area: Rectangle, square_side: f32, shift: Vec2) -> Self {
        let first = (area.min / square_side - shift - MARGIN).floor() + shift;
        let counts = (area.max / square_side + MARGIN - first).ceil();
        let columns = counts.x as usize + BLOCK_OVERRUN;
        let rows = counts.y as usize + BLOCK_OVERRUN;
        Self {
            origin: first * square_side,
            squares_per_metre: 1.0 / square_side,
            columns,
            light: vec![1.0; columns * rows],
        }
    }

    /// Lets the light fall through `crowns`, and returns the share of full light that each gets.
    pub fn shade_with(&mut self, crowns: &[Crown]) -> Vec<f32> {
        let mut lights = vec![0.0; crowns.len()];
        let mut footprints = Vec::with_capacity(BATCH);
        for batch in highest_first(crowns).chunks(BATCH) {
            footprints.clear();
            footprints.extend(
                batch
                    .iter()
                    .map(|&index| self.footprint(&crowns[index as usize])),
            );
            for (&index, footprint) in batch.iter().zip(&footprints) {
                // Crowns come in the order of their heights, so the processor mostly predicts this.
                lights[index as usize] = if footprint.step >= 1.0 / NARROW_REACH {
                    self.darken::<1>(footprint)
                } else {
                    self.darken::<2>(footprint)
                };
            }
        }
        lights
    }

    /// The share of full light at `place`, under the crowns so far.
    #[inline]
    pub fn light_at(&self, place: Vec2) -> f32 {
        let [column, row] = square_of((place - self.origin) * self.squares_per_metre);
        self.light[row * self.columns + column]
    }

    #[inline]
    fn footprint(&self, crown: &Crown) -> Footprint {
        let middle = (crown.place - self.origin) * self.squares_per_metre;
        let radius = crown.radius * self.squares_per_metre;
        let reach = (SHADE_IN_RADII * radius).clamp(MIN_REACH, MAX_REACH);
        let [column, row] = square_of(middle - reach);
        let step = 1.0 / reach;
        Footprint {
            first_square: (row * self.columns + column) as u32,
            first_ends: (Vec2::new(column as f32, row as f32) + 1.0 - middle) * step,
            step,
            shade: OPACITY * PI * radius * radius,
        }
    }

    /// Darkens the squares under a crown, and returns the mean light that they had. They lie within a
    /// block that is `QUADS` times four squares wide.
    #[inline]
    fn darken<const QUADS: usize>(&mut self, footprint: &Footprint) -> f32 {
        let column_shares = shares::<QUADS>(footprint.first_ends.x, footprint.step);
        let row_shares = shares::<QUADS>(footprint.first_ends.y, footprint.step);
        let column_shades = column_shares.map(|share| share * footprint.shade);

        let mut light_by_column = [Vec4::ZERO; QUADS];
        let mut start = footprint.first_square as usize;
        for row_share in row_shares.iter().flat_map(Vec4::to_array) {
            let squares = &mut self.light[start..start + 4 * QUADS];
            for (quad, squares) in squares.chunks_exact_mut(4).enumerate() {
                let light = Vec4::from_slice(squares);
                let cover = (column_shades[quad] * row_share).min(Vec4::splat(MAX_COVER));
                light_by_column[quad] += light * row_share;
                (light - light * cover).write_to_slice(squares);
            }
            start += self.columns;
        }
        let weighted = (0..QUADS).map(|quad| light_by_column[quad] * column_shares[quad]);
        weighted.sum::<Vec4>().element_sum()
    }
}

/// The column and the row of the square that holds `point`, which is in squares.
#[inline]
fn square_of(point: Vec2) -> [usize; 2] {
    [point.x, point.y].map(|coordinate| round_to_index(coordinate - 0.5) as usize)
}

/// The share of a crown that is over each of some columns, or rows. The first ends at `first_end`, and
/// each is `step` wide. The crown's density is a parabola that falls to 0 at -1 and at 1.
#[inline]
fn shares<const QUADS: usize>(first_end: f32, step: f32) -> [Vec4; QUADS] {
    // The parabola's integral runs from -1/2, before the first column, to 1/2.
    let mut before = -0.5;
    std::array::from_fn(|quad| {
        let steps = Vec4::new(0.0, 1.0, 2.0, 3.0) + 4.0 * quad as f32;
        let along = (first_end + steps * step).min(Vec4::ONE);
        let to_ends = along * (0.75 - 0.25 * along * along);
        let to_starts = to_ends.xxyz().with_x(before);
        before = to_ends.w;
        to_ends - to_starts
    })
}

/// The indices of `crowns`, from the highest to the lowest. It is a counting sort.
fn highest_first(crowns: &[Crown]) -> Vec<u32> {
    let higher = |top: f32, crown: &Crown| {
        if crown.height > top {
            crown.height
        } else {
            top
        }
    };
    let top = crowns.iter().fold(f32::EPSILON, higher);
    let steps_per_metre = (HEIGHT_STEPS - 1) as f32 / top;
    let step_of = |crown: &Crown| round_to_index((top - crown.height) * steps_per_metre) as usize;

    let mut next = [0u32; HEIGHT_STEPS];
    for crown in crowns {
        next[step_of(crown)] += 1;
    }
    let mut total = 0;
    for count in &mut next {
        total += std::mem::replace(count, total);
    }
    let mut order = vec![0; crowns.len()];
    for (index, crown) in (0..).zip(crowns) {
        let position = &mut next[step_of(crown)];
        order[*position as usize] = index;
        *position += 1;
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQUARE_SIDE: f32 = 5.0;

    fn open() -> Canopy {
        let area = Rectangle {
            min: Vec2::splat(-20.0),
            max: Vec2::splat(20.0),
        };
        Canopy::open(area, SQUARE_SIDE, Vec2::new(0.3, 0.8))
    }

    fn crown(x: f32, radius: f32, height: f32) -> Crown {
        Crown {
            place: Vec2::new(x, 1.0),
            radius,
            height,
        }
    }

    #[test]
    fn a_crown_of_any_size_stops_the_light_on_its_area() {
        for radius in [0.2, 1.0, 3.0, 3.5, 7.0] {
            let mut canopy = open();
            let lights = canopy.shade_with(&[crown(radius, radius, 10.0)]);
            assert!((lights[0] - 1.0).abs() < 1e-4);
            let dark_squares: f32 = canopy.light.iter().map(|light| 1.0 - light).sum();
            let share = dark_squares * SQUARE_SIDE.powi(2) / (PI * radius * radius);
            assert!((share - OPACITY).abs() < 0.03, "{radius}: {share}");
        }
    }

    #[test]
    fn only_higher_crowns_shade_a_tree() {
        let under = crown(0.0, 1.0, 5.0);
        let beside = crown(15.0, 1.0, 5.0);
        let lights = open().shade_with(&[under, crown(0.0, 5.0, 20.0), beside]);
        assert!(lights[0] < 0.7, "{lights:?}");
        assert!(lights[1] > 0.999 && lights[2] > 0.999, "{lights:?}");
    }
}
