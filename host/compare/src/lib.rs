//! Comparisons. A [`Plan`] lists the cases, a [`Runner`] measures each into a file of its own, and [`publish`] makes
//! the report from those files. So an interrupted run resumes, and shards merge.

mod chart;
mod folder;
mod html;
mod measure;
mod pictures;
mod plan;
mod runner;
mod shape;
mod slurm;
mod summary;

pub use folder::check_folder;
pub use measure::Measure;
pub use plan::{Plan, Shard, Sweep};
pub use runner::Runner;
pub use slurm::{job_script, shell_word};

use serde::{Deserialize, Serialize};
use spinney_engine::{Diagnostic, files};
use std::path::{Path, PathBuf};

/// What came of one node, with one value of each sweep and one seed.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Case {
    /// The node's name.
    pub node: String,
    /// The name of its type.
    pub type_name: String,
    /// The kind of its output.
    pub kind: String,
    /// The value of each sweep.
    pub values: Vec<String>,
    /// The scene's seed.
    pub seed: u64,
    /// Why it failed, if it did.
    pub error: Option<String>,
    /// The hash of its output.
    pub hash: Option<String>,
    /// Its figures.
    pub measures: Vec<Measure>,
    /// Where it was measured.
    pub machine: String,
    /// The files and shaders that it read, each with a hash of its content.
    pub files: Vec<(PathBuf, Option<u64>)>,
    /// Its picture and any others, each a caption and a JPEG in Base64.
    pub pictures: Vec<(String, String)>,
}

/// Where a case is kept.
fn case_file(folder: &Path, plan: &Plan, index: usize) -> PathBuf {
    folder
        .join("cases")
        .join(format!("{:016x}-{index:05}.json", plan.fingerprint()))
}

fn read<T: serde::de::DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&std::fs::read(path).ok()?).ok()
}

fn write(path: &Path, value: &impl Serialize) -> Result<(), Diagnostic> {
    files::write(path, |out| Ok(serde_json::to_writer_pretty(out, value)?))
        .map_err(Diagnostic::error)
}

/// Writes `index.html`, `results.csv` and `results.json` into `out`, from the cases that `folders` hold. Returns the cases.
pub fn publish(plan: &Plan, folders: &[PathBuf], out: &Path) -> Result<Vec<Case>, Diagnostic> {
    let found: Vec<Option<Case>> = (0..plan.cases())
        .map(|index| {
            folders
                .iter()
                .find_map(|folder| read(&case_file(folder, plan, index)))
        })
        .collect();
    let missing: std::collections::BTreeSet<usize> = (0..found.len())
        .filter(|&index| found[index].is_none())
        .map(|index| index % plan.shards + 1)
        .collect();
    if !missing.is_empty() {
        let names: Vec<String> = missing
            .iter()
            .map(|shard| format!("{shard}/{}", plan.shards))
            .collect();
        let message = format!(
            "shard {} is missing or unfinished",
            names.join(", and shard ")
        );
        return Err(Diagnostic::error(message)
            .help("run it with the same scene, options and plugins, and merge again"));
    }
    let cases: Vec<Case> = found.into_iter().flatten().collect();
    write(&out.join("results.json"), &summary::json(plan, &cases))?;
    files::write(&out.join("results.csv"), |out| {
        summary::csv(plan, &cases, out)
    })
    .map_err(Diagnostic::error)?;
    files::write(&out.join("index.html"), |out| {
        out.write_all(html::page(plan, &cases).as_bytes())
    })
    .map_err(Diagnostic::error)?;
    Ok(cases)
}
