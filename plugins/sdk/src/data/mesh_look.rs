//! The colours and textures of a mesh that a Drawable shows.

use super::extras::Extras;
use super::pixels::Pixels;
use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::table::Data;
use crate::{columns, records};
use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

/// Its name among the further columns of the Drawable's first look.
const COLUMN: &str = "mesh";

/// What some triangles of a mesh are made of.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct MeshMaterial {
    color: Vec3,
    /// An index, or -1.
    texture: i32,
}

records!(MeshMaterial = "fffi");

impl MeshMaterial {
    /// `color` is in linear light, and `texture` is an index into [`MeshLook::textures`].
    pub fn new(color: Vec3, texture: Option<usize>) -> Self {
        Self {
            color,
            texture: texture.map_or(-1, |index| index as i32),
        }
    }

    /// Its colour, in linear light.
    pub fn color(&self) -> Vec3 {
        self.color
    }

    /// The index of its texture, if it has one.
    pub fn texture(&self) -> Option<usize> {
        usize::try_from(self.texture).ok()
    }
}

columns! {
    /// What the [`Extras::mesh`] of a Drawable looks like. A point's colour is the product of its
    /// vertices', its material's and its texture's.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct MeshLook {
        /// For each vertex, a unit vector; or zero, which makes its triangles flat.
        pub normals: Buffer<Vec3>,
        /// For each vertex, its place in the texture, from the top left corner.
        pub uvs: Buffer<Vec2>,
        /// For each vertex, a colour in linear light.
        pub colors: Buffer<Vec3>,
        /// For each vertex, the index of its material. A triangle's corners have the same one.
        pub material_indices: Buffer<u32>,
        /// The materials.
        pub materials: Buffer<MeshMaterial>,
        /// The textures. They repeat, and cut the surface out where their alpha is under a half.
        pub textures: Vec<Pixels>,
    }
}

impl MeshLook {
    /// The most vertices that a mesh with a look may have. An `f32` holds each one's index exactly.
    pub const MAX_VERTICES: usize = 1 << 24;
    /// The most `textures`.
    pub const MAX_TEXTURES: usize = 255;

    /// The look of the mesh in `extras`, if there is a mesh and it has one. It is not checked.
    pub fn of(extras: &Extras) -> Result<Option<Self>> {
        match extras.mesh {
            Some(_) => extras.material(0).table().get(COLUMN),
            None => Ok(None),
        }
    }

    /// Makes it the look of the mesh in `extras`.
    pub fn store(&self, extras: &mut Extras) {
        extras.material_mut(0).set(COLUMN, self);
    }

    /// Checks the look of the mesh in `extras`, if there is one.
    pub(super) fn check(extras: &Extras) -> Result<()> {
        let (Some(mesh), Some(look)) = (&extras.mesh, Self::of(extras)?) else {
            return Ok(());
        };
        let lengths = [
            look.normals.len(),
            look.uvs.len(),
            look.colors.len(),
            look.material_indices.len(),
        ];
        ensure(
            lengths == [mesh.positions.len(); 4],
            "a mesh's look has not one row for each vertex",
        )?;
        ensure(
            mesh.positions.len() <= Self::MAX_VERTICES && look.textures.len() <= Self::MAX_TEXTURES,
            "a mesh with a look is limited to 16,777,216 vertices and 255 textures",
        )?;

        let is_material = |&index: &u32| (index as usize) < look.materials.len();
        let mut textures_used = look.materials.iter().filter_map(MeshMaterial::texture);
        ensure(
            look.material_indices.iter().all(is_material)
                && textures_used.all(|index| index < look.textures.len()),
            "a mesh's look names a material or a texture that it lacks",
        )?;

        let material_colors = look.materials.iter().map(|material| &material.color);
        let mut vectors = look
            .normals
            .iter()
            .chain(&*look.colors)
            .chain(material_colors);
        ensure(
            vectors.all(|vector| vector.is_finite()) && look.uvs.iter().all(|uv| uv.is_finite()),
            "a number in a mesh's look is not finite",
        )?;
        look.textures.iter().try_for_each(Pixels::check)
    }
}
