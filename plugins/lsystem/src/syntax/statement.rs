//! A grammar's statements, sorted by kind and not yet read.

use super::clean::CleanText;
use super::cursor::Cursor;
use crate::grammar::Stage;
use crate::problem::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `name = value`.
    Constant,
    /// A setting. The statement's text is its value.
    Setting {
        name: String,
        name_span: Span,
    },
    /// `symbol = command`.
    Map,
    /// The start of a section of rules.
    Section(Stage),
    /// How deep the rules of the section apply.
    Depth,
    /// The version of the language.
    Version,
    Rule,
}

/// The word before a constant.
#[derive(Clone, Copy, PartialEq)]
pub enum Keyword {
    Const,
    Define,
}

pub struct Statement {
    pub kind: StatementKind,
    pub text: CleanText,
    pub keyword: Option<Keyword>,
    /// How many spaces its first line starts with.
    pub indent: usize,
}

impl Statement {
    pub fn sets(&self, setting: &str) -> bool {
        matches!(&self.kind, StatementKind::Setting { name, .. } if name == setting)
    }

    pub fn is_axiom(&self) -> bool {
        self.sets("axiom")
    }

    pub fn is_rule(&self) -> bool {
        self.kind == StatementKind::Rule
    }

    /// Keeps only the piece of its text that `piece` picks.
    pub fn narrow(&mut self, piece: impl Fn(Cursor) -> Cursor) {
        let mut text = CleanText::default();
        text.append(piece(self.text.cursor()));
        self.text = text;
    }
}
