//! The limits that workers run under, and what they print.

use crate::sync::lock;
use std::collections::VecDeque;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// How many lines of the log are kept.
const MAX_LINES: usize = 500;

/// How plugins are kept out of the host's process.
#[derive(Clone, Debug)]
pub struct Isolation {
    /// An executable that calls [`serve`](super::serve) for the arguments `plugin serve MEGABYTES THREADS`.
    pub executable: PathBuf,
    /// How long a call may go without progress.
    pub timeout: Duration,
    /// How long a cancelled call has to stop.
    pub grace: Duration,
    /// The most memory that a worker may take.
    pub megabytes: u64,
    /// The threads that it lends, or 0 for one for each core.
    pub threads: usize,
    /// What plugins print.
    pub log: Log,
}

/// The latest lines that plugins have printed. They go to standard error too.
#[derive(Clone, Debug, Default)]
pub struct Log {
    lines: Arc<Mutex<VecDeque<String>>>,
}

impl Log {
    /// The lines, oldest first.
    pub fn lines(&self) -> Vec<String> {
        lock(&self.lines).iter().cloned().collect()
    }

    pub(super) fn add(&self, line: String) {
        let _ = writeln!(std::io::stderr(), "{line}");
        let mut lines = lock(&self.lines);
        if lines.len() == MAX_LINES {
            lines.pop_front();
        }
        lines.push_back(line);
    }
}
