//! RAW files, which have no header. Of the ways to read one, that which gives smooth ground is taken.

use super::samples::{ByteOrder, SampleType};
use super::smoothness::{Relief, mean_step, passes_zero};
use crate::grid::{Grid, MAX_SIDE, check_size, too_large};
use crate::parameters::Ground;
use crate::voids;
use spinney_sdk::{Error, Result};

/// How many times smoother a reading must be to beat a more usual one, and a rectangle to beat a square.
const UNUSUAL_TYPE_MARGIN: f64 = 2.0;
const RECTANGLE_MARGIN: f64 = 4.0;
/// How many times smoother whole numbers must be to win with larger steps, and how many times smaller their steps must
/// be to win with no more smoothness.
const LARGER_STEP_MARGIN: f64 = 10.0;
const SMALLER_STEP_MARGIN: f64 = 1.5;
/// The bounds on a rectangle that is tried unasked: its long side over its short side, and its short side.
const MAX_ASPECT: usize = 16;
const MIN_RECTANGLE_SIDE: usize = 6;
/// About how many samples are tried when the widths of rectangles are compared.
const PROBES: usize = 50_000;
/// The roughness above which a reading is doubtful, and that above which it is noise.
const DOUBTFUL: f64 = 0.5;
const NOISE: f64 = 1.5;
/// Fewer samples than this may be rough and still be meant.
const MIN_NOISE_SAMPLES: usize = 64;
/// A float's bits make a whole number that is at least this large.
const HUGE_INTEGER: f32 = 8_388_608.0;

/// One way to read a file.
#[derive(Clone, Copy)]
struct Reading {
    sample_type: SampleType,
    order: ByteOrder,
    columns: usize,
    rows: usize,
    roughness: f64,
    /// The mean step between neighbours in a row, and that between neighbours in the file.
    step: f64,
    file_step: f64,
    passes_zero: bool,
}

impl Reading {
    fn description(&self) -> String {
        let order = match self.order {
            _ if self.sample_type.bytes() == 1 => "",
            ByteOrder::Little => ", little-endian",
            ByteOrder::Big => ", big-endian",
        };
        let sample_type = self.sample_type.description();
        format!(
            "{} by {} {sample_type} samples{order}",
            self.columns, self.rows
        )
    }

    /// Whether it is so much smoother than a more `usual` reading that it is the one to take.
    fn beats(&self, usual: &Self) -> bool {
        let handicapped = |reading: &Self| {
            if reading.columns == reading.rows {
                reading.roughness
            } else {
                reading.roughness * RECTANGLE_MARGIN
            }
        };
        let is_smoother_by = |margin: f64| handicapped(self) * margin < handicapped(usual);
        let has_same_unit = self.sample_type.bytes() == usual.sample_type.bytes()
            && !self.sample_type.is_float()
            && !usual.sample_type.is_float();
        if !has_same_unit {
            return is_smoother_by(UNUSUAL_TYPE_MARGIN);
        }

        // Whole numbers of one size have one unit, so their steps can be compared too.
        let mends_sign = self.passes_zero
            && usual.sample_type.is_grey()
            && self.order == usual.order
            && self.columns == usual.columns
            && self.step * SMALLER_STEP_MARGIN < usual.step;
        mends_sign
            || is_smoother_by(LARGER_STEP_MARGIN)
            || (is_smoother_by(UNUSUAL_TYPE_MARGIN) && self.step < usual.step)
    }
}

/// A file, and what is known of it.
struct Search<'a> {
    bytes: &'a [u8],
    /// The types that it may have, the most usual first.
    types: Vec<SampleType>,
    order: Option<ByteOrder>,
    columns: Option<usize>,
}

pub fn read(extension: &str, bytes: &[u8], ground: &Ground) -> Result<Grid> {
    use SampleType::{F32, F64, I8, I16, I32, U8, U16};
    let given_type = ground.raw_type.as_deref().and_then(SampleType::named);
    let search = Search {
        bytes,
        types: match (given_type, extension) {
            (Some(given), _) => vec![given],
            (None, "r16") => vec![U16, I16],
            (None, "r32") => vec![F32, I32],
            (None, _) => vec![U16, I16, U8, I8, F32, I32, F64],
        },
        order: ground.raw_byte_order.as_deref().map(|name| match name {
            "big" => ByteOrder::Big,
            _ => ByteOrder::Little,
        }),
        columns: ground.raw_columns.map(|columns| columns as usize),
    };
    let reading = search.best()?;

    let mut grid = reading
        .sample_type
        .grid(bytes, reading.order, reading.columns);
    let knows_order = search.order.is_some() || reading.sample_type.bytes() == 1;
    if given_type.is_none() || search.columns.is_none() || !knows_order {
        let help = "`raw_columns`, `raw_type` and `raw_byte_order` say how to read it";
        let message = format!("has no header, and is read as {}", reading.description());
        if reading.roughness > NOISE && grid.values.len() >= MIN_NOISE_SAMPLES {
            let message = format!("{message}, which looks like noise");
            grid.warnings.push(Error::new(message).help(help));
        } else {
            grid.notes.push(Error::new(message).help(help));
        }
    }
    Ok(grid)
}

impl Search<'_> {
    fn best(&self) -> Result<Reading> {
        // The types that make a square, or rows of the given length.
        let mut fitting = Vec::new();
        let mut size_error = None;
        for &sample_type in &self.types {
            if let Some([columns, rows]) = self.plain_shape(sample_type) {
                match check_size(columns, rows) {
                    Ok(()) => fitting.push(sample_type),
                    // A smaller square of 64-bit floats is less likely than this.
                    Err(error) if sample_type == SampleType::U16 => return Err(error),
                    Err(error) => size_error = size_error.or(Some(error)),
                }
            }
        }
        let smoothest = self.smoothest(&fitting);

        match (smoothest, size_error) {
            (Some(reading), _) if reading.roughness < DOUBTFUL => Ok(reading),
            (_, Some(error)) if error == too_large() => Err(error),
            // A rectangle of another type may have as many bytes as this square.
            (Some(reading), _) => Ok(self.smoothest(&self.types).unwrap_or(reading)),
            (None, Some(error)) => Err(error),
            (None, None) => Err(self.misfit()),
        }
    }

    /// How many samples of this type the file holds, if it is a whole number.
    fn count(&self, sample_type: SampleType) -> Option<usize> {
        let length = self.bytes.len();
        length
            .is_multiple_of(sample_type.bytes())
            .then(|| length / sample_type.bytes())
    }

    /// The columns and rows, if the samples make a square or rows of the given length.
    fn plain_shape(&self, sample_type: SampleType) -> Option<[usize; 2]> {
        let count = self.count(sample_type)?;
        match self.columns {
            Some(columns) => count
                .is_multiple_of(columns)
                .then(|| [columns, count / columns]),
            None => (count.isqrt().pow(2) == count).then(|| [count.isqrt(); 2]),
        }
    }

    /// The widths of the rectangles worth trying, the nearest to a square first.
    fn rectangles(&self, count: usize) -> Vec<usize> {
        let mut widths = Vec::new();
        if self.columns.is_some() {
            return widths;
        }
        for short in (MIN_RECTANGLE_SIDE..=count.isqrt()).rev() {
            let long = count / short;
            if short * long == count && short < long && long <= MAX_SIDE.min(short * MAX_ASPECT) {
                widths.extend([long, short]);
            }
        }
        widths
    }

    fn smoothest(&self, types: &[SampleType]) -> Option<Reading> {
        let mut best: Option<Reading> = None;
        for reading in types.iter().flat_map(|&each| self.readings(each)) {
            if best.is_none_or(|best| reading.beats(&best)) {
                best = Some(reading);
            }
        }
        best
    }

    /// The readings with this type, the likelier first.
    fn readings(&self, sample_type: SampleType) -> Vec<Reading> {
        let orders = match self.order {
            Some(order) => vec![order],
            None if sample_type.bytes() == 1 => vec![ByteOrder::Little],
            None => vec![ByteOrder::Little, ByteOrder::Big],
        };
        let mut readings: Vec<Reading> = orders
            .into_iter()
            .filter_map(|order| self.reading(sample_type, order))
            .collect();
        // With its bytes swapped, a small step between whole numbers becomes a large one.
        if !sample_type.is_float() {
            readings.sort_by(|a, b| a.file_step.total_cmp(&b.file_step));
        }
        readings
    }

    /// The smoothest shape for this type and order.
    fn reading(&self, sample_type: SampleType, order: ByteOrder) -> Option<Reading> {
        let count = self.count(sample_type)?;
        let plain = self
            .plain_shape(sample_type)
            .filter(|&[columns, rows]| check_size(columns, rows).is_ok())
            .map(|[columns, _]| columns);
        let rectangles = self.rectangles(count);
        if plain.is_none() && rectangles.is_empty() {
            return None;
        }

        let mut values = sample_type.decode(self.bytes, order);
        if !sample_type.is_grey() {
            voids::mark_absurd(&mut values);
            voids::mark_usual(&mut values);
        }
        let relief = Relief::new(&values);

        // An odd stride meets every column of the usual widths.
        let stride = (count / PROBES) | 1;
        let probe = |columns: usize| match plain {
            Some(plain) if plain == columns => relief.roughness(columns, stride),
            _ => relief.roughness(columns, stride) * RECTANGLE_MARGIN,
        };
        let mut columns = plain
            .into_iter()
            .chain(rectangles)
            .map(|columns| (columns, probe(columns)))
            .min_by(|a, b| a.1.total_cmp(&b.1))?
            .0;
        let mut roughness = relief.roughness(columns, 1);

        // The probes may have missed what makes a rectangle rough.
        if let Some(plain) = plain.filter(|&plain| plain != columns) {
            let plain_roughness = relief.roughness(plain, 1);
            if plain_roughness <= roughness * RECTANGLE_MARGIN {
                columns = plain;
                roughness = plain_roughness;
            }
        }
        if sample_type.has_odd_floats(self.bytes, order)
            || self.has_floats_for_integers(sample_type, &values)
        {
            roughness = f64::INFINITY;
        }
        Some(Reading {
            sample_type,
            order,
            columns,
            rows: count / columns,
            roughness,
            step: mean_step(&values, columns),
            file_step: mean_step(&values, count),
            passes_zero: passes_zero(&values),
        })
    }

    /// Floats that are read as whole numbers are about as smooth as the truth, so their size must tell.
    fn has_floats_for_integers(&self, sample_type: SampleType, values: &[f32]) -> bool {
        let count_from = |least: f32| values.iter().filter(|value| value.abs() >= least).count();
        sample_type == SampleType::I32
            && self.types.contains(&SampleType::F32)
            && 2 * count_from(HUGE_INTEGER) > count_from(1.0)
    }

    /// Why no type fits. A file that is cut short is no square either, so a rectangle is only suggested.
    fn misfit(&self) -> Error {
        let length = self.bytes.len();
        let widest = self.types.iter().map(|each| each.bytes()).max();
        if length > MAX_SIDE * MAX_SIDE * widest.unwrap_or(1) {
            return too_large();
        }
        let samples = match self.types[..] {
            [only] | [only, _] => format!("{}-bit samples", 8 * only.bytes()),
            _ => "samples".to_owned(),
        };
        if let Some(columns) = self.columns {
            let message = format!("its {length} bytes are not whole rows of {columns} {samples}");
            return Error::new(message).help("check `raw_columns` and `raw_type`");
        }

        let help = match self.smoothest(&self.types) {
            Some(reading) if reading.roughness < DOUBTFUL => format!(
                "it looks like {}; if so, set `raw_columns: {}`",
                reading.description(),
                reading.columns
            ),
            _ => "for a rectangle, set `raw_columns`".to_owned(),
        };
        Error::new(format!("its {length} bytes are not a square of {samples}")).help(help)
    }
}
