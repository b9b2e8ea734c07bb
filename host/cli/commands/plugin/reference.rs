//! The node reference as Markdown: node types grouped by their stage in the pipeline, with shared parameters stated once.

use super::describe;
use spinney_engine::plugins::NodeType;
use spinney_sdk::Declaration;

const MESHES: &str = "Meshes and crowns";
const GENERATORS: &str = "Generators";
const MODIFIERS: &str = "Modifiers";
const TEXTURES: &str = "Leaves and bark";
const GROUND: &str = "Ground and sites";
const INSTANCERS: &str = "Instancers";
const FOREST_MODIFIERS: &str = "Forest modifiers";
const SCHEMES: &str = "LOD schemes and layers";
const MEASURES: &str = "Measures";
const EXPORTERS: &str = "Exporters";
const OTHER: &str = "Other nodes";

/// The stages of the pipeline, in order.
const STAGES: [&str; 11] = [
    MESHES,
    GENERATORS,
    MODIFIERS,
    TEXTURES,
    GROUND,
    INSTANCERS,
    FOREST_MODIFIERS,
    SCHEMES,
    MEASURES,
    EXPORTERS,
    OTHER,
];

pub fn page(node_types: &[&NodeType]) -> String {
    let mut contents = String::new();
    let mut sections = String::new();
    for title in STAGES {
        let members: Vec<&NodeType> = node_types
            .iter()
            .copied()
            .filter(|node_type| stage_of(node_type) == title)
            .collect();
        if !members.is_empty() {
            contents += &format!("| {title} | {} |\n", links(&members));
            sections += &stage_section(title, &members);
        }
    }
    format!(
        "# Node reference\n\n\
         `spinney plugin list --markdown` writes this page from the plugins' declarations.\n\n\
         | Stage | Node types |\n|---|---|\n{contents}{sections}"
    )
}

fn stage_of(node_type: &NodeType) -> &'static str {
    let kind = node_type.outputs[0].kind.as_str();
    let takes_its_own_kind = node_type
        .parameters
        .iter()
        .any(|parameter| parameter.options.iter().any(|option| option == kind));
    match kind {
        "Mesh" | "Volume" => MESHES,
        "Plant" if takes_its_own_kind => MODIFIERS,
        "Plant" => GENERATORS,
        "Pixels" => TEXTURES,
        "Terrain" | "Sites" => GROUND,
        "Forest" if takes_its_own_kind => FOREST_MODIFIERS,
        "Forest" => INSTANCERS,
        "Drawable" => SCHEMES,
        "Measurements" => MEASURES,
        "Export" => EXPORTERS,
        _ => OTHER,
    }
}

fn links(node_types: &[&NodeType]) -> String {
    let link =
        |node_type: &&NodeType| format!("[{}](#{})", node_type.name, node_type.name.to_lowercase());
    node_types
        .iter()
        .map(link)
        .collect::<Vec<String>>()
        .join(", ")
}

/// Parameters that the same node types of a stage have in common.
struct SharedParameters<'a> {
    owners: Vec<&'a str>,
    parameters: Vec<&'a Declaration>,
}

fn stage_section(title: &str, members: &[&NodeType]) -> String {
    let groups = shared_parameters(members);
    let shared_heading = format!("Shared parameters: {}", title.to_lowercase());
    let shared_anchor = shared_heading
        .to_lowercase()
        .replace(':', "")
        .replace(' ', "-");
    let mut text = format!("\n## {title}\n");

    if !groups.is_empty() {
        text += &format!("\n### {shared_heading}\n");
    }
    for group in &groups {
        text += &format!("\nOf `{}`:\n", group.owners.join("`, `"));
        text += &table(&group.parameters);
    }

    for node_type in members {
        let own_groups = groups
            .iter()
            .filter(|group| group.owners.contains(&node_type.name.as_str()));
        let shared: Vec<&Declaration> = own_groups
            .flat_map(|group| group.parameters.iter().copied())
            .collect();
        let is_shared =
            |parameter: &Declaration| shared.iter().any(|other| other.name == parameter.name);
        let own: Vec<&Declaration> = node_type
            .parameters
            .iter()
            .filter(|parameter| !is_shared(parameter))
            .collect();

        text += &format!("\n### {}\n\n", node_type.name);
        text += &format!(
            "{} Outputs: {}.",
            node_type.help,
            describe::outputs(node_type)
        );
        if !shared.is_empty() {
            text += &format!(
                " It has {} of the [shared parameters](#{shared_anchor}).",
                shared.len()
            );
        }
        text += "\n";
        text += &table(&own);
    }
    text
}

/// The parameters that several of `members` have, grouped by which those are.
fn shared_parameters<'a>(members: &[&'a NodeType]) -> Vec<SharedParameters<'a>> {
    let mut groups: Vec<SharedParameters> = Vec::new();
    for member in members {
        for parameter in &member.parameters {
            let has_it = |other: &&&NodeType| {
                other
                    .parameters
                    .iter()
                    .any(|theirs| is_same(parameter, theirs))
            };
            let owners: Vec<&str> = members
                .iter()
                .filter(has_it)
                .map(|owner| owner.name.as_str())
                .collect();
            // Each is listed when its first owner's turn comes.
            if owners.len() < 2 || owners[0] != member.name {
                continue;
            }
            match groups.iter_mut().find(|group| group.owners == owners) {
                Some(group) => group.parameters.push(parameter),
                None => groups.push(SharedParameters {
                    owners,
                    parameters: vec![parameter],
                }),
            }
        }
    }
    groups
}

/// Whether two parameters would get the same rows.
fn is_same(a: &Declaration, b: &Declaration) -> bool {
    rows(a) == rows(b)
}

fn table(parameters: &[&Declaration]) -> String {
    if parameters.is_empty() {
        return String::new();
    }
    let header = "\n| Parameter | Values | Default | Meaning |\n|---|---|---|---|\n".to_owned();
    parameters
        .iter()
        .fold(header, |text, parameter| text + &rows(parameter))
}

/// A parameter's row, and if it is a list of records, one for each of their fields.
fn rows(parameter: &Declaration) -> String {
    let mut text = row(&parameter.name, parameter);
    for field in &parameter.fields {
        text += &row(
            &format!("{}: {}", parameter.options.join(""), field.name),
            field,
        );
    }
    text
}

fn row(name: &str, parameter: &Declaration) -> String {
    let values = describe::accepted_values(parameter);
    let default = describe::default(parameter);
    let default = default.trim_start_matches("default ");
    let help = parameter.help.replace('|', "\\|");
    format!("| `{name}` | {values} | {default} | {help} |\n")
}
