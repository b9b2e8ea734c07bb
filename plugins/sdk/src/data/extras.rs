//! The columns that the structs of plants, sites and forests have no fields for.
//!
//! Those structs are fixed, so that old plugins keep compiling. [`WithExtras`] holds one of them
//! together with its attributes and materials.

use super::attributes::Attributes;
use super::drawable::Drawable;
use super::forest::Forest;
use super::hero::Hero;
use super::look::Look;
use super::material::Material;
use super::mesh::Mesh;
use super::packed_deformation::PackedDeformation;
use super::plant::{Leaf, Plant, Segment};
use super::section::Section;
use super::sites::{Site, Sites};
use super::spread::Spread;
use super::strip::Strip;
use crate::abi;
use crate::buffer::{Buffer, Record};
use crate::error::{Result, ensure};
use crate::table::{Data, Field, Table, nested};
use std::ops::{Deref, DerefMut};

/// The attributes and materials of a Plant, Hero, Sites, Forest or Drawable.
///
/// In a forest, the rows of `segments` and `leaves` are those of its [`Parts`](super::Parts).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extras {
    /// The attributes of the segments.
    pub segments: Attributes,
    /// The attributes of the leaves.
    pub leaves: Attributes,
    /// The attributes of the sites.
    pub sites: Attributes,
    /// The material of each species. The list may end early; see [`Extras::material`].
    pub materials: Vec<Material>,
    /// Of a Drawable whose trees only stand in for something else, the triangles to export in their
    /// place. It may have none.
    pub mesh: Option<Mesh>,
    /// Of sites, and of the forest on them, the ground where nothing grows.
    pub bare: Buffer<Strip>,
    /// Of a Drawable whose plants are too many to list, the rules that place them.
    pub spread: Option<Spread>,
    /// Of a forest in which a species has several looks, such as one for each age class: the
    /// species of each look. See [`Extras::species_of_look`].
    pub look_species: Buffer<u16>,
}

/// Where a kind of data keeps the things that extras belong to.
#[derive(Default)]
struct Paths {
    /// The table that holds the columns `segments` and `leaves`.
    geometry: Option<String>,
    /// A Sites table.
    sites: Option<String>,
    /// The one look of a plant.
    look: Option<String>,
    /// The list of a forest's looks.
    looks: Option<String>,
    /// The species of each of those looks.
    look_species: Option<String>,
    /// The mesh of a Drawable.
    mesh: Option<String>,
    /// The spread of a Drawable.
    spread: Option<String>,
}

impl Paths {
    /// For data of this `kind` that is stored under `name`.
    fn of(kind: &str, name: &str) -> Self {
        let path = |inner: &str| Some(nested(name, inner));
        match kind {
            Plant::KIND => Self {
                geometry: Some(name.to_owned()),
                look: path("look"),
                ..Self::default()
            },
            Hero::KIND => Self {
                geometry: path("parts"),
                look: path("look"),
                ..Self::default()
            },
            Sites::KIND => Self {
                sites: Some(name.to_owned()),
                ..Self::default()
            },
            Forest::KIND => Self {
                geometry: path("parts"),
                sites: path("sites"),
                looks: path("looks"),
                look_species: path("look_species"),
                ..Self::default()
            },
            Drawable::KIND => Self {
                mesh: path("mesh"),
                spread: path("spread"),
                ..Self::of(Forest::KIND, &nested(name, "forest"))
            },
            _ => Self::default(),
        }
    }
}

impl Extras {
    /// The extras in `table`, whatever its kind.
    pub fn of(table: &Table) -> Result<Self> {
        Self::take(&table.kind(), "", table)
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
            && self.leaves.is_empty()
            && self.sites.is_empty()
            && self.materials.iter().all(Material::is_empty)
            && self.mesh.is_none()
            && self.bare.is_empty()
            && self.spread.is_none()
            && self.look_species.is_empty()
    }

    /// The species that a look belongs to, as an index among the instancer's `species`.
    ///
    /// A forest's first looks are those of the species themselves. Any further look holds trees of
    /// another form, such as saplings, and is a copy of its species' look.
    #[inline]
    pub fn species_of_look(&self, look: usize) -> usize {
        let species = self.look_species.get(look);
        species.map_or(look, |&species| species.into())
    }

    /// The material of a species. A single plant is species 0.
    pub fn material(&self, species: usize) -> Material {
        self.materials.get(species).cloned().unwrap_or_default()
    }

    /// The material of a species, to be changed.
    pub fn material_mut(&mut self, species: usize) -> &mut Material {
        if self.materials.len() <= species {
            self.materials.resize_with(species + 1, Material::default);
        }
        &mut self.materials[species]
    }

    /// Writes them into `table`, where they replace any columns of the same names.
    pub fn add_to(&self, table: &mut Table) {
        let mut added = Table::default();
        self.put(&table.kind(), "", &mut added);
        table.replace_columns(added);
    }

    /// Checks that each attribute has a valid name, and a value for each of its rows in `table`, and
    /// that the sections and materials are well formed.
    pub fn check(&self, table: &Table) -> Result<()> {
        let paths = Paths::of(&table.kind(), "");
        let segments = row_count::<Segment>(table, &paths.geometry, "segments")?;
        let leaves = row_count::<Leaf>(table, &paths.geometry, "leaves")?;
        let sites = row_count::<Site>(table, &paths.sites, "sites")?;
        self.segments.check(segments, "segments")?;
        Section::column(&self.segments)
            .iter()
            .try_for_each(Section::check)?;
        self.leaves.check(leaves, "leaves")?;
        self.sites.check(sites, "sites")?;
        // Any bytes are a deformation, but another layout under that name is a mistake.
        let of_sites = self.sites.table();
        of_sites.get::<Option<Buffer<PackedDeformation>>>(PackedDeformation::COLUMN)?;
        self.materials.iter().try_for_each(Material::check)?;
        self.check_look_species(table, &paths)?;
        self.bare.iter().try_for_each(Strip::check)?;
        if let (Some(spread), Some(looks)) = (&self.spread, &paths.looks) {
            let has_terrain = table.has("forest.sites.terrain");
            ensure(has_terrain, "a spread needs a terrain")?;
            spread.check(table.get::<Vec<Look>>(looks)?.len())?;
        }
        super::MeshLook::check(self)?;
        self.mesh.as_ref().map_or(Ok(()), Mesh::check)
    }

    fn check_look_species(&self, table: &Table, paths: &Paths) -> Result<()> {
        let Some(looks) = &paths.looks else {
            return Ok(());
        };
        if self.look_species.is_empty() {
            return Ok(());
        }
        ensure(
            self.look_species.len() == table.get::<Vec<Look>>(looks)?.len(),
            "there is not one species for each look",
        )?;
        let has_own_look =
            |species: &u16| self.look_species.get(*species as usize) == Some(species);
        ensure(
            self.look_species.iter().all(has_own_look),
            "a look belongs to a species that has no look of its own",
        )
    }

    fn take(kind: &str, name: &str, table: &Table) -> Result<Self> {
        let paths = Paths::of(kind, name);
        let mut extras = Self::default();
        if let Some(geometry) = &paths.geometry {
            extras.segments = table.get(&nested(geometry, "segments"))?;
            extras.leaves = table.get(&nested(geometry, "leaves"))?;
        }
        if let Some(sites) = &paths.sites {
            extras.sites = table.get(&nested(sites, "sites"))?;
            extras.bare = records_or_none(table, &nested(sites, "bare"))?;
        }
        if let Some(look) = &paths.look {
            extras.materials = vec![table.get(look)?];
        }
        if let Some(looks) = &paths.looks {
            extras.materials = table.get(looks)?;
        }
        if let Some(look_species) = &paths.look_species {
            extras.look_species = records_or_none(table, look_species)?;
        }
        if let Some(mesh) = &paths.mesh {
            extras.mesh = table.get(mesh)?;
        }
        if let Some(spread) = &paths.spread {
            extras.spread = table.get(spread)?;
        }
        Ok(extras)
    }

    fn put(&self, kind: &str, name: &str, table: &mut Table) {
        let paths = Paths::of(kind, name);
        if let Some(geometry) = &paths.geometry {
            self.segments.put(&nested(geometry, "segments"), table);
            self.leaves.put(&nested(geometry, "leaves"), table);
        }
        if let Some(sites) = &paths.sites {
            self.sites.put(&nested(sites, "sites"), table);
            put_if_any(&self.bare, &nested(sites, "bare"), table);
        }
        if let Some(look) = &paths.look {
            self.material(0).put(look, table);
        }
        if let Some(looks) = &paths.looks {
            self.materials.put(looks, table);
        }
        if let Some(look_species) = &paths.look_species {
            put_if_any(&self.look_species, look_species, table);
        }
        if let Some(mesh) = &paths.mesh {
            self.mesh.put(mesh, table);
        }
        if let Some(spread) = &paths.spread {
            self.spread.put(spread, table);
        }
    }
}

/// The records of a column that is left out when it has none.
fn records_or_none<T: Record>(table: &Table, name: &str) -> Result<Buffer<T>> {
    Ok(table.get::<Option<_>>(name)?.unwrap_or_default())
}

fn put_if_any<T: Record>(records: &Buffer<T>, name: &str, table: &mut Table) {
    if !records.is_empty() {
        records.put(name, table);
    }
}

/// The length of the column `list` under `path`, or 0 for a kind that has no such path.
fn row_count<T: Record>(table: &Table, path: &Option<String>, list: &str) -> Result<usize> {
    match path {
        Some(path) => Ok(table.get::<Buffer<T>>(&nested(path, list))?.len()),
        None => Ok(0),
    }
}

/// A Plant, Sites or Forest together with its [`Extras`].
///
/// Use it in place of the plain struct, as an input or an output, to read or to give attributes and
/// materials. It dereferences to the struct. A node that outputs it answers for the extras: the host
/// puts back none that it leaves out.
///
/// ```
/// use spinney_sdk::data::{Plant, WithExtras};
///
/// fn with_heights(plant: Plant) -> WithExtras<Plant> {
///     let heights: Vec<f32> = plant.segments.iter().map(|segment| segment.end.y).collect();
///     let mut plant = WithExtras::new(plant);
///     plant.extras.segments.set("height", heights);
///     plant
/// }
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WithExtras<D> {
    /// The plain struct.
    pub data: D,
    /// Its attributes and materials.
    pub extras: Extras,
}

impl<D> WithExtras<D> {
    /// `data` with no extras yet.
    pub fn new(data: D) -> Self {
        Self::from_parts(data, Extras::default())
    }

    /// `data` with these extras.
    pub fn from_parts(data: D, extras: Extras) -> Self {
        Self { data, extras }
    }
}

impl<D> Deref for WithExtras<D> {
    type Target = D;

    fn deref(&self) -> &D {
        &self.data
    }
}

impl<D> DerefMut for WithExtras<D> {
    fn deref_mut(&mut self) -> &mut D {
        &mut self.data
    }
}

impl<D: Data> Field for WithExtras<D> {
    fn put(&self, name: &str, table: &mut Table) {
        self.data.put(name, table);
        self.extras.put(D::KIND, name, table);
        1u8.put(&nested(name, abi::COMPLETE_COLUMN), table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        Ok(Self {
            data: D::take(name, table)?,
            extras: Extras::take(D::KIND, name, table)?,
        })
    }
}

impl<D: Data> Data for WithExtras<D> {
    const KIND: &str = D::KIND;

    fn check(&self) -> Result<()> {
        self.data.check()?;
        self.extras.check(&self.data.to_table())
    }
}
