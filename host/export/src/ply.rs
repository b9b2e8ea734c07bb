//! Binary PLY, with normals and texture coordinates.

use crate::model::Model;
use std::io::{Result, Write};

pub fn write(model: &Model, out: &mut dyn Write) -> Result<()> {
    let pieces = || model.objects.iter().flat_map(|object| &object.pieces);
    let (vertices, faces) = pieces().fold((0, 0), |sum, piece| {
        (sum.0 + piece.positions.len(), sum.1 + piece.triangles.len())
    });
    writeln!(
        out,
        "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}"
    )?;
    ["x", "y", "z", "nx", "ny", "nz", "s", "t"]
        .iter()
        .try_for_each(|name| writeln!(out, "property float {name}"))?;
    writeln!(
        out,
        "element face {faces}\nproperty list uchar uint vertex_indices\nend_header"
    )?;
    for piece in pieces() {
        for (index, (p, n)) in piece.positions.iter().zip(&piece.normals).enumerate() {
            let uv = piece.uvs.get(index).copied().unwrap_or_default();
            out.write_all(
                [p.x, p.y, p.z, n.x, n.y, n.z, uv.x, uv.y]
                    .map(f32::to_le_bytes)
                    .as_flattened(),
            )?;
        }
    }
    let mut first = 0;
    for piece in pieces() {
        for triangle in &piece.triangles {
            out.write_all(&[3])?;
            out.write_all(
                triangle
                    .map(|corner| (corner + first).to_le_bytes())
                    .as_flattened(),
            )?;
        }
        first += piece.positions.len() as u32;
    }
    Ok(())
}
