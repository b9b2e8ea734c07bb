//! `spinney unpack`.

use crate::installation;
use crate::report::Report;
use spinney_engine::{Diagnostic, files};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Unpack {
    /// The folder that gets `scenes` and `shaders`; no file there is replaced
    folder: PathBuf,
}

impl Unpack {
    pub fn run(&self, report: &mut Report) -> Result<(), Diagnostic> {
        let (written, kept) = installation::files()
            .unpack(files::EMBEDDED.as_ref(), &self.folder)
            .map_err(Diagnostic::error)?;
        report.lines.push(format!(
            "wrote {written} files into {}, and kept {kept} that were there",
            self.folder.display()
        ));
        report.set("output", self.folder.to_string_lossy());
        report.set("written", written);
        report.set("kept", kept);
        Ok(())
    }
}
