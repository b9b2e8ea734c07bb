//! Decides when unsaved work is written to its journal, from which it is recovered after a crash.

use std::time::{Duration, Instant};

/// After this long without an edit, unsaved work is journalled, and the next edit is a new step to undo.
pub const AUTOSAVE_DELAY: Duration = Duration::from_millis(700);

#[derive(Default)]
pub struct Autosave {
    /// The revision of the document in the last frame.
    seen_revision: u64,
    /// When the last edit was made, until the journal has it.
    pending_since: Option<Instant>,
}

impl Autosave {
    /// For a document that is at `revision`, and has nothing to journal.
    pub fn new(revision: u64) -> Self {
        Self {
            seen_revision: revision,
            pending_since: None,
        }
    }

    /// Returns whether the document has been edited since the last call. If so, the delay starts again.
    pub fn notice_edit(&mut self, revision: u64) -> bool {
        let is_edited = revision != self.seen_revision;
        if is_edited {
            self.seen_revision = revision;
            self.schedule();
        }
        is_edited
    }

    /// Has the journal written after the delay.
    pub fn schedule(&mut self) {
        self.pending_since = Some(Instant::now());
    }

    /// Notes that the journal is up to date.
    pub fn clear(&mut self) {
        self.pending_since = None;
    }

    pub fn is_pending(&self) -> bool {
        self.pending_since.is_some()
    }

    pub fn is_due(&self) -> bool {
        self.pending_since
            .is_some_and(|since| since.elapsed() >= AUTOSAVE_DELAY)
    }
}
