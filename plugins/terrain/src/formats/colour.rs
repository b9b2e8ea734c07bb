//! Pictures in colour: map tiles that pack an elevation into each pixel, and all the rest.

use crate::grid::{Grid, HIGHEST_LAND};
use spinney_sdk::{Error, Result};

/// How far a grey's channels may differ, as a share of white. Dithering and colour profiles leave about this.
const GREY_TOLERANCE: f32 = 0.01;
/// The lowest elevations that suggest each encoding, in metres. Only Terrarium's tiles have the sea floor.
const LOWEST_TERRARIUM: f32 = -11_500.0;
const LOWEST_TERRAIN_RGB: f32 = -1000.0;
/// Terrarium's red counts 256 m and its green 1 m, so green changes at least this many times more than red.
const GREEN_OVER_RED: u64 = 16;

/// Red, green, blue and alpha.
pub type Pixel = [u8; 4];

#[derive(Clone, Copy, PartialEq)]
enum Tile {
    Terrarium,
    TerrainRgb,
}

impl Tile {
    fn elevation(self, pixel: Pixel) -> f32 {
        if is_void(pixel) {
            return f32::NAN;
        }
        let [red, green, blue, _] = pixel;
        let number = f64::from(u32::from_be_bytes([0, red, green, blue]));
        match self {
            Self::Terrarium => (number / 256.0 - 32768.0) as f32,
            Self::TerrainRgb => (number / 10.0 - 10_000.0) as f32,
        }
    }

    /// Whether every pixel is an elevation that the Earth has.
    fn fits(self, pixels: &[Pixel]) -> bool {
        let lowest = match self {
            Self::Terrarium => LOWEST_TERRARIUM,
            Self::TerrainRgb => LOWEST_TERRAIN_RGB,
        };
        pixels
            .iter()
            .all(|&pixel| is_void(pixel) || (lowest..HIGHEST_LAND).contains(&self.elevation(pixel)))
    }

    fn suggested_by(pixels: &[Pixel]) -> Option<Self> {
        let has_colour = |&pixel: &Pixel| {
            let [red, green, blue, _] = pixel;
            !is_void(pixel) && (red != green || green != blue)
        };
        if !pixels.iter().any(has_colour) {
            None
        } else if Self::TerrainRgb.fits(pixels) {
            Some(Self::TerrainRgb)
        } else if Self::Terrarium.fits(pixels)
            && change(pixels, 0) * GREEN_OVER_RED <= change(pixels, 1)
        {
            Some(Self::Terrarium)
        } else {
            None
        }
    }
}

/// Tiles are transparent or black where they have no data.
fn is_void(pixel: Pixel) -> bool {
    matches!(pixel, [_, _, _, 0] | [0, 0, 0, _])
}

/// How much a channel changes from pixel to pixel, in all.
fn change(pixels: &[Pixel], channel: usize) -> u64 {
    pixels
        .windows(2)
        .filter(|pair| !is_void(pair[0]) && !is_void(pair[1]))
        .map(|pair| u64::from(pair[0][channel].abs_diff(pair[1][channel])))
        .sum()
}

/// The elevations in an 8-bit picture, if `encoding` or its colours say that it is a map tile.
pub fn tile(pixels: &[Pixel], columns: usize, encoding: Option<&str>) -> Option<Grid> {
    let tile = match encoding {
        Some("terrarium") => Tile::Terrarium,
        Some("terrain_rgb") => Tile::TerrainRgb,
        Some(_) => return None,
        None => Tile::suggested_by(pixels)?,
    };
    let elevations = pixels.iter().map(|&pixel| tile.elevation(pixel));
    let mut grid = Grid::of_elevations(columns, elevations.collect());
    if encoding.is_none() {
        let name = match tile {
            Tile::Terrarium => "Terrarium",
            Tile::TerrainRgb => "Terrain-RGB",
        };
        let message = format!("is in colour, and is read as a {name} tile");
        let help = "`encoding` says how to read it: `terrarium`, `terrain_rgb` or `grey`";
        grid.notes.push(Error::new(message).help(help));
    }
    Some(grid)
}

pub fn is_colour([red, green, blue]: [f32; 3], white: f32) -> bool {
    red.max(green).max(blue) - red.min(green).min(blue) > GREY_TOLERANCE * white
}

/// Checks a picture that is no map tile, and whose heights are its `source`, such as "brightness".
pub fn check_grey(
    grid: &mut Grid,
    has_colour: bool,
    source: &str,
    encoding: Option<&str>,
) -> Result<()> {
    match encoding {
        Some("grey") => {}
        Some(name) => {
            return Err(Error::new(format!(
                "`encoding: {name}` needs a picture with 8 bits each of red, green and blue"
            )));
        }
        None if has_colour => {
            let message = format!("is in colour, and its {source} is taken as the height");
            let help = "the colours of a map or a photograph are no heights. For a map tile, set `encoding` to \
                        `terrarium` or `terrain_rgb`; `encoding: grey` keeps it as it is";
            grid.warnings.push(Error::new(message).help(help));
        }
        None => {}
    }
    Ok(())
}
