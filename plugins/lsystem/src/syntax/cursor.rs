//! A place in a grammar's text.

use crate::problem::{Problem, Span};

/// The unread rest of some piece of the text. It skips spaces, which mean nothing.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    rest: &'a str,
    /// Where `rest` starts in the whole text.
    start: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, start: usize) -> Self {
        let rest = text.trim_start();
        Self { rest: rest.trim_end(), start: start + text.len() - rest.len() }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn span(&self) -> Span {
        self.start..self.start + self.rest.len()
    }

    /// The next character, or the place where it would be.
    pub fn here(&self) -> Span {
        self.start..self.start + self.peek().map_or(0, char::len_utf8)
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    /// Takes the first `length` bytes.
    pub fn take(&mut self, length: usize) -> Self {
        let taken = Self::new(&self.rest[..length], self.start);
        *self = Self::new(&self.rest[length..], self.start + length);
        taken
    }

    /// Takes `text` if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest.starts_with(text);
        if found {
            self.take(text.len());
        }
        found
    }

    /// Takes a name, which is empty if none comes next.
    pub fn name(&mut self) -> Self {
        let other =
            |(index, c): &(usize, char)| !(c.is_alphabetic() || *c == '_' || (*index > 0 && c.is_ascii_digit()));
        self.take(self.rest.char_indices().find(other).map_or(self.rest.len(), |(index, _)| index))
    }

    /// The offsets at which `text` stands outside parentheses.
    pub fn find(&self, text: &'a str) -> impl Iterator<Item = usize> + use<'a> {
        let (rest, mut depth) = (self.rest, 0usize);
        rest.char_indices().filter_map(move |(index, c)| {
            depth = (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
            (depth == 0 && rest[index..].starts_with(text)).then_some(index)
        })
    }

    /// What comes before and after the `length` bytes at `offset`.
    pub fn around(&self, offset: usize, length: usize) -> (Self, Self) {
        (
            Self::new(&self.rest[..offset], self.start),
            Self::new(&self.rest[offset + length..], self.start + offset + length),
        )
    }

    /// What comes before the first `text` outside parentheses, and what comes after it if it is there.
    pub fn split(&self, text: &'a str) -> (Self, Option<Self>) {
        let sides = self.find(text).next().map(|offset| self.around(offset, text.len()));
        sides.map_or((*self, None), |(before, after)| (before, Some(after)))
    }

    /// An error that says what should come next.
    pub fn expected(&self, what: &str) -> Problem {
        Problem::new(
            self.here(),
            match self.peek() {
                Some(found) => format!("expected {what}, found `{found}`"),
                None => format!("expected {what}"),
            },
        )
    }
}
