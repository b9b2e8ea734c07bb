//! Measures of pictures.

use crate::Measure;
use base64::Engine;
use image::RgbImage;

/// A picture, and the share of each of its pixels that trees cover.
#[derive(Clone)]
pub struct Masked {
    pub picture: RgbImage,
    pub mask: RgbImage,
}

impl Masked {
    /// The pixels that trees cover, and their mean colour.
    fn trees(&self) -> (f64, [f64; 3]) {
        let weights = || self.mask.pixels().map(|pixel| f64::from(pixel[0]) / 255.0);
        let covered = weights().sum::<f64>().max(1e-9);
        (
            covered,
            [0, 1, 2].map(|channel| {
                self.picture
                    .pixels()
                    .zip(weights())
                    .map(|(pixel, weight)| f64::from(pixel[channel]) * weight)
                    .sum::<f64>()
                    / covered
            }),
        )
    }

    /// How far it is from `reference`, and a picture of where.
    pub fn against(&self, reference: &Self) -> (Vec<Measure>, RgbImage) {
        let (own, true_one) = (self.trees(), reference.trees());
        let color = (0..3)
            .map(|channel| (own.1[channel] / true_one.1[channel].max(1e-9) - 1.0).abs())
            .fold(0.0, f64::max);
        let measures = vec![
            Measure::new("coverage_error_percent", 100.0 * (own.0 / true_one.0 - 1.0)),
            Measure::new("color_error_percent", 100.0 * color),
            Measure::new(
                "pixel_error_percent",
                100.0 * difference(&self.picture, &reference.picture),
            ),
        ];
        let heat = |x: u32, y: u32| {
            let off = (0..3)
                .map(|channel| {
                    u32::from(
                        self.picture[(x, y)][channel].abs_diff(reference.picture[(x, y)][channel]),
                    )
                })
                .sum::<u32>();
            [2 * off, off, off / 3]
                .map(|value| value.min(255) as u8)
                .into()
        };
        (
            measures,
            RgbImage::from_fn(self.picture.width(), self.picture.height(), heat),
        )
    }
}

/// The mean difference of two pictures, from 0 to 1.
pub fn difference(a: &RgbImage, b: &RgbImage) -> f64 {
    a.iter()
        .zip(b.iter())
        .map(|(a, b)| u64::from(a.abs_diff(*b)))
        .sum::<u64>() as f64
        / 255.0
        / a.len() as f64
}

/// The most that a change from one frame to the next exceeds the mean of the changes beside it, as a factor.
pub fn popping(frames: &[RgbImage]) -> Option<f64> {
    let changes: Vec<f64> = frames
        .windows(2)
        .map(|pair| difference(&pair[0], &pair[1]) + 1e-5)
        .collect();
    changes
        .windows(3)
        .map(|three| three[1] / three[0].midpoint(three[2]))
        .reduce(f64::max)
}

/// A JPEG in Base64.
pub fn embedded(picture: &RgbImage) -> String {
    let mut bytes = Vec::new();
    picture
        .write_with_encoder(image::codecs::jpeg::JpegEncoder::new_with_quality(
            &mut bytes, 90,
        ))
        .expect("a vector takes any bytes");
    base64::engine::general_purpose::STANDARD.encode(bytes)
}

#[test]
fn an_even_fade_does_not_pop_and_a_jump_does() {
    let frames = |greys: [u8; 5]| greys.map(|grey| RgbImage::from_pixel(2, 2, [grey; 3].into()));
    assert_eq!(
        [[0, 10, 20, 30, 40], [0, 10, 60, 70, 80]]
            .map(|greys| popping(&frames(greys)).unwrap().round()),
        [1.0, 5.0]
    );
}
