//! Where this executable finds its plugins, shaders and scenes.
//!
//! It carries a copy of all three, so that `cargo install` is enough. Files win over that copy: those of the
//! checkout that it was built in, if it runs from a build folder, and those in folders beside it.

use crate::common::Common;
use include_dir::{Dir, File, include_dir};
use spinney_engine::files::{EMBEDDED, Files};
use spinney_engine::plugins::{Isolation, Log};
use spinney_engine::{Diagnostic, Engine, Registry};
use spinney_render::Shaders;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::time::Duration;

static SHADERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/shaders");
static SCENES: Dir = include_dir!("$CARGO_MANIFEST_DIR/scenes");

/// How long a plugin in a worker has to stop once it is cancelled.
const CANCEL_GRACE: Duration = Duration::from_millis(250);

const PLUGINS: [extern "C" fn() -> *const spinney_sdk::abi::Plugin; 15] = [
    spinney_mesh::entry,
    spinney_voxelizer::entry,
    spinney_crown::entry,
    spinney_lsystem::entry,
    spinney_parametric::entry,
    spinney_self_organizing::entry,
    spinney_terrain::entry,
    spinney_scatter::entry,
    spinney_instancing::entry,
    spinney_crowding::entry,
    spinney_lod::entry,
    spinney_layers::entry,
    spinney_materials::entry,
    spinney_modifiers::entry,
    spinney_measures::entry,
];

/// The folder `name` beside the executable, if it is there.
fn beside_executable(name: &str) -> Option<PathBuf> {
    let folder = std::env::current_exe().ok()?.with_file_name(name);
    folder.is_dir().then_some(folder)
}

/// The folder in which Cargo builds libraries, if this executable runs from a build folder.
fn cargo_deps() -> Option<PathBuf> {
    beside_executable("deps")
}

/// The folders that may hold `shaders` or `scenes`, the best first.
fn search_folders(name: &str) -> Vec<PathBuf> {
    let mut folders = Vec::from_iter(beside_executable(name));
    let in_checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
    if cargo_deps().is_some() && in_checkout.is_dir() {
        folders.push(in_checkout);
    }
    folders.push(Path::new(EMBEDDED).join(name));
    folders
}

/// The files of an embedded folder and of all folders in it.
pub fn all_files(folder: &'static Dir) -> Vec<&'static File<'static>> {
    folder
        .files()
        .chain(folder.dirs().flat_map(all_files))
        .collect()
}

/// The disk, with the embedded shaders and scenes.
pub fn files() -> Files {
    let mut files = Files::default();
    for (name, folder) in [("scenes", &SCENES), ("shaders", &SHADERS)] {
        for file in all_files(folder) {
            let path = Path::new(EMBEDDED).join(name).join(file.path());
            files.embedded.push((path, file.contents()));
        }
    }
    files
}

/// The scene that opens when none is named.
pub fn built_in_scene() -> PathBuf {
    let files = files();
    let mut candidates = search_folders("scenes")
        .into_iter()
        .map(|folder| folder.join("woodland.ron"));
    candidates
        .find(|path| files.read(path).is_ok())
        .unwrap_or_default()
}

pub fn shaders(common: &Common) -> Result<Shaders, Diagnostic> {
    check_folders(&common.shader_dir, "shader")?;
    let mut folders = common.shader_dir.clone();
    folders.extend(search_folders("shaders"));
    Ok(Shaders {
        files: files(),
        folders,
    })
}

/// The folder for what Spinney keeps for a user: plugins, recent files, unsaved work and copies of the examples.
pub fn home() -> PathBuf {
    match std::env::var_os("SPINNEY_HOME") {
        Some(home) if !home.is_empty() => home.into(),
        _ => dirs::data_local_dir()
            .unwrap_or_else(std::env::temp_dir)
            .join("spinney"),
    }
}

/// A registry with the built-in plugins alone.
pub fn linked_registry(common: &Common) -> Result<Registry, Diagnostic> {
    let mut registry = Registry::default();
    for entry in PLUGINS {
        registry.link(entry)?;
    }
    if !common.in_process {
        registry.isolation = Some(Isolation {
            executable: own_executable(),
            timeout: Duration::from_secs(common.plugin_timeout),
            grace: CANCEL_GRACE,
            megabytes: common.plugin_memory,
            threads: common.thread_count(),
            log: Log::default(),
        });
    }
    Ok(registry)
}

fn own_executable() -> PathBuf {
    // On Linux this name holds even after the file has been replaced by a new build.
    let link = Path::new("/proc/self/exe");
    if cfg!(target_os = "linux") && link.exists() {
        return link.to_owned();
    }
    std::env::current_exe().unwrap_or_default()
}

/// A registry that finds every plugin at its first refresh.
pub fn registry(common: &Common) -> Result<Registry, Diagnostic> {
    const BUILT_IN: bool = true;
    let mut registry = linked_registry(common)?;

    // Cargo keeps only the libraries in `deps` fresh; those beside the executable may be from an older build.
    if let Some(deps) = cargo_deps() {
        for plugin in registry.plugins().to_vec() {
            registry.add(
                &deps.join(format!("{DLL_PREFIX}{}{DLL_SUFFIX}", plugin.name)),
                BUILT_IN,
            );
        }
    }
    if let Some(folder) = beside_executable("plugins") {
        registry.add(&folder, BUILT_IN);
    }

    let installed = home().join("plugins");
    if installed.is_dir() {
        registry.add(&installed, !BUILT_IN);
    }
    check_folders(&common.plugin_dir, "plugin")?;
    for folder in &common.plugin_dir {
        registry.add(folder, !BUILT_IN);
    }
    Ok(registry)
}

pub fn engine(common: &Common) -> Result<Engine, Diagnostic> {
    let mut registry = registry(common)?;
    // Its node types are needed before the first build. That build refreshes it again, and reports what is wrong.
    registry.refresh();
    Engine::new(registry, files(), common.thread_count())
}

fn check_folders(folders: &[PathBuf], purpose: &str) -> Result<(), Diagnostic> {
    match folders.iter().find(|folder| !folder.is_dir()) {
        Some(missing) => Err(Diagnostic::error(format!(
            "there is no {purpose} folder `{}`",
            missing.display()
        ))),
        None => Ok(()),
    }
}
