//! USD as text, with preview surfaces and a point instancer.

use crate::model::{Material, Model, Object, Piece};
use crate::plain_name;
use spinney_engine::files;
use spinney_sdk::data::bounds;
use std::fmt::Debug;
use std::io::{Result, Write};
use std::path::Path;

pub fn write(model: &Model, path: &Path) -> std::result::Result<(), String> {
    let textures = model
        .materials
        .iter()
        .map(|material| material.write_textures(path))
        .collect::<std::result::Result<Vec<_>, _>>()?;
    let root = plain_name(&model.name);
    files::write(path, |out| {
        writeln!(
            out,
            "#usda 1.0\n(\n    defaultPrim = \"{root}\"\n    metersPerUnit = 1\n    upAxis = \"Y\"\n)\n\ndef Xform \"{root}\"\n{{"
        )?;
        writeln!(out, "def Scope \"spinney_materials\"\n{{")?;
        model
            .materials
            .iter()
            .zip(&textures)
            .try_for_each(|(one, textures)| material(one, textures, &root, out))?;
        writeln!(out, "}}")?;
        let (instanced, single): (Vec<&Object>, Vec<&Object>) = model
            .objects
            .iter()
            .partition(|object| object.instances.is_some());
        single
            .iter()
            .try_for_each(|one| object(one, model, &root, out))?;
        if !instanced.is_empty() {
            instancer(&instanced, model, &root, out)?;
        }
        writeln!(out, "}}")
    })
}

/// An array whose items are tuples, or with one number each, numbers.
fn array<T: Debug, const N: usize>(
    out: &mut dyn Write,
    declaration: &str,
    items: impl Iterator<Item = [T; N]>,
    after: &str,
) -> Result<()> {
    write!(out, "    {declaration} = [")?;
    for (index, item) in items.enumerate() {
        out.write_all(if index == 0 { b"" } else { b", " })?;
        for (place, number) in item.iter().enumerate() {
            write!(
                out,
                "{}{number:?}",
                if place > 0 {
                    ", "
                } else if N > 1 {
                    "("
                } else {
                    ""
                }
            )?;
        }
        out.write_all(if N > 1 { b")" } else { b"" })?;
    }
    writeln!(out, "]{after}")
}

fn object(object: &Object, model: &Model, root: &str, out: &mut dyn Write) -> Result<()> {
    const EACH: &str = " (interpolation = \"vertex\")";
    writeln!(out, "def Xform \"{}\"\n{{", plain_name(&object.name))?;
    for Piece {
        positions,
        normals,
        uvs,
        wind,
        triangles,
        material,
    } in &object.pieces
    {
        let (Material { name, leafy, .. }, (min, max)) = (
            &model.materials[*material],
            bounds(positions.iter().copied()),
        );
        writeln!(
            out,
            "def Mesh \"{name}\" (prepend apiSchemas = [\"MaterialBindingAPI\"])\n{{"
        )?;
        writeln!(
            out,
            "    uniform token subdivisionScheme = \"none\"\n    uniform bool doubleSided = {}",
            u8::from(*leafy)
        )?;
        writeln!(
            out,
            "    rel material:binding = </{root}/spinney_materials/{name}>"
        )?;
        array(
            out,
            "float3[] extent",
            [min, max].iter().map(|corner| corner.to_array()),
            "",
        )?;
        array(
            out,
            "int[] faceVertexCounts",
            triangles.iter().map(|_| [3]),
            "",
        )?;
        array(
            out,
            "int[] faceVertexIndices",
            triangles.as_flattened().iter().map(|corner| [corner]),
            "",
        )?;
        array(
            out,
            "point3f[] points",
            positions.iter().map(|point| point.to_array()),
            "",
        )?;
        array(
            out,
            "normal3f[] normals",
            normals.iter().map(|normal| normal.to_array()),
            EACH,
        )?;
        for (name, pairs) in [
            ("texCoord2f[] primvars:st", uvs),
            ("float2[] primvars:windBranch", &wind[0]),
            ("float2[] primvars:windLeaf", &wind[1]),
        ] {
            if !pairs.is_empty() {
                array(out, name, pairs.iter().map(|pair| pair.to_array()), EACH)?;
            }
        }
        writeln!(out, "}}")?;
    }
    writeln!(out, "}}")
}

fn instancer(objects: &[&Object], model: &Model, root: &str, out: &mut dyn Write) -> Result<()> {
    let frames = || {
        objects.iter().enumerate().flat_map(|(index, object)| {
            object
                .instances
                .iter()
                .flatten()
                .map(move |frame| (index, frame))
        })
    };
    let paths: Vec<String> = objects
        .iter()
        .map(|object| format!("</{root}/trees/prototypes/{}>", plain_name(&object.name)))
        .collect();
    writeln!(
        out,
        "def PointInstancer \"trees\"\n{{\n    rel prototypes = [{}]",
        paths.join(", ")
    )?;
    array(
        out,
        "int[] protoIndices",
        frames().map(|(index, _)| [index]),
        "",
    )?;
    array(
        out,
        "point3f[] positions",
        frames().map(|(_, frame)| frame.position.to_array()),
        "",
    )?;
    array(
        out,
        "quath[] orientations",
        frames().map(|(_, frame)| [3, 0, 1, 2].map(|part| frame.rotation[part])),
        "",
    )?;
    array(
        out,
        "float3[] scales",
        frames().map(|(_, frame)| [frame.scale; 3]),
        "",
    )?;
    writeln!(out, "def Scope \"prototypes\"\n{{")?;
    objects
        .iter()
        .try_for_each(|one| object(one, model, root, out))?;
    writeln!(out, "}}\n}}")
}

fn material(
    material: &Material,
    [color, normals]: &[Option<String>; 2],
    root: &str,
    out: &mut dyn Write,
) -> Result<()> {
    let (name, [r, g, b]) = (&material.name, material.color.to_array());
    let here = format!("/{root}/spinney_materials/{name}");
    writeln!(
        out,
        "def Material \"{name}\"\n{{\n    token outputs:surface.connect = <{here}/surface.outputs:surface>"
    )?;
    writeln!(
        out,
        "def Shader \"surface\"\n{{\n    uniform token info:id = \"UsdPreviewSurface\"\n    token outputs:surface"
    )?;
    writeln!(
        out,
        "    float inputs:roughness = 0.85\n    color3f inputs:diffuseColor = ({r}, {g}, {b})"
    )?;
    if color.is_some() {
        writeln!(
            out,
            "    color3f inputs:diffuseColor.connect = <{here}/color.outputs:rgb>"
        )?;
    }
    if color.is_some() && material.leafy {
        writeln!(
            out,
            "    float inputs:opacity.connect = <{here}/color.outputs:a>\n    float inputs:opacityThreshold = 0.5"
        )?;
    }
    if normals.is_some() {
        writeln!(
            out,
            "    normal3f inputs:normal.connect = <{here}/normal.outputs:rgb>"
        )?;
    }
    writeln!(
        out,
        "}}\ndef Shader \"uv\"\n{{\n    uniform token info:id = \"UsdPrimvarReader_float2\""
    )?;
    writeln!(
        out,
        "    string inputs:varname = \"st\"\n    float2 outputs:result\n}}"
    )?;
    let signed =
        "\"raw\"\n    float4 inputs:scale = (2, 2, 2, 1)\n    float4 inputs:bias = (-1, -1, -1, 0)";
    for (shader, file, space) in [("color", color, "\"sRGB\""), ("normal", normals, signed)] {
        let (Some(file), wrap) = (file, if material.leafy { "clamp" } else { "repeat" }) else {
            continue;
        };
        writeln!(
            out,
            "def Shader \"{shader}\"\n{{\n    uniform token info:id = \"UsdUVTexture\"\n    asset inputs:file = @./{file}@"
        )?;
        writeln!(
            out,
            "    float2 inputs:st.connect = <{here}/uv.outputs:result>\n    token inputs:sourceColorSpace = {space}"
        )?;
        writeln!(
            out,
            "    token inputs:wrapS = \"{wrap}\"\n    token inputs:wrapT = \"{wrap}\"\n    float3 outputs:rgb\n    float outputs:a\n}}"
        )?;
    }
    writeln!(out, "}}")
}
