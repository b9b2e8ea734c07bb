//! `spinney plugin list`.

use crate::arguments::Common;
use crate::installation;
use crate::report::Report;
use serde_json::{Value, json};
use spinney_engine::Diagnostic;
use spinney_engine::plugins::NodeType;
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;

pub fn run(markdown: bool, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
    let mut registry = installation::registry(common)?;
    report.add(registry.refresh());
    let mut plugins = Vec::new();
    for plugin in registry.plugins() {
        let library = plugin.library.as_ref().map(|path| path.to_string_lossy());
        if !markdown {
            report.lines.push(format!(
                "{} {} ({})",
                plugin.name,
                plugin.version,
                library.as_deref().unwrap_or("linked in")
            ));
        }
        report.lines.extend(plugin.nodes.iter().flat_map(|node| {
            if markdown {
                section(node)
            } else {
                listing(node)
            }
        }));
        let nodes: Vec<Value> = plugin.nodes.iter().map(|node| describe(node)).collect();
        plugins.push(json!({"name": plugin.name, "version": plugin.version, "library": library, "isolated": plugin.isolated, "nodes": nodes}));
    }
    if markdown {
        let preface = "# Node reference\n\n`spinney plugin list --markdown` writes this page from the plugins' declarations.";
        report.lines.insert(0, preface.to_owned());
    }
    report.set("plugins", plugins);
    Ok(())
}

fn listing(node: &NodeType) -> Vec<String> {
    let parameter = |p: &Declaration| {
        format!(
            "    {}: {} ({})\n        {}",
            p.name,
            values(p),
            default(p),
            p.help
        )
    };
    let title = format!("  {} -> {}\n    {}", node.name, outputs(node), node.help);
    [title]
        .into_iter()
        .chain(node.parameters.iter().map(parameter))
        .chain([String::new()])
        .collect()
}

fn section(node: &NodeType) -> Vec<String> {
    let row = |p: &Declaration| {
        format!(
            "| `{}` | {} | {} | {} |",
            p.name,
            values(p),
            default(p).trim_start_matches("default "),
            p.help.replace('|', "\\|")
        )
    };
    let title = format!(
        "\n## {}\n\n{} Outputs: {}.\n\n| Parameter | Values | Default | Meaning |\n|---|---|---|---|",
        node.name,
        node.help,
        outputs(node)
    );
    let fields = |list: &Declaration| {
        let named = |field: &Declaration| Declaration {
            name: format!("{}: {}", list.options.join(""), field.name),
            ..field.clone()
        };
        [list.clone()]
            .into_iter()
            .chain(list.fields.iter().map(named))
            .collect::<Vec<Declaration>>()
    };
    [title]
        .into_iter()
        .chain(
            node.parameters
                .iter()
                .flat_map(fields)
                .map(|parameter| row(&parameter)),
        )
        .collect()
}

fn parameter(p: &Declaration) -> Value {
    let (min, max) = is_number(p).then_some((p.min, p.max)).unzip();
    let default = Some(&p.default).filter(|default| !matches!(default.as_str(), "" | "None"));
    json!({
        "name": p.name, "type": type_name(p), "required": p.default.is_empty(), "default": default, "min": min,
        "max": max, "unit": p.unit, "options": p.options, "help": p.help,
        "fields": p.fields.iter().map(parameter).collect::<Vec<_>>(),
    })
}

fn describe(node: &NodeType) -> Value {
    let outputs: Vec<Value> = node
        .outputs
        .iter()
        .map(|port| json!({"name": port.name, "kind": port.kind}))
        .collect();
    json!({"name": node.name, "help": node.help, "parameters": node.parameters.iter().map(parameter).collect::<Vec<_>>(), "outputs": outputs})
}

fn outputs(node: &NodeType) -> String {
    node.outputs
        .iter()
        .map(|port| format!("{} ({})", port.name, port.kind))
        .collect::<Vec<_>>()
        .join(", ")
}

fn is_number(parameter: &Declaration) -> bool {
    matches!(parameter.kind, kind::INTEGER | kind::NUMBER)
}

fn type_name(parameter: &Declaration) -> &'static str {
    match parameter.kind {
        kind::BOOL => "boolean",
        kind::INTEGER => "integer",
        kind::NUMBER => "number",
        kind::TEXT => "text",
        kind::CHOICE => "choice",
        kind::FILE => "file",
        kind::COLOR => "color",
        kind::INPUT => "input",
        kind::SPECIES => "species",
        kind::VECTOR => "vector",
        kind::NUMBERS => "named numbers",
        kind::LIST => "list of numbers",
        kind::RECORDS => "records",
        _ => "unknown",
    }
}

/// What a parameter accepts, in words.
fn values(parameter: &Declaration) -> String {
    let Declaration {
        min,
        max,
        unit,
        options,
        ..
    } = parameter;
    match parameter.kind {
        kind::CHOICE | kind::INPUT => options.join(" or "),
        kind::SPECIES | kind::RECORDS => format!("list of {}", options.join(" or ")),
        _ if is_number(parameter) && *max < 1e30 => {
            format!("{}, {min} to {max} {unit}", type_name(parameter))
                .trim_end()
                .to_owned()
        }
        _ if !unit.is_empty() => format!("{}, in {unit}", type_name(parameter)),
        _ => type_name(parameter).to_owned(),
    }
}

fn default(parameter: &Declaration) -> String {
    match parameter.default.as_str() {
        "" => "required".to_owned(),
        "None" => "optional".to_owned(),
        default => format!("default {default}"),
    }
}
