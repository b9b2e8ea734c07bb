//! A leaf's outline: the alpha of its picture, and the opacity map that may cut it.

use crate::picture;
use image::imageops::{self, FilterType};
use image::{GrayImage, Luma, RgbaImage};

/// A pixel whose alpha is under this is cut out of a leaf.
const CUTOFF: u8 = 128;
/// A pixel whose alpha is under this, a tenth, has no colour worth keeping.
pub(crate) const CLEAR: u8 = 26;

/// What a leaf's alpha leaves of its card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cutout {
    /// A shape: some pixels are cut out and some are not.
    Shape,
    /// The whole rectangle: the picture has no transparency.
    Everything,
    /// Nothing: every pixel is cut out.
    Nothing,
}

impl Cutout {
    /// The cutout of a picture file, or why the file cannot be read.
    pub fn of(file: &[u8]) -> Result<Self, String> {
        let picture = picture::decode(file).map_err(|error| error.to_string())?;
        Ok(Self::of_picture(&picture))
    }

    pub(crate) fn of_picture(picture: &RgbaImage) -> Self {
        let opaque = picture.pixels().filter(|pixel| pixel[3] >= CUTOFF).count();
        if opaque == picture.pixels().len() {
            Self::Everything
        } else if opaque == 0 {
            Self::Nothing
        } else {
            Self::Shape
        }
    }
}

/// `leaf` with its alpha multiplied by an opacity `map`. The smaller of the two is stretched to the
/// size of the other, so that neither loses detail.
pub(crate) fn cut(mut leaf: RgbaImage, map: &RgbaImage) -> RgbaImage {
    let mut opacity = opacity_of(map);
    if map.len() > leaf.len() {
        leaf = imageops::resize(&leaf, map.width(), map.height(), FilterType::Triangle);
    } else {
        opacity = imageops::resize(&opacity, leaf.width(), leaf.height(), FilterType::Triangle);
    }

    for (pixel, &Luma([opacity])) in leaf.pixels_mut().zip(opacity.pixels()) {
        let product = u16::from(pixel[3]) * u16::from(opacity);
        pixel[3] = (product / u16::from(u8::MAX)) as u8;
    }

    // Otherwise a photograph's background would seep into the leaf's edge when it is scaled down.
    let color = mean_of_opaque_pixels(&leaf);
    fill_clear_pixels(&mut leaf, color);
    leaf
}

/// A map's alpha if that cuts anything out, and otherwise its brightness.
fn opacity_of(map: &RgbaImage) -> GrayImage {
    if Cutout::of_picture(map) == Cutout::Everything {
        return imageops::grayscale(map);
    }
    GrayImage::from_fn(map.width(), map.height(), |x, y| Luma([map[(x, y)][3]]))
}

fn mean_of_opaque_pixels(picture: &RgbaImage) -> [u8; 3] {
    let mut sums = [0u64; 3];
    let mut count = 0;
    for pixel in picture.pixels().filter(|pixel| pixel[3] >= CUTOFF) {
        for (sum, channel) in sums.iter_mut().zip(pixel.0) {
            *sum += u64::from(channel);
        }
        count += 1;
    }
    sums.map(|sum| (sum / count.max(1)) as u8)
}

/// Gives the clear pixels of a leaf this colour, so that filtering gives its edge no dark rim.
pub(crate) fn fill_clear_pixels(picture: &mut RgbaImage, [red, green, blue]: [u8; 3]) {
    for pixel in picture.pixels_mut().filter(|pixel| pixel[3] < CLEAR) {
        pixel.0 = [red, green, blue, pixel[3]];
    }
}
