//! Parameters, declared once: the host validates, lists and documents them from the declaration.

use crate::abi::parameter_kind as kind;
use crate::{Buffer, Column, Data, Parameters, Result, Table};
use glam::Vec3;
use std::collections::BTreeMap;
use std::path::Path;

/// A parameter or an input of a node type; the owned form of [`abi::Parameter`](crate::abi::Parameter).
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
    /// Its default as a scene would write it; `None` if it may stay unset; nothing if a scene must give it.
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

    /// Makes a text a choice among bare words.
    #[must_use]
    pub fn choices(self, words: &[&str]) -> Self {
        Self {
            kind: kind::CHOICE,
            ..self.accepts(words)
        }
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

/// A type that a field in [`parameters!`](crate::parameters) can have.
pub trait Parameter: Sized {
    /// The declaration, as far as the type tells it.
    fn declaration() -> Declaration;
    /// Reads the value.
    fn read(name: &str, parameters: &Table) -> Result<Self>;
}

/// A file that a scene names. Read it through the [`Context`](crate::Context), so that it is watched.
#[derive(Clone, Debug)]
pub struct File {
    /// Where it is.
    pub path: String,
    pub(crate) parameter: String,
}

impl File {
    /// What follows the last dot of its name, in lower case.
    pub fn extension(&self) -> String {
        Path::new(&self.path)
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    }

    /// The file that this one means by a relative path.
    #[must_use]
    pub fn sibling(&self, path: &str) -> Self {
        let path = Path::new(&self.path).with_file_name(path.replace('\\', "/"));
        Self {
            path: path.to_string_lossy().into_owned(),
            parameter: self.parameter.clone(),
        }
    }
}

/// A colour in sRGB, from 0 to 1. A scene writes it as `"#rrggbb"`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color(pub Vec3);

impl Color {
    /// Reads `#rrggbb`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text
            .strip_prefix('#')
            .filter(|d| d.len() == 6 && d.bytes().all(|b| b.is_ascii_hexdigit()))?;
        let [_, r, g, b] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
        Some(Self(Vec3::new(r.into(), g.into(), b.into()) / 255.0))
    }

    /// The colour in linear light.
    pub fn linear(self) -> Vec3 {
        self.0.map(|c| {
            if c <= 0.04045 {
                c / 12.92
            } else {
                ((c + 0.055) / 1.055).powf(2.4)
            }
        })
    }
}

/// A generator node that an instancer can run again with [`Context::grow`](crate::Context::grow).
#[derive(Clone, Copy, Debug)]
pub struct Species(pub(crate) u32);

macro_rules! parameter {
    ($type:ty, $declaration:expr, |$name:ident, $table:ident| $read:expr) => {
        impl Parameter for $type {
            fn declaration() -> Declaration {
                $declaration
            }

            fn read($name: &str, $table: &Table) -> Result<Self> {
                Ok($read)
            }
        }
    };
}

parameter!(bool, Declaration::of_kind(kind::BOOL), |name, table| table
    .get::<u8>(name)?
    != 0);
parameter!(
    u32,
    Declaration::of_kind(kind::INTEGER).range(0, u32::MAX),
    |name, table| table.get::<i64>(name)? as u32
);
parameter!(
    f32,
    Declaration::of_kind(kind::NUMBER),
    |name, table| table.get::<f64>(name)? as f32
);
parameter!(f64, Declaration::of_kind(kind::NUMBER), |name, table| table
    .get(name)?);
parameter!(String, Declaration::of_kind(kind::TEXT), |name, table| {
    table.get(name)?
});
parameter!(Color, Declaration::of_kind(kind::COLOR), |name, table| {
    Color(table.get(name)?)
});
parameter!(Vec3, Declaration::of_kind(kind::VECTOR), |name, table| {
    table.get(name)?
});
parameter!(Vec<f64>, Declaration::of_kind(kind::LIST), |name, table| {
    table.get::<Buffer<f64>>(name)?.to_vec()
});
parameter!(BTreeMap<String, f64>, Declaration::of_kind(kind::NUMBERS), |name, table| {
    let numbers: Table = table.get(name)?;
    numbers.columns.iter().map(|column| Ok((column.name.clone(), numbers.get(&column.name)?))).collect::<Result<_>>()?
});
parameter!(Table, Declaration::of_kind(kind::INPUT), |name, table| {
    table.get(name)?
});
parameter!(File, Declaration::of_kind(kind::FILE), |name, table| File {
    path: table.get(name)?,
    parameter: name.to_owned()
});
parameter!(
    Vec<Species>,
    Declaration::of_kind(kind::SPECIES).accepts(&[crate::data::Plant::KIND]),
    |name, table| {
        table
            .get::<Buffer<u32>>(name)?
            .iter()
            .copied()
            .map(Species)
            .collect()
    }
);

/// A list of records, each a struct of [`parameters!`](crate::parameters). A scene writes `[Name(field: 1), ...]`.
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
        Declaration::of_kind(kind::INPUT).accepts(&[D::KIND])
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
        parameters
            .has(name)
            .then(|| T::read(name, parameters))
            .transpose()
    }
}

/// Defines a struct of [`Parameter`]s and implements [`Parameters`](crate::Parameters) for it.
///
/// A field is `name: Type = default => range(min, max).unit("m"),` where the default, written as in a scene, and
/// the calls to [`Declaration`]'s methods are optional. Its doc comment is its help.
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
                    help: concat!($($help),+).trim().to_owned(),
                    $(default: stringify!($default).to_owned(),)?
                    ..<$type as $crate::Parameter>::declaration()$($(.$method($($argument),*))+)?
                },)+]
            }

            fn read(parameters: &$crate::Table) -> $crate::Result<Self> {
                Ok(Self { $($field: $crate::Parameter::read(stringify!($field), parameters)?,)+ })
            }
        }
    };
}
