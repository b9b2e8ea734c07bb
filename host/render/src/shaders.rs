//! WGSL sources: where they are found, how they include each other, and what is wrong with them.

use crate::programs::Pass;
use spinney_scene::files::{self, Files, Seen};
use spinney_scene::{Diagnostic, Location, Source};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use wgpu::naga;

/// Finds shaders by name.
#[derive(Clone, Debug)]
pub struct Shaders {
    /// What reads them.
    pub files: Files,
    /// Where to look, in order.
    pub folders: Vec<PathBuf>,
}

/// A shader with its includes in place.
#[derive(Default)]
pub(crate) struct Composed {
    pub text: String,
    /// Where each line of `text` starts, and where it came from.
    lines: Vec<(usize, Arc<Source>, usize)>,
    included: Vec<String>,
    /// Every path that was tried, since a file that appears there would be used.
    pub files: Vec<Seen>,
}

impl Shaders {
    /// Validates a shader file, without a GPU. Its includes are looked for beside it first.
    pub fn check(&self, path: &Path) -> Result<(), Diagnostic> {
        let text = files::decode(&self.files.read(path).map_err(Diagnostic::error)?);
        let mut beside = self.clone();
        beside
            .folders
            .splice(0..0, path.parent().map(Path::to_owned));
        let mut composed = Composed::default();
        beside.compose(&Source::new(path.to_string_lossy(), text), &mut composed)?;
        composed.validate()
    }

    /// Validates a level's shader with the entry point that draws it, without a GPU.
    pub fn check_level(&self, level: &spinney_sdk::data::Level) -> Result<(), Diagnostic> {
        let mut composed = Composed::default();
        self.program(
            &level.name,
            &level.shader,
            &Pass::Store.entry(level.elements),
            &mut composed,
        )
    }

    /// Composes and validates the shader `text`, called `name`, with an entry point after it.
    pub(crate) fn program(
        &self,
        name: &str,
        text: &str,
        entry: &str,
        composed: &mut Composed,
    ) -> Result<(), Diagnostic> {
        self.compose(
            &Source::new(format!("the shader of `{name}`"), text),
            composed,
        )?;
        self.compose(
            &Source::new(format!("the entry point of `{name}`"), entry),
            composed,
        )?;
        composed.validate()
    }

    /// Appends `source` to `composed`. A line `#include "name"` stands for that file, the first time that it is named.
    fn compose(&self, source: &Arc<Source>, composed: &mut Composed) -> Result<(), Diagnostic> {
        let mut start = 0;
        for line in source.text.split_inclusive('\n') {
            if let Some(name) = line.trim().strip_prefix("#include") {
                let at = Location::new(source, start..start + line.trim_end().len());
                let name = name
                    .split('"')
                    .nth(1)
                    .ok_or_else(|| at.error("expected `#include \"name.wgsl\"`"))?;
                if composed.included.iter().all(|included| included != name) {
                    composed.included.push(name.to_owned());
                    let found = self.find(name, &mut composed.files);
                    self.compose(
                        &found.ok_or_else(|| at.error(format!("there is no shader `{name}`")))?,
                        composed,
                    )?;
                }
            } else {
                composed
                    .lines
                    .push((composed.text.len(), source.clone(), start));
                composed.text.extend([line.trim_end(), "\n"]);
            }
            start += line.len();
        }
        Ok(())
    }

    fn find(&self, name: &str, tried: &mut Vec<Seen>) -> Option<Arc<Source>> {
        self.folders
            .iter()
            .map(|folder| folder.join(name))
            .find_map(|path| {
                let content = self.files.read(&path).ok();
                tried.push(Seen::new(&path, content.as_deref()));
                Some(Source::new(
                    path.to_string_lossy(),
                    files::decode(&content?),
                ))
            })
    }
}

impl Composed {
    fn validate(&self) -> Result<(), Diagnostic> {
        let module = naga::front::wgsl::parse_str(&self.text)
            .map_err(|error| self.error(error.message().to_owned(), error.location(&self.text)))?;
        let mut validator =
            naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default());
        validator.validate(&module).map(drop).map_err(|error| {
            let causes =
                std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |error| {
                    error.source()
                });
            let innermost = error
                .spans()
                .last()
                .map(|(span, _)| span.location(&self.text));
            self.error(
                causes
                    .map(ToString::to_string)
                    .collect::<Vec<_>>()
                    .join(": "),
                innermost,
            )
        })
    }

    /// An error in the file that the place in `text` came from.
    fn error(&self, message: String, place: Option<naga::SourceLocation>) -> Diagnostic {
        let locate = |place: naga::SourceLocation| {
            let (line, source, start) = self
                .lines
                .iter()
                .rfind(|line| line.0 <= place.offset as usize)?;
            let start = start + place.offset as usize - line;
            Some(Location::new(source, start..start + place.length as usize))
        };
        Diagnostic {
            location: place.and_then(locate),
            ..Diagnostic::error(message)
        }
    }
}
