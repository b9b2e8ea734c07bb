//! How a scene's text refers to nodes, and the record of the nodes that were renamed.

use spinney_engine::plugins::NodeType;
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::data::{Drawable, Export, Measurements, Pixels, Text};
use spinney_sdk::{Data, Declaration};

/// The node that `"node"` or `"node.port"` names.
pub fn node_of(output: &str) -> &str {
    output.split('.').next().unwrap_or_default()
}

/// Whether a parameter's value names the outputs of other nodes.
pub fn is_input(declaration: &Declaration) -> bool {
    matches!(declaration.kind, kind::INPUT) || takes_a_list(declaration)
}

/// Whether a parameter's value is a list of the outputs of other nodes.
pub fn takes_a_list(declaration: &Declaration) -> bool {
    matches!(declaration.kind, kind::INPUTS | kind::SPECIES)
}

/// Whether a parameter is an input that the node cannot do without.
pub fn is_required_input(declaration: &Declaration) -> bool {
    is_input(declaration) && declaration.default.is_empty()
}

/// Whether an input takes outputs of this kind.
pub fn accepts(input: &Declaration, output_kind: &str) -> bool {
    let takes = |kind: &str| input.options.iter().any(|option| option == kind);
    // The engine turns an item of a list into a Drawable, if that is what the list takes.
    let can_be_shown =
        ![Text::KIND, Measurements::KIND, Pixels::KIND, Export::KIND].contains(&output_kind);
    takes(output_kind) || (input.kind == kind::INPUTS && takes(Drawable::KIND) && can_be_shown)
}

/// The declaration that is called `name`.
pub fn find_declaration<'a>(
    declarations: &'a [Declaration],
    name: &str,
) -> Option<&'a Declaration> {
    declarations
        .iter()
        .find(|declaration| declaration.name == name)
}

/// Whether a node type has an input that is called `name`.
pub fn has_input(node_type: &NodeType, name: &str) -> bool {
    find_declaration(&node_type.parameters, name).is_some_and(is_input)
}

/// Every rename since the scene was opened, whether or not it has been undone. Panes, the selection
/// and `--set` values are not part of the scene's text, and use this to find their nodes again.
#[derive(Default)]
pub struct RenameLog {
    /// The old and the new name of each rename, oldest first.
    renames: Vec<[String; 2]>,
}

impl RenameLog {
    pub fn record(&mut self, old: &str, new: &str) {
        self.renames.push([old.to_owned(), new.to_owned()]);
    }

    pub fn is_empty(&self) -> bool {
        self.renames.is_empty()
    }

    /// `node`, and then its other names: first those it was given later, then those it had earlier.
    pub fn aliases<'a>(&'a self, node: &'a str) -> Vec<&'a str> {
        let mut aliases = vec![node];
        for pair in self.renames.iter().chain(self.renames.iter().rev()) {
            if pair.iter().any(|name| aliases.contains(&name.as_str())) {
                aliases.extend(pair.iter().map(String::as_str));
            }
        }
        aliases
    }
}
