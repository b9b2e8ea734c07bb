//! Checks an output of a kind that the SDK defines, and takes its figures. What has been checked is not checked again.

use crate::output::{Output, same_memory};
use serde_json::{Value, json};
use spinney_sdk::data::{Drawable, Forest, Hero, Mesh, Plant, Sites, Terrain, Text, Volume};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Column, Data, Result, Table};
use std::sync::Arc;

/// The figures of `table`, if it is sound. It may share columns with the `checked` outputs. Any other kind is the
/// plugins' own affair.
pub fn inspect(table: &Table, checked: &[Arc<Output>]) -> Result<Value> {
    fn sound<D: Data>(table: &Table) -> Result<D> {
        D::from_table(table).and_then(|data| data.check().map(|()| data))
    }
    Ok(match table.kind().as_str() {
        Text::KIND => {
            json!({"length": String::from_utf8_lossy(&sound::<Text>(table)?.bytes).chars().count()})
        }
        Plant::KIND => {
            let plant = Plant::from_table(table)?;
            let (outcome, (min, max)) = rayon::join(|| plant.check(), || plant.bounds());
            outcome?;
            json!({"segments": plant.segments.len(), "leaves": plant.leaves.len(), "min": point(min), "max": point(max)})
        }
        Mesh::KIND => {
            let mesh: Mesh = sound(table)?;
            let (min, max) = mesh.bounds();
            json!({"triangles": mesh.triangles.len(), "min": point(min), "max": point(max)})
        }
        Volume::KIND => {
            let volume: Volume = sound(table)?;
            let (size, origin) = (number(volume.voxel_size), point(volume.origin));
            json!({"filled": volume.filled(), "voxel_size": size, "counts": volume.counts, "origin": origin})
        }
        Hero::KIND => sound::<Hero>(table).map(|_| Value::Null)?,
        Terrain::KIND => {
            let terrain: Terrain = sound(table)?;
            let ((low, high), half) = (terrain.height_range(), terrain.size / 2.0);
            let (min, max) = (
                Vec3::new(-half.x, low, -half.y),
                Vec3::new(half.x, high, half.y),
            );
            json!({"samples": terrain.heights.len(), "min": point(min), "max": point(max)})
        }
        Sites::KIND => {
            let sites = Sites::from_table(table)?;
            check_sites(&sites, checked)?;
            json!({"sites": sites.sites.len()})
        }
        Forest::KIND => {
            let forest = Forest::from_table(table)?;
            check_sites(&forest.sites, checked)?;
            forest.check_trees()?;
            if !all::<Forest>(checked).any(|other| other.shares_cache_with(&forest)) {
                forest.check_cache()?;
            }
            json!({"trees": forest.trees.len(), "cache_bytes": forest.cache_bytes(), "tree_bytes": forest.tree_bytes()})
        }
        Drawable::KIND => {
            let (drawable, forest) = (Drawable::from_table(table)?, table.get::<Table>("forest")?);
            if checked.iter().any(|other| is_forest(other, &forest)) {
                drawable.check_levels()
            } else {
                drawable.check()
            }?;
            json!({"levels": drawable.levels.len()})
        }
        _ => Value::Null,
    })
}

fn all<D: Data>(outputs: &[Arc<Output>]) -> impl Iterator<Item = D> {
    outputs.iter().filter_map(|output| output.get())
}

/// Whether `forest` is `output`, handed on as it came.
fn is_forest(output: &Output, forest: &Table) -> bool {
    let columns = || {
        output
            .table
            .columns
            .iter()
            .filter(|column| column.name != "kind")
    };
    let same = |(a, b): (&Column, &Column)| {
        a.name == b.name && (a.bytes.len() < 256 && *a.bytes == *b.bytes || same_memory(a, b))
    };
    output.table.kind() == Forest::KIND
        && columns().count() == forest.columns.len()
        && columns().zip(&forest.columns).all(same)
}

fn check_sites(sites: &Sites, checked: &[Arc<Output>]) -> Result<()> {
    if let Some(terrain) = &sites.terrain {
        let same = |other: Terrain| {
            other.heights.is(&terrain.heights)
                && (other.size, other.samples) == (terrain.size, terrain.samples)
        };
        if !all::<Terrain>(checked)
            .chain(all::<Sites>(checked).filter_map(|other| other.terrain))
            .any(same)
        {
            terrain.check()?;
        }
    }
    let grid = |sites: &Sites| (sites.cells.size, sites.cells.counts);
    let same = |other: Sites| {
        other.sites.is(&sites.sites)
            && other.cells.ends.is(&sites.cells.ends)
            && grid(&other) == grid(sites)
    };
    let named = sites
        .species
        .as_ref()
        .is_none_or(|species| species.len() == sites.sites.len());
    if named && all::<Sites>(checked).any(same) {
        Ok(())
    } else {
        Sites {
            terrain: None,
            ..sites.clone()
        }
        .check()
    }
}

/// With the digits that an `f32` has, not those of its nearest `f64`.
fn number(number: f32) -> f64 {
    number.to_string().parse().unwrap_or_default()
}

fn point(point: Vec3) -> [f64; 3] {
    point.to_array().map(number)
}
