//! A million trees, against a crate that only scatters a million points.

use crate::process::{Result, Run};
use crate::table::Table;
use crate::table::Target::{AtLeast, AtMost};
use crate::timing::{best_of, seconds};

const SCENE: &str = "scenes/million.ron";
const ROUNDS: usize = 5;
/// `fast_poisson` puts a million points into a square of this side, at a distance of 1.
const PEER_SIDE: f64 = 1275.0;

/// The builds of a scene beside `fast_poisson`, which take turns. The best of each counts.
pub struct AgainstPeer {
    /// The peer's seconds.
    pub peer: f64,
    /// The build on all threads.
    pub fastest: Run,
    /// The seconds of a build on one.
    pub one_thread: f64,
}

impl AgainstPeer {
    /// It adds the peer's time to `table`.
    pub fn time(scene: &str, rounds: usize, table: &mut Table) -> Result<Self> {
        let mut runs = Vec::new();
        let [peer, one_thread] = best_of(rounds, || {
            runs.push(Run::once(&["build", scene])?);
            let one_thread = Run::once(&["build", scene, "--threads", "1"])?.seconds;
            Ok([seconds(scatter_with_peer), one_thread])
        })?;
        table.figure("fast_poisson: a million points, on one thread", peer, "s");
        Ok(Self {
            peer,
            fastest: Run::fastest(runs),
            one_thread,
        })
    }
}

pub fn run(table: &mut Table) -> Result<()> {
    let AgainstPeer {
        peer,
        fastest: million,
        one_thread,
    } = AgainstPeer::time(SCENE, ROUNDS, table)?;
    let all_threads = million.seconds;
    table.figure(
        "spinney build: a million trees, none assembled",
        all_threads,
        "s",
    );
    table.check(
        "  faster than the peer",
        peer / all_threads,
        "x",
        AtLeast(10.0),
    );
    table.figure("  on one thread", one_thread, "s");
    table.figure(
        "  faster than the peer, on one thread",
        peer / one_thread,
        "x",
    );
    table.check("  peak memory", million.peak_megabytes, "MB", AtMost(160.0));
    table.check(
        "  cache",
        stat(&million, "cache_bytes")? / 1e6,
        "MB",
        AtMost(64.0),
    );
    let bytes_per_tree = stat(&million, "tree_bytes")? / stat(&million, "trees")?;
    table.check("  each tree", bytes_per_tree, "bytes", AtMost(32.0));

    let assembled = Run::once(&["build", SCENE, "--assemble"])?;
    let parts_per_second =
        stat(&assembled, "parts_placed")? / stat(&assembled, "assemble_seconds")?;
    let distinct_share = stat(&assembled, "distinct_trees")? / stat(&assembled, "trees")?;
    table.figure(
        "--assemble: the same, and every tree assembled",
        assembled.seconds,
        "s",
    );
    table.check(
        "  parts placed",
        parts_per_second / 1e6,
        "M/s",
        AtLeast(50.0),
    );
    table.check(
        "  distinct trees",
        100.0 * distinct_share,
        "%",
        AtLeast(99.0),
    );
    table.check(
        "  peak memory",
        assembled.peak_megabytes,
        "MB",
        AtMost(160.0),
    );

    let ten_million = Run::best(ROUNDS, &["build", SCENE, "--set", "sites.count=10000000"])?;
    table.figure("ten million trees", ten_million.seconds, "s");
    table.check(
        "  against a million",
        ten_million.seconds / all_threads,
        "x",
        AtMost(12.0),
    );
    table.figure("  peak memory", ten_million.peak_megabytes, "MB");
    Ok(())
}

fn scatter_with_peer() -> Vec<[f64; 2]> {
    let mut poisson = fast_poisson::Poisson2D::new();
    poisson.with_dimensions([PEER_SIDE; 2], 1.0).with_seed(7);
    poisson.generate()
}

fn stat(run: &Run, name: &str) -> Result<f64> {
    run.number(&format!("/nodes/forest/stats/{name}"))
}
