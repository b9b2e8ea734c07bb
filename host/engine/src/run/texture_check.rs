//! Warns of a leaf texture that would not be drawn as a leaf.
//!
//! The host checks this, and not each generator, because only the host decodes pictures.

use crate::output::Output;
use spinney_scene::Diagnostic;
use spinney_sdk::data::Plant;
use spinney_texture::Cutout;
use std::collections::HashMap;

/// The parameter that gives a plant its leaf texture.
pub const PARAMETER: &str = "leaf_texture";

/// Remembers each picture by a hash of its file, so that an edit to the plant does not decode it again.
#[derive(Default)]
pub struct TextureCheck {
    cutouts: HashMap<u64, Result<Cutout, String>>,
}

impl TextureCheck {
    /// The warning for `output`, if it is a plant whose leaf texture deserves one.
    pub fn warning(&mut self, output: &Output) -> Option<Diagnostic> {
        let file = output.get::<Plant>()?.look.leaf_texture?;
        let hash = xxhash_rust::xxh3::xxh3_64(&file);
        let cutout = self
            .cutouts
            .entry(hash)
            .or_insert_with(|| Cutout::of(&file));
        let message = match cutout {
            Ok(Cutout::Everything) => {
                "the leaf texture has no transparency, so each leaf is a whole rectangle"
            }
            Ok(Cutout::Nothing) => {
                "the leaf texture is transparent all over, so no leaf can be seen"
            }
            Ok(_) => return None,
            Err(reason) => {
                return Some(Diagnostic::warning(format!(
                    "cannot read `{PARAMETER}`: {reason}"
                )));
            }
        };
        let help =
            "save it as PNG, TGA, WebP or TIFF, with the leaf's outline in the alpha channel";
        Some(Diagnostic::warning(message).help(help))
    }
}
