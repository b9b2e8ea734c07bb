//! Measures how far a picture of trees is from a reference. Comparisons and benchmarks share it, and it needs no GPU.

use image::{Rgb, RgbImage};

/// Stands in for a divisor of zero.
const TINY: f64 = 1e-9;

/// A picture, and the share of each of its pixels that trees cover.
#[derive(Clone)]
pub struct MaskedPicture {
    picture: RgbImage,
    /// White where trees are, and black elsewhere.
    mask: RgbImage,
}

/// How a picture differs from a reference. Every figure is a fraction, and 0 is a perfect match.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PictureError {
    /// How much more of the picture the trees cover in total. It is negative if they cover less.
    pub coverage: f64,
    /// Of the area that trees cover in either picture, the share that they cover in only one. This is 1 minus the
    /// intersection over the union, so a tree in the wrong place counts.
    pub coverage_mismatch: f64,
    /// The relative error of the trees' mean colour, in the channel that is most off.
    pub color: f64,
    /// The mean difference over the whole picture.
    pub pixels: f64,
}

impl MaskedPicture {
    /// `mask` is the same frame in the `coverage` view.
    pub fn new(picture: RgbImage, mask: RgbImage) -> Self {
        Self { picture, mask }
    }

    /// How far it is from `reference`.
    pub fn error(&self, reference: &Self) -> PictureError {
        let mut mismatch = 0.0;
        let mut union = 0.0;
        for (own, true_one) in self.coverages().zip(reference.coverages()) {
            mismatch += (own - true_one).abs();
            union += own.max(true_one);
        }

        let mut color: f64 = 0.0;
        for (own, true_one) in self.mean_color().into_iter().zip(reference.mean_color()) {
            color = color.max((own / true_one.max(TINY) - 1.0).abs());
        }

        PictureError {
            coverage: self.covered_pixels() / reference.covered_pixels() - 1.0,
            coverage_mismatch: mismatch / union.max(TINY),
            color,
            pixels: mean_difference(&self.picture, &reference.picture),
        }
    }

    /// A heat map of where it differs from `reference`: black, through red and yellow, to white.
    pub fn difference_picture(&self, reference: &Self) -> RgbImage {
        RgbImage::from_fn(self.picture.width(), self.picture.height(), |x, y| {
            let Rgb(own) = self.picture[(x, y)];
            let Rgb(true_one) = reference.picture[(x, y)];
            let distance: u32 = own
                .into_iter()
                .zip(true_one)
                .map(|(a, b)| u32::from(a.abs_diff(b)))
                .sum();
            Rgb([2 * distance, distance, distance / 3].map(|value| value.min(255) as u8))
        })
    }

    /// For each pixel, the share that trees cover.
    fn coverages(&self) -> impl Iterator<Item = f64> {
        self.mask.pixels().map(|pixel| f64::from(pixel[0]) / 255.0)
    }

    fn covered_pixels(&self) -> f64 {
        self.coverages().sum::<f64>().max(TINY)
    }

    /// The mean colour of the trees.
    fn mean_color(&self) -> [f64; 3] {
        let mut sums = [0.0; 3];
        for (pixel, coverage) in self.picture.pixels().zip(self.coverages()) {
            for (channel, sum) in sums.iter_mut().enumerate() {
                *sum += f64::from(pixel[channel]) * coverage;
            }
        }
        let covered = self.covered_pixels();
        sums.map(|sum| sum / covered)
    }
}

/// The mean difference of two pictures, from 0 to 1.
pub fn mean_difference(a: &RgbImage, b: &RgbImage) -> f64 {
    let sum: u64 = a
        .iter()
        .zip(b.iter())
        .map(|(a, b)| u64::from(a.abs_diff(*b)))
        .sum();
    sum as f64 / 255.0 / a.len() as f64
}

/// How much the worst jump in a film stands out: the greatest ratio of a change between two frames to the mean of the
/// changes before and after it. It is 1 for an even film, and there is none for fewer than four frames.
pub fn popping(frames: &[RgbImage]) -> Option<f64> {
    /// Added to every change, so that a still film has the ratio 1.
    const NOISE: f64 = 1e-5;
    let changes: Vec<f64> = frames
        .array_windows()
        .map(|[a, b]| mean_difference(a, b) + NOISE)
        .collect();
    let ratios = changes
        .array_windows()
        .map(|&[before, change, after]| change / before.midpoint(after));
    ratios.reduce(f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A picture of ten pixels in a row, with a tree in some of them.
    fn tree_at(pixels: std::ops::Range<u32>) -> MaskedPicture {
        let mask = RgbImage::from_fn(10, 1, |x, _| {
            Rgb([if pixels.contains(&x) { 255 } else { 0 }; 3])
        });
        MaskedPicture::new(mask.clone(), mask)
    }

    #[test]
    fn a_tree_in_the_wrong_place_has_the_right_total_and_still_counts() {
        let reference = tree_at(0..3);
        for (pixels, total, mismatch) in [
            (0..3, 0.0, 0.0),
            (1..4, 0.0, 0.5),
            (5..8, 0.0, 1.0),
            (0..6, 1.0, 0.5),
        ] {
            let error = tree_at(pixels).error(&reference);
            assert_eq!([error.coverage, error.coverage_mismatch], [total, mismatch]);
        }
    }

    #[test]
    fn an_even_fade_does_not_pop_and_a_jump_does() {
        let popping_of = |greys: [u8; 5]| {
            let frames = greys.map(|grey| RgbImage::from_pixel(2, 2, Rgb([grey; 3])));
            popping(&frames).unwrap().round()
        };
        assert_eq!(popping_of([0, 10, 20, 30, 40]), 1.0);
        assert_eq!(popping_of([0, 10, 60, 70, 80]), 5.0);
    }
}
