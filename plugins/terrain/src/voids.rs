//! Finds a heightmap's missing samples, and fills them from their neighbours.

use crate::grid::{Extremes, HIGHEST_LAND};
use spinney_sdk::glam::{DMat2, DVec2};

/// A number as large as this is a mark in any file: programs write the ends of the floating-point range.
const ABSURD: f32 = 1e30;
/// Marks that files use without saying so. So is any number outside [`LIKELY_HEIGHTS`].
const USUAL_MARKS: [f32; 5] = [-9999.0, -999.0, 9999.0, 32767.0, 65535.0];
const LIKELY_HEIGHTS: std::ops::Range<f32> = -20_000.0..1e9;
/// With more different marks than this, they are heights in some small unit.
const MAX_MARKS: usize = 2;
/// About how many samples are averaged at each level of detail, and the bounds on the passes that this makes.
const SMOOTHING_WORK: usize = 1 << 22;
const MIN_PASSES: usize = 6;
const MAX_PASSES: usize = 200;

/// Makes NaN of what is infinite, or nearly.
pub fn mark_absurd(values: &mut [f32]) {
    for value in values.iter_mut().filter(|value| value.abs() >= ABSURD) {
        *value = f32::NAN;
    }
}

/// Makes NaN of each `mark`.
pub fn mark(values: &mut [f32], mark: f32) {
    for value in values.iter_mut().filter(|value| **value == mark) {
        *value = f32::NAN;
    }
}

/// Makes NaN of the usual marks, where they lie far from all the other heights. Returns those that it found.
pub fn mark_usual(values: &mut [f32]) -> Vec<f32> {
    let is_usual = |value: f32| !LIKELY_HEIGHTS.contains(&value) || USUAL_MARKS.contains(&value);
    let Some(ground) = Extremes::of(values.iter().copied().filter(|&value| !is_usual(value)))
    else {
        return Vec::new();
    };

    // A high number is white or a plateau, unless the rest looks like land in metres.
    let is_land = ground.span() > 0.0 && ground.high < HIGHEST_LAND;
    let margin = ground.span() / 2.0;
    let mut marks = Vec::new();
    for &value in values.iter() {
        let is_far = value < ground.low - margin || (is_land && value > ground.high + margin);
        if is_far && !marks.contains(&value) {
            if marks.len() == MAX_MARKS {
                return Vec::new();
            }
            marks.push(value);
        }
    }

    for &found in &marks {
        mark(values, found);
    }
    marks
}

/// Replaces each NaN by a height that joins its neighbours smoothly, within the `known` heights.
///
/// The map's overall slope is taken out first, so that it carries on into a void at an edge.
pub fn fill(values: &mut [f32], columns: usize, known: Extremes) {
    let plane = Plane::fitted(values, columns);
    let mut relief = Vec::with_capacity(values.len());
    for (place, &value) in places(columns).zip(values.iter()) {
        relief.push((f64::from(value) - plane.at(place)) as f32);
    }

    fill_level(&mut relief, columns);

    for ((place, value), relief) in places(columns).zip(values).zip(relief) {
        if value.is_nan() {
            let height = (plane.at(place) + f64::from(relief)) as f32;
            *value = height.clamp(known.low, known.high);
        }
    }
}

/// The column and the row of each sample.
fn places(columns: usize) -> impl Iterator<Item = DVec2> {
    (0u32..).flat_map(move |row| (0..columns).map(move |x| DVec2::new(x as f64, row.into())))
}

struct Plane {
    centre: DVec2,
    height: f64,
    slope: DVec2,
}

impl Plane {
    /// The plane of least squares through the known samples.
    fn fitted(values: &[f32], columns: usize) -> Self {
        let known = || {
            places(columns)
                .zip(values)
                .filter(|(_, value)| !value.is_nan())
        };
        let mut count = 0.0;
        let mut centre = DVec2::ZERO;
        let mut height = 0.0;
        for (place, &value) in known() {
            count += 1.0;
            centre += place;
            height += f64::from(value);
        }
        centre /= count;
        height /= count;

        // It starts a little above zero, so that samples in one line still give a plane.
        let mut spread = DMat2::IDENTITY * 1e-9;
        let mut rise = DVec2::ZERO;
        for (place, &value) in known() {
            let offset = place - centre;
            spread += DMat2::from_cols(offset * offset.x, offset * offset.y);
            rise += offset * (f64::from(value) - height);
        }
        let slope = spread.inverse() * rise;
        Self {
            centre,
            height,
            slope: if slope.is_finite() {
                slope
            } else {
                DVec2::ZERO
            },
        }
    }

    fn at(&self, place: DVec2) -> f64 {
        self.height + self.slope.dot(place - self.centre)
    }
}

/// Fills the voids from a map of half the size, and then averages each with its neighbours, again and again.
fn fill_level(values: &mut [f32], columns: usize) {
    let voids: Vec<u32> = (0..values.len() as u32)
        .filter(|&index| values[index as usize].is_nan())
        .collect();
    if voids.is_empty() || voids.len() == values.len() {
        return;
    }

    let coarse_columns = columns.div_ceil(2);
    let mut coarse = halved(values, columns);
    fill_level(&mut coarse, coarse_columns);
    for index in voids.iter().map(|&index| index as usize) {
        values[index] = coarse[index / columns / 2 * coarse_columns + index % columns / 2];
    }

    let passes = (SMOOTHING_WORK / voids.len()).clamp(MIN_PASSES, MAX_PASSES);
    for _ in 0..passes {
        for index in voids.iter().map(|&index| index as usize) {
            values[index] = mean_of_neighbours(values, columns, index);
        }
    }
}

/// The mean of the known samples in each square of four.
fn halved(values: &[f32], columns: usize) -> Vec<f32> {
    let mut coarse = Vec::new();
    for two_rows in values.chunks(2 * columns) {
        for left in (0..columns).step_by(2) {
            let mut sum = 0.0;
            let mut count = 0.0;
            for row in two_rows.chunks(columns) {
                for value in row[left..].iter().take(2).filter(|value| !value.is_nan()) {
                    sum += value;
                    count += 1.0;
                }
            }
            coarse.push(if count > 0.0 { sum / count } else { f32::NAN });
        }
    }
    coarse
}

/// Beyond an edge, the sample itself stands in for its neighbour.
fn mean_of_neighbours(values: &[f32], columns: usize, index: usize) -> f32 {
    let column = index % columns;
    let left = index - usize::from(column > 0);
    let right = index + usize::from(column + 1 < columns);
    let above = index.checked_sub(columns).unwrap_or(index);
    let below = values.get(index + columns).unwrap_or(&values[index]);
    (values[left] + values[right] + values[above] + below) / 4.0
}
