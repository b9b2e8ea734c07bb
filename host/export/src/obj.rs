//! Wavefront OBJ, with its MTL.

use crate::model::Model;
use crate::{companion_stem, plain_name};
use spinney_engine::files;
use std::path::Path;

pub fn write(model: &Model, path: &Path) -> Result<(), String> {
    let library = companion_stem(path) + ".mtl";
    let textures = model
        .materials
        .iter()
        .map(|material| material.write_textures(path))
        .collect::<Result<Vec<_>, _>>()?;
    files::write(&path.with_file_name(&library), |out| {
        for (material, [color, normals]) in model.materials.iter().zip(&textures) {
            let [r, g, b] = if color.is_some() {
                [1.0; 3]
            } else {
                material.color.to_array()
            };
            writeln!(out, "newmtl {}\nKd {r} {g} {b}\nKs 0 0 0", material.name)?;
            let maps = [
                ("map_Kd", color.as_ref()),
                ("map_d", color.as_ref().filter(|_| material.leafy)),
                ("norm", normals.as_ref()),
            ];
            maps.iter().try_for_each(|(map, file)| {
                file.map_or(Ok(()), |file| writeln!(out, "{map} {file}"))
            })?;
        }
        Ok(())
    })?;
    files::write(path, |out| {
        writeln!(out, "mtllib {library}")?;
        let mut first = 1;
        for object in &model.objects {
            writeln!(out, "o {}", plain_name(&object.name))?;
            for piece in &object.pieces {
                for (index, (p, n)) in piece.positions.iter().zip(&piece.normals).enumerate() {
                    let uv = piece.uvs.get(index).copied().unwrap_or_default();
                    writeln!(
                        out,
                        "v {} {} {}\nvt {} {}\nvn {} {} {}",
                        p.x, p.y, p.z, uv.x, uv.y, n.x, n.y, n.z
                    )?;
                }
                writeln!(out, "usemtl {}", model.materials[piece.material].name)?;
                let mut faces = piece
                    .triangles
                    .iter()
                    .map(|triangle| triangle.map(|corner| corner as usize + first));
                faces.try_for_each(|[a, b, c]| {
                    writeln!(out, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")
                })?;
                first += piece.positions.len();
            }
        }
        Ok(())
    })
}
