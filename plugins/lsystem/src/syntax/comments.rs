//! Tells a comment at the end of a line from symbols. `#` and `/` are symbols too.

use super::cursor::Cursor;
use super::language::Language;

/// Whether `text` has three small letters in a row, as words have and symbols seldom do.
pub fn has_prose(text: &str) -> bool {
    let mut triples = text.as_bytes().windows(3);
    triples.any(|triple| triple.iter().all(u8::is_ascii_lowercase))
}

/// `line` up to its comment. Markdown's code fences count as comments.
pub fn without_comment(line: Cursor, language: Language) -> Cursor {
    let text = line.rest();
    let starts_with_hash = text.starts_with('#') && !is_directive(text);
    if starts_with_hash || text.starts_with("// ") || text.starts_with("```") {
        return line.before(0);
    }
    let mut hashes = line.find("#");
    match hashes.find(|&offset| starts_comment(text, offset, language)) {
        Some(offset) => line.before(offset),
        None => line,
    }
}

/// Whether `line` is `#define`, `#ignore` or `#consider`, in any letter case.
fn is_directive(line: &str) -> bool {
    let after = |keyword: &str| {
        let (start, rest) = line.split_at_checked(keyword.len())?;
        start.eq_ignore_ascii_case(keyword).then_some(rest)
    };
    // `#ignore the rule below` is a comment.
    let is_symbol_list = |text: &str| text.trim_start().starts_with(':') || !has_prose(text);
    after("#define ").is_some()
        || after("#ignore").is_some_and(is_symbol_list)
        || after("#consider").is_some_and(is_symbol_list)
}

/// Whether the `#` at `offset` starts a comment. It does if it has a space on both sides, or in
/// L-Py a space before it and a letter after it.
fn starts_comment(line: &str, offset: usize, language: Language) -> bool {
    let before = &line[..offset];
    let after = &line[offset + 1..];
    if !before.ends_with(char::is_whitespace) {
        return false;
    }
    if after.chars().next().is_none_or(char::is_whitespace) {
        return true;
    }
    // A colour such as `#aabbcc` follows a setting's name.
    let is_value = before.trim_end().ends_with([':', '=']);
    language == Language::LPy && after.starts_with(char::is_alphabetic) && !is_value
}
