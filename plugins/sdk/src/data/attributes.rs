//! Named numbers for each segment, leaf or site.

use crate::buffer::{Buffer, Record};
use crate::error::{Error, Result};
use crate::table::{Column, Field, Table};
use std::ops::Range;

/// The attributes of a list of segments, leaves or sites.
///
/// An attribute has an `f32` for each row of the list. NaN means that a row has no value. A column
/// of another layout is kept in step with the rows too, but is neither shown nor exported.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    table: Table,
}

impl Attributes {
    /// Whether there is no column at all.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.table.columns.is_empty()
    }

    /// The values of the attribute with this name, if there is one.
    pub fn get(&self, name: &str) -> Option<Buffer<f32>> {
        self.table.get(name).ok()
    }

    /// Each attribute's name and values.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Buffer<f32>)> {
        self.table.columns.iter().filter_map(|column| {
            let values = self.get(&column.name)?;
            Some((column.name.as_str(), values))
        })
    }

    /// Adds an attribute, or replaces the one of this name. A name has letters, digits and `_`, and
    /// starts with a letter.
    pub fn set(&mut self, name: &str, values: impl IntoIterator<Item = f32>) {
        self.set_column(name, &Buffer::from_iter(values));
    }

    /// Adds or replaces a column of any layout.
    pub fn set_column<T: Record>(&mut self, name: &str, records: &Buffer<T>) {
        self.remove(name);
        records.put(name, &mut self.table);
    }

    /// Removes the column with this name, if there is one.
    pub fn remove(&mut self, name: &str) {
        self.table.columns.retain(|column| column.name != name);
    }

    /// All its columns, whatever their layout.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Adds the columns of `other` whose names it does not have.
    pub fn add_missing(&mut self, other: &Self) {
        for column in &other.table.columns {
            if !self.table.has(&column.name) {
                self.table.columns.push(column.clone());
            }
        }
    }

    /// The attributes of a list that is made of these `rows`, in this order. A row may repeat.
    #[must_use]
    pub fn select(&self, rows: &[u32]) -> Self {
        let mut selected = Self::default();
        for column in &self.table.columns {
            let size = record_size(column);
            let copy_rows = |mut target: &mut [u8]| {
                // Most rows follow the one before, and a run is much quicker to copy than its rows.
                for run in rows.chunk_by(|&a, &b| a.wrapping_add(1) == b) {
                    let source = &column.bytes[run[0] as usize * size..][..run.len() * size];
                    let (front, rest) = target.split_at_mut(source.len());
                    front.copy_from_slice(source);
                    target = rest;
                }
            };
            selected.table.columns.push(Column {
                bytes: Buffer::aligned(rows.len() * size, copy_rows),
                ..column.clone()
            });
        }
        selected
    }

    /// Each column's name, with the bytes of these `rows`.
    pub fn bytes_of(&self, rows: Range<usize>) -> impl Iterator<Item = (&str, &[u8])> {
        self.table.columns.iter().map(move |column| {
            let size = record_size(column);
            let bytes = &column.bytes[rows.start * size..rows.end * size];
            (column.name.as_str(), bytes)
        })
    }

    /// Panics, at the line of the plugin that asked for an edit, if [`Attributes::check`] fails.
    /// Editing would otherwise hide the mistake, or panic without naming it.
    #[track_caller]
    pub(crate) fn assert_fit(&self, row_count: usize, what: &str) {
        if let Err(error) = self.check(row_count, what) {
            panic!("{error}");
        }
    }

    /// Checks the columns of a list with `row_count` rows, which are `what`, such as "segments".
    pub(super) fn check(&self, row_count: usize, what: &str) -> Result<()> {
        for column in &self.table.columns {
            let name = &column.name;
            let fault = |text: String| Error::new(format!("the attribute `{name}` {text}"));

            if !is_valid_name(name) {
                let rule = "needs a name of letters, digits and `_` that starts with a letter";
                return Err(fault(rule.to_owned()));
            }
            let size = record_size(column);
            if size == 0 {
                return Err(fault(format!("has the unknown layout `{}`", column.layout)));
            }
            if column.bytes.len() != row_count * size {
                let count = column.bytes.len() as f64 / size as f64;
                return Err(fault(format!("has {count} values for {row_count} {what}")));
            }
            let values = self.get(name).unwrap_or_default();
            if values.iter().any(|value| value.is_infinite()) {
                return Err(fault("has an infinite value".to_owned()));
            }
        }
        Ok(())
    }
}

/// They are nested under the name of their list: `segments.age`.
impl Field for Attributes {
    fn put(&self, name: &str, table: &mut Table) {
        self.table.put(name, table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        Ok(Self {
            table: table.get(name)?,
        })
    }
}

/// Such a name needs no escaping in any format that attributes are exported to.
fn is_valid_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The bytes in a row of `column`, or 0 if its layout has an unknown letter.
fn record_size(column: &Column) -> usize {
    let is_known = column.layout.chars().all(|c| "BHIifQqd".contains(c));
    if is_known {
        crate::buffer::layout_size(&column.layout)
    } else {
        0
    }
}

/// Joins the attributes of several lists into those of one list.
///
/// Rows from a list that lacks an attribute get NaN for it, or zeros in a column of another layout.
#[derive(Default)]
pub struct AttributesBuilder {
    columns: Vec<GrowingColumn>,
    row_count: usize,
}

struct GrowingColumn {
    /// Its name and layout, without any rows.
    heading: Column,
    bytes: Vec<u8>,
}

impl GrowingColumn {
    /// Adds rows without a value until it has `row_count` rows.
    fn pad(&mut self, row_count: usize) {
        let length = row_count * record_size(&self.heading);
        if self.heading.layout != f32::LAYOUT {
            self.bytes.resize(length, 0);
        }
        while self.bytes.len() < length {
            self.bytes.extend(f32::NAN.to_ne_bytes());
        }
    }
}

impl AttributesBuilder {
    /// Adds these `rows` of a list that has the attributes `from`.
    #[inline]
    pub fn append(&mut self, from: &Attributes, rows: Range<usize>) {
        let first_new_row = self.row_count;
        self.row_count += rows.len();
        if !from.is_empty() {
            self.append_values(from, rows, first_new_row);
        }
    }

    fn append_values(&mut self, from: &Attributes, rows: Range<usize>, first_new_row: usize) {
        for (source, (_, bytes)) in from.table.columns.iter().zip(from.bytes_of(rows)) {
            let column = self.column_named_like(source);
            // Of two layouts under one name, the first stays.
            if column.heading.layout == source.layout {
                column.pad(first_new_row);
                column.bytes.extend_from_slice(bytes);
            }
        }
    }

    /// The memory that the finished attributes will take.
    pub fn bytes(&self) -> usize {
        let sizes = self
            .columns
            .iter()
            .map(|column| record_size(&column.heading));
        self.row_count * sizes.sum::<usize>()
    }

    /// The attributes of all the rows.
    pub fn finish(self) -> Attributes {
        let mut attributes = Attributes::default();
        for mut column in self.columns {
            column.pad(self.row_count);
            attributes.table.columns.push(Column {
                bytes: Buffer::aligned_copy(&column.bytes),
                ..column.heading
            });
        }
        attributes
    }

    fn column_named_like(&mut self, source: &Column) -> &mut GrowingColumn {
        let has_name = |column: &GrowingColumn| column.heading.name == source.name;
        let index = self.columns.iter().position(has_name).unwrap_or_else(|| {
            self.columns.push(GrowingColumn {
                heading: Column {
                    bytes: Buffer::default(),
                    ..source.clone()
                },
                bytes: Vec::new(),
            });
            self.columns.len() - 1
        });
        &mut self.columns[index]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(name: &str, values: &[f32]) -> Attributes {
        let mut attributes = Attributes::default();
        attributes.set(name, values.iter().copied());
        attributes
    }

    #[test]
    fn selected_rows_keep_their_values_in_every_layout() {
        let mut attributes = with("age", &[1.0, 2.0, 3.0]);
        attributes.set_column("pair", &Buffer::from(vec![[1u32, 2], [3, 4], [5, 6]]));
        let selected = attributes.select(&[2, 0, 2]);
        assert_eq!(*selected.get("age").unwrap(), [3.0, 1.0, 3.0]);
        let pairs: Buffer<[u32; 2]> = selected.table().get("pair").unwrap();
        assert_eq!(*pairs, [[5, 6], [1, 2], [5, 6]]);
        assert_eq!(selected.iter().count(), 1);
    }

    #[test]
    fn joined_rows_that_lack_an_attribute_have_no_value() {
        let mut builder = AttributesBuilder::default();
        builder.append(&Attributes::default(), 0..1);
        builder.append(&with("age", &[1.0, 2.0, 3.0]), 1..3);
        builder.append(&with("light", &[9.0]), 0..1);
        assert_eq!(builder.bytes(), 4 * 8);

        let joined = builder.finish();
        let text = |name| format!("{:?}", &*joined.get(name).unwrap());
        assert_eq!(text("age"), "[NaN, 2.0, 3.0, NaN]");
        assert_eq!(text("light"), "[NaN, NaN, NaN, 9.0]");
    }

    #[test]
    fn a_faulty_attribute_is_named_with_its_fault() {
        for (attributes, says) in [
            (with("age", &[1.0]), "`age` has 1 values for 2 leaves"),
            (with("an age", &[1.0, 2.0]), "`an age` needs a name"),
            (with("age", &[1.0, f32::INFINITY]), "infinite"),
        ] {
            let message = attributes.check(2, "leaves").unwrap_err().message;
            assert!(message.contains(says), "{message}");
        }
        assert!(with("age", &[1.0, f32::NAN]).check(2, "leaves").is_ok());
    }
}
