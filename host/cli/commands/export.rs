//! `spinney export`.

use crate::arguments::Common;
use crate::report::Report;
use crate::{installation, progress};
use spinney_engine::{Diagnostic, Request, Want};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Export {
    /// The scene or grammar
    scene: PathBuf,
    /// The output to write; a grammar's node is `main`
    #[arg(long, value_name = "NAME[.PORT]", default_value = "main")]
    node: String,
    /// The file to write: .csv for a Plant, Sites or a Forest, .txt for Text
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Export {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let request = Request { only_wanted: true, ..common.request(&self.scene, Want::Output(self.node.clone())) };
        let build = progress::build(installation::engine(common, report)?, request)?;
        report.add_build(&build);
        if let Some(output) = build.wanted.first().and_then(|wanted| wanted.output.as_ref()).filter(|_| build.ok()) {
            spinney_export::export(output, &self.output)?;
            report.lines.push(format!("wrote {}", self.output.display()));
            report.set("output", self.output.to_string_lossy());
        }
        Ok(())
    }
}
