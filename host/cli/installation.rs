//! Where this executable finds its plugins, shaders and scenes.
//!
//! It carries a copy of all three, so that `cargo install` is enough. Files win over that copy: those of the
//! checkout that it was built in, if it runs from a build folder, and those in folders beside it.

use crate::arguments::Common;
use crate::report::Report;
use include_dir::{Dir, include_dir};
use spinney_engine::files::Files;
use spinney_engine::{Diagnostic, Engine, Registry};
use spinney_render::Shaders;
use std::path::{Path, PathBuf};

/// The folder that embedded files seem to be in.
const EMBEDDED: &str = "(built in)";
static FOLDERS: [(&str, Dir); 2] =
    [("shaders", include_dir!("$CARGO_MANIFEST_DIR/shaders")), ("scenes", include_dir!("$CARGO_MANIFEST_DIR/scenes"))];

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
    let checkout = beside_executable("deps").map(|_| Path::new(env!("CARGO_MANIFEST_DIR")).join(name));
    beside_executable(name)
        .into_iter()
        .chain(checkout.filter(|folder| folder.is_dir()))
        .chain([Path::new(EMBEDDED).join(name)])
}

pub fn files() -> Files {
    let mut files = Files::default();
    let mut pending: Vec<(&str, &Dir)> = FOLDERS.iter().map(|(name, folder)| (*name, folder)).collect();
    while let Some((name, folder)) = pending.pop() {
        pending.extend(folder.dirs().map(|inner| (name, inner)));
        files
            .embedded
            .extend(folder.files().map(|file| (Path::new(EMBEDDED).join(name).join(file.path()), file.contents())));
    }
    files
}

/// The scene that opens when none is named.
pub fn built_in_scene() -> PathBuf {
    let files = files();
    folders("scenes").map(|folder| folder.join("forest.ron")).find(|path| files.read(path).is_ok()).unwrap_or_default()
}

pub fn shaders(common: &Common) -> Result<Shaders, Diagnostic> {
    if let Some(missing) = common.shader_dir.iter().find(|folder| !folder.is_dir()) {
        return Err(Diagnostic::error(format!("there is no shader folder `{}`", missing.display())));
    }
    Ok(Shaders { files: files(), folders: common.shader_dir.iter().cloned().chain(folders("shaders")).collect() })
}

/// Loads the plugins. A library that cannot be loaded is a warning.
pub fn registry(common: &Common, report: &mut Report) -> Result<Registry, Diagnostic> {
    let mut registry = Registry::default();
    PLUGINS.into_iter().try_for_each(|entry| registry.link(entry))?;
    // Cargo keeps only the libraries in `deps` fresh; those beside the executable may be from an older build.
    if let Some(deps) = beside_executable("deps") {
        let library =
            |name: &str| deps.join([std::env::consts::DLL_PREFIX, name, std::env::consts::DLL_SUFFIX].concat());
        let libraries: Vec<PathBuf> = registry.plugins().iter().map(|plugin| library(&plugin.name)).collect();
        for library in libraries.iter().filter(|library| library.is_file()) {
            report.add(registry.load(library).err().map(|error| Diagnostic::warning(error.message)));
        }
    }
    for folder in beside_executable("plugins").iter().chain(&common.plugin_dir) {
        report.add(registry.load_folder(folder)?);
    }
    Ok(registry)
}

pub fn engine(common: &Common, report: &mut Report) -> Result<Engine, Diagnostic> {
    Engine::new(registry(common, report)?, files(), common.threads.map_or(0, usize::from))
}
