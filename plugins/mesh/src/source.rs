//! Gets a model's file from the host, and turns a reader's fault into an error at its place.

use crate::fault::Fault;
use crate::stl;
use spinney_sdk::encoding::{UTF8_BYTE_ORDER_MARK, detect_utf16};
use spinney_sdk::{Context, Error, File, Result};

/// Gives the bytes of a file that the model names.
type Sibling<'a> = &'a dyn Fn(&str) -> Result<Vec<u8>, Fault>;

/// What `reader` makes of the extension and the bytes of `file`, which is the parameter `path`.
pub fn read<T>(
    file: &File,
    cx: &Context,
    reader: fn(&str, &[u8], Sibling) -> Result<T, Fault>,
) -> Result<T> {
    let extension = file.extension();
    let mut bytes = cx.read(file)?;
    if needs_decoding(&extension, &bytes) {
        bytes = cx.read_text(file)?.into_bytes().into();
    }

    let read_sibling = |name: &str| match cx.read(&file.sibling(name)) {
        Ok(bytes) => Ok(bytes.to_vec()),
        Err(error) => Err(Fault::new(error.message)),
    };
    reader(&extension, &bytes, &read_sibling).map_err(|fault| error_for(fault, &file.path, &bytes))
}

fn error_for(fault: Fault, path: &str, bytes: &[u8]) -> Error {
    match fault.span {
        // The host shows a place in its own decoding of the file, which must have the same bytes.
        Some(span) if std::str::from_utf8(bytes).is_ok() => {
            Error::new(fault.message).at(path, span)
        }
        _ => Error::new(format!("cannot read `{path}`: {}", fault.message)).parameter("path"),
    }
}

/// Whether the file is text that may not be plain UTF-8.
fn needs_decoding(extension: &str, bytes: &[u8]) -> bool {
    if extension == "obj" {
        return true;
    }
    // The header of a binary STL file is free text, and may look like any encoding.
    let looks_encoded = bytes.starts_with(UTF8_BYTE_ORDER_MARK) || detect_utf16(bytes).is_some();
    looks_encoded && !stl::has_binary_size(bytes)
}
