//! Triangles, materials and instances, in no format yet.

use crate::companion_stem;
use spinney_engine::files;
use spinney_sdk::data::{Frame, Mesh};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_texture::Texture;
use std::path::Path;

/// Triangles of one material, anticlockwise from outside.
#[derive(Clone, Default)]
pub struct Piece {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// With V up. There may be none.
    pub uvs: Vec<Vec2>,
    /// How much the wind bends the trunk and sways the branch, then flutters the leaf and in what phase; or none.
    pub wind: [Vec<Vec2>; 2],
    pub triangles: Vec<[u32; 3]>,
    pub material: usize,
}

impl Piece {
    /// With smooth normals.
    pub fn of_mesh(mesh: &Mesh) -> Self {
        let mut normals = vec![Vec3::ZERO; mesh.positions.len()];
        for corners in mesh.triangles.iter() {
            let [a, b, c] = corners.map(|corner| mesh.positions[corner as usize]);
            corners
                .iter()
                .for_each(|&corner| normals[corner as usize] += (b - a).cross(c - a));
        }
        normals
            .iter_mut()
            .for_each(|normal| *normal = normal.normalize_or(Vec3::Y));
        Self {
            positions: mesh.positions.to_vec(),
            normals,
            triangles: mesh.triangles.to_vec(),
            ..Self::default()
        }
    }
}

pub struct Material {
    /// A plain name.
    pub name: String,
    /// In linear light, where there is no texture.
    pub color: Vec3,
    /// PNG files.
    pub texture: Option<Vec<u8>>,
    pub normals: Option<Vec<u8>>,
    /// Whether it is a leaf: seen from both sides, and cut out where its alpha is under a half.
    pub leafy: bool,
}

impl Material {
    pub fn plain(name: &str, color: [f32; 3]) -> Self {
        Self {
            name: name.to_owned(),
            color: color.into(),
            texture: None,
            normals: None,
            leafy: false,
        }
    }

    pub fn textured(
        name: String,
        texture: &Texture,
        normals: Option<&Texture>,
        leafy: bool,
    ) -> Self {
        let png = |texture: &Texture| {
            let mut bytes = Vec::new();
            texture
                .image()
                .write_with_encoder(image::codecs::png::PngEncoder::new(&mut bytes))
                .expect("a vector takes any bytes");
            bytes
        };
        Self {
            name,
            color: texture.mean(),
            texture: Some(png(texture)),
            normals: normals.map(png),
            leafy,
        }
    }

    /// Writes its textures beside `path`, and returns their file names.
    pub fn write_textures(&self, path: &Path) -> Result<[Option<String>; 2], String> {
        let write = |bytes: &Option<Vec<u8>>, suffix: &str| {
            let name = format!("{}_{}{suffix}.png", companion_stem(path), self.name);
            bytes
                .as_ref()
                .map(|bytes| {
                    files::write(&path.with_file_name(&name), |out| out.write_all(bytes))
                        .map(|()| name)
                })
                .transpose()
        };
        Ok([write(&self.texture, "")?, write(&self.normals, "_normal")?])
    }
}

pub struct Object {
    pub name: String,
    pub pieces: Vec<Piece>,
    /// Where it stands, if not once at the origin.
    pub instances: Option<Vec<Frame>>,
}

#[derive(Default)]
pub struct Model {
    pub name: String,
    pub objects: Vec<Object>,
    pub materials: Vec<Material>,
}

impl Model {
    pub fn of(name: &str, piece: Piece, material: Material) -> Self {
        let mut model = Self {
            name: name.to_owned(),
            objects: Vec::new(),
            materials: vec![material],
        };
        model.add(name.to_owned(), vec![piece], None);
        model
    }

    /// Adds an object, unless there is nothing of it to see.
    pub fn add(&mut self, name: String, mut pieces: Vec<Piece>, instances: Option<Vec<Frame>>) {
        pieces.retain(|piece| !piece.triangles.is_empty());
        if !pieces.is_empty()
            && instances
                .as_ref()
                .is_none_or(|instances| !instances.is_empty())
        {
            self.objects.push(Object {
                name,
                pieces,
                instances,
            });
        }
    }
}
