//! A grammar's statements, sorted by kind and not yet read.

use super::Stage;
use super::clean::Clean;
use super::cursor::Cursor;
use crate::problem::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// `name = value`.
    Constant,
    /// The value of the setting with this name, which is written there.
    Setting(String, Span),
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
    pub kind: Kind,
    pub text: Clean,
    pub keyword: Option<Keyword>,
    pub indent: usize,
}

impl Statement {
    pub fn sets(&self, setting: &str) -> bool {
        matches!(&self.kind, Kind::Setting(name, _) if name == setting)
    }

    pub fn is_axiom(&self) -> bool {
        self.sets("axiom")
    }

    /// Keeps the piece of its text that `piece` picks.
    pub fn narrow(&mut self, piece: impl Fn(Cursor) -> Cursor) {
        let mut text = Clean::default();
        text.append(piece(self.text.cursor()));
        self.text = text;
    }
}
