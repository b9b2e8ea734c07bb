//! Binary PLY, with normals and texture coordinates.

use crate::model::{Model, Primitive};
use std::io::{Result, Write};

pub fn write(model: &Model, out: &mut dyn Write) -> Result<()> {
    let primitives: Vec<&Primitive> = model
        .objects
        .iter()
        .flat_map(|object| &object.primitives)
        .collect();
    write_header(&primitives, out)?;

    for primitive in &primitives {
        for (vertex, position) in primitive.positions.iter().enumerate() {
            let [x, y, z] = position.to_array();
            let [nx, ny, nz] = primitive.normals[vertex].to_array();
            let [s, t] = primitive.uv(vertex).to_array();
            let record = [x, y, z, nx, ny, nz, s, t].map(f32::to_le_bytes);
            out.write_all(record.as_flattened())?;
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

fn write_header(primitives: &[&Primitive], out: &mut dyn Write) -> Result<()> {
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
    for property in ["x", "y", "z", "nx", "ny", "nz", "s", "t"] {
        writeln!(out, "property float {property}")?;
    }
    writeln!(out, "element face {faces}")?;
    writeln!(out, "property list uchar uint vertex_indices")?;
    writeln!(out, "end_header")
}
