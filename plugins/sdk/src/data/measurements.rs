//! What a measure makes.

use crate::error::Result;
use crate::table::{Data, Field, Table, nested};

/// Named numbers about another node's output.
///
/// A measure is a node whose first parameter is an input, and whose first output is this. The numbers
/// are its `stats`, and `spinney compare --measure` makes a column of each.
///
/// The end of a name can tell the report its unit: `_seconds`, `_bytes`, `_percent` or `_degrees`.
#[derive(Clone, Debug, Default)]
pub struct Measurements {
    values: Table,
}

impl Measurements {
    /// Adds a number, or replaces the one of this name. One that is not finite is left out of reports.
    pub fn set(&mut self, name: &str, value: impl Into<f64>) {
        self.values
            .replace_columns(Table::default().with(name, &value.into()));
    }

    /// The number with this name, if there is one.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.values.get(name).ok()
    }

    /// Each name and number, in the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        let names = self
            .values
            .columns
            .iter()
            .map(|column| column.name.as_str());
        names.filter_map(|name| Some((name, self.get(name)?)))
    }
}

impl Field for Measurements {
    fn put(&self, name: &str, table: &mut Table) {
        self.values.put(&nested(name, "values"), table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        Ok(Self {
            values: table.get(&nested(name, "values"))?,
        })
    }
}

impl Data for Measurements {
    const KIND: &str = "Measurements";

    fn check(&self) -> Result<()> {
        for column in &self.values.columns {
            self.values.get::<f64>(&column.name)?;
        }
        Ok(())
    }
}
