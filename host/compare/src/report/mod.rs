//! The report of a comparison: a page for people, and the data as CSV and JSON.

mod chart;
mod data;
mod html;
mod rows;
mod text;

use crate::case::Case;
use crate::folder::{load_case, write_json};
use crate::plan::Plan;
use spinney_engine::{Diagnostic, files};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Writes `index.html`, `results.csv` and `results.json` into `out`, from the cases that `folders` hold. Returns the cases.
pub fn publish(plan: &Plan, folders: &[PathBuf], out: &Path) -> Result<Vec<Case>, Diagnostic> {
    let cases = gather_cases(plan, folders)?;
    write_json(&out.join("results.json"), &data::json(plan, &cases))?;
    files::write(&out.join("results.csv"), |file| {
        data::write_csv(plan, &cases, file)
    })
    .map_err(Diagnostic::error)?;
    let page = html::page(plan, &cases);
    files::write(&out.join("index.html"), |file| {
        file.write_all(page.as_bytes())
    })
    .map_err(Diagnostic::error)?;
    Ok(cases)
}

/// Every case of the plan, in order, or an error that names the shards that are missing.
fn gather_cases(plan: &Plan, folders: &[PathBuf]) -> Result<Vec<Case>, Diagnostic> {
    let mut cases = Vec::new();
    let mut missing_shards = BTreeSet::new();
    for index in 0..plan.cases() {
        if let Some(case) = folders
            .iter()
            .find_map(|folder| load_case(folder, plan, index))
        {
            cases.push(case);
        } else {
            missing_shards.insert(index % plan.shards + 1);
        }
    }
    if missing_shards.is_empty() {
        return Ok(cases);
    }
    let names: Vec<String> = missing_shards
        .iter()
        .map(|shard| format!("{shard}/{}", plan.shards))
        .collect();
    let message = format!(
        "shard {} is missing or unfinished",
        names.join(", and shard ")
    );
    Err(Diagnostic::error(message)
        .help("run it with the same scene, options and plugins, and merge again"))
}
