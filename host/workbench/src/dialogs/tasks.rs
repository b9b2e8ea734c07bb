//! Runs exports and comparisons on threads of their own.

use crossbeam_channel::{Receiver, Sender};
use eframe::egui;

/// A line for the status bar: what was done, or why it failed.
pub type StatusMessage = Result<String, String>;

pub type Task = Box<dyn FnOnce() -> StatusMessage + Send>;

pub struct BackgroundTasks {
    /// How many tasks' messages have yet to be taken.
    running: usize,
    sender: Sender<StatusMessage>,
    receiver: Receiver<StatusMessage>,
}

impl BackgroundTasks {
    pub fn new() -> Self {
        let (sender, receiver) = crossbeam_channel::unbounded();
        Self {
            running: 0,
            sender,
            receiver,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.running > 0
    }

    /// Starts a task. If it could not be set up, the reason is reported as its failure.
    pub fn spawn(&mut self, egui: &egui::Context, task: Result<Task, String>) {
        let sender = self.sender.clone();
        let egui = egui.clone();
        self.running += 1;
        std::thread::spawn(move || {
            let message = task.and_then(|task| task());
            if sender.send(message).is_ok() {
                egui.request_repaint();
            }
        });
    }

    /// The message of a task that has finished.
    pub fn take_finished(&mut self) -> Option<StatusMessage> {
        let message = self.receiver.try_recv().ok()?;
        self.running -= 1;
        Some(message)
    }
}
