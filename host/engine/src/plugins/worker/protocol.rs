//! The messages between the host and a worker, and their form as tables.
//!
//! The host starts a call with `Load`, `Prepare` or `Run`, and gives it an id. Every message of the worker has the id of
//! its call, and the last is `Loaded`, `Refused` or `Done`. A message that needs an answer also has a question's id.

use crate::plugins::node_type::{NodeType, Plugin};
use crate::plugins::services::{Report, severity_from_abi, severity_to_abi};
use spinney_sdk::{Buffer, Declaration, Error, Field, Result, Seed, Table, columns};

pub enum HostMessage {
    /// Load this build of the library.
    Load { path: String, bytes: Buffer<u8> },
    /// Prepare a node of the type with this index. The call's id then names the node.
    Prepare { node_type: u32, parameters: Table },
    /// Run a prepared node. `wanted_ports` has a bit for each output.
    Run {
        node: u64,
        seed: Seed,
        wanted_ports: u64,
        hints: Table,
    },
    /// Free the prepared node with the message's id.
    Destroy,
    /// Stop the call with the message's id.
    Cancel,
    /// The answer to the question with the message's id. There is no table if a species failed.
    Answer { table: Option<Table> },
}

pub enum WorkerMessage {
    Loaded(PluginDescription),
    Refused {
        reason: String,
    },
    Done {
        succeeded: bool,
    },
    // The rest are the plugin's calls of the host's services.
    ReadFile {
        question: u64,
        path: String,
        as_text: bool,
    },
    Grow {
        question: u64,
        species: u32,
        seed: Seed,
        hints: Table,
    },
    Progress {
        fraction: f32,
    },
    Report(Report),
    Stat {
        name: String,
        value: f64,
    },
    Output {
        port: u32,
        table: Table,
    },
}

/// The id that a message has.
pub fn id(table: &Table) -> Result<u64> {
    table.get("id")
}

fn heading(kind: &str, id: u64) -> Table {
    Table::default()
        .with("message", &kind.to_owned())
        .with("id", &id)
}

fn flag(table: &Table, name: &str) -> Result<bool> {
    Ok(table.get::<u8>(name)? == 1)
}

impl HostMessage {
    pub fn to_table(&self, id: u64) -> Table {
        match self {
            Self::Load { path, bytes } => {
                heading("load", id).with("path", path).with("bytes", bytes)
            }
            Self::Prepare {
                node_type,
                parameters,
            } => heading("prepare", id)
                .with("node_type", node_type)
                .with("parameters", parameters),
            Self::Run {
                node,
                seed: Seed(seed),
                wanted_ports,
                hints,
            } => heading("run", id)
                .with("node", node)
                .with("seed", seed)
                .with("wanted_ports", wanted_ports)
                .with("hints", hints),
            Self::Destroy => heading("destroy", id),
            Self::Cancel => heading("cancel", id),
            Self::Answer { table } => heading("answer", id).with("table", table),
        }
    }

    pub fn from_table(table: &Table) -> Result<Self> {
        Ok(match table.get::<String>("message")?.as_str() {
            "load" => Self::Load {
                path: table.get("path")?,
                bytes: table.get("bytes")?,
            },
            "prepare" => Self::Prepare {
                node_type: table.get("node_type")?,
                parameters: table.get("parameters")?,
            },
            "run" => Self::Run {
                node: table.get("node")?,
                seed: Seed(table.get("seed")?),
                wanted_ports: table.get("wanted_ports")?,
                hints: table.get("hints")?,
            },
            "destroy" => Self::Destroy,
            "cancel" => Self::Cancel,
            "answer" => Self::Answer {
                table: table.get("table")?,
            },
            other => return Err(Error::new(format!("there is no message `{other}`"))),
        })
    }
}

impl WorkerMessage {
    pub fn to_table(&self, id: u64) -> Table {
        match self {
            Self::Loaded(plugin) => heading("loaded", id).with("plugin", plugin),
            Self::Refused { reason } => heading("refused", id).with("reason", reason),
            Self::Done { succeeded } => {
                heading("done", id).with("succeeded", &u8::from(*succeeded))
            }
            Self::ReadFile {
                question,
                path,
                as_text,
            } => heading("read_file", id)
                .with("question", question)
                .with("path", path)
                .with("as_text", &u8::from(*as_text)),
            Self::Grow {
                question,
                species,
                seed: Seed(seed),
                hints,
            } => heading("grow", id)
                .with("question", question)
                .with("species", species)
                .with("seed", seed)
                .with("hints", hints),
            Self::Progress { fraction } => heading("progress", id).with("fraction", fraction),
            Self::Report(report) => heading("report", id)
                .with("severity", &severity_to_abi(report.severity))
                .with("text", &report.message)
                .with("help", &report.help)
                .with("parameter", &report.parameter)
                .with("file", &report.file)
                .with("start", &(report.bytes.start as u64))
                .with("end", &(report.bytes.end as u64)),
            Self::Stat { name, value } => {
                heading("stat", id).with("name", name).with("value", value)
            }
            Self::Output { port, table } => heading("output", id)
                .with("port", port)
                .with("table", table),
        }
    }

    pub fn from_table(table: &Table) -> Result<Self> {
        Ok(match table.get::<String>("message")?.as_str() {
            "loaded" => Self::Loaded(table.get("plugin")?),
            "refused" => Self::Refused {
                reason: table.get("reason")?,
            },
            "done" => Self::Done {
                succeeded: flag(table, "succeeded")?,
            },
            "read_file" => Self::ReadFile {
                question: table.get("question")?,
                path: table.get("path")?,
                as_text: flag(table, "as_text")?,
            },
            "grow" => Self::Grow {
                question: table.get("question")?,
                species: table.get("species")?,
                seed: Seed(table.get("seed")?),
                hints: table.get("hints")?,
            },
            "progress" => Self::Progress {
                fraction: table.get("fraction")?,
            },
            "report" => Self::Report(Report {
                severity: severity_from_abi(table.get("severity")?),
                message: table.get("text")?,
                help: table.get("help")?,
                parameter: table.get("parameter")?,
                file: table.get("file")?,
                bytes: table.get::<u64>("start")? as usize..table.get::<u64>("end")? as usize,
            }),
            "stat" => Self::Stat {
                name: table.get("name")?,
                value: table.get("value")?,
            },
            "output" => Self::Output {
                port: table.get("port")?,
                table: table.get("table")?,
            },
            other => return Err(Error::new(format!("there is no message `{other}`"))),
        })
    }
}

columns! {
    /// A [`Plugin`] without its code.
    pub struct PluginDescription {
        pub name: String,
        pub version: String,
        pub node_types: Vec<NodeDescription>,
    }
}

columns! {
    /// A [`NodeType`] without its code.
    pub struct NodeDescription {
        pub name: String,
        pub help: String,
        pub parameters: Vec<ParameterDescription>,
        pub output_names: Vec<String>,
        pub output_kinds: Vec<String>,
        pub opens: Vec<String>,
        pub default_view: u8,
    }
}

impl PluginDescription {
    pub fn of(plugin: &Plugin) -> Self {
        Self {
            name: plugin.name.clone(),
            version: plugin.version.clone(),
            node_types: plugin
                .nodes
                .iter()
                .map(|node_type| NodeDescription::of(node_type))
                .collect(),
        }
    }
}

impl NodeDescription {
    fn of(node_type: &NodeType) -> Self {
        Self {
            name: node_type.name.clone(),
            help: node_type.help.clone(),
            parameters: ParameterDescription::of_all(&node_type.parameters),
            output_names: node_type
                .outputs
                .iter()
                .map(|port| port.name.clone())
                .collect(),
            output_kinds: node_type
                .outputs
                .iter()
                .map(|port| port.kind.clone())
                .collect(),
            opens: node_type.opens.clone(),
            default_view: node_type.default_view.into(),
        }
    }
}

/// A [`Declaration`] that can be put into a table.
#[derive(Clone, Debug)]
pub struct ParameterDescription {
    declaration: Declaration,
}

impl ParameterDescription {
    fn of_all(declarations: &[Declaration]) -> Vec<Self> {
        declarations
            .iter()
            .cloned()
            .map(|declaration| Self { declaration })
            .collect()
    }

    pub fn declarations(descriptions: Vec<Self>) -> Vec<Declaration> {
        descriptions
            .into_iter()
            .map(|description| description.declaration)
            .collect()
    }
}

impl Field for ParameterDescription {
    fn put(&self, name: &str, table: &mut Table) {
        let declaration = &self.declaration;
        Table::default()
            .with("name", &declaration.name)
            .with("kind", &declaration.kind)
            .with("help", &declaration.help)
            .with("unit", &declaration.unit)
            .with("default", &declaration.default)
            .with("options", &declaration.options)
            .with("min", &declaration.min)
            .with("max", &declaration.max)
            .with("fields", &Self::of_all(&declaration.fields))
            .put(name, table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let table: Table = table.get(name)?;
        let declaration = Declaration {
            name: table.get("name")?,
            kind: table.get("kind")?,
            help: table.get("help")?,
            unit: table.get("unit")?,
            default: table.get("default")?,
            options: table.get("options")?,
            min: table.get("min")?,
            max: table.get("max")?,
            fields: Self::declarations(table.get("fields")?),
        };
        Ok(Self { declaration })
    }
}
