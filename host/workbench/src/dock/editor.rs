//! A text editor for the grammars, the scene and the shaders, with their problems in place.

use super::highlight::{self, Mark, Syntax};
use crate::model::document::Buffer;
use crate::model::paths;
use crate::model::session::Session;
use crate::theme;
use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::text_edit::TextEditOutput;
use eframe::egui::{self, Align2, Color32, FontId};
use spinney_engine::{Diagnostic, Location, files};
use spinney_sdk::Data;
use spinney_sdk::data::Plant;
use std::path::{Path, PathBuf};

/// A problem in a file of more bytes, such as a mesh, does not open it.
const MAX_OPENED_BYTES: usize = 1 << 20;
/// The points at the left of the text for the line numbers.
const GUTTER_WIDTH: i8 = 40;
const LINE_NUMBER_COLOR: Color32 = Color32::from_gray(95);

/// Both are counted from 1.
struct TextPosition {
    line: usize,
    column: usize,
}

#[derive(Default)]
pub struct Editor {
    open_file: Option<PathBuf>,
    /// The node that was selected in the last frame. Selecting another opens its grammar.
    last_selected: Option<String>,
    /// Where the cursor goes in the next frame.
    cursor_goal: Option<TextPosition>,
}

impl Editor {
    /// Opens the file of `location`, and puts the cursor there.
    pub fn go_to(&mut self, location: &Location, session: &Session) {
        let path = files::identity(location.source.name.as_ref());
        let can_open = path.is_file() && location.source.text.len() <= MAX_OPENED_BYTES;
        if can_open || session.document.buffers.contains_key(&path) {
            let (line, column) = location.line_and_column();
            self.open_file = Some(path);
            self.cursor_goal = Some(TextPosition { line, column });
            self.last_selected = session.selected.clone();
        }
    }

    pub fn ui(&mut self, ui: &mut egui::Ui, session: &mut Session, problems: &[Diagnostic]) {
        let Some(path) = self.file_tabs(ui, session) else {
            return;
        };
        if !session.document.buffers.contains_key(&path) {
            session.document.open(&path, "");
            session.watch_open_files();
        }

        // A file whose lines all end in CRLF is edited without the CR, and keeps it.
        let stored = session.document.open(&path, "").text.clone();
        let is_crlf = all_lines_end_in_crlf(&stored);
        let mut text = if is_crlf {
            stored.replace("\r\n", "\n")
        } else {
            stored.to_string()
        };
        let marks = marks(problems, &stored, is_crlf);
        let is_lsystem = is_grammar(session, &path) && files::extension(&path) != "xml";
        let syntax = if is_lsystem {
            Syntax::Grammar
        } else {
            Syntax::Code
        };

        let frame = egui::Frame::new().fill(theme::BACKGROUND).inner_margin(4);
        frame.show(ui, |ui| {
            let scroll_area = egui::ScrollArea::both().id_salt(&path).auto_shrink(false);
            scroll_area.show(ui, |ui| {
                let id = egui::Id::new(("editor", &path));
                let output = text_area(ui, id, &mut text, syntax, &marks);
                annotate_lines(ui, &output, &marks);
                if let Some(goal) = self.cursor_goal.take() {
                    move_cursor(ui, id, output, goal.cursor_in(&text));
                }
            });
        });

        if is_crlf {
            // Pasted text may have brought its own CRs.
            text = text.replace("\r\n", "\n").replace('\n', "\r\n");
        }
        session.document.edit(&path, &text, Some("typing"));
    }

    /// A button for each grammar and each open file. Returns the file to edit.
    fn file_tabs(&mut self, ui: &mut egui::Ui, session: &Session) -> Option<PathBuf> {
        let grammars = grammars(session);
        self.follow_selection(session, &grammars);

        let mut paths: Vec<&PathBuf> = Vec::new();
        let grammar_paths = grammars.iter().map(|grammar| &grammar.path);
        for path in grammar_paths.chain(session.document.buffers.keys()) {
            if !paths.contains(&path) {
                paths.push(path);
            }
        }
        let current = self.open_file.as_ref().or(paths.first().copied())?.clone();

        ui.horizontal_wrapped(|ui| {
            for path in paths {
                let mut label = paths::file_name(path);
                if session
                    .document
                    .buffers
                    .get(path)
                    .is_some_and(Buffer::is_edited)
                {
                    label.push_str(" •");
                }
                if ui.selectable_label(*path == current, label).clicked() {
                    self.open_file = Some(path.clone());
                }
            }
        });
        Some(current)
    }

    /// Opens the grammar of a node that has just been selected.
    fn follow_selection(&mut self, session: &Session, grammars: &[Grammar]) {
        if self.last_selected == session.selected {
            return;
        }
        self.last_selected = session.selected.clone();
        if let Some(name) = &session.selected
            && let Some(node) = session.value(&["nodes", name])
            && let Some(grammar) = grammars
                .iter()
                .find(|grammar| node.at.bytes.contains(&grammar.named_at))
        {
            self.open_file = Some(grammar.path.clone());
        }
    }
}

impl TextPosition {
    fn cursor_in(&self, text: &str) -> CCursor {
        let lines_before = text.split_inclusive('\n').take(self.line - 1);
        let line_start: usize = lines_before.map(|line| line.chars().count()).sum();
        CCursor::new(line_start + self.column - 1)
    }
}

/// A grammar that the scene reads.
struct Grammar {
    path: PathBuf,
    /// The byte of the scene's text where it is named.
    named_at: usize,
}

fn grammars(session: &Session) -> Vec<Grammar> {
    let mut grammars = Vec::new();
    let Some(root) = &session.root else {
        return grammars;
    };
    for value in paths::file_values(root, session.plugins()) {
        let Ok(written) = value.name("") else {
            continue;
        };
        let path = paths::resolve(&session.path, written);
        if is_grammar(session, &path) {
            grammars.push(Grammar {
                path,
                named_at: value.at.bytes.start,
            });
        }
    }
    grammars
}

/// Whether a generator opens the file.
fn is_grammar(session: &Session, path: &Path) -> bool {
    let extension = files::extension(path);
    session.node_types().any(|node_type| {
        node_type.outputs[0].kind == Plant::KIND && node_type.extensions().contains(&extension)
    })
}

fn all_lines_end_in_crlf(text: &str) -> bool {
    let crlf_count = text.matches("\r\n").count();
    crlf_count > 0 && crlf_count == text.matches('\n').count()
}

/// The problems that were found in exactly the text `stored`, placed in the text that is edited.
fn marks<'a>(problems: &'a [Diagnostic], stored: &str, is_crlf: bool) -> Vec<Mark<'a>> {
    let edited_offset = |offset: usize| {
        if !is_crlf {
            return offset;
        }
        let before = stored.get(..offset).unwrap_or_default();
        offset - before.matches('\r').count()
    };
    let mut marks = Vec::new();
    for problem in problems {
        if let Some(location) = &problem.location
            && location.source.text == stored
        {
            let start = edited_offset(location.bytes.start);
            let end = edited_offset(location.bytes.end).max(start + 1);
            let (line, _) = location.line_and_column();
            marks.push(Mark {
                bytes: start..end,
                line,
                problem,
            });
        }
    }
    marks
}

fn text_area(
    ui: &mut egui::Ui,
    id: egui::Id,
    text: &mut String,
    syntax: Syntax,
    marks: &[Mark],
) -> TextEditOutput {
    let mut layouter = |ui: &egui::Ui, text: &dyn egui::TextBuffer, _wrap_width: f32| {
        let job = highlight::layout(text.as_str(), syntax, marks);
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    let margin = egui::Margin {
        left: GUTTER_WIDTH,
        ..egui::Margin::ZERO
    };
    egui::TextEdit::multiline(text)
        .id(id)
        .code_editor()
        .frame(egui::Frame::NONE.inner_margin(margin))
        .desired_width(f32::INFINITY)
        .min_size(ui.available_size())
        .layouter(&mut layouter)
        .show(ui)
}

/// Paints each visible line's number before it, and the message of its problem after it.
fn annotate_lines(ui: &egui::Ui, output: &TextEditOutput, marks: &[Mark]) {
    let origin = output.galley_pos;
    let painter = ui.painter();
    for (index, row) in output.galley.rows.iter().enumerate() {
        let rect = row.rect().translate(origin.to_vec2());
        if !ui.clip_rect().y_range().intersects(rect.y_range()) {
            continue;
        }
        let line = index + 1;
        let mark = marks.iter().find(|mark| mark.line == line);
        let color = mark.map_or(LINE_NUMBER_COLOR, Mark::color);

        let number_corner = egui::pos2(origin.x - 10.0, rect.top());
        painter.text(
            number_corner,
            Align2::RIGHT_TOP,
            line,
            FontId::monospace(12.0),
            color,
        );
        if let Some(mark) = mark {
            let start = rect.right_center() + egui::vec2(24.0, 0.0);
            painter.text(
                start,
                Align2::LEFT_CENTER,
                &mark.problem.message,
                FontId::proportional(12.0),
                color,
            );
        }
    }
}

/// Moves the cursor, scrolls to it and gives the editor the keyboard.
fn move_cursor(ui: &egui::Ui, id: egui::Id, mut output: TextEditOutput, cursor: CCursor) {
    let rect = output
        .galley
        .pos_from_cursor(cursor)
        .translate(output.galley_pos.to_vec2());
    ui.scroll_to_rect(rect, Some(egui::Align::Center));
    output
        .state
        .cursor
        .set_char_range(Some(CCursorRange::one(cursor)));
    output.state.store(ui.ctx(), id);
    ui.memory_mut(|memory| memory.request_focus(id));
}
