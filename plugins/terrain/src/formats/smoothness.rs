//! Measures how much a list of numbers looks like ground. NaN is passed over.

use crate::grid::Extremes;

/// Added to every roughness, so that rounding does not decide between two perfect slopes.
const LEAST_ROUGHNESS: f64 = 1e-4;

/// The mean step between neighbours in rows of this length, in their own unit.
pub fn mean_step(values: &[f32], columns: usize) -> f64 {
    let mut mean = Mean::default();
    for pair in values.chunks(columns).flat_map(|row| row.windows(2)) {
        mean.add(f64::from((pair[0] - pair[1]).abs()));
    }
    mean.value().unwrap_or(f64::INFINITY)
}

/// Whether the numbers run through 0, as a coast does, rather than lying apart on its two sides, as a plateau and a
/// plain do if they are wrongly read as signed.
pub fn passes_zero(values: &[f32]) -> bool {
    let below = Extremes::of(values.iter().copied().filter(|&value| value < 0.0));
    let above = Extremes::of(values.iter().copied().filter(|&value| value >= 0.0));
    below
        .zip(above)
        .is_some_and(|(below, above)| above.low - below.high <= below.span())
}

/// Numbers that may be ground, in rows of a length that is not yet known.
pub struct Relief<'a> {
    values: &'a [f32],
    variance: f64,
}

impl<'a> Relief<'a> {
    pub fn new(values: &'a [f32]) -> Self {
        let mut mean = Mean::default();
        values.iter().for_each(|&value| mean.add(value.into()));
        let middle = mean.value().unwrap_or_default();

        let mut variance = Mean::default();
        for &value in values {
            variance.add((f64::from(value) - middle).powi(2));
        }
        Self {
            values,
            variance: variance.value().unwrap_or_default(),
        }
    }

    /// How sharply the ground bends along its rows and columns, as a share of how much it varies, so that any unit
    /// gives the same. It is about 0 for a slope, 2.4 for noise, and infinite if nothing tells. Of the samples, every
    /// `stride`th is tried.
    pub fn roughness(&self, columns: usize, stride: usize) -> f64 {
        let values = self.values;
        if self.variance == 0.0 {
            // Flat ground is smooth, unless it is flat only because the rest was taken for voids.
            let has_voids = values.iter().any(|value| value.is_nan());
            return if has_voids {
                f64::INFINITY
            } else {
                LEAST_ROUGHNESS
            };
        }

        let bend = |index: usize, step: usize| {
            let sides = f64::from(values[index - step]) + f64::from(values[index + step]);
            (sides - 2.0 * f64::from(values[index])).powi(2)
        };
        let mut mean = Mean::default();
        let mut column = 0;
        for index in (0..values.len()).step_by(stride) {
            if column > 0 && column + 1 < columns {
                mean.add(bend(index, 1));
            }
            if index >= columns && index + columns < values.len() {
                mean.add(bend(index, columns));
            }
            column += stride;
            if column >= columns {
                column %= columns;
            }
        }
        match mean.value() {
            Some(bend) => (bend / self.variance).sqrt() + LEAST_ROUGHNESS,
            None => f64::INFINITY,
        }
    }
}

#[derive(Default)]
struct Mean {
    sum: f64,
    count: usize,
}

impl Mean {
    fn add(&mut self, value: f64) {
        if !value.is_nan() {
            self.sum += value;
            self.count += 1;
        }
    }

    fn value(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}
