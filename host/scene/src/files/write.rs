//! Writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

const BUFFER_BYTES: usize = 1 << 16;

/// Writes a file whole or not at all, making its folder if need be. An old file stays until the new one is complete.
pub fn write(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), String> {
    write_and_rename(path, content)
        .map_err(|error| format!("cannot write `{}`: {error}", path.display()))
}

fn write_and_rename(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // A symbolic link stays, and the file behind it is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let old = fs::metadata(&path).ok();
    if let Some(old) = &old {
        if !old.is_file() {
            return Err(io::Error::other("it exists and is not a regular file"));
        }
        if old.permissions().readonly() {
            return Err(io::Error::other("it is read-only"));
        }
    }

    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    // It is created like any other file, because a plain temporary file is readable by its owner alone.
    let mut temporary = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    let _listed = Unfinished::list(temporary.path());

    let mut buffered = BufWriter::with_capacity(BUFFER_BYTES, temporary.as_file_mut());
    content(&mut buffered)?;
    buffered.into_inner()?;
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    // A full disk may show only now.
    temporary.as_file().sync_data()?;
    temporary.persist(&path)?;
    Ok(())
}

/// Removes the files that are being written, for a process that is about to end.
pub fn remove_unfinished() {
    for path in unfinished_files().iter() {
        let _ = fs::remove_file(path);
    }
}

fn unfinished_files() -> MutexGuard<'static, Vec<PathBuf>> {
    static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a temporary file on the list for [`remove_unfinished`] until it is dropped.
struct Unfinished {
    path: PathBuf,
}

impl Unfinished {
    fn list(path: &Path) -> Self {
        unfinished_files().push(path.to_owned());
        Self {
            path: path.to_owned(),
        }
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        unfinished_files().retain(|path| *path != self.path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trees.csv");
        write(&path, |out| out.write_all(b"old")).unwrap();
        let error = write(&path, |out| {
            out.write_all(b"new")
                .and(Err(io::Error::other("disk full")))
        })
        .unwrap_err();
        assert!(
            error.contains("trees.csv") && error.contains("disk full"),
            "{error}"
        );
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
