//! The files of a comparison: its plan, a file for each finished case, and the report.

use crate::case::Case;
use crate::plan::Plan;
use serde::Serialize;
use serde::de::DeserializeOwned;
use spinney_engine::{Diagnostic, Inputs, files};
use std::path::{Path, PathBuf};

/// The files that a comparison writes at the top of its folder.
const FILES: [&str; 5] = [
    "plan.json",
    "job.sh",
    "results.json",
    "results.csv",
    "index.html",
];

/// An error if a comparison in `folder` would replace one of the scene's `inputs`, or a file that no comparison wrote.
pub fn check_folder(folder: &Path, inputs: &Inputs) -> Result<(), Diagnostic> {
    for name in FILES {
        inputs.check(&folder.join(name))?;
    }
    let existing = FILES
        .iter()
        .map(|name| folder.join(name))
        .find(|path| path.exists());
    match existing {
        Some(path) if !holds_a_comparison(folder) => {
            let message = format!(
                "`{}` is not replaced, because no comparison wrote it",
                path.display()
            );
            Err(Diagnostic::error(message).help("choose another folder"))
        }
        _ => Ok(()),
    }
}

fn holds_a_comparison(folder: &Path) -> bool {
    /// A folder that shards were merged into has its plan only in its results.
    #[derive(serde::Deserialize)]
    struct Results {
        #[serde(rename = "plan")]
        _plan: Plan,
    }
    Plan::load(folder).is_some() || read_json::<Results>(&folder.join("results.json")).is_some()
}

impl Plan {
    /// Keeps it in a folder of results.
    pub fn save(&self, folder: &Path) -> Result<(), Diagnostic> {
        write_json(&folder.join("plan.json"), self)
    }

    /// The one that a folder of results holds.
    pub fn load(folder: &Path) -> Option<Self> {
        let plan: Self = read_json(&folder.join("plan.json"))?;
        (plan.shards > 0 && plan.check().is_ok()).then_some(plan)
    }
}

/// The case with this index in `plan`, if it has been measured into `folder`.
pub fn load_case(folder: &Path, plan: &Plan, index: usize) -> Option<Case> {
    read_json(&case_file(folder, plan, index))
}

pub fn save_case(folder: &Path, plan: &Plan, index: usize, case: &Case) -> Result<(), Diagnostic> {
    write_json(&case_file(folder, plan, index), case)
}

/// The plan's fingerprint is in the name, so that a case of another plan is never taken for one of this.
fn case_file(folder: &Path, plan: &Plan, index: usize) -> PathBuf {
    folder
        .join("cases")
        .join(format!("{:016x}-{index:05}.json", plan.fingerprint()))
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&std::fs::read(path).ok()?).ok()
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<(), Diagnostic> {
    files::write(path, |out| Ok(serde_json::to_writer_pretty(out, value)?))
        .map_err(Diagnostic::error)
}
