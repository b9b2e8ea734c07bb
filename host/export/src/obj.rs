//! Wavefront OBJ, with its material library.

use crate::companion::Companions;
use crate::material::Material;
use crate::model::{Model, Primitive};
use crate::names::{companion_stem, plain_name};
use spinney_engine::{Diagnostic, files};
use spinney_sdk::glam::Vec3;
use std::io::{self, Write};

pub fn write(model: &Model, companions: &mut Companions) -> Result<(), Diagnostic> {
    let path = companions.main_file();

    let mut library = String::new();
    for material in &model.materials {
        library += &library_entry(material, companions)?;
    }
    let library_name = companion_stem(path) + ".mtl";
    let library_name = companions.write(&library_name, library.as_bytes())?;

    files::write(path, |out| write_objects(model, &library_name, out)).map_err(Diagnostic::error)
}

/// Writes a material's textures, and returns its lines of the library.
fn library_entry(material: &Material, companions: &mut Companions) -> Result<String, Diagnostic> {
    let textures = material.write_textures(companions)?;
    let opacity_mask = material.write_opacity_mask(companions)?;

    // Readers multiply the texture by this colour.
    let color = if textures.color.is_some() {
        Vec3::ONE
    } else {
        material.color
    };
    let [red, green, blue] = color.to_array();
    let mut entry = format!(
        "newmtl {}\nKd {red} {green} {blue}\nKs 0 0 0\n",
        material.name
    );

    let maps = [
        ("map_Kd", &textures.color),
        ("map_d", &opacity_mask),
        // Blender looks for a normal map under the first name, and other readers under the second.
        ("map_Bump", &textures.normal_map),
        ("norm", &textures.normal_map),
    ];
    for (keyword, file) in maps {
        if let Some(file) = file {
            entry += &format!("{keyword} {file}\n");
        }
    }
    Ok(entry)
}

fn write_objects(model: &Model, library_name: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "mtllib {library_name}")?;
    // Vertices are numbered through the whole file, from 1.
    let mut first_vertex = 1;
    for object in &model.objects {
        writeln!(out, "o {}", plain_name(&object.name))?;
        for primitive in &object.primitives {
            write_vertices(primitive, out)?;
            writeln!(out, "usemtl {}", model.materials[primitive.material].name)?;
            for triangle in &primitive.triangles {
                let [a, b, c] = triangle.map(|corner| corner as usize + first_vertex);
                writeln!(out, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?;
            }
            first_vertex += primitive.positions.len();
        }
    }
    Ok(())
}

fn write_vertices(primitive: &Primitive, out: &mut dyn Write) -> io::Result<()> {
    for (vertex, position) in primitive.positions.iter().enumerate() {
        let uv = primitive.uv(vertex);
        let normal = primitive.normals[vertex];
        writeln!(out, "v {} {} {}", position.x, position.y, position.z)?;
        writeln!(out, "vt {} {}", uv.x, uv.y)?;
        writeln!(out, "vn {} {} {}", normal.x, normal.y, normal.z)?;
    }
    Ok(())
}
