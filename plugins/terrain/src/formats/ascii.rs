//! ESRI's ASCII grids: a header of names and numbers, and then the elevations from north to south.

use crate::grid::{Grid, check_size};
use crate::spacing::Spacing;
use spinney_sdk::glam::DVec2;
use spinney_sdk::{Error, Result};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// DOS ends a text file with this.
const END_OF_FILE: u8 = 0x1a;
/// How much of a word that is no number is shown.
const MAX_SHOWN: usize = 24;

#[derive(Default)]
struct Header {
    columns: Option<f64>,
    rows: Option<f64>,
    west: Option<f64>,
    south: Option<f64>,
    cell: Option<f64>,
    /// GDAL writes these two for cells that are not square.
    cell_width: Option<f64>,
    cell_height: Option<f64>,
    no_data: Option<f64>,
}

impl Header {
    fn field(&mut self, name: &[u8]) -> Option<&mut Option<f64>> {
        if name.len() > MAX_SHOWN {
            return None;
        }
        Some(match &name.to_ascii_lowercase()[..] {
            b"ncols" => &mut self.columns,
            b"nrows" => &mut self.rows,
            b"xllcorner" | b"xllcenter" | b"xllcentre" => &mut self.west,
            b"yllcorner" | b"yllcenter" | b"yllcentre" => &mut self.south,
            b"cellsize" => &mut self.cell,
            b"dx" => &mut self.cell_width,
            b"dy" => &mut self.cell_height,
            b"nodata_value" | b"nodata" => &mut self.no_data,
            _ => return None,
        })
    }

    fn spacing(&self, samples: DVec2) -> Option<Spacing> {
        let width = self.cell_width.or(self.cell)?;
        let height = self.cell_height.or(self.cell)?;
        let cell = DVec2::new(width, height).abs();
        let corner = self.west.zip(self.south).map(DVec2::from);
        let centre = corner.map(|corner| corner + cell * samples / 2.0);
        Some(Spacing::of_unknown_unit(cell, centre))
    }
}

/// The words of a text.
#[derive(Clone)]
struct Words<'a> {
    text: &'a [u8],
    /// The end of the last word.
    end: usize,
    has_decimal_comma: bool,
}

impl<'a> Words<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self {
            text: bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes),
            end: 0,
            has_decimal_comma: false,
        }
    }

    fn next(&mut self) -> Option<&'a [u8]> {
        let is_gap = |byte: &u8| byte.is_ascii_whitespace() || *byte == END_OF_FILE;
        let start = self.end + self.text[self.end..].iter().position(|b| !is_gap(b))?;
        let rest = &self.text[start..];
        let length = rest.iter().position(is_gap).unwrap_or(rest.len());
        self.end = start + length;
        Some(&rest[..length])
    }

    /// Reads the last word. ArcGIS writes a decimal comma where the system's language has one.
    fn number(&mut self, word: &[u8]) -> Result<f64> {
        let text = std::str::from_utf8(word).unwrap_or_default();
        if let Ok(number) = text.parse() {
            return Ok(number);
        }
        if !text.ends_with(',')
            && let Ok(number) = text.replacen(',', ".", 1).parse()
        {
            self.has_decimal_comma = true;
            return Ok(number);
        }
        let shown = String::from_utf8_lossy(&word[..word.len().min(MAX_SHOWN)]);
        let message = format!(
            "`{}` in line {} is not a number",
            shown.escape_debug(),
            self.line()
        );
        Err(Error::new(message).help("an ESRI ASCII grid has spaces between its numbers"))
    }

    /// The line of the last word, whichever way lines end.
    fn line(&self) -> usize {
        let count = |end: u8| self.text[..self.end].iter().filter(|&&b| b == end).count();
        1 + count(b'\n').max(count(b'\r'))
    }
}

pub fn has_header(bytes: &[u8]) -> bool {
    let first = Words::new(bytes).next();
    first.is_some_and(|name| Header::default().field(name).is_some())
}

/// `no_data` replaces the header's.
pub fn read(bytes: &[u8], no_data: Option<f64>) -> Result<Grid> {
    let mut words = Words::new(bytes);
    let header = header(&mut words)?;
    let columns = count("ncols", header.columns)?;
    let rows = count("nrows", header.rows)?;
    check_size(columns, rows)?;

    let no_data = no_data.or(header.no_data).map(|mark| mark as f32);
    let mut values = Vec::new();
    while let Some(word) = words.next() {
        let value = words.number(word)? as f32;
        if values.len() == columns * rows {
            return Err(Error::new(format!(
                "it has more than the {columns} by {rows} numbers that its header promises, from line {} on",
                words.line()
            )));
        }
        values.push(if Some(value) == no_data {
            f32::NAN
        } else {
            value
        });
    }
    if values.len() < columns * rows {
        return Err(Error::new(format!(
            "it ends after {} of the {columns} by {rows} numbers that its header promises",
            values.len()
        )));
    }

    let mut grid = Grid::of_elevations(columns, values);
    grid.spacing = header.spacing(DVec2::new(columns as f64, rows as f64));
    if words.has_decimal_comma {
        let message = "has commas in its numbers, which are read as decimal points";
        grid.notes.push(Error::new(message));
    }
    Ok(grid)
}

fn header(words: &mut Words) -> Result<Header> {
    let mut header = Header::default();
    while let Some(name) = words.clone().next()
        && let Some(field) = header.field(name)
    {
        words.next();
        let name = String::from_utf8_lossy(name);
        let value = words
            .next()
            .ok_or_else(|| Error::new(format!("it ends after `{name}`")))?;
        if field.replace(words.number(value)?).is_some() {
            return Err(Error::new(format!("its header has `{name}` twice")));
        }
    }
    Ok(header)
}

fn count(name: &str, value: Option<f64>) -> Result<usize> {
    match value {
        Some(value) if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
        Some(_) => Err(Error::new(format!("its `{name}` is not a whole number"))),
        None => {
            let help = "an ESRI ASCII grid starts with lines such as `ncols 100` and `nrows 100`; a list of points \
                        must be made into a grid first";
            Err(Error::new(format!("its header has no `{name}`")).help(help))
        }
    }
}
