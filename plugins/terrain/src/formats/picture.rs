//! PNG and WebP.

use super::colour;
use crate::grid::{Grid, MAX_SIDE, check_size, too_large};
use image::{DynamicImage, ImageError, ImageFormat, ImageReader, Limits};
use spinney_sdk::{Error, Result};

/// Room for the largest picture with four channels of 16 bits, and for the decoder's own buffers.
const MAX_BYTES: u64 = 9 * (MAX_SIDE * MAX_SIDE) as u64;
/// An 8-bit grey times this is the same grey in 16 bits.
const EIGHT_TO_SIXTEEN: u16 = 257;

pub fn read(bytes: &[u8], format: ImageFormat, encoding: Option<&str>) -> Result<Grid> {
    let picture = decode(bytes, format)?;
    let columns = picture.width() as usize;
    check_size(columns, picture.height() as usize)?;

    let colour_type = picture.color();
    let is_eight_bit = colour_type.bytes_per_pixel() == colour_type.channel_count();
    let mut has_colour = false;
    if colour_type.has_color() {
        let rgba = picture.to_rgba8();
        let pixels: &[colour::Pixel] = rgba.as_chunks().0;
        if is_eight_bit && let Some(grid) = colour::tile(pixels, columns, encoding) {
            return Ok(grid);
        }
        has_colour = pixels.iter().any(|&[red, green, blue, alpha]| {
            alpha > 0 && colour::is_colour([red, green, blue].map(f32::from), 255.0)
        });
    }

    // The greys keep the file's own numbers, which `no_data` and `true_scale` refer to.
    let greys = picture.into_luma16();
    let fits_eight_bits = is_eight_bit && greys.iter().all(|grey| grey % EIGHT_TO_SIXTEEN == 0);
    let unit = if fits_eight_bits { EIGHT_TO_SIXTEEN } else { 1 };
    let values = greys.iter().map(|grey| f32::from(grey / unit)).collect();
    let mut grid = Grid::of_greys(columns, values, f32::from(u16::MAX / unit));
    colour::check_grey(&mut grid, has_colour, "brightness", encoding)?;
    Ok(grid)
}

fn decode(bytes: &[u8], format: ImageFormat) -> Result<DynamicImage> {
    let mut limits = Limits::default();
    limits.max_image_width = Some(MAX_SIDE as u32);
    limits.max_image_height = Some(MAX_SIDE as u32);
    limits.max_alloc = Some(MAX_BYTES);
    let mut reader = ImageReader::with_format(std::io::Cursor::new(bytes), format);
    reader.limits(limits);

    let name = if format == ImageFormat::Png {
        "PNG"
    } else {
        "WebP"
    };
    reader.decode().map_err(|error| match error {
        ImageError::Limits(_) => too_large(),
        error => Error::new(format!("it is not a whole {name} ({error})")),
    })
}
