//! The light in a plot: a raster of what is left of it, which each crown darkens in turn, from the
//! highest to the lowest.
//!
//! A crown covers parts of squares exactly, so the result changes smoothly with its place and its
//! size, and crowns far smaller than a square still shade each other as much as they should.

use crate::rectangle::Rectangle;
use spinney_sdk::glam::{Vec2, Vec4};
use spinney_sdk::hot_loop::round_to_index;
use std::f32::consts::PI;

/// A crown stops this share of the light that falls on its area.
const OPACITY: f32 = 0.8;
/// Even its middle stops no more than this share.
const MAX_COVER: f32 = 0.93;
/// A crown's shade fades out at this many times its radius, because light comes from the whole sky.
/// With sharper shade, old trees would stand more evenly than they do in any natural stand.
const SHADE_IN_RADII: f32 = 1.8;
/// The shade reaches at most this many squares from the stem, so that it lies within 8 by 8 squares.
const MAX_REACH: f32 = 3.5;
/// With no more reach than this, it lies within 4 by 4.
const NARROW_REACH: f32 = 1.5;
/// A crown matters to a plot if its shade comes within this many squares. That far reach the
/// squares from which the plot's own crowns take light.
const HALO: f32 = MAX_REACH + 1.0;
/// The squares around the plot, which hold the shade of all those crowns.
const MARGIN: f32 = HALO + 2.0 * MAX_REACH + 1.0;
/// A block of squares may run this far past a crown's shade.
const BLOCK_OVERRUN: usize = 8;
/// Crowns are ordered by this many steps of height, which are a centimetre or two.
const HEIGHT_STEPS: usize = 2048;

/// What the light knows of a tree.
#[derive(Clone, Copy)]
pub struct Crown {
    pub place: Vec2,
    pub radius: f32,
    pub height: f32,
}

impl Crown {
    /// How many metres from its stem a plot may be, and still need it.
    #[inline]
    pub fn range(&self, square_side: f32) -> f32 {
        (SHADE_IN_RADII * self.radius).min(MAX_REACH * square_side) + HALO * square_side
    }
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
        for index in highest_first(crowns) {
            lights[index as usize] = self.pass(&crowns[index as usize]);
        }
        lights
    }

    /// The share of full light at `place`, under the crowns so far.
    #[inline]
    pub fn light_at(&self, place: Vec2) -> f32 {
        let [column, row] = square_of((place - self.origin) * self.squares_per_metre);
        self.light[row * self.columns + column]
    }

    /// Darkens the squares under a crown, and returns the mean light that they had.
    #[inline]
    fn pass(&mut self, crown: &Crown) -> f32 {
        let middle = (crown.place - self.origin) * self.squares_per_metre;
        let radius = crown.radius * self.squares_per_metre;
        let reach = (SHADE_IN_RADII * radius).min(MAX_REACH);
        let shade = OPACITY * PI * radius * radius;
        // Crowns come in the order of their heights, so the processor mostly predicts this.
        if reach <= NARROW_REACH {
            self.pass_block::<1>(middle, reach, shade)
        } else {
            self.pass_block::<2>(middle, reach, shade)
        }
    }

    /// The same for a crown within a block that is `QUADS` times four squares wide. Lengths are in
    /// squares, and `shade` is the area that the crown would darken completely.
    #[inline]
    fn pass_block<const QUADS: usize>(&mut self, middle: Vec2, reach: f32, shade: f32) -> f32 {
        let [first_column, first_row] = square_of(middle - reach);
        let column_shares = shares::<QUADS>(first_column as f32 - middle.x, reach);
        let row_shares = shares::<QUADS>(first_row as f32 - middle.y, reach);
        let column_shades = column_shares.map(|share| share * shade);

        let mut light_by_column = [Vec4::ZERO; QUADS];
        let mut start = first_row * self.columns + first_column;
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

/// The share of a crown that is over each of some columns, or rows, whose first starts at `start`
/// from the stem. The crown's density is a parabola that falls to 0 at `reach`.
#[inline]
fn shares<const QUADS: usize>(start: f32, reach: f32) -> [Vec4; QUADS] {
    let per_reach = 1.0 / reach;
    let integral = |edges: Vec4| {
        let along = (edges * per_reach).clamp(Vec4::NEG_ONE, Vec4::ONE);
        along * (0.75 - 0.25 * along * along)
    };
    std::array::from_fn(|quad| {
        let edges = Vec4::new(0.0, 1.0, 2.0, 3.0) + (start + 4.0 * quad as f32);
        integral(edges + 1.0) - integral(edges)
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

    const SQUARE_SIDE: f32 = 3.75;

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
        assert!(lights[0] < 0.65, "{lights:?}");
        assert!(lights[1] > 0.999 && lights[2] > 0.999, "{lights:?}");
    }
}
