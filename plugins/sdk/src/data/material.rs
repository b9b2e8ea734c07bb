//! The columns of a look beyond those of [`Look`](super::Look).

use super::pixels::Pixels;
use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::table::{Column, Data, Field, Table, nested};
use std::sync::Arc;

/// The columns that [`Look`](super::Look) has fields for.
const LOOK_COLUMNS: [&str; 3] = ["palette", "leaf_texture", "bark_texture"];

const LEAF_PIXELS: &str = "leaf_pixels";
const BARK_PIXELS: &str = "bark_pixels";

/// What a species' leaves and bark have beside their [`Look`](super::Look).
///
/// A column whose name starts with `leaf_` belongs with the look's leaf texture, and one that
/// starts with `bark_` with its bark texture.
#[derive(Clone, Debug, Default)]
pub struct Material {
    /// It is shared, because a material is cloned several times for each plant of a forest.
    table: Arc<Table>,
}

impl Material {
    /// The name of the picture file that cuts the leaf out: grey, or with an alpha of its own.
    pub const LEAF_OPACITY: &str = "leaf_opacity";
    /// The name of the picture file with the leaf's normals.
    pub const LEAF_NORMAL: &str = "leaf_normal";
    /// The name of the picture file with the bark's normals.
    pub const BARK_NORMAL: &str = "bark_normal";

    /// The name of an `f32`: the leaf's width as a share of its length, in place of its picture's.
    pub const LEAF_ASPECT: &str = "leaf_aspect";

    /// The name of an `f32`: see [`Material::height_share`].
    pub const HEIGHT_SHARE: &str = "height_share";

    /// Whether it has no column.
    pub fn is_empty(&self) -> bool {
        self.table.columns.is_empty()
    }

    /// The picture file with this name, if there is one.
    pub fn picture(&self, name: &str) -> Option<Buffer<u8>> {
        self.table.get(name).ok()
    }

    /// The width that the leaf is stretched to, as a share of its length, if there is one.
    pub fn leaf_aspect(&self) -> Option<f32> {
        self.table.get(Self::LEAF_ASPECT).ok()
    }

    /// The height of a plant that is young because of its site's [age](crate::Context::age), as a
    /// share of the grown plant's. It is 1 for any other plant. A modifier multiplies a height that
    /// is meant for the grown plant by it.
    pub fn height_share(&self) -> f32 {
        self.table.get(Self::HEIGHT_SHARE).unwrap_or(1.0)
    }

    /// The leaf that a plugin has painted, if there is one.
    pub fn leaf(&self) -> Result<Option<Pixels>> {
        self.pixels(LEAF_PIXELS)
    }

    /// The bark that a plugin has painted, if there is one.
    pub fn bark(&self) -> Result<Option<Pixels>> {
        self.pixels(BARK_PIXELS)
    }

    /// Gives the species this leaf, and drops the maps of its earlier one. If its look has a
    /// `leaf_texture`, that is used instead.
    pub fn set_leaf(&mut self, leaf: &Pixels) {
        self.clear_leaf();
        leaf.put(LEAF_PIXELS, Arc::make_mut(&mut self.table));
    }

    /// Gives the species this bark, and drops the maps of its earlier one. If its look has a
    /// `bark_texture`, that is used instead.
    pub fn set_bark(&mut self, bark: &Pixels) {
        self.clear_bark();
        bark.put(BARK_PIXELS, Arc::make_mut(&mut self.table));
    }

    /// Drops all that belongs with the leaf.
    pub fn clear_leaf(&mut self) {
        self.retain(|name| !name.starts_with("leaf_"));
    }

    /// Drops all that belongs with the bark.
    pub fn clear_bark(&mut self) {
        self.retain(|name| !name.starts_with("bark_"));
    }

    /// Adds a value, or replaces the one of this name.
    pub fn set(&mut self, name: &str, value: &impl Field) {
        self.retain(|other| match other.strip_prefix(name) {
            Some(rest) => !rest.is_empty() && !rest.starts_with('.'),
            None => true,
        });
        value.put(name, Arc::make_mut(&mut self.table));
    }

    /// Keeps only the columns whose names pass `keep`.
    pub fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        Arc::make_mut(&mut self.table)
            .columns
            .retain(|column| keep(&column.name));
    }

    /// All its columns.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Checks the columns that the host reads. It decodes no file.
    pub(super) fn check(&self) -> Result<()> {
        for name in [Self::LEAF_OPACITY, Self::LEAF_NORMAL, Self::BARK_NORMAL] {
            self.table.get::<Option<Buffer<u8>>>(name)?;
        }
        let aspect: Option<f32> = self.table.get(Self::LEAF_ASPECT)?;
        ensure(
            aspect.is_none_or(|aspect| aspect.is_finite() && aspect > 0.0),
            "a leaf's aspect must be a positive number",
        )?;
        let share: Option<f32> = self.table.get(Self::HEIGHT_SHARE)?;
        ensure(
            share.is_none_or(|share| share.is_finite() && share > 0.0),
            "a plant's share of its grown height must be a positive number",
        )?;
        self.leaf()?;
        self.bark()?;
        Ok(())
    }

    fn pixels(&self, name: &str) -> Result<Option<Pixels>> {
        let pixels: Option<Pixels> = self.table.get(name)?;
        if let Some(pixels) = &pixels {
            pixels.check()?;
        }
        Ok(pixels)
    }
}

/// It is stored under the same name as its look.
impl Field for Material {
    fn put(&self, name: &str, table: &mut Table) {
        self.table.put(name, table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let prefix = nested(name, "");
        let mut columns = Vec::new();
        for column in &table.columns {
            if let Some(inner) = column.name.strip_prefix(&prefix)
                && !LOOK_COLUMNS.contains(&inner)
            {
                columns.push(Column {
                    name: inner.to_owned(),
                    layout: column.layout.clone(),
                    bytes: column.bytes.clone(),
                });
            }
        }
        Ok(Self {
            table: Arc::new(Table { columns }),
        })
    }
}
