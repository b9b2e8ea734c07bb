//! Messages for the mistakes that can be told from one token and the text right beside it.

use super::tokens::{Kind, Token, Tokens};
use crate::diagnostic::{Diagnostic, Location, Source};
use std::sync::Arc;

/// The most characters of the user's text that a message repeats.
const MAX_QUOTED: usize = 40;

/// Makes messages about one source.
pub struct Explainer<'a> {
    pub source: &'a Arc<Source>,
}

impl Explainer<'_> {
    /// Finds `0,3` and `1,000`, where a single value must stand. `number` is the token that was taken last.
    pub fn check_number_with_comma(&self, number: &Token) -> Result<(), Diagnostic> {
        let whole = number.text.trim_start_matches(['-', '+']);
        let after = &self.source.text[number.bytes.end..];
        let rest = after.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',' || c == '.');
        let tail = after[..after.len() - rest.len()].trim_end_matches([',', '.']);
        let digits = tail.strip_prefix(',').unwrap_or_default();
        if !whole.starts_with(|c: char| c.is_ascii_digit())
            || !digits.starts_with(|c: char| c.is_ascii_digit())
        {
            return Ok(());
        }

        let before = number.text;
        let groups: Vec<&str> = digits
            .split('.')
            .next()
            .unwrap_or_default()
            .split(',')
            .collect();
        let may_be_thousands =
            whole != "0" && !whole.contains('.') && groups.iter().all(|group| group.len() == 3);
        let may_be_decimal = !digits.contains([',', '.']);
        let as_thousands = format!("{before}{}", digits.replace(',', ""));
        // A point before a decimal comma separates thousands.
        let as_decimal = format!("{}.{digits}", before.replace('.', ""));
        let help = match (may_be_thousands, may_be_decimal) {
            (true, true) => {
                format!("write {as_thousands}, or {as_decimal} if the comma is a decimal point")
            }
            (true, false) => format!("write {as_thousands}"),
            (false, true) => format!("write {as_decimal}"),
            (false, false) => format!(
                "several numbers go in brackets: ({before}{})",
                tail.replace(',', ", ")
            ),
        };
        let at = Location::new(
            self.source,
            number.bytes.start..number.bytes.end + tail.len(),
        );
        Err(at.error("a number has no comma in it").help(help))
    }

    /// An error if the token is wrong wherever it stands.
    pub fn check_stray(&self, token: &Token) -> Result<(), Diagnostic> {
        let text = token.text;
        let is_color = text.len() == 7
            && text.starts_with('#')
            && text[1..].chars().all(|c| c.is_ascii_hexdigit());
        let starts_the_line = self.location(token).line().trim_start().starts_with(text);
        let is_foreign_comment = text.starts_with('#')
            || text.starts_with("--")
            || (starts_the_line && text.starts_with(['%', ';']));
        Err(match token.kind {
            Kind::UnclosedText => self.unclosed_text(token),
            Kind::UnclosedComment => self
                .error(token, "this comment is never closed")
                .help("end it with `*/`"),
            Kind::Atom if is_color => self
                .error(token, "a colour needs quotes")
                .help(format!("write \"{text}\"")),
            Kind::Atom if is_foreign_comment => self.error(token, "a comment starts with //"),
            Kind::Atom if text.starts_with(';') => self.semicolon(token.bytes.start),
            Kind::Atom if text.starts_with(['“', '”', '„', '‘', '’', '«', '\'', '`']) => {
                self.error(token, "a text stands in double quotes")
                    .help("use straight quotes: \"")
            }
            _ => return Ok(()),
        })
    }

    /// The error for the `=` at the byte `equals`, after a name that starts at the byte `name`.
    pub fn equals_sign(&self, name: usize, equals: usize) -> Diagnostic {
        let text = &self.source.text;
        let name = excerpt(text[name..equals].trim());
        let after = equals
            + text[equals..]
                .find(|c: char| c != '=' && c != '>')
                .unwrap_or(1);
        let value = Tokens::new(text, after).take();
        let value = if matches!(value.kind, Kind::Atom | Kind::Text) {
            excerpt(value.text)
        } else {
            "...".to_owned()
        };
        let error = Location::new(self.source, equals..equals + 1)
            .error("a value follows a colon, not `=`");
        error.help(format!(
            "write `{}: {value}`",
            if name.is_empty() { "name" } else { &name }
        ))
    }

    pub fn semicolon(&self, at: usize) -> Diagnostic {
        let error = Location::new(self.source, at..at + 1).error("a scene has no use for `;`");
        error.help("values are separated by commas, and a comment starts with //")
    }

    pub fn unclosed_text(&self, token: &Token) -> Diagnostic {
        let error = self.error(token, "this text has no closing quote");
        if token.text.contains("\\\"") {
            error.help("`\\\"` does not close it; write a path with `/`, or double each `\\`")
        } else {
            error.help("end it with \"")
        }
    }

    pub fn location(&self, token: &Token) -> Location {
        Location::new(self.source, token.bytes.clone())
    }

    pub fn error(&self, token: &Token, message: impl Into<String>) -> Diagnostic {
        self.location(token).error(message)
    }
}

/// The help for a `number` that something other than digits follows.
pub fn number_help(number: &str, suffix: &str) -> String {
    match number.parse::<f64>() {
        Ok(percent) if suffix == "%" => format!("write a share as a fraction: {}", percent / 100.0),
        Ok(_) if suffix.starts_with(['*', '/', '+', '-', '^']) => {
            "a scene does no arithmetic; write the result".to_owned()
        }
        Ok(_) if suffix.starts_with(['\'', '’']) => "write it without separators".to_owned(),
        Ok(_) => "write it without a unit: lengths are in metres, and angles in degrees".to_owned(),
        Err(_) => "write one number, with at most one decimal point and no arithmetic".to_owned(),
    }
}

/// The start of `text`, short enough for a message.
pub fn excerpt(text: &str) -> String {
    text.chars()
        .take_while(|c| !c.is_control())
        .take(MAX_QUOTED)
        .collect()
}
