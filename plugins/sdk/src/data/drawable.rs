//! What every LOD scheme makes: a description that the renderer executes.

use super::Forest;
use crate::error::ensure;
use crate::{Buffer, Data, Error, Field, Result, Table, columns};
use glam::Vec3;

/// What a level draws its mesh once for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Elements {
    /// Each segment. The tree is expanded.
    Segments,
    /// Each leaf. The tree is expanded.
    Leaves,
    /// Each tree.
    Trees,
}

impl Field for Elements {
    fn put(&self, name: &str, table: &mut Table) {
        (*self as u32).put(name, table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let elements = [Self::Segments, Self::Leaves, Self::Trees].get(table.get::<u32>(name)? as usize);
        elements.copied().ok_or_else(|| Error::new(format!("the column `{name}` must be 0, 1 or 2")))
    }
}

columns! {
    /// Pictures of sample trees for a level to draw: a layer for each tree, with a square tile for each view.
    pub struct Bake {
        /// How many trees of each species are baked.
        pub variants: u32,
        /// The side of a tile in pixels: a power of two.
        pub tile: u32,
        /// How many tiles a row of a layer has.
        pub columns: u32,
        /// For each tile, the direction from the tree to its orthographic camera.
        pub views: Buffer<Vec3>,
        /// The indices of the levels that are drawn into the tiles, whatever their ranges.
        pub levels: Buffer<u32>,
    }
}

columns! {
    /// One way of drawing trees, and when it is used. A tree is drawn by every level whose range it is in.
    pub struct Level {
        /// Its name in messages.
        pub name: String,
        /// WGSL that defines `vertex` and `surface`, as `docs/shaders.md` describes.
        pub shader: String,
        /// What the mesh is drawn once for.
        pub elements: Elements,
        /// The mesh's vertices. What they mean is up to the shader.
        pub vertices: Buffer<[f32; 4]>,
        /// The mesh's triangles.
        pub indices: Buffer<u32>,
        /// It draws the trees whose size on screen, in pixels, is at least the first and less than the second.
        pub tree_pixels: [f32; 2],
        /// Of a tree's segments, it draws those whose width on screen is in this range.
        pub segment_pixels: [f32; 2],
        /// Where leaves or trees are smaller than this many pixels, fewer are drawn, enlarged to cover as much.
        pub thin_below: f32,
        /// The pictures that its shader samples.
        pub bake: Option<Bake>,
    }
}

columns! {
    /// A forest and the ways to draw it.
    pub struct Drawable {
        /// The trees and their ground.
        pub forest: Forest,
        /// The levels.
        pub levels: Vec<Level>,
        /// How many segments and leaves may be expanded at once, nearest trees first. A tree past the limit is
        /// drawn by the nearest level that draws whole trees, or not at all.
        pub max_elements: u32,
    }
}

impl Data for Drawable {
    const KIND: &str = "Drawable";

    fn check(&self) -> Result<()> {
        self.forest.check().and_then(|()| self.check_levels())
    }
}

impl Drawable {
    /// All of [`Data::check`] but the forest.
    pub fn check_levels(&self) -> Result<()> {
        for level in &self.levels {
            let inside = level.indices.iter().all(|&index| (index as usize) < level.vertices.len());
            let whole = !level.indices.is_empty() && level.indices.len().is_multiple_of(3);
            ensure(inside && whole, "a level's mesh is not made of triangles")?;
            let Some(bake) = &level.bake else { continue };
            let sized = bake.variants > 0 && bake.tile.is_power_of_two() && bake.columns > 0;
            ensure(sized && !bake.views.is_empty(), "a bake has no variants, tiles or views")?;
            let expanded =
                |&index: &u32| self.levels.get(index as usize).is_some_and(|l| l.elements != Elements::Trees);
            ensure(bake.levels.iter().all(expanded), "a bake names a level that draws no segments or leaves")?;
        }
        Ok(())
    }
}
