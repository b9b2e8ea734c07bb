//! A million trees, against a crate that only scatters a million points.

use crate::measure::{Process, Result, Target, best, row};

const SCENE: &str = "scenes/million.ron";

pub fn run() -> Result<()> {
    let scatter = || {
        let mut poisson = fast_poisson::Poisson2D::new();
        poisson.with_dimensions([1275.0, 1275.0], 1.0).with_seed(7);
        poisson.generate()
    };
    let peer = best(3, scatter);
    let million = Process::best(5, &["build", SCENE])?;
    let stat =
        |process: &Process, name: &str| process.number(&format!("/nodes/forest/stats/{name}"));
    row("fast_poisson: a million points", peer, "s", Target::None);
    row(
        "spinney build: a million trees, the whole process",
        million.seconds,
        "s",
        Target::None,
    );
    row(
        "  faster than the peer",
        peer / million.seconds,
        "x",
        Target::AtLeast(10.0),
    );
    row(
        "  peak memory",
        million.peak_megabytes,
        "MB",
        Target::AtMost(160.0),
    );
    row(
        "  cache",
        stat(&million, "cache_bytes")? / 1e6,
        "MB",
        Target::AtMost(64.0),
    );
    row(
        "  each tree",
        stat(&million, "tree_bytes")? / stat(&million, "trees")?,
        "bytes",
        Target::AtMost(32.0),
    );

    let assembled = Process::best(1, &["build", SCENE, "--assemble"])?;
    let rate = stat(&assembled, "parts_placed")? / stat(&assembled, "assemble_seconds")? / 1e6;
    row(
        "--assemble: parts placed",
        rate,
        "M/s",
        Target::AtLeast(50.0),
    );
    row(
        "  distinct trees",
        stat(&assembled, "distinct_trees")? / 1e4,
        "%",
        Target::AtLeast(99.0),
    );
    row(
        "  peak memory",
        assembled.peak_megabytes,
        "MB",
        Target::AtMost(160.0),
    );

    let ten = Process::best(3, &["build", SCENE, "--set", "sites.count=10000000"])?;
    row("ten million trees", ten.seconds, "s", Target::None);
    row(
        "  against a million",
        ten.seconds / million.seconds,
        "x",
        Target::AtMost(12.0),
    );
    row("  peak memory", ten.peak_megabytes, "MB", Target::None);
    Ok(())
}
