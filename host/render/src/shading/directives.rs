//! The lines of a shader that start with `#`.

use crate::shading::pass_kind::Interface;
use spinney_scene::{Diagnostic, Location};

pub enum Directive<'a> {
    /// `#include`, with the rest of its line.
    Include(&'a str),
    /// `#instanced`: the shader has the instanced interface too.
    Instanced,
    Condition(Condition<'a>),
}

pub enum Condition<'a> {
    /// `#if`, with the rest of its line.
    If(&'a str),
    Else,
    EndIf,
}

impl<'a> Directive<'a> {
    pub fn parse(line: &'a str) -> Option<Self> {
        let line = line.trim();
        if let Some(argument) = line.strip_prefix("#include") {
            return Some(Self::Include(argument));
        }

        let (without_comment, _) = line.split_once("//").unwrap_or((line, ""));
        let words = without_comment.trim_end();
        let (name, argument) = words.split_once(char::is_whitespace).unwrap_or((words, ""));
        match name {
            "#instanced" => Some(Self::Instanced),
            "#if" => Some(Self::Condition(Condition::If(argument.trim()))),
            "#else" => Some(Self::Condition(Condition::Else)),
            "#endif" => Some(Self::Condition(Condition::EndIf)),
            _ => None,
        }
    }
}

/// Follows the `#if instanced` sections of one file.
pub struct Conditions {
    interface: Interface,
    open: Option<Section>,
}

struct Section {
    start: Location,
    /// The interface that its lines are for.
    interface: Interface,
}

impl Conditions {
    pub fn new(interface: Interface) -> Self {
        Self {
            interface,
            open: None,
        }
    }

    /// Whether the lines that come next belong in the shader.
    pub fn keeps_lines(&self) -> bool {
        self.open
            .as_ref()
            .is_none_or(|section| section.interface == self.interface)
    }

    pub fn apply(&mut self, condition: Condition, location: Location) -> Result<(), Diagnostic> {
        match (condition, &mut self.open) {
            (Condition::If("instanced"), None) => {
                self.open = Some(Section {
                    start: location,
                    interface: Interface::Instanced,
                });
            }
            (Condition::If(_), None) => return Err(location.error("expected `#if instanced`")),
            (Condition::If(_), Some(_)) => {
                return Err(location.error("an `#if` cannot be inside another"));
            }
            (Condition::Else, Some(section)) if section.interface == Interface::Instanced => {
                section.interface = Interface::PerTree;
            }
            (Condition::Else, _) => return Err(location.error("this `#else` has no `#if`")),
            (Condition::EndIf, Some(_)) => self.open = None,
            (Condition::EndIf, None) => return Err(location.error("this `#endif` has no `#if`")),
        }
        Ok(())
    }

    /// Checks that no section is open at the end of the file.
    pub fn finish(self) -> Result<(), Diagnostic> {
        match self.open {
            Some(section) => Err(section.start.error("this `#if` has no `#endif`")),
            None => Ok(()),
        }
    }
}
