//! Exports of a million trees, and each stage at ten times its usual size.

use crate::measure::{Process, Result, Target, row};

/// A stage's name, its scene and node, and the settings for its usual size and for ten times that.
const STAGES: [(&str, &str, &str, [&str; 2]); 5] = [
    (
        "terrain",
        "scenes/million.ron",
        "ground",
        ["ground.resolution=1025", "ground.resolution=3241"],
    ),
    (
        "scatter",
        "scenes/million.ron",
        "sites",
        ["sites.count=1000000", "sites.count=10000000"],
    ),
    (
        "branch cache",
        "scenes/million.ron",
        "forest",
        ["forest.budget_mb=32", "forest.budget_mb=320"],
    ),
    (
        "voxelizer",
        "scenes/generators.ron",
        "crown",
        ["crown.resolution=256", "crown.resolution=552"],
    ),
    (
        "grammar",
        "scenes/broadleaf.lsys",
        "main",
        ["main.generations=16", "main.generations=21"],
    ),
];

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for format in ["glb", "usda", "csv"] {
        let path = folder.path().join(format!("forest.{format}"));
        let run = Process::best(
            1,
            &[
                "export",
                "scenes/million.ron",
                "--node",
                "forest",
                "-o",
                &path.to_string_lossy(),
            ],
        )?;
        row(
            &format!("a million trees as .{format}, the whole process"),
            run.seconds,
            "s",
            Target::None,
        );
        row(
            "  peak memory",
            run.peak_megabytes,
            "MB",
            Target::AtMost(400.0),
        );
    }
    for (stage, scene, node, settings) in STAGES {
        let [usual, large] =
            settings.map(|setting| Process::node(3, node, &["build", scene, "--set", setting]));
        let (usual, large, bytes) = (usual?, large?, format!("/nodes/{node}/bytes"));
        let growth = large.number(&bytes)? / usual.number(&bytes)?;
        row(
            &format!("{stage}: a larger output"),
            growth,
            "x",
            Target::None,
        );
        // With the same allowance as the generators have.
        row(
            "  time",
            large.seconds / usual.seconds,
            "x",
            Target::AtMost((1.5 * growth).round()),
        );
        row(
            "  peak memory",
            large.peak_megabytes / usual.peak_megabytes,
            "x",
            Target::AtMost(growth.round()),
        );
    }
    Ok(())
}
