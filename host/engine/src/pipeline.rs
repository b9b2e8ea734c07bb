//! An engine on a thread of its own, behind channels.

use crate::files::{Files, Seen};
use crate::services::Control;
use crate::{Diagnostic, Engine, Event, Request, Watcher};
use crossbeam_channel::{Receiver, Sender};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

enum Message {
    Build(Request),
    /// A file that the last request depends on has changed.
    Again,
    Stop,
}

/// Sends messages, each of which cancels the work of those before it.
#[derive(Clone)]
struct Mailbox {
    sender: Sender<Message>,
    sent: Arc<AtomicU64>,
}

impl Mailbox {
    fn send(&self, message: Message) {
        self.sent.fetch_add(1, Ordering::SeqCst);
        // It fails only once the pipeline has stopped.
        let _ = self.sender.send(message);
    }
}

/// Builds in the background. None of its methods waits, and dropping it cancels its work.
pub struct Pipeline {
    mailbox: Mailbox,
    /// The news of its builds.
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
        let (sender, messages) = crossbeam_channel::unbounded();
        let (news, events) = crossbeam_channel::unbounded();
        let mailbox = Mailbox {
            sender,
            sent: Arc::default(),
        };
        let (again, sent) = (mailbox.clone(), mailbox.sent.clone());
        let watcher = watch
            .then(|| Watcher::start(engine.files().clone(), move || again.send(Message::Again)));
        let watcher = watcher.transpose()?;
        let send = move |event: Event| {
            if news.send(event).is_ok() {
                wake();
            }
        };
        std::thread::Builder::new()
            .name("pipeline".to_owned())
            .spawn(move || serve(engine, &messages, &sent, watcher.as_ref(), &send))
            .map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?;
        Ok(Self { mailbox, events })
    }

    /// Builds `request`, in place of any earlier one that has not finished.
    pub fn submit(&self, request: Request) {
        self.mailbox.send(Message::Build(request));
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        self.mailbox.send(Message::Stop);
    }
}

fn serve(
    mut engine: Engine,
    messages: &Receiver<Message>,
    sent: &AtomicU64,
    watcher: Option<&Watcher>,
    send: &(dyn Fn(Event) + Sync),
) {
    let mut latest = None;
    for (taken, message) in (1..).zip(messages) {
        match message {
            Message::Build(request) => latest = Some(request),
            Message::Again => {}
            Message::Stop => return,
        }
        let cancelled = || sent.load(Ordering::SeqCst) > taken;
        let Some(request) = latest.as_ref().filter(|_| !cancelled()) else {
            continue;
        };
        // Whoever edits a draft watches its file.
        let drafts = Files {
            drafts: request.drafts.clone(),
            ..Files::default()
        };
        let on_disk = |seen: &Seen| drafts.draft(&seen.path).is_none();
        // Files are watched from the moment that they are read, so that an edit cancels a long first build too.
        let event = |event: Event| match (event, watcher) {
            (Event::Read(seen), Some(watcher)) => [seen]
                .into_iter()
                .filter(on_disk)
                .for_each(|seen| watcher.add(seen)),
            (event, _) => send(event),
        };
        let mut build = engine.build_with(
            request,
            Control {
                cancelled: &cancelled,
                event: &event,
            },
        );
        if !cancelled() {
            if let Some(watcher) = watcher {
                watcher.replace(
                    build
                        .files
                        .iter()
                        .filter(|seen| on_disk(seen))
                        .cloned()
                        .collect(),
                );
                build.diagnostics.extend(watcher.problem());
            }
            send(Event::Finished(Arc::new(build)));
        }
    }
}
