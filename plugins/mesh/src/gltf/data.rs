//! The numbers that a glTF document points at.

use super::document::{Accessor, Document, View};
use crate::builder::MAX_TRIANGLES;
use crate::details::Content;
use crate::fault::Fault;
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use std::borrow::Cow;

/// An accessor without a buffer view is all zeros. No bytes back its count, so that is limited.
const MAX_ZERO_ITEMS: usize = MAX_TRIANGLES / 10;

/// Item number `index` of a list of `what`.
pub fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T, Fault> {
    let missing = || {
        Fault::new(format!(
            "the index of {what} {index} is out of range: there are {}",
            items.len()
        ))
    };
    items.get(index).ok_or_else(missing)
}

/// Reads a document's accessors.
pub struct Data<'a> {
    pub document: &'a Document,
    /// The binary chunk of a GLB.
    chunk: &'a [u8],
    sibling: &'a dyn Fn(&str) -> Result<Vec<u8>, Fault>,
    /// Each is loaded on first use, since some hold only pictures or animations.
    buffers: Vec<Option<Cow<'a, [u8]>>>,
}

impl<'a> Data<'a> {
    pub fn new(
        document: &'a Document,
        chunk: &'a [u8],
        sibling: &'a dyn Fn(&str) -> Result<Vec<u8>, Fault>,
    ) -> Self {
        Self {
            document,
            chunk,
            sibling,
            buffers: vec![None; document.buffers.len()],
        }
    }

    /// The items of the accessor with this index, each of `N` numbers.
    pub fn items<const N: usize>(&mut self, index: usize) -> Result<Vec<[f64; N]>, Fault> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let component = Component::of(accessor)?;
        let mut items = self.read_items(accessor, component, accessor.count)?;

        // A sparse accessor then replaces some of them.
        if let Some(sparse) = &accessor.sparse {
            let index_component = Component::of(&sparse.indices)?;
            let indices = self.read_items::<1>(&sparse.indices, index_component, sparse.count)?;
            let values = self.read_items(&sparse.values, component, sparse.count)?;
            for ([index], value) in indices.into_iter().zip(values) {
                item(&items, index as usize, "sparse item")?;
                items[index as usize] = value;
            }
        }
        Ok(items)
    }

    /// As [`Self::items`], with none if there is no accessor.
    pub fn optional_items<const N: usize>(
        &mut self,
        index: Option<usize>,
    ) -> Result<Vec<[f64; N]>, Fault> {
        match index {
            Some(index) => self.items(index),
            None => Ok(Vec::new()),
        }
    }

    /// `count` items from where `source` points.
    fn read_items<const N: usize>(
        &mut self,
        source: &Accessor,
        component: Component,
        count: usize,
    ) -> Result<Vec<[f64; N]>, Fault> {
        let too_many = || {
            Fault::new(format!(
                "an accessor claims {count} items, which is more than the file holds"
            ))
        };
        let Some(view) = source.buffer_view else {
            if count > MAX_ZERO_ITEMS {
                return Err(too_many());
            }
            return Ok(vec![[0.0; N]; count]);
        };
        let view = item(&self.document.buffer_views, view, "buffer view")?;
        let bytes = self.bytes_of(view)?;
        let bytes = bytes.get(source.byte_offset..).unwrap_or_default();

        let item_size = N * component.size;
        let records = bytes
            .chunks(view.byte_stride.max(item_size))
            .filter(|record| record.len() >= item_size);
        let decode = |record: &[u8]| std::array::from_fn(|index| component.decode(record, index));
        let items: Vec<[f64; N]> = records.take(count).map(decode).collect();
        if items.len() < count {
            return Err(too_many());
        }
        Ok(items)
    }

    /// The bytes of the buffer view with this index.
    pub fn view(&mut self, index: usize) -> Result<&[u8], Fault> {
        self.bytes_of(item(&self.document.buffer_views, index, "buffer view")?)
    }

    fn bytes_of(&mut self, view: &View) -> Result<&[u8], Fault> {
        let index = view.buffer;
        let uri = &item(&self.document.buffers, index, "buffer")?.uri;
        if self.buffers[index].is_none() {
            let bytes = match uri {
                Some(uri) => Cow::Owned(self.load(uri, index)?),
                None => Cow::Borrowed(self.chunk),
            };
            self.buffers[index] = Some(bytes);
        }

        let buffer = self.buffers[index].as_deref().unwrap_or_default();
        let from_offset = buffer.get(view.byte_offset..);
        let bytes = from_offset.and_then(|bytes| bytes.get(..view.byte_length));
        bytes.ok_or_else(|| Fault::new(format!("buffer {index} is truncated")))
    }

    /// The bytes of buffer number `index`, from within its `uri` or from the file that this names.
    fn load(&self, uri: &str, index: usize) -> Result<Vec<u8>, Fault> {
        match locate(uri, &format!("buffer {index}"))? {
            Content::Embedded(bytes) => Ok(bytes.to_vec()),
            Content::File(path) => (self.sibling)(&path),
        }
    }
}

/// What a `uri` holds or names. `what` is its owner in messages.
pub fn locate(uri: &str, what: &str) -> Result<Content, Fault> {
    if uri.starts_with("data:") {
        let (_media_type, digits) = uri.split_once(',').unwrap_or_default();
        return match STANDARD_NO_PAD.decode(digits.trim_end_matches('=')) {
            Ok(bytes) => Ok(Content::Embedded(bytes.into())),
            Err(error) => Err(Fault::new(format!("{what} is not base64: {error}"))),
        };
    }
    if uri.contains("://") {
        let message = format!("{what} is at `{uri}`, and only files are read");
        return Err(Fault::new(message));
    }
    let path = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    Ok(Content::File(path.into_owned()))
}

/// How an accessor stores each number.
#[derive(Clone, Copy)]
struct Component {
    /// Its size in bytes.
    size: usize,
    /// The number that its bits stand for.
    value: fn(u32) -> f64,
    /// The stored number that stands for 1.
    unit: f64,
}

impl Component {
    fn of(accessor: &Accessor) -> Result<Self, Fault> {
        const BYTE: u32 = 5120;
        const UNSIGNED_BYTE: u32 = 5121;
        const SHORT: u32 = 5122;
        const UNSIGNED_SHORT: u32 = 5123;
        const UNSIGNED_INT: u32 = 5125;
        const FLOAT: u32 = 5126;

        let component = |size, normalized_unit, value| Self {
            size,
            value,
            unit: if accessor.normalized {
                normalized_unit
            } else {
                1.0
            },
        };
        Ok(match accessor.component_type {
            BYTE => component(1, i8::MAX.into(), |bits| (bits as i8).into()),
            UNSIGNED_BYTE => component(1, u8::MAX.into(), f64::from),
            SHORT => component(2, i16::MAX.into(), |bits| (bits as i16).into()),
            UNSIGNED_SHORT => component(2, u16::MAX.into(), f64::from),
            UNSIGNED_INT => component(4, 1.0, f64::from),
            FLOAT => component(4, 1.0, |bits| f32::from_bits(bits).into()),
            other => return Err(Fault::new(format!("{other} is no component type of glTF"))),
        })
    }

    /// The number at `index` in `record`, which is little-endian.
    #[inline]
    fn decode(self, record: &[u8], index: usize) -> f64 {
        let bytes = &record[index * self.size..][..self.size];
        let bits = bytes
            .iter()
            .rfold(0, |bits, &byte| bits << 8 | u32::from(byte));
        (self.value)(bits) / self.unit
    }
}
