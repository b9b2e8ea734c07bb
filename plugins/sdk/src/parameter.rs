//! Parameters, declared once: the host validates, lists and documents them from the declaration.

use crate::abi::parameter_kind as kind;
use crate::buffer::Buffer;
use crate::color::Color;
use crate::data::plant::Plant;
use crate::data::sites::Sites;
use crate::error::Result;
use crate::file::File;
use crate::species::Species;
use crate::table::{Column, Data, Table};
use glam::Vec3;
use std::collections::BTreeMap;

/// The one option of an integer that is the index of a species.
const SPECIES_OPTION: &str = "Species";

/// A parameter or an input of a node type; the owned form of
/// [`abi::Parameter`](crate::abi::Parameter).
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    /// Its name in scenes.
    pub name: String,
    /// One of [`parameter_kind`](crate::abi::parameter_kind).
    pub kind: u32,
    /// What it does.
    pub help: String,
    /// Its unit, or nothing.
    pub unit: String,
    /// Its default as a scene would write it; `None` if it may stay unset; nothing if a scene must
    /// give it.
    pub default: String,
    /// The choices, or the kinds of data that an input accepts.
    pub options: Vec<String>,
    /// The least number allowed.
    pub min: f64,
    /// The greatest number allowed.
    pub max: f64,
    /// For a list of records, the fields of each.
    pub fields: Vec<Declaration>,
}

impl Declaration {
    /// A parameter of one of the [`parameter_kind`](crate::abi::parameter_kind)s.
    pub fn of_kind(kind: u32) -> Self {
        Self {
            kind,
            min: f32::MIN.into(),
            max: f32::MAX.into(),
            ..Self::default()
        }
    }

    /// Allows numbers from `min` to `max`.
    #[must_use]
    pub fn range(self, min: impl Into<f64>, max: impl Into<f64>) -> Self {
        Self {
            min: min.into(),
            max: max.into(),
            ..self
        }
    }

    /// Names the unit.
    #[must_use]
    pub fn unit(self, unit: &str) -> Self {
        Self {
            unit: unit.to_owned(),
            ..self
        }
    }

    /// Puts it under a heading in the inspector, with the neighbours that have the same one. The
    /// heading is kept at the start of the help, in square brackets.
    #[must_use]
    pub fn group(self, heading: &str) -> Self {
        Self {
            help: format!("[{heading}] {}", self.help),
            ..self
        }
    }

    /// The heading of its [`group`](Self::group), if it is in one.
    pub fn heading(&self) -> Option<&str> {
        let (heading, _) = self.help.strip_prefix('[')?.split_once("] ")?;
        Some(heading)
    }

    /// Its help without that heading.
    pub fn description(&self) -> &str {
        let heading_length = self
            .heading()
            .map_or(0, |heading| heading.len() + "[] ".len());
        &self.help[heading_length..]
    }

    /// Makes a text a choice among bare words.
    #[must_use]
    pub fn choices(self, words: &[&str]) -> Self {
        Self {
            kind: kind::CHOICE,
            ..self.accepts(words)
        }
    }

    /// Makes an integer the index of a species, which a scene may write as the species' name: that of
    /// a node in the `species` of the instancer that this node's sites go to.
    #[must_use]
    pub fn species_index(self) -> Self {
        self.range(0, Sites::TURNS - 1).accepts(&[SPECIES_OPTION])
    }

    /// Whether it is a [`species_index`](Self::species_index).
    pub fn is_species_index(&self) -> bool {
        self.kind == kind::INTEGER && self.options == [SPECIES_OPTION]
    }

    /// Names the kinds of data that an input of the type [`Table`] accepts.
    #[must_use]
    pub fn accepts(self, kinds: &[&str]) -> Self {
        Self {
            options: kinds.iter().map(|&kind| kind.to_owned()).collect(),
            ..self
        }
    }
}

/// A struct of parameters. [`parameters!`](crate::parameters) implements it.
pub trait Parameters: Sized + Send + Sync + 'static {
    /// A declaration for each field.
    fn declarations() -> Vec<Declaration>;
    /// Reads the fields.
    fn read(parameters: &Table) -> Result<Self>;
}

/// A type that a field in [`parameters!`](crate::parameters) can have.
pub trait Parameter: Sized {
    /// The declaration, as far as the type tells it.
    fn declaration() -> Declaration;
    /// Reads the value.
    fn read(name: &str, parameters: &Table) -> Result<Self>;
}

impl Parameter for bool {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::BOOL)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        Ok(parameters.get::<u8>(name)? != 0)
    }
}

impl Parameter for u32 {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::INTEGER).range(0, u32::MAX)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        Ok(parameters.get::<i64>(name)? as u32)
    }
}

impl Parameter for f32 {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::NUMBER)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        Ok(parameters.get::<f64>(name)? as f32)
    }
}

impl Parameter for f64 {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::NUMBER)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        parameters.get(name)
    }
}

impl Parameter for String {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::TEXT)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        parameters.get(name)
    }
}

impl Parameter for Color {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::COLOR)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        parameters.get(name).map(Color)
    }
}

impl Parameter for Vec3 {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::VECTOR)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        parameters.get(name)
    }
}

impl Parameter for Vec<f64> {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::LIST)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        Ok(parameters.get::<Buffer<f64>>(name)?.to_vec())
    }
}

impl Parameter for BTreeMap<String, f64> {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::NUMBERS)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        let table: Table = parameters.get(name)?;
        let mut numbers = BTreeMap::new();
        for column in &table.columns {
            numbers.insert(column.name.clone(), table.get(&column.name)?);
        }
        Ok(numbers)
    }
}

impl Parameter for Table {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::INPUT)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        parameters.get(name)
    }
}

/// A list of inputs. Name their kinds with [`Declaration::accepts`].
impl Parameter for Vec<Table> {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::INPUTS)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        parameters.get(name)
    }
}

impl Parameter for File {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::FILE)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        Ok(File {
            path: parameters.get(name)?,
            parameter: name.to_owned(),
        })
    }
}

impl Parameter for Vec<Species> {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::SPECIES).accepts(&[Plant::KIND])
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        let handles: Buffer<u32> = parameters.get(name)?;
        Ok(handles.iter().map(|&handle| Species { handle }).collect())
    }
}

/// A list of records, each a struct of [`parameters!`](crate::parameters). A scene writes
/// `[Name(field: 1), ...]`.
#[derive(Clone, Debug)]
pub struct Records<P>(pub Vec<P>);

impl<P: Parameters> Parameter for Records<P> {
    fn declaration() -> Declaration {
        let name = std::any::type_name::<P>()
            .rsplit("::")
            .next()
            .unwrap_or_default();
        Declaration {
            default: "[]".to_owned(),
            fields: P::declarations(),
            ..Declaration::of_kind(kind::RECORDS).accepts(&[name])
        }
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        let mut records: Vec<Table> = Vec::new();
        // Each record starts with an empty column `INDEX`, and its fields follow as `INDEX.FIELD`.
        for column in parameters.get::<Table>(name)?.columns {
            match (column.name.split_once('.'), records.last_mut()) {
                (Some((_, field)), Some(record)) => record.columns.push(Column {
                    name: field.to_owned(),
                    ..column.clone()
                }),
                _ => records.push(Table::default()),
            }
        }
        records.iter().map(P::read).collect::<Result<_>>().map(Self)
    }
}

impl<D: Data> Parameter for D {
    fn declaration() -> Declaration {
        Declaration::of_kind(kind::INPUT).accepts(D::ACCEPTS)
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        parameters.get(name)
    }
}

impl<T: Parameter> Parameter for Option<T> {
    fn declaration() -> Declaration {
        Declaration {
            default: "None".to_owned(),
            ..T::declaration()
        }
    }

    fn read(name: &str, parameters: &Table) -> Result<Self> {
        if !parameters.has(name) {
            return Ok(None);
        }
        T::read(name, parameters).map(Some)
    }
}

/// Defines a struct of [`Parameter`]s and implements [`Parameters`](crate::Parameters) for it.
///
/// A field is `name: Type = default => range(min, max).unit("m"),` where the default, written as in
/// a scene, and the calls to [`Declaration`]'s methods are optional. Its doc comment is its help.
#[macro_export]
macro_rules! parameters {
    ($(#[$meta:meta])* $vis:vis struct $name:ident {$(
        $(#[doc = $help:literal])+
        $field_vis:vis $field:ident: $type:ty $(= $default:expr)? $(=> $($method:ident($($argument:expr),*)).+)?,
    )+}) => {
        $(#[$meta])*
        $vis struct $name { $($(#[doc = $help])+ $field_vis $field: $type,)+ }

        impl $crate::Parameters for $name {
            fn declarations() -> Vec<$crate::Declaration> {
                vec![$($crate::Declaration {
                    name: stringify!($field).to_owned(),
                    $(default: stringify!($default).to_owned(),)?
                    ..$crate::Declaration {
                        help: concat!($($help),+).trim().to_owned(),
                        ..<$type as $crate::Parameter>::declaration()
                    }$($(.$method($($argument),*))+)?
                },)+]
            }

            fn read(parameters: &$crate::Table) -> $crate::Result<Self> {
                Ok(Self { $($field: $crate::Parameter::read(stringify!($field), parameters)?,)+ })
            }
        }
    };
}
