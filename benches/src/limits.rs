//! How soon input past a limit is refused, with 2 GB of memory.

use crate::measure::{Result, Target, checkout, executable, row};
use std::process::Command;
use std::time::Instant;

/// What is too much, the arguments that ask for it, and the words that name its limit.
const CASES: [(&str, &str, &str); 9] = [
    ("a file of 3 GiB", "build huge.obj", "limit of 1024 MiB"),
    ("a scene's nesting", "build deep.ron", "nest deeper"),
    (
        "a grammar's segments",
        "build segments.lsys",
        "max_segments",
    ),
    ("a grammar's symbols", "build symbols.lsys", "max_symbols"),
    ("a word with context", "build context.lsys", "max_symbols"),
    (
        "a volume's resolution",
        "build $SCENES/generators.ron --set crown.resolution=100000",
        "at most 1024",
    ),
    (
        "a forest's trees",
        "build $SCENES/million.ron --set sites.count=None --set sites.spacing=0.01",
        "limit is",
    ),
    (
        "a picture's size",
        "render $SCENES/broadleaf.lsys -o x.png --size 99999x99999",
        "to 8192",
    ),
    (
        "a comparison's cases",
        "compare $SCENES/generators.ron -o out --seeds 100000",
        "limit of 100000",
    ),
];

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::File::create(folder.path().join("huge.obj"))?.set_len(3 << 30)?;
    std::fs::write(folder.path().join("deep.ron"), "[".repeat(1_000_000))?;
    for (name, rule) in [
        ("segments", "A = FFF[+A][-A]"),
        ("symbols", "A = AA"),
        ("context", "A < A = AA\nA = AA"),
    ] {
        std::fs::write(
            folder.path().join(format!("{name}.lsys")),
            format!("generations: 60\naxiom: A\n{rule}"),
        )?;
    }
    for (what, arguments, limit) in CASES {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            &format!(
                "ulimit -v 2000000; exec \"$0\" {}",
                arguments.replace("$SCENES", "\"$1\"")
            ),
        ]);
        let start = Instant::now();
        let output = command
            .arg(executable()?)
            .arg(checkout("scenes"))
            .current_dir(&folder)
            .output()?;
        let said = String::from_utf8_lossy(&output.stderr);
        if !matches!(output.status.code(), Some(1 | 2)) || !said.contains(limit) {
            return Err(format!(
                "`{arguments}` was not refused for its limit: {}: {said}",
                output.status
            )
            .into());
        }
        row(
            what,
            start.elapsed().as_secs_f64(),
            "s",
            Target::AtMost(2.0),
        );
    }
    Ok(())
}
