//! Where this executable finds its plugins, shaders and scenes.
//!
//! It carries a copy of all three, so that `cargo install` is enough. Files win over that copy: those of the
//! checkout that it was built in, if it runs from a build folder, and those in folders beside it.

use crate::arguments::Common;
use include_dir::{Dir, include_dir};
use spinney_engine::files::{EMBEDDED, Files};
use spinney_engine::plugins::{Isolation, Log};
use spinney_engine::{Diagnostic, Engine, Registry};
use spinney_render::Shaders;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::time::Duration;

static FOLDERS: [(&str, Dir); 2] = [
    ("shaders", include_dir!("$CARGO_MANIFEST_DIR/shaders")),
    ("scenes", include_dir!("$CARGO_MANIFEST_DIR/scenes")),
];

const PLUGINS: [extern "C" fn() -> *const spinney_sdk::abi::Plugin; 8] = [
    spinney_mesh::entry,
    spinney_voxelizer::entry,
    spinney_crown::entry,
    spinney_lsystem::entry,
    spinney_terrain::entry,
    spinney_scatter::entry,
    spinney_instancing::entry,
    spinney_lod::entry,
];

/// The folder `name` beside the executable, if it is there.
fn beside_executable(name: &str) -> Option<PathBuf> {
    Some(std::env::current_exe().ok()?.parent()?.join(name)).filter(|folder| folder.is_dir())
}

/// The folders that may hold `shaders` or `scenes`, the best first.
fn folders(name: &str) -> impl Iterator<Item = PathBuf> {
    let checkout =
        beside_executable("deps").map(|_| Path::new(env!("CARGO_MANIFEST_DIR")).join(name));
    beside_executable(name)
        .into_iter()
        .chain(checkout.filter(|folder| folder.is_dir()))
        .chain([Path::new(EMBEDDED).join(name)])
}

pub fn files() -> Files {
    let mut files = Files::default();
    let mut pending: Vec<(&str, &Dir)> = FOLDERS
        .iter()
        .map(|(name, folder)| (*name, folder))
        .collect();
    while let Some((name, folder)) = pending.pop() {
        pending.extend(folder.dirs().map(|inner| (name, inner)));
        files.embedded.extend(folder.files().map(|file| {
            (
                Path::new(EMBEDDED).join(name).join(file.path()),
                file.contents(),
            )
        }));
    }
    files
}

/// The scene that opens when none is named.
pub fn built_in_scene() -> PathBuf {
    let files = files();
    folders("scenes")
        .map(|folder| folder.join("forest.ron"))
        .find(|path| files.read(path).is_ok())
        .unwrap_or_default()
}

pub fn shaders(common: &Common) -> Result<Shaders, Diagnostic> {
    if let Some(missing) = common.shader_dir.iter().find(|folder| !folder.is_dir()) {
        return Err(Diagnostic::error(format!(
            "there is no shader folder `{}`",
            missing.display()
        )));
    }
    Ok(Shaders {
        files: files(),
        folders: common
            .shader_dir
            .iter()
            .cloned()
            .chain(folders("shaders"))
            .collect(),
    })
}

/// The folder for what Spinney keeps for a user: plugins, recent files, unsaved work and copies of the examples.
pub fn home() -> PathBuf {
    let usual = || {
        dirs::data_local_dir()
            .unwrap_or_else(std::env::temp_dir)
            .join("spinney")
    };
    std::env::var_os("SPINNEY_HOME")
        .filter(|home| !home.is_empty())
        .map_or_else(usual, PathBuf::from)
}

/// A registry with the built-in plugins alone.
pub fn linked(common: &Common) -> Result<Registry, Diagnostic> {
    let mut registry = Registry::default();
    PLUGINS
        .into_iter()
        .try_for_each(|entry| registry.link(entry))?;
    // On Linux this name holds even after the file has been replaced by a new build.
    let executable = Some(PathBuf::from("/proc/self/exe"))
        .filter(|link| cfg!(target_os = "linux") && link.exists())
        .map_or_else(std::env::current_exe, Ok);
    registry.isolation = (!common.in_process).then(|| Isolation {
        executable: executable.unwrap_or_default(),
        timeout: Duration::from_secs(common.plugin_timeout),
        grace: Duration::from_millis(250),
        megabytes: common.plugin_memory,
        threads: common.threads.map_or(0, usize::from),
        log: Log::default(),
    });
    Ok(registry)
}

/// A registry that finds every plugin at its first refresh.
pub fn registry(common: &Common) -> Result<Registry, Diagnostic> {
    let mut registry = linked(common)?;
    // Cargo keeps only the libraries in `deps` fresh; those beside the executable may be from an older build.
    if let Some(deps) = beside_executable("deps") {
        for name in registry
            .plugins()
            .iter()
            .map(|plugin| [DLL_PREFIX, &plugin.name, DLL_SUFFIX].concat())
            .collect::<Vec<String>>()
        {
            registry.add(&deps.join(name), true);
        }
    }
    beside_executable("plugins")
        .iter()
        .for_each(|folder| registry.add(folder, true));
    [home().join("plugins")]
        .iter()
        .filter(|folder| folder.is_dir())
        .for_each(|folder| registry.add(folder, false));
    for folder in &common.plugin_dir {
        if !folder.is_dir() {
            return Err(Diagnostic::error(format!(
                "there is no plugin folder `{}`",
                folder.display()
            )));
        }
        registry.add(folder, false);
    }
    Ok(registry)
}

pub fn engine(common: &Common) -> Result<Engine, Diagnostic> {
    let mut registry = registry(common)?;
    // So that its node types are known before the first build, which reports what this finds.
    registry.refresh();
    Engine::new(registry, files(), common.threads.map_or(0, usize::from))
}
