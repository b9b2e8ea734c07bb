//! The kinds of number that a file without a header can hold.

use crate::grid::Grid;

/// The magnitudes of heights, and of the marks for a missing one that lie near the end of 32 bits' range.
const FLOAT_HEIGHTS: std::ops::Range<f64> = 1e-20..1e12;
const FLOAT_MARKS: std::ops::Range<f64> = 1e38..3.5e38;

#[derive(Clone, Copy, PartialEq)]
pub enum ByteOrder {
    Little,
    Big,
}

#[derive(Clone, Copy, PartialEq)]
pub enum SampleType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F32,
    F64,
}

impl SampleType {
    /// The type that `raw_type` means by `name`.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "u8" => Self::U8,
            "i8" => Self::I8,
            "u16" => Self::U16,
            "i16" => Self::I16,
            "u32" => Self::U32,
            "i32" => Self::I32,
            "f32" => Self::F32,
            "f64" => Self::F64,
            _ => return None,
        })
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn is_signed_integer(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32)
    }

    /// Whether it holds greys, as pictures do. The other types hold elevations.
    pub fn is_grey(self) -> bool {
        matches!(self, Self::U8 | Self::U16)
    }

    pub fn white(self) -> f32 {
        if self.is_float() {
            return 1.0;
        }
        let bits = 8 * self.bytes() - usize::from(self.is_signed_integer());
        ((1u64 << bits) - 1) as f32
    }

    /// Such as "signed 16-bit".
    pub fn description(self) -> String {
        let bits = 8 * self.bytes();
        if self.is_float() {
            format!("{bits}-bit floating-point")
        } else if self.is_signed_integer() {
            format!("signed {bits}-bit")
        } else {
            format!("unsigned {bits}-bit")
        }
    }

    pub fn decode(self, bytes: &[u8], order: ByteOrder) -> Vec<f32> {
        match self {
            Self::U8 => each(bytes, order, |word| u8::from_le_bytes(word).into()),
            Self::I8 => each(bytes, order, |word| i8::from_le_bytes(word).into()),
            Self::U16 => each(bytes, order, |word| u16::from_le_bytes(word).into()),
            Self::I16 => each(bytes, order, |word| i16::from_le_bytes(word).into()),
            Self::U32 => each(bytes, order, |word| u32::from_le_bytes(word) as f32),
            Self::I32 => each(bytes, order, |word| i32::from_le_bytes(word) as f32),
            Self::F32 => each(bytes, order, f32::from_le_bytes),
            Self::F64 => each(bytes, order, |word| f64::from_le_bytes(word) as f32),
        }
    }

    /// Whether many of the samples are floats that no height is. Other bytes make floats of every magnitude.
    pub fn has_odd_floats(self, bytes: &[u8], order: ByteOrder) -> bool {
        let oddness = |value: f64| {
            let size = value.abs();
            let is_mark = FLOAT_MARKS.contains(&size) || size > 1e308 || size.is_nan();
            f32::from(!(size == 0.0 || FLOAT_HEIGHTS.contains(&size) || is_mark))
        };
        let odd = match self {
            Self::F32 => each(bytes, order, |word| {
                oddness(f32::from_le_bytes(word).into())
            }),
            Self::F64 => each(bytes, order, |word| oddness(f64::from_le_bytes(word))),
            _ => return false,
        };
        4 * odd.iter().filter(|&&oddness| oddness > 0.0).count() > odd.len()
    }

    pub fn grid(self, bytes: &[u8], order: ByteOrder, columns: usize) -> Grid {
        Grid {
            is_elevation: !self.is_grey(),
            ..Grid::of_greys(columns, self.decode(bytes, order), self.white())
        }
    }
}

fn each<const N: usize>(
    bytes: &[u8],
    order: ByteOrder,
    from_little_endian: impl Fn([u8; N]) -> f32,
) -> Vec<f32> {
    let value = |&(mut word): &[u8; N]| {
        if order == ByteOrder::Big {
            word.reverse();
        }
        from_little_endian(word)
    };
    bytes.as_chunks().0.iter().map(value).collect()
}
