//! Splits a scene's text into tokens. It accepts any text, so that it also serves to explain mistakes.

use std::ops::Range;

/// The characters that are a token each.
const SIGNS: &str = ",:()[]{}";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// One of [`SIGNS`].
    Sign(char),
    /// A string with its quotes.
    Text,
    /// A string that the text ends in.
    UnclosedText,
    /// A block comment that the text ends in.
    UnclosedComment,
    /// Any other run of characters, such as a number or a word.
    Atom,
    End,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub bytes: Range<usize>,
}

#[derive(Clone)]
pub struct Tokens<'a> {
    text: &'a str,
    /// Where the token that was taken last ends.
    position: usize,
    /// The token after that.
    upcoming: Token<'a>,
}

impl<'a> Tokens<'a> {
    /// The tokens from the byte `start` on.
    pub fn new(text: &'a str, start: usize) -> Self {
        Self {
            text,
            position: start,
            upcoming: token_from(text, start),
        }
    }

    /// Where the token that was taken last ends.
    pub fn position(&self) -> usize {
        self.position
    }

    pub fn peek(&self) -> &Token<'a> {
        &self.upcoming
    }

    pub fn take(&mut self) -> Token<'a> {
        self.position = self.upcoming.bytes.end;
        std::mem::replace(&mut self.upcoming, token_from(self.text, self.position))
    }

    /// Takes `sign` if it comes next.
    pub fn take_sign(&mut self, sign: char) -> bool {
        let found = self.upcoming.kind == Kind::Sign(sign);
        if found {
            self.take();
        }
        found
    }
}

/// The first token from the byte `start` on, past space and comments.
fn token_from(text: &str, start: usize) -> Token<'_> {
    let mut rest = &text[start..];
    let (kind, length) = loop {
        rest = rest.trim_start_matches(is_space);
        if rest.starts_with("//") {
            rest = rest.trim_start_matches(|c: char| c != '\n' && c != '\r');
        } else if rest.starts_with("/*") {
            match block_comment_length(rest) {
                Some(length) => rest = &rest[length..],
                None => break (Kind::UnclosedComment, rest.len()),
            }
        } else {
            break measure(rest);
        }
    };
    let start = text.len() - rest.len();
    Token {
        kind,
        text: &rest[..length],
        bytes: start..start + length,
    }
}

/// The kind and the length of the token that `text` starts with.
fn measure(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else {
        return (Kind::End, 0);
    };
    if SIGNS.contains(first) {
        return (Kind::Sign(first), 1);
    }

    let ends_an_atom = |&(at, c): &(usize, char)| {
        let starts_a_comment = c == '/' && text[at + 1..].starts_with(['/', '*']);
        is_space(c) || SIGNS.contains(c) || c == '"' || starts_a_comment
    };
    let atom_length = text
        .char_indices()
        .find(ends_an_atom)
        .map_or(text.len(), |(at, _)| at);
    let (atom, after) = text.split_at(atom_length);
    let string_length = match (after.strip_prefix('"'), atom.strip_prefix('r')) {
        (Some(inside), _) if atom.is_empty() => escaped_length(inside),
        // A raw string ends with as many `#` as it starts with.
        (Some(inside), Some(hashes)) if hashes.chars().all(|c| c == '#') => inside
            .find(&format!("\"{hashes}"))
            .map(|end| end + 1 + hashes.len()),
        _ => return (Kind::Atom, atom_length),
    };
    match string_length {
        Some(length) => (Kind::Text, atom_length + 1 + length),
        None => (Kind::UnclosedText, text.len()),
    }
}

/// The length of a string's `inside` with its closing quote.
fn escaped_length(inside: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (at, byte) in inside.bytes().enumerate() {
        if byte == b'"' && !is_escaped {
            return Some(at + 1);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

/// The length of the block comment that `text` starts with. Block comments nest.
fn block_comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut at = 0;
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => depth += 1,
            b"*/" => depth -= 1,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
        if depth == 0 {
            return Some(at);
        }
    }
}

/// Any space, the no-break space of pasted text too, and the marks of writing direction.
pub fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{200e}' || c == '\u{200f}'
}
