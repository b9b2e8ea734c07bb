//! The command line.

use crate::commands::{build, check, compare, export, plugin, render, unpack, watch};
use clap::{Args, Parser, Subcommand};
use spinney_engine::scene::Setting;
use spinney_engine::{Request, Want};
use std::path::{Path, PathBuf};

const PLUGIN_SECONDS: u64 = 30;
const PLUGIN_MEGABYTES: u64 = 4000;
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

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Replace a parameter; NODE may be * for every node that has it
    #[arg(long = "set", global = true, value_name = "NODE.PARAMETER=VALUE")]
    pub settings: Vec<Setting>,
    /// Replace the scene's seed
    #[arg(long, global = true, value_name = "N")]
    pub seed: Option<u64>,
    /// How many threads the nodes get [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Also load the plugins in this folder
    #[arg(long, global = true, value_name = "FOLDER")]
    pub plugin_dir: Vec<PathBuf>,
    /// Run all plugins in Spinney's own process, for a debugger; a crash then ends Spinney
    #[arg(long, global = true)]
    pub in_process: bool,
    /// Stop a plugin in a worker after this long without progress
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = PLUGIN_SECONDS, value_parser = clap::value_parser!(u64).range(1..=10_000_000))]
    pub plugin_timeout: u64,
    /// The most memory that a plugin in a worker may take
    #[arg(long, global = true, value_name = "MB", default_value_t = PLUGIN_MEGABYTES, value_parser = clap::value_parser!(u64).range(200..))]
    pub plugin_memory: u64,
    /// Look for shaders in this folder first
    #[arg(long, global = true, value_name = "FOLDER")]
    pub shader_dir: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,
}

/// The words that give an option each of `values`.
pub fn option<T: ToString>(name: &str, values: impl IntoIterator<Item = T>) -> Vec<String> {
    let words = |value: String| {
        if value.starts_with('-') {
            vec![format!("--{name}={value}")]
        } else {
            vec![format!("--{name}"), value]
        }
    };
    values
        .into_iter()
        .map(|value| value.to_string())
        .flat_map(words)
        .collect()
}

impl Common {
    /// The words that give another `spinney` the same threads, plugins and shaders.
    pub fn environment(&self) -> Vec<String> {
        [
            option("threads", self.threads),
            option(
                "plugin-dir",
                self.plugin_dir.iter().map(|folder| folder.display()),
            ),
            Vec::from_iter(self.in_process.then(|| "--in-process".to_owned())),
            option(
                "plugin-timeout",
                Some(self.plugin_timeout).filter(|&seconds| seconds != PLUGIN_SECONDS),
            ),
            option(
                "plugin-memory",
                Some(self.plugin_memory).filter(|&megabytes| megabytes != PLUGIN_MEGABYTES),
            ),
            option(
                "shader-dir",
                self.shader_dir.iter().map(|folder| folder.display()),
            ),
        ]
        .concat()
    }

    /// A request for every node of `scene`.
    pub fn request(&self, scene: &Path, want: Want) -> Request {
        Request {
            scene: scene.to_owned(),
            settings: self.settings.clone(),
            seed: self.seed,
            want,
            ..Request::default()
        }
    }
}
