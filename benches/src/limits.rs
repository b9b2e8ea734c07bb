//! How soon input past a limit is refused, with 2 GB of memory.

use crate::process::{Result, checkout, executable};
use crate::table::{Table, Target::AtMost};
use spinney_harness::{Limit, limited};
use std::fs;
use std::path::Path;
use std::time::Instant;

struct Case {
    too_much: &'static str,
    arguments: &'static str,
    /// Words of the message that names the limit.
    refusal: &'static str,
}

const CASES: [Case; 10] = [
    Case {
        too_much: "a file of 3 GiB",
        arguments: "build huge.obj",
        refusal: "limit of 1024 MiB",
    },
    Case {
        too_much: "a scene's nesting",
        arguments: "build deep.ron",
        refusal: "nest deeper",
    },
    Case {
        too_much: "a grammar's segments",
        arguments: "build segments.lsys",
        refusal: "max_segments",
    },
    Case {
        too_much: "a grammar's symbols",
        arguments: "build symbols.lsys",
        refusal: "max_symbols",
    },
    Case {
        too_much: "a word with context",
        arguments: "build context.lsys",
        refusal: "max_symbols",
    },
    Case {
        too_much: "a parametric tree's segments",
        arguments: "build presets.ron --set oak.splits_1=8",
        refusal: "max_segments",
    },
    Case {
        too_much: "a volume's resolution",
        arguments: "build generators.ron --set crown.resolution=100000",
        refusal: "at most 1024",
    },
    Case {
        too_much: "a forest's trees",
        arguments: "build million.ron --set sites.count=None --set sites.spacing=0.01",
        refusal: "limit is",
    },
    Case {
        too_much: "a picture's size",
        arguments: "render broadleaf.lsys -o x.png --size 99999x99999",
        refusal: "to 8192",
    },
    Case {
        too_much: "a comparison's cases",
        arguments: "compare generators.ron -o out --seeds 100000",
        refusal: "limit of 100000",
    },
];

pub fn run(table: &mut Table) -> Result<()> {
    let folder = tempfile::tempdir()?;
    write_inputs(folder.path())?;
    for case in CASES {
        let mut command = limited(&executable()?, Limit::TWO_GIGABYTES);
        command.args(case.arguments.split(' ')).current_dir(&folder);
        let start = Instant::now();
        let output = command.output()?;
        let seconds = start.elapsed().as_secs_f64();

        let said = String::from_utf8_lossy(&output.stderr);
        if !matches!(output.status.code(), Some(1 | 2)) || !said.contains(case.refusal) {
            return Err(format!(
                "`{}` was not refused for its limit: {}: {said}",
                case.arguments, output.status
            )
            .into());
        }
        table.check(case.too_much, seconds, "s", AtMost(2.0));
    }
    Ok(())
}

fn write_inputs(folder: &Path) -> Result<()> {
    for scene in [
        "generators.ron",
        "million.ron",
        "presets.ron",
        "broadleaf.lsys",
    ] {
        fs::copy(checkout("scenes").join(scene), folder.join(scene))?;
    }
    fs::File::create(folder.join("huge.obj"))?.set_len(3 << 30)?;
    fs::write(folder.join("deep.ron"), "[".repeat(1_000_000))?;
    let grammars = [
        ("segments.lsys", "A = FFF[+A][-A]"),
        ("symbols.lsys", "A = AA"),
        ("context.lsys", "A < A = AA\nA = AA"),
    ];
    for (name, rules) in grammars {
        fs::write(
            folder.join(name),
            format!("generations: 60\naxiom: A\n{rules}"),
        )?;
    }
    Ok(())
}
