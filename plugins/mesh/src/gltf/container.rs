//! Splits a file into its document and, for a GLB, its binary chunk.

use super::document::Document;
use crate::fault::Fault;

/// A GLB starts with `glTF`, its version and its length, in four bytes each.
const VERSION_OFFSET: usize = 4;
const LENGTH_OFFSET: usize = 8;
const HEADER_BYTES: usize = 12;
/// A chunk starts with its length and its type.
const CHUNK_HEADER_BYTES: usize = 8;
/// The extensions that make the triangles unreadable here.
const COMPRESSIONS: [&str; 3] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
];

pub struct Container<'a> {
    json: &'a [u8],
    /// Empty unless the file is a GLB.
    pub binary: &'a [u8],
}

impl<'a> Container<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Fault> {
        if !bytes.starts_with(b"glTF") {
            return Ok(Self {
                json: bytes,
                binary: &[],
            });
        }
        let truncated =
            || Fault::new("the file is truncated: its header claims more than it holds");
        if u32_at(bytes, VERSION_OFFSET).ok_or_else(truncated)? != 2 {
            return Err(Fault::new("only version 2 of glTF can be read"));
        }
        if u32_at(bytes, LENGTH_OFFSET).ok_or_else(truncated)? > bytes.len() {
            return Err(truncated());
        }

        let padded_json = chunk_at(bytes, HEADER_BYTES).ok_or_else(truncated)?;
        let next = HEADER_BYTES + CHUNK_HEADER_BYTES + padded_json.len();
        let binary = if next + CHUNK_HEADER_BYTES <= bytes.len() {
            chunk_at(bytes, next).ok_or_else(truncated)?
        } else {
            &[]
        };
        // Some exporters pad the JSON with zeros.
        let json = padded_json
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default();
        Ok(Self { json, binary })
    }

    pub fn document(&self) -> Result<Document, Fault> {
        let document: Document = match serde_json::from_slice(self.json) {
            Ok(document) => document,
            Err(error) if error.is_eof() => return Err(Fault::new("the file is truncated")),
            Err(error) => return Err(Fault::new(format!("this is not glTF 2: {error}"))),
        };
        for name in &document.extensions_required {
            if COMPRESSIONS.contains(&name.as_str()) {
                let message =
                    format!("the mesh is compressed with {name}; export it without compression");
                return Err(Fault::new(message));
            }
        }
        Ok(document)
    }
}

fn u32_at(bytes: &[u8], offset: usize) -> Option<usize> {
    let word = bytes.get(offset..)?.first_chunk()?;
    Some(u32::from_le_bytes(*word) as usize)
}

/// The contents of the chunk that starts at `offset`.
fn chunk_at(bytes: &[u8], offset: usize) -> Option<&[u8]> {
    let length = u32_at(bytes, offset)?;
    bytes.get(offset + CHUNK_HEADER_BYTES..)?.get(..length)
}
