//! From an edit to its result: saves, dabs of the brush, and rebuilt plugins.

use crate::measure::{Process, Result, Target, checkout, executable, row};
use serde_json::Value;
use spinney_engine::scene::{self, edit};
use spinney_engine::{Engine, Registry, Request, Source, Want, files};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::io::{BufRead, BufReader, Lines};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    saves(folder.path())?;
    painting(folder.path())?;
    bare_ground(folder.path())?;
    libraries(folder.path())
}

/// A running `spinney watch`.
struct Watch {
    child: Child,
    builds: Lines<BufReader<ChildStdout>>,
    temporary: PathBuf,
}

impl Watch {
    fn start(folder: &Path, arguments: &[&str]) -> Result<Self> {
        let (mut command, temporary) = (Command::new(executable()?), folder.join("temporary"));
        std::fs::create_dir_all(&temporary)?;
        command
            .args(["watch", "--json"])
            .args(arguments)
            .current_dir(folder)
            .env("TMPDIR", &temporary);
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let builds = BufReader::new(child.stdout.take().ok_or("no output")?).lines();
        let mut watch = Self {
            child,
            builds,
            temporary,
        };
        watch.next().map(|()| watch)
    }

    fn next(&mut self) -> Result<()> {
        let build: Value = serde_json::from_str(&self.builds.next().ok_or("watch has ended")??)?;
        if build["ok"] == true && build["ran"][0].is_string() {
            Ok(())
        } else {
            Err(build.to_string().into())
        }
    }

    /// Writes `content(round)` to `path` again and again, and reports the wait for each result and what grows.
    fn follow(
        &mut self,
        what: &str,
        path: &Path,
        rounds: usize,
        limit: f64,
        content: impl Fn(usize) -> Vec<u8>,
    ) -> Result<()> {
        let (mut waits, mut early) = (Vec::new(), [0.0; 4]);
        for round in 0..rounds {
            std::fs::write(path, content(round))?;
            let start = Instant::now();
            self.next()?;
            waits.push(start.elapsed().as_secs_f64());
            if round == rounds / 10 {
                early = self.holdings()?;
            }
        }
        waits.sort_by(f64::total_cmp);
        row(what, 1e3 * waits[rounds / 2], "ms", Target::AtMost(limit));
        let names = ["memory", "threads", "open files", "temporary files"];
        for ((name, early), late) in names.into_iter().zip(early).zip(self.holdings()?) {
            let (unit, limit) = if name == "memory" {
                ("MB", early.round() / 10.0)
            } else {
                ("", 0.0)
            };
            row(
                &format!("  growth of {name} over {rounds} reloads"),
                late - early,
                unit,
                Target::AtMost(limit),
            );
        }
        Ok(())
    }

    /// Its megabytes, threads, open files and temporary files, as Linux tells them.
    fn holdings(&self) -> Result<[f64; 4]> {
        std::thread::sleep(std::time::Duration::from_millis(300));
        let process = PathBuf::from(format!("/proc/{}", self.child.id()));
        let pages: f64 = std::fs::read_to_string(process.join("statm"))?
            .split(' ')
            .nth(1)
            .ok_or("no size")?
            .parse()?;
        let count = |folder: &Path| folder.read_dir().map(|entries| entries.count() as f64);
        Ok([
            pages * 4096e-6,
            count(&process.join("task"))?,
            count(&process.join("fd"))?,
            count(&self.temporary)?,
        ])
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn saves(folder: &Path) -> Result<()> {
    let (grammar, path) = (
        std::fs::read_to_string(checkout("scenes/broadleaf.lsys"))?,
        folder.join("broadleaf.lsys"),
    );
    std::fs::write(&path, &grammar)?;
    let edited = |round: usize| {
        grammar
            .replace("angle: 30", &format!("angle: 31.{round:03}"))
            .into_bytes()
    };
    Watch::start(folder, &["broadleaf.lsys"])?.follow(
        "from saving a grammar to its plant",
        &path,
        1000,
        100.0,
        edited,
    )
}

fn painting(folder: &Path) -> Result<()> {
    let mut registry = Registry::default();
    for entry in [
        spinney_lsystem::entry,
        spinney_terrain::entry,
        spinney_scatter::entry,
        spinney_instancing::entry,
        spinney_lod::entry,
    ] {
        registry.link(entry).map_err(|error| error.message)?;
    }
    let mut engine =
        Engine::new(registry, files::Files::default(), 0).map_err(|error| error.message)?;
    let scene = files::identity(&checkout("scenes/million.ron"));
    let clean = std::fs::read_to_string(&scene)?;
    let stroke = |index: usize| {
        let place = spinney_sdk::Seed(1).child(index as u64).in_cube() * 2400.0;
        let tool = if index.is_multiple_of(2) {
            "erase"
        } else {
            "paint"
        };
        format!(
            "Stroke(tool: {tool}, radius: 12, points: [{:.1}, {:.1}, {:.1}, {1:.1}])",
            place.x,
            place.z,
            place.x + 8.0
        )
    };
    let mut build = |text: &str| {
        let drafts = vec![(scene.clone(), text.into())];
        let built = engine.build(&Request {
            scene: scene.clone(),
            drafts,
            want: Want::Shown,
            ..Request::default()
        });
        if built.ok() {
            Ok(())
        } else {
            Err(built.diagnostics[0].to_string())
        }
    };
    let start = Instant::now();
    build(&clean)?;
    let (cold, mut text, mut dabs) = (start.elapsed().as_secs_f64(), clean.clone(), Vec::new());
    for index in 0..41 {
        let start = Instant::now();
        let root = scene::Value::parse(&Source::new("", &text)).map_err(|error| error.message)?;
        text = edit::push(&root, &["nodes", "sites", "strokes"], &stroke(index), true);
        build(&text)?;
        dabs.push(start.elapsed().as_secs_f64());
    }
    dabs.sort_by(f64::total_cmp);
    row(
        "a dab among a million trees, from text to Drawable",
        1e3 * dabs[20],
        "ms",
        Target::AtMost(16.0),
    );
    row(
        "  faster than building the forest",
        cold / dabs[20],
        "x",
        Target::None,
    );

    let (strokes, path) = (
        (0..10_000).map(stroke).collect::<Vec<String>>().join(",\n"),
        folder.join("painted.ron"),
    );
    std::fs::write(
        &path,
        clean.replace(
            "count: 1000000",
            &format!("count: 1000000, strokes: [{strokes}]"),
        ),
    )?;
    let opened = Process::best(3, &["build", &path.to_string_lossy()])?;
    row(
        "that forest with 10,000 strokes, the whole process",
        opened.seconds,
        "s",
        Target::AtMost(1.0),
    );
    Ok(())
}

/// A stroke that wanders over a terrain of 2 km. Every fifth erases.
fn wandering_stroke(index: u64) -> String {
    let seed = spinney_sdk::Seed(1).child(index);
    let mut place = seed.in_cube() * 900.0;
    let mut points = Vec::new();
    for step in 0..30 {
        place += seed.child(step).in_cube() * 7.0;
        points.push(format!("{:.1}, {:.1}", place.x, place.z));
    }
    let tool = if index % 5 == 4 { "erase" } else { "paint" };
    format!(
        "Stroke(tool: {tool}, radius: 12, points: [{}])",
        points.join(", ")
    )
}

/// The seconds that it takes to build a scene of this many strokes and no scattered sites.
fn bare_ground_seconds(folder: &Path, count: u64) -> Result<f64> {
    let strokes: Vec<String> = (0..count).map(wandering_stroke).collect();
    let scene = format!(
        r#"Scene(nodes: {{"ground": Terrain(size: 2000), "sites": Scatter(terrain: "ground", count: 0, paint_spacing: 4, strokes: [{}])}})"#,
        strokes.join(",\n")
    );
    let path = folder.join("bare.ron");
    std::fs::write(&path, scene)?;
    Ok(Process::best(3, &["build", &path.to_string_lossy()])?.seconds)
}

fn bare_ground(folder: &Path) -> Result<()> {
    let few = bare_ground_seconds(folder, 2000)?;
    let many = bare_ground_seconds(folder, 8000)?;
    row(
        "2,000 strokes on bare ground, the whole process",
        few,
        "s",
        Target::AtMost(1.0),
    );
    row(
        "  four times the strokes take",
        many / few,
        "x",
        Target::AtMost(4.5),
    );
    Ok(())
}

fn libraries(folder: &Path) -> Result<()> {
    let (name, plugins) = (
        format!("{DLL_PREFIX}spinney_crown{DLL_SUFFIX}"),
        folder.join("plugins"),
    );
    let (library, scene) = (
        std::fs::read(executable()?.with_file_name("deps").join(&name))?,
        checkout("scenes/generators.ron"),
    );
    let (path, scene) = (plugins.join(name), scene.to_string_lossy());
    files::write(&path, |out| out.write_all(&library))?;
    // A loader ignores what follows a library, and the host takes it for a new build.
    let rebuilt = |round: usize| [&library[..], &round.to_le_bytes()].concat();
    let mut watch = Watch::start(
        folder,
        &[
            &scene,
            "--plugin-dir",
            "plugins",
            "--set",
            "*.branches=1000",
        ],
    )?;
    watch.follow(
        "from a finished library to its three trees",
        &path,
        200,
        300.0,
        rebuilt,
    )?;
    drop(watch);

    let arguments = [
        "build",
        &scene,
        "--set",
        "*.branches=100000",
        "--plugin-dir",
        &plugins.to_string_lossy(),
    ];
    // In turns, so that a slow spell of the machine falls on both. Each run times every node.
    let (mut inside, mut outside) = (Vec::new(), Vec::new());
    for _ in 0..21 {
        inside.push(Process::run(&[&arguments[..], &["--in-process"]].concat())?);
        outside.push(Process::run(&arguments)?);
    }
    for node in ["guided", "flowed", "colonized"] {
        let least = |runs: &[Process]| {
            runs.iter().try_fold(f64::INFINITY, |least, run| {
                run.node_seconds(node).map(|time| least.min(time))
            })
        };
        let (inside, outside) = (least(&inside)?, least(&outside)?);
        let cost = outside / inside - 1.0;
        row(
            &format!("a worker's cost at 100,000 segments: {node}"),
            100.0 * cost,
            "%",
            Target::AtMost(20.0),
        );
        row("  in time", 1e3 * (outside - inside), "ms", Target::None);
    }
    Ok(())
}
