//! The texts that are being edited: what is unsaved, what can be undone, and what has changed on disk.

use spinney_engine::files::{self, Files, Seen};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An open file.
pub struct Text {
    pub text: Arc<str>,
    /// What the disk held when it was last read or written, and that as text.
    bytes: Option<Vec<u8>>,
    saved: Arc<str>,
    /// Whether the disk has changed under unsaved edits.
    pub conflict: bool,
}

impl Text {
    pub fn is_edited(&self) -> bool {
        self.text != self.saved
    }

    /// A hash of the text that the disk held when it was last read or written, if the file was there.
    pub fn disk_hash(&self) -> Option<u64> {
        let saved = self.bytes.as_ref().map(|_| self.saved.as_bytes());
        Seen::new(Path::new(""), saved).hash
    }
}

/// A change to one file: at this byte, `old` became `new`.
struct Change {
    path: PathBuf,
    at: usize,
    old: String,
    new: String,
}

impl Change {
    fn between(path: &Path, old: &str, new: &str) -> Self {
        let at = old.floor_char_boundary(
            old.bytes()
                .zip(new.bytes())
                .take_while(|(a, b)| a == b)
                .count(),
        );
        let same = old[at..]
            .bytes()
            .rev()
            .zip(new[at..].bytes().rev())
            .take_while(|(a, b)| a == b)
            .count();
        let same = old.len() - old.ceil_char_boundary(old.len() - same);
        Self {
            path: path.to_owned(),
            at,
            old: old[at..old.len() - same].to_owned(),
            new: new[at..new.len() - same].to_owned(),
        }
    }
}

/// Makes a stack of steps that were about the file `from`, whose text is now `text`, about the file `to`. Each state
/// of the text goes through `rewrite`.
fn move_steps(
    steps: &mut [Vec<Change>],
    text: &str,
    from: &Path,
    to: &Path,
    rewrite: &impl Fn(&str) -> String,
) {
    let mut text = text.to_owned();
    let mut after = rewrite(&text);
    for step in steps.iter_mut().rev() {
        let own: Vec<Change> = step.extract_if(.., |change| change.path == from).collect();
        if own.is_empty() {
            continue;
        }
        for change in own.iter().rev() {
            text.replace_range(change.at..change.at + change.new.len(), &change.old);
        }
        let before = rewrite(&text);
        step.push(Change::between(to, &before, &after));
        after = before;
    }
}

/// The open files, by their [`files::identity`].
#[derive(Default)]
pub struct Document {
    pub texts: BTreeMap<PathBuf, Text>,
    /// Steps, each of one or more changes.
    done: Vec<Vec<Change>>,
    undone: Vec<Vec<Change>>,
    /// What the last step was made by, while more of the same may join it.
    gesture: Option<String>,
    /// It rises with every change to any text.
    pub revision: u64,
}

impl Document {
    /// Opens a file, unless it is open. One that does not exist starts as `absent`.
    pub fn open(&mut self, path: &Path, absent: &str) -> &Text {
        self.texts.entry(path.to_owned()).or_insert_with(|| {
            let bytes = Files::default().read(path).ok();
            let text: Arc<str> = bytes
                .as_deref()
                .map_or(absent.to_owned(), files::decode)
                .into();
            Text {
                saved: text.clone(),
                text,
                bytes,
                conflict: false,
            }
        })
    }

    /// Replaces the text of an open file. Edits by one `gesture` in a row are undone together.
    pub fn edit(&mut self, path: &Path, new: &str, gesture: Option<&str>) {
        let Some(text) = self.texts.get_mut(path).filter(|text| *text.text != *new) else {
            return;
        };
        let change = Change::between(path, &text.text, new);
        match self
            .done
            .last_mut()
            .filter(|_| gesture.is_some() && gesture == self.gesture.as_deref())
        {
            Some(step) => step.push(change),
            None => self.done.push(vec![change]),
        }
        (text.text, self.gesture, self.revision) =
            (new.into(), gesture.map(str::to_owned), self.revision + 1);
        self.undone.clear();
    }

    /// Brings back the unsaved text of an earlier run. It is in conflict if the file has `changed` since.
    pub fn restore(&mut self, path: &Path, unsaved: &str, changed: bool) {
        self.edit(path, unsaved, Some("recovery"));
        if let Some(text) = self.texts.get_mut(path) {
            text.conflict = changed && text.is_edited();
        }
    }

    /// Writes the text of `from` to `to`, which then takes its place, also in what can be undone and redone. The text
    /// goes through `rewrite`, and so does each earlier state of it.
    pub fn save_as(
        &mut self,
        from: &Path,
        to: &Path,
        rewrite: impl Fn(&str) -> String,
    ) -> Result<(), String> {
        let old = self.open(from, "");
        let old_text = old.text.clone();
        let text: Arc<str> = rewrite(&old_text).into();
        let bytes = files::encode(&text, old.bytes.as_deref().unwrap_or_default());
        files::write(to, |out| out.write_all(&bytes))?;

        for steps in [&mut self.done, &mut self.undone] {
            // The history of a file that was open under the new name does not fit its new text.
            for step in steps.iter_mut() {
                step.retain(|change| change.path != to);
            }
            steps.retain(|step| !step.is_empty());
            move_steps(steps, &old_text, from, to, &rewrite);
        }

        let moved = Text {
            saved: text.clone(),
            text,
            bytes: Some(bytes),
            conflict: false,
        };
        self.texts.remove(from);
        self.texts.insert(to.to_owned(), moved);
        self.gesture = None;
        self.revision += 1;
        Ok(())
    }

    /// Makes the next edit a step of its own.
    pub fn end_gesture(&mut self) {
        self.gesture = None;
    }

    pub fn can_undo(&self) -> [bool; 2] {
        [!self.done.is_empty(), !self.undone.is_empty()]
    }

    /// Undoes a step, or with `redo` does it again.
    pub fn undo(&mut self, redo: bool) {
        let (from, to) = if redo {
            (&mut self.undone, &mut self.done)
        } else {
            (&mut self.done, &mut self.undone)
        };
        let Some(step) = from.pop() else { return };
        let revert = |Change { path, at, old, new }: Change| {
            if let Some(text) = self.texts.get_mut(&path) {
                text.text = [&text.text[..at], &old, &text.text[at + new.len()..]]
                    .concat()
                    .into();
            }
            Change {
                path,
                at,
                old: new,
                new: old,
            }
        };
        to.push(step.into_iter().rev().map(revert).collect());
        (self.gesture, self.revision) = (None, self.revision + 1);
    }

    pub fn edited(&self) -> impl Iterator<Item = (&PathBuf, &Text)> {
        self.texts.iter().filter(|(_, text)| text.is_edited())
    }

    pub fn is_edited(&self) -> bool {
        self.edited().next().is_some()
    }

    pub fn drafts(&self) -> Vec<(PathBuf, Arc<str>)> {
        self.texts
            .iter()
            .map(|(path, text)| (path.clone(), text.text.clone()))
            .collect()
    }

    /// The files as they were last seen on disk.
    pub fn seen(&self) -> Vec<Seen> {
        self.texts
            .iter()
            .map(|(path, text)| Seen::new(path, text.bytes.as_deref()))
            .collect()
    }

    /// Takes what has changed on disk, as a step that can be undone, or marks a conflict. A file that is gone keeps
    /// its text.
    pub fn follow_disk(&mut self) {
        for path in self.texts.keys().cloned().collect::<Vec<PathBuf>>() {
            let (bytes, Some(text)) =
                (Files::default().read(&path).ok(), self.texts.get_mut(&path))
            else {
                continue;
            };
            let Some(new) = bytes
                .as_deref()
                .filter(|_| bytes != text.bytes)
                .map(files::decode)
            else {
                text.bytes = bytes;
                continue;
            };
            let keeps = text.is_edited() && *text.text != *new;
            (text.conflict, text.bytes) = (keeps && (text.conflict || *text.saved != *new), bytes);
            text.saved = new.as_str().into();
            if !keeps {
                self.edit(&path, &new, None);
            }
        }
    }

    /// Ends a conflict. Whichever is dropped, the edits can be had back by undoing.
    pub fn resolve(&mut self, path: &Path, keep_edits: bool) {
        let Some(text) = self.texts.get_mut(path) else {
            return;
        };
        let saved = text.saved.clone();
        text.conflict = false;
        if !keep_edits {
            self.edit(path, &saved, None);
        }
    }

    /// Writes every edited file, and `always` even if it is only missing. One that fails stays edited.
    pub fn save(&mut self, always: &Path) -> Result<(), String> {
        self.follow_disk();
        self.gesture = None;
        let due = self
            .texts
            .iter_mut()
            .filter(|(path, text)| text.is_edited() || text.bytes.is_none() && *path == always);
        let write = |(path, text): (&PathBuf, &mut Text)| {
            if text.conflict {
                return Err(format!("`{}` has changed on disk", path.display()));
            }
            let bytes = files::encode(&text.text, text.bytes.as_deref().unwrap_or_default());
            files::write(path, |out| out.write_all(&bytes))?;
            (text.bytes, text.saved) = (Some(bytes), text.text.clone());
            Ok(())
        };
        due.map(write)
            .collect::<Vec<Result<(), String>>>()
            .into_iter()
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn opened(content: &[u8]) -> (tempfile::TempDir, PathBuf, Document) {
        let (folder, mut document) = (tempfile::tempdir().unwrap(), Document::default());
        let path = folder.path().join("a.ron");
        std::fs::write(&path, content).unwrap();
        document.open(&path, "");
        (folder, path, document)
    }

    #[test]
    fn a_gesture_is_undone_and_redone_as_one_step() {
        let (_folder, path, mut document) = opened("é 1".as_bytes());
        for (text, gesture) in [("è 1", None), ("è 12", Some("drag")), ("è 3", Some("drag"))] {
            document.edit(&path, text, gesture);
        }
        for (redo, text) in [
            (false, "è 1"),
            (false, "é 1"),
            (false, "é 1"),
            (true, "è 1"),
            (true, "è 3"),
        ] {
            document.undo(redo);
            assert_eq!(
                (&*document.texts[&path].text, document.is_edited()),
                (text, text != "é 1")
            );
        }
    }

    #[test]
    fn saving_keeps_the_encoding_and_never_overwrites_an_unseen_change() {
        let (_folder, path, mut document) = opened(b"\xff\xfea\0");
        document.edit(&path, "ab", None);
        document.save(&path).unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"\xff\xfea\0b\0");
        document.edit(&path, "mine", None);
        std::fs::write(&path, "theirs").unwrap();
        assert!(document.save(&path).is_err() && document.texts[&path].conflict);
        document.resolve(&path, false);
        assert_eq!(
            (&*document.texts[&path].text, document.is_edited()),
            ("theirs", false)
        );
        document.undo(false);
        assert_eq!(&*document.texts[&path].text, "mine");
    }

    #[test]
    fn a_read_only_file_stays_whole_and_the_edit_stays_unsaved() {
        let (_folder, path, mut document) = opened(b"old");
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(&path, permissions).unwrap();
        document.edit(&path, "new", None);
        assert!(document.save(&path).unwrap_err().contains("read-only") && document.is_edited());
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
    }
}
