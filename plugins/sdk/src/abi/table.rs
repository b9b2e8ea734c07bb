//! Data: parameters, inputs, outputs and hints are all tables of named, flat columns.

use std::borrow::Cow;
use std::ffi::c_void;

/// A borrowed array. `items` may be null when `count` is 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Slice<T> {
    /// The first item.
    pub items: *const T,
    /// How many there are.
    pub count: usize,
}

/// UTF-8 with no terminator.
pub type Str = Slice<u8>;

/// Columns with distinct names. A dot nests one table in another: `terrain.heights`.
pub type Table = Slice<Column>;

/// An immutable array of records.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Column {
    /// Its name in the table.
    pub name: Str,
    /// One letter for each scalar of a record, with no padding: `B` u8, `H` u16, `I` u32, `Q` u64, `i` i32,
    /// `q` i64, `f` f32, `d` f64.
    pub layout: Str,
    /// The records, aligned to their widest scalar.
    pub bytes: Slice<u8>,
    /// The argument of `retain` and `release`.
    pub owner: *const c_void,
    /// Keeps `bytes` alive until a matching `release`. If it is null, a receiver that keeps the column copies it.
    pub retain: Option<unsafe extern "C" fn(owner: *const c_void)>,
    /// Undoes one `retain`.
    pub release: Option<unsafe extern "C" fn(owner: *const c_void)>,
}

impl<T> Slice<T> {
    /// Lends `items`.
    pub const fn new(items: &[T]) -> Self {
        Self {
            items: items.as_ptr(),
            count: items.len(),
        }
    }

    /// The items.
    ///
    /// # Safety
    /// They must be valid and unchanged for `'a`.
    pub unsafe fn get<'a>(&self) -> &'a [T] {
        if self.count == 0 {
            return &[];
        }
        // SAFETY: the caller's promise.
        unsafe { std::slice::from_raw_parts(self.items, self.count) }
    }
}

impl Str {
    /// The text, with anything that is not UTF-8 replaced.
    ///
    /// # Safety
    /// As for [`Slice::get`].
    pub unsafe fn text<'a>(&self) -> Cow<'a, str> {
        // SAFETY: the caller's promise.
        let bytes = unsafe { self.get() };
        // Checking is quicker than repairing, and a chain of modifiers passes many names.
        std::str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
    }
}

impl From<&str> for Str {
    fn from(text: &str) -> Self {
        Self::new(text.as_bytes())
    }
}
