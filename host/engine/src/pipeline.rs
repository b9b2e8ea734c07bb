//! An engine on a thread of its own, behind channels.

use crate::build::{Event, Request};
use crate::engine::Engine;
use crate::run::Control;
use crate::watch::Watcher;
use crossbeam_channel::{Receiver, Sender};
use spinney_scene::Diagnostic;
use spinney_scene::files::{Files, Seen};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Builds in the background. None of its methods waits, and dropping it cancels its work.
pub struct Pipeline {
    commands: CommandSender,
    /// What happens in its builds.
    pub events: Receiver<Event>,
}

impl Pipeline {
    /// Starts the thread. With `watch`, the latest request is built again whenever a file that it read changes.
    /// `wake` is called after each event is sent.
    pub fn start(
        engine: Engine,
        watch: bool,
        wake: impl Fn() + Send + Sync + 'static,
    ) -> Result<Self, Diagnostic> {
        let (sender, command_receiver) = crossbeam_channel::unbounded();
        let commands = CommandSender {
            sender,
            sent_count: Arc::default(),
        };

        let mut watcher = None;
        if watch {
            let commands = commands.clone();
            watcher = Some(Watcher::start(engine.files().clone(), move || {
                commands.send(Command::Rebuild)
            })?);
        }

        let (event_sender, events) = crossbeam_channel::unbounded();
        let send_event = Box::new(move |event: Event| {
            if event_sender.send(event).is_ok() {
                wake();
            }
        });

        let mut thread = BuildThread {
            engine,
            watcher,
            sent_count: commands.sent_count.clone(),
            send_event,
        };
        std::thread::Builder::new()
            .name("pipeline".to_owned())
            .spawn(move || thread.serve(&command_receiver))
            .map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?;
        Ok(Self { commands, events })
    }

    /// Builds `request`, in place of any earlier one that has not finished.
    pub fn submit(&self, request: Request) {
        self.commands.send(Command::Build(request));
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        self.commands.send(Command::Stop);
    }
}

enum Command {
    Build(Request),
    /// A file that the last request depends on has changed.
    Rebuild,
    Stop,
}

/// Sends commands and counts them. A build is cancelled as soon as a later command has been sent.
#[derive(Clone)]
struct CommandSender {
    sender: Sender<Command>,
    sent_count: Arc<AtomicU64>,
}

impl CommandSender {
    fn send(&self, command: Command) {
        self.sent_count.fetch_add(1, Ordering::SeqCst);
        // It fails only once the pipeline has stopped.
        let _ = self.sender.send(command);
    }
}

struct BuildThread {
    engine: Engine,
    watcher: Option<Watcher>,
    sent_count: Arc<AtomicU64>,
    send_event: Box<dyn Fn(Event) + Send + Sync>,
}

impl BuildThread {
    fn serve(&mut self, commands: &Receiver<Command>) {
        let mut latest_request = None;
        for (number, command) in (1..).zip(commands) {
            match command {
                Command::Build(request) => latest_request = Some(request),
                Command::Rebuild => {}
                Command::Stop => return,
            }
            if let Some(request) = &latest_request {
                self.build(request, number);
            }
        }
    }

    /// Builds for the command with this number, unless a later one comes first.
    fn build(&mut self, request: &Request, command_number: u64) {
        let is_cancelled = || self.sent_count.load(Ordering::SeqCst) > command_number;
        if is_cancelled() {
            return;
        }

        // A file with unsaved edits is watched by whoever edits it.
        let drafts = Files {
            drafts: request.drafts.clone(),
            ..Files::default()
        };
        let is_on_disk = |file: &Seen| drafts.draft(&file.path).is_none();
        // Files are watched from the moment that they are read, so that an edit cancels a long first build too.
        let send_event = |event: Event| match (event, &self.watcher) {
            (Event::Read(file), Some(watcher)) => {
                if is_on_disk(&file) {
                    watcher.add(file);
                }
            }
            (event, _) => (self.send_event)(event),
        };

        let control = Control {
            is_cancelled: &is_cancelled,
            send_event: &send_event,
        };
        let mut build = self.engine.build_with(request, control);
        if is_cancelled() {
            return;
        }
        if let Some(watcher) = &self.watcher {
            watcher.replace(
                build
                    .files
                    .iter()
                    .filter(|file| is_on_disk(file))
                    .cloned()
                    .collect(),
            );
            build.diagnostics.extend(watcher.problem());
        }
        (self.send_event)(Event::Finished(Arc::new(build)));
    }
}
