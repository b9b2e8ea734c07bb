//! Explains, in the user's terms, why a text is not a scene.
//!
//! `ron` has already refused the text, and its message speaks of its own grammar. This walks the tokens again with the
//! open brackets in mind, stops at the first that does not fit, and says what was probably meant.

use super::explanations::{Explainer, excerpt, number_help};
use super::tokens::{Kind, Token, Tokens};
use crate::diagnostic::{Diagnostic, Location, Source};
use serde::de::IgnoredAny;
use std::sync::Arc;

/// Brackets that nest deeper are not followed. `ron` refuses them at about this depth.
const MAX_DEPTH: usize = 64;

/// The first mistake in `source` from the byte `start` on, if it is of a kind that is known here.
pub fn find(source: &Arc<Source>, start: usize) -> Option<Diagnostic> {
    let mut checker = Checker {
        explain: Explainer { source },
        tokens: Tokens::new(&source.text, start),
        open: Vec::new(),
    };
    checker.document().err()
}

/// The error for brackets that nest too deeply.
pub fn too_deep(at: &Location) -> Diagnostic {
    at.error("brackets nest deeper than the limit of about 60")
}

struct Checker<'a> {
    explain: Explainer<'a>,
    tokens: Tokens<'a>,
    /// The brackets that are open, the outermost first.
    open: Vec<Token<'a>>,
}

impl<'a> Checker<'a> {
    fn document(&mut self) -> Result<(), Diagnostic> {
        let value = self.value()?;
        let next = self.tokens.peek().clone();
        match next.kind {
            Kind::End => Ok(()),
            Kind::Sign(')' | ']' | '}') => Err(self
                .explain
                .error(&next, format!("this `{}` closes nothing", next.text))
                .help("remove it")),
            _ => {
                self.explain.check_number_with_comma(&value)?;
                self.explain.check_stray(&next)?;
                Err(self.text_after_the_end(&value, &next))
            }
        }
    }

    /// Passes one value, and returns its first token.
    fn value(&mut self) -> Result<Token<'a>, Diagnostic> {
        let token = self.tokens.take();
        match token.kind {
            Kind::Sign('(' | '[' | '{') => self.members(token.clone())?,
            Kind::Text => self.check_text(&token)?,
            Kind::Atom => {
                self.check_atom(&token)?;
                let next = self.tokens.peek().clone();
                let is_a_name = is_word(token.text);
                if is_a_name && next.kind == Kind::Sign('(') {
                    self.tokens.take();
                    self.members(next)?;
                } else if is_a_name
                    && next.kind == Kind::Sign('{')
                    && token.text.starts_with(char::is_uppercase)
                {
                    let message = format!("the values of `{}` go in round brackets", token.text);
                    return Err(self
                        .explain
                        .error(&next, message)
                        .help(format!("write `{}(...)`", token.text)));
                }
            }
            Kind::Sign(sign) => {
                return Err(self
                    .explain
                    .error(&token, format!("a value is missing before this `{sign}`")));
            }
            Kind::End => return Err(self.early_end(&token)),
            Kind::UnclosedText | Kind::UnclosedComment => self.explain.check_stray(&token)?,
        }
        Ok(token)
    }

    /// Passes all from after the `opening` bracket to the one that closes it.
    fn members(&mut self, opening: Token<'a>) -> Result<(), Diagnostic> {
        if self.open.len() == MAX_DEPTH {
            return Err(too_deep(&self.explain.location(&opening)));
        }
        let closing = closing_bracket(&opening);
        self.open.push(opening);

        // A map has names, and so has a struct. The first member tells a struct from a tuple.
        let mut has_names = (closing == '}').then_some(true);
        while !self.tokens.take_sign(closing) {
            self.check_start_of_member(closing)?;
            let mut value = self.value()?;
            let is_named = self.tokens.peek().kind == Kind::Sign(':');
            if is_named {
                self.check_name(&value, closing, has_names)?;
                self.tokens.take();
                value = self.value()?;
                self.explain.check_number_with_comma(&value)?;
            } else {
                self.check_missing_colon(&value, has_names)?;
            }
            has_names = Some(is_named);

            if !self.tokens.take_sign(',') && self.tokens.peek().kind != Kind::Sign(closing) {
                self.check_start_of_member(closing)?;
                return Err(self.missing_comma(&value));
            }
        }
        self.open.pop();
        Ok(())
    }

    fn check_start_of_member(&self, closing: char) -> Result<(), Diagnostic> {
        let next = self.tokens.peek();
        match next.kind {
            Kind::End => Err(self.early_end(next)),
            Kind::Sign(',') => Err(self
                .explain
                .error(next, "this comma is one too many")
                .help("remove it")),
            Kind::Sign(')' | ']' | '}') => {
                let message = format!(
                    "{} is still open at this `{}`",
                    self.innermost_bracket(),
                    next.text
                );
                Err(self
                    .explain
                    .error(next, message)
                    .help(format!("close it with `{closing}`")))
            }
            _ => self.explain.check_stray(next),
        }
    }

    /// Checks what stands before a colon.
    fn check_name(
        &self,
        name: &Token,
        closing: char,
        has_names: Option<bool>,
    ) -> Result<(), Diagnostic> {
        let text = excerpt(name.text.trim_matches('"'));
        if closing == ']' {
            let message = format!(
                "`{text}:` stands in a list, and {} is still open",
                self.innermost_bracket()
            );
            Err(self
                .explain
                .error(name, message)
                .help("close the list with `]`; values with names go in `{ }` or `( )`"))
        } else if closing == ')' && name.kind == Kind::Text {
            let message = format!("`\"{text}\"` is in quotes, and a parameter's name is not");
            let help = format!(
                "write `{text}:`; or if this starts a node, close {}",
                self.innermost_bracket()
            );
            Err(self.explain.error(name, message).help(help))
        } else if has_names == Some(false) {
            let message = format!("`{text}` has a name, and the values before it have none");
            let help = format!(
                "give each a name, or close {} before it",
                self.innermost_bracket()
            );
            Err(self.explain.error(name, message).help(help))
        } else if closing == ')' && !is_word(name.text) {
            Err(self
                .explain
                .error(name, format!("`{text}` cannot be a parameter's name")))
        } else {
            Ok(())
        }
    }

    /// Checks a member that no colon follows.
    fn check_missing_colon(
        &self,
        member: &Token,
        has_names: Option<bool>,
    ) -> Result<(), Diagnostic> {
        let next = self.tokens.peek();
        let name = excerpt(member.text);
        if next.text.starts_with('=') {
            return Err(self
                .explain
                .equals_sign(member.bytes.start, next.bytes.start));
        }
        let stands_alone = self.tokens.position() == member.bytes.end;
        let value_follows = matches!(next.kind, Kind::Atom | Kind::Text | Kind::Sign('[' | '{'));
        let may_be_a_name = has_names == Some(true)
            || (has_names.is_none() && self.is_in_round_brackets() && is_word(member.text));
        if may_be_a_name && stands_alone && value_follows {
            self.explain.check_stray(next)?;
            let help = if self.is_followed_by_a_colon() {
                format!("write `{name}_{}` as one word", excerpt(next.text))
            } else {
                format!("write `{name}: {}`", excerpt(next.text))
            };
            return Err(self
                .explain
                .error(next, format!("a colon is missing after `{name}`"))
                .help(help));
        }
        if has_names == Some(true) {
            if next.kind == Kind::End {
                return Err(self.early_end(next));
            }
            let help = if self.is_in_round_brackets() {
                "write `name: value`; several values go in brackets, such as `(0, 90)` or `[\"a\", \"b\"]`"
            } else {
                "write `\"name\": value`"
            };
            return Err(self
                .explain
                .error(member, format!("`{name}` has no name before it"))
                .help(help));
        }
        Ok(())
    }

    fn check_text(&self, token: &Token) -> Result<(), Diagnostic> {
        if ron::from_str::<String>(token.text).is_err() {
            let error = self
                .explain
                .error(token, "a single `\\` cannot stand in quotes");
            return Err(error.help("write a path with `/`, or double each `\\`"));
        }
        // Without its closing quote, a text runs on to the opening quote of the next.
        let next = self.tokens.peek();
        if next.kind == Kind::Atom
            && next.bytes.start == token.bytes.end
            && !next.text.starts_with([';', '='])
        {
            return Err(self.explain.unclosed_text(token));
        }
        Ok(())
    }

    /// An error unless the token is a number or a word.
    fn check_atom(&self, token: &Token) -> Result<(), Diagnostic> {
        self.explain.check_stray(token)?;
        if is_word(token.text) || ron::from_str::<IgnoredAny>(token.text).is_ok() {
            return Ok(());
        }
        let text = excerpt(token.text);
        if let Some(equals) = token.text.find('=') {
            return Err(self
                .explain
                .equals_sign(token.bytes.start, token.bytes.start + equals));
        }
        if let Some(semicolon) = token.text.find(';') {
            return Err(self.explain.semicolon(token.bytes.start + semicolon));
        }
        if text.contains(['−', '–', '—']) {
            let plain = text.replace(['−', '–', '—'], "-");
            return Err(self
                .explain
                .error(token, "this dash is no minus sign")
                .help(format!("write {plain}")));
        }

        let unit = token
            .text
            .trim_start_matches(|c: char| c.is_ascii_digit() || "+-.".contains(c));
        let number = &token.text[..token.text.len() - unit.len()];
        let is_path = unit.contains(|c: char| c.is_alphabetic())
            && token.text.contains(['/', '\\'])
            || has_extension(token.text);
        if number.contains(|c: char| c.is_ascii_digit()) && !is_path {
            let error = self.explain.error(token, format!("`{text}` is no number"));
            return Err(error.help(number_help(number, unit)));
        }
        if self.tokens.peek().kind == Kind::Sign(':') && self.is_in_round_brackets() {
            let error = self
                .explain
                .error(token, format!("`{text}` cannot be a parameter's name"));
            return Err(error.help("a name has only letters, digits and `_`"));
        }
        let quoted = text.trim_matches('\'').replace('\\', "/");
        Err(self
            .explain
            .error(token, format!("`{text}` needs quotes"))
            .help(format!("write \"{quoted}\"")))
    }

    /// The error for what follows `value` in place of a comma.
    fn missing_comma(&self, value: &Token) -> Diagnostic {
        let next = self.tokens.peek();
        let between = &self.explain.source.text[self.tokens.position()..next.bytes.start];
        let follows_a_number = value.text.parse::<f64>().is_ok() && !between.contains(['\n', '\r']);
        if follows_a_number && next.kind == Kind::Atom && !self.is_followed_by_a_colon() {
            let written = format!("{} {}", value.text, excerpt(next.text));
            let help = if next.text.parse::<f64>().is_ok() {
                "write one number without spaces, or put a comma between two".to_owned()
            } else {
                number_help(value.text, next.text)
            };
            return self
                .explain
                .error(next, format!("`{written}` is no number"))
                .help(help);
        }
        if next.kind == Kind::Sign(':') {
            return self
                .explain
                .error(next, "this colon is one too many")
                .help("a value is missing before it, or a text needs quotes");
        }
        self.explain.error(
            next,
            format!("a comma is missing before `{}`", excerpt(next.text)),
        )
    }

    fn text_after_the_end(&self, value: &Token, next: &Token) -> Diagnostic {
        let is_bare = self.tokens.position() == value.bytes.end;
        if self.explain.source.is_argument() {
            let help = match value.text.parse::<f64>() {
                Ok(_) if next.kind == Kind::Atom => number_help(value.text, next.text),
                _ => "several values go in brackets, such as `(0, 90)`".to_owned(),
            };
            self.explain
                .error(next, "one value is expected here")
                .help(help)
        } else if is_bare {
            self.explain
                .error(value, "a scene starts with `Scene(`")
                .help("a comment starts with //")
        } else {
            let error = self.explain.error(next, "the scene has ended before this");
            error.help("remove this, or look for a closing bracket too many above it")
        }
    }

    fn early_end(&self, end: &Token) -> Diagnostic {
        match self.open.last() {
            Some(bracket) => {
                let error = self
                    .explain
                    .error(bracket, format!("this `{}` is never closed", bracket.text));
                error.help(format!("close it with `{}`", closing_bracket(bracket)))
            }
            None => self.explain.error(end, "a value is missing"),
        }
    }

    /// Such as "the `(` on line 3".
    fn innermost_bracket(&self) -> String {
        let Some(bracket) = self.open.last() else {
            return "a bracket".to_owned();
        };
        let (line, _column) = self.explain.location(bracket).line_and_column();
        format!("the `{}` on line {line}", bracket.text)
    }

    fn is_in_round_brackets(&self) -> bool {
        self.open
            .last()
            .is_some_and(|bracket| bracket.kind == Kind::Sign('('))
    }

    /// Whether a colon comes after the next token.
    fn is_followed_by_a_colon(&self) -> bool {
        let mut ahead = self.tokens.clone();
        ahead.take();
        ahead.take_sign(':')
    }
}

fn closing_bracket(opening: &Token) -> char {
    match opening.kind {
        Kind::Sign('(') => ')',
        Kind::Sign('[') => ']',
        _ => '}',
    }
}

fn is_word(text: &str) -> bool {
    let text = text.strip_prefix("r#").unwrap_or(text);
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn has_extension(text: &str) -> bool {
    text.rsplit_once('.')
        .is_some_and(|(_, extension)| extension.starts_with(char::is_alphabetic))
}

#[cfg(test)]
mod tests {
    use crate::diagnostic::Source;
    use crate::value::Value;

    fn message(name: &str, text: &str) -> String {
        Value::parse(&Source::new(name, text))
            .expect_err(text)
            .to_string()
    }

    #[test]
    fn a_mistake_in_a_parameter_is_explained() {
        for (parameters, says) in [
            ("roughness: 0,3", "write 0.3"),
            ("roughness: -0,300, size: 5", "write -0.300"),
            ("count: 1,000", "write 1000, or 1.000"),
            ("count: 1,000,000", "write 1000000"),
            ("size: 1.200,5", "write 1200.5"),
            ("count: 1 000", "without spaces"),
            ("count: 1.000.000", "at most one decimal point"),
            ("size = 90", "write `size: 90`"),
            ("height: 3, size=90", "write `size: 90`"),
            ("size 90", "write `size: 90`"),
            ("size: 90m", "without a unit"),
            ("angle: 30 °", "without a unit"),
            ("share: 50%", "0.5"),
            ("size: 2*45", "no arithmetic"),
            ("size: 1/3", "no arithmetic"),
            ("size: −5", "write -5"),
            ("size: 90; height: 3", "separated by commas"),
            ("size: 90 height: 3", "a comma is missing before `height`"),
            ("size: 90,, height: 3", "one too many"),
            ("size: , height: 3", "a value is missing"),
            ("leaf-size: 3", "only letters, digits"),
            ("leaf size: 3", "`leaf_size`"),
            ("\"size\": 90", "write `size:`"),
            ("altitude: 0, 90", "go in brackets"),
            ("grammar: trees/oak.lsys", "write \"trees/oak.lsys\""),
            ("grammar: 'oak.lsys'", "straight quotes"),
            ("grammar: \"oak.lsys", "no closing quote"),
            ("grammar: \"oak.lsys, dialect: \"abop\"", "no closing quote"),
            ("grammar: \"trees\\oak.lsys\"", "double each"),
            ("leaf_color: #5a7d32", "write \"#5a7d32\""),
            ("size: 90 # metres", "a comment starts with //"),
            ("size: 90 /* metres", "never closed"),
            ("species: [\"a\", \"b\"", "the `[` on line 1 is still open"),
            ("species: [\"a\", count: 3", "close the list"),
        ] {
            let error = message(
                "a.ron",
                &format!("Scene(nodes: {{\"g\": T({parameters})}})"),
            );
            assert!(error.contains(says), "{parameters}\n{error}");
        }
    }

    #[test]
    fn a_mistake_in_the_outline_is_explained_where_it_is() {
        for (text, starts) in [
            ("# a hill\nScene()", "1:1: error: a comment starts with //"),
            (
                "A hill\nScene()",
                "1:1: error: a scene starts with `Scene(`",
            ),
            ("Scene(\rnodes: {\r", "2:8: error: this `{` is never closed"),
            ("Scene(nodes: {}))", "1:17: error: this `)` closes nothing"),
            (
                "Scene(nodes: {}), seed: 1)",
                "1:17: error: the scene has ended",
            ),
            (
                "Scene(nodes: {\"g\": T{}})",
                "1:21: error: the values of `T` go in round brackets",
            ),
            (
                "Scene(nodes: {T()})",
                "1:15: error: `T` has no name before it",
            ),
            (
                "Scene(nodes: {\"g\" = T()})",
                "1:19: error: a value follows a colon",
            ),
            (
                "Scene(nodes: {\n\"g\": T(x: 1,\n\"h\": T()})",
                "3:1: error: `\"h\"` is in quotes",
            ),
        ] {
            let error = message("a.ron", text);
            assert!(
                error.starts_with(&format!("a.ron:{starts}")),
                "{text}\n{error}"
            );
        }
    }

    #[test]
    fn a_mistake_in_an_argument_is_explained() {
        assert!(message("--set", "0,3").ends_with("write 0.3"));
        assert!(message("--set", "90 m").contains("without a unit"));
    }
}
