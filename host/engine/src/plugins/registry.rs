//! Finds plugins, and loads each again when its library changes.

use super::node_type::{NodeType, Plugin, node_types};
use super::worker::{self, Isolation};
use super::{library, native};
use spinney_scene::Diagnostic;
use spinney_scene::files::{self, Files, Seen};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Every plugin that scenes can use. A plugin replaces an earlier one of its name, and so does a node type.
#[derive(Debug, Default)]
pub struct Registry {
    /// How libraries are kept out of this process. Without it, they are loaded into it.
    pub isolation: Option<Isolation>,
    linked: Vec<Plugin>,
    search_paths: Vec<SearchPath>,
    libraries: Vec<Library>,
    /// The linked and the loaded plugins, without what has been replaced.
    plugins: Vec<Plugin>,
    has_refreshed: bool,
}

/// A library, or a folder of libraries.
#[derive(Debug)]
struct SearchPath {
    seen: Seen,
    /// Whether it is a part of Spinney's own installation.
    is_built_in: bool,
}

/// A library as it was last seen.
#[derive(Debug)]
struct Library {
    seen: Seen,
    /// Its last build that could be loaded.
    plugin: Option<Plugin>,
    /// Why its present build cannot be loaded.
    refusal: Option<String>,
}

impl Registry {
    /// Adds a plugin that is linked into the executable.
    pub fn link(
        &mut self,
        entry: extern "C" fn() -> *const spinney_sdk::abi::Plugin,
    ) -> Result<(), Diagnostic> {
        let plugin = native::link(entry)
            .map_err(|reason| Diagnostic::error(format!("a built-in plugin {reason}")))?;
        self.linked.push(plugin);
        self.merge_plugins();
        Ok(())
    }

    /// Adds a library, or a folder of them, that need not exist yet. They are native code, and run with all the rights
    /// of the user. With `built_in`, a library of the same name as a linked plugin runs in this process until it changes.
    pub fn add(&mut self, place: &Path, built_in: bool) {
        self.search_paths.push(SearchPath {
            seen: Seen::new(place, None),
            is_built_in: built_in,
        });
    }

    /// Loads the libraries that are new or have changed, and drops those that are gone.
    ///
    /// Returns a warning for each library that cannot be loaded, whose previous build stays in use, and a note on each
    /// node type that another plugin has taken over.
    pub fn refresh(&mut self) -> Vec<Diagnostic> {
        let mut previous = std::mem::take(&mut self.libraries);
        for index in 0..self.search_paths.len() {
            self.refresh_search_path(index, &mut previous);
        }
        self.has_refreshed = true;

        let mut diagnostics: Vec<Diagnostic> =
            self.libraries.iter().filter_map(Library::warning).collect();
        diagnostics.extend(self.merge_plugins());
        diagnostics
    }

    /// The libraries and folders to watch, as the last refresh saw them.
    pub fn watched(&self) -> Vec<Seen> {
        self.search_paths
            .iter()
            .map(|search_path| search_path.seen.clone())
            .collect()
    }

    /// The plugins, in the order in which they were first added.
    pub fn plugins(&self) -> &[Plugin] {
        &self.plugins
    }

    /// Every node type.
    pub fn types(&self) -> impl Iterator<Item = &Arc<NodeType>> {
        node_types(&self.plugins)
    }

    /// Adds the libraries of one search path. Those that have not changed are taken from `previous`.
    fn refresh_search_path(&mut self, index: usize, previous: &mut Vec<Library>) {
        let disk = Files::default();
        let current = disk.see(&self.search_paths[index].seen.path);
        // What a refused library lacked may have been put beside it.
        let retry_refused = current != self.search_paths[index].seen;
        self.search_paths[index].seen = current;

        let search_path = &self.search_paths[index];
        for path in search_path.libraries() {
            let seen = disk.see(&path);
            if seen.hash.is_none() {
                continue;
            }
            let old = previous.extract_if(.., |old| old.seen.path == path).next();
            let library = match old {
                Some(old) if old.seen == seen && !(retry_refused && old.refusal.is_some()) => old,
                _ => match self.load(&path, search_path) {
                    Ok(plugin) => Library {
                        seen,
                        plugin: Some(plugin),
                        refusal: None,
                    },
                    Err(refusal) => Library {
                        seen,
                        plugin: old.and_then(|old| old.plugin),
                        refusal: Some(refusal)
                            .filter(|refusal| !search_path.holds_dependency(&path, refusal)),
                    },
                },
            };
            self.libraries.push(library);
        }
    }

    fn load(&self, path: &Path, search_path: &SearchPath) -> Result<Plugin, String> {
        let bytes = Files::default()
            .read(path)
            .map_err(|reason| format!("is not loaded: {reason}"))?;
        // A built-in plugin is trusted as it was installed. A rebuilt one may crash, and must be replaced again.
        let is_linked = self
            .linked
            .iter()
            .any(|plugin| plugin.name == library::name(path));
        let is_trusted = search_path.is_built_in && is_linked && !self.has_refreshed;
        match &self.isolation {
            Some(isolation) if !is_trusted => worker::load(path, bytes, isolation),
            _ => library::load(path, &bytes),
        }
    }

    /// Lists the plugins anew. Returns a note on each node type that another plugin has taken over.
    fn merge_plugins(&mut self) -> Vec<Diagnostic> {
        let loaded = self
            .libraries
            .iter()
            .filter_map(|library| library.plugin.as_ref());
        let mut notes = Vec::new();
        self.plugins.clear();
        for plugin in self.linked.iter().chain(loaded) {
            for earlier in &mut self.plugins {
                notes.extend(take_over_node_types(plugin, earlier));
            }
            match self
                .plugins
                .iter_mut()
                .find(|earlier| earlier.name == plugin.name)
            {
                Some(earlier) => *earlier = plugin.clone(),
                None => self.plugins.push(plugin.clone()),
            }
        }
        notes
    }
}

/// Removes from `earlier` the node types that `later` offers too. Returns a note on each, unless `later` is only
/// another build of the same plugin.
fn take_over_node_types(later: &Plugin, earlier: &mut Plugin) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    let is_offered = |old: &mut Arc<NodeType>| later.nodes.iter().any(|new| new.name == old.name);
    for old in earlier.nodes.extract_if(.., is_offered) {
        if old.plugin != later.name {
            let message = format!(
                "`{}` of the plugin `{}` replaces that of `{}`",
                old.name, later.name, old.plugin
            );
            notes.push(Diagnostic::note(message));
        }
    }
    notes
}

impl SearchPath {
    fn libraries(&self) -> Vec<PathBuf> {
        let path = &self.seen.path;
        if path.is_dir() {
            files::libraries(path)
        } else {
            vec![path.clone()]
        }
    }

    /// Whether a library that was refused is only shipped in this folder for a plugin's use.
    fn holds_dependency(&self, library: &Path, refusal: &str) -> bool {
        self.seen.path.is_dir()
            && refusal.starts_with(library::NO_PLUGIN)
            && library::is_dependency(library)
    }
}

impl Library {
    fn warning(&self) -> Option<Diagnostic> {
        let refusal = self.refusal.as_ref()?;
        let warning = Diagnostic::warning(format!(
            "the library `{}` {refusal}",
            self.seen.path.display()
        ));
        Some(match self.plugin {
            Some(_) => warning.help("its previous build is still used"),
            None => warning,
        })
    }
}
