//! The columns of a look beyond those of [`Look`](super::Look).

use crate::buffer::Buffer;
use crate::error::Result;
use crate::table::{Field, Table};

/// The columns that [`Look`](super::Look) has fields for.
const LOOK_COLUMNS: [&str; 3] = ["palette", "leaf_texture", "bark_texture"];

/// What a species' leaves and bark have beside their [`Look`](super::Look).
///
/// A column whose name starts with `leaf_` belongs with the look's leaf texture, and one that
/// starts with `bark_` with its bark texture.
#[derive(Clone, Debug, Default)]
pub struct Material {
    table: Table,
}

impl Material {
    /// Whether it has no column.
    pub fn is_empty(&self) -> bool {
        self.table.columns.is_empty()
    }

    /// The picture file with this name, if there is one.
    pub fn picture(&self, name: &str) -> Option<Buffer<u8>> {
        self.table.get(name).ok()
    }

    /// Adds a column, or replaces the one of this name.
    pub fn set(&mut self, name: &str, value: &impl Field) {
        self.retain(|other| other != name);
        value.put(name, &mut self.table);
    }

    /// Keeps only the columns whose names pass `keep`.
    pub fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.table.columns.retain(|column| keep(&column.name));
    }

    /// All its columns.
    pub fn table(&self) -> &Table {
        &self.table
    }
}

/// It is stored under the same name as its look.
impl Field for Material {
    fn put(&self, name: &str, table: &mut Table) {
        self.table.put(name, table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let mut material = Self {
            table: table.get(name)?,
        };
        material.retain(|column| !LOOK_COLUMNS.contains(&column));
        Ok(material)
    }
}
