//! The default scene's first picture, against that of `scenes/forest.ron`.

use crate::process::{Result, Run};
use crate::table::{Table, Target::AtMost};
use crate::timing::best_of;

const ROUNDS: usize = 4;

pub fn run(table: &mut Table) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let picture = folder.path().join("first.png");
    let first_picture = |scene: &str| -> Result<f64> {
        let arguments = ["render", scene, "-o", &picture.to_string_lossy()];
        Ok(Run::once(&arguments)?.seconds)
    };
    let [forest, woodland] = best_of(ROUNDS, || {
        Ok([
            first_picture("scenes/forest.ron")?,
            first_picture("scenes/woodland.ron")?,
        ])
    })?;
    table.figure(
        "woodland.ron, from the start to its first picture",
        woodland,
        "s",
    );
    table.check("  against forest.ron", woodland / forest, "x", AtMost(1.5));
    Ok(())
}
