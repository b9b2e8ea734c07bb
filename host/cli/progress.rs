//! A progress bar on standard error. It shows only on a terminal, and only once the work has taken a moment.

use crossbeam_channel::RecvTimeoutError;
use indicatif::{ProgressBar, ProgressStyle};
use spinney_engine::{Build, Diagnostic, Engine, Event, NodeReport, NodeState, Pipeline, Request};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Work that ends sooner than this gets no bar.
const DELAY: Duration = Duration::from_millis(150);
/// How often the bar is redrawn while nothing happens.
pub const TICK: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1000;
const BAR_TEMPLATE: &str = "{bar:32.green/dim} {percent:>3}% {elapsed:>3} {wide_msg}";

/// The bar of one piece of work. It is cleared when it is dropped.
pub struct Progress {
    start: Instant,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            start: Instant::now(),
            bar: OnceLock::new(),
        }
    }

    pub fn set(&self, what: &str, fraction: f32) {
        if self.start.elapsed() < DELAY {
            return;
        }
        let bar = self.bar.get_or_init(|| {
            let style = ProgressStyle::with_template(BAR_TEMPLATE)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::new(BAR_STEPS).with_style(style)
        });
        bar.set_position((fraction * BAR_STEPS as f32) as u64);
        bar.set_message(what.to_owned());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}

/// Shows a pipeline's builds as a bar.
#[derive(Default)]
pub struct BuildProgress {
    /// There is one while a build runs.
    bar: Option<Progress>,
    nodes: Vec<NodeReport>,
    running: Option<RunningNode>,
}

struct RunningNode {
    index: usize,
    fraction_done: f32,
}

impl BuildProgress {
    /// Takes in an event, or with none, just shows that time has passed. Returns the build once it has finished.
    pub fn update(&mut self, event: Option<Event>) -> Option<Arc<Build>> {
        match event {
            Some(Event::Started(nodes)) => {
                *self = Self {
                    bar: Some(Progress::new()),
                    nodes,
                    running: None,
                }
            }
            Some(Event::Node(index, NodeState::Running(fraction_done))) => {
                self.running = Some(RunningNode {
                    index,
                    fraction_done,
                });
            }
            Some(Event::Finished(build)) => {
                *self = Self::default();
                return Some(build);
            }
            _ => {}
        }
        if let Some(bar) = &self.bar
            && let Some(running) = &self.running
        {
            let node = &self.nodes[running.index];
            let fraction = (running.index as f32 + running.fraction_done) / self.nodes.len() as f32;
            bar.set(&format!("{} ({})", node.name, node.type_name), fraction);
        }
        None
    }
}

/// Builds once, under a bar.
pub fn build(engine: Engine, request: &Request) -> Result<Arc<Build>, Diagnostic> {
    let pipeline = Pipeline::start(engine, false, || ())?;
    pipeline.submit(request.clone());
    let mut progress = BuildProgress::default();
    loop {
        let event = match pipeline.events.recv_timeout(TICK) {
            Ok(event) => Some(event),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => return Err(pipeline_stopped()),
        };
        if let Some(build) = progress.update(event) {
            return Ok(build);
        }
    }
}

pub fn pipeline_stopped() -> Diagnostic {
    Diagnostic::error("the pipeline stopped unexpectedly")
}
