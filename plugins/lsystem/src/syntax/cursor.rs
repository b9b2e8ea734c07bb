//! A piece of a grammar's text that is being read.

use crate::problem::{Problem, Span};

/// The bytes of one character in the original text.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub start: u32,
    pub end: u32,
}

/// The unread rest of some piece of cleaned text. It never starts or ends with a space.
///
/// An *offset* counts bytes from the start of that rest. A *span* is in the original text, and is
/// for pointing at a problem.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    rest: &'a str,
    /// One for each byte of `rest`.
    origins: &'a [Origin],
    /// Where it is in the original text, for when `rest` is empty.
    position_if_empty: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, origins: &'a [Origin], position_if_empty: usize) -> Self {
        let start = text.len() - text.trim_start().len();
        let rest = text.trim();
        Self {
            rest,
            origins: &origins[start..start + rest.len()],
            position_if_empty,
        }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn origins(&self) -> &'a [Origin] {
        self.origins
    }

    /// The span of all that is left.
    pub fn span(&self) -> Span {
        let end = match self.origins.last() {
            Some(last) => last.end as usize,
            None => self.position_if_empty,
        };
        self.next_span().start..end
    }

    /// The span of the next character, or the place where it would be.
    pub fn next_span(&self) -> Span {
        match self.origins.first() {
            Some(first) => first.start as usize..first.end as usize,
            None => self.position_if_empty..self.position_if_empty,
        }
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    /// Takes the first `length` bytes.
    pub fn take(&mut self, length: usize) -> Self {
        let taken = self.before(length);
        *self = self.starting_at(length);
        taken
    }

    /// Takes `text` if it comes next, and returns whether it did.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest.starts_with(text);
        if found {
            self.take(text.len());
        }
        found
    }

    /// Takes a name, which is empty if none comes next.
    pub fn take_name(&mut self) -> Self {
        let mut length = 0;
        for c in self.rest.chars() {
            let is_later_digit = length > 0 && c.is_ascii_digit();
            if !(c.is_alphabetic() || c == '_' || is_later_digit) {
                break;
            }
            length += c.len_utf8();
        }
        self.take(length)
    }

    /// The offsets of the characters outside parentheses. A closing parenthesis counts as outside.
    pub fn outer_offsets(&self) -> impl Iterator<Item = usize> + use<'a> {
        let mut depth = 0usize;
        self.rest.char_indices().filter_map(move |(offset, c)| {
            match c {
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                _ => {}
            }
            (depth == 0).then_some(offset)
        })
    }

    /// The offsets at which `text` stands outside parentheses.
    pub fn find(&self, text: &'a str) -> impl Iterator<Item = usize> + use<'a> {
        let rest = self.rest;
        self.outer_offsets()
            .filter(move |&offset| rest[offset..].starts_with(text))
    }

    /// What comes before `offset`.
    pub fn before(&self, offset: usize) -> Self {
        Self::new(
            &self.rest[..offset],
            &self.origins[..offset],
            self.span().start,
        )
    }

    /// What comes from `offset` on.
    pub fn starting_at(&self, offset: usize) -> Self {
        Self::new(
            &self.rest[offset..],
            &self.origins[offset..],
            self.span().end,
        )
    }

    /// What lies between two offsets.
    pub fn part(&self, offsets: std::ops::Range<usize>) -> Self {
        let next = self.starting_at(offsets.end).next_span().start;
        Self::new(&self.rest[offsets.clone()], &self.origins[offsets], next)
    }

    /// What comes before the first `separator` outside parentheses. Without one, all of it.
    pub fn until(&self, separator: &'a str) -> Self {
        match self.find(separator).next() {
            Some(offset) => self.before(offset),
            None => *self,
        }
    }

    /// What comes after the first `separator` outside parentheses, if there is one.
    pub fn after(&self, separator: &'a str) -> Option<Self> {
        let offset = self.find(separator).next()?;
        Some(self.starting_at(offset + separator.len()))
    }

    /// The pieces between the commas that stand outside parentheses.
    pub fn split_commas(&self) -> Vec<Self> {
        let mut pieces = Vec::new();
        let mut remaining = Some(*self);
        while let Some(text) = remaining {
            pieces.push(text.until(","));
            remaining = text.after(",");
        }
        pieces
    }

    /// All but its first and last byte.
    pub fn without_ends(&self) -> Self {
        self.before(self.rest.len() - 1).starting_at(1)
    }

    /// What is inside, if it starts with `(` and ends with `)`. Otherwise all of it.
    pub fn without_parentheses(&self) -> Self {
        if self.rest.starts_with('(') && self.rest.ends_with(')') {
            self.without_ends()
        } else {
            *self
        }
    }

    /// An error that says what should come next.
    pub fn expected(&self, what: &str) -> Problem {
        let message = match self.peek() {
            Some(found) => format!("expected {what}, found `{found}`"),
            None => format!("expected {what}"),
        };
        Problem::new(self.next_span(), message)
    }
}
