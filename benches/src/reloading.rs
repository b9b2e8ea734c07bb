//! From a saved grammar or a rebuilt plugin to its result, and what a worker costs.

use crate::process::{Result, Run, checkout, executable};
use crate::table::{Table, Target::AtMost};
use crate::timing::{best_of, median};
use spinney_harness::Watch;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

/// How long a process gets to free what it no longer needs, before that is counted.
const SETTLING_TIME: Duration = Duration::from_millis(300);
const PAGE_MEGABYTES: f64 = 4096e-6;

pub fn run(table: &mut Table) -> Result<()> {
    let folder = tempfile::tempdir()?;
    saved_grammar(table, folder.path())?;

    let library_name = format!("{DLL_PREFIX}spinney_crown{DLL_SUFFIX}");
    let library = folder.path().join("plugins").join(&library_name);
    fs::create_dir(folder.path().join("plugins"))?;
    fs::copy(
        executable()?.with_file_name("deps").join(&library_name),
        &library,
    )?;
    rebuilt_library(table, folder.path(), &library)?;
    worker_cost(table, &folder.path().join("plugins"))
}

fn saved_grammar(table: &mut Table, folder: &Path) -> Result<()> {
    let grammar = fs::read_to_string(checkout("scenes/broadleaf.lsys"))?;
    let path = folder.join("broadleaf.lsys");
    fs::write(&path, &grammar)?;

    let watched = Watched::start(folder, &["broadleaf.lsys"])?;
    let edited = |round: usize| {
        grammar
            .replace("angle: 30", &format!("angle: 31.{round:03}"))
            .into_bytes()
    };
    let reloads = watched.reload(&path, 1000, edited)?;
    table.check(
        "from saving a grammar to its plant",
        reloads.median_seconds * 1e3,
        "ms",
        AtMost(100.0),
    );
    reloads.report_growth(table);
    Ok(())
}

fn rebuilt_library(table: &mut Table, folder: &Path, path: &Path) -> Result<()> {
    let library = fs::read(path)?;
    let scene = checkout("scenes/generators.ron");
    let arguments = [
        &scene.to_string_lossy(),
        "--plugin-dir",
        "plugins",
        "--set",
        "*.branches=1000",
    ];

    let watched = Watched::start(folder, &arguments)?;
    // A loader ignores what follows a library, and the host takes it for a new build.
    let rebuilt = |round: usize| [&library[..], &round.to_le_bytes()].concat();
    let reloads = watched.reload(path, 200, rebuilt)?;
    let what = "from a finished library to three trees of 1,000 branches";
    table.check(what, reloads.median_seconds * 1e3, "ms", AtMost(300.0));
    reloads.report_growth(table);
    Ok(())
}

/// The generators in a worker, against the same library in the host's process.
fn worker_cost(table: &mut Table, plugins: &Path) -> Result<()> {
    const ROUNDS: usize = 21;
    let plugins = plugins.to_string_lossy();
    for node in ["guided", "flowed", "colonized"] {
        let large = format!("{node}.branches=100000");
        let in_worker = [
            "build",
            "scenes/generators.ron",
            "--set",
            "*.branches=1",
            "--set",
            &large,
            "--plugin-dir",
            &plugins,
        ];
        let in_process = [&in_worker[..], &["--in-process"]].concat();
        let [inside, outside] = best_of(ROUNDS, || {
            Ok([
                Run::once(&in_process)?.node_seconds(node)?,
                Run::once(&in_worker)?.node_seconds(node)?,
            ])
        })?;
        let what = format!("a worker's cost at 100,000 segments: {node}");
        table.check(&what, 100.0 * (outside / inside - 1.0), "%", AtMost(20.0));
        table.figure("  in time", 1e3 * (outside - inside), "ms");
    }
    Ok(())
}

/// A running `spinney watch` with a temporary folder of its own.
struct Watched {
    watch: Watch,
    temporary_folder: PathBuf,
}

/// What a process holds, as Linux tells it.
#[derive(Clone, Copy, Default)]
struct Resources {
    megabytes: f64,
    threads: f64,
    open_files: f64,
    temporary_files: f64,
}

struct Reloads {
    count: usize,
    median_seconds: f64,
    /// After the first tenth of the reloads, when caches have filled.
    early: Resources,
    late: Resources,
}

impl Watched {
    /// Returns once the first build has finished.
    fn start(folder: &Path, arguments: &[&str]) -> Result<Self> {
        let temporary_folder = folder.join("temporary");
        fs::create_dir_all(&temporary_folder)?;
        let mut command = Command::new(executable()?);
        command
            .arg("watch")
            .args(arguments)
            .current_dir(folder)
            .env("TMPDIR", &temporary_folder);
        let watched = Self {
            watch: Watch::start(&mut command)?,
            temporary_folder,
        };
        watched.wait_for_build()?;
        Ok(watched)
    }

    /// It is an error if the build fails, or if all its nodes came from the cache.
    fn wait_for_build(&self) -> Result<()> {
        let build = self.watch.next_build()?;
        if build["ok"] == true && build["ran"][0].is_string() {
            Ok(())
        } else {
            Err(build.to_string().into())
        }
    }

    /// Writes `content(round)` to `path` `count` times, and waits for the result each time.
    fn reload(
        &self,
        path: &Path,
        count: usize,
        content: impl Fn(usize) -> Vec<u8>,
    ) -> Result<Reloads> {
        let mut waits = Vec::new();
        let mut early = Resources::default();
        for round in 0..count {
            fs::write(path, content(round))?;
            let start = Instant::now();
            self.wait_for_build()?;
            waits.push(start.elapsed().as_secs_f64());
            if round == count / 10 {
                early = self.resources()?;
            }
        }
        Ok(Reloads {
            count,
            median_seconds: median(waits),
            early,
            late: self.resources()?,
        })
    }

    fn resources(&self) -> Result<Resources> {
        std::thread::sleep(SETTLING_TIME);
        let process = PathBuf::from(format!("/proc/{}", self.watch.process.child.id()));
        let sizes = fs::read_to_string(process.join("statm"))?;
        let resident_pages: f64 = sizes.split(' ').nth(1).ok_or("no size")?.parse()?;
        let count = |folder: &Path| folder.read_dir().map(|entries| entries.count() as f64);
        Ok(Resources {
            megabytes: resident_pages * PAGE_MEGABYTES,
            threads: count(&process.join("task"))?,
            open_files: count(&process.join("fd"))?,
            temporary_files: count(&self.temporary_folder)?,
        })
    }
}

impl Reloads {
    /// Memory may grow by a tenth, and nothing else at all.
    fn report_growth(&self, table: &mut Table) {
        let Self {
            count, early, late, ..
        } = self;
        let what = |resource: &str| format!("  growth of {resource} over {count} reloads");
        table.check(
            &what("memory"),
            late.megabytes - early.megabytes,
            "MB",
            AtMost(early.megabytes.round() / 10.0),
        );
        table.check(
            &what("threads"),
            late.threads - early.threads,
            "",
            AtMost(0.0),
        );
        table.check(
            &what("open files"),
            late.open_files - early.open_files,
            "",
            AtMost(0.0),
        );
        table.check(
            &what("temporary files"),
            late.temporary_files - early.temporary_files,
            "",
            AtMost(0.0),
        );
    }
}
