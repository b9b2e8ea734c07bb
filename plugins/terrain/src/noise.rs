//! Hills from octaves of simplex noise, each about twice as fine as the last.
//!
//! An octave is only sampled as finely as it needs. The broad ones are summed on a small grid. That
//! is enlarged to about twice the side, the octaves that now fit are added, and so on.

use fastnoise_lite::{FastNoiseLite, NoiseType};
use spinney_sdk::{Result, Seed, Threads, portable};

/// The fewest samples for each wave of an octave.
const SAMPLES_PER_WAVE: f32 = 6.0;
/// The grids are halved until their side is at most this.
const COARSEST_SIDE: usize = 129;
/// The ratio between the frequencies of two octaves. It is not exactly 2, so that their lattices do
/// not line up.
const LACUNARITY: f32 = 2.03;
/// The frequency at which the noise has about one hill in a unit.
const FREQUENCY_OF_ONE_HILL: f32 = 0.6;
/// The noise is sampled away from its origin, where every octave is 0.
const OFFSET_X: f32 = 0.37;
const OFFSET_Z: f32 = 0.71;
/// The heights are a blend of the noise and its square, which makes valleys broad and tops steep.
const LINEAR_SHARE: f32 = 0.35;
const SQUARED_SHARE: f32 = 0.65;
const ROWS_PER_TASK: usize = 16;

pub struct Hills {
    /// About how many hills there are along a side.
    pub count_a_side: f32,
    /// The ratio between the amplitudes of two octaves.
    pub roughness: f32,
    pub seed: Seed,
}

struct Octave {
    noise: FastNoiseLite,
    amplitude: f32,
}

/// A square grid of heights.
struct Level {
    side: usize,
    heights: Vec<f32>,
}

impl Hills {
    /// `side` by `side` heights that span 0 to 1.
    pub fn heights(&self, side: usize, threads: &impl Threads) -> Result<Vec<f32>> {
        let mut level = Level {
            side: 2,
            heights: vec![0.0; 4],
        };
        let mut next_octave = 0;
        for finer_side in sides_up_to(side) {
            // The first octave is always used, even if the last grid is too coarse for it.
            let spans = (finer_side - 1) as f32;
            let mut octaves = Vec::new();
            while self.waves(next_octave) * SAMPLES_PER_WAVE <= spans
                || (next_octave == 0 && finer_side == side)
            {
                octaves.push(self.octave(next_octave));
                next_octave += 1;
            }
            level = level.refined(finer_side, &octaves, side, threads)?;
        }
        shape_heights(&mut level.heights);
        Ok(level.heights)
    }

    /// How many waves an octave has along a side.
    fn waves(&self, octave: u32) -> f32 {
        self.count_a_side * portable::pow(LACUNARITY, octave as f32)
    }

    fn octave(&self, index: u32) -> Octave {
        let mut noise = FastNoiseLite::with_seed(self.seed.child(index.into()).bits() as i32);
        noise.set_noise_type(Some(NoiseType::OpenSimplex2));
        noise.set_frequency(Some(FREQUENCY_OF_ONE_HILL * self.waves(index)));
        Octave {
            noise,
            amplitude: portable::pow(self.roughness, index as f32),
        }
    }
}

/// The sides of the grids, from the coarsest to `last`.
fn sides_up_to(last: usize) -> Vec<usize> {
    let mut sides = vec![last];
    let mut side = last;
    while side > COARSEST_SIDE {
        side = side / 2 + 1;
        sides.push(side);
    }
    sides.reverse();
    sides
}

impl Level {
    /// This grid enlarged to `side`, with `octaves` added. `last_side` is for the progress bar.
    fn refined(
        &self,
        side: usize,
        octaves: &[Octave],
        last_side: usize,
        threads: &impl Threads,
    ) -> Result<Self> {
        let spans = (side - 1) as f32;
        let filters: Vec<CubicFilter> = (0..side)
            .map(|index| CubicFilter::new(index as f32 / spans, self.side))
            .collect();

        let mut heights = vec![0.0; side * side];
        let tasks = heights.chunks_mut(ROWS_PER_TASK * side).enumerate();
        threads.map(tasks, |(task, rows)| {
            let first_row = task * ROWS_PER_TASK;
            for (z, row) in (first_row..).zip(rows.chunks_mut(side)) {
                // Interpolate along Z first, and then along X.
                let coarse_row: Vec<f32> = (0..self.side)
                    .map(|x| filters[z].apply(|coarse_z| self.heights[coarse_z * self.side + x]))
                    .collect();
                for (x, height) in row.iter_mut().enumerate() {
                    let detail = sum_octaves(octaves, x as f32 / spans, z as f32 / spans);
                    *height = detail + filters[x].apply(|coarse_x| coarse_row[coarse_x]);
                }
            }
            threads.progress((first_row * side) as f32 / (last_side * last_side) as f32);
            Ok(())
        })?;
        Ok(Self { side, heights })
    }
}

/// The sum of `octaves` at a point whose coordinates are from 0 to 1.
#[inline]
fn sum_octaves(octaves: &[Octave], x: f32, z: f32) -> f32 {
    let value =
        |octave: &Octave| octave.amplitude * octave.noise.get_noise_2d(x + OFFSET_X, z + OFFSET_Z);
    octaves.iter().map(value).sum()
}

/// Scales the heights to span 0 to 1, and broadens the valleys.
fn shape_heights(heights: &mut [f32]) {
    let mut lowest = f32::MAX;
    let mut highest = f32::MIN;
    for &height in heights.iter() {
        lowest = lowest.min(height);
        highest = highest.max(height);
    }
    let range = (highest - lowest).max(f32::MIN_POSITIVE);
    for height in heights {
        let share = (*height - lowest) / range;
        *height = share * (LINEAR_SHARE + SQUARED_SHARE * share);
    }
}

/// The four samples of a row, and their Catmull-Rom weights, that give the value at one place.
struct CubicFilter {
    indices: [usize; 4],
    weights: [f32; 4],
}

impl CubicFilter {
    /// For the place at `share` of the way along a row of `count` samples.
    fn new(share: f32, count: usize) -> Self {
        let place = share * (count - 1) as f32;
        let cell = place as usize;
        let t = place.fract();
        let doubled_weights = [
            -t * (1.0 - t).powi(2),
            2.0 + t * t * (3.0 * t - 5.0),
            t * (1.0 + t * (4.0 - 3.0 * t)),
            t * t * (t - 1.0),
        ];
        Self {
            indices: [0, 1, 2, 3].map(|tap| (cell + tap).saturating_sub(1).min(count - 1)),
            weights: doubled_weights.map(|weight| weight / 2.0),
        }
    }

    #[inline]
    fn apply(&self, sample: impl Fn(usize) -> f32) -> f32 {
        let taps = self.indices.iter().zip(self.weights);
        taps.map(|(&index, weight)| weight * sample(index)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use spinney_sdk::Serial;

    fn two_hills(side: usize, roughness: f32, seed: u64) -> Vec<f32> {
        let hills = Hills {
            count_a_side: 2.0,
            roughness,
            seed: Seed(seed),
        };
        hills.heights(side, &Serial).unwrap()
    }

    #[test]
    fn a_finer_grid_shows_the_same_hills() {
        let coarse = two_hills(129, 0.2, 1);
        let fine = two_hills(513, 0.2, 1);
        for z in 0..129 {
            for x in 0..129 {
                let difference = coarse[z * 129 + x] - fine[4 * z * 513 + 4 * x];
                assert!(difference.abs() < 0.01);
            }
        }
    }

    #[test]
    fn hills_span_the_whole_height_without_steps_and_follow_the_seed() {
        let heights = two_hills(129, 0.42, 1);
        assert_eq!(heights.iter().copied().reduce(f32::min), Some(0.0));
        assert_eq!(heights.iter().copied().reduce(f32::max), Some(1.0));
        for row in heights.chunks(129) {
            assert!(row.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.1));
        }
        assert_ne!(heights, two_hills(129, 0.42, 2));
    }
}
