//! The numbers that a glTF document points at.

use super::document::{Accessor, Document};
use crate::builder::MAX_TRIANGLES;
use crate::{Fault, Outcome};
use base64::Engine;
use std::borrow::Cow;

/// Item number `index` of a list of `what`.
pub fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Outcome<&'a T> {
    let missing = || {
        Fault::new(format!(
            "the index of {what} {index} is out of range: there are {}",
            items.len()
        ))
    };
    items.get(index).ok_or_else(missing)
}

pub struct Data<'a> {
    document: &'a Document,
    /// The binary chunk of a GLB.
    chunk: &'a [u8],
    sibling: &'a dyn Fn(&str) -> Outcome<Vec<u8>>,
    /// Each is loaded on first use, since some hold only pictures or animations.
    buffers: Vec<Option<Cow<'a, [u8]>>>,
}

impl<'a> Data<'a> {
    pub fn new(
        document: &'a Document,
        chunk: &'a [u8],
        sibling: &'a dyn Fn(&str) -> Outcome<Vec<u8>>,
    ) -> Self {
        Self {
            document,
            chunk,
            sibling,
            buffers: vec![None; document.buffers.len()],
        }
    }

    fn buffer(&mut self, index: usize) -> Outcome<&[u8]> {
        let uri = item(&self.document.buffers, index, "buffer")?
            .uri
            .as_deref();
        if self.buffers[index].is_none() {
            self.buffers[index] = Some(match uri {
                None => self.chunk.into(),
                Some(uri) if uri.starts_with("data:") => {
                    let digits = uri
                        .split_once(',')
                        .unwrap_or_default()
                        .1
                        .trim_end_matches('=');
                    let bytes = base64::engine::general_purpose::STANDARD_NO_PAD.decode(digits);
                    bytes
                        .map_err(|error| {
                            Fault::new(format!("buffer {index} is not base64: {error}"))
                        })?
                        .into()
                }
                Some(uri) if uri.contains("://") => {
                    return Err(Fault::new(format!(
                        "buffer {index} is at `{uri}`, and only files are read"
                    )));
                }
                Some(uri) => {
                    (self.sibling)(&percent_encoding::percent_decode_str(uri).decode_utf8_lossy())?
                        .into()
                }
            });
        }
        Ok(self.buffers[index].as_deref().unwrap_or_default())
    }

    /// The items of the accessor with this index, each of `N` numbers.
    pub fn items<const N: usize>(&mut self, index: usize) -> Outcome<Vec<[f64; N]>> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let mut items = self.dense(accessor, accessor, accessor.count)?;
        if let Some(sparse) = &accessor.sparse {
            let places = self.dense::<1>(&sparse.indices, &sparse.indices, sparse.count)?;
            for ([place], value) in
                places
                    .into_iter()
                    .zip(self.dense(&sparse.values, accessor, sparse.count)?)
            {
                item(&items, place as usize, "sparse item")?;
                items[place as usize] = value;
            }
        }
        Ok(items)
    }

    /// `count` items from where `place` points, of the type that `kind` has.
    fn dense<const N: usize>(
        &mut self,
        place: &Accessor,
        kind: &Accessor,
        count: usize,
    ) -> Outcome<Vec<[f64; N]>> {
        let (size, unit, value): (usize, f64, fn(u32) -> f64) = match kind.component_type {
            5120 => (1, 127.0, |bits| (bits as i8).into()),
            5121 => (1, 255.0, f64::from),
            5122 => (2, 32767.0, |bits| (bits as i16).into()),
            5123 => (2, 65535.0, f64::from),
            5125 => (4, 1.0, f64::from),
            5126 => (4, 1.0, |bits| f32::from_bits(bits).into()),
            other => return Err(Fault::new(format!("{other} is no component type of glTF"))),
        };
        let too_many = || {
            Fault::new(format!(
                "an accessor claims {count} items, which is more than the file holds"
            ))
        };
        let Some(view) = place.buffer_view else {
            return if count <= MAX_TRIANGLES / 10 {
                Ok(vec![[0.0; N]; count])
            } else {
                Err(too_many())
            };
        };
        let view = item(&self.document.buffer_views, view, "buffer view")?;
        let bytes = self
            .buffer(view.buffer)?
            .get(view.byte_offset..)
            .and_then(|rest| rest.get(..view.byte_length));
        let bytes =
            bytes.ok_or_else(|| Fault::new(format!("buffer {} is truncated", view.buffer)))?;
        let bytes = bytes.get(place.byte_offset..).unwrap_or_default();
        let records = bytes
            .chunks(view.byte_stride.max(N * size))
            .filter(|record| record.len() >= N * size);
        let unit = if kind.normalized { unit } else { 1.0 };
        let number = |bytes: &[u8]| {
            value(
                bytes
                    .iter()
                    .rfold(0, |bits, &byte| bits << 8 | u32::from(byte)),
            ) / unit
        };
        let item =
            |record: &[u8]| std::array::from_fn(|index| number(&record[index * size..][..size]));
        let items: Vec<[f64; N]> = records.take(count).map(item).collect();
        if items.len() == count {
            Ok(items)
        } else {
            Err(too_many())
        }
    }
}
