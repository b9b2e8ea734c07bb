//! Triangles, materials and instances, in no format yet.

use crate::material::Material;
use spinney_engine::Diagnostic;
use spinney_sdk::data::{Attributes, Frame, Mesh};
use spinney_sdk::glam::{Vec2, Vec3};

/// All that one file shows.
pub struct Model {
    pub name: String,
    pub objects: Vec<Object>,
    pub materials: Vec<Material>,
    /// What the user should know about it.
    pub warnings: Vec<Diagnostic>,
}

/// A named mesh, with a primitive for each of its materials.
pub struct Object {
    pub name: String,
    pub primitives: Vec<Primitive>,
    /// Where it stands, if not once at the origin.
    pub instances: Option<Instances>,
}

/// The places where one object stands.
#[derive(Default)]
pub struct Instances {
    pub frames: Vec<Frame>,
    /// For each frame, a further factor on the object's X and Z. The list may end early, where all the rest would be 1.
    pub widths: Vec<f32>,
    /// With a row for each frame.
    pub attributes: Attributes,
}

impl Instances {
    /// Each instance's scale along X, Y and Z.
    pub fn scales(&self) -> impl ExactSizeIterator<Item = Vec3> {
        self.frames.iter().enumerate().map(|(index, frame)| {
            let width = self.widths.get(index).copied().unwrap_or(1.0);
            frame.scale * Vec3::new(width, 1.0, width)
        })
    }
}

/// Triangles of one material, anticlockwise from outside.
#[derive(Clone, Default)]
pub struct Primitive {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// With V up. There may be none.
    pub uvs: Vec<Vec2>,
    /// In linear light: the factor on the material's colour. There may be none.
    pub colors: Vec<Vec3>,
    /// How much the wind bends the trunk (X) and sways the branch (Y) at each vertex. There may be none.
    pub branch_wind: Vec<Vec2>,
    /// How much the wind flutters the leaf (X), and in what phase (Y). There may be none.
    pub leaf_wind: Vec<Vec2>,
    /// With a row for each vertex.
    pub attributes: Attributes,
    pub triangles: Vec<[u32; 3]>,
    /// An index into the model's materials.
    pub material: usize,
}

impl Model {
    pub fn empty(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            objects: Vec::new(),
            materials: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// A model with one object of one material.
    pub fn single(name: &str, primitive: Primitive, material: Material) -> Self {
        let mut model = Self::empty(name);
        model.materials.push(material);
        model.add(name.to_owned(), vec![primitive], None);
        model
    }

    /// Adds an object, unless there is nothing of it to see.
    pub fn add(
        &mut self,
        name: String,
        mut primitives: Vec<Primitive>,
        instances: Option<Instances>,
    ) {
        primitives.retain(|primitive| !primitive.triangles.is_empty());
        let stands_nowhere = instances
            .as_ref()
            .is_some_and(|instances| instances.frames.is_empty());
        if !primitives.is_empty() && !stands_nowhere {
            self.objects.push(Object {
                name,
                primitives,
                instances,
            });
        }
    }
}

impl Primitive {
    /// A mesh's triangles, with smooth normals.
    pub fn of_mesh(mesh: &Mesh) -> Self {
        let mut normals = vec![Vec3::ZERO; mesh.positions.len()];
        for corners in mesh.triangles.iter() {
            let [a, b, c] = corners.map(|corner| mesh.positions[corner as usize]);
            let weighted_by_area = (b - a).cross(c - a);
            for &corner in corners {
                normals[corner as usize] += weighted_by_area;
            }
        }
        for normal in &mut normals {
            *normal = normal.normalize_or(Vec3::Y);
        }
        Self {
            positions: mesh.positions.to_vec(),
            normals,
            triangles: mesh.triangles.to_vec(),
            ..Self::default()
        }
    }

    /// The texture coordinates of a vertex, or zero if it has none.
    pub fn uv(&self, vertex: usize) -> Vec2 {
        self.uvs.get(vertex).copied().unwrap_or_default()
    }
}
