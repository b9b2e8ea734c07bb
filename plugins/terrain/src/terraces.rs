//! Smooths the steps out of heights that have only 256 levels.

/// The radii of the blurs, in samples.
const RADII: [usize; 7] = [24, 12, 6, 4, 2, 1, 1];

/// Blurs ever less widely, and each time takes every height back to within half a level of what the file says.
pub fn remove(heights: &mut [f32], columns: usize) {
    if !heights
        .iter()
        .all(|height| (height * 255.0 - (height * 255.0).round()).abs() < 1e-3)
    {
        return;
    }
    let (given, mut sums) = (heights.to_vec(), Vec::new());
    let rows = heights.len() / columns;
    for radius in RADII {
        (0..rows)
            .for_each(|row| blur(&mut heights[row * columns..], columns, 1, radius, &mut sums));
        (0..columns)
            .for_each(|column| blur(&mut heights[column..], rows, columns, radius, &mut sums));
        for (height, given) in heights.iter_mut().zip(&given) {
            // Black and white stay, so that the ground spans the height that is asked for.
            *height = if given % 1.0 == 0.0 {
                *given
            } else {
                height.clamp(given - 0.5 / 255.0, given + 0.5 / 255.0)
            };
        }
    }
}

/// Replaces `count` values, `stride` apart, by the mean of those around each.
fn blur(values: &mut [f32], count: usize, stride: usize, radius: usize, sums: &mut Vec<f64>) {
    sums.clear();
    sums.push(0.0);
    (0..count).for_each(|at| sums.push(sums[at] + f64::from(values[at * stride])));
    for at in 0..count {
        let reach = radius.min(at).min(count - 1 - at);
        values[at * stride] =
            ((sums[at + reach + 1] - sums[at - reach]) / (2 * reach + 1) as f64) as f32;
    }
}
