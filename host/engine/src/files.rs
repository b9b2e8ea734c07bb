//! The one place where files are read, decoded and written.

use crate::services::lock;
use std::env::consts::DLL_EXTENSION;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The largest file that is read.
const MAX_BYTES: u64 = 1 << 30;

/// The folder that embedded files seem to be in.
pub const EMBEDDED: &str = "(built in)";

/// A file as it was when it was read.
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

/// The disk, under files that are embedded in the executable.
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// The embedded files and the paths that they are found under.
    pub embedded: Vec<(PathBuf, &'static [u8])>,
    /// Edited texts that stand for files, by their [`identity`].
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
        read(path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                format!("cannot read `{}`: there is no such file", path.display())
            }
            _ => format!("cannot read `{}`: {error}", path.display()),
        })
    }

    /// Copies the embedded files in the folder `from` into `to`, and replaces none. Returns how many it wrote and kept.
    pub fn unpack(&self, from: &Path, to: &Path) -> Result<(usize, usize), String> {
        let copies = self
            .embedded
            .iter()
            .filter_map(|(name, bytes)| Some((to.join(name.strip_prefix(from).ok()?), bytes)));
        let (kept, new): (Vec<_>, Vec<_>) = copies.partition(|copy| copy.0.exists());
        new.iter()
            .try_for_each(|(path, bytes)| write(path, |out| out.write_all(bytes)))?;
        Ok((new.len(), kept.len()))
    }

    /// The edited text that stands for a file, if there is one.
    pub fn draft(&self, path: &Path) -> Option<&str> {
        let path = (!self.drafts.is_empty()).then(|| identity(path))?;
        self.drafts
            .iter()
            .find(|draft| draft.0 == path)
            .map(|draft| &*draft.1)
    }

    /// A file as it is now. Of a library, and of the libraries in a folder, only sizes and times are seen.
    pub fn see(&self, path: &Path) -> Seen {
        let stamp = |path: &PathBuf| {
            path.metadata()
                .ok()
                .map(|file| format!("{path:?} {} {:?}", file.len(), file.modified().ok()))
        };
        let stamps: Option<String> = if path.is_dir() {
            Some(libraries(path).iter().filter_map(stamp).collect())
        } else if extension(path) == DLL_EXTENSION {
            stamp(&path.to_owned())
        } else {
            return Seen::new(path, self.read(path).ok().as_deref());
        };
        Seen::new(path, stamps.as_deref().map(str::as_bytes))
    }
}

/// The libraries in a folder, in the order of their names.
pub fn libraries(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries
        .map(|entry| entry.path())
        .filter(|path| extension(path) == DLL_EXTENSION)
        .collect();
    paths.sort();
    paths
}

/// One path for all the ways to name a file, whether or not it exists.
pub fn identity(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or(path.to_owned());
    let resolve = |above: &Path| {
        Some(
            dunce::canonicalize(above)
                .ok()?
                .components()
                .chain(absolute.strip_prefix(above).ok()?.components())
                .collect(),
        )
    };
    absolute
        .ancestors()
        .find_map(resolve)
        .unwrap_or(absolute.clone())
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    // A device or a pipe could be read for ever.
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other(if metadata.is_dir() {
            "it is a folder"
        } else {
            "it is not a regular file"
        }));
    }
    if metadata.len() > MAX_BYTES {
        return Err(io::Error::other(format!(
            "it is larger than the limit of {} MiB",
            MAX_BYTES >> 20
        )));
    }
    std::fs::read(path)
}

/// The text in `bytes`: as its byte-order mark says, else UTF-16 if it starts like it, else UTF-8, else Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    encoding(bytes).decode(bytes).0.into_owned()
}

fn encoding(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    match bytes {
        [1..=127, 0, _, 0, ..] | [0xff, 0xfe, ..] => encoding_rs::UTF_16LE,
        [0, 1..=127, 0, _, ..] | [0xfe, 0xff, ..] => encoding_rs::UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    }
}

/// `text` in the encoding of the file `like`, with a byte-order mark if that has one; in UTF-8 if it does not fit.
pub fn encode(text: &str, like: &[u8]) -> Vec<u8> {
    let marked =
        encoding_rs::Encoding::for_bom(like).map_or(text.to_owned(), |_| format!("\u{feff}{text}"));
    match encoding(like) {
        encoding if encoding == encoding_rs::UTF_16LE => {
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
        }
        encoding if encoding == encoding_rs::UTF_16BE => {
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect()
        }
        encoding => match encoding.encode(&marked) {
            (bytes, _, false) => bytes.into_owned(),
            _ => marked.into_bytes(),
        },
    }
}

/// `path`, or if that exists the first of `name-2.ext`, `name-3.ext` and so on that does not.
pub fn unused(path: &Path) -> PathBuf {
    let (stem, extension) = (
        path.file_stem().unwrap_or_default().to_string_lossy(),
        extension(path),
    );
    let numbered =
        (2..).map(|number: u32| path.with_file_name(format!("{stem}-{number}.{extension}")));
    [path.to_owned()]
        .into_iter()
        .chain(numbered)
        .find(|path| !path.exists())
        .unwrap_or_default()
}

/// A path's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// Writes a file whole or not at all, making its folder if need be. An old file stays until the new one is complete.
pub fn write(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), String> {
    let attempt = || -> io::Result<()> {
        // Through a symbolic link, not over it.
        let path = std::fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let old = std::fs::metadata(&path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(io::Error::other("it exists and is not a regular file"));
        } else if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        let folder = path.parent().unwrap_or(&path);
        std::fs::create_dir_all(folder)?;
        // Made like any other file, where a temporary one would be private.
        let mut file =
            tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
        let _unfinished = Unfinished::new(file.path());
        let mut buffered = BufWriter::with_capacity(1 << 16, file.as_file_mut());
        content(&mut buffered)?;
        buffered.into_inner()?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        // A full disk may show only now.
        file.as_file().sync_data()?;
        file.persist(&path)?;
        Ok(())
    };
    attempt().map_err(|error| format!("cannot write `{}`: {error}", path.display()))
}

/// The temporary files that are in use.
static UNFINISHED: std::sync::Mutex<Vec<PathBuf>> = std::sync::Mutex::new(Vec::new());

/// Lists a temporary file for [`remove_unfinished`] while it lives.
pub(crate) struct Unfinished(PathBuf);

impl Unfinished {
    pub fn new(path: &Path) -> Self {
        lock(&UNFINISHED).push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        lock(&UNFINISHED).retain(|path| *path != self.0);
    }
}

/// Removes the files that are being written, for a process that is about to end.
pub fn remove_unfinished() {
    lock(&UNFINISHED)
        .iter()
        .for_each(|path| _ = std::fs::remove_file(path));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let text = "# forêt";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked = [
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [b"\xff\xfe", &little[..]].concat(),
        ];
        for bytes in [
            text.as_bytes(),
            b"# for\xeat",
            &little,
            &big,
            &marked[0],
            &marked[1],
        ] {
            assert_eq!(
                (decode(bytes).as_str(), &encode(text, bytes)[..]),
                (text, bytes)
            );
        }
    }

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
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
