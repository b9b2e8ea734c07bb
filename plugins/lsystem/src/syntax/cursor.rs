//! A place in a grammar's text.

use crate::problem::{Problem, Span};

/// The unread rest of some piece of the text. It skips spaces, which mean nothing.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    rest: &'a str,
    /// For each byte of `rest`, the character of the original text that it stands for.
    origins: &'a [[u32; 2]],
    /// Where it is in the original text, if `rest` is empty.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, origins: &'a [[u32; 2]], end: usize) -> Self {
        let (start, rest) = (text.len() - text.trim_start().len(), text.trim());
        Self {
            rest,
            origins: &origins[start..start + rest.len()],
            end,
        }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn origins(&self) -> &'a [[u32; 2]] {
        self.origins
    }

    pub fn span(&self) -> Span {
        self.here().start
            ..self
                .origins
                .last()
                .map_or(self.end, |last| last[1] as usize)
    }

    /// The next character, or the place where it would be.
    pub fn here(&self) -> Span {
        self.origins
            .first()
            .map_or(self.end..self.end, |&[start, end]| {
                start as usize..end as usize
            })
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    /// Takes the first `length` bytes.
    pub fn take(&mut self, length: usize) -> Self {
        let taken;
        (taken, *self) = self.around(length, 0);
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
        let other = |(index, c): &(usize, char)| {
            !(c.is_alphabetic() || *c == '_' || (*index > 0 && c.is_ascii_digit()))
        };
        self.take(
            self.rest
                .char_indices()
                .find(other)
                .map_or(self.rest.len(), |(index, _)| index),
        )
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
        let (after, whole) = (offset + length, self.span());
        (
            Self::new(&self.rest[..offset], &self.origins[..offset], whole.start),
            Self::new(&self.rest[after..], &self.origins[after..], whole.end),
        )
    }

    /// The bytes in `range`.
    pub fn part(&self, range: Span) -> Self {
        let end = self.around(range.end, 0).1.here().start;
        Self::new(&self.rest[range.clone()], &self.origins[range], end)
    }

    /// What comes before the first `text` outside parentheses, and what comes after it if it is there.
    pub fn split(&self, text: &'a str) -> (Self, Option<Self>) {
        let sides = self
            .find(text)
            .next()
            .map(|offset| self.around(offset, text.len()));
        sides.map_or((*self, None), |(before, after)| (before, Some(after)))
    }

    /// The pieces between the commas that stand outside parentheses.
    pub fn pieces(&self) -> Vec<Self> {
        let (mut pieces, mut rest) = (Vec::new(), Some(*self));
        while let Some((piece, after)) = rest.map(|rest| rest.split(",")) {
            pieces.push(piece);
            rest = after;
        }
        pieces
    }

    /// What is inside, if it starts with `(` and ends with `)`; or else all of it.
    pub fn unwrapped(&self) -> Self {
        let wrapped = self.rest.starts_with('(') && self.rest.ends_with(')');
        if wrapped {
            self.around(self.rest.len() - 1, 1).0.around(0, 1).1
        } else {
            *self
        }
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
