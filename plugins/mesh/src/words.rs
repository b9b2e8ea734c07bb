//! Splits the text formats into words.

use crate::fault::Fault;
use spinney_sdk::glam::{DVec3, Vec3};
use std::ops::Range;
use std::str::FromStr;

/// Old DOS files end with this byte.
const DOS_END_OF_FILE: u8 = 0x1a;
/// The most bytes of a bad word that a message quotes.
const MAX_QUOTED_BYTES: usize = 30;

pub struct Words<'a> {
    text: &'a [u8],
    /// The word that was read last.
    last: Range<usize>,
    /// Whether a line's end stops the words, unless a backslash continues it, and `#` starts a
    /// comment.
    by_line: bool,
}

impl<'a> Words<'a> {
    /// The words of `text`, one line at a time.
    pub fn by_line(text: &'a [u8]) -> Self {
        Self {
            text,
            last: 0..0,
            by_line: true,
        }
    }

    /// The words after these, over any number of lines.
    pub fn into_free_form(self) -> Self {
        Self {
            by_line: false,
            ..self
        }
    }

    /// The text after the last word.
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.last.end..]
    }

    /// The text from the last word to the end of its line, with any comment.
    pub fn rest_of_line(&self) -> &'a [u8] {
        let mut lines = self.rest().split(|byte| matches!(byte, b'\n' | b'\r'));
        lines.next().unwrap_or_default()
    }

    /// The numbers that come next, up to `N` of them. A word that is no number ends them.
    pub fn some_numbers<const N: usize>(&mut self) -> [Option<f32>; N] {
        let mut next = || std::str::from_utf8(self.word()?).ok()?.parse().ok();
        let mut numbers = [None; N];
        for number in &mut numbers {
            *number = next();
            if number.is_none() {
                break;
            }
        }
        numbers
    }

    /// Where the last word is.
    pub fn span(&self) -> Range<usize> {
        self.last.clone()
    }

    /// If a backslash at `position` continues the line, how many bytes it and the line's end take.
    fn continuation(&self, position: usize) -> Option<usize> {
        if !self.by_line {
            return None;
        }
        let after = self.text[position..].strip_prefix(b"\\")?;
        let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
        let blanks = after.iter().take_while(is_blank).count();
        Some(1 + blanks + line_end_length(&after[blanks..])?)
    }

    #[inline]
    fn ends_word(&self, position: usize) -> bool {
        let byte = self.text[position];
        byte <= b' ' || (self.by_line && byte == b'#') || self.continuation(position).is_some()
    }

    /// The next word, unless the line or the text has ended.
    pub fn word(&mut self) -> Option<&'a [u8]> {
        let mut start = self.last.end;
        loop {
            match *self.text.get(start)? {
                b'\n' | b'\r' | b'#' if self.by_line => return None,
                // Some exporters pad with zeros.
                0 | DOS_END_OF_FILE => start += 1,
                byte if byte.is_ascii_whitespace() => start += 1,
                _ => match self.continuation(start) {
                    Some(length) => start += length,
                    None => break,
                },
            }
        }

        let mut end = start + 1;
        while end < self.text.len() && !self.ends_word(end) {
            end += 1;
        }
        self.last = start..end;
        Some(&self.text[self.last.clone()])
    }

    /// Goes past the end of the line, and returns whether there was one.
    pub fn next_line(&mut self) -> bool {
        for position in self.last.end..self.text.len() {
            if let Some(length) = line_end_length(&self.text[position..]) {
                let next = position + length;
                self.last = next..next;
                return true;
            }
        }
        self.last = self.text.len()..self.text.len();
        false
    }

    /// A fault at the last word.
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault {
            span: Some(self.last.clone()),
            ..Fault::new(message)
        }
    }

    /// The fault of a word that should have followed the last.
    pub fn missing(&self, what: &str) -> Fault {
        let cause = if self.rest().trim_ascii().is_empty() {
            "the file is truncated: "
        } else {
            ""
        };
        self.fault(format!("{cause}expected {what} after this"))
    }

    /// Reads `text`, which is the last word or a part of it.
    pub fn parse<T: FromStr>(&self, text: &[u8], what: &str) -> Result<T, Fault> {
        if let Ok(text) = std::str::from_utf8(text)
            && let Ok(value) = text.parse()
        {
            return Ok(value);
        }
        let quoted = String::from_utf8_lossy(&text[..text.len().min(MAX_QUOTED_BYTES)]);
        let mut message = format!("expected {what}, found `{}`", quoted.escape_debug());
        if text.contains(&b',') {
            message += "; a decimal comma must be written as a point";
        }
        Err(self.fault(message))
    }

    pub fn number<T: FromStr>(&mut self, what: &str) -> Result<T, Fault> {
        let word = self.word().ok_or_else(|| self.missing(what))?;
        self.parse(word, what)
    }

    /// The next three numbers, counted from `origin` if there is one.
    pub fn point(&mut self, origin: Option<DVec3>) -> Result<Vec3, Fault> {
        Ok(match origin {
            Some(origin) => (DVec3::from(self.coordinates::<f64>()?) - origin).as_vec3(),
            None => Vec3::from(self.coordinates::<f32>()?),
        })
    }

    fn coordinates<T: FromStr>(&mut self) -> Result<[T; 3], Fault> {
        Ok([
            self.number("a coordinate")?,
            self.number("a coordinate")?,
            self.number("a coordinate")?,
        ])
    }
}

/// The length of the line ending that `text` starts with, if it does.
#[inline]
fn line_end_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'\r', b'\n', ..] => Some(2),
        [b'\n' | b'\r', ..] => Some(1),
        _ => None,
    }
}
