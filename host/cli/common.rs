//! The options that every command has.

use clap::Args;
use spinney_engine::scene::Setting;
use spinney_engine::{Request, Want};
use std::path::{Path, PathBuf};

const PLUGIN_SECONDS: u64 = 30;
const PLUGIN_MEGABYTES: u64 = 4000;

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

impl Common {
    /// The arguments that give another `spinney` the same threads, plugins and shaders.
    pub fn environment(&self) -> Vec<String> {
        let mut words = Vec::new();
        if let Some(threads) = self.threads {
            push_option(&mut words, "threads", threads);
        }
        for folder in &self.plugin_dir {
            push_option(&mut words, "plugin-dir", folder.display());
        }
        if self.in_process {
            words.push("--in-process".to_owned());
        }
        if self.plugin_timeout != PLUGIN_SECONDS {
            push_option(&mut words, "plugin-timeout", self.plugin_timeout);
        }
        if self.plugin_memory != PLUGIN_MEGABYTES {
            push_option(&mut words, "plugin-memory", self.plugin_memory);
        }
        for folder in &self.shader_dir {
            push_option(&mut words, "shader-dir", folder.display());
        }
        words
    }

    /// How many threads nodes get, or 0 for one for each core.
    pub fn thread_count(&self) -> usize {
        self.threads.map_or(0, usize::from)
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

/// Adds `--name value` to a command line.
pub fn push_option(words: &mut Vec<String>, name: &str, value: impl ToString) {
    let value = value.to_string();
    if value.starts_with('-') {
        // As a word of its own, it would be taken for an option.
        words.push(format!("--{name}={value}"));
    } else {
        words.push(format!("--{name}"));
        words.push(value);
    }
}
