//! SRTM's tiles: one degree of the Earth, as a square of big-endian 16-bit elevations.

use super::samples::{ByteOrder, SampleType};
use crate::grid::{Grid, check_size};
use crate::spacing::Spacing;
use crate::voids;
use spinney_sdk::glam::DVec2;
use spinney_sdk::{Error, Result};
use std::path::Path;

const VOID: f32 = -32768.0;

pub fn read(path: &str, bytes: &[u8]) -> Result<Grid> {
    let side = (bytes.len() / 2).isqrt();
    if side * side * 2 != bytes.len() {
        let message = format!(
            "its {} bytes are not a square of 16-bit samples",
            bytes.len()
        );
        return Err(Error::new(message).help("it may be cut short, or still be in an archive"));
    }
    check_size(side, side)?;

    let mut values = SampleType::I16.decode(bytes, ByteOrder::Big);
    voids::mark(&mut values, VOID);
    let mut grid = Grid::of_elevations(side, values);
    grid.white = SampleType::I16.white();
    let cell = DVec2::splat(1.0 / (side - 1) as f64);
    grid.spacing = southern_edge(path).map(|edge| Spacing::of_degrees(cell, edge + 0.5));
    Ok(grid)
}

/// The latitude in a name such as `N46E008.hgt`.
fn southern_edge(path: &str) -> Option<f64> {
    let name = Path::new(path).file_name()?.to_str()?.to_ascii_uppercase();
    let degrees: u8 = name.get(1..3)?.parse().ok()?;
    match (name.get(..1)?, name.get(3..4)?) {
        ("N", "E" | "W") if degrees < 90 => Some(f64::from(degrees)),
        ("S", "E" | "W") if degrees <= 90 => Some(-f64::from(degrees)),
        _ => None,
    }
}
