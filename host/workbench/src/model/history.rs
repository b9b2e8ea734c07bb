//! The undo and redo stacks, which all open files share.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// A change to one file: at the byte `start`, `old` became `new`.
pub struct Change {
    pub path: PathBuf,
    start: usize,
    old: String,
    new: String,
}

impl Change {
    /// The change from one whole text to another, without the prefix and suffix that they share.
    pub fn between(path: &Path, old: &str, new: &str) -> Self {
        let prefix = common_length(old.bytes(), new.bytes());
        let start = old.floor_char_boundary(prefix);

        let suffix = common_length(old[start..].bytes().rev(), new[start..].bytes().rev());
        let old_end = old.ceil_char_boundary(old.len() - suffix);
        let new_end = new.len() - (old.len() - old_end);
        Self {
            path: path.to_owned(),
            start,
            old: old[start..old_end].to_owned(),
            new: new[start..new_end].to_owned(),
        }
    }

    /// `text` as it was before the change.
    pub fn revert(&self, text: &str) -> String {
        let mut reverted = text.to_owned();
        reverted.replace_range(self.new_bytes(), &self.old);
        reverted
    }

    fn new_bytes(&self) -> Range<usize> {
        self.start..self.start + self.new.len()
    }

    fn inverse(self) -> Self {
        Self {
            old: self.new,
            new: self.old,
            ..self
        }
    }
}

fn common_length(a: impl Iterator<Item = u8>, b: impl Iterator<Item = u8>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}

/// The changes that one Undo takes back, oldest first.
type Step = Vec<Change>;

/// The redo stack holds the inverses of undone steps, so undoing and redoing both revert a step.
#[derive(Default)]
pub struct History {
    undo_stack: Vec<Step>,
    redo_stack: Vec<Step>,
    /// The name of the gesture, such as a drag, that made the last step. Its next change joins that step.
    gesture: Option<String>,
}

impl History {
    /// Adds a change. Consecutive changes with the same `gesture` are undone together.
    pub fn record(&mut self, change: Change, gesture: Option<&str>) {
        let continues_gesture = gesture.is_some() && gesture == self.gesture.as_deref();
        match self.undo_stack.last_mut() {
            Some(step) if continues_gesture => step.push(change),
            _ => self.undo_stack.push(vec![change]),
        }
        self.gesture = gesture.map(str::to_owned);
        self.redo_stack.clear();
    }

    /// Makes the next change a step of its own.
    pub fn end_gesture(&mut self) {
        self.gesture = None;
    }

    pub fn can_undo(&self) -> bool {
        !self.undo_stack.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo_stack.is_empty()
    }

    /// Calls `revert` with each change of the last step.
    pub fn undo(&mut self, revert: impl FnMut(&Change)) {
        if let Some(step) = self.undo_stack.pop() {
            self.redo_stack.push(revert_step(step, revert));
            self.end_gesture();
        }
    }

    /// Calls `revert` with each change that the last undo made.
    pub fn redo(&mut self, revert: impl FnMut(&Change)) {
        if let Some(step) = self.redo_stack.pop() {
            self.undo_stack.push(revert_step(step, revert));
            self.end_gesture();
        }
    }

    /// Hands the history of the file `from`, whose text is now `text`, over to the file `to`. Each
    /// state of the text goes through `rewrite`.
    pub fn move_file(
        &mut self,
        from: &Path,
        to: &Path,
        text: &str,
        rewrite: &impl Fn(&str) -> String,
    ) {
        for stack in [&mut self.undo_stack, &mut self.redo_stack] {
            // The history of a file that was open under the new name does not fit its new text.
            for step in stack.iter_mut() {
                step.retain(|change| change.path != to);
            }
            stack.retain(|step| !step.is_empty());
            move_steps(stack, from, to, text, rewrite);
        }
        self.end_gesture();
    }
}

/// Reverts a step's changes, newest first. Returns the step that reverts that in turn.
fn revert_step(step: Step, mut revert: impl FnMut(&Change)) -> Step {
    let mut inverse = Vec::new();
    for change in step.into_iter().rev() {
        revert(&change);
        inverse.push(change.inverse());
    }
    inverse
}

/// Walks down a stack, recovers the text before each step, and records the step anew between the rewritten texts.
fn move_steps(
    stack: &mut [Step],
    from: &Path,
    to: &Path,
    text: &str,
    rewrite: &impl Fn(&str) -> String,
) {
    let mut text = text.to_owned();
    let mut after = rewrite(&text);
    for step in stack.iter_mut().rev() {
        let moved: Vec<Change> = step.extract_if(.., |change| change.path == from).collect();
        if moved.is_empty() {
            continue;
        }
        for change in moved.iter().rev() {
            text = change.revert(&text);
        }
        let before = rewrite(&text);
        step.push(Change::between(to, &before, &after));
        after = before;
    }
}
