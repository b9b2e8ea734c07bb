//! A century of a stand that ends in a million trees, against a crate that only scatters a million points.

use crate::forest::AgainstPeer;
use crate::process::{Result, Run};
use crate::table::Table;
use crate::table::Target::{AtLeast, AtMost};

const SCENE: &str = "benches/scenes/succession.ron";
const ROUNDS: usize = 3;
/// The side of ten times the scene's area.
const TEN_TIMES_THE_AREA: &str = "ground.size=14452";

pub fn run(table: &mut Table) -> Result<()> {
    let AgainstPeer {
        peer,
        fastest: century,
        one_thread,
    } = AgainstPeer::time(SCENE, ROUNDS, table)?;
    let all_threads = century.seconds;
    let trees = century.number("/nodes/sites/stats/sites")?;
    table.figure("spinney build: 100 years of Succession", all_threads, "s");
    table.check("  trees at the end", trees / 1e6, "M", AtLeast(1.0));
    table.check("  against the peer", all_threads / peer, "x", AtMost(1.0));
    table.figure("  on one thread", one_thread, "s");
    table.figure("  peak memory", century.peak_megabytes, "MB");

    let large = Run::once(&["build", SCENE, "--set", TEN_TIMES_THE_AREA])?;
    table.figure("ten times the area", large.seconds, "s");
    table.check(
        "  against the first",
        large.seconds / all_threads,
        "x",
        AtMost(12.0),
    );
    table.figure("  peak memory", large.peak_megabytes, "MB");
    Ok(())
}
