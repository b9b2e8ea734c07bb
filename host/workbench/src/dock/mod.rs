//! The tabs under the panes: nodes, editor, problems, plugins and frame times. The timeline is beside them.

mod editor;
mod frame_times;
mod graph;
mod highlight;
mod plugin_list;
pub mod problems;
mod timeline;

use crate::model::session::Session;
use crate::theme;
use crate::viewport::panes::Panes;
use editor::Editor;
use eframe::egui::{self, RichText};
use graph::Graph;
use spinney_engine::Diagnostic;
use spinney_engine::plugins::Log;
use timeline::Timeline;

/// In a narrower dock, the timeline has a row of its own under the tabs.
const ONE_ROW_WIDTH: f32 = 760.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Nodes,
    Editor,
    Problems,
    Plugins,
    FrameTimes,
}

#[derive(Default)]
pub struct Dock {
    tab: Tab,
    graph: Graph,
    editor: Editor,
    pub timeline: Timeline,
}

impl Dock {
    /// Selects a problem's node and opens its line in the editor. A problem without a line opens the list.
    pub fn go_to(&mut self, problem: &Diagnostic, session: &mut Session) {
        if let Some(node) = &problem.node
            && session.node(node).is_some()
        {
            session.selected = Some(node.clone());
        }
        match &problem.location {
            Some(location) => {
                self.tab = Tab::Editor;
                self.editor.go_to(location, session);
            }
            None => self.tab = Tab::Problems,
        }
    }

    /// `problems` has its errors first.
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
            self.tab_bar(ui, session, problems);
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
            Tab::Problems => {
                if let Some(clicked) = problems::list(ui, problems) {
                    self.go_to(clicked, session);
                }
            }
            Tab::Plugins => plugin_list::ui(ui, session.plugins(), log),
            Tab::FrameTimes => frame_times::ui(ui, panes),
        }
    }

    fn tab_bar(&mut self, ui: &mut egui::Ui, session: &mut Session, problems: &[Diagnostic]) {
        let problems_label = match problems.first() {
            Some(worst) => RichText::new(format!("Problems ({})", problems.len()))
                .color(theme::severity_color(worst.severity)),
            None => RichText::new("Problems"),
        };
        ui.selectable_value(&mut self.tab, Tab::Nodes, "Nodes");
        ui.selectable_value(&mut self.tab, Tab::Editor, "Editor");
        ui.selectable_value(&mut self.tab, Tab::Problems, problems_label);
        ui.selectable_value(&mut self.tab, Tab::Plugins, "Plugins");
        ui.selectable_value(&mut self.tab, Tab::FrameTimes, "Frame time");
        if self.tab == Tab::Nodes {
            ui.menu_button("Add node", |ui| graph::add_node_menu(ui, session, None));
        }
    }
}
