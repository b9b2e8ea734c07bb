//! Exports of a million trees, and each stage at ten times its usual size.

use crate::process::{Result, Run};
use crate::table::{Table, Target::AtMost};

/// The time may grow this much faster than the output, as it may for the generators.
const TIME_ALLOWANCE: f64 = 1.5;

struct Stage {
    name: &'static str,
    scene: &'static str,
    node: &'static str,
    /// The settings for its usual size, and for about ten times that.
    usual: &'static str,
    large: &'static str,
}

const STAGES: [Stage; 5] = [
    Stage {
        name: "terrain",
        scene: "scenes/million.ron",
        node: "ground",
        usual: "ground.resolution=1025",
        large: "ground.resolution=3241",
    },
    Stage {
        name: "scatter",
        scene: "scenes/million.ron",
        node: "sites",
        usual: "sites.count=1000000",
        large: "sites.count=10000000",
    },
    Stage {
        name: "branch cache",
        scene: "scenes/million.ron",
        node: "forest",
        usual: "forest.budget_mb=32",
        large: "forest.budget_mb=320",
    },
    Stage {
        name: "voxelizer",
        scene: "scenes/generators.ron",
        node: "crown",
        usual: "crown.resolution=256",
        large: "crown.resolution=552",
    },
    Stage {
        name: "grammar",
        scene: "scenes/broadleaf.lsys",
        node: "main",
        usual: "main.generations=16",
        large: "main.generations=21",
    },
];

pub fn run(table: &mut Table) -> Result<()> {
    let folder = tempfile::tempdir()?;
    for format in ["glb", "usda", "csv"] {
        let path = folder.path().join(format!("forest.{format}"));
        let run = Run::once(&[
            "export",
            "scenes/million.ron",
            "--node",
            "forest",
            "-o",
            &path.to_string_lossy(),
        ])?;
        table.figure(
            &format!("a million trees as .{format}, the whole process"),
            run.seconds,
            "s",
        );
        table.check("  peak memory", run.peak_megabytes, "MB", AtMost(400.0));
    }

    for stage in STAGES {
        let run = |setting: &str| {
            Run::best_of_node(3, stage.node, &["build", stage.scene, "--set", setting])
        };
        let usual = run(stage.usual)?;
        let large = run(stage.large)?;
        let bytes = format!("/nodes/{}/bytes", stage.node);
        let growth = large.number(&bytes)? / usual.number(&bytes)?;
        table.figure(&format!("{}: a larger output", stage.name), growth, "x");
        table.check(
            "  time",
            large.seconds / usual.seconds,
            "x",
            AtMost((TIME_ALLOWANCE * growth).round()),
        );
        table.check(
            "  peak memory",
            large.peak_megabytes / usual.peak_megabytes,
            "x",
            AtMost(growth.round()),
        );
    }
    Ok(())
}
