//! Tells the kinds of heightmap apart. Each has a file here.

mod ascii;
mod colour;
mod exr;
mod geotiff;
mod hgt;
mod picture;
mod raw;
mod samples;
mod smoothness;
mod tiff;
mod tiff_bits;
mod tiff_lzw;

use crate::grid::Grid;
use crate::parameters::Ground;
use image::ImageFormat;
use spinney_sdk::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Picture(ImageFormat),
    Tiff,
    Exr,
    Raw,
    Hgt,
    Ascii,
}

/// An error's message is the reason why the file is of no use.
pub fn read(path: &str, extension: &str, bytes: &[u8], ground: &Ground) -> Result<Grid> {
    let format = format(extension, bytes)?;
    let encoding = ground.encoding.as_deref();
    let mut grid = match format {
        Format::Picture(format) => picture::read(bytes, format, encoding),
        Format::Tiff => tiff::read(bytes, encoding, ground.no_data),
        Format::Exr => exr::read(bytes, encoding),
        Format::Raw => raw::read(extension, bytes, ground),
        Format::Hgt => hgt::read(path, bytes),
        Format::Ascii => ascii::read(bytes, ground.no_data),
    }?;

    if format != Format::Raw {
        for name in ground.raw_parameters() {
            let message = format!("is no RAW file, so `{name}` has no effect");
            grid.warnings.push(Error::new(message));
        }
    }
    if encoding.is_some() && matches!(format, Format::Raw | Format::Hgt | Format::Ascii) {
        let message = "is no picture, so `encoding` has no effect";
        grid.warnings.push(Error::new(message));
    }
    Ok(grid)
}

/// Whether it is text in UTF-16, which must be decoded before it is read.
pub fn is_wide_text(extension: &str, bytes: &[u8]) -> bool {
    matches!(extension, "asc" | "txt")
        && matches!(
            bytes,
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]
        )
}

fn format(extension: &str, bytes: &[u8]) -> Result<Format> {
    let is_webp = bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP");
    Ok(match (extension, bytes) {
        (_, [0x89, b'P', b'N', b'G', ..]) => Format::Picture(ImageFormat::Png),
        // These have no header, so they may start with anything.
        ("raw" | "r16" | "r32", _) => Format::Raw,
        (_, [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, 8, ..]) if extension != "hgt" => {
            return Err(Error::new("it is a compressed archive").help("unpack it first"));
        }
        ("hgt", _) => Format::Hgt,
        (_, [b'I', b'I', 42 | 43, ..] | [b'M', b'M', 0, ..]) => Format::Tiff,
        (_, [0x76, 0x2f, 0x31, 0x01, ..]) => Format::Exr,
        _ if is_webp => Format::Picture(ImageFormat::WebP),
        _ if extension == "asc" || ascii::has_header(bytes) => Format::Ascii,
        _ => {
            return Err(Error::new(
                "it is no PNG, WebP, TIFF, EXR or ESRI ASCII grid, and its name does not end in .hgt, .raw, .r16 or \
                 .r32",
            ));
        }
    })
}
