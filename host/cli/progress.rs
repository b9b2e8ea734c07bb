//! A progress bar on standard error. It shows only on a terminal, and only once the work has taken a moment.

use indicatif::{ProgressBar, ProgressStyle};
use spinney_engine::{Build, Diagnostic, Engine, Event, NodeReport, NodeState, Pipeline, Request};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_millis(150);

/// The bar of one piece of work. It is cleared when it is dropped.
pub struct Progress {
    start: Instant,
    bar: OnceLock<ProgressBar>,
    nodes: Vec<NodeReport>,
    /// The node that is running, and the share of the build that is done.
    running: Option<(usize, f32)>,
}

impl Progress {
    /// How often [`Progress::follow`] should be called while there is no news.
    pub const TICK: Duration = Duration::from_millis(100);

    pub fn new() -> Self {
        Self {
            start: Instant::now(),
            bar: OnceLock::new(),
            nodes: Vec::new(),
            running: None,
        }
    }

    pub fn set(&self, what: &str, fraction: f32) {
        if self.start.elapsed() < DELAY {
            return;
        }
        let bar = self.bar.get_or_init(|| {
            let style = ProgressStyle::with_template(
                "{bar:32.green/dim} {percent:>3}% {elapsed:>3} {wide_msg}",
            );
            ProgressBar::new(1000)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        bar.set_position((fraction * 1000.0) as u64);
        bar.set_message(what.to_owned());
    }

    /// Shows a pipeline's news, or just that time has passed. Returns the build once it has finished.
    pub fn follow(&mut self, event: Option<Event>) -> Option<Arc<Build>> {
        match event {
            Some(Event::Started(nodes)) => {
                (self.nodes, self.start, self.running) = (nodes, Instant::now(), None)
            }
            Some(Event::Node(index, NodeState::Running(done))) => {
                self.running = Some((index, (index as f32 + done) / self.nodes.len() as f32));
            }
            Some(Event::Finished(build)) => {
                *self = Self::new();
                return Some(build);
            }
            _ => {}
        }
        if let Some((index, done)) = self.running {
            self.set(
                &format!(
                    "{} ({})",
                    self.nodes[index].name, self.nodes[index].type_name
                ),
                done,
            );
        }
        None
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar
            .get()
            .into_iter()
            .for_each(ProgressBar::finish_and_clear);
    }
}

/// Builds once, under a bar.
pub fn build(engine: Engine, request: &Request) -> Result<Arc<Build>, Diagnostic> {
    let (pipeline, mut progress) = (Pipeline::start(engine, false, || ())?, Progress::new());
    pipeline.submit(request.clone());
    loop {
        let event = pipeline.events.recv_timeout(Progress::TICK);
        if event.as_ref().is_err_and(|error| error.is_disconnected()) {
            return Err(stopped());
        } else if let Some(build) = progress.follow(event.ok()) {
            return Ok(build);
        }
    }
}

pub fn stopped() -> Diagnostic {
    Diagnostic::error("the pipeline stopped unexpectedly")
}
