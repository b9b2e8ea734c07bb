//! Heights from a file.

use image::{ImageFormat, ImageReader, Limits};
use tiff::decoder::{Decoder, DecodingResult};

/// The most samples along a side.
const MAX_SIDE: u32 = 8193;
/// Elevation models mark a missing height with a number below this.
const NO_DATA: f32 = -20_000.0;

/// The samples along X and Z, and their heights from 0 to 1.
type Heights = ([u32; 2], Vec<f32>);

pub fn decode(extension: &str, bytes: &[u8]) -> Result<Heights, String> {
    let (samples, mut heights) = match (extension, bytes) {
        (_, [0x89, b'P', b'N', b'G', ..]) => png(bytes),
        ("raw" | "r16" | "r32", _) => raw(extension, bytes),
        (_, [b'I', b'I', 42 | 43, ..] | [b'M', b'M', 0, ..]) => {
            tiff(bytes).map_err(|error| format!("it is not a TIFF that can be read ({error})"))?
        }
        _ => Err(
            "it is neither a PNG nor a TIFF, and its name does not end in .raw, .r16 or .r32"
                .to_owned(),
        ),
    }?;
    if samples.iter().any(|&side| side < 2) {
        return Err("it needs at least 2 by 2 pixels".to_owned());
    }
    crate::terraces::remove(&mut heights, samples[0] as usize);
    Ok((samples, heights))
}

fn too_large() -> String {
    format!("it is larger than the limit of {MAX_SIDE} pixels a side")
}

fn png(bytes: &[u8]) -> Result<Heights, String> {
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    let mut reader = ImageReader::with_format(std::io::Cursor::new(bytes), ImageFormat::Png);
    reader.limits(limits);
    let image = reader.decode().map_err(|error| match error {
        image::ImageError::Limits(_) => too_large(),
        error => format!("it is not a whole PNG ({error})"),
    })?;
    Ok((
        [image.width(), image.height()],
        image
            .into_luma16()
            .iter()
            .map(|&grey| f32::from(grey) / 65535.0)
            .collect(),
    ))
}

fn tiff(bytes: &[u8]) -> tiff::TiffResult<Result<Heights, String>> {
    let mut decoder = Decoder::new(std::io::Cursor::new(bytes))?;
    let (width, height) = decoder.dimensions()?;
    if width.max(height) > MAX_SIDE {
        return Ok(Err(too_large()));
    }
    let values: Vec<f32> = match decoder.read_image()? {
        DecodingResult::U8(values) => values
            .iter()
            .map(|&value| f32::from(value) / 255.0)
            .collect(),
        DecodingResult::U16(values) => values
            .iter()
            .map(|&value| f32::from(value) / 65535.0)
            .collect(),
        DecodingResult::I16(values) => {
            stretched(values.iter().map(|&value| value.into()).collect())
        }
        DecodingResult::F32(values) => stretched(values),
        _ => Vec::new(),
    };
    // Of several channels, the first.
    Ok(
        match values.len().checked_div(width as usize * height as usize) {
            Some(channels @ 1..) => Ok((
                [width, height],
                values.into_iter().step_by(channels).collect(),
            )),
            _ => {
                Err("its samples are not 8-bit, 16-bit or 32-bit floating-point numbers".to_owned())
            }
        },
    )
}

/// A RAW file has no header. Its size tells its depth, and the order of bytes that gives the smoother ground is taken.
fn raw(extension: &str, bytes: &[u8]) -> Result<Heights, String> {
    let depths: &[usize] = if extension == "r32" { &[4] } else { &[2, 1] };
    let square = |&depth: &usize| {
        Some((depth, (bytes.len() / depth).isqrt()))
            .filter(|(_, side)| side * side * depth == bytes.len())
    };
    let (depth, side) = depths
        .iter()
        .find_map(square)
        .ok_or_else(|| format!("its {} bytes are not a square of samples", bytes.len()))?;
    if side > MAX_SIDE as usize {
        return Err(too_large());
    }
    let words = |read: fn([u8; 2]) -> u16| {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| f32::from(read(word)) / 65535.0)
            .collect::<Vec<f32>>()
    };
    let roughness = |heights: &Vec<f32>| {
        heights
            .windows(2)
            .map(|pair| f64::from((pair[0] - pair[1]).abs()))
            .sum::<f64>()
    };
    let heights = match depth {
        1 => bytes.iter().map(|&byte| f32::from(byte) / 255.0).collect(),
        2 => std::cmp::min_by(
            words(u16::from_le_bytes),
            words(u16::from_be_bytes),
            |a, b| roughness(a).total_cmp(&roughness(b)),
        ),
        _ => stretched(
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|&word| f32::from_le_bytes(word))
                .collect(),
        ),
    };
    Ok(([side as u32; 2], heights))
}

fn stretched(mut heights: Vec<f32>) -> Vec<f32> {
    let known = |height: f32| (NO_DATA..1e9).contains(&height);
    let (low, high) = heights
        .iter()
        .filter(|&&height| known(height))
        .fold((f32::MAX, f32::MIN), |(low, high), &height| {
            (low.min(height), high.max(height))
        });
    heights.iter_mut().for_each(|height| {
        *height = if known(*height) && high > low {
            (*height - low) / (high - low)
        } else {
            0.0
        }
    });
    heights
}

#[cfg(test)]
mod tests {
    use super::*;

    fn png(width: u32, greys: &[u16]) -> Vec<u8> {
        let image = image::ImageBuffer::<image::Luma<u16>, _>::from_raw(
            width,
            greys.len() as u32 / width,
            greys,
        );
        let mut bytes = std::io::Cursor::new(Vec::new());
        image
            .unwrap()
            .write_to(&mut bytes, ImageFormat::Png)
            .unwrap();
        bytes.into_inner()
    }

    #[test]
    fn all_sixteen_bits_are_kept() {
        let (samples, heights) = decode("png", &png(3, &[0, 1, 2, 257, 65534, 65535])).unwrap();
        assert_eq!(samples, [3, 2]);
        assert_eq!(
            heights
                .iter()
                .map(|h| (h * 65535.0).round())
                .collect::<Vec<_>>(),
            [0., 1., 2., 257., 65534., 65535.]
        );
    }

    #[test]
    fn what_cannot_be_ground_is_refused() {
        assert!(
            decode("png", &png(1, &[0, 1]))
                .unwrap_err()
                .contains("2 by 2")
        );
        assert!(
            decode("png", &png(9000, &[0; 18000]))
                .unwrap_err()
                .contains("8193")
        );
        assert!(
            decode("png", &png(2, &[0; 4])[..50])
                .unwrap_err()
                .contains("not a whole PNG")
        );
    }

    #[test]
    fn tiff_and_raw_of_either_byte_order_give_what_png_does() {
        let greys: Vec<u16> = (0..25).map(|at| 1000 + 301 * at).collect();
        let expected = decode("png", &png(5, &greys));
        let mut file = std::io::Cursor::new(Vec::new());
        tiff::encoder::TiffEncoder::new(&mut file)
            .unwrap()
            .write_image::<tiff::encoder::colortype::Gray16>(5, 5, &greys)
            .unwrap();
        assert_eq!(decode("tif", file.get_ref()), expected);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(
                decode(
                    "raw",
                    &greys.iter().copied().flat_map(order).collect::<Vec<u8>>()
                ),
                expected
            );
        }
        assert!(
            decode("raw", &[0; 51])
                .unwrap_err()
                .contains("not a square")
        );
    }

    #[test]
    fn an_eight_bit_slope_has_no_terraces() {
        let greys: Vec<u16> = (0..200 * 200)
            .map(|at| (50 + at % 200 / 12) as u16 * 257)
            .collect();
        let row = &decode("png", &png(200, &greys)).unwrap().1[20_040..20_160];
        assert!(
            row.windows(2)
                .all(|pair| ((pair[1] - pair[0]) * 255.0 * 12.0 - 1.0).abs() < 0.25),
            "{row:?}"
        );
    }
}
