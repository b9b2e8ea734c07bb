//! The tabs under the pictures: nodes, editor, problems, plugins and frame times.

use crate::editor::Editor;
use crate::graph::{self, Graph};
use crate::panes::Panes;
use crate::session::Session;
use crate::theme;
use crate::timeline::Timeline;
use eframe::egui::{self, RichText};
use spinney_engine::Diagnostic;
use spinney_engine::plugins::Log;

/// In a narrower dock, the timeline has a row of its own under the tabs.
const ONE_ROW_WIDTH: f32 = 760.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Nodes,
    Editor,
    Problems,
    Plugins,
    Frames,
}

#[derive(Default)]
pub struct Dock {
    tab: Tab,
    graph: Graph,
    editor: Editor,
    pub timeline: Timeline,
}

impl Dock {
    /// Leads to a problem's line, or else to the list.
    pub fn go_to(&mut self, problem: &Diagnostic, session: &mut Session) {
        session.selected = problem
            .node
            .clone()
            .filter(|node| session.node(node).is_some())
            .or(session.selected.take());
        self.tab = if problem.location.is_some() {
            Tab::Editor
        } else {
            Tab::Problems
        };
        problem
            .location
            .iter()
            .for_each(|location| self.editor.go_to(location, session));
    }

    pub fn ui(
        &mut self,
        ui: &mut egui::Ui,
        session: &mut Session,
        panes: &Panes,
        problems: &[Diagnostic],
        log: &Log,
    ) {
        ui.set_min_height(ui.available_height());
        ui.add_space(2.0);
        let is_wide = ui.available_width() >= ONE_ROW_WIDTH;
        ui.horizontal(|ui| {
            let count = problems.first().map_or(RichText::new("Problems"), |worst| {
                RichText::new(format!("Problems ({})", problems.len()))
                    .color(theme::severity_color(worst.severity))
            });
            for (tab, label) in [
                (Tab::Nodes, "Nodes".into()),
                (Tab::Editor, "Editor".into()),
                (Tab::Problems, count),
                (Tab::Plugins, "Plugins".into()),
                (Tab::Frames, "Frame time".into()),
            ] {
                ui.selectable_value(&mut self.tab, tab, label);
            }
            if self.tab == Tab::Nodes {
                ui.menu_button("Add node", |ui| graph::add_menu(ui, session, None));
            }
            if is_wide {
                self.timeline.ui(ui, session);
            }
        });
        if !is_wide {
            self.timeline.ui(ui, session);
        }
        match self.tab {
            Tab::Nodes => self.graph.ui(ui, session),
            Tab::Editor => self.editor.ui(ui, session, problems),
            Tab::Problems => drop(
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .show(ui, |ui| {
                        if problems.is_empty() {
                            ui.weak("No problems.");
                        }
                        for one in problems {
                            if problem(ui, one) {
                                self.go_to(one, session);
                            }
                        }
                    }),
            ),
            Tab::Plugins => plugins(ui, session, log),
            Tab::Frames => frames(ui, panes),
        }
    }
}

/// Shows a problem. Returns whether the user asks to be led to it.
pub fn problem(ui: &mut egui::Ui, problem: &Diagnostic) -> bool {
    let row = ui.horizontal_wrapped(|ui| {
        let clicked = severity_and_place(ui, problem);
        ui.strong(&problem.message);
        ui.label(&problem.help);
        clicked
    });
    row.inner
}

/// Shows as much of a problem as fits one line, and the rest under the pointer. Returns as [`problem`] does.
pub fn problem_in_one_line(ui: &mut egui::Ui, problem: &Diagnostic) -> bool {
    let row = ui.horizontal(|ui| {
        let clicked = severity_and_place(ui, problem);
        let message = ui.add(egui::Label::new(RichText::new(&problem.message).strong()).truncate());
        if !problem.help.is_empty() {
            message.on_hover_text(&problem.help);
        }
        clicked
    });
    row.inner
}

/// Returns whether the place was clicked.
fn severity_and_place(ui: &mut egui::Ui, problem: &Diagnostic) -> bool {
    ui.colored_label(
        theme::severity_color(problem.severity),
        problem.severity.to_string(),
    );
    let Some(at) = &problem.location else {
        return false;
    };
    let file = theme::file_name(at.source.name.as_ref());
    ui.link(format!("{file}:{}", at.line_and_column().0))
        .clicked()
}

fn plugins(ui: &mut egui::Ui, session: &Session, log: &Log) {
    egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        egui::Grid::new("plugins")
            .striped(true)
            .spacing([18.0, 3.0])
            .show(ui, |ui| {
                for plugin in session.plugins() {
                    let library = plugin
                        .library
                        .as_ref()
                        .map_or("Linked into Spinney".to_owned(), |path| {
                            path.display().to_string()
                        });
                    ui.strong(&plugin.name).on_hover_text(library);
                    ui.label(&plugin.version);
                    ui.weak(if plugin.isolated {
                        "in a worker"
                    } else {
                        "in this process"
                    });
                    ui.label(
                        plugin
                            .nodes
                            .iter()
                            .map(|node| node.name.as_str())
                            .collect::<Vec<&str>>()
                            .join(", "),
                    );
                    ui.end_row();
                }
            });
        let lines = log.lines();
        if !lines.is_empty() {
            theme::heading(ui, "What plugins have printed");
            ui.monospace(lines.join("\n"));
        }
    });
}

fn frames(ui: &mut egui::Ui, panes: &Panes) {
    ui.weak(format!(
        "The last {} pictures, bakes included, on {}",
        panes.times.len(),
        panes.adapter
    ));
    let points: Vec<[f64; 2]> = (0..)
        .zip(&panes.times)
        .map(|(frame, seconds): (u32, _)| [frame.into(), 1e3 * seconds])
        .collect();
    let plot = egui_plot::Plot::new("frames")
        .include_y(0.0)
        .y_axis_label("ms")
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false);
    plot.show(ui, |plot| {
        plot.line(egui_plot::Line::new("frame", points).color(theme::GREEN))
    });
}
