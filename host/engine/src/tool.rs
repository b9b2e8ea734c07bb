//! Runs a measure or an exporter on an output, outside any scene.

use crate::graph::argument::{self, Argument, Scope};
use crate::output::Output;
use crate::plugins::{NodeType, Plugin, node_types};
use crate::run::{Control, Job, NodeInstance, RunLog, stats_of};
use serde_json::Map;
use spinney_scene::files::{Files, Seen};
use spinney_scene::{Diagnostic, Form, Location, Source, Value, suggest};
use spinney_sdk::abi::parameter_kind::INPUT;
use spinney_sdk::{Field, Seed, Table};
use std::path::Path;
use std::sync::Arc;

/// A node type with values for its parameters, whose first parameter takes the output that it is run on.
#[derive(Clone, Debug)]
pub struct Tool {
    node_type: Arc<NodeType>,
    /// Every value but the inputs.
    parameters: Table,
}

/// What a tool has made.
#[derive(Debug)]
#[non_exhaustive]
pub struct ToolResult {
    /// The output that was asked for.
    pub output: Output,
    /// The figures of that output, and the plugin's own.
    pub stats: Map<String, serde_json::Value>,
    /// Its warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that it read.
    pub files: Vec<Seen>,
}

impl Tool {
    /// The tool that `text` names among `plugins`, as a scene would write the node without its inputs: `Swc`, or
    /// `Swc(digits: 3)`. `flag` is where the text comes from, for messages.
    pub fn parse(flag: &str, text: &str, plugins: &[Plugin]) -> Result<Self, Diagnostic> {
        let value = Value::parse(&Source::new(flag, text))?;
        let (Form::Word(name) | Form::Struct(name, _)) = &value.form else {
            return Err(value.expected("a node type, such as `Name` or `Name(parameter: 1)`"));
        };
        let Some(node_type) = node_types(plugins).rfind(|node_type| node_type.name == *name) else {
            let known = node_types(plugins).map(|node_type| node_type.name.as_str());
            let help = format!(
                "if it is a plugin's, name its folder with `--plugin-dir`; otherwise {}",
                suggest(name, known)
            );
            return Err(value
                .at
                .error(format!("there is no node type `{name}`"))
                .help(help));
        };
        Self::with_values(node_type, &value)
    }

    /// A tool of this type with the defaults of its parameters.
    pub fn with_defaults(node_type: &Arc<NodeType>) -> Result<Self, Diagnostic> {
        let name = &node_type.name;
        let value = Value {
            form: Form::Word(name.clone()),
            at: Location::new(&Source::new(name, name), 0..name.len()),
        };
        Self::with_values(node_type, &value)
    }

    fn with_values(node_type: &Arc<NodeType>, node: &Value) -> Result<Self, Diagnostic> {
        let name = &node_type.name;
        let settable = || {
            node_type
                .parameters
                .iter()
                .filter(|declaration| declaration.kind != INPUT)
        };
        if !node.children().is_empty() {
            let known: Vec<&str> = settable()
                .map(|declaration| declaration.name.as_str())
                .collect();
            node.fields(name, &known)?;
        }

        // A path is relative to the current folder.
        let mut scope = Scope {
            folder: Path::new(""),
            species: Default::default(),
        };
        let mut parameters = Table::default();
        for declaration in settable() {
            let parameter = &declaration.name;
            let default = argument::default(declaration)?;
            let Some(value) = node.find(&[parameter]).or(default.as_ref()) else {
                let error = node
                    .at
                    .error(format!("`{name}` needs the parameter `{parameter}`"));
                return Err(error.help(format!("write `{name}({parameter}: ...)`")));
            };
            match argument::check(declaration, value, &mut scope)? {
                Argument::Unset => {}
                Argument::Columns(table) => parameters.columns.extend(table.columns),
                _ => {
                    return Err(value
                        .at
                        .error(format!("`{parameter}` can be given only in a scene")));
                }
            }
        }
        Ok(Self {
            node_type: node_type.clone(),
            parameters,
        })
    }

    /// Its type.
    pub fn node_type(&self) -> &NodeType {
        &self.node_type
    }

    /// Makes the output with the index `port` from `subject`, on the current thread pool.
    ///
    /// Each of the tool's other inputs gets the last of `context` that is of a kind which it accepts.
    pub fn run(
        &self,
        subject: &Output,
        context: &[Arc<Output>],
        port: usize,
        hints: &Table,
        files: &Files,
    ) -> Result<ToolResult, Diagnostic> {
        let name = &self.node_type.name;
        let parameters = self.parameters_with(subject, context)?;
        let job = Job::new(files, Control::NONE, None);
        let output = self.call_plugin(&job, &parameters, port, hints);
        let log = job.finish();

        let mut diagnostics = diagnostics(name, &log);
        if let Some(error) = diagnostics.iter().position(Diagnostic::is_error) {
            return Err(diagnostics.swap_remove(error));
        }
        let output = output
            .ok_or_else(|| Diagnostic::error(format!("`{name}` failed without saying why")))?;
        Ok(ToolResult {
            stats: stats_of([&output], &log),
            output,
            diagnostics,
            files: log.files,
        })
    }

    fn call_plugin(
        &self,
        job: &Job,
        parameters: &Table,
        port: usize,
        hints: &Table,
    ) -> Option<Output> {
        let instance = NodeInstance::new(&self.node_type.name, &self.node_type, Vec::new());
        let prepared = job.prepare(instance, parameters)?;
        // Every subject gets the same seed, so that chance favours none.
        let table = job.run(&prepared, Seed(0), hints, &[], &[port])?.pop()?;
        Output::new(table, &[], &[])
            .inspect_err(|reason| job.refuse_output(&prepared, reason))
            .ok()
    }

    fn parameters_with(
        &self,
        subject: &Output,
        context: &[Arc<Output>],
    ) -> Result<Table, Diagnostic> {
        let name = &self.node_type.name;
        let kind = subject.table.kind();
        if !self.node_type.takes_first(&kind) {
            return Err(Diagnostic::error(format!("`{name}` takes no {kind}")));
        }

        let mut parameters = self.parameters.clone();
        let mut inputs = self
            .node_type
            .parameters
            .iter()
            .filter(|declaration| declaration.kind == INPUT);
        if let Some(first) = inputs.next() {
            subject.table.put(&first.name, &mut parameters);
        }
        for input in inputs {
            let fits = |output: &&Arc<Output>| {
                !std::ptr::eq(&***output, subject) && input.options.contains(&output.table.kind())
            };
            match context.iter().rfind(fits) {
                Some(output) => output.table.put(&input.name, &mut parameters),
                None if input.default == "None" => {}
                None => {
                    let wanted = input.options.join(" or ");
                    let message = format!(
                        "`{name}` needs a {wanted} for `{}`, and none feeds this node",
                        input.name
                    );
                    return Err(Diagnostic::error(message));
                }
            }
        }
        Ok(parameters)
    }
}

/// A tool has no place in a scene, so its messages start with its name.
fn diagnostics(tool: &str, log: &RunLog) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for logged in &log.reports {
        diagnostics.push(Diagnostic {
            severity: logged.report.severity,
            message: format!("{tool}: {}", logged.report.message),
            help: logged.report.help.clone(),
            node: None,
            location: logged.location.clone(),
        });
    }
    diagnostics
}
