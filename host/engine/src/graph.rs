//! Matches a scene's nodes with their types, checks their values, and joins inputs to outputs.

use crate::argument::{self, Argument};
use crate::plugins::{NodeType, Plugin};
use crate::scene::{self, Entry, Scene, Setting, Value};
use crate::{Diagnostic, Location, files, suggest};
use spinney_sdk::abi::parameter_kind;
use spinney_sdk::data::Drawable;
use spinney_sdk::{Data, Declaration, Table};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An output of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outlet {
    pub node: usize,
    pub port: usize,
}

/// An input and the output that feeds it.
pub struct Edge {
    pub parameter: String,
    pub from: Outlet,
    /// Whether the node gets a handle to run the generator again, in place of its output.
    pub species: bool,
    at: Location,
}

pub struct Node {
    pub written: scene::Node,
    pub node_type: Option<Arc<NodeType>>,
    /// Every value but the inputs.
    pub parameters: Table,
    pub edges: Vec<Edge>,
    /// Whether it has a mistake that keeps it from running.
    pub broken: bool,
    /// Whether it was added to show an output that is no Drawable.
    pub implicit: bool,
}

pub struct Graph<'a> {
    pub nodes: Vec<Node>,
    pub diagnostics: Vec<Diagnostic>,
    node_types: Vec<&'a Arc<NodeType>>,
    folder: &'a Path,
}

impl<'a> Graph<'a> {
    pub fn new(
        scene: &Scene,
        settings: &[Setting],
        plugins: &'a [Plugin],
        folder: &'a Path,
    ) -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            diagnostics: Vec::new(),
            node_types: plugins.iter().flat_map(|plugin| &plugin.nodes).collect(),
            folder,
        };
        for written in &scene.nodes {
            graph.add(written.clone(), false);
        }
        for setting in settings {
            if let Err(error) = graph.apply(setting) {
                graph.diagnostics.push(error);
            }
        }
        (0..graph.nodes.len()).for_each(|index| graph.bind(index));
        graph
    }

    fn add(&mut self, written: scene::Node, implicit: bool) -> usize {
        let node_type = self
            .node_types
            .iter()
            .copied()
            .find(|node_type| node_type.name == written.type_name)
            .cloned();
        let parameters = Table::default();
        self.nodes.push(Node {
            written,
            node_type,
            parameters,
            edges: Vec::new(),
            broken: false,
            implicit,
        });
        self.nodes.len() - 1
    }

    fn fail(&mut self, index: usize, error: Diagnostic) {
        self.nodes[index].broken = true;
        self.diagnostics.push(Diagnostic {
            node: Some(self.nodes[index].written.name.clone()),
            ..error
        });
    }

    fn find(&self, name: &str, at: &Location) -> Result<usize, Diagnostic> {
        self.nodes
            .iter()
            .position(|node| node.written.name == name)
            .ok_or_else(|| {
                let names = self
                    .nodes
                    .iter()
                    .filter(|node| !node.implicit)
                    .map(|node| node.written.name.as_str());
                at.error(format!("there is no node `{name}`"))
                    .help(suggest(name, names))
            })
    }

    fn apply(&mut self, setting: &Setting) -> Result<(), Diagnostic> {
        let name = setting.name();
        let nodes = match setting.node.text() {
            "*" => 0..self.nodes.len(),
            node => self
                .find(node, &setting.node)
                .map(|index| index..index + 1)?,
        };
        let mut applied = false;
        for node in &mut self.nodes[nodes.clone()] {
            let Some(declaration) = node.declarations().iter().find(|d| d.name == name) else {
                continue;
            };
            let old = node
                .written
                .parameters
                .iter()
                .find(|entry| entry.name == name);
            let value = setting.value(declaration, old.map(|entry| &entry.value))?;
            node.written.parameters.retain(|entry| entry.name != name);
            node.written.parameters.push(Entry {
                name: name.to_owned(),
                at: setting.parameter.clone(),
                value,
            });
            applied = true;
        }
        if applied {
            return Ok(());
        }
        let mut names: Vec<&str> = self.nodes[nodes]
            .iter()
            .flat_map(Node::declarations)
            .map(|d| &*d.name)
            .collect();
        names.sort_unstable();
        names.dedup();
        let message = format!("`{}` has no parameter `{name}`", setting.node.text());
        Err(setting.parameter.error(message).help(suggest(name, names)))
    }

    /// Gives a node its parameters and edges, and reports all that is wrong with it.
    fn bind(&mut self, index: usize) {
        let written = self.nodes[index].written.clone();
        let Some(node_type) = self.nodes[index].node_type.clone() else {
            let mut help = suggest(
                &written.type_name,
                self.node_types
                    .iter()
                    .copied()
                    .map(|known| known.name.as_str()),
            );
            if !help.ends_with('?') {
                help.insert_str(
                    0,
                    "if it is a plugin's, name its folder with `--plugin-dir`; otherwise ",
                );
            }
            return self.fail(
                index,
                written
                    .at
                    .error(format!("there is no node type `{}`", written.type_name))
                    .help(help),
            );
        };
        let names = || {
            node_type
                .parameters
                .iter()
                .map(|declaration| declaration.name.as_str())
        };
        for entry in written
            .parameters
            .iter()
            .filter(|entry| names().all(|name| name != entry.name))
        {
            let message = format!("`{}` has no parameter `{}`", node_type.name, entry.name);
            self.fail(
                index,
                entry.at.error(message).help(suggest(&entry.name, names())),
            );
        }
        // A misspelt parameter is probably the one that is missing.
        let misspelt = self.nodes[index].broken;
        for declaration in &node_type.parameters {
            let given = written
                .parameters
                .iter()
                .find(|entry| entry.name == declaration.name);
            let result = match given
                .map(|entry| Ok(entry.value.clone()))
                .or_else(|| argument::default(declaration))
            {
                Some(value) => value.and_then(|value| self.bind_value(index, declaration, &value)),
                None if misspelt => Ok(()),
                None => {
                    let message = format!(
                        "`{}` needs the parameter `{}`",
                        node_type.name, declaration.name
                    );
                    Err(written.at.error(message).help(&declaration.help))
                }
            };
            result.unwrap_or_else(|error| self.fail(index, error));
        }
    }

    fn bind_value(
        &mut self,
        index: usize,
        declaration: &Declaration,
        value: &Value,
    ) -> Result<(), Diagnostic> {
        let (names, species) = match argument::check(declaration, value, self.folder)? {
            Argument::Unset => return Ok(()),
            Argument::Plain(table) => {
                self.nodes[index].parameters.columns.extend(table.columns);
                return Ok(());
            }
            Argument::Input(name) => (std::slice::from_ref(name), false),
            Argument::Species(names) => (names, true),
        };
        for name in names {
            let from = self
                .outlet(name)
                .map_err(|error| self.file_as_input(declaration, name).unwrap_or(error))?;
            let edge = Edge {
                parameter: declaration.name.clone(),
                from,
                species,
                at: name.at.clone(),
            };
            // Kept even if its kind is wrong, so that a cycle through it is found too.
            self.nodes[index].edges.push(edge);
            if let Some(kind) = self
                .kind(from)
                .filter(|&kind| declaration.options.iter().all(|option| option != kind))
            {
                let (parameter, wanted) = (&declaration.name, declaration.options.join(" or "));
                let giver = &self.nodes[from.node].written.name;
                return Err(name.at.error(format!(
                    "`{parameter}` takes {wanted}, but `{giver}` gives {kind}"
                )));
            }
        }
        Ok(())
    }

    /// The error for a file's name where `input` takes a node's, if `value` looks like that.
    fn file_as_input(&self, input: &Declaration, value: &Value) -> Option<Diagnostic> {
        let file = value.name("").ok()?;
        let extension = files::extension(Path::new(file));
        let readers = reader_chain(&self.node_types, &extension, &input.options);
        let is_opened = self
            .node_types
            .iter()
            .any(|node_type| node_type.opens.contains(&extension));
        if !is_opened && !self.folder.join(file).is_file() {
            return None;
        }

        let mut nodes = Vec::new();
        let mut source = file.to_owned();
        for (node_type, parameter) in readers {
            let name = node_type.name.to_lowercase();
            nodes.push(format!(
                "`\"{name}\": {}({}: \"{source}\")`",
                node_type.name, parameter.name
            ));
            source = name;
        }
        let error = value.at.error(format!(
            "`{}` takes the name of a node, and `{file}` is a file",
            input.name
        ));
        if nodes.is_empty() {
            return Some(error.help(format!(
                "name a node that gives {}",
                input.options.join(" or ")
            )));
        }
        Some(error.help(format!(
            "add {}, and write \"{source}\" here",
            nodes.join(" and ")
        )))
    }

    /// The output that `"node"` or `"node.port"` names.
    pub fn outlet(&self, value: &Value) -> Result<Outlet, Diagnostic> {
        let name = value.name("a node's name in quotes")?;
        let (name, port) = name
            .split_once('.')
            .map_or((name, None), |(name, port)| (name, Some(port)));
        let node = self.find(name, &value.at)?;
        let (Some(port), Some(node_type)) = (port, &self.nodes[node].node_type) else {
            return Ok(Outlet { node, port: 0 });
        };
        let ports = || node_type.outputs.iter().map(|port| port.name.as_str());
        let unknown = || {
            value
                .at
                .error(format!("`{name}` has no output `{port}`"))
                .help(suggest(port, ports()))
        };
        Ok(Outlet {
            node,
            port: ports()
                .position(|known| known == port)
                .ok_or_else(unknown)?,
        })
    }

    fn kind(&self, outlet: Outlet) -> Option<&str> {
        self.nodes[outlet.node]
            .node_type
            .as_ref()
            .map(|node_type| node_type.outputs[outlet.port].kind.as_str())
    }

    /// The Drawable that shows the output `name`: itself, or that of a node added for it.
    pub fn view(&mut self, name: &Value) -> Result<Outlet, Diagnostic> {
        let outlet = self.outlet(name)?;
        let Some(kind) = self.kind(outlet).filter(|&kind| kind != Drawable::KIND) else {
            return Ok(outlet);
        };
        let shows = |node_type: &&Arc<NodeType>| {
            let accepts = |first: &Declaration| first.options.iter().any(|option| option == kind);
            node_type.default_view && node_type.parameters.first().is_some_and(accepts)
        };
        let node_type = self
            .node_types
            .iter()
            .copied()
            .filter(shows)
            .last()
            .ok_or_else(|| {
                name.at
                    .error(format!("{kind} cannot be shown"))
                    .help("`spinney export` writes it to a file")
            })?;
        let input = Entry {
            name: node_type.parameters[0].name.clone(),
            at: name.at.clone(),
            value: name.clone(),
        };
        // No scene can give a node this name, since it holds a dot.
        let own_name = format!("{}.{}", name.name("a name")?, node_type.name);
        let written = scene::Node {
            name: own_name,
            type_name: node_type.name.clone(),
            at: name.at.clone(),
            parameters: vec![input],
        };
        let node = self.add(written, true);
        self.bind(node);
        Ok(Outlet { node, port: 0 })
    }

    /// `roots` and all that they depend on, each after its inputs. A cycle is reported and broken.
    pub fn order(&mut self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut order = Vec::new();
        let mut visited = vec![false; self.nodes.len()];
        for root in roots {
            // The nodes on the way from the root, each with how many of its edges have been followed.
            let mut path =
                Vec::from_iter((!std::mem::replace(&mut visited[root], true)).then_some((root, 0)));
            while let Some((node, followed)) = path.pop() {
                let Some(edge) = self.nodes[node].edges.get(followed) else {
                    order.push(node);
                    continue;
                };
                path.push((node, followed + 1));
                let next = edge.from.node;
                if !std::mem::replace(&mut visited[next], true) {
                    path.push((next, 0));
                } else if let Some(start) = path.iter().position(|step| step.0 == next) {
                    let cycle = path[start..].iter().map(|step| step.0).chain([next]);
                    let names: Vec<&str> = cycle
                        .map(|node| self.nodes[node].written.name.as_str())
                        .collect();
                    let error = edge
                        .at
                        .error(format!("the inputs form a cycle: {}", names.join(" → ")));
                    self.fail(node, error);
                    // First, since it is the cause of any wrong kinds along it.
                    self.diagnostics.rotate_right(1);
                }
            }
        }
        order
    }
}

/// The node types that lead from a file with this extension to one of the `kinds` of data, each with the parameter that
/// takes the file or the node before it. There are none if no way of one or two nodes is found.
fn reader_chain<'a>(
    node_types: &[&'a Arc<NodeType>],
    extension: &str,
    kinds: &[String],
) -> Vec<(&'a NodeType, &'a Declaration)> {
    let gives_a_wanted_kind = |node_type: &NodeType| kinds.contains(&node_type.outputs[0].kind);
    let with_file_parameter = |node_type: &&'a Arc<NodeType>| {
        let parameter = node_type
            .parameters
            .iter()
            .find(|parameter| parameter.kind == parameter_kind::FILE)?;
        Some((&***node_type, parameter))
    };
    let mut readers = node_types.iter().filter_map(with_file_parameter);

    let opener = readers
        .clone()
        .rfind(|(node_type, _)| node_type.opens.iter().any(|known| known == extension));
    let Some((opener, file_parameter)) = opener else {
        // Such as a terrain, which reads a heightmap.
        return Vec::from_iter(readers.find(|(node_type, _)| {
            node_type.opens.is_empty()
                && gives_a_wanted_kind(node_type)
                && !node_type.needs_an_input()
        }));
    };
    if gives_a_wanted_kind(opener) {
        return vec![(opener, file_parameter)];
    }
    for converter in node_types
        .iter()
        .filter(|node_type| gives_a_wanted_kind(node_type))
    {
        let takes_the_file = |input: &&Declaration| {
            input.kind == parameter_kind::INPUT && input.options.contains(&opener.outputs[0].kind)
        };
        if let Some(input) = converter.parameters.iter().find(takes_the_file) {
            return vec![(opener, file_parameter), (converter, input)];
        }
    }
    Vec::new()
}

impl Node {
    fn declarations(&self) -> &[Declaration] {
        self.node_type
            .as_ref()
            .map_or(&[], |node_type| &node_type.parameters)
    }

    /// The files that its parameters name, those in records too.
    pub fn files(&self) -> Vec<PathBuf> {
        let columns = self.parameters.columns.iter();
        columns
            .filter(|column| self.takes_a_file(&column.name))
            .map(|column| String::from_utf8_lossy(&column.bytes).into_owned().into())
            .collect()
    }

    /// Whether a column of the parameters is a path. Its name is `parameter`, or `parameter.index.field`.
    fn takes_a_file(&self, column: &str) -> bool {
        let steps: Vec<&str> = column.split('.').collect();
        let parameter = self
            .declarations()
            .iter()
            .find(|declared| declared.name == steps[0]);
        let declaration = match steps[..] {
            [_, _, field] => {
                parameter.and_then(|record| record.fields.iter().find(|known| known.name == field))
            }
            _ => parameter,
        };
        declaration.is_some_and(|declaration| declaration.kind == parameter_kind::FILE)
    }

    /// Where the value of a parameter is written, or else the node.
    pub fn locate(&self, parameter: &str) -> &Location {
        let entry = self
            .written
            .parameters
            .iter()
            .find(|entry| entry.name == parameter);
        entry.map_or(&self.written.at, |entry| &entry.value.at)
    }
}
