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
