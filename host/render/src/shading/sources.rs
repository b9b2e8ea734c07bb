//! WGSL sources: where they are found, how they include each other, and what is wrong with them.

use crate::shading::directives::{Conditions, Directive};
use crate::shading::pass_kind::{Coloring, Interface, PassKind};
use spinney_scene::files::{self, Files, Seen};
use spinney_scene::{Diagnostic, Location, Source};
use spinney_sdk::data::Level;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use wgpu::naga;
use wgpu::naga::valid::{Capabilities, ValidationFlags, Validator};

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
pub(crate) struct ComposedShader {
    pub text: String,
    /// The interface whose sections are kept.
    interface: Interface,
    /// Whether a line `#instanced` has been met.
    pub offers_instancing: bool,
    /// Where each line of `text` came from.
    lines: Vec<LineOrigin>,
    /// The names of the files that have been included.
    included: Vec<String>,
    /// Every path that was tried. A missing one counts, since a file that appears there would be used.
    pub files: Vec<Seen>,
}

/// Maps a line of a composed shader back to its file.
struct LineOrigin {
    /// The line's byte offset in the composed text.
    composed_offset: usize,
    source: Arc<Source>,
    /// The line's byte offset in `source`.
    source_offset: usize,
}

impl Shaders {
    /// Validates a shader file, without a GPU. Its includes are looked for beside it first.
    pub fn check(&self, path: &Path) -> Result<(), Diagnostic> {
        let bytes = self.files.read(path).map_err(Diagnostic::error)?;
        let source = Source::new(path.to_string_lossy(), files::decode(&bytes));

        let mut shaders = self.clone();
        if let Some(folder) = path.parent() {
            shaders.folders.insert(0, folder.to_owned());
        }

        check_each_interface(|composed| {
            shaders.append(&source, composed)?;
            composed.validate()
        })
    }

    /// Validates a level's shader with the entry point that draws it, without a GPU.
    pub fn check_level(&self, level: &Level) -> Result<(), Diagnostic> {
        let pass = PassKind::Geometry(Coloring::Natural);
        check_each_interface(|composed| self.compose_level(level, pass, composed))
    }

    /// [`Self::compose`] for a level in a pass.
    pub(crate) fn compose_level(
        &self,
        level: &Level,
        pass: PassKind,
        composed: &mut ComposedShader,
    ) -> Result<(), Diagnostic> {
        let entry_point = pass.entry_point(level.elements, composed.interface);
        self.compose(&level.name, &level.shader, &entry_point, composed)
    }

    /// Composes and validates the shader `text`, followed by `entry_point`. `name` is for messages.
    /// Even after an error, `composed` lists the files that were tried.
    pub(crate) fn compose(
        &self,
        name: &str,
        text: &str,
        entry_point: &str,
        composed: &mut ComposedShader,
    ) -> Result<(), Diagnostic> {
        let shader = Source::new(format!("the shader of `{name}`"), text);
        let entry_point = Source::new(format!("the entry point of `{name}`"), entry_point);
        self.append(&shader, composed)?;
        self.append(&entry_point, composed)?;
        composed.validate()
    }

    /// Appends `source` to `composed`, and carries out its directives.
    fn append(
        &self,
        source: &Arc<Source>,
        composed: &mut ComposedShader,
    ) -> Result<(), Diagnostic> {
        let mut conditions = Conditions::new(composed.interface);
        let mut offset = 0;
        for line in source.text.split_inclusive('\n') {
            let location = || Location::new(source, offset..offset + line.trim_end().len());
            match Directive::parse(line) {
                Some(Directive::Condition(condition)) => conditions.apply(condition, location())?,
                _ if !conditions.keeps_lines() => {}
                Some(Directive::Include(argument)) => {
                    self.include(argument, &location(), composed)?
                }
                Some(Directive::Instanced) => composed.offers_instancing = true,
                None => {
                    composed.lines.push(LineOrigin {
                        composed_offset: composed.text.len(),
                        source: source.clone(),
                        source_offset: offset,
                    });
                    composed.text.extend([line.trim_end(), "\n"]);
                }
            }
            offset += line.len();
        }
        conditions.finish()
    }

    /// Appends the file that `argument` names in quotes, unless it has been included before.
    fn include(
        &self,
        argument: &str,
        location: &Location,
        composed: &mut ComposedShader,
    ) -> Result<(), Diagnostic> {
        let Some(name) = argument.split('"').nth(1) else {
            return Err(location.error("expected `#include \"name.wgsl\"`"));
        };
        if composed.included.iter().any(|included| included == name) {
            return Ok(());
        }

        composed.included.push(name.to_owned());
        match self.find(name, &mut composed.files) {
            Some(source) => self.append(&source, composed),
            None => Err(location.error(format!("there is no shader `{name}`"))),
        }
    }

    /// Reads `name` from the first folder that has it, and adds each path that it tries to `tried`.
    fn find(&self, name: &str, tried: &mut Vec<Seen>) -> Option<Arc<Source>> {
        for folder in &self.folders {
            let path = folder.join(name);
            let content = self.files.read(&path).ok();
            tried.push(Seen::new(&path, content.as_deref()));
            if let Some(content) = content {
                return Some(Source::new(path.to_string_lossy(), files::decode(&content)));
            }
        }
        None
    }
}

/// Runs `check` for the per-tree interface, and then for the instanced one if the shader offers it.
fn check_each_interface(
    check: impl Fn(&mut ComposedShader) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let mut composed = ComposedShader::new(Interface::PerTree);
    check(&mut composed)?;
    if composed.offers_instancing {
        check(&mut ComposedShader::new(Interface::Instanced))?;
    }
    Ok(())
}

impl ComposedShader {
    /// An empty one, which will keep the sections for `interface`.
    pub fn new(interface: Interface) -> Self {
        Self {
            interface,
            ..Self::default()
        }
    }

    fn validate(&self) -> Result<(), Diagnostic> {
        let module = naga::front::wgsl::parse_str(&self.text)
            .map_err(|error| self.error(error.message().to_owned(), error.location(&self.text)))?;

        // Every device with wgpu's default limits can pack a float into 16 bits.
        let capabilities = Capabilities::default() | Capabilities::SHADER_FLOAT16_IN_FLOAT32;
        let mut validator = Validator::new(ValidationFlags::all(), capabilities);
        let Err(error) = validator.validate(&module) else {
            return Ok(());
        };
        let innermost = error
            .spans()
            .last()
            .map(|(span, _)| span.location(&self.text));
        Err(self.error(with_causes(error.as_inner()), innermost))
    }

    /// An error that points into the file that `place` in the composed text came from.
    fn error(&self, message: String, place: Option<naga::SourceLocation>) -> Diagnostic {
        Diagnostic {
            location: place.and_then(|place| self.locate(place)),
            ..Diagnostic::error(message)
        }
    }

    fn locate(&self, place: naga::SourceLocation) -> Option<Location> {
        let offset = place.offset as usize;
        let line = self
            .lines
            .iter()
            .rfind(|line| line.composed_offset <= offset)?;
        let start = line.source_offset + offset - line.composed_offset;
        Some(Location::new(
            &line.source,
            start..start + place.length as usize,
        ))
    }
}

/// An error's message, followed by those of its causes.
fn with_causes(error: &dyn std::error::Error) -> String {
    match error.source() {
        Some(cause) => format!("{error}: {}", with_causes(cause)),
        None => error.to_string(),
    }
}
