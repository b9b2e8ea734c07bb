//! Files that a scene names.

use std::path::Path;

/// A file that a scene names. Read it through the [`Context`](crate::Context), so that it is
/// watched.
#[derive(Clone, Debug)]
pub struct File {
    /// Where it is.
    pub path: String,
    pub(crate) parameter: String,
}

impl File {
    /// What follows the last dot of its name, in lower case.
    pub fn extension(&self) -> String {
        Path::new(&self.path)
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    }

    /// The file that this one means by a relative path.
    #[must_use]
    pub fn sibling(&self, path: &str) -> Self {
        let path = Path::new(&self.path).with_file_name(path.replace('\\', "/"));
        Self {
            path: path.to_string_lossy().into_owned(),
            parameter: self.parameter.clone(),
        }
    }
}
