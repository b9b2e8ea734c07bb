//! Binary PLY, with normals, texture coordinates and attributes.

use crate::model::{Model, Primitive};
use crate::names::attribute_name;
use spinney_sdk::Buffer;
use spinney_sdk::data::{Attributes, AttributesBuilder};
use std::io::{Result, Write};

const VERTEX_PROPERTIES: [&str; 8] = ["x", "y", "z", "nx", "ny", "nz", "s", "t"];

pub fn write(model: &Model, out: &mut dyn Write) -> Result<()> {
    let primitives: Vec<&Primitive> = model
        .objects
        .iter()
        .flat_map(|object| &object.primitives)
        .collect();
    let attributes = attributes_of_all(&primitives);
    write_header(&primitives, &attributes, out)?;

    let columns: Vec<Buffer<f32>> = attributes.iter().map(|(_, values)| values).collect();
    let mut row = 0;

    for primitive in &primitives {
        for (vertex, position) in primitive.positions.iter().enumerate() {
            let [x, y, z] = position.to_array();
            let [nx, ny, nz] = primitive.normals[vertex].to_array();
            let [s, t] = primitive.uv(vertex).to_array();
            let record = [x, y, z, nx, ny, nz, s, t].map(f32::to_le_bytes);
            out.write_all(record.as_flattened())?;
            for values in &columns {
                out.write_all(&values[row].to_le_bytes())?;
            }
            row += 1;
        }
    }

    let mut first_vertex = 0;
    for primitive in &primitives {
        for triangle in &primitive.triangles {
            let corners = triangle.map(|corner| (corner + first_vertex).to_le_bytes());
            out.write_all(&[corners.len() as u8])?;
            out.write_all(corners.as_flattened())?;
        }
        first_vertex += primitive.positions.len() as u32;
    }
    Ok(())
}

/// A row for every vertex of the file. Wood has no value for an attribute of the leaves, and the other way round.
fn attributes_of_all(primitives: &[&Primitive]) -> Attributes {
    let mut builder = AttributesBuilder::default();
    for primitive in primitives {
        builder.append(&primitive.attributes, 0..primitive.positions.len());
    }
    builder.finish()
}

fn write_header(
    primitives: &[&Primitive],
    attributes: &Attributes,
    out: &mut dyn Write,
) -> Result<()> {
    let vertices: usize = primitives
        .iter()
        .map(|primitive| primitive.positions.len())
        .sum();
    let faces: usize = primitives
        .iter()
        .map(|primitive| primitive.triangles.len())
        .sum();
    writeln!(out, "ply")?;
    writeln!(out, "format binary_little_endian 1.0")?;
    writeln!(out, "element vertex {vertices}")?;
    for property in VERTEX_PROPERTIES {
        writeln!(out, "property float {property}")?;
    }
    for (name, _) in attributes.iter() {
        writeln!(
            out,
            "property float {}",
            attribute_name(name, &VERTEX_PROPERTIES)
        )?;
    }
    writeln!(out, "element face {faces}")?;
    writeln!(out, "property list uchar uint vertex_indices")?;
    writeln!(out, "end_header")
}
