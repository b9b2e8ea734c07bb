//! Checks an output of a kind that the SDK defines, and takes its figures.
//!
//! Checking a million trees takes longer than a dab of the brush may, so memory that has been checked as a part of
//! another output is not checked again.

use super::stray_sites;
use serde_json::{Map, Value, json};
use spinney_sdk::data::{
    Drawable, Export, Extras, Forest, Hero, Layers, Measurements, Mesh, Pixels, Plant, Sites,
    Terrain, Text, Volume,
};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Column, Data, Error, Result, Table};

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
        Measurements::KIND => measurements(&valid(table)?).into(),
        Pixels::KIND => pixels(&valid(table)?).into(),
        Export::KIND => export(&valid(table)?).into(),
        _ => Value::Null.into(),
    };
    let extras = Extras::of(table)?;
    extras.check(table)?;
    if let Some(bytes) = findings.stats.get("tree_bytes").and_then(Value::as_u64) {
        let of_sites = extras.sites.table().columns.iter();
        let more: usize = of_sites.map(|column| column.bytes.len()).sum();
        findings.stats["tree_bytes"] = (bytes + more as u64).into();
    }
    if let Some(names) = attribute_names(&extras) {
        findings.stats["attributes"] = names;
    }
    Ok(findings)
}

/// Checks a plant or a hero that was grown for an instancer, and returns its extras. It may share its geometry with one
/// that has been `checked`.
pub fn check_species(table: &Table, checked: Option<&Table>) -> Result<Extras> {
    if checked.is_some_and(|checked| has_same_geometry(table, checked)) {
        let bare = Plant {
            look: table.get("look")?,
            ..Plant::default()
        };
        bare.check()?;
    } else if table.kind() == Hero::KIND {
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

/// Whether two plants, or two heroes, have the very same memory for all but their looks and extras.
fn has_same_geometry(a: &Table, b: &Table) -> bool {
    const GEOMETRY: [&str; 7] = [
        "segments",
        "leaves",
        "parts.ends",
        "parts.segments",
        "parts.leaves",
        "parts.exits",
        "fills",
    ];
    let is_same = |name: &&str| {
        let is_named = |column: &&Column| column.name == *name;
        match (
            a.columns.iter().find(is_named),
            b.columns.iter().find(is_named),
        ) {
            (Some(a), Some(b)) => same_memory(a, b),
            (a, b) => a.is_none() && b.is_none(),
        }
    };
    a.kind() == b.kind() && GEOMETRY.iter().all(is_same)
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

fn measurements(measurements: &Measurements) -> Value {
    let finite = measurements.iter().filter(|(_, value)| value.is_finite());
    finite
        .map(|(name, value)| (name.to_owned(), json_number(value)))
        .collect()
}

fn pixels(pixels: &Pixels) -> Value {
    json!({"width": pixels.width(), "height": pixels.height()})
}

fn export(export: &Export) -> Value {
    json!({"file_bytes": export.content().len(), "companions": export.companions().count()})
}

/// The forests in `tables`, those of Drawables too.
fn forests_in(tables: &[&Table]) -> impl Iterator<Item = Forest> {
    let layers = of_kind::<Layers>(tables).flat_map(|layers| layers.all().to_vec());
    of_kind::<Forest>(tables).chain(layers.map(|layer| layer.data.forest))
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
    let under_forests = forests_in(checked).map(|forest| forest.sites);
    let checked_sites: Vec<Sites> = of_kind::<Sites>(checked).chain(under_forests).collect();
    if let Some(terrain) = &sites.terrain {
        let under_sites = checked_sites
            .iter()
            .filter_map(|other| other.terrain.clone());
        let mut checked_terrains = of_kind::<Terrain>(checked).chain(under_sites);
        if !checked_terrains.any(|other| same_terrain(&other, terrain)) {
            terrain.check()?;
        }
    }

    sites.check_lengths()?;
    let is_checked = checked_sites.iter().any(|other| same_places(other, sites));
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
    let is_cache_checked = forests_in(checked).any(|other| other.shares_cache_with(forest));
    let check_cache = || {
        if is_cache_checked {
            Ok(())
        } else {
            forest.check_cache()
        }
    };
    let check_trees = || {
        let findings = sites(&forest.sites, checked)?;
        forest.check_trees().map(|()| findings)
    };
    let (of_cache, of_trees) = rayon::join(check_cache, check_trees);
    let Findings { stray_sites, .. } = of_trees?;
    of_cache?;
    let stats = json!({
        "trees": forest.trees.len(),
        "cache_bytes": forest.cache_bytes(),
        "tree_bytes": forest.tree_bytes(),
    });
    Ok(Findings { stats, stray_sites })
}

fn drawable(table: &Table, checked: &[&Table]) -> Result<Findings> {
    let layers = Layers::from_table(table)?;
    let first = layers.first();
    let mut findings = Findings::from(json!({"levels": first.levels.len()}));
    let own_forest: Table = table.get("forest")?;
    if !checked.iter().any(|input| is_passed_on(input, &own_forest)) {
        findings.stray_sites = forest(&first.forest, checked)?.stray_sites;
    }
    first.check_levels()?;

    for layer in &layers.all()[1..] {
        let stray_sites = forest(&layer.forest, checked)?.stray_sites;
        if stray_sites > 0 {
            return Err(Error::new("a layer has sites outside their cells"));
        }
        layer.check_levels()?;
        layer.extras.check(&layer.data.to_table())?;
        findings.stats["layers"] = layers.all().len().into();
    }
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

/// A whole number is written without a fraction.
pub fn json_number(value: f64) -> Value {
    /// Up to here, an `f64` holds every whole number.
    const EXACT: f64 = 1e15;
    if value.fract() == 0.0 && value.abs() < EXACT {
        json!(value as i64)
    } else {
        json!(value)
    }
}
