//! A node's output: checked and measured once, then shared.

use serde_json::{Map, Value, json};
use spinney_sdk::data::{Drawable, Forest, Hero, Mesh, Plant, Sites, Terrain, Text, Volume};
use spinney_sdk::glam::Vec3;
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
    pub(crate) fn new(table: Table, inputs: &[Arc<Output>], earlier: &[Arc<Output>]) -> Result<Self> {
        let known = [inputs, earlier].concat();
        let stats = inspect(&table, &known)?.as_object().cloned().unwrap_or_default();
        let hash_of = |column: &Column| {
            let mut all = known.iter().flat_map(|other| other.table.columns.iter().zip(&other.column_hashes));
            all.find(|(other, _)| same_memory(other, column)).map(|(_, hash)| hash.clone()).unwrap_or_default()
        };
        let is_own = |column: &&Column| {
            !inputs.iter().flat_map(|input| &input.table.columns).any(|other| same_memory(other, column))
        };
        let bytes = table.columns.iter().filter(is_own).map(|column| column.bytes.len()).sum();
        Ok(Self { column_hashes: table.columns.iter().map(hash_of).collect(), table, bytes, stats })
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

fn same_memory(a: &Column, b: &Column) -> bool {
    a.bytes.is(&b.bytes) && a.layout == b.layout
}

/// Checks a table of any kind that the SDK defines, and returns its figures. Other kinds are the plugins' own affair.
pub(crate) fn inspect(table: &Table, inputs: &[Arc<Output>]) -> Result<Value> {
    fn measure<D: Data>(table: &Table, stats: impl Fn(D) -> Value) -> Result<Value> {
        let data = D::from_table(table)?;
        data.check()?;
        Ok(stats(data))
    }
    match table.kind().as_str() {
        Text::KIND => {
            measure(table, |text: Text| json!({"length": String::from_utf8_lossy(&text.bytes).chars().count()}))
        }
        Plant::KIND => {
            let plant = Plant::from_table(table)?;
            let (checked, (min, max)) = rayon::join(|| plant.check(), || plant.bounds());
            checked.map(|()| json!({"segments": plant.segments.len(), "leaves": plant.leaves.len(), "min": point(min), "max": point(max)}))
        }
        Mesh::KIND => measure(table, |mesh: Mesh| {
            let (min, max) = mesh.bounds();
            json!({"triangles": mesh.triangles.len(), "min": point(min), "max": point(max)})
        }),
        Volume::KIND => measure(
            table,
            |volume: Volume| json!({"filled": volume.filled(), "voxel_size": number(volume.voxel_size), "counts": volume.counts, "origin": point(volume.origin)}),
        ),
        Hero::KIND => measure(table, |_: Hero| Value::Null),
        Terrain::KIND => measure(table, |terrain: Terrain| {
            let ((low, high), half) = (terrain.height_range(), terrain.size / 2.0);
            let (min, max) = (Vec3::new(-half.x, low, -half.y), Vec3::new(half.x, high, half.y));
            json!({"samples": terrain.heights.len(), "min": point(min), "max": point(max)})
        }),
        Sites::KIND => {
            let mut sites = Sites::from_table(table)?;
            sites.terrain.take().map_or(Ok(()), |terrain| check_terrain(&terrain, inputs))?;
            sites.check().map(|()| json!({"sites": sites.sites.len()}))
        }
        Forest::KIND => {
            let forest = Forest::from_table(table)?;
            // The very arrays that have been checked are not checked again.
            let checked = inputs.iter().filter_map(|input| input.get::<Sites>()).any(|sites| {
                let (own, same_grid) = (
                    &forest.sites,
                    sites.cells.ends.is(&forest.sites.cells.ends)
                        && (sites.cells.size, sites.cells.counts)
                            == (forest.sites.cells.size, forest.sites.cells.counts),
                );
                sites.sites.is(&own.sites) && same_grid
            });
            if checked {
                forest.sites.terrain.as_ref().map_or(Ok(()), |terrain| check_terrain(terrain, inputs))
            } else {
                forest.sites.check()
            }?;
            forest.check_trees()?;
            if !inputs.iter().filter_map(|input| input.get::<Forest>()).any(|other| other.shares_cache_with(&forest)) {
                forest.check_cache()?;
            }
            Ok(
                json!({"trees": forest.trees.len(), "cache_bytes": forest.cache_bytes(), "tree_bytes": forest.tree_bytes()}),
            )
        }
        Drawable::KIND => {
            let (drawable, forest) = (Drawable::from_table(table)?, table.get::<Table>("forest")?);
            // A forest that is handed on as it came has been checked.
            let handed_on = |input: &Arc<Output>| {
                let columns = || input.table.columns.iter().filter(|column| column.name != "kind");
                let same = |(a, b): (&Column, &Column)| {
                    a.name == b.name && (a.bytes.len() < 256 && *a.bytes == *b.bytes || same_memory(a, b))
                };
                input.table.kind() == Forest::KIND
                    && columns().count() == forest.columns.len()
                    && columns().zip(&forest.columns).all(same)
            };
            if inputs.iter().any(handed_on) { drawable.check_levels() } else { drawable.check() }?;
            Ok(json!({"levels": drawable.levels.len()}))
        }
        _ => Ok(Value::Null),
    }
}

fn check_terrain(terrain: &Terrain, checked: &[Arc<Output>]) -> Result<()> {
    let mut known =
        checked.iter().filter_map(|output| output.get::<Terrain>().or_else(|| output.get::<Sites>()?.terrain));
    let same = |other: Terrain| {
        other.heights.is(&terrain.heights) && (other.size, other.samples) == (terrain.size, terrain.samples)
    };
    if known.any(same) { Ok(()) } else { terrain.check() }
}

/// With the digits that an `f32` has, not those of its nearest `f64`.
fn number(number: f32) -> f64 {
    number.to_string().parse().unwrap_or_default()
}

fn point(point: Vec3) -> [f64; 3] {
    point.to_array().map(number)
}
