//! A text editor for the grammars, the scene and the shaders, with their problems in place.

use crate::session::Session;
use crate::{rewire, theme};
use eframe::egui::text::{CCursor, CCursorRange, LayoutJob};
use eframe::egui::{self, Color32, FontId, TextFormat};
use spinney_engine::{Diagnostic, Location, files};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A longer text is not coloured.
const MOST_COLORED: usize = 200_000;
/// A problem in a longer file, such as a mesh, does not open it.
const MOST_OPENED: usize = 1 << 20;

#[derive(Default)]
pub struct Editor {
    open: Option<PathBuf>,
    /// The node whose file was last opened for it.
    followed: Option<String>,
    /// The line and column that the cursor is to go to.
    goal: Option<(usize, usize)>,
}

impl Editor {
    pub fn go_to(&mut self, location: &Location, session: &Session) {
        let path = files::identity(location.source.name.as_ref());
        if path.is_file() && location.source.text.len() <= MOST_OPENED
            || session.document.texts.contains_key(&path)
        {
            (self.open, self.goal, self.followed) = (
                Some(path),
                Some(location.line_and_column()),
                session.selected.clone(),
            );
        }
    }

    pub fn ui(&mut self, ui: &mut egui::Ui, session: &mut Session, problems: &[Diagnostic]) {
        let named = rewire::files(session);
        let grammar = |value: &spinney_engine::scene::Value| {
            Some(session.resolve(value.name("").ok()?)).filter(|path| is_grammar(session, path))
        };
        if std::mem::replace(&mut self.followed, session.selected.clone()) != session.selected {
            let within = session
                .selected
                .as_ref()
                .and_then(|name| session.value(&["nodes", name]))
                .map(|node| node.at.bytes.clone())
                .unwrap_or_default();
            self.open = named
                .iter()
                .filter(|value| within.contains(&value.at.bytes.start))
                .find_map(grammar)
                .or(self.open.take());
        }
        let mut paths: Vec<PathBuf> = Vec::new();
        for path in named
            .iter()
            .filter_map(grammar)
            .chain(session.document.texts.keys().cloned())
        {
            paths.extend((!paths.contains(&path)).then_some(path));
        }
        let Some(path) = self.open.clone().or(paths.first().cloned()) else {
            return;
        };
        ui.horizontal_wrapped(|ui| {
            for other in &paths {
                let edited = session
                    .document
                    .texts
                    .get(other)
                    .is_some_and(|text| text.is_edited());
                if ui
                    .selectable_label(
                        *other == path,
                        theme::file_name(other) + if edited { " •" } else { "" },
                    )
                    .clicked()
                {
                    self.open = Some(other.clone());
                }
            }
        });
        if !session.document.texts.contains_key(&path) {
            session.document.open(&path, "");
            session.watch();
        }

        // A file whose lines all end in CRLF is edited without the CR, and keeps it.
        let stored = session.document.open(&path, "").text.clone();
        let crlf = stored.contains("\r\n")
            && stored.matches('\n').count() == stored.matches("\r\n").count();
        let mut text = if crlf {
            stored.replace("\r\n", "\n")
        } else {
            stored.to_string()
        };
        let here = |problem: &&Diagnostic| {
            problem
                .location
                .as_ref()
                .is_some_and(|at| at.source.text == *stored)
        };
        let marks: Vec<(Range<usize>, &Diagnostic)> = problems
            .iter()
            .filter(here)
            .filter_map(|problem| {
                let shifted = |at: usize| {
                    at - if crlf {
                        stored.get(..at).unwrap_or_default().matches('\r').count()
                    } else {
                        0
                    }
                };
                problem
                    .location
                    .as_ref()
                    .map(|at| (shifted(at.bytes.start)..shifted(at.bytes.end), problem))
            })
            .collect();

        let (id, is_grammar) = (
            egui::Id::new(("editor", &path)),
            is_grammar(session, &path) && files::extension(&path) != "xml",
        );
        let frame = egui::Frame::new().fill(theme::WELL).inner_margin(4);
        frame.show(ui, |ui| {
            egui::ScrollArea::both()
                .id_salt(&path)
                .auto_shrink(false)
                .show(ui, |ui| {
                    let mut layouter = |ui: &egui::Ui, text: &dyn egui::TextBuffer, _: f32| {
                        ui.fonts_mut(|fonts| {
                            fonts.layout_job(colored(text.as_str(), is_grammar, &marks))
                        })
                    };
                    let margin = egui::Margin {
                        left: 40,
                        ..egui::Margin::ZERO
                    };
                    let edit = egui::TextEdit::multiline(&mut text)
                        .id(id)
                        .code_editor()
                        .frame(egui::Frame::NONE.inner_margin(margin))
                        .desired_width(f32::INFINITY)
                        .min_size(ui.available_size());
                    let mut output = edit.layouter(&mut layouter).show(ui);
                    let (left, font) = (output.galley_pos, FontId::monospace(12.0));
                    for (index, row) in output.galley.rows.iter().enumerate().filter(|(_, row)| {
                        ui.clip_rect()
                            .y_range()
                            .intersects(row.rect().translate(left.to_vec2()).y_range())
                    }) {
                        let rect = row.rect().translate(left.to_vec2());
                        let problem = marks
                            .iter()
                            .find(|mark| {
                                mark.1
                                    .location
                                    .as_ref()
                                    .is_some_and(|at| at.line_and_column().0 == index + 1)
                            })
                            .map(|mark| mark.1);
                        let color = problem.map_or(Color32::from_gray(95), |problem| {
                            theme::severity_color(problem.severity)
                        });
                        ui.painter().text(
                            egui::pos2(left.x - 10.0, rect.top()),
                            egui::Align2::RIGHT_TOP,
                            index + 1,
                            font.clone(),
                            color,
                        );
                        problem.map(|problem| {
                            ui.painter().text(
                                rect.right_center() + egui::vec2(24.0, 0.0),
                                egui::Align2::LEFT_CENTER,
                                &problem.message,
                                FontId::proportional(12.0),
                                color,
                            )
                        });
                    }
                    if let Some((line, column)) = self.goal.take() {
                        let cursor = CCursor::new(
                            text.split_inclusive('\n')
                                .take(line - 1)
                                .map(|line| line.chars().count())
                                .sum::<usize>()
                                + column
                                - 1,
                        );
                        ui.scroll_to_rect(
                            output
                                .galley
                                .pos_from_cursor(cursor)
                                .translate(left.to_vec2()),
                            Some(egui::Align::Center),
                        );
                        output
                            .state
                            .cursor
                            .set_char_range(Some(CCursorRange::one(cursor)));
                        output.state.store(ui.ctx(), id);
                        ui.memory_mut(|memory| memory.request_focus(id));
                    }
                })
        });
        session.document.edit(
            &path,
            &if crlf {
                text.replace("\r\n", "\n").replace('\n', "\r\n")
            } else {
                text
            },
            Some("typing"),
        );
    }
}

/// Whether a generator opens the file.
fn is_grammar(session: &Session, path: &Path) -> bool {
    let extension = files::extension(path);
    session.types().any(|node_type| {
        node_type.outputs[0].kind == "Plant" && node_type.opens.contains(&extension)
    })
}

/// The colour of each character of a line.
fn colors(line: &str, is_grammar: bool) -> impl Iterator<Item = Color32> {
    let comment = if is_grammar {
        Some(0)
            .filter(|_| line.trim_start().starts_with('#') && !line.starts_with("#define"))
            .or(line.find(" # "))
    } else {
        line.find("//")
    };
    let name = line
        .trim_start()
        .split([':', ' '])
        .next()
        .unwrap_or_default();
    let setting =
        is_grammar && name.len() > 2 && name.chars().all(|c| c.is_ascii_lowercase() || c == '_');
    let (mut depth, mut quoted, name_end) = (0, false, line.find(name).unwrap_or(0) + name.len());
    let symbols = is_grammar && (!setting || matches!(name, "axiom" | "premise"));
    line.char_indices().map(move |(at, c)| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        quoted ^= c == '"' && !is_grammar;
        match c {
            _ if comment.is_some_and(|start| at >= start) => Color32::from_gray(125),
            _ if setting && at < name_end => theme::BLUE,
            _ if quoted || c == '"' && !is_grammar => theme::GREEN,
            '0'..='9' => Color32::from_rgb(226, 190, 140),
            _ if !symbols || depth > 0 || c == ')' => Color32::from_gray(205),
            '[' | ']' | '{' | '}' => theme::AMBER,
            'F' | 'G' | 'H' | 'J' | 'K' | 'M' => theme::GREEN,
            '+' | '-' | '&' | '^' | '/' | '\\' | '|' | '*' | '~' | '$' | '!' | '"' | ';' | 'T' => {
                theme::VIOLET
            }
            _ => Color32::WHITE,
        }
    })
}

fn colored(text: &str, is_grammar: bool, marks: &[(Range<usize>, &Diagnostic)]) -> LayoutJob {
    let (mut job, font) = (LayoutJob::default(), FontId::monospace(13.0));
    if text.is_empty() || text.len() > MOST_COLORED {
        return LayoutJob::simple(
            text.to_owned(),
            font,
            Color32::from_gray(205),
            f32::INFINITY,
        );
    }
    let marked = |at: usize| {
        marks
            .iter()
            .find(|mark| (mark.0.start..mark.0.end.max(mark.0.start + 1)).contains(&at))
            .map(|mark| theme::severity_color(mark.1.severity))
    };
    let colors = text
        .split_inclusive('\n')
        .flat_map(|line| colors(line, is_grammar));
    let styles: Vec<(usize, Color32, Option<Color32>)> = text
        .char_indices()
        .zip(colors)
        .map(|((at, _), color)| (at, color, marked(at)))
        .collect();
    for run in styles.chunk_by(|a, b| (a.1, a.2) == (b.1, b.2)) {
        let (start, color, mark) = run[0];
        let (underline, background) = mark
            .map_or((egui::Stroke::NONE, Color32::TRANSPARENT), |mark| {
                (egui::Stroke::new(1.5, mark), mark.gamma_multiply(0.25))
            });
        job.append(
            &text[start..text.ceil_char_boundary(run[run.len() - 1].0 + 1)],
            0.0,
            TextFormat {
                underline,
                background,
                ..TextFormat::simple(font.clone(), color)
            },
        );
    }
    job
}
