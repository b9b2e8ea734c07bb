//! Explains that an input takes a node and not a file, and says which nodes would read the file.

use crate::plugins::{NodeType, Plugin, node_types, opener};
use spinney_scene::{Diagnostic, Value, files};
use spinney_sdk::abi::parameter_kind::{FILE, INPUT};
use spinney_sdk::data::Hero;
use spinney_sdk::{Data, Declaration};
use std::path::Path;

/// A node to add, and its parameter that takes the file or the node before it.
struct Step<'a> {
    node_type: &'a NodeType,
    parameter: &'a Declaration,
}

/// The error for `value`, which names no node, if it looks like the name of a file in `folder`.
pub fn file_as_input(
    input: &Declaration,
    value: &Value,
    folder: &Path,
    plugins: &[Plugin],
) -> Option<Diagnostic> {
    let file = value.name("").ok()?;
    let path = folder.join(file);
    let steps = match opener(plugins, &path, || files::Files::default().read(&path).ok()) {
        Some(opener) => steps_from_opener(opener, input, plugins),
        None if path.is_file() => Vec::from_iter(direct_reader(input, plugins)),
        None => return None,
    };

    let error = value.at.error(format!(
        "`{}` takes the name of a node, and `{file}` is a file",
        input.name
    ));
    if steps.is_empty() {
        return Some(error.help(format!("name a node that gives {}", kinds_in_words(input))));
    }
    let mut nodes = Vec::new();
    let mut source = file.to_owned();
    for Step {
        node_type,
        parameter,
    } in steps
    {
        let name = node_type.name.to_lowercase();
        nodes.push(format!(
            "`\"{name}\": {}({}: \"{source}\")`",
            node_type.name, parameter.name
        ));
        source = name;
    }
    Some(error.help(format!(
        "add {}, and write \"{source}\" here",
        nodes.join(" and ")
    )))
}

/// The kinds that `input` takes. A Hero is left out, since only instancers ever see one.
pub fn kinds_in_words(input: &Declaration) -> String {
    let kinds = input.options.iter().map(String::as_str);
    let kinds: Vec<&str> = kinds.filter(|&kind| kind != Hero::KIND).collect();
    kinds.join(" or ")
}

/// The node type that opens the file, and if `input` takes something else, one that converts it.
fn steps_from_opener<'a>(
    opener: &'a NodeType,
    input: &Declaration,
    plugins: &'a [Plugin],
) -> Vec<Step<'a>> {
    let first = Step {
        node_type: opener,
        parameter: &opener.parameters[0],
    };
    if feeds(opener, input) {
        return vec![first];
    }
    for node_type in node_types(plugins).filter(|node_type| feeds(node_type, input)) {
        let takes_the_file =
            |parameter: &&Declaration| parameter.kind == INPUT && feeds(opener, parameter);
        if let Some(parameter) = node_type.parameters.iter().find(takes_the_file) {
            return vec![
                first,
                Step {
                    node_type,
                    parameter,
                },
            ];
        }
    }
    Vec::new()
}

/// A node type that gives what `input` takes from a file alone, as a terrain does from a heightmap.
fn direct_reader<'a>(input: &Declaration, plugins: &'a [Plugin]) -> Option<Step<'a>> {
    node_types(plugins)
        // One that lists its extensions has not listed this one.
        .filter(|node_type| node_type.opens.is_empty())
        .filter(|node_type| feeds(node_type, input) && !node_type.needs_an_input())
        .find_map(|node_type| {
            let parameter = node_type
                .parameters
                .iter()
                .find(|parameter| parameter.kind == FILE)?;
            Some(Step {
                node_type,
                parameter,
            })
        })
}

/// Whether `input` takes the first output of `node_type`.
fn feeds(node_type: &NodeType, input: &Declaration) -> bool {
    input.options.contains(&node_type.outputs[0].kind)
}
