//! What an exporter makes.

use crate::buffer::Buffer;
use crate::error::{Error, Result};
use crate::table::{Data, Field, Table, nested};

/// The content of a file, and of any companion files that belong beside it.
///
/// An exporter is a node whose first parameter is an input, and which has an output of this kind for
/// each of its formats. The output's name is the format's extension: `Port::of::<Export>("swc")`.
///
/// The exporter writes nothing itself. The host does, and sees to it that no file is lost.
#[derive(Clone, Debug, Default)]
pub struct Export {
    content: Buffer<u8>,
    companions: Vec<Companion>,
}

#[derive(Clone, Debug)]
struct Companion {
    name: String,
    content: Buffer<u8>,
}

impl Export {
    /// The name among a run's hints of the text that [`Export::stem`] gives.
    pub const STEM_HINT: &str = "stem";

    /// A main file with this content.
    pub fn new(content: impl Into<Vec<u8>>) -> Self {
        Self {
            content: content.into().into(),
            companions: Vec::new(),
        }
    }

    /// What the names of the companions must start with, given the run's `hints`. It follows from the
    /// main file's name. If a companion would replace a user's file, the host runs the exporter again
    /// with another stem.
    pub fn stem(hints: &Table) -> String {
        hints
            .get(Self::STEM_HINT)
            .unwrap_or_else(|_| "export".to_owned())
    }

    /// Adds a file beside the main one. Its name starts with the [`Export::stem`], and has no folder.
    pub fn add_companion(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        self.companions.push(Companion {
            name: name.to_owned(),
            content: content.into().into(),
        });
    }

    /// The content of the main file.
    pub fn content(&self) -> &[u8] {
        &self.content
    }

    /// The name and the content of each companion.
    pub fn companions(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.companions
            .iter()
            .map(|file| (file.name.as_str(), &*file.content))
    }
}

impl Field for Companion {
    fn put(&self, name: &str, table: &mut Table) {
        self.name.put(&nested(name, "name"), table);
        self.content.put(&nested(name, "content"), table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        Ok(Self {
            name: table.get(&nested(name, "name"))?,
            content: table.get(&nested(name, "content"))?,
        })
    }
}

impl Field for Export {
    fn put(&self, name: &str, table: &mut Table) {
        self.content.put(&nested(name, "content"), table);
        self.companions.put(&nested(name, "companions"), table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        Ok(Self {
            content: table.get(&nested(name, "content"))?,
            companions: table.get(&nested(name, "companions"))?,
        })
    }
}

impl Data for Export {
    const KIND: &str = "Export";

    fn check(&self) -> Result<()> {
        for (index, Companion { name, .. }) in self.companions.iter().enumerate() {
            let is_forbidden = |c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c);
            if name.is_empty() || name.contains(is_forbidden) || name.ends_with(['.', ' ']) {
                return Err(Error::new(format!(
                    "the companion `{name}` is no plain file name"
                )));
            }
            // Some file systems ignore case.
            let earlier = &self.companions[..index];
            if earlier
                .iter()
                .any(|other| other.name.to_lowercase() == name.to_lowercase())
            {
                return Err(Error::new(format!("two companions are called `{name}`")));
            }
        }
        Ok(())
    }
}
