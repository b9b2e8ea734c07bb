//! The files that an export writes beside its main file: textures, material libraries and the like.
//!
//! The user did not name them, so they must not replace the user's own files. Each one therefore carries a stamp with
//! a checksum of its content. A file is replaced only if its stamp is intact, which means that an export wrote it and
//! that nobody has edited it since. Otherwise the companion gets another name.

use spinney_engine::files::{self, Files};
use spinney_engine::{Diagnostic, Inputs};
use std::path::{Path, PathBuf};

/// Writes the files that belong to one main file.
pub struct Companions<'a> {
    main_file: &'a Path,
    inputs: &'a Inputs,
    warnings: Vec<Diagnostic>,
}

impl<'a> Companions<'a> {
    /// The companions of `main_file`. It is an error if that is one of the scene's `inputs`.
    pub fn of(main_file: &'a Path, inputs: &'a Inputs) -> Result<Self, Diagnostic> {
        inputs.check(main_file)?;
        Ok(Self {
            main_file,
            inputs,
            warnings: Vec::new(),
        })
    }

    /// The main file.
    pub fn main_file(&self) -> &'a Path {
        self.main_file
    }

    /// Writes a `.png`, `.json` or `.mtl` file beside the main file, and returns the name that it got. That is `name`,
    /// unless a file that must be kept has it.
    pub fn write(&mut self, name: &str, content: &[u8]) -> Result<String, Diagnostic> {
        let wanted = self.main_file.with_file_name(name);
        let format = Format::of(&wanted);

        let mut path = wanted.clone();
        let mut number = 1;
        while !self.may_write(&path, format, content) {
            number += 1;
            path = numbered(&wanted, number);
        }
        let stamped = format.stamp(content);
        files::write(&path, |out| out.write_all(&stamped)).map_err(Diagnostic::error)?;

        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        if path != wanted {
            let message = format!(
                "{}; the export uses `{name}`",
                why_kept(&wanted, self.inputs)
            );
            self.warnings.push(Diagnostic::warning(message));
        }
        Ok(name)
    }

    /// A warning for each companion that got another name.
    pub fn into_warnings(self) -> Vec<Diagnostic> {
        self.warnings
    }

    fn may_write(&self, path: &Path, format: Format, content: &[u8]) -> bool {
        // Version 1 stamped nothing. Where it wrote just what is written now, nothing is lost.
        is_free_or(path, self.inputs, |old| {
            old == content || format.is_stamped(old)
        })
    }
}

/// Whether there is no file at `path`, or one that the scene does not read and whose content `is_replaceable`.
pub(crate) fn is_free_or(
    path: &Path,
    inputs: &Inputs,
    is_replaceable: impl Fn(&[u8]) -> bool,
) -> bool {
    let Ok(metadata) = path.symlink_metadata() else {
        return true;
    };
    // No export makes a link, and writing would change the file at its other end.
    if metadata.is_symlink() || inputs.contains(path) {
        return false;
    }
    Files::default()
        .read(path)
        .is_ok_and(|old| is_replaceable(&old))
}

/// The start of the warning about a file that a companion has not replaced.
pub(crate) fn why_kept(path: &Path, inputs: &Inputs) -> String {
    let reason = if inputs.contains(path) {
        "the scene reads it"
    } else {
        "it is not from an export, or has been edited since"
    };
    format!("`{}` is kept, because {reason}", path.display())
}

/// `name-2.ext` for `name.ext`.
fn numbered(path: &Path, number: u32) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    path.with_file_name(format!("{stem}-{number}.{}", files::extension(path)))
}

/// How a file holds its stamp. Every stamp has a fixed length, and a fixed distance from the end of the file.
#[derive(Clone, Copy)]
pub(crate) enum Format {
    /// In a text chunk before the closing chunk.
    Png,
    /// In the last field of an object that is printed on several lines.
    Json,
    /// In a comment on the last line.
    Text,
}

impl Format {
    fn of(path: &Path) -> Self {
        match files::extension(path).as_str() {
            "png" => Self::Png,
            "json" => Self::Json,
            _ => Self::Text,
        }
    }

    /// How many bytes of the file follow the stamp.
    fn trailer_length(self) -> usize {
        /// The `IEND` chunk is a length, a type and a checksum.
        const CLOSING_CHUNK: usize = 12;
        match self {
            Self::Png => CLOSING_CHUNK,
            Self::Json => "\n}".len(),
            Self::Text => 0,
        }
    }

    fn stamp_for(self, content: &[u8]) -> Vec<u8> {
        let text = format!("Spinney export {:08x}", crc32fast::hash(content));
        match self {
            Self::Png => png_text_chunk("Software", &text),
            Self::Json => format!(",\n  \"written_by\": \"{text}\"").into_bytes(),
            Self::Text => format!("# {text}\n").into_bytes(),
        }
    }

    /// `content` with its stamp.
    pub(crate) fn stamp(self, content: &[u8]) -> Vec<u8> {
        let (body, trailer) = content.split_at(content.len().saturating_sub(self.trailer_length()));
        [body, &self.stamp_for(content), trailer].concat()
    }

    /// Whether `file` has a stamp that fits the rest of it.
    pub(crate) fn is_stamped(self, file: &[u8]) -> bool {
        let stamp_length = self.stamp_for(b"").len();
        let Some(start) = file.len().checked_sub(stamp_length + self.trailer_length()) else {
            return false;
        };
        let content = [&file[..start], &file[start + stamp_length..]].concat();
        self.stamp(&content) == file
    }
}

fn png_text_chunk(keyword: &str, text: &str) -> Vec<u8> {
    let data = format!("{keyword}\0{text}");
    let typed = [b"tEXt", data.as_bytes()].concat();
    let length = (data.len() as u32).to_be_bytes();
    let checksum = crc32fast::hash(&typed).to_be_bytes();
    [&length[..], &typed, &checksum].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_holds_until_any_byte_changes() {
        let content = b"{\n  \"tile\": 64\n}";
        for format in [Format::Png, Format::Json, Format::Text] {
            let stamped = format.stamp(content);
            assert!(format.is_stamped(&stamped));
            assert!(!format.is_stamped(content));
            for index in 0..stamped.len() {
                let mut edited = stamped.clone();
                edited[index] ^= 1;
                assert!(!format.is_stamped(&edited), "byte {index}");
            }
        }
    }
}
