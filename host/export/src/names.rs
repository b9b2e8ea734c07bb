//! Names that every format and file system accepts.

use spinney_sdk::Seed;
use std::path::Path;

/// The most characters that are kept of a name.
const MAX_LENGTH: usize = 80;

/// `name` with only letters, digits and `_`, and no digit first: fit for a file, and for an object in any format.
pub fn plain_name(name: &str) -> String {
    let keep_or_replace = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
    let plain: String = name.chars().take(MAX_LENGTH).map(keep_or_replace).collect();
    if plain.starts_with(|c: char| !c.is_ascii_digit()) {
        plain
    } else {
        format!("_{plain}")
    }
}

/// An attribute's name in a format that uses the `taken` names for something else. Such a name gets `own_` before it.
pub fn attribute_name(name: &str, taken: &[&str]) -> String {
    if taken.contains(&name) {
        format!("own_{name}")
    } else {
        name.to_owned()
    }
}

/// What the names of the files beside `path` start with.
pub fn companion_stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let plain = plain_name(&stem);
    if plain == stem {
        return plain;
    }
    // `a b` and `a-b` have the same plain name, so 24 bits of a hash tell them apart.
    let Seed(hash) = Seed(0).named(&stem);
    format!("{plain}_{:06x}", hash >> 40)
}
