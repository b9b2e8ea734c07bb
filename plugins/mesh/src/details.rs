//! What the readers record about the look of a surface, as the file has it.

use spinney_sdk::Buffer;
use spinney_sdk::glam::{Affine2, Vec2, Vec3};

/// An index that names nothing.
pub const NONE: u32 = u32::MAX;

/// One corner of a polygon, as indices into the lists of [`Details`]. An index past the end of its
/// list means that the corner lacks that detail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Corner {
    pub normal: u32,
    pub uv: u32,
    pub color: u32,
    pub material: u32,
}

/// Where a picture or a buffer is.
#[derive(Clone, Debug)]
pub enum Content {
    /// A path from the model's folder.
    File(String),
    Embedded(Buffer<u8>),
}

#[derive(Clone, Debug)]
pub struct Picture {
    /// What messages call it. Two pictures of one name are the same.
    pub name: String,
    pub content: Content,
}

impl Picture {
    pub fn file(path: &str) -> Self {
        Self {
            name: format!("`{path}`"),
            content: Content::File(path.to_owned()),
        }
    }
}

/// What cuts a textured surface out.
#[derive(Clone, Debug, Default)]
pub enum Cutout {
    #[default]
    Nothing,
    TextureAlpha,
    /// This picture's alpha, or its brightness if it is opaque.
    Mask(Picture),
}

#[derive(Clone, Debug, Default)]
pub struct Material {
    /// Only OBJ needs it, to find the rest in a library.
    pub name: String,
    /// In linear light.
    pub color: Option<Vec3>,
    pub texture: Option<Picture>,
    pub cutout: Cutout,
    /// What is done to the coordinates before they are looked up in the texture.
    pub uv_transform: Affine2,
    /// Whether the file asks for the texture to be mirrored or stretched beyond its edges.
    pub forbids_repeating: bool,
}

pub struct Details {
    pub normals: Vec<Vec3>,
    /// From the top left corner of a texture.
    pub uvs: Vec<Vec2>,
    /// In linear light. NaN stands for no colour.
    pub colors: Vec<Vec3>,
    pub materials: Vec<Material>,
    /// The index of the material that further polygons get.
    pub current_material: u32,
    /// One for each corner of each polygon.
    pub corners: Vec<Corner>,
    /// Where the latest polygon starts among them.
    polygon_start: usize,
    /// The MTL files that an OBJ file names.
    pub libraries: Vec<String>,
    /// What was wrong with the details, which spoils only the look.
    pub warnings: Vec<String>,
}

impl Default for Details {
    fn default() -> Self {
        Self {
            normals: Vec::new(),
            uvs: Vec::new(),
            colors: Vec::new(),
            materials: Vec::new(),
            current_material: NONE,
            corners: Vec::new(),
            polygon_start: 0,
            libraries: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

impl Details {
    /// Adds a polygon whose corners have the details with their `vertices`' own indices.
    pub fn add_corners(&mut self, vertices: &[u32]) {
        self.polygon_start = self.corners.len();
        self.corners.extend(vertices.iter().map(|&vertex| Corner {
            normal: vertex,
            uv: vertex,
            color: vertex,
            material: self.current_material,
        }));
    }

    /// The corners of the polygon that was added last, to be changed once. There are none if it was
    /// dropped.
    pub fn take_polygon(&mut self) -> &mut [Corner] {
        let start = std::mem::replace(&mut self.polygon_start, self.corners.len());
        &mut self.corners[start..]
    }

    /// Adds a material, which further polygons get.
    pub fn begin_material(&mut self, material: Material) {
        self.current_material = self.materials.len() as u32;
        self.materials.push(material);
    }

    /// Adds a warning, unless it has been given.
    pub fn warn(&mut self, warning: impl Into<String>) {
        /// More would only bury the first.
        const MAX_WARNINGS: usize = 20;

        let warning = warning.into();
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Takes `colors` from sRGB to linear light. Files count them up to 1 or up to 255, and do not
    /// say which, so any number well over 1 means the second.
    pub fn decode_colors(&mut self) {
        const CLEARLY_OVER_ONE: f32 = 1.5;

        let are_bytes = self
            .colors
            .iter()
            .any(|color| color.max_element() > CLEARLY_OVER_ONE);
        let to_byte = if are_bytes { 1.0 } else { 255.0 };
        for color in self.colors.iter_mut().filter(|color| !color.is_nan()) {
            let bytes = (*color * to_byte)
                .round()
                .to_array()
                .map(|value| value as u8);
            *color = spinney_sdk::srgb::decode(bytes);
        }
    }
}
