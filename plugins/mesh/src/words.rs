//! Text, word by word.

use crate::{Fault, Outcome};
use spinney_sdk::glam::{DVec3, Vec3};
use std::ops::Range;
use std::str::FromStr;

pub struct Words<'a> {
    text: &'a [u8],
    /// The word that was read last.
    last: Range<usize>,
    /// Whether a line's end stops the words, unless a backslash continues it, and `#` starts a comment.
    by_line: bool,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a [u8], by_line: bool) -> Self {
        Self {
            text,
            last: 0..0,
            by_line,
        }
    }

    /// The words after these, over any number of lines.
    pub fn flowing(self) -> Self {
        Self {
            by_line: false,
            ..self
        }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.last.end..]
    }

    /// How long the backslash and line end at `at` are, if they are there.
    fn continuation(&self, at: usize) -> Option<usize> {
        let after = self.text[at..]
            .strip_prefix(b"\\")
            .filter(|_| self.by_line)?;
        let blanks = after
            .iter()
            .take_while(|byte| matches!(byte, b' ' | b'\t'))
            .count();
        let end = [&b"\r\n"[..], b"\n", b"\r"]
            .into_iter()
            .find(|end| after[blanks..].starts_with(end))?;
        Some(1 + blanks + end.len())
    }

    pub fn word(&mut self) -> Option<&'a [u8]> {
        let mut start = self.last.end;
        loop {
            match *self.text.get(start)? {
                b'\n' | b'\r' | b'#' if self.by_line => return None,
                // Old DOS files end with 0x1a, and some exporters pad with zeros.
                byte if byte.is_ascii_whitespace() || byte == 0x1a || byte == 0 => start += 1,
                _ => match self.continuation(start) {
                    Some(length) => start += length,
                    None => break,
                },
            }
        }
        let ends = |&at: &usize| {
            self.text[at] <= b' '
                || (self.by_line && self.text[at] == b'#')
                || self.continuation(at).is_some()
        };
        self.last = start
            ..(start + 1..self.text.len())
                .find(ends)
                .unwrap_or(self.text.len());
        Some(&self.text[self.last.clone()])
    }

    /// Goes past the end of the line, and returns whether there was one.
    pub fn next_line(&mut self) -> bool {
        let Some(length) = self
            .rest()
            .iter()
            .position(|byte| matches!(byte, b'\n' | b'\r'))
        else {
            self.last = self.text.len()..self.text.len();
            return false;
        };
        let start = self.last.end
            + length
            + if self.rest()[length..].starts_with(b"\r\n") {
                2
            } else {
                1
            };
        self.last = start..start;
        true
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
    pub fn parse<T: FromStr>(&self, text: &[u8], what: &str) -> Outcome<T> {
        std::str::from_utf8(text)
            .ok()
            .and_then(|text| text.parse().ok())
            .ok_or_else(|| {
                let found = String::from_utf8_lossy(&text[..text.len().min(30)])
                    .escape_debug()
                    .to_string();
                let comma = if text.contains(&b',') {
                    "; a decimal comma must be written as a point"
                } else {
                    ""
                };
                self.fault(format!("expected {what}, found `{found}`{comma}"))
            })
    }

    pub fn number<T: FromStr>(&mut self, what: &str) -> Outcome<T> {
        let word = self.word().ok_or_else(|| self.missing(what))?;
        self.parse(word, what)
    }

    /// The next three numbers, counted from `origin` if there is one.
    pub fn point(&mut self, origin: Option<DVec3>) -> Outcome<Vec3> {
        Ok(match origin {
            Some(origin) => (DVec3::from(self.coordinates::<f64>()?) - origin).as_vec3(),
            None => Vec3::from(self.coordinates::<f32>()?),
        })
    }

    fn coordinates<T: FromStr>(&mut self) -> Outcome<[T; 3]> {
        Ok([
            self.number("a coordinate")?,
            self.number("a coordinate")?,
            self.number("a coordinate")?,
        ])
    }
}
