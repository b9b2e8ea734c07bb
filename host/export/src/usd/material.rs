//! A material as a `UsdPreviewSurface` and the shaders that feed it.

use crate::material::{Material, TextureFiles};
use std::io::{Result, Write};

/// Where the materials are under the root.
pub const SCOPE: &str = "spinney_materials";

/// The path of a material's prim.
pub fn path(root: &str, material: &Material) -> String {
    format!("/{root}/{SCOPE}/{}", material.name)
}

/// What a texture's numbers mean.
#[derive(Clone, Copy)]
enum Content {
    Color,
    Normal,
}

pub fn write(
    material: &Material,
    textures: &TextureFiles,
    root: &str,
    out: &mut dyn Write,
) -> Result<()> {
    let path = path(root, material);
    writeln!(out, "def Material \"{}\"\n{{", material.name)?;
    writeln!(
        out,
        "    token outputs:surface.connect = <{path}/surface.outputs:surface>"
    )?;
    write_surface(material, textures, &path, out)?;

    begin_shader("uv", "UsdPrimvarReader_float2", out)?;
    writeln!(out, "    string inputs:varname = \"st\"")?;
    writeln!(out, "    float2 outputs:result\n}}")?;

    if material.has_vertex_colors {
        begin_shader("vertex_color", "UsdPrimvarReader_float3", out)?;
        writeln!(out, "    string inputs:varname = \"displayColor\"")?;
        writeln!(out, "    float3 outputs:result\n}}")?;
    }

    let wrap = if material.is_clamped() {
        "clamp"
    } else {
        "repeat"
    };
    if let Some(file) = &textures.color {
        write_texture(Content::Color, file, wrap, &path, out)?;
    }
    if let Some(file) = &textures.normal_map {
        write_texture(Content::Normal, file, wrap, &path, out)?;
    }
    writeln!(out, "}}")
}

fn write_surface(
    material: &Material,
    textures: &TextureFiles,
    path: &str,
    out: &mut dyn Write,
) -> Result<()> {
    let [red, green, blue] = material.color.to_array();
    begin_shader("surface", "UsdPreviewSurface", out)?;
    writeln!(out, "    token outputs:surface")?;
    writeln!(out, "    float inputs:roughness = 0.85")?;
    writeln!(
        out,
        "    color3f inputs:diffuseColor = ({red}, {green}, {blue})"
    )?;
    if textures.color.is_some() {
        writeln!(
            out,
            "    color3f inputs:diffuseColor.connect = <{path}/color.outputs:rgb>"
        )?;
        if material.is_leaf {
            writeln!(
                out,
                "    float inputs:opacity.connect = <{path}/color.outputs:a>"
            )?;
            writeln!(out, "    float inputs:opacityThreshold = 0.5")?;
        }
    } else if material.has_vertex_colors {
        // A preview surface cannot multiply two inputs, so a texture comes first.
        writeln!(
            out,
            "    color3f inputs:diffuseColor.connect = <{path}/vertex_color.outputs:result>"
        )?;
    }
    if textures.normal_map.is_some() {
        writeln!(
            out,
            "    normal3f inputs:normal.connect = <{path}/normal.outputs:rgb>"
        )?;
    }
    writeln!(out, "}}")
}

fn write_texture(
    content: Content,
    file: &str,
    wrap: &str,
    path: &str,
    out: &mut dyn Write,
) -> Result<()> {
    let name = match content {
        Content::Color => "color",
        Content::Normal => "normal",
    };
    begin_shader(name, "UsdUVTexture", out)?;
    writeln!(out, "    asset inputs:file = @./{file}@")?;
    writeln!(
        out,
        "    float2 inputs:st.connect = <{path}/uv.outputs:result>"
    )?;
    match content {
        Content::Color => writeln!(out, "    token inputs:sourceColorSpace = \"sRGB\"")?,
        Content::Normal => {
            // From the file's 0 to 1, to a direction's -1 to 1.
            writeln!(out, "    token inputs:sourceColorSpace = \"raw\"")?;
            writeln!(out, "    float4 inputs:scale = (2, 2, 2, 1)")?;
            writeln!(out, "    float4 inputs:bias = (-1, -1, -1, 0)")?;
        }
    }
    writeln!(out, "    token inputs:wrapS = \"{wrap}\"")?;
    writeln!(out, "    token inputs:wrapT = \"{wrap}\"")?;
    writeln!(out, "    float3 outputs:rgb")?;
    writeln!(out, "    float outputs:a\n}}")
}

fn begin_shader(name: &str, id: &str, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "def Shader \"{name}\"\n{{")?;
    writeln!(out, "    uniform token info:id = \"{id}\"")
}
