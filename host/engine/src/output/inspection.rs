//! Checks an output of a kind that the SDK defines, and takes its figures.
//!
//! Checking a million trees takes longer than a dab of the brush may, so memory that has been checked as a part of
//! another output is not checked again.

use super::stray_sites;
use serde_json::{Map, Value, json};
use spinney_sdk::data::{
    Drawable, Extras, Forest, Hero, Mesh, Plant, Sites, Terrain, Text, Volume,
};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Column, Data, Result, Table};

/// A column of fewer bytes is compared by its content, because the SDK copies single values.
const SMALL_COLUMN_BYTES: usize = 256;

/// What inspecting a valid output has found.
pub struct Findings {
    /// The figures that every output of its kind has.
    pub stats: Value,
    /// How many sites lie outside their cells.
    pub stray_sites: usize,
}

impl From<Value> for Findings {
    fn from(stats: Value) -> Self {
        Self {
            stats,
            stray_sites: 0,
        }
    }
}

/// Checks `table`, which may share columns with the `checked` tables. A kind that a plugin has defined is not checked,
/// and has no figures.
pub fn inspect(table: &Table, checked: &[&Table]) -> Result<Findings> {
    let mut findings = match table.kind().as_str() {
        Text::KIND => text(&valid(table)?).into(),
        Plant::KIND => plant(&Plant::from_table(table)?)?.into(),
        Hero::KIND => valid::<Hero>(table).map(|_| Value::Null)?.into(),
        Mesh::KIND => mesh(&valid(table)?).into(),
        Volume::KIND => volume(&valid(table)?).into(),
        Terrain::KIND => terrain(&valid(table)?).into(),
        Sites::KIND => sites(&Sites::from_table(table)?, checked)?,
        Forest::KIND => forest(&Forest::from_table(table)?, checked)?,
        Drawable::KIND => drawable(table, checked)?,
        _ => Value::Null.into(),
    };
    let extras = Extras::of(table)?;
    extras.check(table)?;
    if let Some(names) = attribute_names(&extras) {
        findings.stats["attributes"] = names;
    }
    Ok(findings)
}

/// Checks a plant or a hero that was grown for an instancer, and returns its extras.
pub fn check_species(table: &Table) -> Result<Extras> {
    if table.kind() == Hero::KIND {
        valid::<Hero>(table)?;
    } else {
        valid::<Plant>(table)?;
    }
    let extras = Extras::of(table)?;
    if !extras.is_empty() {
        extras.check(table)?;
    }
    Ok(extras)
}

/// The names of the attributes of each list that has any.
fn attribute_names(extras: &Extras) -> Option<Value> {
    let lists = [
        ("segments", &extras.segments),
        ("leaves", &extras.leaves),
        ("sites", &extras.sites),
    ];
    let mut by_list = Map::new();
    for (list, attributes) in lists {
        let names: Vec<&str> = attributes.iter().map(|(name, _)| name).collect();
        if !names.is_empty() {
            by_list.insert(list.to_owned(), names.into());
        }
    }
    (!by_list.is_empty()).then(|| by_list.into())
}

/// Whether two columns are views of the same records.
pub fn same_memory(a: &Column, b: &Column) -> bool {
    a.bytes.is(&b.bytes) && a.layout == b.layout
}

fn valid<D: Data>(table: &Table) -> Result<D> {
    let data = D::from_table(table)?;
    data.check()?;
    Ok(data)
}

/// Those of `tables` that are of the kind `D`.
fn of_kind<D: Data>(tables: &[&Table]) -> impl Iterator<Item = D> {
    tables.iter().filter_map(|table| D::from_table(table).ok())
}

fn text(text: &Text) -> Value {
    json!({"length": String::from_utf8_lossy(&text.bytes).chars().count()})
}

fn plant(plant: &Plant) -> Result<Value> {
    let (validity, (min, max)) = rayon::join(|| plant.check(), || plant.bounds());
    validity?;
    Ok(json!({
        "segments": plant.segments.len(),
        "leaves": plant.leaves.len(),
        "min": point(min),
        "max": point(max),
    }))
}

fn mesh(mesh: &Mesh) -> Value {
    let (min, max) = mesh.bounds();
    json!({"triangles": mesh.triangles.len(), "min": point(min), "max": point(max)})
}

fn volume(volume: &Volume) -> Value {
    json!({
        "filled": volume.filled(),
        "voxel_size": number(volume.voxel_size),
        "counts": volume.counts,
        "origin": point(volume.origin),
    })
}

fn terrain(terrain: &Terrain) -> Value {
    let (lowest, highest) = terrain.height_range();
    let half = terrain.size / 2.0;
    let min = Vec3::new(-half.x, lowest, -half.y);
    let max = Vec3::new(half.x, highest, half.y);
    json!({"samples": terrain.heights.len(), "min": point(min), "max": point(max)})
}

fn sites(sites: &Sites, checked: &[&Table]) -> Result<Findings> {
    if let Some(terrain) = &sites.terrain {
        let under_sites = of_kind::<Sites>(checked).filter_map(|other| other.terrain);
        let mut checked_terrains = of_kind::<Terrain>(checked).chain(under_sites);
        if !checked_terrains.any(|other| same_terrain(&other, terrain)) {
            terrain.check()?;
        }
    }

    sites.check_lengths()?;
    let is_checked = of_kind::<Sites>(checked).any(|other| same_places(&other, sites));
    Ok(Findings {
        stats: json!({"sites": sites.sites.len()}),
        stray_sites: if is_checked {
            0
        } else {
            stray_sites::count(sites)?
        },
    })
}

fn same_terrain(a: &Terrain, b: &Terrain) -> bool {
    a.heights.is(&b.heights) && a.size == b.size && a.samples == b.samples
}

fn same_places(a: &Sites, b: &Sites) -> bool {
    let same_grid = a.cells.size == b.cells.size && a.cells.counts == b.cells.counts;
    a.sites.is(&b.sites) && a.cells.ends.is(&b.cells.ends) && same_grid
}

fn forest(forest: &Forest, checked: &[&Table]) -> Result<Findings> {
    let Findings { stray_sites, .. } = sites(&forest.sites, checked)?;
    forest.check_trees()?;
    if !of_kind::<Forest>(checked).any(|other| other.shares_cache_with(forest)) {
        forest.check_cache()?;
    }
    let stats = json!({
        "trees": forest.trees.len(),
        "cache_bytes": forest.cache_bytes(),
        "tree_bytes": forest.tree_bytes(),
    });
    Ok(Findings { stats, stray_sites })
}

fn drawable(table: &Table, checked: &[&Table]) -> Result<Findings> {
    let drawable = Drawable::from_table(table)?;
    let mut findings = Findings::from(json!({"levels": drawable.levels.len()}));
    let own_forest: Table = table.get("forest")?;
    if !checked.iter().any(|input| is_passed_on(input, &own_forest)) {
        findings.stray_sites = forest(&drawable.forest, checked)?.stray_sites;
    }
    drawable.check_levels()?;
    Ok(findings)
}

/// Whether a Drawable's `forest` is the Forest `input`, unchanged.
fn is_passed_on(input: &Table, forest: &Table) -> bool {
    let is_same = |a: &Column, b: &Column| {
        let is_equal_copy = a.bytes.len() < SMALL_COLUMN_BYTES && *a.bytes == *b.bytes;
        a.name == b.name && (is_equal_copy || same_memory(a, b))
    };
    let mut columns = input.columns.iter().filter(|column| column.name != "kind");
    input.kind() == Forest::KIND
        && columns.clone().count() == forest.columns.len()
        && columns.all(|column| forest.columns.iter().any(|own| is_same(column, own)))
}

/// With the digits that an `f32` has, not those of its nearest `f64`.
fn number(number: f32) -> f64 {
    number.to_string().parse().unwrap_or_default()
}

fn point(point: Vec3) -> [f64; 3] {
    point.to_array().map(number)
}
