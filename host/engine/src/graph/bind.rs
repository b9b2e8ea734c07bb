//! Makes the graph: gives each node its type, its checked values and its edges.

use super::argument::{self, Argument, Scope};
use super::file_hint::{file_as_input, kinds_in_words};
use super::node::{Edge, EdgeRole, GraphNode, OutputId};
use super::species_names::SpeciesNames;
use crate::plugins::{NodeType, Plugin, node_types};
use spinney_scene::{
    Diagnostic, Entry, Location, Node, Scene, Setting, Value, is_near_miss, suggest,
};
use spinney_sdk::data::Drawable;
use spinney_sdk::{Data, Declaration, Table};
use std::path::Path;

pub struct Graph<'a> {
    pub nodes: Vec<GraphNode>,
    /// All that is wrong with the scene. A mistake in one node does not hide those in others.
    pub diagnostics: Vec<Diagnostic>,
    pub(super) plugins: &'a [Plugin],
    /// The folder that paths are relative to.
    folder: &'a Path,
}

impl<'a> Graph<'a> {
    /// The graph of `scene`, which is in the file at `path`.
    pub fn new(scene: &Scene, path: &'a Path, settings: &[Setting], plugins: &'a [Plugin]) -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            diagnostics: Vec::new(),
            plugins,
            folder: path.parent().unwrap_or(Path::new("")),
        };
        for written in &scene.nodes {
            graph.add(written.clone());
        }
        for setting in settings {
            if let Err(error) = graph.apply(setting) {
                graph.diagnostics.push(error);
            }
        }
        for index in 0..graph.nodes.len() {
            graph.bind(index);
        }
        graph
    }

    /// Adds a node that has yet to be bound, and returns its index.
    pub(super) fn add(&mut self, written: Node) -> usize {
        let node_type =
            node_types(self.plugins).find(|node_type| node_type.name == written.type_name);
        self.nodes.push(GraphNode {
            written,
            node_type: node_type.cloned(),
            parameters: Table::default(),
            edges: Vec::new(),
            species_renumbering: Default::default(),
            has_error: false,
            is_implicit: false,
        });
        self.nodes.len() - 1
    }

    /// Reports an error that keeps a node from running.
    pub(super) fn fail(&mut self, index: usize, mut error: Diagnostic) {
        self.nodes[index].has_error = true;
        error.node = Some(self.nodes[index].name().to_owned());
        self.diagnostics.push(error);
    }

    /// The index of the node whose name is written at `at`.
    fn find(&self, name: &str, at: &Location) -> Result<usize, Diagnostic> {
        if let Some(index) = self.nodes.iter().position(|node| node.name() == name) {
            return Ok(index);
        }
        let names = self
            .nodes
            .iter()
            .filter(|node| !node.is_implicit)
            .map(GraphNode::name);
        Err(at
            .error(format!("there is no node `{name}`"))
            .help(suggest(name, names)))
    }

    /// The output that `"node"` or `"node.port"` names.
    pub(super) fn find_output(&self, value: &Value) -> Result<OutputId, Diagnostic> {
        let name = value.name("a node's name in quotes")?;
        let Some((node_name, port_name)) = name.split_once('.') else {
            return self.find(name, &value.at).map(OutputId::first_of);
        };
        let node = self.find(node_name, &value.at)?;
        // A node of no known type has its own error.
        let Some(node_type) = &self.nodes[node].node_type else {
            return Ok(OutputId::first_of(node));
        };
        let ports = node_type.outputs.iter().map(|port| port.name.as_str());
        match ports.clone().position(|known| known == port_name) {
            Some(port) => Ok(OutputId { node, port }),
            None => {
                let error = value
                    .at
                    .error(format!("`{node_name}` has no output `{port_name}`"));
                Err(error.help(suggest(port_name, ports)))
            }
        }
    }

    /// The kind of data that an output gives, if its node's type is known.
    pub(super) fn kind(&self, output: OutputId) -> Option<&str> {
        let node_type = self.nodes[output.node].node_type.as_ref()?;
        Some(&node_type.outputs[output.port].kind)
    }

    /// Writes the value of a `--set` into each node that it is for.
    fn apply(&mut self, setting: &Setting) -> Result<(), Diagnostic> {
        let parameter = setting.name();
        let nodes = match setting.node.text() {
            "*" => &mut self.nodes[..],
            name => {
                let index = self.find(name, &setting.node)?;
                &mut self.nodes[index..=index]
            }
        };

        let mut is_applied = false;
        for node in nodes.iter_mut() {
            let Some(declaration) = node.declaration(parameter) else {
                continue;
            };
            let old = node.entry(parameter).map(|entry| &entry.value);
            let entry = Entry {
                name: parameter.to_owned(),
                at: setting.parameter.clone(),
                value: setting.value(declaration, old)?,
            };
            node.written.parameters.retain(|old| old.name != parameter);
            node.written.parameters.push(entry);
            is_applied = true;
        }
        if is_applied {
            return Ok(());
        }

        let declarations = nodes.iter().flat_map(GraphNode::declarations);
        let mut known: Vec<&str> = declarations
            .map(|declaration| declaration.name.as_str())
            .collect();
        known.sort_unstable();
        known.dedup();
        let message = format!("`{}` has no parameter `{parameter}`", setting.node.text());
        Err(setting
            .parameter
            .error(message)
            .help(suggest(parameter, known)))
    }

    /// Gives a node its parameters and edges, and reports all that is wrong with it.
    pub(super) fn bind(&mut self, index: usize) {
        let Some(node_type) = self.nodes[index].node_type.clone() else {
            return self.fail(index, self.unknown_type(&self.nodes[index].written));
        };
        for error in unknown_parameters(&self.nodes[index].written, &node_type) {
            self.fail(index, error);
        }
        // A misspelt parameter is probably the one that is missing, so that is not reported too.
        let has_misspelt_parameter = self.nodes[index].has_error;

        let mut scope = Scope {
            folder: self.folder,
            species: SpeciesNames::of(index, &self.nodes),
        };
        for declaration in &node_type.parameters {
            let node = &self.nodes[index];
            let value = match node.entry(&declaration.name) {
                Some(entry) => Ok(Some(entry.value.clone())),
                None => argument::default(declaration),
            };
            let bound = match value {
                Ok(Some(value)) => self.bind_value(index, declaration, &value, &mut scope),
                Ok(None) if has_misspelt_parameter => Ok(()),
                Ok(None) => {
                    let message = format!(
                        "`{}` needs the parameter `{}`",
                        node_type.name, declaration.name
                    );
                    Err(node.written.at.error(message).help(&declaration.help))
                }
                Err(error) => Err(error),
            };
            if let Err(error) = bound {
                self.fail(index, error);
            }
        }
        scope.species.renumber(&mut self.nodes);
    }

    fn unknown_type(&self, node: &Node) -> Diagnostic {
        let known = node_types(self.plugins).map(|node_type| node_type.name.as_str());
        let mut help = suggest(&node.type_name, known.clone());
        if !known
            .into_iter()
            .any(|name| is_near_miss(&node.type_name, name))
        {
            help.insert_str(
                0,
                "if it is a plugin's, name its folder with `--plugin-dir`; otherwise ",
            );
        }
        node.at
            .error(format!("there is no node type `{}`", node.type_name))
            .help(help)
    }

    fn bind_value(
        &mut self,
        index: usize,
        declaration: &Declaration,
        value: &Value,
        scope: &mut Scope,
    ) -> Result<(), Diagnostic> {
        match argument::check(declaration, value, scope)? {
            Argument::Unset => {}
            Argument::Columns(table) => self.nodes[index].parameters.columns.extend(table.columns),
            Argument::Input(name) => self.connect(index, declaration, name, EdgeRole::Input)?,
            Argument::Inputs(names) => {
                for (item, name) in names.iter().enumerate() {
                    self.connect(index, declaration, name, EdgeRole::Item(item))?;
                }
            }
            Argument::Species(names) => {
                for name in names {
                    self.connect(index, declaration, name, EdgeRole::Species)?;
                }
            }
        }
        Ok(())
    }

    /// Adds an edge from the output called `name` to an input of the node with this index.
    fn connect(
        &mut self,
        index: usize,
        input: &Declaration,
        name: &Value,
        role: EdgeRole,
    ) -> Result<(), Diagnostic> {
        let mut from = self.find_output(name).map_err(|error| {
            file_as_input(input, name, self.folder, self.plugins).unwrap_or(error)
        })?;
        let accepts = |kind: &str| input.options.iter().any(|option| option == kind);
        let is_item = matches!(role, EdgeRole::Item(_));
        if is_item && accepts(Drawable::KIND) && !self.kind(from).is_some_and(accepts) {
            from = self.find_or_add_drawable(name)?;
        }

        // The edge is kept even if its kind is wrong, so that a cycle through it is found too.
        self.nodes[index].edges.push(Edge {
            parameter: input.name.clone(),
            from,
            role,
            at: name.at.clone(),
        });

        match self.kind(from) {
            Some(kind) if !accepts(kind) => {
                let wanted = kinds_in_words(input);
                let source = name.name("")?;
                Err(name.at.error(format!(
                    "`{}` takes {wanted}, but `{source}` gives {kind}",
                    input.name
                )))
            }
            _ => Ok(()),
        }
    }
}

/// An error for each parameter of `node` that its type does not have.
fn unknown_parameters(node: &Node, node_type: &NodeType) -> Vec<Diagnostic> {
    let known: Vec<&str> = node_type
        .parameters
        .iter()
        .map(|declaration| declaration.name.as_str())
        .collect();
    let mut errors = Vec::new();
    for entry in &node.parameters {
        if !known.contains(&entry.name.as_str()) {
            let error = entry.at.error(format!(
                "`{}` has no parameter `{}`",
                node_type.name, entry.name
            ));
            errors.push(error.help(suggest(&entry.name, known.iter().copied())));
        }
    }
    errors
}
