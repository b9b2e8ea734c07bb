//! From a library file, or a linked entry, to a [`Plugin`]. A reason for refusal is the end of a sentence.
#![allow(unsafe_code)]

use super::Plugin;
use super::node_type::{NodeType, sized};
use super::wire::PREFIX;
use spinney_sdk::abi;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::Path;
use std::sync::{Arc, Once};
use std::time::Duration;
use tempfile::TempPath;

/// How the refusal of a library without a plugin's entry starts.
pub const NO_PLUGIN: &str = "is no plugin";

pub fn link(entry: extern "C" fn() -> *const abi::Plugin) -> Result<Plugin, String> {
    // SAFETY: a linked entry is one that the SDK made.
    unsafe { read(entry(), None, 0) }
}

/// The name of the crate that a library is named after.
pub fn name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.strip_prefix(DLL_PREFIX)
        .unwrap_or(&stem)
        .replace('-', "_")
}

/// Loads the library at `path`, whose content is `bytes`, into this process.
pub fn load(path: &Path, bytes: &[u8]) -> Result<Plugin, String> {
    if is_truncated(bytes) {
        return Err("is truncated: it is shorter than its header says".to_owned());
    }
    if cfg!(windows) {
        static SWEPT: Once = Once::new();
        SWEPT.call_once(|| remove_old_copies(&std::env::temp_dir()));
    }
    let copy = private_copy(path, bytes)?;
    let file = copy.as_deref().unwrap_or(path);
    #[cfg(windows)]
    look_for_dependencies_beside(path);
    // SAFETY: loading runs the library's code, which the user vouched for by installing or naming it.
    let library = unsafe { libloading::Library::new(file.as_os_str()) }.map_err(|error| {
        let cause =
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
        format!(
            "cannot be loaded: {}",
            cause.trim_start_matches(&format!("{}: ", file.display()))
        )
    })?;
    // Never unloaded: Rust libraries leave destructors behind, and outputs point into them.
    let library = Box::leak(Box::new(library));

    let symbol = format!("spinney_plugin_{}", name(path));
    // SAFETY: the ABI gives a symbol of either name this type.
    let entry = unsafe {
        library
            .get::<abi::Entry>(symbol.as_bytes())
            .or_else(|_| library.get(b"spinney_plugin"))
    }
    .map_err(|_| {
        format!("{NO_PLUGIN}, or was renamed: it exports neither `{symbol}` nor `spinney_plugin`")
    })?;
    // SAFETY: an entry returns a table that keeps the ABI's contract.
    unsafe { read(entry(), Some(path), xxhash_rust::xxh3::xxh3_64(bytes)) }
}

/// A copy of a library under a new name, so that a rebuild neither changes mapped code nor is taken for the loaded
/// library. The copy is removed when it is dropped.
///
/// A library that looks for others relative to itself is copied within its own folder. If that cannot be written to,
/// there is no copy, and no rebuild is likely to come either.
fn private_copy(path: &Path, bytes: &[u8]) -> Result<Option<TempPath>, String> {
    // The host removes what a worker with this id leaves in the temporary folder.
    let prefix = format!("{PREFIX}{}-{}-", std::process::id(), name(path));
    let copy_into = |folder: &Path, prefix: &str, suffix: &str| -> std::io::Result<TempPath> {
        let file = tempfile::Builder::new()
            .prefix(prefix)
            .suffix(suffix)
            .tempfile_in(folder)?;
        let copy = file.into_temp_path();
        std::fs::write(&copy, bytes)?;
        Ok(copy)
    };

    let refers_to_its_folder = cfg!(unix)
        && ["$ORIGIN", "${ORIGIN}", "@loader_path"]
            .iter()
            .any(|token| mentions(bytes, token));
    if refers_to_its_folder {
        // Hidden, and without a library's extension, so that it is not found as another plugin.
        let original = crate::files::identity(path);
        let folder = original.parent().unwrap_or(&original);
        return Ok(copy_into(folder, &format!(".{prefix}"), ".copy").ok());
    }
    match copy_into(&std::env::temp_dir(), &prefix, DLL_SUFFIX) {
        Ok(copy) => Ok(Some(copy)),
        Err(error) => Err(format!("cannot be copied to the temporary folder: {error}")),
    }
}

/// Adds the folder of the library at `path` to those that Windows searches.
#[cfg(windows)]
fn look_for_dependencies_beside(path: &Path) {
    use std::os::windows::ffi::OsStrExt;
    unsafe extern "system" {
        fn SetDllDirectoryW(folder: *const u16) -> i32;
    }
    let original = crate::files::identity(path);
    let folder = original.parent().unwrap_or(&original);
    let wide: Vec<u16> = folder.as_os_str().encode_wide().chain([0]).collect();
    // SAFETY: the text ends in a zero, and Windows copies it.
    unsafe { SetDllDirectoryW(wide.as_ptr()) };
}

/// Whether another library in the same folder names the one at `path`, which is then shipped for that library's use.
pub fn is_dependency(path: &Path) -> bool {
    let file_name = path.file_name().unwrap_or_default();
    let siblings = crate::files::libraries(path.parent().unwrap_or(path));
    let mut others = siblings
        .iter()
        .filter(|sibling| sibling.file_name() != Some(file_name));
    others.any(|other| {
        std::fs::read(other).is_ok_and(|bytes| mentions(&bytes, &file_name.to_string_lossy()))
    })
}

fn mentions(bytes: &[u8], text: &str) -> bool {
    memchr::memmem::find(bytes, text.as_bytes()).is_some()
}

/// Windows lets no process remove a library that is loaded, so the copies of earlier runs are removed by later ones.
fn remove_old_copies(folder: &Path) {
    // A fresh one may be about to be loaded.
    let is_old = |copy: &Path| {
        Some(copy.metadata().ok()?.modified().ok()?.elapsed().ok()? > Duration::from_secs(60))
    };
    for copy in crate::files::libraries(folder) {
        if copy
            .file_name()
            .is_some_and(|name| name.to_string_lossy().starts_with(PREFIX))
            && is_old(&copy) == Some(true)
        {
            let _ = std::fs::remove_file(copy);
        }
    }
}

/// # Safety
/// `table` must be null or keep the ABI's contract.
unsafe fn read(
    table: *const abi::Plugin,
    library: Option<&Path>,
    build: u64,
) -> Result<Plugin, String> {
    // SAFETY: the caller's promise. Only the version is read before the version is known to be right.
    unsafe {
        let table = sized(table)?;
        if table.abi_version != abi::VERSION {
            let (theirs, ours) = (table.abi_version, abi::VERSION);
            return Err(format!(
                "was built for ABI version {theirs}, and this Spinney has version {ours}"
            ));
        }
        let name = table.name.text().into_owned();
        let nodes = table
            .nodes
            .get()
            .iter()
            .map(|&node| NodeType::read(node, &name, build).map(Arc::new));
        let nodes = nodes.collect::<Result<_, _>>()?;
        Ok(Plugin {
            name,
            version: table.version.text().into_owned(),
            library: library.map(Path::to_owned),
            isolated: false,
            nodes,
        })
    }
}

/// Whether `bytes` start as a 64-bit ELF file and end before its section headers do, which the linker writes last.
fn is_truncated(bytes: &[u8]) -> bool {
    let number = |at: usize, size: usize| {
        bytes.get(at..at + size).map(|field| {
            field
                .iter()
                .rfold(0u64, |sum, &byte| sum << 8 | u64::from(byte))
        })
    };
    let end = || number(0x28, 8)?.checked_add(number(0x3a, 2)? * number(0x3c, 2)?);
    bytes.starts_with(b"\x7fELF\x02\x01") && end().is_none_or(|end| end > bytes.len() as u64)
}

#[test]
fn only_old_copies_of_ours_are_removed() {
    let folder = tempfile::tempdir().unwrap();
    let paths = [(PREFIX, 100), (PREFIX, 0), ("theirs-", 100)].map(|(prefix, age)| {
        let path = folder.path().join(format!("{prefix}{age}{DLL_SUFFIX}"));
        let time = std::time::SystemTime::now() - Duration::from_secs(age);
        std::fs::File::create(&path)
            .unwrap()
            .set_modified(time)
            .unwrap();
        path
    });
    remove_old_copies(folder.path());
    assert_eq!(paths.map(|path| path.exists()), [false, true, true]);
}
