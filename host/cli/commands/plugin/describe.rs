//! Node types and their parameters in words.

use spinney_engine::plugins::NodeType;
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;

/// A range that reaches this far is that of the number's type, and not one that the plugin chose.
const UNBOUNDED: f64 = 1e30;

/// Such as `plant (Plant), word (Text)`.
pub fn outputs(node_type: &NodeType) -> String {
    let ports: Vec<String> = node_type
        .outputs
        .iter()
        .map(|port| format!("{} ({})", port.name, port.kind))
        .collect();
    ports.join(", ")
}

pub fn is_number(parameter: &Declaration) -> bool {
    matches!(parameter.kind, kind::INTEGER | kind::NUMBER)
}

pub fn type_name(parameter: &Declaration) -> &'static str {
    match parameter.kind {
        kind::BOOL => "boolean",
        kind::INTEGER => "integer",
        kind::NUMBER => "number",
        kind::TEXT => "text",
        kind::CHOICE => "choice",
        kind::FILE => "file",
        kind::COLOR => "color",
        kind::INPUT => "input",
        kind::INPUTS => "list of inputs",
        kind::SPECIES => "species",
        kind::VECTOR => "vector",
        kind::NUMBERS => "named numbers",
        kind::LIST => "list of numbers",
        kind::RECORDS => "records",
        _ => "unknown",
    }
}

/// What a parameter accepts, in words.
pub fn accepted_values(parameter: &Declaration) -> String {
    let Declaration {
        min,
        max,
        unit,
        options,
        ..
    } = parameter;
    match parameter.kind {
        kind::CHOICE => options.join(" or "),
        // Only instancers ever see a Hero.
        kind::INPUT => options.join(" or ").replace(" or Hero", ""),
        kind::INTEGER if parameter.is_species_index() => "a species' name or index".to_owned(),
        kind::INPUTS | kind::SPECIES | kind::RECORDS => format!("list of {}", options.join(" or ")),
        _ if is_number(parameter) && *max < UNBOUNDED => {
            format!("{}, {min} to {max} {unit}", type_name(parameter))
                .trim_end()
                .to_owned()
        }
        _ if !unit.is_empty() => format!("{}, in {unit}", type_name(parameter)),
        _ => type_name(parameter).to_owned(),
    }
}

/// Its default, or whether it can be left out.
pub fn default(parameter: &Declaration) -> String {
    match parameter.default.as_str() {
        "" => "required".to_owned(),
        "None" => "optional".to_owned(),
        default => format!("default {default}"),
    }
}
