//! OpenEXR. Heightmaps often have one channel, which `image` cannot read.

use super::colour;
use crate::grid::{Extremes, Grid, check_size};
use exr::block::lines::LineRef;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::{ChannelDescription, SampleType};
use exr::meta::header::Header;
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::f16;
use spinney_sdk::{Error, Result};
use std::io::Cursor;

/// The channels that hold heights, the likeliest first. Without any of them, the first but alpha is taken.
const HEIGHT_CHANNELS: [&str; 5] = ["height", "elevation", "Y", "R", "Z"];
/// The most channels, and the most bytes that the pixels of one block take when it is unpacked.
const MAX_CHANNELS: usize = 64;
const MAX_BLOCK_BYTES: usize = 1 << 29;
/// Each block has an offset of this many bytes near the start of the file.
const OFFSET_BYTES: usize = 8;

pub fn read(bytes: &[u8], encoding: Option<&str>) -> Result<Grid> {
    let reader = exr::block::read(Cursor::new(bytes), false).map_err(unreadable)?;
    check_limits(reader.meta_data(), bytes.len())?;
    let header = reader.headers()[0].clone();
    let columns = header.layer_size.width();
    let count = header.layer_size.area();
    let channels = &header.channels.list;

    // The heights, and after a red channel the green and the blue.
    let mut wanted = vec![height_channel(channels)];
    if find_channel(channels, "R") == Some(wanted[0]) {
        wanted.extend(find_channel(channels, "G"));
        wanted.extend(find_channel(channels, "B"));
    }
    let mut planes: Vec<Vec<f32>> = wanted.iter().map(|_| vec![0.0; count]).collect();

    let mut copied = 0;
    let blocks = reader
        .filter_chunks(false, |_, tile, block| {
            block.layer == 0 && tile.is_largest_resolution_level()
        })
        .map_err(unreadable)?;
    blocks
        .decompress_sequential(false, |_, block| {
            if block.index.layer != 0 {
                return Ok(());
            }
            for line in block.lines(&header.channels) {
                let place = line.location;
                let Some(plane) = wanted.iter().position(|&each| each == place.channel) else {
                    continue;
                };
                let start = place.position.y() * columns + place.position.x();
                if let Some(row) = planes[plane].get_mut(start..start + place.sample_count) {
                    copy_line(line, channels[place.channel].sample_type, row)?;
                    copied += row.len();
                }
            }
            Ok(())
        })
        .map_err(unreadable)?;
    if copied != count * planes.len() {
        return Err(Error::new("it is not a whole EXR: some pixels are missing"));
    }

    let has_colour = has_colour(&planes);
    let mut grid = Grid::of_elevations(columns, planes.swap_remove(0));
    colour::check_grey(&mut grid, has_colour, "red channel", encoding)?;
    let alphas = usize::from(find_channel(channels, "A").is_some());
    if channels.len() > wanted.len() + alphas {
        let name = &channels[wanted[0]].name;
        let message = format!("has several channels, and `{name}` is taken as the height");
        grid.notes.push(Error::new(message));
    }
    Ok(grid)
}

fn unreadable(error: exr::error::Error) -> Error {
    Error::new(format!("it is not an EXR that can be read ({error})"))
}

fn check_limits(meta_data: &MetaData, file_length: usize) -> Result<()> {
    for header in &meta_data.headers {
        check_size(header.layer_size.width(), header.layer_size.height())?;
        if header.deep {
            return Err(Error::new("it is a deep EXR, with many samples in a pixel"));
        } else if header.channels.list.len() > MAX_CHANNELS {
            let message = format!("it has more than the limit of {MAX_CHANNELS} channels");
            return Err(Error::new(message));
        } else if block_bytes(header) > MAX_BLOCK_BYTES {
            return Err(Error::new("a tile is larger than the limit of 512 MiB"));
        } else if header.chunk_count > file_length / OFFSET_BYTES {
            return Err(Error::new("it is not a whole EXR: it is cut short"));
        }
    }
    Ok(())
}

fn block_bytes(header: &Header) -> usize {
    let pixels = match header.blocks {
        BlockDescription::Tiles(tiles) => {
            let size = tiles.tile_size;
            size.width().saturating_mul(size.height())
        }
        BlockDescription::ScanLines => {
            header.layer_size.width() * header.compression.scan_lines_per_block()
        }
    };
    pixels.saturating_mul(header.channels.bytes_per_pixel)
}

/// The channel with this name, which may follow a layer's name and a dot.
fn find_channel(channels: &[ChannelDescription], name: &str) -> Option<usize> {
    channels.iter().position(|channel| {
        let whole = channel.name.to_string();
        let own = whole.rsplit('.').next().unwrap_or_default();
        own.eq_ignore_ascii_case(name)
    })
}

fn height_channel(channels: &[ChannelDescription]) -> usize {
    let alpha = find_channel(channels, "A");
    HEIGHT_CHANNELS
        .iter()
        .find_map(|name| find_channel(channels, name))
        .or_else(|| (0..channels.len()).find(|&index| Some(index) != alpha))
        .unwrap_or(0)
}

fn copy_line(line: LineRef, sample_type: SampleType, row: &mut [f32]) -> exr::error::UnitResult {
    match sample_type {
        SampleType::F32 => line.read_samples_into_slice(row)?,
        SampleType::F16 => {
            for (value, sample) in row.iter_mut().zip(line.read_samples::<f16>()) {
                *value = sample?.to_f32();
            }
        }
        SampleType::U32 => {
            for (value, sample) in row.iter_mut().zip(line.read_samples::<u32>()) {
                *value = sample? as f32;
            }
        }
    }
    Ok(())
}

/// Heights in the red channel alone are no colour.
fn has_colour(planes: &[Vec<f32>]) -> bool {
    let [red, green, blue] = planes else {
        return false;
    };
    let white = Extremes::of(red.iter().map(|value| value.abs())).map_or(0.0, |red| red.high);
    let is_red_alone = green.iter().chain(blue).all(|&value| value == 0.0);
    !is_red_alone
        && (0..red.len()).any(|at| colour::is_colour([red[at], green[at], blue[at]], white))
}
