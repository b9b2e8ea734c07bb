//! The built-in species.

mod own;
mod paper;

use crate::model::{LEVEL_COUNT, Model, Shape};
use spinney_sdk::{Color, Table};

/// A built-in species. A parameter that it does not list has Arbaro's default.
pub struct Preset {
    name: &'static str,
    shape: Shape,
    general: &'static [(&'static str, f64)],
    /// Each parameter's values from level 0 on.
    levels: &'static [(&'static str, [f64; LEVEL_COUNT])],
    look: PresetLook,
}

struct PresetLook {
    leaf_shape: &'static str,
    leaf_color: &'static str,
    /// An evergreen has none.
    autumn_color: Option<&'static str>,
    bark_pattern: &'static str,
    bark_color: &'static str,
}

impl Preset {
    /// All of them. The first is the one that grows if none is chosen.
    pub const ALL: &[Self] = &[
        paper::ASPEN,
        paper::TUPELO,
        paper::WILLOW,
        paper::OAK,
        own::BIRCH,
        own::MAPLE,
        own::SPRUCE,
        own::PINE,
        own::PALM,
        own::HAZEL,
    ];

    /// The one that scenes call `name`.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|preset| preset.name == name)
    }

    /// What scenes call it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its parameters.
    pub fn model(&self) -> Model {
        let mut model = Model::default();
        model.general.shape = self.shape;
        let mut set = |name: &str, value| {
            let result = model.set(name, value);
            result.expect("a preset's parameters exist and are in range");
        };
        for &(name, value) in self.general {
            set(name, value);
        }
        for (name, values) in self.levels {
            for (level, &value) in values.iter().enumerate() {
                set(&format!("{name}_{level}"), value);
            }
        }
        model
    }

    /// Its leaves and bark, as values of the parameters of an `Appearance`.
    pub(crate) fn appearance(&self) -> Table {
        let look = &self.look;
        let color = |text| Color::parse(text).map(|Color(srgb)| srgb);
        Table::default()
            .with("leaf_shape", &look.leaf_shape.to_owned())
            .with("leaf_color", &color(look.leaf_color))
            .with("autumn_color", &look.autumn_color.and_then(color))
            .with("evergreen", &u8::from(look.autumn_color.is_none()))
            .with("bark_pattern", &look.bark_pattern.to_owned())
            .with("bark_color", &color(look.bark_color))
    }
}
