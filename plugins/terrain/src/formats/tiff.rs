//! TIFF and GeoTIFF, read a strip or a tile at a time.

use super::geotiff::GeoTags;
use super::tiff_lzw::{self, Source};
use super::{colour, tiff_bits};
use crate::grid::{Extremes, Grid, MAX_SIDE, check_size};
use crate::voids;
use spinney_sdk::{Error, Result};
use std::io::Cursor;
use tiff::decoder::{ChunkType, DecodingResult, Limits};
use tiff::tags::{ByteOrder, Tag};
use tiff::{TiffError, TiffUnsupportedError};

type Decoder<'a> = tiff::decoder::Decoder<Source<'a>>;

/// The most bytes in all the bands together: the largest map with four bands of 32 bits.
const MAX_BYTES: usize = 16 * MAX_SIDE * MAX_SIDE;
const MAX_TILE_SIDE: usize = 16_384;

/// Values of the tag Compression.
const UNCOMPRESSED: u16 = 1;
const LZW: u16 = 5;
/// Values of the tag SampleFormat.
const UNSIGNED: u16 = 1;
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;
/// Values of the tag PhotometricInterpretation.
const WHITE_IS_ZERO: u16 = 0;
const BLACK_IS_ZERO: u16 = 1;
const RGB: u16 = 2;
const PALETTE: u16 = 3;
/// The value of the tag PlanarConfiguration for bands that are stored one after another.
const SEPARATE_PLANES: u16 = 2;
/// Values of the tag ExtraSamples.
const ALPHA: [u16; 2] = [1, 2];

/// How the samples are stored.
struct Layout {
    columns: usize,
    rows: usize,
    /// The size of a chunk: a strip or a tile.
    chunk_columns: usize,
    chunk_rows: usize,
    /// Where each chunk starts. In a sparse file it is 0 for those that are left out.
    offsets: Vec<u64>,
    bands: usize,
    is_lzw: bool,
    is_big_endian: bool,
    has_planes: bool,
    has_alpha: bool,
    bits: usize,
    format: u16,
    photometric: u16,
}

/// `no_data` replaces the file's.
pub fn read(bytes: &[u8], encoding: Option<&str>, no_data: Option<f64>) -> Result<Grid> {
    let mut decoder = open(bytes)?;
    let layout = Layout::read(&mut decoder)?;
    layout.check()?;
    let tags = GeoTags::read(&mut decoder);
    let palette = decoder.get_tag_u16_vec(Tag::ColorMap).unwrap_or_default();
    let own_mark = tags.no_data();
    let mark = no_data.or(own_mark.clone().unwrap_or_default());

    let changed = layout.readable_copy(bytes)?;
    let mut bands = Bands {
        decoder: open(changed.as_deref().unwrap_or(bytes))?,
        layout: &layout,
        // As in GDAL, what a sparse file leaves out is missing if there is a mark for that, and else 0.
        left_out: if mark.is_some() { f32::NAN } else { 0.0 },
    };
    let mut grid = if layout.photometric == RGB {
        bands.colour_grid(encoding, mark, &tags)?
    } else {
        let mut values = bands.read(0)?;
        if let Some(mark) = mark {
            voids::mark(&mut values, mark as f32);
        }
        if layout.has_alpha && layout.bands == 2 && tags.is_map() {
            mark_transparent(&mut values, &bands.read(1)?);
        }
        if layout.photometric == PALETTE && !tags.is_map() {
            palette_grid(&layout, values, &palette, encoding)?
        } else {
            let mut grid = layout.grid(values, &tags);
            let has_colour = !matches!(layout.photometric, WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE);
            colour::check_grey(&mut grid, has_colour, "first channel", encoding)?;
            grid
        }
    };

    tags.describe(&mut grid);
    if no_data.is_none() {
        grid.warnings.extend(own_mark.err());
    }
    if mark.is_none() && layout.offsets.contains(&0) {
        let message = "is sparse and has no no-data value, so what it leaves out is 0";
        let help = "`no_data: 0` fills that from its neighbours";
        grid.notes.push(Error::new(message).help(help));
    }
    Ok(grid)
}

fn open(bytes: &[u8]) -> Result<Decoder<'_>> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = MAX_BYTES;
    limits.intermediate_buffer_size = MAX_BYTES;
    let source = Source {
        file: Cursor::new(bytes),
        chunk: None,
    };
    let decoder = Decoder::new(source).map_err(unreadable)?;
    Ok(decoder.with_limits(limits))
}

fn unreadable(error: TiffError) -> Error {
    let help = match error {
        TiffError::UnsupportedError(TiffUnsupportedError::UnsupportedCompressionMethod(_)) => {
            "save it with Deflate, LZW, ZSTD or PackBits, as `gdal_translate -co COMPRESS=DEFLATE` does"
        }
        TiffError::IoError(_) => "it may be cut short",
        _ => "",
    };
    Error::new(format!("it is not a TIFF that can be read ({error})")).help(help)
}

impl Layout {
    fn read(decoder: &mut Decoder) -> Result<Self> {
        let (columns, rows) = decoder.dimensions().map_err(unreadable)?;
        check_size(columns as usize, rows as usize)?;
        let (chunk_columns, mut chunk_rows) = decoder.chunk_dimensions();
        let offsets = match decoder.get_chunk_type() {
            ChunkType::Tile => decoder.get_tag_u64_vec(Tag::TileOffsets),
            ChunkType::Strip => {
                chunk_rows = chunk_rows.min(rows);
                decoder.get_tag_u64_vec(Tag::StripOffsets)
            }
        };
        let is_big_endian = decoder.byte_order() == ByteOrder::BigEndian;
        let mut first = |tag| {
            let values: Option<Vec<u16>> = decoder.find_tag_unsigned_vec(tag).ok()?;
            values?.first().copied()
        };
        Ok(Self {
            columns: columns as usize,
            rows: rows as usize,
            chunk_columns: chunk_columns as usize,
            chunk_rows: chunk_rows as usize,
            offsets: offsets.map_err(unreadable)?,
            bands: first(Tag::SamplesPerPixel).unwrap_or(1).into(),
            is_lzw: first(Tag::Compression) == Some(LZW),
            is_big_endian,
            has_planes: first(Tag::PlanarConfiguration) == Some(SEPARATE_PLANES),
            has_alpha: first(Tag::ExtraSamples).is_some_and(|extra| ALPHA.contains(&extra)),
            bits: first(Tag::BitsPerSample).unwrap_or(1).into(),
            format: first(Tag::SampleFormat).unwrap_or(UNSIGNED),
            photometric: first(Tag::PhotometricInterpretation).unwrap_or(BLACK_IS_ZERO),
        })
    }

    fn check(&self) -> Result<()> {
        let is_known = match self.format {
            // Writers disagree on the order of these three bytes.
            UNSIGNED if self.bits == 24 && self.is_big_endian => false,
            UNSIGNED if self.is_packed() => self.bits < 32 && self.bands == 1,
            UNSIGNED | SIGNED => !self.is_packed(),
            FLOAT => matches!(self.bits, 16 | 32 | 64),
            _ => {
                let message =
                    "its samples are complex numbers or have no type, so they are no heights";
                return Err(Error::new(message));
            }
        };
        if !is_known {
            let message = format!("its kind of {}-bit sample cannot be read", self.bits);
            let help = "`gdal_translate -b 1 -ot Float32 -co NBITS=32` converts it";
            return Err(Error::new(message).help(help));
        }

        if self.chunk_columns.max(self.chunk_rows) > MAX_TILE_SIDE {
            return Err(Error::new(format!(
                "its tiles are larger than the limit of {MAX_TILE_SIDE} pixels a side"
            )));
        }
        let pixels = (self.columns * self.rows).max(self.chunk_columns * self.chunk_rows);
        if pixels * self.bands_in_chunk() * self.bits.div_ceil(8) > MAX_BYTES {
            let message = "its bands together are larger than the limit of 1 GiB";
            return Err(Error::new(message).help("`gdal_translate -b 1` keeps the first"));
        }
        Ok(())
    }

    fn bands_in_chunk(&self) -> usize {
        if self.has_planes { 1 } else { self.bands }
    }

    /// The bytes of a whole chunk, when it is unpacked.
    fn chunk_bytes(&self) -> usize {
        (self.chunk_columns * self.bands_in_chunk() * self.bits).div_ceil(8) * self.chunk_rows
    }

    /// Whether its samples have a number of bits that no type has.
    fn is_packed(&self) -> bool {
        !matches!(self.bits, 8 | 16 | 32 | 64)
    }

    /// A copy that the decoder accepts, if it refuses the file itself. A palette's indices become greys, each bit
    /// of a packed sample becomes a pixel, and LZW is left to `tiff_lzw`.
    fn readable_copy(&self, bytes: &[u8]) -> Result<Option<Vec<u8>>> {
        let mut changes = Vec::new();
        if self.photometric == PALETTE {
            changes.push((Tag::PhotometricInterpretation, BLACK_IS_ZERO.into()));
        }
        if self.is_packed() {
            changes.push((Tag::BitsPerSample, 1));
            changes.push((Tag::ImageWidth, (self.columns * self.bits) as u32));
            changes.push((Tag::TileWidth, (self.chunk_columns * self.bits) as u32));
        }
        if self.is_lzw {
            changes.push((Tag::Compression, UNCOMPRESSED.into()));
        }
        if changes.is_empty() {
            return Ok(None);
        }
        let copy = tiff_bits::with_tags(bytes, &changes);
        copy.map(Some)
            .ok_or_else(|| Error::new("it is not a whole TIFF"))
    }

    fn white(&self) -> f32 {
        match self.format {
            FLOAT => 1.0,
            SIGNED => ((1u128 << (self.bits - 1)) - 1) as f32,
            _ => ((1u128 << self.bits) - 1) as f32,
        }
    }

    /// Small unsigned numbers are a picture's greys, or a map's elevations.
    fn grid(&self, values: Vec<f32>, tags: &GeoTags) -> Grid {
        let mut grid = Grid::of_greys(self.columns, values, self.white());
        let may_be_grey = self.format == UNSIGNED && self.bits <= 16;
        grid.is_elevation = !may_be_grey || (tags.is_map() && !is_scaled_to_greys(&grid));
        grid
    }
}

/// Whether a map of 16 bits spans more than any land does in metres or feet. White alone may be a void.
fn is_scaled_to_greys(grid: &Grid) -> bool {
    let below_white = grid
        .values
        .iter()
        .copied()
        .filter(|&grey| grey < grid.white);
    Extremes::of(below_white).is_some_and(|greys| greys.span() > f32::from(i16::MAX))
}

fn mark_transparent(values: &mut [f32], alphas: &[f32]) {
    for (value, &alpha) in values.iter_mut().zip(alphas) {
        if alpha == 0.0 {
            *value = f32::NAN;
        }
    }
}

/// A picture whose samples are indices into `palette`, which has all the reds, then the greens, then the blues.
fn palette_grid(
    layout: &Layout,
    mut values: Vec<f32>,
    palette: &[u16],
    encoding: Option<&str>,
) -> Result<Grid> {
    let white = f32::from(u16::MAX);
    let entries = palette.len() / 3;
    let mut has_colour = false;
    for value in values.iter_mut().filter(|value| !value.is_nan()) {
        let index = *value as usize;
        if index >= entries {
            return Err(Error::new("its palette is too short"));
        }
        let rgb = [0, 1, 2].map(|channel| f32::from(palette[channel * entries + index]));
        has_colour |= colour::is_colour(rgb, white);
        *value = rgb[0];
    }
    let mut grid = Grid::of_greys(layout.columns, values, white);
    colour::check_grey(&mut grid, has_colour, "red channel", encoding)?;
    Ok(grid)
}

struct Bands<'a> {
    decoder: Decoder<'a>,
    layout: &'a Layout,
    /// The value of the samples that a sparse file leaves out.
    left_out: f32,
}

impl Bands<'_> {
    fn colour_grid(
        &mut self,
        encoding: Option<&str>,
        mark: Option<f64>,
        tags: &GeoTags,
    ) -> Result<Grid> {
        let layout = self.layout;
        let mut red = self.read(0)?;
        let green = self.read(1)?;
        let blue = self.read(2)?;

        // A pixel is missing only if all its channels are.
        let mark = mark.map(|mark| [mark as f32; 3]);
        for (at, red) in red.iter_mut().enumerate() {
            if mark == Some([*red, green[at], blue[at]]) {
                *red = f32::NAN;
            }
        }
        if layout.has_alpha && tags.is_map() {
            mark_transparent(&mut red, &self.read(3)?);
        }

        if layout.bits == 8 && layout.format == UNSIGNED {
            let pixel = |at: usize| {
                let alpha = if red[at].is_nan() { 0 } else { u8::MAX };
                [red[at] as u8, green[at] as u8, blue[at] as u8, alpha]
            };
            let pixels: Vec<colour::Pixel> = (0..red.len()).map(pixel).collect();
            if let Some(grid) = colour::tile(&pixels, layout.columns, encoding) {
                return Ok(grid);
            }
        }

        let has_colour = (0..red.len())
            .any(|at| colour::is_colour([red[at], green[at], blue[at]], layout.white()));
        let mut grid = layout.grid(red, tags);
        colour::check_grey(&mut grid, has_colour, "red channel", encoding)?;
        Ok(grid)
    }

    /// All the samples of one band.
    fn read(&mut self, band: usize) -> Result<Vec<f32>> {
        let layout = self.layout;
        let across = layout.columns.div_ceil(layout.chunk_columns);
        let chunks = across * layout.rows.div_ceil(layout.chunk_rows);
        let first_chunk = if layout.has_planes { band * chunks } else { 0 };

        let mut values = vec![0.0; layout.columns * layout.rows];
        for chunk in 0..chunks {
            let left = chunk % across * layout.chunk_columns;
            let top = chunk / across * layout.chunk_rows;
            let width = layout.chunk_columns.min(layout.columns - left);
            let height = layout.chunk_rows.min(layout.rows - top);
            let samples = match layout.offsets.get(first_chunk + chunk) {
                Some(0) => vec![self.left_out; width * height],
                Some(_) => self.chunk(first_chunk + chunk, band, width)?,
                None => Vec::new(),
            };
            if samples.len() < width * height {
                return Err(Error::new(
                    "it is not a whole TIFF: some pixels are missing",
                ));
            }
            for (row, samples) in (top..top + height).zip(samples.chunks_exact(width)) {
                values[row * layout.columns + left..][..width].copy_from_slice(samples);
            }
        }
        Ok(values)
    }

    /// One band of a chunk that is `width` pixels wide.
    fn chunk(&mut self, index: usize, band: usize, width: usize) -> Result<Vec<f32>> {
        let layout = self.layout;
        if layout.is_lzw {
            let source = self.decoder.inner();
            let start = usize::try_from(layout.offsets[index]).unwrap_or(usize::MAX);
            let packed = source.file.get_ref().get(start..).unwrap_or_default();
            source.chunk = Some(Cursor::new(tiff_lzw::unpack(packed, layout.chunk_bytes())));
        }
        let decoded = self.decoder.read_chunk(index as u32).map_err(unreadable)?;
        // The decoder drops the bands that it takes for extras.
        let kept = self.decoder.colortype().map_err(unreadable)?.num_samples();
        let stride = if layout.has_planes { 1 } else { kept.into() };
        let first = if layout.has_planes { 0 } else { band };
        macro_rules! band {
            ($samples:expr, $convert:expr) => {
                $samples
                    .into_iter()
                    .skip(first)
                    .step_by(stride)
                    .map($convert)
                    .collect()
            };
        }
        Ok(match decoded {
            DecodingResult::U8(packed) if layout.is_packed() => {
                band!(tiff_bits::unpack(&packed, layout.bits, width), |n| n as f32)
            }
            DecodingResult::U8(samples) => band!(samples, f32::from),
            DecodingResult::I8(samples) => band!(samples, f32::from),
            DecodingResult::U16(samples) => band!(samples, f32::from),
            DecodingResult::I16(samples) => band!(samples, f32::from),
            DecodingResult::U32(samples) => band!(samples, |n| n as f32),
            DecodingResult::I32(samples) => band!(samples, |n| n as f32),
            DecodingResult::U64(samples) => band!(samples, |n| n as f32),
            DecodingResult::I64(samples) => band!(samples, |n| n as f32),
            DecodingResult::F16(samples) => band!(samples, f32::from),
            DecodingResult::F32(samples) => band!(samples, |n| n),
            DecodingResult::F64(samples) => band!(samples, |n| n as f32),
        })
    }
}
