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
        Self::of_alphas(picture.pixels().map(|pixel| pixel[3]))
    }

    /// The cutout that [`cut`] would give, judged by the nearest pixels in place of stretched pictures.
    pub(crate) fn of_cut_picture(leaf: &RgbaImage, opacity: &GrayImage) -> Self {
        let width = leaf.width().max(opacity.width());
        let height = leaf.height().max(opacity.height());
        let alpha_at = |x: u32, y: u32| {
            let of_leaf = leaf[(x * leaf.width() / width, y * leaf.height() / height)];
            let of_map = opacity[(x * opacity.width() / width, y * opacity.height() / height)];
            product(of_leaf[3], of_map[0])
        };
        let row = |y: u32| (0..width).map(move |x| alpha_at(x, y));
        Self::of_alphas((0..height).flat_map(row))
    }

    fn of_alphas(alphas: impl Iterator<Item = u8>) -> Self {
        let mut is_opaque = alphas.map(|alpha| alpha >= CUTOFF);
        let first = is_opaque.next().unwrap_or(false);
        if is_opaque.any(|other| other != first) {
            Self::Shape
        } else if first {
            Self::Everything
        } else {
            Self::Nothing
        }
    }
}

/// The product of two opacities, for which 255 stands for 1.
fn product(a: u8, b: u8) -> u8 {
    (u16::from(a) * u16::from(b) / u16::from(u8::MAX)) as u8
}

/// `leaf` with its alpha multiplied by an `opacity` map. The smaller of the two is stretched to the
/// size of the other, so that neither loses detail.
pub(crate) fn cut(mut leaf: RgbaImage, mut opacity: GrayImage) -> RgbaImage {
    if opacity.pixels().len() > leaf.pixels().len() {
        leaf = imageops::resize(
            &leaf,
            opacity.width(),
            opacity.height(),
            FilterType::Triangle,
        );
    } else {
        opacity = imageops::resize(&opacity, leaf.width(), leaf.height(), FilterType::Triangle);
    }

    for (pixel, &Luma([opacity])) in leaf.pixels_mut().zip(opacity.pixels()) {
        pixel[3] = product(pixel[3], opacity);
    }

    // Otherwise a photograph's background would seep into the leaf's edge when it is scaled down.
    let color = mean_of_opaque_pixels(&leaf);
    fill_clear_pixels(&mut leaf, color);
    leaf
}

/// A map's alpha if that cuts anything out, and otherwise its brightness.
pub(crate) fn opacity_of(map: &RgbaImage) -> GrayImage {
    let has_transparency = Cutout::of_picture(map) != Cutout::Everything;
    GrayImage::from_fn(map.width(), map.height(), |x, y| {
        let [red, green, blue, alpha] = map[(x, y)].0;
        let brightness = (u16::from(red) + u16::from(green) + u16::from(blue)) / 3;
        Luma([if has_transparency {
            alpha
        } else {
            brightness as u8
        }])
    })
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
