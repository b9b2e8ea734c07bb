//! Undoes what books, browsers and word processors do to a grammar, and remembers where each character came from.

use super::cursor::Cursor;
use crate::problem::Span;

/// Plain text.
#[derive(Clone, Default)]
pub struct Clean {
    text: String,
    /// For each byte, the character of the original that it stands for.
    origins: Vec<[u32; 2]>,
}

impl Clean {
    /// Cleans `text`, which starts at the byte `start` of the original.
    pub fn new(text: &str, start: usize) -> Self {
        let mut clean = Self::default();
        for (index, c) in text.char_indices() {
            let origin = [start + index, start + index + c.len_utf8()].map(|byte| byte as u32);
            clean
                .text
                .push_str(spelt_out(c).unwrap_or(plain(c).encode_utf8(&mut [0; 4])));
            clean.origins.resize(clean.text.len(), origin);
        }
        clean
    }

    /// Turns each `/* comment */` into spaces. Both ends must be followed or preceded by a space, since `/` and `*`
    /// are symbols too, and it must hold a word. With `is_c`, as in cpfg, every such pair is a comment.
    pub fn without_block_comments(mut self, is_c: bool) -> Self {
        let mut from = 0;
        while let Some(start) = self.text[from..].find("/*").map(|start| from + start) {
            let Some(end) = self.text[start + 2..].find("*/").map(|end| start + end + 4) else {
                break;
            };
            let opens = self.text[..start]
                .chars()
                .next_back()
                .is_none_or(char::is_whitespace);
            let inside = &self.text[start + 2..end - 2];
            let worded = inside
                .as_bytes()
                .windows(2)
                .any(|pair| pair.iter().all(u8::is_ascii_lowercase));
            if is_c || opens && (worded || inside.starts_with(' ') && inside.ends_with(' ')) {
                let blank: String = self.text[start..end]
                    .bytes()
                    .map(|b| if b == b'\n' { '\n' } else { ' ' })
                    .collect();
                self.text.replace_range(start..end, &blank);
            }
            from = end;
        }
        self
    }

    /// Adds a space and `more`.
    pub fn append(&mut self, more: Cursor) {
        if let Some(&last) = self.origins.last() {
            self.text.push(' ');
            self.origins.push(last);
        }
        self.text.push_str(more.rest());
        self.origins.extend_from_slice(more.origins());
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(
            &self.text,
            &self.origins,
            self.origins.last().map_or(0, |last| last[1] as usize),
        )
    }

    /// Its lines, each with the depth of its indentation.
    pub fn lines(&self) -> impl Iterator<Item = (usize, Cursor<'_>)> {
        let mut start = 0;
        self.text.split('\n').map(move |line| {
            let range: Span = start..start + line.len();
            start = range.end + 1;
            (
                line.len() - line.trim_start().len(),
                Cursor::new(line, &self.origins[range], 0),
            )
        })
    }
}

/// What stands for `c`, where that is not one character.
fn spelt_out(c: char) -> Option<&'static str> {
    Some(match c {
        '→' | '⟶' | '⇒' | '⟹' | '↦' | '➔' | '➝' | '\u{f0ae}' | '\u{f0e0}' => "->",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '…' => "...",
        '\t' => "    ",
        '°' | '◦' | 'º' | '˚' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            ""
        }
        _ => return None,
    })
}

fn plain(c: char) -> char {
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
        // Mathematical alphabets, each of 52 letters.
        '\u{1d400}'..='\u{1d6a3}' => match ((u32::from(c) - 0x1d400) % 52) as u8 {
            upper @ ..26 => char::from(b'A' + upper),
            lower => char::from(b'a' + lower - 26),
        },
        _ if c != '\n' && c.is_whitespace() => ' ',
        _ => c,
    }
}
