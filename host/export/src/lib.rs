//! Writes outputs to files. The extension chooses the format.

mod csv;
mod npy;
mod obj;

use spinney_engine::{Diagnostic, Output, files};
use spinney_sdk::Data;
use spinney_sdk::data::{Forest, Mesh, Plant, Sites, Text, Volume};
use std::io::{self, Write};
use std::path::Path;

/// A kind of output, an extension, and what writes the one as the other.
type Format = (&'static str, &'static str, fn(&Output, &mut dyn Write) -> io::Result<()>);

const FORMATS: &[Format] = &[
    (Plant::KIND, "csv", |output, out| csv::plant(&data(output)?, out)),
    (Plant::KIND, "obj", |output, out| obj::plant(&data(output)?, out)),
    (Mesh::KIND, "obj", |output, out| obj::mesh(&data(output)?, out)),
    (Volume::KIND, "npy", |output, out| npy::volume(&data(output)?, out)),
    (Forest::KIND, "csv", |output, out| csv::sites(&data::<Forest>(output)?.sites, out)),
    (Sites::KIND, "csv", |output, out| csv::sites(&data(output)?, out)),
    (Text::KIND, "txt", |output, out| out.write_all(&data::<Text>(output)?.bytes)),
];

fn data<D: Data>(output: &Output) -> io::Result<D> {
    D::from_table(&output.table).map_err(io::Error::other)
}

/// Writes `output` to `path`, whole or not at all.
pub fn export(output: &Output, path: &Path) -> Result<(), Diagnostic> {
    let (kind, extension) = (output.table.kind(), files::extension(path));
    let Some((_, _, write)) = FORMATS.iter().find(|format| format.0 == kind && format.1 == extension) else {
        let formats: Vec<String> =
            FORMATS.iter().map(|(kind, extension, _)| format!("{kind} as .{extension}")).collect();
        let message = format!("{kind} cannot be written to `{}`", path.display());
        return Err(Diagnostic::error(message).help(format!("the formats are {}", formats.join(", "))));
    };
    files::write(path, |out| write(output, out)).map_err(Diagnostic::error)
}
