//! A node's output: checked and measured once, then shared.

mod census;
mod correspondence;
mod inspection;
mod restore;
pub(crate) mod stray_sites;

pub use census::Census;
pub(crate) use inspection::{check_species, json_number};
pub(crate) use restore::{GrownPlants, restore};

use inspection::{inspect, same_memory};
use serde_json::{Map, Value};
use spinney_sdk::{Column, Data, Result, Table};
use std::sync::{Arc, OnceLock};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

/// An immutable output.
#[derive(Debug)]
pub struct Output {
    /// The data.
    pub table: Table,
    /// The memory that it takes, less what it shares with the node's inputs.
    pub bytes: usize,
    /// The figures that every output of its kind has.
    pub stats: Map<String, Value>,
    /// How many of its sites lie outside their cells.
    pub(crate) stray_sites: usize,
    /// Each column's hash, once it is asked for. Outputs that share a column share this too.
    column_hashes: Vec<Arc<OnceLock<u64>>>,
}

impl Output {
    /// Checks `table`, which a node made from `inputs`. What it shares with those, or with the `earlier` outputs of the
    /// node, is not checked again.
    pub(crate) fn new(
        table: Table,
        inputs: &[Arc<Output>],
        earlier: &[Arc<Output>],
    ) -> Result<Self> {
        let checked = || inputs.iter().chain(earlier);
        let checked_tables: Vec<&Table> = checked().map(|output| &output.table).collect();
        let findings = inspect(&table, &checked_tables)?;

        let mut bytes = 0;
        let mut column_hashes = Vec::new();
        for column in &table.columns {
            if inputs
                .iter()
                .all(|input| input.shared_hash(column).is_none())
            {
                bytes += column.bytes.len();
            }
            column_hashes.push(
                checked()
                    .find_map(|other| other.shared_hash(column))
                    .unwrap_or_default(),
            );
        }
        Ok(Self {
            table,
            bytes,
            stats: findings.stats.as_object().cloned().unwrap_or_default(),
            stray_sites: findings.stray_sites,
            column_hashes,
        })
    }

    /// A hash of the data. The first call reads all of it, so the pipeline and the window do without.
    pub fn hash(&self) -> u64 {
        let mut hasher = Xxh3::new();
        for (column, hash) in self.table.columns.iter().zip(&self.column_hashes) {
            let hash = hash.get_or_init(|| xxh3_64(&column.bytes));
            hasher.update(column.name.as_bytes());
            hasher.update(&hash.to_le_bytes());
        }
        hasher.digest()
    }

    /// The data, if it is of the kind `D`.
    pub fn get<D: Data>(&self) -> Option<D> {
        D::from_table(&self.table).ok()
    }

    /// The hash of this output's column that has the same memory as `column`, if it has one.
    fn shared_hash(&self, column: &Column) -> Option<Arc<OnceLock<u64>>> {
        let index = self
            .table
            .columns
            .iter()
            .position(|own| same_memory(own, column))?;
        Some(self.column_hashes[index].clone())
    }
}
