//! Colours the editor's text, and underlines its problems.

use crate::theme;
use eframe::egui::text::LayoutJob;
use eframe::egui::{Color32, FontId, Stroke, TextFormat};
use spinney_engine::Diagnostic;
use std::ops::Range;

/// A text of more bytes is not coloured, because colouring is redone in every frame.
const MAX_COLORED_BYTES: usize = 200_000;
const COMMENT: Color32 = Color32::from_gray(125);
const DIGIT: Color32 = Color32::from_rgb(226, 190, 140);

#[derive(Clone, Copy)]
pub enum Syntax {
    /// An L-system: settings, rules and `#` comments.
    Grammar,
    /// A scene, a shader or anything else: quoted strings and `//` comments.
    Code,
}

/// A problem in the text that is being edited.
pub struct Mark<'a> {
    /// Never empty.
    pub bytes: Range<usize>,
    /// Counted from 1.
    pub line: usize,
    pub problem: &'a Diagnostic,
}

impl Mark<'_> {
    pub fn color(&self) -> Color32 {
        theme::severity_color(self.problem.severity)
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Style {
    color: Color32,
    underline: Option<Color32>,
}

struct StyledCharacter {
    bytes: Range<usize>,
    style: Style,
}

pub fn layout(text: &str, syntax: Syntax, marks: &[Mark]) -> LayoutJob {
    let font = FontId::monospace(13.0);
    if text.is_empty() || text.len() > MAX_COLORED_BYTES {
        return LayoutJob::simple(text.to_owned(), font, theme::TEXT, f32::INFINITY);
    }

    let colors = text.split_inclusive('\n').flat_map(|line| match syntax {
        Syntax::Grammar => grammar_colors(line),
        Syntax::Code => code_colors(line),
    });
    let mut characters = Vec::new();
    for ((start, character), color) in text.char_indices().zip(colors) {
        let mark = marks.iter().find(|mark| mark.bytes.contains(&start));
        characters.push(StyledCharacter {
            bytes: start..start + character.len_utf8(),
            style: Style {
                color,
                underline: mark.map(Mark::color),
            },
        });
    }

    let mut job = LayoutJob::default();
    for run in characters.chunk_by(|a, b| a.style == b.style) {
        let first = &run[0];
        let last = &run[run.len() - 1];
        let mut format = TextFormat::simple(font.clone(), first.style.color);
        if let Some(color) = first.style.underline {
            format.underline = Stroke::new(1.5, color);
            format.background = color.gamma_multiply(0.25);
        }
        job.append(&text[first.bytes.start..last.bytes.end], 0.0, format);
    }
    job
}

/// The colour of each character of a line of a scene or a shader.
fn code_colors(line: &str) -> Vec<Color32> {
    let comment_start = line.find("//").unwrap_or(line.len());
    let mut is_in_string = false;
    let mut colors = Vec::new();
    for (position, character) in line.char_indices() {
        let is_quote = character == '"';
        is_in_string ^= is_quote;
        colors.push(match character {
            _ if position >= comment_start => COMMENT,
            _ if is_in_string || is_quote => theme::GREEN,
            '0'..='9' => DIGIT,
            _ => theme::TEXT,
        });
    }
    colors
}

/// The colour of each character of a line of a grammar.
fn grammar_colors(line: &str) -> Vec<Color32> {
    let is_comment = line.trim_start().starts_with('#') && !line.starts_with("#define");
    let comment_start = if is_comment {
        0
    } else {
        line.find(" # ").unwrap_or(line.len())
    };

    // A setting, such as `angle: 20`, starts with a word in lower case. Only the axiom's value is symbols.
    let first_word = line
        .trim_start()
        .split([':', ' '])
        .next()
        .unwrap_or_default();
    let first_word_end = line.find(first_word).unwrap_or(0) + first_word.len();
    let is_setting = first_word.len() > 2
        && first_word
            .chars()
            .all(|c| c.is_ascii_lowercase() || c == '_');
    let has_symbols = !is_setting || matches!(first_word, "axiom" | "premise");

    let mut open_parentheses = 0;
    let mut colors = Vec::new();
    for (position, character) in line.char_indices() {
        match character {
            '(' => open_parentheses += 1,
            ')' => open_parentheses -= 1,
            _ => {}
        }
        let is_in_arguments = open_parentheses > 0 || character == ')';
        colors.push(match character {
            _ if position >= comment_start => COMMENT,
            _ if is_setting && position < first_word_end => theme::BLUE,
            '0'..='9' => DIGIT,
            _ if !has_symbols || is_in_arguments => theme::TEXT,
            symbol => symbol_color(symbol),
        });
    }
    colors
}

fn symbol_color(symbol: char) -> Color32 {
    match symbol {
        // Branches and polygons.
        '[' | ']' | '{' | '}' => theme::AMBER,
        // What draws.
        'F' | 'G' | 'H' | 'J' | 'K' | 'M' => theme::GREEN,
        // What turns the turtle, or changes its state.
        '+' | '-' | '&' | '^' | '/' | '\\' | '|' | '*' | '~' | '$' | '!' | '"' | ';' | 'T' => {
            theme::VIOLET
        }
        _ => Color32::WHITE,
    }
}
