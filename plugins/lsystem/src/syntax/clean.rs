//! Undoes what books, browsers and word processors do to a grammar, and remembers where each
//! character came from.

use super::cursor::{Cursor, Origin};

/// Unicode's bold, italic and other mathematical alphabets. Each has A to Z and then a to z.
const MATH_LETTERS_START: char = '\u{1d400}';
const MATH_LETTERS_END: char = '\u{1d6a3}';
const LETTERS: u8 = 26;

/// Text with plain characters in place of typographic ones.
#[derive(Clone, Default)]
pub struct CleanText {
    text: String,
    /// For each byte, the character of the original that it stands for.
    origins: Vec<Origin>,
}

pub struct Line<'a> {
    /// How many spaces it starts with.
    pub indent: usize,
    pub text: Cursor<'a>,
}

impl CleanText {
    /// Cleans `text`, which starts at the byte `start` of the original.
    pub fn new(text: &str, start: usize) -> Self {
        let mut clean = Self::default();
        for (index, c) in text.char_indices() {
            match plain_text(c) {
                Some(replacement) => clean.text.push_str(replacement),
                None => clean.text.push(plain_character(c)),
            }
            let origin = Origin {
                start: (start + index) as u32,
                end: (start + index + c.len_utf8()) as u32,
            };
            clean.origins.resize(clean.text.len(), origin);
        }
        clean
    }

    /// Turns each `/* comment */` into spaces. `/` and `*` are symbols too, so a pair must look
    /// like a comment, unless `always` is set, as it is for cpfg.
    pub fn without_block_comments(mut self, always: bool) -> Self {
        const OPEN: &str = "/*";
        const CLOSE: &str = "*/";
        let mut searched = 0;
        while let Some(offset) = self.text[searched..].find(OPEN) {
            let start = searched + offset;
            let inside_start = start + OPEN.len();
            let Some(length) = self.text[inside_start..].find(CLOSE) else {
                break;
            };
            let end = inside_start + length + CLOSE.len();

            let inside = &self.text[inside_start..][..length];
            if always || looks_like_comment(&self.text[..start], inside) {
                // Line breaks stay, and so does the number of bytes.
                let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
                let blanks: String = self.text[start..end].bytes().map(blank).collect();
                self.text.replace_range(start..end, &blanks);
            }
            searched = end;
        }
        self
    }

    /// Adds `more`, after a space unless this is empty.
    pub fn append(&mut self, more: Cursor) {
        if let Some(&last) = self.origins.last() {
            self.text.push(' ');
            self.origins.push(last);
        }
        self.text.push_str(more.rest());
        self.origins.extend_from_slice(more.origins());
    }

    pub fn cursor(&self) -> Cursor<'_> {
        let end = self.origins.last().map_or(0, |last| last.end as usize);
        Cursor::new(&self.text, &self.origins, end)
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let mut start = 0;
        self.text.split('\n').map(move |line| {
            let origins = &self.origins[start..][..line.len()];
            start += line.len() + 1;
            Line {
                indent: line.len() - line.trim_start().len(),
                text: Cursor::new(line, origins, 0),
            }
        })
    }
}

/// Whether `/*inside*/` is a comment and not a run of symbols. It must stand apart from the text
/// `before` it, and either hold two small letters in a row or have a space at each end.
fn looks_like_comment(before: &str, inside: &str) -> bool {
    let stands_apart = before.chars().next_back().is_none_or(char::is_whitespace);
    let mut pairs = inside.as_bytes().windows(2);
    let has_word = pairs.any(|pair| pair.iter().all(u8::is_ascii_lowercase));
    let is_padded = inside.starts_with(' ') && inside.ends_with(' ');
    stands_apart && (has_word || is_padded)
}

/// What stands for `c`, where that is not one character.
fn plain_text(c: char) -> Option<&'static str> {
    Some(match c {
        '→' | '⟶' | '⇒' | '⟹' | '↦' | '➔' | '➝' | '\u{f0ae}' | '\u{f0e0}' => "->",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '…' => "...",
        '\t' => "    ",
        // Degree signs, and characters that cannot be seen.
        '°' | '◦' | 'º' | '˚' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            ""
        }
        _ => return None,
    })
}

fn plain_character(c: char) -> char {
    let shifted = |from: char, to: u8| char::from(to + (u32::from(c) - u32::from(from)) as u8);
    match c {
        '−' | '\u{2010}'..='\u{2015}' => '-',
        '∧' | 'ˆ' | '⋀' => '^',
        '“' | '”' | '„' | '″' => '"',
        '‘' | '’' | '′' | '´' => '\'',
        '∗' | '×' | '·' | '⋅' => '*',
        '∼' | '˜' => '~',
        '∣' | '│' => '|',
        '∕' | '⁄' => '/',
        '∖' => '\\',
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '₀'..='₉' => shifted('₀', b'0'),
        '！'..='～' => shifted('！', b'!'),
        MATH_LETTERS_START..=MATH_LETTERS_END => {
            let index = u32::from(c) - u32::from(MATH_LETTERS_START);
            match (index % u32::from(2 * LETTERS)) as u8 {
                capital @ ..LETTERS => char::from(b'A' + capital),
                small => char::from(b'a' + small - LETTERS),
            }
        }
        _ if c != '\n' && c.is_whitespace() => ' ',
        _ => c,
    }
}
