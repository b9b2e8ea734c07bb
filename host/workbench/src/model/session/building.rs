//! Sends the scene to the pipeline, and takes in what the pipeline builds.

use super::Session;
use spinney_engine::{Build, Event, NodeReport, Request};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// While edits keep coming, a build gets this long to finish before the next one cancels it.
const BUILD_GRACE: Duration = Duration::from_millis(250);

impl Session {
    /// Takes in the pipeline's events and any changes on disk, and starts a build if one is due.
    /// Returns the build that has just finished, if any.
    ///
    /// With `let_build_finish`, a running build is never cancelled. Painting and playing edit the scene
    /// in every frame, and would otherwise never see the result of a slow build.
    pub fn update(&mut self, let_build_finish: bool) -> Option<Arc<Build>> {
        let finished = self.receive_events();
        if self.disk_changed.swap(false, Ordering::SeqCst) {
            self.document.reload();
            self.watch_open_files();
        }
        self.parse_if_edited();

        let may_start = match self.build_started {
            Some(started) => !let_build_finish && started.elapsed() > BUILD_GRACE,
            None => true,
        };
        if self.needs_build && may_start {
            self.start_build();
        }
        finished
    }

    pub fn is_building(&self) -> bool {
        self.build_started.is_some()
    }

    /// Whether there is an edit for which no build has been started.
    pub fn is_stale(&self) -> bool {
        self.needs_build || self.parsed_revision != self.document.revision
    }

    /// Whether the last build is that of the scene as it is now.
    pub fn is_up_to_date(&self) -> bool {
        !self.is_building() && !self.is_stale()
    }

    /// Has the scene built again.
    pub fn request_build(&mut self) {
        self.needs_build = true;
    }

    fn start_build(&mut self) {
        self.pipeline.submit(Request {
            scene: self.path.clone(),
            settings: [&self.request.settings[..], &self.timeline_settings].concat(),
            drafts: self.document.drafts(),
            ..self.request.clone()
        });
        self.needs_build = false;
        self.build_started = Some(Instant::now());
    }

    fn receive_events(&mut self) -> Option<Arc<Build>> {
        let mut finished = None;
        while let Ok(event) = self.pipeline.events.try_recv() {
            match event {
                Event::Started(reports) => self.on_build_started(reports),
                Event::Node(index, state) => {
                    if let Some(report) = self.reports.get_mut(index) {
                        report.state = state;
                    }
                }
                Event::Read(_) => {}
                Event::Finished(build) => {
                    let is_of_open_scene = build.files.iter().any(|seen| seen.path == self.path);
                    if is_of_open_scene {
                        self.on_build_finished(&build);
                        finished = Some(build);
                    }
                }
            }
        }
        finished
    }

    fn on_build_started(&mut self, mut reports: Vec<NodeReport>) {
        // What a node last made stays on show until it has made something new.
        for report in &mut reports {
            if let Some(previous) = self.previous_report(report) {
                *report = previous.clone();
            }
        }
        self.reports = reports;
        self.build_started.get_or_insert_with(Instant::now);
    }

    fn on_build_finished(&mut self, build: &Arc<Build>) {
        let scene_was_read = build.view.is_some();
        if scene_was_read {
            // A node that fails keeps its figures, and with them its sliders.
            let mut reports = build.nodes.clone();
            for report in &mut reports {
                if report.outputs.is_empty()
                    && let Some(previous) = self.previous_report(report)
                {
                    report.stats = previous.stats.clone();
                }
            }
            self.reports = reports;
        }
        self.plugins = build.plugins.clone();
        self.build = build.clone();
        self.build_started = None;
    }

    /// The last report of the same node, unless its type has changed.
    fn previous_report(&self, new: &NodeReport) -> Option<&NodeReport> {
        self.report(&new.name)
            .filter(|previous| previous.type_name == new.type_name)
    }

    /// The command line's values that still hold, as options for another run of Spinney.
    pub fn command_line_options(&self) -> Vec<String> {
        let mut options = Vec::new();
        for setting in &self.request.settings {
            options.push(format!("--set={}", setting.text()));
        }
        if let Some(seed) = self.request.seed {
            options.push(format!("--seed={seed}"));
        }
        options
    }
}
