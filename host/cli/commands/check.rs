//! `spinney check`.

use crate::common::Common;
use crate::installation;
use crate::report::Report;
use spinney_engine::{Diagnostic, Want, files};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Check {
    /// Scenes and grammars, which are built, and shaders, which are validated without a GPU
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Check {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let mut engine = installation::engine(common)?;
        let shaders = installation::shaders(common)?;
        let mut results = serde_json::Map::new();
        for path in &self.files {
            let diagnostics = if files::extension(path) == "wgsl" {
                Vec::from_iter(shaders.check(path).err())
            } else {
                engine
                    .build(&common.request(path, Want::Nothing))
                    .diagnostics
            };
            let ok = !diagnostics.iter().any(Diagnostic::is_error);
            let verdict = if ok { "ok" } else { "failed" };
            report.lines.push(format!("{}: {verdict}", path.display()));
            results.insert(path.to_string_lossy().into_owned(), ok.into());
            report.add(diagnostics);
        }
        report.set("checked", results);
        Ok(())
    }
}
