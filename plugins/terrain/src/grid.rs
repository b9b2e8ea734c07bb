//! A heightmap's own numbers, and what its file says of them.

use crate::spacing::Spacing;
use spinney_sdk::{Error, Result};

/// The most samples along a side.
pub const MAX_SIDE: usize = 8193;
/// No land on Earth is higher than this, in metres.
pub const HIGHEST_LAND: f32 = 9000.0;

pub struct Grid {
    pub columns: usize,
    /// Row after row. A missing sample is NaN.
    pub values: Vec<f32>,
    /// Whether the values are elevations, rather than greys from black to white.
    pub is_elevation: bool,
    /// The value of white in its type of sample.
    pub white: f32,
    /// A value times this, plus `offset`, is an elevation in metres.
    pub scale: f64,
    pub offset: f64,
    pub spacing: Option<Spacing>,
    /// What was guessed. Like a warning, each message continues a sentence that starts with the file's name.
    pub notes: Vec<Error>,
    pub warnings: Vec<Error>,
}

impl Grid {
    pub fn of_elevations(columns: usize, values: Vec<f32>) -> Self {
        Self {
            columns,
            values,
            is_elevation: true,
            white: 1.0,
            scale: 1.0,
            offset: 0.0,
            spacing: None,
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn of_greys(columns: usize, values: Vec<f32>, white: f32) -> Self {
        Self {
            is_elevation: false,
            white,
            ..Self::of_elevations(columns, values)
        }
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.columns
    }
}

/// The least and the greatest of some numbers.
#[derive(Clone, Copy)]
pub struct Extremes {
    pub low: f32,
    pub high: f32,
}

impl Extremes {
    /// NaN is passed over. There are none if nothing else is there.
    pub fn of(values: impl IntoIterator<Item = f32>) -> Option<Self> {
        let mut low = f32::INFINITY;
        let mut high = f32::NEG_INFINITY;
        for value in values {
            low = low.min(value);
            high = high.max(value);
        }
        (low <= high).then_some(Self { low, high })
    }

    pub fn span(self) -> f32 {
        self.high - self.low
    }
}

/// Refuses a size that no terrain can have. Readers call it before they allocate.
pub fn check_size(columns: usize, rows: usize) -> Result<()> {
    if columns.max(rows) > MAX_SIDE {
        Err(too_large())
    } else if columns.min(rows) < 2 {
        Err(Error::new("it needs at least 2 by 2 pixels"))
    } else {
        Ok(())
    }
}

pub fn too_large() -> Error {
    Error::new(format!(
        "it is larger than the limit of {MAX_SIDE} pixels a side"
    ))
    .help("crop it or resample it")
}
