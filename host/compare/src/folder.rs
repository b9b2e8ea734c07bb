//! The folder that a comparison is written to.

use crate::plan::Plan;
use spinney_engine::{Diagnostic, Inputs};
use std::path::Path;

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
    Plan::load(folder).is_some() || crate::read::<Results>(&folder.join("results.json")).is_some()
}
