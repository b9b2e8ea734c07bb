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
        let (mut written, mut kept) = (0, 0);
        for (embedded, bytes) in installation::files().embedded {
            let path = self.folder.join(embedded.components().skip(1).collect::<PathBuf>());
            if path.exists() {
                kept += 1;
            } else {
                files::write(&path, |out| out.write_all(bytes)).map_err(Diagnostic::error)?;
                written += 1;
            }
        }
        report
            .lines
            .push(format!("wrote {written} files into {}, and kept {kept} that were there", self.folder.display()));
        report.set("written", written);
        report.set("kept", kept);
        Ok(())
    }
}
