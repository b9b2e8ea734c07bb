//! Pictures at their own size, from a user's file or from a plugin's pixels.

use image::buffer::ConvertBuffer;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult, Limits, RgbaImage};
use spinney_sdk::data::{Material, Pixels};
use std::io::Cursor;

/// The most pixels along a side of a user's picture.
const MAX_SIDE: u32 = Pixels::MAX_SIDE;
/// The bytes of the widest pixel: four floats.
const MAX_PIXEL_BYTES: u64 = 16;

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
    // `into_rgba8` takes a grey picture through floats, which is over ten times as slow.
    Ok(match picture {
        DynamicImage::ImageLuma8(grey) => grey.convert(),
        DynamicImage::ImageLumaA8(grey) => grey.convert(),
        other => other.into_rgba8(),
    })
}

/// Says why a picture file cannot be decoded, if it cannot.
pub fn check_picture(file: &[u8]) -> Result<(), String> {
    match decode(file) {
        Ok(_) => Ok(()),
        Err(error) => Err(error.to_string()),
    }
}

/// Decodes the file that a look or a material has under `name`.
pub(crate) fn decode_named(name: &str, file: &[u8]) -> Result<RgbaImage, String> {
    decode(file).map_err(|error| format!("cannot read `{name}`: {error}"))
}

/// Decodes the normal map that `material` has under `name`, if it has one.
pub(crate) fn normal_map(material: &Material, name: &str) -> Result<Option<RgbaImage>, String> {
    let Some(file) = material.picture(name) else {
        return Ok(None);
    };
    let mut normals = decode_named(name, &file)?;
    make_opaque(&mut normals);
    Ok(Some(normals))
}

/// The colours of a plugin's pixels, which have been checked.
pub(crate) fn colors_of(pixels: &Pixels) -> RgbaImage {
    picture_of(pixels, pixels.colors().to_vec())
}

/// The same for their normals.
pub(crate) fn normals_of(pixels: &Pixels) -> Option<RgbaImage> {
    let normals = pixels.normals()?.iter();
    let opaque = normals.map(|&[x, y, z]| [x, y, z, u8::MAX]).collect();
    Some(picture_of(pixels, opaque))
}

fn picture_of(pixels: &Pixels, values: Vec<[u8; 4]>) -> RgbaImage {
    RgbaImage::from_raw(pixels.width(), pixels.height(), values.into_flattened())
        .expect("checked pixels have a value each")
}

pub(crate) fn make_opaque(picture: &mut RgbaImage) {
    for pixel in picture.pixels_mut() {
        pixel[3] = u8::MAX;
    }
}
