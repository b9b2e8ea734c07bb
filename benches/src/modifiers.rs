//! Each modifier on 100,000 segments, against the generator that grows them.

use crate::process::{Result, Run};
use crate::table::Table;
use crate::table::Target::AtMost;
use crate::timing::best_of;

const SCENE: &str = "benches/scenes/modifiers.ron";
/// The generator's node, and then those of the modifiers.
const NODES: [&str; 7] = [
    "GuidedLSystem",
    "Roots",
    "Prune",
    "Bend",
    "Resize",
    "Foliage",
    "Edits",
];
const ROUNDS: usize = 21;

pub fn run(table: &mut Table) -> Result<()> {
    // An installed Spinney has these plugins inside it. In a checkout they run in workers, so that they can be rebuilt.
    compare(table, "in the process", &["build", SCENE, "--in-process"])?;
    compare(table, "in workers", &["build", SCENE])
}

fn compare(table: &mut Table, place: &str, arguments: &[&str]) -> Result<()> {
    let times = best_of(ROUNDS, || {
        let run = Run::once(arguments)?;
        let mut times = [0.0; NODES.len()];
        for (time, node) in times.iter_mut().zip(NODES) {
            *time = run.node_seconds(node)?;
        }
        Ok(times)
    })?;

    let [growing, modifying @ ..] = times;
    table.figure(
        &format!("GuidedLSystem: 100,000 segments, {place}"),
        growing,
        "s",
    );
    for (node, time) in NODES[1..].iter().zip(modifying) {
        let what = format!("  {node} takes, of that time");
        table.check(&what, time / growing, "x", AtMost(1.0));
    }
    Ok(())
}
