//! Loads a dynamic library into this process.
//!
//! An error here is the end of the sentence "the library ...".
#![allow(unsafe_code)]

use super::native;
use super::node_type::Plugin;
use spinney_scene::files;
use spinney_sdk::abi;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::Path;
use std::sync::Once;
use std::time::Duration;
use tempfile::TempPath;

/// How the names of temporary files start. The id of the process that they belong to follows.
pub const TEMPORARY_PREFIX: &str = "spinney-worker-";
/// How the refusal of a library without a plugin's entry starts.
pub const NO_PLUGIN: &str = "is no plugin";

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
    };
    let Ok(entry) = entry else {
        return Err(format!(
            "{NO_PLUGIN}, or was renamed: it exports neither `{symbol}` nor `spinney_plugin`"
        ));
    };
    let build = xxhash_rust::xxh3::xxh3_64(bytes);
    // SAFETY: an entry returns a table that keeps the ABI's contract.
    unsafe { native::read_plugin(entry(), Some(path), build) }
}

/// A copy of a library under a new name, so that a rebuild neither changes mapped code nor is taken for the loaded
/// library. The copy is removed when it is dropped.
///
/// A library that looks for others relative to itself is copied within its own folder. If that cannot be written to,
/// there is no copy, and no rebuild is likely to come either.
fn private_copy(path: &Path, bytes: &[u8]) -> Result<Option<TempPath>, String> {
    // With the process id, the host can remove the copy if a worker crashes.
    let prefix = format!("{TEMPORARY_PREFIX}{}-{}-", std::process::id(), name(path));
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
        let original = files::identity(path);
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
    let original = files::identity(path);
    let folder = original.parent().unwrap_or(&original);
    let wide: Vec<u16> = folder.as_os_str().encode_wide().chain([0]).collect();
    // SAFETY: the text ends in a zero, and Windows copies it.
    unsafe { SetDllDirectoryW(wide.as_ptr()) };
}

/// Whether another library in the same folder names the one at `path`, which is then shipped for that library's use.
pub fn is_dependency(path: &Path) -> bool {
    let file_name = path.file_name().unwrap_or_default();
    let siblings = files::libraries(path.parent().unwrap_or(path));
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
    /// A younger copy may be about to be loaded.
    const MIN_AGE: Duration = Duration::from_secs(60);
    let age = |copy: &Path| copy.metadata().ok()?.modified().ok()?.elapsed().ok();
    for copy in files::libraries(folder) {
        let is_ours = copy
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .starts_with(TEMPORARY_PREFIX);
        if is_ours && age(&copy).is_some_and(|age| age > MIN_AGE) {
            let _ = std::fs::remove_file(copy);
        }
    }
}

/// Removes the temporary files in `folder` that belong to a process that has ended.
pub fn remove_leftovers(folder: &Path, process: u32) {
    let prefix = format!("{TEMPORARY_PREFIX}{process}-");
    for file in folder.read_dir().into_iter().flatten().flatten() {
        if file
            .file_name()
            .to_string_lossy()
            .trim_start_matches('.')
            .starts_with(&prefix)
        {
            let _ = std::fs::remove_file(file.path());
        }
    }
}

/// Whether `bytes` start as a 64-bit ELF file and end before its section headers do, which the linker writes last.
fn is_truncated(bytes: &[u8]) -> bool {
    const LITTLE_ENDIAN_ELF64: &[u8] = b"\x7fELF\x02\x01";
    bytes.starts_with(LITTLE_ENDIAN_ELF64)
        && end_of_section_headers(bytes).is_none_or(|end| end > bytes.len() as u64)
}

fn end_of_section_headers(elf: &[u8]) -> Option<u64> {
    // The fields `e_shoff`, `e_shentsize` and `e_shnum` of the file's header.
    let start = u64::from_le_bytes(*elf.get(0x28..)?.first_chunk()?);
    let entry_size = u16::from_le_bytes(*elf.get(0x3a..)?.first_chunk()?);
    let entries = u16::from_le_bytes(*elf.get(0x3c..)?.first_chunk()?);
    start.checked_add(u64::from(entry_size) * u64::from(entries))
}

#[test]
fn only_old_copies_of_ours_are_removed() {
    let folder = tempfile::tempdir().unwrap();
    let paths = [
        (TEMPORARY_PREFIX, 100),
        (TEMPORARY_PREFIX, 0),
        ("theirs-", 100),
    ]
    .map(|(prefix, age)| {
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
