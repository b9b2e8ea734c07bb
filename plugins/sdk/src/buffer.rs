//! Immutable arrays that the host and plugins share without copying.
#![allow(unsafe_code)]

use crate::abi;
use bytemuck::Pod;
use std::ffi::c_void;
use std::ops::Deref;
use std::sync::Arc;

/// A row of a column.
pub trait Record: Pod + Send + Sync {
    /// Its scalars, as in [`abi::Column::layout`].
    const LAYOUT: &str;
}

/// Implements [`Record`], and checks at compile time that each layout has its type's size.
#[macro_export]
macro_rules! records {
    ($($type:ty = $layout:literal),+ $(,)?) => {$(
        impl $crate::Record for $type {
            const LAYOUT: &str = $layout;
        }
        const _: () = assert!($crate::glue::layout_size($layout) == size_of::<$type>());
    )+};
}

records!(
    u8 = "B",
    u16 = "H",
    u32 = "I",
    u64 = "Q",
    i32 = "i",
    i64 = "q",
    f32 = "f",
    f64 = "d"
);
records!(
    [u8; 3] = "BBB",
    [u8; 4] = "BBBB",
    [u32; 2] = "II",
    [u32; 3] = "III",
    [f32; 2] = "ff",
    [f32; 4] = "ffff",
    glam::Vec2 = "ff",
    glam::Vec3 = "fff"
);

/// Whatever keeps a buffer's memory alive. Boxed, so that a pointer to it is thin.
type Owner = Box<dyn Send + Sync>;

/// An immutable array that is cheap to clone. Make one from a `Vec`; use it as a slice.
pub struct Buffer<T> {
    items: *const [T],
    owner: Arc<Owner>,
}

// SAFETY: a buffer is a shared reference to items that `owner`, itself `Send` and `Sync`, keeps
// alive.
unsafe impl<T: Sync> Send for Buffer<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for Buffer<T> {}

impl<T: Record> Buffer<T> {
    /// Whether both are the same memory. That is quicker to check than equality.
    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq::<[T]>(&**self, &**other) || self.is_empty() && other.is_empty()
    }

    /// A new buffer with the items at these `rows`, in that order.
    #[must_use]
    pub fn select(&self, rows: &[u32]) -> Self {
        rows.iter().map(|&row| self[row as usize]).collect()
    }

    /// The same memory as other records, if its length and alignment allow.
    pub(crate) fn cast<U: Record>(&self) -> Option<Buffer<U>> {
        if self.is_empty() {
            return Some(Buffer::default());
        }
        let items: &[U] = bytemuck::try_cast_slice(self).ok()?;
        Some(Buffer {
            items,
            owner: self.owner.clone(),
        })
    }
}

impl Buffer<u8> {
    /// The bytes that `owner` holds, such as a mapped file, without a copy.
    pub fn owned_by(owner: impl Deref<Target = [u8]> + Send + Sync + 'static) -> Self {
        let owner = Arc::new(owner);
        Self {
            items: &**owner,
            owner: Arc::new(Box::new(owner)),
        }
    }

    /// Lends the bytes as a column, valid while `self`, `name` and `layout` live.
    pub(crate) fn lend(&self, name: &str, layout: &str) -> abi::Column {
        unsafe extern "C" fn retain(owner: *const c_void) {
            // SAFETY: `owner` is from `Arc::as_ptr` below, and the lender still holds a reference.
            unsafe { Arc::increment_strong_count(owner.cast::<Owner>()) }
        }
        unsafe extern "C" fn release(owner: *const c_void) {
            // SAFETY: it gives back the reference that `retain` took.
            unsafe { Arc::decrement_strong_count(owner.cast::<Owner>()) }
        }
        abi::Column {
            name: name.into(),
            layout: layout.into(),
            bytes: abi::Slice::new(self),
            owner: Arc::as_ptr(&self.owner).cast(),
            retain: Some(retain),
            release: Some(release),
        }
    }

    /// Keeps the bytes of a lent column.
    ///
    /// # Safety
    /// `column` must keep the ABI's contract.
    pub(crate) unsafe fn keep(column: &abi::Column) -> Self {
        // SAFETY: they are lent for this call, and outlive it only if retained.
        let bytes = unsafe { column.bytes.get() };
        if let Some(retain) = column.retain
            && let Some(release) = column.release
        {
            // SAFETY: the column's own function and owner.
            unsafe { retain(column.owner) };
            return Self {
                items: bytes,
                owner: Arc::new(Box::new(Retained {
                    owner: column.owner,
                    release,
                })),
            };
        }
        Self::aligned_copy(bytes)
    }

    /// A copy of `bytes` that is aligned for any record.
    pub(crate) fn aligned_copy(bytes: &[u8]) -> Self {
        Self::aligned(bytes.len(), |target| target.copy_from_slice(bytes))
    }

    /// The `length` bytes that `fill` writes, aligned for any record.
    pub(crate) fn aligned(length: usize, fill: impl FnOnce(&mut [u8])) -> Self {
        let mut words = vec![0u64; length.div_ceil(8)];
        fill(&mut bytemuck::cast_slice_mut(&mut words)[..length]);
        let words = Buffer::from(words);
        Self {
            items: &bytemuck::cast_slice(&words)[..length],
            owner: words.owner.clone(),
        }
    }
}

/// A reference to memory from the other side of the ABI.
struct Retained {
    owner: *const c_void,
    release: unsafe extern "C" fn(*const c_void),
}

// SAFETY: the ABI lets any thread release a column.
unsafe impl Send for Retained {}
// SAFETY: it has no methods.
unsafe impl Sync for Retained {}

impl Drop for Retained {
    fn drop(&mut self) {
        // SAFETY: it matches the one `retain` in `Buffer::keep`.
        unsafe { (self.release)(self.owner) }
    }
}

impl<T: Record> From<Vec<T>> for Buffer<T> {
    fn from(items: Vec<T>) -> Self {
        Self {
            items: items.as_slice(),
            owner: Arc::new(Box::new(items)),
        }
    }
}

impl<T: Record> FromIterator<T> for Buffer<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T: Record> Default for Buffer<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        Self {
            items: self.items,
            owner: self.owner.clone(),
        }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: `owner` keeps the items alive, and nothing changes them.
        unsafe { &*self.items }
    }
}

impl<T> std::fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "[{} records]", self.len())
    }
}

/// The size in bytes of a record with this layout.
pub const fn layout_size(layout: &str) -> usize {
    let mut letters = layout.as_bytes();
    let mut size = 0;
    while let [letter, rest @ ..] = letters {
        size += match letter {
            b'B' => 1,
            b'H' => 2,
            b'I' | b'i' | b'f' => 4,
            b'Q' | b'q' | b'd' => 8,
            _ => panic!("a layout has an unknown letter"),
        };
        letters = rest;
    }
    size
}
