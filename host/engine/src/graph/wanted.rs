//! Finds the outputs that a request asks for, and adds the nodes that draw them.

use super::bind::Graph;
use super::node::OutputId;
use crate::build::Want;
use crate::plugins::node_types;
use spinney_scene::{Diagnostic, Entry, Form, Location, Node, Scene, Source, Value};
use spinney_sdk::Data;
use spinney_sdk::data::{Drawable, Measurements, Text};

pub struct WantedOutput {
    /// Its name in the request or in `show`.
    pub name: String,
    /// There is none if the name has a mistake.
    pub id: Option<OutputId>,
}

impl Graph<'_> {
    /// The outputs that `want` names. Mistakes in the scene's `show` are reported whether or not that is wanted.
    pub fn find_wanted(&mut self, scene: &Scene, want: &Want) -> Vec<WantedOutput> {
        let shown: Vec<WantedOutput> = scene
            .show
            .iter()
            .map(|name| self.wanted_as_drawable(name))
            .collect();
        let last_node = scene.nodes.last().map(|node| Value {
            form: Form::Text(node.name.clone()),
            at: node.at.clone(),
        });

        match (want, &scene.show[..]) {
            (Want::Nothing, _) => Vec::new(),
            (Want::Output(name), _) => vec![self.wanted_as_it_is(&node_flag(name))],
            (Want::View(name), _) => vec![self.wanted_as_drawable(&node_flag(name))],
            (Want::Shown, []) => {
                Vec::from_iter(last_node.map(|name| self.wanted_as_drawable(&name)))
            }
            (Want::Shown, _) => shown,
            (Want::Main, []) => Vec::from_iter(last_node.map(|name| self.wanted_as_it_is(&name))),
            (Want::Main, [only]) if shown[0].id.is_some() => vec![self.wanted_as_it_is(only)],
            // Its mistake has been reported.
            (Want::Main, [_]) => shown,
            (Want::Main, [_, second, ..]) => {
                let error = second.at.error("the scene shows more than one output");
                self.diagnostics.push(error.help("name one with `--node`"));
                Vec::new()
            }
        }
    }

    fn wanted_as_it_is(&mut self, name: &Value) -> WantedOutput {
        let found = self.find_output(name);
        self.report_if_missing(name, found)
    }

    fn wanted_as_drawable(&mut self, name: &Value) -> WantedOutput {
        let found = self.find_or_add_drawable(name);
        self.report_if_missing(name, found)
    }

    fn report_if_missing(
        &mut self,
        name: &Value,
        found: Result<OutputId, Diagnostic>,
    ) -> WantedOutput {
        WantedOutput {
            name: name.name("").unwrap_or_default().to_owned(),
            id: found.map_err(|error| self.diagnostics.push(error)).ok(),
        }
    }

    /// The Drawable that shows the output `name`: the output itself, or that of a node which is added for it.
    pub(super) fn find_or_add_drawable(&mut self, name: &Value) -> Result<OutputId, Diagnostic> {
        let output = self.find_output(name)?;
        let kind = match self.kind(output) {
            None | Some(Drawable::KIND) => return Ok(output),
            Some(kind) => kind,
        };
        let Some(viewer) = node_types(self.plugins)
            .rfind(|node_type| node_type.is_default_for(kind, Drawable::KIND))
        else {
            let error = name.at.error(format!("{kind} cannot be shown"));
            return Err(error.help(match kind {
                Text::KIND => "`spinney export` writes it to a file",
                Measurements::KIND => {
                    "`spinney build` prints its numbers; name the node that it measures in `show`"
                }
                _ => "name another output in `show`",
            }));
        };

        let input = Entry {
            name: viewer.parameters[0].name.clone(),
            at: name.at.clone(),
            value: name.clone(),
        };
        // No scene can give a node this name, since it holds a dot.
        let viewer_name = format!("{}.{}", name.name("a name")?, viewer.name);
        if let Some(added) = self
            .nodes
            .iter()
            .position(|node| node.name() == viewer_name)
        {
            return Ok(OutputId::first_of(added));
        }
        let node = self.add(Node {
            name: viewer_name,
            type_name: viewer.name.clone(),
            at: name.at.clone(),
            parameters: vec![input],
        });
        self.nodes[node].is_implicit = true;
        self.bind(node);
        Ok(OutputId::first_of(node))
    }
}

/// A name as the value of `--node`, which messages about it point into.
fn node_flag(name: &str) -> Value {
    Value {
        form: Form::Text(name.to_owned()),
        at: Location::new(&Source::new("--node", name), 0..name.len()),
    }
}
