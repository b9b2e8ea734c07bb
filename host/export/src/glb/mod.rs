//! Binary glTF 2.0, with instances as `EXT_mesh_gpu_instancing` or as plain nodes.
//!
//! The file is a header, a chunk of JSON and a binary chunk.

mod document;

use crate::model::Model;
use document::{ALIGNMENT, Document, PlainInstances};
use serde_json::json;
use spinney_engine::{Diagnostic, files};
use spinney_sdk::Buffer;
use std::io::{self, Write};
use std::path::Path;

const GLTF_VERSION: u32 = 2;
const FILE_HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

pub fn write(model: &Model, plain_nodes: bool, path: &Path) -> Result<(), Diagnostic> {
    let document = Document::of(model, plain_nodes);

    // The JSON is too large to keep, so it is made twice: once to learn its length, and once for the file.
    let mut counter = ByteCounter::default();
    write_json(&document, &model.name, &mut counter)
        .map_err(|error| Diagnostic::error(error.to_string()))?;
    let json_length = counter.bytes;
    let padded_json_length = json_length.next_multiple_of(ALIGNMENT);

    let has_binary_chunk = document.binary_length > 0;
    let mut file_length = FILE_HEADER_BYTES + CHUNK_HEADER_BYTES + padded_json_length;
    if has_binary_chunk {
        file_length += CHUNK_HEADER_BYTES + document.binary_length;
    }
    let file_length = u32::try_from(file_length).map_err(|_| {
        Diagnostic::error(
            "a GLB file holds at most 4 GB; export tiles with `--region`, or use .usda",
        )
    })?;

    let write_file = |out: &mut dyn Write| {
        out.write_all(b"glTF")?;
        out.write_all(&GLTF_VERSION.to_le_bytes())?;
        out.write_all(&file_length.to_le_bytes())?;

        write_chunk_header(b"JSON", padded_json_length, out)?;
        write_json(&document, &model.name, out)?;
        write_padding(b' ', json_length, out)?;

        if has_binary_chunk {
            write_chunk_header(b"BIN\0", document.binary_length, out)?;
        }
        for array in &document.arrays {
            out.write_all(array)?;
            write_padding(0, array.len(), out)?;
        }
        Ok(())
    };
    files::write(path, write_file).map_err(Diagnostic::error)
}

fn write_chunk_header(kind: &[u8; 4], length: usize, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&(length as u32).to_le_bytes())?;
    out.write_all(kind)
}

/// Pads something of this `length` to the alignment.
fn write_padding(filler: u8, length: usize, out: &mut dyn Write) -> io::Result<()> {
    let missing = length.next_multiple_of(ALIGNMENT) - length;
    out.write_all(&[filler; ALIGNMENT][..missing])
}

fn write_json(document: &Document, root_name: &str, out: &mut dyn Write) -> io::Result<()> {
    write!(
        out,
        r#"{{"asset":{{"version":"2.0","generator":"Spinney"}}"#
    )?;
    for (name, list) in document.lists() {
        if !list.is_empty() {
            write!(out, r#","{name}":"#)?;
            serde_json::to_writer(&mut *out, list)?;
        }
    }

    // The root is the last node, and every other node is its child.
    let plain_count: usize = document
        .plain_instances
        .iter()
        .map(|plain| plain.instances.frames.len())
        .sum();
    let root = document.nodes.len() + plain_count;
    write!(
        out,
        r#","scene":0,"scenes":[{{"nodes":[{root}]}}],"nodes":["#
    )?;
    for node in &document.nodes {
        write!(out, "{node},")?;
    }
    for plain in &document.plain_instances {
        write_instance_nodes(plain, out)?;
    }
    write_root_node(root_name, root, out)?;
    write!(out, "]}}")
}

/// A node for each instance, with its attributes as `extras`.
fn write_instance_nodes(plain: &PlainInstances, out: &mut dyn Write) -> io::Result<()> {
    let mesh = plain.mesh;
    let attributes: Vec<(&str, Buffer<f32>)> = plain.instances.attributes.iter().collect();
    let placed = plain.instances.frames.iter().zip(plain.instances.scales());
    for (index, (frame, scale)) in placed.enumerate() {
        let translation = frame.position.to_array();
        let rotation = frame.quat().normalize().to_array();
        let scale = scale.to_array();
        write!(
            out,
            r#"{{"mesh":{mesh},"translation":{translation:?},"rotation":{rotation:?},"scale":{scale:?}"#
        )?;

        let fields: Vec<String> = attributes
            .iter()
            .filter(|(_, values)| !values[index].is_nan())
            .map(|(name, values)| format!(r#""{name}":{:?}"#, values[index]))
            .collect();
        if !fields.is_empty() {
            write!(out, r#","extras":{{{}}}"#, fields.join(","))?;
        }
        write!(out, "}},")?;
    }
    Ok(())
}

fn write_root_node(name: &str, children: usize, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"name":{}"#, json!(name))?;
    // glTF allows no empty list.
    if children > 0 {
        write!(out, r#","children":[0"#)?;
        for child in 1..children {
            write!(out, ",{child}")?;
        }
        write!(out, "]")?;
    }
    write!(out, "}}")
}

/// Counts what is written to it.
#[derive(Default)]
struct ByteCounter {
    bytes: usize,
}

impl Write for ByteCounter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
