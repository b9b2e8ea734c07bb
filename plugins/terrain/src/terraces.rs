//! Smooths the steps out of heights that have only 256 levels.

/// The radii of the blurs, in samples.
const RADII: [usize; 7] = [24, 12, 6, 4, 2, 1, 1];

/// The highest of the levels, which stands for a height of 1.
const WHITE: f32 = 255.0;
const HALF_LEVEL: f32 = 0.5 / WHITE;
/// A height that is within this share of a level counts as being on it.
const LEVEL_TOLERANCE: f32 = 1e-3;

/// Blurs `heights`, which are from 0 to 1, if all are on one of the levels. Each blur is narrower
/// than the last, and after each, every height is brought back to within half a level of what the
/// file says.
pub fn remove(heights: &mut [f32], columns: usize) {
    if !heights.iter().all(|&height| is_on_a_level(height)) {
        return;
    }
    let originals = heights.to_vec();
    let rows = heights.len() / columns;
    let mut sums = Vec::new();
    for radius in RADII {
        for row in 0..rows {
            box_blur(&mut heights[row * columns..], columns, 1, radius, &mut sums);
        }
        for column in 0..columns {
            box_blur(&mut heights[column..], rows, columns, radius, &mut sums);
        }

        for (height, &original) in heights.iter_mut().zip(&originals) {
            // Black and white stay, so that the ground spans the height that is asked for.
            let is_black_or_white = original % 1.0 == 0.0;
            *height = if is_black_or_white {
                original
            } else {
                height.clamp(original - HALF_LEVEL, original + HALF_LEVEL)
            };
        }
    }
}

fn is_on_a_level(height: f32) -> bool {
    let level = height * WHITE;
    (level - level.round()).abs() < LEVEL_TOLERANCE
}

/// Replaces `count` values, `stride` apart, by the mean of those around each. `sums` is scratch
/// space.
fn box_blur(values: &mut [f32], count: usize, stride: usize, radius: usize, sums: &mut Vec<f64>) {
    // With running sums, a mean takes the same time at any radius.
    sums.clear();
    sums.push(0.0);
    for index in 0..count {
        sums.push(sums[index] + f64::from(values[index * stride]));
    }

    for index in 0..count {
        // The window shrinks toward the ends, so that it stays centred.
        let reach = radius.min(index).min(count - 1 - index);
        let sum = sums[index + reach + 1] - sums[index - reach];
        values[index * stride] = (sum / (2 * reach + 1) as f64) as f32;
    }
}
