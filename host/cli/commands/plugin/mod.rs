//! `spinney plugin`.

mod check;
mod describe;
mod list;
mod new;
mod reference;

use crate::common::Common;
use crate::report::Report;
use spinney_engine::Diagnostic;
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Plugin {
    /// List the plugins, their node types and their parameters
    List {
        /// Print the node reference as Markdown
        #[arg(long)]
        markdown: bool,
    },
    /// Write a working plugin into a new folder
    New {
        /// The folder; the plugin and its node type are named after it
        name: PathBuf,
        /// What it does
        #[arg(long, value_enum, default_value = "generator")]
        kind: new::Kind,
    },
    /// Try each node type of a library: its declarations, defaults, ranges, determinism and cancellation
    Check {
        /// The library
        library: PathBuf,
    },
    /// Run as a worker: serve a plugin to another Spinney, on standard input and output
    #[command(hide = true)]
    Serve { megabytes: u64, cores: usize },
}

impl Plugin {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        match self {
            Self::List { markdown } => list::run(*markdown, common, report),
            Self::New { name, kind } => new::run(name, *kind, common, report),
            Self::Check { library } => check::run(library, common, report),
            Self::Serve { megabytes, cores } => spinney_engine::plugins::serve(*megabytes, *cores)
                .map_err(|error| Diagnostic::error(error.to_string())),
        }
    }
}
