//! Runs `spinney`, and measures the whole process.

use serde_json::{Value, json};
use spinney_engine::{Engine, Registry, files};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The first argument that makes this program [`observe`].
pub const OBSERVE: &str = "--observe";

/// A file of the checkout.
pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The `spinney` that was built with the benchmarks.
pub fn executable() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name("spinney"))
}

/// An engine in this process, with the plugins that make a forest.
pub fn engine() -> Result<Engine> {
    let mut registry = Registry::default();
    registry.link(spinney_lsystem::entry)?;
    registry.link(spinney_terrain::entry)?;
    registry.link(spinney_scatter::entry)?;
    registry.link(spinney_instancing::entry)?;
    registry.link(spinney_crowding::entry)?;
    registry.link(spinney_lod::entry)?;
    registry.link(spinney_mesh::entry)?;
    registry.link(spinney_layers::entry)?;
    Ok(Engine::new(registry, files::Files::default(), 0)?)
}

/// A run of `spinney`, from the root of the checkout.
pub struct Run {
    pub seconds: f64,
    pub peak_megabytes: f64,
    json: Value,
}

impl Run {
    pub fn once(arguments: &[&str]) -> Result<Self> {
        let mut observer = Command::new(std::env::current_exe()?);
        let output = observer
            .arg(OBSERVE)
            .args(arguments)
            .stderr(Stdio::inherit())
            .output()?;
        let (seconds, peak_megabytes, json) = serde_json::from_slice(&output.stdout)?;
        Ok(Self {
            seconds,
            peak_megabytes,
            json,
        })
    }

    /// The fastest of `count` runs, with the largest peak of any.
    pub fn best(count: usize, arguments: &[&str]) -> Result<Self> {
        let runs = (0..count).map(|_| Self::once(arguments));
        Ok(Self::fastest(runs.collect::<Result<_>>()?))
    }

    /// Like [`Run::best`], with the seconds of one node in place of the process's.
    pub fn best_of_node(count: usize, node: &str, arguments: &[&str]) -> Result<Self> {
        let mut runs = Vec::new();
        for _ in 0..count {
            let mut run = Self::once(arguments)?;
            run.seconds = run.node_seconds(node)?;
            runs.push(run);
        }
        Ok(Self::fastest(runs))
    }

    /// The fastest of `runs`, with the largest peak of any.
    pub fn fastest(mut runs: Vec<Self>) -> Self {
        let peak_megabytes = runs
            .iter()
            .map(|run| run.peak_megabytes)
            .fold(0.0, f64::max);
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Self {
            peak_megabytes,
            ..runs.swap_remove(0)
        }
    }

    pub fn node_seconds(&self, node: &str) -> Result<f64> {
        self.number(&format!("/nodes/{node}/seconds"))
    }

    /// A number in its JSON, by a path such as `/frame/triangles`.
    pub fn number(&self, path: &str) -> Result<f64> {
        let number = self.json.pointer(path).and_then(Value::as_f64);
        number.ok_or_else(|| format!("the result has no {path}").into())
    }
}

/// Runs `spinney`, and prints its seconds, its peak memory and its JSON.
///
/// This needs a small process of its own, since on Linux a child's peak is at least its parent's.
pub fn observe(arguments: &[String]) -> Result<()> {
    let mut command = Command::new(executable()?);
    command
        .args(arguments)
        .arg("--json")
        .current_dir(checkout(""));
    command.stdout(Stdio::piped()).stderr(Stdio::null());

    let start = Instant::now();
    let mut child = command.spawn()?;
    let result: Value = serde_json::from_reader(child.stdout.take().ok_or("no output")?)?;
    let end = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();

    if !end.status.success() {
        return Err(format!(
            "spinney {} failed: {}",
            arguments.join(" "),
            result["errors"]
        )
        .into());
    }
    let peak_megabytes = end.rusage.maxrss as f64 / 1e6;
    println!("{}", json!([seconds, peak_megabytes, result]));
    Ok(())
}
