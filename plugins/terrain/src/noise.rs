//! Hills from layers of simplex noise, each twice as fine as the last.
//!
//! A layer is only sampled as finely as it needs: the sum so far is enlarged to about twice the side, and the next
//! layer is added to it.

use fastnoise_lite::{FastNoiseLite, NoiseType};
use spinney_sdk::{Result, Seed, Threads, portable};

/// The fewest samples for each wave of a layer.
const SAMPLES_PER_WAVE: f32 = 6.0;
/// The side of the coarsest grid, on which all the broadest layers are summed.
const COARSEST: usize = 129;
/// How many rows one task fills.
const ROWS: usize = 16;

/// `side` by `side` heights that span 0 to 1, with about `hills` hills along a side.
pub fn hills(
    side: usize,
    hills: f32,
    roughness: f32,
    seed: Seed,
    threads: &impl Threads,
) -> Result<Vec<f32>> {
    let sides: Vec<usize> = std::iter::successors(Some(side), |&side| {
        (side > COARSEST).then_some(side / 2 + 1)
    })
    .collect();
    let (mut heights, mut before, mut layer) = (vec![0.0; 4], 2, 0);
    for &now in sides.iter().rev() {
        let spans = (now - 1) as f32;
        let waves = |layer: i32| hills * portable::pow(2.03, layer as f32);
        let mut layers = Vec::new();
        while waves(layer) * SAMPLES_PER_WAVE <= spans || (layer == 0 && now == side) {
            let mut noise = FastNoiseLite::with_seed(seed.child(layer as u64).0 as i32);
            noise.set_noise_type(Some(NoiseType::OpenSimplex2));
            noise.set_frequency(Some(0.6 * waves(layer)));
            layers.push((noise, portable::pow(roughness, layer as f32)));
            layer += 1;
        }

        let taps: Vec<[(usize, f32); 4]> = (0..now)
            .map(|index| cubic_taps(index as f32 / spans, before))
            .collect();
        let mut finer = vec![0.0; now * now];
        threads.map(finer.chunks_mut(ROWS * now).enumerate(), |(block, rows)| {
            for (z, row) in (block * ROWS..).zip(rows.chunks_mut(now)) {
                let column = |x: usize| {
                    taps[z]
                        .iter()
                        .map(|(from, weight)| weight * heights[from * before + x])
                        .sum()
                };
                let between: Vec<f32> = (0..before).map(column).collect();
                for (x, sample) in row.iter_mut().enumerate() {
                    // Away from the origin, where every layer is 0.
                    let (u, v) = (x as f32 / spans + 0.37, z as f32 / spans + 0.71);
                    let detail: f32 = layers
                        .iter()
                        .map(|(noise, share)| share * noise.get_noise_2d(u, v))
                        .sum();
                    *sample = detail
                        + taps[x]
                            .iter()
                            .map(|&(from, weight)| weight * between[from])
                            .sum::<f32>();
                }
            }
            threads.progress((block * ROWS * now) as f32 / (side * side) as f32);
            Ok(())
        })?;
        (heights, before) = (finer, now);
    }
    let (low, high) = heights
        .iter()
        .fold((f32::MAX, f32::MIN), |(low, high), &h| {
            (low.min(h), high.max(h))
        });
    for height in &mut heights {
        let share = (*height - low) / (high - low).max(f32::MIN_POSITIVE);
        // Broad valleys, steeper tops.
        *height = share * (0.35 + 0.65 * share);
    }
    Ok(heights)
}

/// The samples and Catmull-Rom weights that give the value at `share` of the way along a row of `count`.
fn cubic_taps(share: f32, count: usize) -> [(usize, f32); 4] {
    let along = share * (count - 1) as f32;
    let (cell, t) = (along as usize, along.fract());
    let weights = [
        -t * (1.0 - t).powi(2),
        2.0 + t * t * (3.0 * t - 5.0),
        t * (1.0 + t * (4.0 - 3.0 * t)),
        t * t * (t - 1.0),
    ];
    std::array::from_fn(|tap| {
        (
            (cell + tap).saturating_sub(1).min(count - 1),
            weights[tap] / 2.0,
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use spinney_sdk::Serial;

    #[test]
    fn a_finer_grid_shows_the_same_hills() {
        let [coarse, fine] =
            [129, 513].map(|side| hills(side, 2.0, 0.2, Seed(1), &Serial).unwrap());
        assert!(
            (0..129 * 129)
                .all(|at| (coarse[at] - fine[at / 129 * 4 * 513 + at % 129 * 4]).abs() < 0.01)
        );
    }

    #[test]
    fn hills_span_the_whole_height_without_steps_and_follow_the_seed() {
        let heights = hills(129, 2.0, 0.42, Seed(1), &Serial).unwrap();
        assert_eq!(
            heights
                .iter()
                .copied()
                .fold((1.0, 0.0), |(l, h), x| (x.min(l), x.max(h))),
            (0.0, 1.0)
        );
        assert!(
            heights
                .chunks(129)
                .all(|row| row.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.1))
        );
        assert_ne!(heights, hills(129, 2.0, 0.42, Seed(2), &Serial).unwrap());
    }
}
