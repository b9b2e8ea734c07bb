//! Heights from a picture.

use image::{ImageFormat, ImageReader, Limits};

/// The most samples along a side.
const MAX_SIDE: u32 = 8193;

/// The samples along X and Z, and their heights from 0 to 1.
pub fn decode(bytes: &[u8]) -> Result<([u32; 2], Vec<f32>), String> {
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    let mut reader = ImageReader::with_format(std::io::Cursor::new(bytes), ImageFormat::Png);
    reader.limits(limits);
    let image = reader.decode().map_err(|error| match error {
        image::ImageError::Limits(_) => format!("it is larger than the limit of {MAX_SIDE} pixels a side"),
        error => format!("it is not a whole PNG ({error})"),
    })?;
    let samples = [image.width(), image.height()];
    if samples.iter().any(|&side| side < 2) {
        return Err("it needs at least 2 by 2 pixels".to_owned());
    }
    Ok((samples, image.into_luma16().iter().map(|&grey| f32::from(grey) / f32::from(u16::MAX)).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn png(width: u32, greys: &[u16]) -> Vec<u8> {
        let image = image::ImageBuffer::<image::Luma<u16>, _>::from_raw(width, greys.len() as u32 / width, greys);
        let mut bytes = std::io::Cursor::new(Vec::new());
        image.unwrap().write_to(&mut bytes, ImageFormat::Png).unwrap();
        bytes.into_inner()
    }

    #[test]
    fn all_sixteen_bits_are_kept() {
        let (samples, heights) = decode(&png(3, &[0, 1, 2, 257, 65534, 65535])).unwrap();
        assert_eq!(samples, [3, 2]);
        assert_eq!(
            heights.iter().map(|h| (h * 65535.0).round()).collect::<Vec<_>>(),
            [0., 1., 2., 257., 65534., 65535.]
        );
    }

    #[test]
    fn what_cannot_be_ground_is_refused() {
        assert!(decode(&png(1, &[0, 1])).unwrap_err().contains("2 by 2"));
        assert!(decode(&png(9000, &[0; 18000])).unwrap_err().contains("8193"));
        assert!(decode(&png(2, &[0; 4])[..50]).unwrap_err().contains("not a whole PNG"));
    }
}
