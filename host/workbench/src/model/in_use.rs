//! The values that a node uses for the parameters that the scene leaves unset.

use super::session::Session;
use spinney_engine::NodeReport;
use spinney_engine::scene::edit;
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::data::{BARK_PATTERNS, Drawable, LEAF_SHAPES, Mesh, Plant};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Data, Declaration};

/// The value of an unset parameter.
#[derive(Clone, Default)]
pub enum InUse {
    #[default]
    Unknown,
    /// It is set elsewhere, such as in a grammar. The text is as a scene would write it.
    Inherited(String),
    /// The node works this number out.
    Automatic(f64),
}

impl InUse {
    pub fn inherited(value: impl ToString) -> Self {
        Self::Inherited(value.to_string())
    }

    /// What the last build tells of a node's parameter.
    pub fn of(session: &Session, node: &str, declaration: &Declaration) -> Self {
        let parameter = declaration.name.as_str();
        let Some(report) = session.report(node) else {
            return Self::Unknown;
        };
        let reported = |group: &str| report.stats.get(group)?.get(parameter)?.as_f64();
        if let Some(number) = reported("values").or(reported("constants")) {
            as_written(declaration, number).map_or(Self::Unknown, Self::Inherited)
        } else if let Some(number) = reported("automatic") {
            Self::Automatic(number)
        } else if let Some(number) = dimension(report, parameter) {
            Self::Automatic(number)
        } else if parameter == "quality" {
            quality(session, report).map_or(Self::Unknown, Self::Automatic)
        } else {
            appearance(report, parameter).map_or(Self::Unknown, Self::Inherited)
        }
    }
}

/// A reported value as a scene writes it. A choice is reported as its index, and a flag as 0 or 1.
fn as_written(declaration: &Declaration, number: f64) -> Option<String> {
    match declaration.kind {
        kind::CHOICE => declaration.options.get(number as usize).cloned(),
        kind::BOOL => Some((number != 0.0).to_string()),
        _ => Some(number.to_string()),
    }
}

/// The height, the width or the base of a mesh, from the box around it.
fn dimension(report: &NodeReport, parameter: &str) -> Option<f64> {
    let mesh = report
        .outputs
        .first()
        .filter(|output| output.table.kind() == Mesh::KIND)?;
    let coordinate = |corner: &str, axis: usize| mesh.stats.get(corner)?.get(axis)?.as_f64();
    let metres = match parameter {
        "width" => coordinate("max", 0)? - coordinate("min", 0)?,
        "height" => coordinate("max", 1)? - coordinate("min", 1)?,
        "base" => coordinate("min", 1)?,
        _ => return None,
    };
    // A mesh's coordinates are `f32`s, so any further digits would be noise.
    Some(f64::from(metres as f32))
}

/// The quality that a Drawable is drawn with.
fn quality(session: &Session, report: &NodeReport) -> Option<f64> {
    let drawable: Drawable = report.outputs.first()?.get()?;
    drawable.quality.or(session.adapter_quality).map(f64::from)
}

/// One of the parameters that make a plant's look, read back from the plant.
fn appearance(report: &NodeReport, parameter: &str) -> Option<String> {
    let palette = report.outputs.first()?.get::<Plant>()?.look.palette;
    Some(match parameter {
        "leaf_color" => color(palette.leaf),
        "autumn_color" => color(palette.autumn),
        "bark_color" => color(palette.bark),
        "flower_color" => color(palette.flower),
        "fruit_color" => color(palette.fruit),
        "evergreen" => (palette.evergreen != 0).to_string(),
        "leaf_shape" => (*LEAF_SHAPES.get(palette.leaf_shape as usize)?).to_owned(),
        "bark_pattern" => (*BARK_PATTERNS.get(palette.bark_pattern as usize)?).to_owned(),
        _ => return None,
    })
}

/// A colour in linear light, as a scene writes it.
fn color(linear: Vec3) -> String {
    let [red, green, blue] = linear
        .to_array()
        .map(eframe::egui::ecolor::gamma_u8_from_linear_f32);
    edit::quoted(&format!("#{red:02x}{green:02x}{blue:02x}"))
}
