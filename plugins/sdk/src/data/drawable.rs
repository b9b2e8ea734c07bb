//! What every LOD scheme makes: a description that the renderer executes.

use super::forest::Forest;
use crate::buffer::Buffer;
use crate::error::{Error, Result, ensure};
use crate::table::{Data, Field, Table};
use crate::{columns, records};
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

/// What a level draws its mesh once for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Elements {
    /// Each segment. The tree is expanded.
    Segments,
    /// Each leaf. The tree is expanded.
    Leaves,
    /// Each tree.
    Trees,
    /// Each square of ground, for trees that are merged into a canopy.
    Cells,
}

impl Field for Elements {
    fn put(&self, name: &str, table: &mut Table) {
        (*self as u32).put(name, table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let elements = [Self::Segments, Self::Leaves, Self::Trees, Self::Cells]
            .get(table.get::<u32>(name)? as usize);
        elements
            .copied()
            .ok_or_else(|| Error::new(format!("the column `{name}` must be from 0 to 3")))
    }
}

impl Elements {
    /// Whether a tree must be put together from its parts for them.
    pub fn are_expanded(self) -> bool {
        matches!(self, Self::Segments | Self::Leaves)
    }
}

/// One orthographic picture of a tree, whose bounding ellipsoid is squeezed into the unit sphere.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Shot {
    /// The direction from the sphere's middle to the camera.
    pub direction: Vec3,
    /// Only what lies between these two distances along `direction` is drawn. The whole is from -1
    /// to 1.
    pub slab: [f32; 2],
    /// The index of the tile that it is drawn into, perhaps with other shots.
    pub tile: u32,
    /// The levels that draw it, whatever their ranges of trees: bit `n` stands for level `n`.
    pub levels: u32,
}

records!(Shot = "fffffII");

columns! {
    /// Pictures of sample trees for levels to draw: a layer for each tree, with rows of square
    /// tiles.
    pub struct Bake {
        /// How many trees of each species are baked, as far as memory allows.
        pub variants: u32,
        /// The side of a tile in pixels: a power of two.
        pub tile: u32,
        /// How many tiles a row of a layer has.
        pub columns: u32,
        /// The pictures.
        pub shots: Buffer<Shot>,
    }
}

impl Bake {
    /// The most pixels along a side of a layer.
    pub const MAX_SIDE: u32 = 4096;

    /// How many rows of tiles a layer has.
    pub fn rows(&self) -> u32 {
        self.shots
            .iter()
            .map(|shot| (shot.tile / self.columns).saturating_add(1))
            .max()
            .unwrap_or(1)
    }
}

columns! {
    /// One way of drawing trees, and when it is used. A tree is drawn by every level whose ranges
    /// it is in, and dissolves across their ends. Sizes are in pixels, times the quality.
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
        /// It draws the trees whose size on screen is from the first to the second.
        pub tree_pixels: [f32; 2],
        /// It draws where the size of the forest's usual tree would be in this range.
        pub stand_pixels: [f32; 2],
        /// It draws no tree that is more metres away than this.
        pub max_distance: f32,
        /// Of a tree's segments, it draws those whose width on screen is in this range.
        pub segment_pixels: [f32; 2],
        /// Where its elements are smaller than this, fewer are drawn, enlarged to cover as much.
        pub thin_below: f32,
        /// 1 if it is drawn into the shadow maps too.
        pub casts_shadow: u8,
        /// The index of the bake that its shader samples.
        pub bake: Option<u32>,
    }
}

impl Level {
    /// The range that holds every size.
    pub const ALWAYS: [f32; 2] = [0.0, f32::MAX];
    /// The range of a level that only bakes use.
    pub const NEVER: [f32; 2] = [0.0, 0.0];

    /// A level that always shows, whose mesh is a grid of `columns` by `rows` vertices. `vertex`
    /// makes each from how far it is along both, from 0 to 1.
    pub fn grid(
        name: &str,
        shader: &str,
        elements: Elements,
        [columns, rows]: [u32; 2],
        vertex: impl Fn(f32, f32) -> [f32; 4],
    ) -> Self {
        let share = |index: u32, count: u32| index as f32 / (count - 1) as f32;
        let mut vertices = Vec::new();
        for row in 0..rows {
            for column in 0..columns {
                vertices.push(vertex(share(column, columns), share(row, rows)));
            }
        }

        let mut indices = Vec::new();
        for row in 0..rows - 1 {
            for column in 0..columns - 1 {
                let low = row * columns + column;
                let high = low + columns;
                indices.extend([low, low + 1, high, low + 1, high + 1, high]);
            }
        }

        Self {
            name: name.to_owned(),
            shader: shader.to_owned(),
            elements,
            vertices: vertices.into(),
            indices: indices.into(),
            tree_pixels: Self::ALWAYS,
            stand_pixels: Self::ALWAYS,
            max_distance: f32::MAX,
            segment_pixels: Self::ALWAYS,
            thin_below: 0.0,
            casts_shadow: (elements != Elements::Cells).into(),
            bake: None,
        }
    }
}

columns! {
    /// A forest and the ways to draw it.
    pub struct Drawable {
        /// The trees and their ground.
        pub forest: Forest,
        /// The levels: at most 32.
        pub levels: Vec<Level>,
        /// The pictures that they need.
        pub bakes: Vec<Bake>,
        /// How many segments and leaves may be drawn at once, nearest trees first. A tree past the
        /// limit is drawn by the nearest level that draws whole trees, or not at all.
        pub max_elements: u32,
        /// The factor on every size on screen; without it, one that suits the adapter.
        pub quality: Option<f32>,
    }
}

impl Data for Drawable {
    const KIND: &str = "Drawable";

    fn check(&self) -> Result<()> {
        self.forest.check()?;
        self.check_levels()
    }
}

impl Drawable {
    /// All of [`Data::check`] but the forest.
    pub fn check_levels(&self) -> Result<()> {
        // A shot names its levels by the bits of a `u32`.
        ensure(
            self.levels.len() <= u32::BITS as usize,
            "there are more than 32 levels",
        )?;
        if let Some(quality) = self.quality {
            ensure(
                quality.is_normal() && quality > 0.0,
                "the quality is not positive",
            )?;
        }

        let mut expanded_levels = 0;
        for (index, level) in self.levels.iter().enumerate() {
            check_level(level, self.bakes.len())?;
            expanded_levels |= u32::from(level.elements.are_expanded()) << index;
        }
        for bake in &self.bakes {
            check_bake(bake, expanded_levels)?;
        }
        Ok(())
    }
}

fn check_level(level: &Level, bake_count: usize) -> Result<()> {
    let is_vertex = |&index: &u32| (index as usize) < level.vertices.len();
    let whole_triangles = !level.indices.is_empty() && level.indices.len().is_multiple_of(3);
    ensure(
        whole_triangles && level.indices.iter().all(is_vertex),
        "a level's mesh is not made of triangles",
    )?;
    if let Some(bake) = level.bake {
        ensure((bake as usize) < bake_count, "a level names no bake")?;
    }

    let sizes = [
        level.tree_pixels,
        level.stand_pixels,
        level.segment_pixels,
        [level.max_distance, level.thin_below],
    ];
    ensure(
        sizes.as_flattened().iter().all(|&size| size >= 0.0),
        "a level's range is negative or no number",
    )
}

/// `expanded_levels` has a bit set for each level that draws segments or leaves.
fn check_bake(bake: &Bake, expanded_levels: u32) -> Result<()> {
    let has_size = bake.variants > 0 && bake.tile.is_power_of_two() && bake.columns > 0;
    ensure(
        has_size && !bake.shots.is_empty(),
        "a bake has no variants, tiles or shots",
    )?;
    let side = bake.tile.saturating_mul(bake.columns.max(bake.rows()));
    ensure(
        side <= Bake::MAX_SIDE,
        "a bake's tiles take more than 4096 pixels a side",
    )?;

    for shot in bake.shots.iter() {
        let [from, to] = shot.slab;
        let has_slab = shot.direction.is_finite() && from < to;
        ensure(
            has_slab && shot.levels & !expanded_levels == 0,
            "a shot has no slab, or names a level that draws no segments or leaves",
        )?;
    }
    Ok(())
}
