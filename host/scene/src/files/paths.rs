//! The names of files.

use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};

/// A path's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// One path for all the ways to name a file, whether or not it exists.
pub fn identity(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or(path.to_owned());
    // Only what exists can be resolved. The rest of the path is kept as it is.
    for ancestor in absolute.ancestors() {
        if let Ok(resolved) = dunce::canonicalize(ancestor)
            && let Ok(rest) = absolute.strip_prefix(ancestor)
        {
            return resolved.components().chain(rest.components()).collect();
        }
    }
    absolute
}

/// `path`, or if that exists the first of `name-2.ext`, `name-3.ext` and so on that does not.
pub fn unused(path: &Path) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut candidate = path.to_owned();
    let mut number = 1;
    while candidate.exists() {
        number += 1;
        candidate = path.with_file_name(format!("{stem}-{number}.{}", extension(path)));
    }
    candidate
}

/// The dynamic libraries in a folder, in the order of their names.
pub fn libraries(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = folder.read_dir() else {
        return Vec::new();
    };
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| is_library(path));
    paths.sort();
    paths
}

pub(super) fn is_library(path: &Path) -> bool {
    extension(path) == DLL_EXTENSION
}
