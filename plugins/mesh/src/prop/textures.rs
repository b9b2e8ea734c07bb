//! Decodes a model's pictures into textures.

use super::files::Files;
use crate::details::{Content, Cutout, Material, Picture};
use image::imageops::{self, FilterType};
use image::{ImageFormat, ImageReader, Limits, RgbaImage};
use spinney_sdk::data::{MeshLook, Pixels};
use std::collections::HashMap;
use std::io::Cursor;

/// A picture with a longer side is reduced, since a model may have many.
const MAX_KEPT_SIDE: u32 = 2048;
/// The most memory that decoding takes: the largest picture, with four floats a pixel.
const MAX_DECODING_BYTES: u64 = 16 * (Pixels::MAX_SIDE as u64).pow(2);

/// What decides a texture's pixels: the names of its picture and of what cuts it out.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    picture: String,
    cutout: Option<String>,
}

/// The textures of a model. Materials that have the same picture share one.
pub struct Textures<'a> {
    files: Files<'a>,
    pub pixels: Vec<Pixels>,
    indices: HashMap<Key, Option<usize>>,
}

impl<'a> Textures<'a> {
    pub fn new(files: Files<'a>) -> Self {
        Self {
            files,
            pixels: Vec::new(),
            indices: HashMap::new(),
        }
    }

    /// The index of the texture of `material`, if it has one that can be read.
    pub fn index_for(&mut self, material: &Material) -> Option<usize> {
        let picture = material.texture.as_ref()?;
        let key = Key {
            picture: picture.name.clone(),
            cutout: match &material.cutout {
                Cutout::Nothing => None,
                Cutout::TextureAlpha => Some(picture.name.clone()),
                Cutout::Mask(mask) => Some(mask.name.clone()),
            },
        };
        if let Some(&index) = self.indices.get(&key) {
            return index;
        }
        let index = self.add(picture, &material.cutout);
        self.indices.insert(key, index);
        index
    }

    fn add(&mut self, picture: &Picture, cutout: &Cutout) -> Option<usize> {
        if self.pixels.len() == MeshLook::MAX_TEXTURES {
            self.leave_out(picture, "a prop is limited to 255 textures");
            return None;
        }
        let mut image = self.load(picture)?;
        if !matches!(cutout, Cutout::TextureAlpha) {
            image.pixels_mut().for_each(|pixel| pixel[3] = u8::MAX);
        }
        if let Cutout::Mask(mask) = cutout
            && let Some(mask) = self.load(mask)
        {
            apply_mask(&mut image, &mask);
        }
        let colors = image.as_chunks().0.to_vec();
        self.pixels
            .push(Pixels::new(image.width(), image.height(), colors));
        Some(self.pixels.len() - 1)
    }

    /// Warns if it cannot be read.
    fn load(&self, picture: &Picture) -> Option<RgbaImage> {
        let image = match &picture.content {
            Content::Embedded(bytes) => decode(bytes, false),
            Content::File(path) => match self.files.find(path, |file| self.files.cx.read(file)) {
                Ok((file, bytes)) => decode(&bytes, file.extension() == "tga"),
                Err(error) => Err(error.message),
            },
        };
        image
            .inspect_err(|reason| self.leave_out(picture, reason))
            .ok()
    }

    fn leave_out(&self, picture: &Picture, reason: &str) {
        self.files.warn(&format!(
            "the texture {} is left out: {reason}",
            picture.name
        ));
    }
}

/// TGA alone has no signature, so it is known by its name.
fn decode(file: &[u8], is_named_tga: bool) -> Result<RgbaImage, String> {
    use ImageFormat::{Jpeg, Png, Tga, Tiff, WebP};
    let format = match image::guess_format(file) {
        Ok(format @ (Png | Jpeg | WebP | Tiff)) => format,
        _ if is_named_tga => Tga,
        _ => return Err("it is neither a PNG nor a JPEG, TGA, WebP or TIFF picture".to_owned()),
    };
    let mut limits = Limits::default();
    limits.max_image_width = Some(Pixels::MAX_SIDE);
    limits.max_image_height = Some(Pixels::MAX_SIDE);
    limits.max_alloc = Some(MAX_DECODING_BYTES);
    let mut reader = ImageReader::with_format(Cursor::new(file), format);
    reader.limits(limits);

    let image = match reader.decode() {
        Ok(image) if image.width() > 0 && image.height() > 0 => image.into_rgba8(),
        Ok(_) => return Err("it has no pixels".to_owned()),
        Err(image::ImageError::Limits(_)) => {
            return Err("it has more than 8,192 pixels a side".to_owned());
        }
        Err(error) => return Err(error.to_string()),
    };
    if image.width().max(image.height()) <= MAX_KEPT_SIDE {
        return Ok(image);
    }
    let width = image.width().min(MAX_KEPT_SIDE);
    let height = image.height().min(MAX_KEPT_SIDE);
    Ok(imageops::thumbnail(&image, width, height))
}

/// Gives `image` the alpha of `mask`, or its brightness if it is opaque.
fn apply_mask(image: &mut RgbaImage, mask: &RgbaImage) {
    const GREEN: usize = 1;
    const ALPHA: usize = 3;

    let has_alpha = mask.pixels().any(|pixel| pixel[ALPHA] < u8::MAX);
    let channel = if has_alpha { ALPHA } else { GREEN };
    let mask = imageops::resize(mask, image.width(), image.height(), FilterType::Triangle);
    for (pixel, mask_pixel) in image.pixels_mut().zip(mask.pixels()) {
        pixel[ALPHA] = mask_pixel[channel];
    }
}
