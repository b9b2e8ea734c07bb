//! A user's picture file.

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult, Limits, RgbaImage};
use std::io::Cursor;

/// The most pixels along a side of a user's picture.
const MAX_SIDE: u32 = 8192;
/// The bytes of the widest pixel: four floats.
const MAX_PIXEL_BYTES: u64 = 16;
/// A pixel whose alpha is under this is cut out of a leaf.
const CUTOFF: u8 = 128;

/// The pixels of a PNG, JPEG, TGA, WebP or TIFF file, turned as its EXIF orientation says.
pub(crate) fn decode(file: &[u8]) -> ImageResult<RgbaImage> {
    use ImageFormat::{Jpeg, Png, Tga, Tiff, WebP};
    let is_big_tiff = file.starts_with(b"II+\0") || file.starts_with(b"MM\0+");
    let format = match image::guess_format(file) {
        Ok(format @ (Png | Jpeg | WebP | Tiff)) => format,
        _ if is_big_tiff => Tiff,
        // TGA alone has no signature.
        _ => Tga,
    };

    let mut limits = Limits::default();
    limits.max_image_width = Some(MAX_SIDE);
    limits.max_image_height = Some(MAX_SIDE);
    limits.max_alloc = Some(2 * MAX_PIXEL_BYTES * u64::from(MAX_SIDE).pow(2));
    let mut reader = ImageReader::with_format(Cursor::new(file), format);
    reader.limits(limits);

    let mut decoder = reader.into_decoder()?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder)?;
    picture.apply_orientation(orientation);
    Ok(picture.into_rgba8())
}

/// What a leaf texture's alpha channel leaves of its card.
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
        let picture = decode(file).map_err(|error| error.to_string())?;
        let opaque = picture.pixels().filter(|pixel| pixel[3] >= CUTOFF).count();
        Ok(if opaque == picture.pixels().len() {
            Self::Everything
        } else if opaque == 0 {
            Self::Nothing
        } else {
            Self::Shape
        })
    }
}

/// Gives the clear pixels of a leaf this colour, so that filtering gives its edge no dark rim.
pub(crate) fn fill_clear_pixels(picture: &mut RgbaImage, [red, green, blue]: [u8; 3]) {
    /// A pixel whose alpha is under this, a tenth, has no colour worth keeping.
    const CLEAR: u8 = 26;
    for pixel in picture.pixels_mut().filter(|pixel| pixel[3] < CLEAR) {
        pixel.0 = [red, green, blue, pixel[3]];
    }
}
