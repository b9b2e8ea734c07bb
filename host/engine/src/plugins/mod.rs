//! The plugins that are loaded, and the node types that they offer.

mod library;
mod node_type;

pub use node_type::{NodeType, Port};
pub(crate) use node_type::{State, sized};

use crate::Diagnostic;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A set of node types from one library.
#[derive(Debug)]
pub struct Plugin {
    /// Its name.
    pub name: String,
    /// Its own version.
    pub version: String,
    /// The library that it was loaded from, unless it is linked into the executable.
    pub library: Option<PathBuf>,
    /// Its node types.
    pub nodes: Vec<Arc<NodeType>>,
}

/// Every plugin that scenes can use. A plugin replaces an earlier one of its name, and so does a node type.
#[derive(Debug, Default)]
pub struct Registry {
    plugins: Vec<Plugin>,
}

impl Registry {
    /// Adds a plugin that is linked into the executable.
    pub fn link(&mut self, entry: extern "C" fn() -> *const spinney_sdk::abi::Plugin) -> Result<(), Diagnostic> {
        self.add(library::link(entry).map_err(|reason| Diagnostic::error(format!("a built-in plugin {reason}")))?);
        Ok(())
    }

    /// Loads a library. It is native code, and runs with all the rights of this process.
    pub fn load(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let refusal = |reason: String| Diagnostic::error(format!("the library `{}` {reason}", path.display()));
        self.add(library::load(path).map_err(refusal)?);
        Ok(())
    }

    /// Loads every library in a folder, in the order of their names. Returns a warning for each that fails.
    pub fn load_folder(&mut self, folder: &Path) -> Result<Vec<Diagnostic>, Diagnostic> {
        let entries = std::fs::read_dir(folder).map_err(|error| {
            Diagnostic::error(format!("cannot read the plugin folder `{}`: {error}", folder.display()))
        })?;
        let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
        paths.retain(|path| crate::files::extension(path) == std::env::consts::DLL_EXTENSION);
        paths.sort();
        Ok(paths
            .iter()
            .filter_map(|path| self.load(path).err())
            .map(|error| Diagnostic::warning(error.message))
            .collect())
    }

    fn add(&mut self, plugin: Plugin) {
        self.plugins.retain(|old| old.name != plugin.name);
        for old in &mut self.plugins {
            old.nodes.retain(|node| plugin.nodes.iter().all(|new| new.name != node.name));
        }
        self.plugins.push(plugin);
    }

    /// The plugins, in the order in which they were added.
    pub fn plugins(&self) -> &[Plugin] {
        &self.plugins
    }

    /// Every node type.
    pub fn types(&self) -> impl Iterator<Item = &Arc<NodeType>> {
        self.plugins.iter().flat_map(|plugin| &plugin.nodes)
    }
}
