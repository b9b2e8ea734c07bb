//! The model's parameters as a list, for code that treats them all alike.

use super::{GROUPS, General, LEVEL_COUNT, Level, MAX_BRANCHES, Model, Shape, WIDE};
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::{Declaration, Result, Table};
use std::sync::LazyLock;

/// Every parameter of the model, in the inspector's order.
pub static FIELDS: LazyLock<Vec<Field>> = LazyLock::new(|| {
    let mut fields: Vec<Field> = General::rows().into_iter().map(Field::general).collect();
    for level in 0..LEVEL_COUNT {
        let of_level = |row| Field::of_level(row, level);
        fields.extend(Level::rows().into_iter().map(of_level));
    }
    let is_in = |field: &Field, group: &str| field.declaration.heading() == Some(group);
    fields.sort_by_key(|field| GROUPS.iter().position(|group| is_in(field, group)));
    fields
});

/// Defines a struct, and its `rows`.
///
/// A row is `name: Type = default, "ArbaroName" => range(min, max).unit("m"),` under its help.
macro_rules! fields {
    ($(#[$meta:meta])* pub struct $name:ident {$(
        $(#[doc = $help:literal])+
        $field:ident: $type:ty = $($default:literal)|+, $arbaro_name:literal
            => $($method:ident($($argument:expr),*)).+,
    )+}) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct $name { $($(#[doc = $help])+ pub $field: $type,)+ }

        impl $name {
            fn rows() -> Vec<field::Row<Self>> {
                use field::Value;
                vec![$(field::Row {
                    declaration: spinney_sdk::Declaration {
                        name: stringify!($field).to_owned(),
                        help: concat!($($help),+).trim().to_owned(),
                        default: "None".to_owned(),
                        ..<$type>::declaration()
                    }$(.$method($($argument),*))+,
                    arbaro_name: $arbaro_name,
                    defaults: vec![$(f64::from($default)),+],
                    access: field::Access {
                        get: |values| values.$field.to_number(),
                        set: |values, number| values.$field = Value::from_number(number),
                    },
                },)+]
            }
        }
    };
}
pub(super) use fields;

/// One row of a table, which describes a field of the struct `S`.
pub(super) struct Row<S> {
    pub declaration: Declaration,
    pub arbaro_name: &'static str,
    pub defaults: Vec<f64>,
    pub access: Access<S>,
}

pub(super) struct Access<S> {
    pub get: fn(&S) -> f64,
    pub set: fn(&mut S, f64),
}

/// Where a model keeps a parameter.
enum Place {
    General(Access<General>),
    Level(usize, Access<Level>),
}

/// One parameter of the model. Its value is always a number: a choice's is its index.
pub struct Field {
    /// How scenes see it: as an optional override.
    pub declaration: Declaration,
    /// Its name in Arbaro's files, or nothing if they do not have it.
    pub arbaro_name: String,
    /// Its value in a file that leaves it out.
    pub default: f64,
    place: Place,
}

impl Field {
    fn general(row: Row<General>) -> Self {
        Self {
            declaration: row.declaration,
            arbaro_name: row.arbaro_name.to_owned(),
            default: row.defaults[0],
            place: Place::General(row.access),
        }
    }

    fn of_level(row: Row<Level>, level: usize) -> Self {
        let mut declaration = row.declaration;
        declaration.name = format!("{}_{level}", declaration.name);
        let declaration = match level {
            0 => for_trunk(declaration).group("Trunk"),
            _ => declaration.group(&format!("Level {level}")),
        };
        Self {
            declaration,
            arbaro_name: format!("{level}{}", row.arbaro_name),
            default: row.defaults[level.min(row.defaults.len() - 1)],
            place: Place::Level(level, row.access),
        }
    }

    /// The parameter that scenes call `name`.
    pub fn named(name: &str) -> Option<&'static Self> {
        FIELDS.iter().find(|field| field.name() == name)
    }

    pub fn name(&self) -> &str {
        &self.declaration.name
    }

    pub fn get(&self, model: &Model) -> f64 {
        match &self.place {
            Place::General(access) => (access.get)(&model.general),
            Place::Level(level, access) => (access.get)(&model.levels[*level]),
        }
    }

    pub fn set(&self, model: &mut Model, value: f64) {
        match &self.place {
            Place::General(access) => (access.set)(&mut model.general, value),
            Place::Level(level, access) => (access.set)(&mut model.levels[*level], value),
        }
    }

    /// Fails with the rule that `value` breaks, such as "must be a number from 0 to 1".
    pub fn check(&self, value: f64) -> Result<(), String> {
        let Declaration { min, max, .. } = self.declaration;
        let is_in_range = (min..=max).contains(&value);
        if self.declaration.kind == kind::NUMBER {
            if !is_in_range {
                return Err(format!("must be a number from {min} to {max}"));
            }
        } else if !is_in_range || value.fract() != 0.0 {
            return Err(format!("must be a whole number from {min} to {max}"));
        }
        Ok(())
    }

    /// Its value among a node's `parameters`, if the scene sets it.
    pub fn read(&self, parameters: &Table) -> Result<Option<f64>> {
        let name = self.name();
        if !parameters.has(name) {
            return Ok(None);
        }
        Ok(match self.declaration.kind {
            kind::INTEGER => Some(parameters.get::<i64>(name)? as f64),
            kind::CHOICE => {
                let word: String = parameters.get(name)?;
                let mut options = self.declaration.options.iter();
                let index = options.position(|option| *option == word);
                index.map(|index| index as f64)
            }
            _ => Some(parameters.get(name)?),
        })
    }
}

/// Trunks have no parent, so two parameters mean something else for them.
fn for_trunk(declaration: Declaration) -> Declaration {
    match declaration.name.as_str() {
        "branches_0" => Declaration {
            help: "How many trunks there are.".to_owned(),
            ..declaration.range(1, MAX_BRANCHES)
        },
        "branch_distribution_0" => Declaration {
            help: "Each trunk stands up to this far from the middle.".to_owned(),
            ..declaration.range(0, WIDE).unit("m")
        },
        _ => declaration,
    }
}

/// A type that a parameter can have.
pub(super) trait Value: Copy {
    fn declaration() -> Declaration;
    fn to_number(self) -> f64;
    fn from_number(number: f64) -> Self;
}

macro_rules! numeric_values {
    ($($type:ty: $kind:expr),+) => {$(
        impl Value for $type {
            fn declaration() -> Declaration {
                Declaration::of_kind($kind)
            }

            fn to_number(self) -> f64 {
                // By way of text, so that an `f32` of 0.9 gives 0.9 and not 0.8999999761581421.
                self.to_string().parse().unwrap_or_default()
            }

            fn from_number(number: f64) -> Self {
                number as Self
            }
        }
    )+};
}
numeric_values!(f32: kind::NUMBER, f64: kind::NUMBER, u32: kind::INTEGER, i32: kind::INTEGER);

impl Value for Shape {
    fn declaration() -> Declaration {
        let last_index = Self::NAMES.len() as u32 - 1;
        Declaration::of_kind(kind::TEXT)
            .choices(&Self::NAMES)
            .range(0, last_index)
    }

    fn to_number(self) -> f64 {
        f64::from(self as u8)
    }

    fn from_number(number: f64) -> Self {
        Self::ALL[number as usize]
    }
}
