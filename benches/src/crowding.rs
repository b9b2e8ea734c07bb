//! The million trees with `Crowding`, against the same without.

use crate::painting::time_dabs;
use crate::process::{Result, Run, checkout};
use crate::table::{Table, Target::AtMost};
use crate::timing::best_of;

const MILLION: &str = "scenes/million.ron";
const ROUNDS: usize = 7;

pub fn run(table: &mut Table) -> Result<()> {
    let plain_text = std::fs::read_to_string(checkout(MILLION))?;
    let crowded_text = plain_text.replace(
        r#""view": AutoLod(forest: "forest")"#,
        r#""crowded": Crowding(forest: "forest"), "view": AutoLod(forest: "crowded")"#,
    );
    let folder = tempfile::tempdir()?;
    let grammar = folder.path().join("broadleaf.lsys");
    std::fs::copy(checkout("scenes/broadleaf.lsys"), grammar)?;
    let scene = folder.path().join("crowded.ron");
    std::fs::write(&scene, &crowded_text)?;
    let scene = scene.to_string_lossy();

    let seconds = |arguments: &[&str]| -> Result<f64> { Ok(Run::once(arguments)?.seconds) };
    for (name, flags) in [
        ("as in a checkout", &[][..]),
        ("in the process", &["--in-process"]),
    ] {
        let [plain, crowded] = best_of(ROUNDS, || {
            Ok([
                seconds(&[&["build", MILLION], flags].concat())?,
                seconds(&[&["build", &scene], flags].concat())?,
            ])
        })?;
        table.figure(
            &format!("a million trees with Crowding, {name}"),
            crowded,
            "s",
        );
        table.check("  against those without", crowded / plain, "x", AtMost(2.0));
    }

    let run = Run::once(&["build", &scene])?;
    let bytes_per_tree = |node: &str| -> Result<f64> {
        let stat = |name: &str| run.number(&format!("/nodes/{node}/stats/{name}"));
        Ok(stat("tree_bytes")? / stat("trees")?)
    };
    let more = bytes_per_tree("crowded")? - bytes_per_tree("forest")?;
    table.check("more for each tree", more.round(), "bytes", AtMost(16.0));

    let plain_dab = time_dabs(plain_text)?.one_dab;
    let crowded_dab = time_dabs(crowded_text)?.one_dab;
    table.figure("a dab, from text to Drawable", 1e3 * crowded_dab, "ms");
    table.figure(
        "  against one without Crowding",
        crowded_dab / plain_dab,
        "x",
    );
    Ok(())
}
