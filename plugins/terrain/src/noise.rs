//! Hills from layers of simplex noise, each twice as fine as the last.

use fastnoise_lite::{FastNoiseLite, NoiseType};
use spinney_sdk::{Result, Seed, Threads};

/// The fewest samples for each wave of the finest layer.
const SAMPLES_PER_WAVE: f32 = 6.0;
/// How many rows one task fills.
const ROWS: usize = 16;

/// `side` by `side` heights that span 0 to 1, with about `hills` hills along a side.
pub fn hills(side: usize, hills: f32, roughness: f32, seed: Seed, threads: &impl Threads) -> Result<Vec<f32>> {
    let spans = (side - 1) as f32;
    let count = (spans / hills / SAMPLES_PER_WAVE).log2().clamp(0.0, 9.0) as u64 + 1;
    let layer = |index: u64| {
        let mut noise = FastNoiseLite::with_seed(seed.child(index).0 as i32);
        noise.set_noise_type(Some(NoiseType::OpenSimplex2));
        noise.set_frequency(Some(0.6 * hills / spans * 2.03f32.powi(index as i32)));
        noise
    };
    let layers: Vec<FastNoiseLite> = (0..count).map(layer).collect();
    let height = |x: f32, z: f32| {
        let (mut sum, mut amplitude) = (0.0, 1.0);
        for layer in &layers {
            // Away from the origin, where every layer is 0.
            sum += amplitude * layer.get_noise_2d(x + 0.37 * spans, z + 0.71 * spans);
            amplitude *= roughness;
        }
        sum
    };

    let mut heights = vec![0.0; side * side];
    threads.map(heights.chunks_mut(ROWS * side).enumerate(), |(block, heights)| {
        for (z, row) in (block * ROWS..).zip(heights.chunks_mut(side)) {
            row.iter_mut().enumerate().for_each(|(x, sample)| *sample = height(x as f32, z as f32));
        }
        threads.progress((block * ROWS) as f32 / side as f32);
        Ok(())
    })?;
    let (low, high) = heights.iter().fold((f32::MAX, f32::MIN), |(low, high), &h| (low.min(h), high.max(h)));
    for height in &mut heights {
        let share = (*height - low) / (high - low).max(f32::MIN_POSITIVE);
        // Broad valleys, steeper tops.
        *height = share * (0.35 + 0.65 * share);
    }
    Ok(heights)
}

#[cfg(test)]
mod tests {
    use super::*;
    use spinney_sdk::Serial;

    #[test]
    fn hills_span_the_whole_height_without_steps_and_follow_the_seed() {
        let heights = hills(129, 2.0, 0.42, Seed(1), &Serial).unwrap();
        assert_eq!(heights.iter().copied().fold((1.0, 0.0), |(l, h), x| (x.min(l), x.max(h))), (0.0, 1.0));
        assert!(heights.chunks(129).all(|row| row.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.1)));
        assert_ne!(heights, hills(129, 2.0, 0.42, Seed(2), &Serial).unwrap());
    }
}
