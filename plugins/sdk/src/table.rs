//! Tables of columns, and the mapping between them and Rust structs.

use crate::abi;
use crate::buffer::{Buffer, Record};
use crate::error::{Error, Result};
use std::borrow::Cow;

/// A named array of records.
#[derive(Clone, Debug)]
pub struct Column {
    /// Its name in the table.
    pub name: String,
    /// The scalars of one record, as in [`abi::Column::layout`].
    pub layout: Cow<'static, str>,
    /// The records.
    pub bytes: Buffer<u8>,
}

/// Named columns: the form in which all data crosses the ABI.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The columns, in the order in which they were added.
    pub columns: Vec<Column>,
}

/// A value that is stored in a table, as one column or as several under a common name.
pub trait Field: Sized {
    /// Adds the value to `table`.
    fn put(&self, name: &str, table: &mut Table);
    /// Reads it back.
    fn take(name: &str, table: &Table) -> Result<Self>;
}

/// A kind of data that a node can output.
pub trait Data: Field {
    /// Its name in ports and messages.
    const KIND: &str;

    /// The kinds that an input of this type accepts.
    const ACCEPTS: &[&str] = &[Self::KIND];

    /// Checks what readers rely on beyond the layout: lengths, indices, finite numbers.
    fn check(&self) -> Result<()>;

    /// The value as a table that names its kind.
    fn to_table(&self) -> Table {
        /// Enough for most kinds, so that the list is allocated once.
        const USUAL_COLUMNS: usize = 16;

        let mut table = Table {
            columns: Vec::with_capacity(USUAL_COLUMNS),
        };
        Self::KIND.to_owned().put("kind", &mut table);
        self.put("", &mut table);
        table
    }

    /// Reads a table of this kind, without copying its columns.
    fn from_table(table: &Table) -> Result<Self> {
        match table.kind() {
            kind if kind == Self::KIND => Self::take("", table),
            kind => Err(Error::new(format!(
                "expected a {}, found `{kind}`",
                Self::KIND
            ))),
        }
    }
}

impl Table {
    /// The table with one more value.
    #[must_use]
    pub fn with(mut self, name: &str, value: &impl Field) -> Self {
        value.put(name, &mut self);
        self
    }

    /// Reads a value.
    pub fn get<T: Field>(&self, name: &str) -> Result<T> {
        T::take(name, self)
    }

    /// Whether there is a column called `name`, or one nested under it.
    pub fn has(&self, name: &str) -> bool {
        let under = |rest: &str| name.is_empty() || rest.is_empty() || rest.starts_with('.');
        self.columns
            .iter()
            .any(|column| column.name.strip_prefix(name).is_some_and(under))
    }

    /// Adds the columns of `other`. Each takes the place of a column of its name, if there is one.
    pub fn replace_columns(&mut self, other: Self) {
        for column in other.columns {
            match self.columns.iter_mut().find(|old| old.name == column.name) {
                Some(old) => *old = column,
                None => self.columns.push(column),
            }
        }
    }

    /// The kind of data that the table holds, or nothing.
    pub fn kind(&self) -> String {
        self.get("kind").unwrap_or_default()
    }

    /// Lends the table across the ABI for the length of `call`.
    pub fn lend<R>(&self, call: impl FnOnce(abi::Table) -> R) -> R {
        let columns: Vec<abi::Column> = self
            .columns
            .iter()
            .map(|column| column.bytes.lend(&column.name, &column.layout))
            .collect();
        call(abi::Table::new(&columns))
    }

    /// Keeps a table that the other side lent.
    ///
    /// # Safety
    /// `table` must keep the ABI's contract.
    #[allow(unsafe_code)]
    pub unsafe fn keep(table: abi::Table) -> Self {
        // SAFETY: the caller's promise; the names are copied and the bytes retained.
        unsafe {
            let keep = |column: &abi::Column| Column {
                name: column.name.text().into_owned(),
                layout: kept_layout(&column.layout.text()),
                bytes: Buffer::keep(column),
            };
            Self {
                columns: table.get().iter().map(keep).collect(),
            }
        }
    }
}

/// A copy of a layout. Most columns are text or files, whose layout needs no allocation.
fn kept_layout(layout: &str) -> Cow<'static, str> {
    if layout == u8::LAYOUT {
        Cow::Borrowed(u8::LAYOUT)
    } else {
        Cow::Owned(layout.to_owned())
    }
}

/// `inner` nested under `outer`.
pub fn nested(outer: &str, inner: &str) -> String {
    if outer.is_empty() {
        inner.to_owned()
    } else {
        [outer, inner].join(".")
    }
}

impl<T: Record> Field for Buffer<T> {
    fn put(&self, name: &str, table: &mut Table) {
        let bytes = self.cast().expect("any record can be read as bytes");
        table.columns.push(Column {
            name: name.to_owned(),
            layout: T::LAYOUT.into(),
            bytes,
        });
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let column = table.columns.iter().find(|column| column.name == name);
        let column = column.ok_or_else(|| Error::new(format!("the column `{name}` is missing")))?;
        if column.layout == T::LAYOUT
            && let Some(records) = column.bytes.cast()
        {
            return Ok(records);
        }
        Err(Error::new(format!(
            "the column `{name}` must hold aligned `{}` records",
            T::LAYOUT
        )))
    }
}

impl<T: Record> Field for T {
    fn put(&self, name: &str, table: &mut Table) {
        Buffer::from(vec![*self]).put(name, table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        match *Buffer::<T>::take(name, table)? {
            [record] => Ok(record),
            _ => Err(Error::new(format!(
                "the column `{name}` must hold one record"
            ))),
        }
    }
}

impl Field for String {
    fn put(&self, name: &str, table: &mut Table) {
        Buffer::from(self.as_bytes().to_vec()).put(name, table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        Ok(String::from_utf8_lossy(&Buffer::<u8>::take(name, table)?).into_owned())
    }
}

impl Field for Table {
    fn put(&self, name: &str, table: &mut Table) {
        table
            .columns
            .extend(self.columns.iter().map(|column| Column {
                name: nested(name, &column.name),
                ..column.clone()
            }));
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let prefix = nested(name, "");
        let inner = |column: &Column| {
            Some(Column {
                name: column.name.strip_prefix(&prefix)?.to_owned(),
                ..column.clone()
            })
        };
        Ok(Self {
            columns: table.columns.iter().filter_map(inner).collect(),
        })
    }
}

impl<T: Field> Field for Option<T> {
    fn put(&self, name: &str, table: &mut Table) {
        if let Some(value) = self {
            value.put(name, table);
        }
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        if !table.has(name) {
            return Ok(None);
        }
        T::take(name, table).map(Some)
    }
}

/// Stored as `name.0`, `name.1` and so on.
impl<T: Field> Field for Vec<T> {
    fn put(&self, name: &str, table: &mut Table) {
        for (index, value) in self.iter().enumerate() {
            value.put(&nested(name, &index.to_string()), table);
        }
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let names = (0usize..).map(|index| nested(name, &index.to_string()));
        names
            .take_while(|name| table.has(name))
            .map(|name| T::take(&name, table))
            .collect()
    }
}

/// Defines a struct that is a [`Field`], with a column for each of its fields.
///
/// The names are part of the ABI. A field added after a release must be an `Option`, which older
/// plugins leave out.
#[macro_export]
macro_rules! columns {
    ($(#[$meta:meta])* $vis:vis struct $name:ident { $($(#[$doc:meta])* pub $field:ident: $type:ty,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Debug)]
        $vis struct $name { $($(#[$doc])* pub $field: $type,)+ }

        impl $crate::Field for $name {
            fn put(&self, name: &str, table: &mut $crate::Table) {
                $($crate::Field::put(&self.$field, &$crate::glue::nested(name, stringify!($field)), table);)+
            }

            fn take(name: &str, table: &$crate::Table) -> $crate::Result<Self> {
                Ok(Self { $($field: table.get(&$crate::glue::nested(name, stringify!($field)))?,)+ })
            }
        }
    };
}

#[cfg(test)]
#[allow(unsafe_code)]
mod tests {
    use super::*;

    #[test]
    fn a_kept_column_shares_memory_and_outlives_its_lender() {
        let numbers = Buffer::from(vec![1u32, 2, 3]);
        let address = numbers.as_ptr();
        let table = Table::default().with("numbers", &numbers);
        // SAFETY: lent by `lend`.
        let kept = table.lend(|lent| unsafe { Table::keep(lent) });
        drop((table, numbers));
        let numbers: Buffer<u32> = kept.get("numbers").unwrap();
        assert_eq!(numbers.as_ptr(), address);
        assert_eq!(*numbers, [1, 2, 3]);
    }

    #[test]
    fn a_column_that_cannot_be_retained_is_copied() {
        let mut source = [1.5f64, 2.5];
        let column = abi::Column {
            name: "x".into(),
            layout: "d".into(),
            bytes: abi::Slice::new(bytemuck::cast_slice(&source)),
            owner: std::ptr::null(),
            retain: None,
            release: None,
        };
        // SAFETY: everything that it points to is alive.
        let kept = unsafe { Table::keep(abi::Table::new(&[column])) };
        source.fill(0.0);
        assert_eq!(*kept.get::<Buffer<f64>>("x").unwrap(), [1.5, 2.5]);
    }

    #[test]
    fn a_column_of_another_layout_is_refused() {
        let table = Table::default().with("x", &1.0f32);
        assert!(
            table
                .get::<u32>("x")
                .unwrap_err()
                .message
                .contains("`I` records")
        );
    }

    #[test]
    fn a_name_that_only_starts_alike_is_not_nested() {
        let table = Table::default().with("steps", &vec![1u32, 2]);
        assert_eq!(table.get::<Option<u32>>("step").unwrap(), None);
        assert_eq!(table.get::<Vec<u32>>("steps").unwrap(), [1, 2]);
    }
}
