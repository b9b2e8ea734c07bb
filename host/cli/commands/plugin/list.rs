//! `spinney plugin list`.

use super::{describe, reference};
use crate::common::Common;
use crate::installation;
use crate::report::Report;
use serde_json::{Value, json};
use spinney_engine::Diagnostic;
use spinney_engine::plugins::{NodeType, Plugin};
use spinney_sdk::Declaration;

pub fn run(markdown: bool, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
    let mut registry = installation::registry(common)?;
    report.add(registry.refresh());
    report.lines = if markdown {
        let node_types: Vec<&NodeType> = registry.types().map(AsRef::as_ref).collect();
        vec![reference::page(&node_types)]
    } else {
        registry.plugins().iter().flat_map(plugin_lines).collect()
    };
    report.set(
        "plugins",
        registry
            .plugins()
            .iter()
            .map(plugin_json)
            .collect::<Vec<Value>>(),
    );
    Ok(())
}

fn plugin_lines(plugin: &Plugin) -> Vec<String> {
    let source = plugin
        .library
        .as_ref()
        .map_or("linked in".into(), |path| path.to_string_lossy());
    let mut lines = vec![format!("{} {} ({source})", plugin.name, plugin.version)];
    for node_type in &plugin.nodes {
        lines.push(format!(
            "  {} -> {}",
            node_type.name,
            describe::outputs(node_type)
        ));
        lines.push(format!("    {}", node_type.help));
        for parameter in &node_type.parameters {
            let values = describe::accepted_values(parameter);
            lines.push(format!(
                "    {}: {values} ({})",
                parameter.name,
                describe::default(parameter)
            ));
            lines.push(format!("        {}", parameter.help));
        }
        lines.push(String::new());
    }
    lines
}

fn plugin_json(plugin: &Plugin) -> Value {
    let nodes: Vec<Value> = plugin
        .nodes
        .iter()
        .map(|node_type| node_type_json(node_type))
        .collect();
    json!({
        "name": plugin.name,
        "version": plugin.version,
        "library": plugin.library.as_ref().map(|path| path.to_string_lossy()),
        "isolated": plugin.isolated,
        "nodes": nodes,
    })
}

fn node_type_json(node_type: &NodeType) -> Value {
    let parameters: Vec<Value> = node_type.parameters.iter().map(parameter_json).collect();
    let outputs: Vec<Value> = node_type
        .outputs
        .iter()
        .map(|port| json!({"name": port.name, "kind": port.kind}))
        .collect();
    json!({"name": node_type.name, "help": node_type.help, "parameters": parameters, "outputs": outputs})
}

fn parameter_json(parameter: &Declaration) -> Value {
    let has_range = describe::is_number(parameter);
    let has_default = !matches!(parameter.default.as_str(), "" | "None");
    let fields: Vec<Value> = parameter.fields.iter().map(parameter_json).collect();
    json!({
        "name": parameter.name,
        "type": describe::type_name(parameter),
        "required": parameter.default.is_empty(),
        "default": has_default.then_some(&parameter.default),
        "min": has_range.then_some(parameter.min),
        "max": has_range.then_some(parameter.max),
        "unit": parameter.unit,
        "options": parameter.options,
        "help": parameter.help,
        "fields": fields,
    })
}
