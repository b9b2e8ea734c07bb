//! Measures that are plugins: those that every comparison has, and those that the user names.

use super::measure::Measure;
use super::node::TAKEN_KEYS;
use spinney_engine::plugins::Plugin;
use spinney_engine::{Diagnostic, Registry, Tool, ToolResult};
use spinney_sdk::Data;
use spinney_sdk::data::Measurements;

/// The measures of an output of this kind: the default ones among `plugins`, and then those of `named` that take it.
pub fn for_kind(kind: &str, named: &[Tool], plugins: &[Plugin]) -> Result<Vec<Tool>, Diagnostic> {
    // A program whose engine lacks the built-in measures still gets them.
    let mut built_in = Registry::default();
    built_in.link(spinney_measures::entry)?;
    let mut node_types: Vec<_> = plugins.iter().flat_map(|plugin| &plugin.nodes).collect();
    for node_type in built_in.types() {
        if node_types.iter().all(|known| known.name != node_type.name) {
            node_types.push(node_type);
        }
    }

    let mut tools = Vec::new();
    for node_type in node_types {
        let is_named = named
            .iter()
            .any(|tool| tool.node_type().name == node_type.name);
        if node_type.is_default_for(kind, Measurements::KIND) && !is_named {
            tools.push(Tool::with_defaults(node_type)?);
        }
    }
    tools.extend(
        named
            .iter()
            .filter(|tool| tool.node_type().takes_first(kind))
            .cloned(),
    );
    Ok(tools)
}

/// Adds a tool's numbers to a case's `measures`. A name that is taken gets `own_` before it.
pub fn add_numbers(result: &ToolResult, measures: &mut Vec<Measure>) {
    // A node that gives something else, such as a plant, still measures through its own `stats`.
    let is_measurements = result.output.table.kind() == Measurements::KIND;
    let is_own = |name: &String| is_measurements || !result.output.stats.contains_key(name);
    for (name, value) in result.stats.iter().filter(|(name, _)| is_own(name)) {
        let Some(number) = value.as_f64() else {
            continue;
        };
        let mut key = name.clone();
        while TAKEN_KEYS.contains(&key.as_str())
            || measures.iter().any(|measure| measure.key == key)
        {
            key.insert_str(0, "own_");
        }
        measures.push(Measure::new(&key, number));
    }
}
