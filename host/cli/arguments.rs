//! The command line, and which command it runs.

use crate::commands::{build, check, compare, export, open, plugin, render, unpack, watch};
use crate::common::Common;
use crate::report::Report;
use clap::{CommandFactory, Parser, Subcommand};
use spinney_engine::Diagnostic;
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  spinney                                     open the built-in forest
  spinney build forest.ron --assemble         build it and walk every tree
  spinney render oak.lsys -o oak.png          draw one grammar
  spinney export forest.ron --node forest -o trees.csv --set sites.count=1000
  spinney compare generators.ron -o report --sweep '*.branches=1000,10000' --seeds 3
  spinney plugin new my_tree                  start a generator of your own";

/// A workbench for procedural trees and forests.
#[derive(Parser)]
#[command(name = "spinney", version, after_help = EXAMPLES, override_usage = "spinney [OPTIONS] [SCENE]\n       spinney [OPTIONS] <COMMAND>")]
pub struct Arguments {
    /// The scene or grammar to open in a window; without it, the built-in forest
    pub scene: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a scene's pipeline and report on every node; needs no GPU
    Build(build::Build),
    /// Draw a scene into a PNG
    Render(render::Render),
    /// Write a node's output to a file
    Export(export::Export),
    /// Build a scene again on every change, without a window
    Watch(watch::Watch),
    /// Validate scenes, grammars and shaders
    Check(check::Check),
    /// Measure the shown nodes over sweeps and seeds, and write a report
    Compare(compare::Compare),
    /// Write out the built-in scenes and shaders, to edit them
    Unpack(unpack::Unpack),
    /// Print a shell's completions for spinney
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Work with plugins
    #[command(subcommand)]
    Plugin(plugin::Plugin),
}

impl Arguments {
    /// Whether this process is a worker that runs a plugin for another.
    pub fn is_worker(&self) -> bool {
        matches!(
            self.command,
            Some(Command::Plugin(plugin::Plugin::Serve { .. }))
        )
    }

    pub fn run(&self, report: &mut Report) -> Result<(), Diagnostic> {
        let common = &self.common;
        match &self.command {
            None => open::run(self.scene.as_deref(), &command_names(), common, report),
            Some(Command::Build(build)) => build.run(common, report),
            Some(Command::Render(render)) => render.run(common, report),
            Some(Command::Export(export)) => export.run(common, report),
            Some(Command::Watch(watch)) => watch.run(common, report),
            Some(Command::Check(check)) => check.run(common, report),
            Some(Command::Compare(compare)) => compare.run(common, report),
            Some(Command::Unpack(unpack)) => unpack.run(report),
            Some(Command::Plugin(plugin)) => plugin.run(common, report),
            Some(Command::Completions { shell }) => {
                report.lines.push(completions(*shell));
                Ok(())
            }
        }
    }
}

fn command_names() -> Vec<String> {
    let definition = Arguments::command();
    definition
        .get_subcommands()
        .map(|command| command.get_name().to_owned())
        .collect()
}

fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "spinney", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
