//! What the product tests share: a folder to work in, and ways to run Spinney there.

use serde_json::Value;
use spinney_engine::files::Files;
use spinney_engine::{Build, Engine, Registry, Request};
use spinney_harness::{Limit, Watch};
use spinney_sdk::Data;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;

pub use spinney_harness::PATIENCE;

pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file of the public test data. A test that calls this is ignored unless `cfg(corpus)` is set, which the build
/// script does when `SPINNEY_CORPUS` is.
pub fn corpus_file(path: &str) -> PathBuf {
    let folder = std::env::var_os("SPINNEY_CORPUS").expect("SPINNEY_CORPUS is not set");
    std::path::absolute(folder).unwrap().join(path)
}

/// A folder to work in, holding the example scenes and the tests' grammars.
pub struct Folder {
    root: tempfile::TempDir,
}

/// How a command ended, and what it printed.
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().expect("killed"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}\n{}", self.out, self.err))
    }
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self {
            root: tempfile::tempdir().unwrap(),
        };
        for source in ["scenes", "scenes/species", "scenes/cover", "tests/grammars"] {
            for file in checkout(source).read_dir().unwrap().flatten() {
                if file.path().is_file() {
                    std::fs::copy(file.path(), folder.path("").join(file.file_name())).unwrap();
                }
            }
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Saves in one step, so that a watcher sees one change.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        spinney_engine::files::write(&self.path(name), |out| out.write_all(content.as_ref()))
            .unwrap();
    }

    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old}");
        self.write(name, text.replace(old, new));
    }

    /// Writes `scene.ron`, with each node on a line of its own from line 2 on, and in column 1.
    pub fn scene(&self, nodes: &[&str], rest: &str) {
        self.write(
            "scene.ron",
            format!(
                "Scene(version: 1, seed: 7, nodes: {{\n{}\n}}, {rest})",
                nodes.join(",\n")
            ),
        );
    }

    /// Writes `scene.ron`: `count` sites, 5 m apart on average, and `forest` on them with the grammar as "tree".
    pub fn forest(&self, count: u32, grammar: &str, forest: &str) {
        let side = 5.0 * f64::from(count.max(1)).sqrt();
        self.scene(
            &[
                &format!(
                    r#""ground": Terrain(size: {side}, height: {}, resolution: 65)"#,
                    side / 20.0
                ),
                &format!(r#""sites": Scatter(terrain: "ground", count: {count})"#),
                &format!(r#""tree": LSystem(grammar: "{grammar}")"#),
                &format!(r#""forest": {forest}"#),
            ],
            "",
        );
    }

    /// [`Self::command`], on a driver that has these settings of `vulkan_shim.c`.
    pub fn shimmed(&self, arguments: &str, settings: &[(&str, &str)]) -> Command {
        let shim = spinney_harness::VulkanShim::build(&self.path("shim")).unwrap();
        let mut command = self.command(arguments);
        shim.apply(&mut command, settings);
        command
    }

    /// `spinney` with arguments separated by spaces, with no display.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_spinney"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.path(""));
        command
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env("SPINNEY_HOME", self.path("home"));
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// Runs `spinney` under one of the system's limits.
    pub fn run_limited(&self, limit: Limit, arguments: &str) -> Outcome {
        let mut command = spinney_harness::limited(env!("CARGO_BIN_EXE_spinney").as_ref(), limit);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.path(""));
        Outcome::of(command.env("SPINNEY_HOME", self.path("home")))
    }

    /// The JSON of a command that must succeed.
    pub fn json(&self, arguments: &str) -> Value {
        let outcome = self.run(&format!("{arguments} --json"));
        assert_eq!(outcome.status, 0, "{}", outcome.err);
        outcome.json()
    }

    pub fn request(&self) -> Request {
        Request {
            scene: self.path("scene.ron"),
            ..Request::default()
        }
    }

    /// Builds `scene.ron` in this process. It must succeed.
    pub fn build(&self) -> Build {
        let build = engine(registry()).build(&self.request());
        assert!(
            build.ok(),
            "{:#?}",
            build
                .diagnostics
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
        );
        build
    }
}

pub fn registry() -> Registry {
    let mut registry = Registry::default();
    for entry in [
        spinney_mesh::entry,
        spinney_voxelizer::entry,
        spinney_crown::entry,
        spinney_lsystem::entry,
        spinney_parametric::entry,
        spinney_self_organizing::entry,
        spinney_terrain::entry,
        spinney_scatter::entry,
        spinney_instancing::entry,
        spinney_lod::entry,
        spinney_crowding::entry,
        spinney_layers::entry,
        spinney_materials::entry,
        spinney_modifiers::entry,
        spinney_measures::entry,
    ] {
        registry.link(entry).unwrap();
    }
    registry
}

pub fn engine(registry: Registry) -> Engine {
    Engine::new(registry, Files::default(), 2).unwrap()
}

pub fn output<D: Data>(build: &Build, node: &str) -> D {
    build
        .nodes
        .iter()
        .find(|report| report.name == node)
        .unwrap()
        .outputs[0]
        .get()
        .unwrap()
}

/// Renders, and returns the picture and the JSON.
pub fn render(folder: &Folder, arguments: &str) -> (image::RgbImage, Value) {
    let result = folder.json(&format!("render {arguments} -o out.png"));
    (
        image::open(folder.path("out.png")).unwrap().into_rgb8(),
        result,
    )
}

/// The share of the pixels that pass `test`.
pub fn share(picture: &image::RgbImage, test: impl Fn([i32; 3]) -> bool) -> f32 {
    picture
        .pixels()
        .filter(|pixel| test(pixel.0.map(i32::from)))
        .count() as f32
        / picture.pixels().len() as f32
}

pub fn green([r, g, b]: [i32; 3]) -> bool {
    g > r + 5 && g > b + 10
}

pub fn blue([r, g, b]: [i32; 3]) -> bool {
    b > r + 15 && b > g
}

pub fn magenta([r, g, b]: [i32; 3]) -> bool {
    r > g + 50 && b > g + 50
}

/// The mean difference of two pictures, from 0 to 255.
pub fn difference(a: &image::RgbImage, b: &image::RgbImage) -> f32 {
    a.iter()
        .zip(b.iter())
        .map(|(a, b)| u64::from(a.abs_diff(*b)))
        .sum::<u64>() as f32
        / a.len() as f32
}

/// Starts `spinney watch`, and returns its process id with a function that waits for its next build. The process ends
/// when that function is dropped.
pub fn watch(folder: &Folder, arguments: &str) -> (u32, impl Fn() -> Value + use<>) {
    let watch = Watch::start(&mut folder.command(&format!("watch {arguments}"))).unwrap();
    let process_id = watch.process.child.id();
    let next_build = move || watch.next_build().unwrap();
    (process_id, next_build)
}

/// The file name of a crate's library.
pub fn library(name: &str) -> String {
    format!("{DLL_PREFIX}{name}{DLL_SUFFIX}")
}

/// The content of a library that Cargo has built for the tests.
pub fn built(name: &str) -> Vec<u8> {
    std::fs::read(
        Path::new(env!("CARGO_BIN_EXE_spinney"))
            .with_file_name("deps")
            .join(library(name)),
    )
    .unwrap()
}

/// The rows of a CSV of numbers.
pub fn rows(csv: &str) -> Vec<Vec<f32>> {
    csv.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

/// The shaders of the checkout.
pub fn shaders() -> spinney_render::Shaders {
    spinney_render::Shaders {
        files: Default::default(),
        folders: vec![checkout("shaders")],
    }
}

/// The sum of all the channels of all the pixels.
pub fn total(picture: &image::RgbImage) -> f32 {
    picture.iter().map(|&value| f32::from(value)).sum()
}

/// The share of a mask that is white.
pub fn coverage(mask: &image::RgbImage) -> f32 {
    total(mask) / 255.0 / mask.len() as f32
}
