//! Timing, and the table of results.

use rayon::prelude::*;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A file of the checkout.
pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The `spinney` that was built with the benchmarks.
pub fn executable() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name("spinney"))
}

/// The seconds that the fastest of `runs` runs of `work` takes.
pub fn best<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let run = |_| {
        let start = Instant::now();
        let result = std::hint::black_box(work());
        let seconds = start.elapsed().as_secs_f64();
        drop(result);
        seconds
    };
    (0..runs).map(run).fold(f64::INFINITY, f64::min)
}

/// Every core, as the host lends them to a node.
pub struct Cores;

impl spinney_sdk::Threads for Cores {
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> spinney_sdk::Result<()> {
        (0..count).into_par_iter().for_each(task);
        Ok(())
    }
}

/// A whole `spinney` process.
pub struct Process {
    pub seconds: f64,
    pub peak_megabytes: f64,
    pub json: Value,
}

impl Process {
    /// The fastest of `runs` runs from the root of the checkout, with the largest peak of any.
    pub fn best(runs: usize, arguments: &[&str]) -> Result<Self> {
        Ok(Self::fastest(
            (0..runs)
                .map(|_| Self::run(arguments))
                .collect::<Result<_>>()?,
        ))
    }

    fn fastest(mut all: Vec<Self>) -> Self {
        let peak_megabytes = all.iter().map(|run| run.peak_megabytes).fold(0.0, f64::max);
        all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Self {
            peak_megabytes,
            ..all.swap_remove(0)
        }
    }

    /// One run.
    pub fn run(arguments: &[&str]) -> Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        let output = command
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

    /// The least time that the node `name` takes in `runs` runs, with the largest peak of any.
    pub fn node(runs: usize, name: &str, arguments: &[&str]) -> Result<Self> {
        let timed = |_| {
            let run = Self::run(arguments)?;
            Ok(Self {
                seconds: run.node_seconds(name)?,
                ..run
            })
        };
        Ok(Self::fastest((0..runs).map(timed).collect::<Result<_>>()?))
    }

    /// The time that the node `name` took.
    pub fn node_seconds(&self, name: &str) -> Result<f64> {
        self.number(&format!("/nodes/{name}/seconds"))
    }

    /// A number in its JSON, by a path such as `/nodes/tree/seconds`.
    pub fn number(&self, path: &str) -> Result<f64> {
        Ok(self
            .json
            .pointer(path)
            .and_then(Value::as_f64)
            .ok_or_else(|| format!("the result has no {path}"))?)
    }
}

/// The first argument that makes this program [`observe`].
pub const OBSERVE: &str = "--observe";

/// Runs `spinney`, and prints its seconds, its peak and its JSON.
///
/// It needs a process of its own, since on Linux a child's peak is at least its parent's.
pub fn observe(arguments: &[String]) -> Result<()> {
    let mut command = Command::new(executable()?);
    command
        .args(arguments)
        .arg("--json")
        .current_dir(checkout(""));
    let start = Instant::now();
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let json: Value = serde_json::from_reader(child.stdout.take().ok_or("no output")?)?;
    let end = child.wait4()?;
    if !end.status.success() {
        return Err(format!("spinney {} failed: {}", arguments.join(" "), json["errors"]).into());
    }
    println!(
        "{}",
        serde_json::json!([
            start.elapsed().as_secs_f64(),
            end.rusage.maxrss as f64 / 1e6,
            json
        ])
    );
    Ok(())
}

/// What a figure should be.
pub enum Target {
    None,
    AtLeast(f64),
    AtMost(f64),
}

/// Prints a row of the table.
pub fn row(what: &str, figure: f64, unit: &str, target: Target) {
    let verdict = |side: &str, limit: f64, met: bool| {
        format!("at {side} {limit}: {}", if met { "met" } else { "MISSED" })
    };
    let verdict = match target {
        Target::None => String::new(),
        Target::AtLeast(limit) => verdict("least", limit, figure >= limit),
        Target::AtMost(limit) => verdict("most", limit, figure <= limit),
    };
    println!(
        "{}",
        format!("  {what:<54}{figure:>10.3} {unit:<8}{verdict}").trim_end()
    );
}
