//! Reads files from the disk, from the executable, or from the window's unsaved edits.

use super::paths::{identity, is_library, libraries};
use super::write::write;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The largest file that is read.
const MAX_BYTES: u64 = 1 << 30;

/// The folder that embedded files seem to be in.
pub const EMBEDDED: &str = "(built in)";

/// A file as it was when it was read. Comparing two tells whether the file has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seen {
    /// Where it is.
    pub path: PathBuf,
    /// A hash of its content, if it could be read.
    pub hash: Option<u64>,
}

impl Seen {
    /// A file with this content.
    pub fn new(path: &Path, content: Option<&[u8]>) -> Self {
        Self {
            path: path.to_owned(),
            hash: content.map(xxhash_rust::xxh3::xxh3_64),
        }
    }
}

/// Where files come from. Embedded files and drafts hide those on the disk.
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// The files inside the executable, each with the path that it is found under.
    pub embedded: Vec<(PathBuf, &'static [u8])>,
    /// Unsaved texts, each with the [`identity`] of the file that it stands for.
    pub drafts: Vec<(PathBuf, Arc<str>)>,
}

impl Files {
    /// The content of a file, or a sentence that says why not.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        if let Some((_, bytes)) = self.embedded.iter().find(|(name, _)| name == path) {
            return Ok(bytes.to_vec());
        }
        if let Some(text) = self.draft(path) {
            return Ok(text.as_bytes().to_vec());
        }
        read_from_disk(path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                format!("cannot read `{}`: there is no such file", path.display())
            }
            _ => format!("cannot read `{}`: {error}", path.display()),
        })
    }

    /// Copies the embedded files in the folder `from` into `to`, and replaces none. Returns how many files it wrote,
    /// and how many were there already.
    pub fn unpack(&self, from: &Path, to: &Path) -> Result<(usize, usize), String> {
        let mut written = 0;
        let mut kept = 0;
        for (name, bytes) in &self.embedded {
            let Ok(relative) = name.strip_prefix(from) else {
                continue;
            };
            let path = to.join(relative);
            if path.exists() {
                kept += 1;
            } else {
                write(&path, |out| out.write_all(bytes))?;
                written += 1;
            }
        }
        Ok((written, kept))
    }

    /// The unsaved text that stands for a file, if there is one.
    pub fn draft(&self, path: &Path) -> Option<&str> {
        if self.drafts.is_empty() {
            return None;
        }
        let wanted = identity(path);
        let (_, text) = self.drafts.iter().find(|(file, _)| *file == wanted)?;
        Some(text)
    }

    /// A file as it is now.
    ///
    /// A library is large, so its size and time stand for its content. A folder stands for the libraries in it.
    pub fn see(&self, path: &Path) -> Seen {
        let content = if path.is_dir() {
            let stamps: String = libraries(path)
                .iter()
                .filter_map(|library| size_and_time(library))
                .collect();
            Some(stamps.into_bytes())
        } else if is_library(path) {
            size_and_time(path).map(String::into_bytes)
        } else {
            self.read(path).ok()
        };
        Seen::new(path, content.as_deref())
    }
}

fn size_and_time(path: &Path) -> Option<String> {
    let metadata = path.metadata().ok()?;
    Some(format!(
        "{path:?} {} {:?}",
        metadata.len(),
        metadata.modified().ok()
    ))
}

fn read_from_disk(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = std::fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(io::Error::other("it is a folder"));
    }
    // A device or a pipe could be read for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > MAX_BYTES {
        return Err(io::Error::other(format!(
            "it is larger than the limit of {} MiB",
            MAX_BYTES >> 20
        )));
    }
    std::fs::read(path)
}
