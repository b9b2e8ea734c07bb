//! Finds and reads the files that a model names, and warns of what is wrong with them.

use spinney_sdk::{Context, Error, File, Result};
use std::path::Path;

/// The model's file, and those around it.
#[derive(Clone, Copy)]
pub struct Files<'a> {
    pub model: &'a File,
    pub cx: &'a Context<'a>,
}

impl Files<'_> {
    /// The file at `path` from the model's folder, with what `read` makes of it.
    ///
    /// Exporters often write a path of their own machine. So if there is no such file, one of the
    /// same name beside the model is used.
    pub fn find<T>(&self, path: &str, read: impl Fn(&File) -> Result<T>) -> Result<(File, T)> {
        let attempt = |path: &str| {
            let file = self.model.sibling(path);
            read(&file).map(|content| (file, content))
        };
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        attempt(path).or_else(|error| attempt(name).map_err(|_| error))
    }

    /// Warns of something that spoils only the model's look.
    pub fn warn(&self, problem: &str) {
        let name = Path::new(&self.model.path).file_name().unwrap_or_default();
        let warning = Error::new(format!("in `{}`, {problem}", name.display()));
        self.cx.warn(&warning.parameter("path"));
    }
}
