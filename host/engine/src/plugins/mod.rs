//! The plugins that are loaded, and the node types that they offer.

mod library;
mod node_type;
mod remote;
mod serve;
mod wire;
mod worker;

pub use node_type::{NodeType, Port};
pub(crate) use node_type::{State, sized};
pub use serve::serve;
pub use worker::{Isolation, Log};

use crate::files::{self, Files, Seen};
use crate::{Diagnostic, Severity};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A set of node types from one library.
#[derive(Clone, Debug)]
pub struct Plugin {
    /// Its name.
    pub name: String,
    /// Its own version.
    pub version: String,
    /// The library that it was loaded from, unless it is linked into the executable.
    pub library: Option<PathBuf>,
    /// Whether it runs in a worker process.
    pub isolated: bool,
    /// Its node types.
    pub nodes: Vec<Arc<NodeType>>,
}

/// A library as it was last seen.
#[derive(Debug)]
struct Library {
    seen: Seen,
    /// Its last build that could be loaded, and what is wrong with the one that is there.
    plugin: Option<Plugin>,
    refusal: Option<String>,
}

/// Every plugin that scenes can use. A plugin replaces an earlier one of its name, and so does a node type.
#[derive(Debug, Default)]
pub struct Registry {
    /// How libraries are kept out of this process. Without it, they are loaded into it.
    pub isolation: Option<Isolation>,
    linked: Vec<Plugin>,
    /// The libraries and the folders of libraries, each with whether those of linked plugins are trusted there.
    places: Vec<(Seen, bool)>,
    libraries: Vec<Library>,
    plugins: Vec<Plugin>,
    refreshed: bool,
}

impl Registry {
    /// Adds a plugin that is linked into the executable.
    pub fn link(
        &mut self,
        entry: extern "C" fn() -> *const spinney_sdk::abi::Plugin,
    ) -> Result<(), Diagnostic> {
        self.linked.push(
            library::link(entry)
                .map_err(|reason| Diagnostic::error(format!("a built-in plugin {reason}")))?,
        );
        self.gather();
        Ok(())
    }

    /// Adds a library, or a folder of them, that need not exist yet. They are native code, and run with all the rights
    /// of the user. With `built_in`, those that are twins of linked plugins run in this process until they change.
    pub fn add(&mut self, place: &Path, built_in: bool) {
        self.places.push((Seen::new(place, None), built_in));
    }

    /// Loads the libraries that are new or have changed, and drops those that are gone. Returns a warning for each
    /// that cannot be loaded, whose previous build stays, and a note on each node type that another plugin has taken over.
    pub fn refresh(&mut self) -> Vec<Diagnostic> {
        let (files, mut old) = (Files::default(), std::mem::take(&mut self.libraries));
        for (place, built_in) in &mut self.places {
            let current = files.see(&place.path);
            // What a library lacked may have been put beside it.
            let retry_refused = current != *place;
            *place = current;
            let paths = if place.path.is_dir() {
                files::libraries(&place.path)
            } else {
                vec![place.path.clone()]
            };
            for seen in paths
                .iter()
                .map(|path| files.see(path))
                .filter(|seen| seen.hash.is_some())
            {
                let before = old
                    .iter()
                    .position(|library| library.seen.path == seen.path)
                    .map(|at| old.remove(at));
                let is_current = |before: &Library| {
                    before.seen == seen && !(retry_refused && before.refusal.is_some())
                };
                if before.as_ref().is_some_and(is_current) {
                    self.libraries.extend(before);
                    continue;
                }
                let twin = self
                    .linked
                    .iter()
                    .any(|plugin| plugin.name == library::name(&seen.path));
                let isolation = self
                    .isolation
                    .as_ref()
                    .filter(|_| self.refreshed || !(*built_in && twin));
                let loaded = files
                    .read(&seen.path)
                    .map_err(|reason| format!("is not loaded: {reason}"))
                    .and_then(|bytes| match isolation {
                        Some(isolation) => remote::load(&seen.path, bytes, isolation),
                        None => library::load(&seen.path, &bytes),
                    });
                let plugin = loaded
                    .clone()
                    .ok()
                    .or(before.and_then(|before| before.plugin));
                let is_a_dependency = |refusal: &String| {
                    place.path.is_dir()
                        && refusal.starts_with(library::NO_PLUGIN)
                        && library::is_dependency(&seen.path)
                };
                let refusal = loaded.err().filter(|refusal| !is_a_dependency(refusal));
                self.libraries.push(Library {
                    seen,
                    plugin,
                    refusal,
                });
            }
        }
        self.refreshed = true;
        let notes = self.gather();
        let warning = |library: &Library| {
            let warning = Diagnostic::warning(format!(
                "the library `{}` {}",
                library.seen.path.display(),
                library.refusal.as_ref()?
            ));
            Some(warning.help(if library.plugin.is_some() {
                "its previous build is still used"
            } else {
                ""
            }))
        };
        self.libraries
            .iter()
            .filter_map(warning)
            .chain(notes)
            .collect()
    }

    /// The libraries and folders to watch, as the last refresh saw them.
    pub fn watched(&self) -> Vec<Seen> {
        self.places.iter().map(|place| place.0.clone()).collect()
    }

    fn gather(&mut self) -> Vec<Diagnostic> {
        let mut notes = Vec::new();
        self.plugins.clear();
        for plugin in self.linked.iter().chain(
            self.libraries
                .iter()
                .filter_map(|library| library.plugin.as_ref()),
        ) {
            for old in &mut self.plugins {
                let replaced = old.nodes.extract_if(.., |node| {
                    plugin.nodes.iter().any(|new| new.name == node.name)
                });
                notes.extend(
                    replaced
                        .filter(|node| node.plugin != plugin.name)
                        .map(|node| {
                            let message = format!(
                                "`{}` of the plugin `{}` replaces that of `{}`",
                                node.name, plugin.name, node.plugin
                            );
                            Diagnostic {
                                severity: Severity::Note,
                                ..Diagnostic::error(message)
                            }
                        }),
                );
            }
            match self.plugins.iter_mut().find(|old| old.name == plugin.name) {
                Some(old) => *old = plugin.clone(),
                None => self.plugins.push(plugin.clone()),
            }
        }
        notes
    }

    /// The plugins, in the order in which they were first added.
    pub fn plugins(&self) -> &[Plugin] {
        &self.plugins
    }

    /// Every node type.
    pub fn types(&self) -> impl Iterator<Item = &Arc<NodeType>> {
        self.plugins.iter().flat_map(|plugin| &plugin.nodes)
    }
}
