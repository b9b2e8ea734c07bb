//! The passes that a level can be drawn in, and the fragment stage that each adds to its shader.

use crate::shading::layouts::{ATLAS, BYTES, GEOMETRY_BUFFER};
use spinney_sdk::data::Elements;

/// Where surfaces get their colours. A shader is compiled for each, so neither slows the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coloring {
    Natural,
    /// With `shows_attribute` of `attribute.wgsl` set.
    Attribute,
}

impl Coloring {
    pub fn by_attribute_if(shows_attribute: bool) -> Self {
        if shows_attribute {
            Self::Attribute
        } else {
            Self::Natural
        }
    }
}

/// How a level's shader learns of an element's tree. `docs/shaders.md` describes both ways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Interface {
    /// From the uniform `draw`. Levels of whole trees and of cells have only this interface.
    #[default]
    PerTree,
    /// From the element itself, so that one draw serves many trees.
    Instanced,
}

/// What a level's `surface` is drawn into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PassKind {
    /// The geometry buffer.
    Geometry(Coloring),
    /// The geometry buffer, with lines in place of triangles.
    Wireframe,
    /// A shadow map.
    Shadow,
    /// An atlas.
    Bake(Coloring),
    /// The picture itself, which each fragment brightens.
    Overdraw,
}

impl PassKind {
    /// The WGSL that turns a shader's `surface` into a fragment stage.
    pub fn entry_point(self, elements: Elements, interface: Interface) -> String {
        let (output, body) = match self {
            Self::Geometry(_) | Self::Wireframe => {
                ("-> Stored", "return store(surface(in), in.clip.xy)")
            }
            // An impostor's surface is not on its triangles, so it writes a depth of its own.
            Self::Shadow if elements == Elements::Trees => (
                "-> @builtin(frag_depth) f32",
                "return shadow(surface(in), in.clip.xy)",
            ),
            // Other levels write no depth, which lets the GPU skip hidden fragments.
            Self::Shadow => ("", "keep(surface(in), in.clip.xy)"),
            Self::Bake(_) => ("-> Baked", "return bake(surface(in), in.clip.xy)"),
            Self::Overdraw => ("-> @location(0) vec4f", "return overdraw()"),
        };
        let preamble = match interface {
            Interface::PerTree => "",
            Interface::Instanced => "unpack_draw(in.packed_draw);",
        };
        format!(
            "#include \"output.wgsl\"\n@fragment fn fragment(in: Fragment) {output} {{ {preamble} {body}; }}"
        )
    }

    /// The formats of the pass's colour targets.
    pub fn formats(self) -> &'static [wgpu::TextureFormat] {
        match self {
            Self::Geometry(_) | Self::Wireframe => &GEOMETRY_BUFFER,
            Self::Shadow => &[],
            Self::Bake(_) => &ATLAS,
            Self::Overdraw => &[BYTES],
        }
    }
}
