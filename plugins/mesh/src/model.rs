//! A mesh whose vertices each have one normal, texture coordinate, colour and material.

use crate::details::{Corner, Details, Material};
use spinney_sdk::glam::{Vec2, Vec3};
use std::collections::HashMap;

/// The lists of its vertices have the same length.
#[derive(Default)]
pub struct Model {
    pub positions: Vec<Vec3>,
    /// Unit vectors, or zero where the file has none.
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Option<Vec2>>,
    pub colors: Vec<Option<Vec3>>,
    pub material_indices: Vec<u32>,
    pub triangles: Vec<[u32; 3]>,
    /// Only those that are used. Polygons that name none have a default one.
    pub materials: Vec<Material>,
    pub libraries: Vec<String>,
    pub warnings: Vec<String>,
}

impl Model {
    /// Makes a vertex for each different corner. `triangles` hold indices of corners, and
    /// `corner_positions` has each corner's index into `positions`.
    pub fn new(
        positions: &[Vec3],
        corner_positions: &[u32],
        triangles: &[[u32; 3]],
        mut details: Details,
    ) -> Self {
        let mut model = Self {
            libraries: std::mem::take(&mut details.libraries),
            warnings: std::mem::take(&mut details.warnings),
            ..Self::default()
        };
        let mut materials: HashMap<u32, u32> = HashMap::new();
        let mut vertices: HashMap<(u32, Corner), u32> = HashMap::with_capacity(positions.len());
        for triangle in triangles {
            let corners = triangle.map(|index| {
                let position = corner_positions[index as usize];
                let corner = details.corners[index as usize];
                *vertices.entry((position, corner)).or_insert_with(|| {
                    let material = materials
                        .entry(corner.material)
                        .or_insert_with(|| model.add_material(corner, &details));
                    model.material_indices.push(*material);
                    model.add_vertex(positions[position as usize], corner, &details)
                })
            });
            model.triangles.push(corners);
        }
        model
    }

    /// Adds the material of `corner`, and returns its index.
    fn add_material(&mut self, corner: Corner, details: &Details) -> u32 {
        let material = details.materials.get(corner.material as usize);
        self.materials.push(material.cloned().unwrap_or_default());
        self.materials.len() as u32 - 1
    }

    /// Returns its index.
    fn add_vertex(&mut self, position: Vec3, corner: Corner, details: &Details) -> u32 {
        let normal = details.normals.get(corner.normal as usize).copied();
        let uv = details.uvs.get(corner.uv as usize).copied();
        let color = details.colors.get(corner.color as usize).copied();
        self.positions.push(position);
        self.normals
            .push(normal.unwrap_or_default().normalize_or_zero());
        self.uvs.push(uv.filter(|uv| uv.is_finite()));
        self.colors.push(color.filter(|color| color.is_finite()));
        self.positions.len() as u32 - 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::details::Cutout;
    use crate::fault::Fault;
    use crate::formats::read_model;
    use proptest::prelude::*;
    use spinney_sdk::bytemuck::cast_slice;

    /// One triangle, stretched along X. Its one buffer serves as every attribute.
    const GLTF: &str = r#"{
        "nodes": [{"mesh": 0, "scale": [2, 1, 1]}],
        "meshes": [{"primitives": [{"material": 0,
            "attributes": {"POSITION": 0, "NORMAL": 0, "TEXCOORD_1": 1, "COLOR_0": 2}}]}],
        "materials": [{"alphaMode": "MASK", "pbrMetallicRoughness": {
            "baseColorFactor": [0.5, 0.25, 1, 1],
            "baseColorTexture": {"index": 0, "texCoord": 1,
                "extensions": {"KHR_texture_transform": {"offset": [0.5, 0], "scale": [2, 2]}}}}}],
        "textures": [{"source": 0}],
        "images": [{"uri": "old%20stone.png"}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC2"},
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC4"}],
        "bufferViews": [{"buffer": 0, "byteLength": 48}],
        "buffers": [{"uri": "a.bin"}]}"#;
    const NUMBERS: [f32; 12] = [1.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.5, 0.5, 1.0];

    /// A quad with a colour and texture coordinates of its own.
    const PLY: &str = "ply\nformat ascii 1.0\ncomment TextureFile a b.png\nelement vertex 4
property float x\nproperty float y\nproperty float z\nelement face 1
property list uchar int vertex_indices\nproperty list uchar float texcoord
property uchar red\nproperty uchar green\nproperty uchar blue\nend_header
0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3 8 0 0 1 0 1 1 0 1 0 255 0\n";

    /// Two triangles of different materials on one edge, far from the origin.
    const OBJ: &str = "mtllib a.mtl\nv 5000000 0 0\nv 5000000.25 0 0\nv 5000000 1 0\nv 5000000 0 1
vt 0.25 0.25\nvn 0 0 1\nusemtl unused\nusemtl a\nf 1/1/1 2/1/1 3/1/1\nusemtl b\nf 1 2 4\n";

    fn read(extension: &str, bytes: &[u8]) -> Result<Model, Fault> {
        read_model(extension, bytes, &|_| Ok(cast_slice(&NUMBERS).to_vec()))
    }

    #[test]
    fn gltf_gives_its_base_colour_texture_and_vertex_attributes() {
        let model = read("gltf", GLTF.as_bytes()).unwrap();
        let material = &model.materials[0];
        assert_eq!(material.color, Some(Vec3::new(0.5, 0.25, 1.0)));
        assert_eq!(material.texture.as_ref().unwrap().name, "`old stone.png`");
        assert!(matches!(material.cutout, Cutout::TextureAlpha));

        let uv = material
            .uv_transform
            .transform_point2(model.uvs[0].unwrap());
        assert_eq!(uv, Vec2::new(2.5, 2.0));
        assert_eq!(model.colors[2], Some(Vec3::new(1.0, 0.5, 0.5)));
        assert!(model.normals[0].abs_diff_eq(Vec3::new(0.5, 1.0, 0.0).normalize(), 1e-6));
    }

    #[test]
    fn a_broken_attribute_of_gltf_is_left_out_with_a_warning() {
        let text = GLTF.replace(r#""NORMAL": 0"#, r#""NORMAL": 9"#);
        let model = read("gltf", text.as_bytes()).unwrap();
        assert_eq!(model.normals, [Vec3::ZERO; 3]);
        assert!(model.warnings[0].contains("`NORMAL` is left out"));
    }

    #[test]
    fn a_face_of_ply_has_its_own_colour_and_texture_coordinates() {
        let model = read("ply", PLY.as_bytes()).unwrap();
        assert_eq!(
            model.materials[0].texture.as_ref().unwrap().name,
            "`a b.png`"
        );
        assert_eq!(model.colors, [Some(Vec3::Y); 4]);
        for (position, uv) in model.positions.iter().zip(model.uvs) {
            assert_eq!(uv, Some(Vec2::new(position.x, 1.0 - position.y)));
        }
    }

    #[test]
    fn materials_share_no_vertex_and_a_far_model_keeps_its_shape() {
        let model = read("obj", OBJ.as_bytes()).unwrap();
        assert_eq!(model.material_indices, [0, 0, 0, 1, 1, 1]);
        assert_eq!(model.materials.len(), 2);
        assert_eq!(model.positions[1].x - model.positions[0].x, 0.25);
    }

    proptest! {
        #[test]
        fn a_damaged_file_is_refused_or_gives_a_sound_model(
            place in any::<prop::sample::Index>(),
            byte in prop::sample::select(b"0129-/. \n\"[{#\xff".to_vec()),
        ) {
            for (extension, text) in [("gltf", GLTF), ("ply", PLY), ("obj", OBJ)] {
                let mut bytes = text.as_bytes().to_vec();
                *place.get_mut(&mut bytes) = byte;
                let Ok(model) = read(extension, &bytes) else { continue };
                let count = model.positions.len();
                prop_assert!(model.triangles.as_flattened().iter().all(|&index| (index as usize) < count));
                prop_assert_eq!([model.normals.len(), model.uvs.len(), model.colors.len()], [count; 3]);
            }
        }
    }
}
