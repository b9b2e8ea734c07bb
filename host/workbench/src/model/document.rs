//! The files that are being edited: their unsaved texts, and whether they have changed on disk.

use super::history::{Change, History};
use spinney_engine::files::{self, Files, Seen};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An open file.
pub struct Buffer {
    pub text: Arc<str>,
    /// What the file held when it was last read or written. It is `None` if the file was missing.
    disk_bytes: Option<Vec<u8>>,
    /// The text without the unsaved edits.
    saved_text: Arc<str>,
    /// Whether the file has changed on disk while there were unsaved edits.
    pub has_conflict: bool,
}

impl Buffer {
    fn unedited(text: Arc<str>, disk_bytes: Option<Vec<u8>>) -> Self {
        Self {
            saved_text: text.clone(),
            text,
            disk_bytes,
            has_conflict: false,
        }
    }

    pub fn is_edited(&self) -> bool {
        self.text != self.saved_text
    }

    /// A hash of the text that the file held when it was last read or written, if it was there.
    pub fn disk_hash(&self) -> Option<u64> {
        self.disk_bytes.as_ref()?;
        Seen::new(Path::new(""), Some(self.saved_text.as_bytes())).hash
    }

    /// Writes `text` to `path` in this file's encoding, and returns the bytes.
    fn write_encoded(&self, text: &str, path: &Path) -> Result<Vec<u8>, String> {
        let bytes = files::encode(text, self.disk_bytes.as_deref().unwrap_or_default());
        files::write(path, |out| out.write_all(&bytes))?;
        Ok(bytes)
    }

    fn save(&mut self, path: &Path) -> Result<(), String> {
        if self.has_conflict {
            return Err(format!("`{}` has changed on disk", path.display()));
        }
        self.disk_bytes = Some(self.write_encoded(&self.text, path)?);
        self.saved_text = self.text.clone();
        Ok(())
    }
}

/// The open files, with one history of edits.
#[derive(Default)]
pub struct Document {
    /// The keys are each file's [`files::identity`].
    pub buffers: BTreeMap<PathBuf, Buffer>,
    history: History,
    /// Rises with every change to any text.
    pub revision: u64,
}

impl Document {
    /// Opens a file, unless it is open already. One that does not exist starts as `text_if_missing`.
    pub fn open(&mut self, path: &Path, text_if_missing: &str) -> &Buffer {
        self.buffers.entry(path.to_owned()).or_insert_with(|| {
            let bytes = Files::default().read(path).ok();
            let text = match &bytes {
                Some(bytes) => files::decode(bytes),
                None => text_if_missing.to_owned(),
            };
            Buffer::unedited(text.into(), bytes)
        })
    }

    /// Replaces the text of an open file. Consecutive edits with the same `gesture` are undone together.
    pub fn edit(&mut self, path: &Path, new_text: &str, gesture: Option<&str>) {
        let Some(buffer) = self.buffers.get_mut(path) else {
            return;
        };
        if *buffer.text == *new_text {
            return;
        }
        self.history
            .record(Change::between(path, &buffer.text, new_text), gesture);
        buffer.text = new_text.into();
        self.revision += 1;
    }

    /// Brings back the unsaved text of an earlier run. It is in conflict if the file has changed since.
    pub fn restore(&mut self, path: &Path, unsaved_text: &str, file_has_changed: bool) {
        self.edit(path, unsaved_text, Some("recovery"));
        if let Some(buffer) = self.buffers.get_mut(path) {
            buffer.has_conflict = file_has_changed && buffer.is_edited();
        }
    }

    /// Makes the next edit a step of its own.
    pub fn end_gesture(&mut self) {
        self.history.end_gesture();
    }

    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    pub fn undo(&mut self) {
        if self.can_undo() {
            self.history
                .undo(|change| revert(&mut self.buffers, change));
            self.revision += 1;
        }
    }

    pub fn redo(&mut self) {
        if self.can_redo() {
            self.history
                .redo(|change| revert(&mut self.buffers, change));
            self.revision += 1;
        }
    }

    /// The files that have unsaved edits.
    pub fn edited(&self) -> impl Iterator<Item = (&PathBuf, &Buffer)> {
        self.buffers.iter().filter(|(_, buffer)| buffer.is_edited())
    }

    pub fn is_edited(&self) -> bool {
        self.edited().next().is_some()
    }

    /// A file that has changed on disk while it had unsaved edits.
    pub fn first_conflict(&self) -> Option<PathBuf> {
        let (path, _) = self
            .buffers
            .iter()
            .find(|(_, buffer)| buffer.has_conflict)?;
        Some(path.clone())
    }

    /// The texts, for the pipeline to read in place of the files.
    pub fn drafts(&self) -> Vec<(PathBuf, Arc<str>)> {
        self.buffers
            .iter()
            .map(|(path, buffer)| (path.clone(), buffer.text.clone()))
            .collect()
    }

    /// The files as they were last seen on disk.
    pub fn seen(&self) -> Vec<Seen> {
        self.buffers
            .iter()
            .map(|(path, buffer)| Seen::new(path, buffer.disk_bytes.as_deref()))
            .collect()
    }

    /// Reads every file again. A change on disk becomes an edit that can be undone, or a conflict if
    /// the file has unsaved edits. A file that is gone keeps its text.
    pub fn reload(&mut self) {
        let paths: Vec<PathBuf> = self.buffers.keys().cloned().collect();
        for path in paths {
            self.reload_file(&path);
        }
    }

    fn reload_file(&mut self, path: &Path) {
        let Some(buffer) = self.buffers.get_mut(path) else {
            return;
        };
        let bytes = Files::default().read(path).ok();
        if bytes == buffer.disk_bytes {
            return;
        }
        buffer.disk_bytes = bytes;
        let Some(bytes) = &buffer.disk_bytes else {
            return;
        };

        let disk_text = files::decode(bytes);
        let keeps_edits = buffer.is_edited() && *buffer.text != *disk_text;
        // The bytes also differ if only the encoding has changed, which is no conflict.
        let text_has_changed = *buffer.saved_text != *disk_text;
        buffer.has_conflict = keeps_edits && (buffer.has_conflict || text_has_changed);
        buffer.saved_text = disk_text.as_str().into();
        if !keeps_edits {
            self.edit(path, &disk_text, None);
        }
    }

    /// Ends a conflict. If the edits are dropped, undoing brings them back.
    pub fn resolve_conflict(&mut self, path: &Path, keep_edits: bool) {
        let Some(buffer) = self.buffers.get_mut(path) else {
            return;
        };
        buffer.has_conflict = false;
        if !keep_edits {
            let disk_text = buffer.saved_text.clone();
            self.edit(path, &disk_text, None);
        }
    }

    /// Writes every edited file, and also `create_if_missing`. A file that fails stays edited and does
    /// not stop the others. The first failure is returned.
    pub fn save(&mut self, create_if_missing: Option<&Path>) -> Result<(), String> {
        self.reload();
        self.end_gesture();
        let mut result = Ok(());
        for (path, buffer) in &mut self.buffers {
            let must_create =
                buffer.disk_bytes.is_none() && create_if_missing == Some(path.as_path());
            if buffer.is_edited() || must_create {
                let saved = buffer.save(path);
                result = result.and(saved);
            }
        }
        result
    }

    /// Writes the text of `from` to `to`, which then takes its place, also in the history. The text
    /// goes through `rewrite`, and so does each earlier state of it.
    pub fn save_as(
        &mut self,
        from: &Path,
        to: &Path,
        rewrite: impl Fn(&str) -> String,
    ) -> Result<(), String> {
        let old_buffer = self.open(from, "");
        let old_text = old_buffer.text.clone();
        let new_text = rewrite(&old_text);
        let bytes = old_buffer.write_encoded(&new_text, to)?;

        self.history.move_file(from, to, &old_text, &rewrite);
        self.buffers.remove(from);
        self.buffers.insert(
            to.to_owned(),
            Buffer::unedited(new_text.into(), Some(bytes)),
        );
        self.revision += 1;
        Ok(())
    }
}

fn revert(buffers: &mut BTreeMap<PathBuf, Buffer>, change: &Change) {
    if let Some(buffer) = buffers.get_mut(&change.path) {
        buffer.text = change.revert(&buffer.text).into();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tempfile::TempDir;

    /// Writes a file into `folder`, and opens it.
    fn open_new(document: &mut Document, folder: &TempDir, content: &[u8]) -> PathBuf {
        let path = folder.path().join("a.ron");
        std::fs::write(&path, content).unwrap();
        document.open(&path, "");
        path
    }

    fn text<'a>(document: &'a Document, path: &Path) -> &'a str {
        &document.buffers[path].text
    }

    #[test]
    fn a_gesture_is_undone_and_redone_as_one_step() {
        let folder = TempDir::new().unwrap();
        let mut document = Document::default();
        let path = open_new(&mut document, &folder, "é 1".as_bytes());
        document.edit(&path, "è 1", None);
        document.edit(&path, "è 12", Some("drag"));
        document.edit(&path, "è 3", Some("drag"));

        for expected in ["è 1", "é 1", "é 1"] {
            document.undo();
            assert_eq!(text(&document, &path), expected);
            assert_eq!(document.is_edited(), expected != "é 1");
        }
        for expected in ["è 1", "è 3"] {
            document.redo();
            assert_eq!(text(&document, &path), expected);
            assert!(document.is_edited());
        }
    }

    #[test]
    fn saving_keeps_the_encoding_and_never_overwrites_an_unseen_change() {
        let folder = TempDir::new().unwrap();
        let mut document = Document::default();
        let path = open_new(&mut document, &folder, b"\xff\xfea\0");
        document.edit(&path, "ab", None);
        document.save(None).unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"\xff\xfea\0b\0");

        document.edit(&path, "mine", None);
        std::fs::write(&path, "theirs").unwrap();
        assert!(document.save(None).is_err());
        assert!(document.buffers[&path].has_conflict);

        document.resolve_conflict(&path, false);
        assert_eq!(text(&document, &path), "theirs");
        assert!(!document.is_edited());
        document.undo();
        assert_eq!(text(&document, &path), "mine");
    }

    #[test]
    fn a_read_only_file_stays_whole_and_the_edit_stays_unsaved() {
        let folder = TempDir::new().unwrap();
        let mut document = Document::default();
        let path = open_new(&mut document, &folder, b"old");
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(&path, permissions).unwrap();

        document.edit(&path, "new", None);
        assert!(document.save(None).unwrap_err().contains("read-only"));
        assert!(document.is_edited());
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
    }
}
