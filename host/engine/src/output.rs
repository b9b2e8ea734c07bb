//! A node's output: checked and measured once, then shared.

use crate::inspection::inspect;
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
    /// Each column's hash, which it shares with every output that has the same memory.
    column_hashes: Vec<Arc<OnceLock<u64>>>,
}

impl Output {
    /// Checks `table`, which a node made from `inputs`. What it shares with those or with the `earlier` outputs of the
    /// node has been checked.
    pub(crate) fn new(
        table: Table,
        inputs: &[Arc<Output>],
        earlier: &[Arc<Output>],
    ) -> Result<Self> {
        let known = [inputs, earlier].concat();
        let stats = inspect(&table, &known)?
            .as_object()
            .cloned()
            .unwrap_or_default();
        let hash_of = |column: &Column| {
            let mut all = known
                .iter()
                .flat_map(|other| other.table.columns.iter().zip(&other.column_hashes));
            all.find(|(other, _)| same_memory(other, column))
                .map(|(_, hash)| hash.clone())
                .unwrap_or_default()
        };
        let is_own = |column: &&Column| {
            !inputs
                .iter()
                .flat_map(|input| &input.table.columns)
                .any(|other| same_memory(other, column))
        };
        let bytes = table
            .columns
            .iter()
            .filter(is_own)
            .map(|column| column.bytes.len())
            .sum();
        Ok(Self {
            column_hashes: table.columns.iter().map(hash_of).collect(),
            table,
            bytes,
            stats,
        })
    }

    /// A hash of the data. The first call reads all of it, so the pipeline and the window do without.
    pub fn hash(&self) -> u64 {
        let mut hasher = Xxh3::new();
        for (column, hash) in self.table.columns.iter().zip(&self.column_hashes) {
            hasher.update(column.name.as_bytes());
            hasher.update(&hash.get_or_init(|| xxh3_64(&column.bytes)).to_le_bytes());
        }
        hasher.digest()
    }

    /// The data, if it is of the kind `D`.
    pub fn get<D: Data>(&self) -> Option<D> {
        D::from_table(&self.table).ok()
    }
}

pub(crate) fn same_memory(a: &Column, b: &Column) -> bool {
    a.bytes.is(&b.bytes) && a.layout == b.layout
}
