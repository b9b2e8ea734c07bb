//! What a species looks like.

use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::records;
use crate::table::nested;
use crate::table::{Field, Table};
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

/// The leaves that the host can paint. All but `leaf`, `palm` and `fern` are a twig with several
/// leaves.
pub const LEAF_SHAPES: &[&str] = &[
    "sprig", "leaf", "oak", "birch", "poplar", "willow", "maple", "spruce", "pine", "palm", "fern",
];
/// The barks that the host can paint.
pub const BARK_PATTERNS: &[&str] = &[
    "rough", "furrowed", "birch", "scaly", "plated", "ringed", "smooth",
];

/// A species' colours, in linear light, and its choice of painted textures.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Palette {
    /// The bark's colour.
    pub bark: Vec3,
    /// The leaves' colour in summer.
    pub leaf: Vec3,
    /// The leaves' colour in autumn.
    pub autumn: Vec3,
    /// The flowers' colour.
    pub flower: Vec3,
    /// The fruits' colour.
    pub fruit: Vec3,
    /// 1 if the seasons leave the leaves as they are.
    pub evergreen: u32,
    /// An index into [`LEAF_SHAPES`].
    pub leaf_shape: u32,
    /// An index into [`BARK_PATTERNS`].
    pub bark_pattern: u32,
}

records!(Palette = "fffffffffffffffIII");

impl Default for Palette {
    fn default() -> Self {
        Self {
            bark: Vec3::new(0.15, 0.11, 0.08),
            leaf: Vec3::new(0.075, 0.13, 0.026),
            autumn: Vec3::new(0.5, 0.2, 0.025),
            flower: Vec3::new(0.85, 0.6, 0.68),
            fruit: Vec3::new(0.5, 0.04, 0.025),
            evergreen: 0,
            leaf_shape: 0,
            bark_pattern: 0,
        }
    }
}

/// What a species looks like. All its columns may be left out.
#[derive(Clone, Debug, Default)]
pub struct Look {
    /// Its colours and painted textures.
    pub palette: Palette,
    /// A picture file to use in place of the painted leaf, with the stalk at the middle of its
    /// bottom edge. It is a PNG, JPEG, TGA, WebP or TIFF.
    pub leaf_texture: Option<Buffer<u8>>,
    /// A picture file, which tiles, to use in place of the painted bark.
    pub bark_texture: Option<Buffer<u8>>,
}

impl Field for Look {
    fn put(&self, name: &str, table: &mut Table) {
        self.palette.put(&nested(name, "palette"), table);
        self.leaf_texture.put(&nested(name, "leaf_texture"), table);
        self.bark_texture.put(&nested(name, "bark_texture"), table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        Ok(Self {
            palette: table
                .get::<Option<Palette>>(&nested(name, "palette"))?
                .unwrap_or_default(),
            leaf_texture: table.get(&nested(name, "leaf_texture"))?,
            bark_texture: table.get(&nested(name, "bark_texture"))?,
        })
    }
}

impl Look {
    pub(super) fn check(&self) -> Result<()> {
        let palette = &self.palette;
        for color in [
            palette.bark,
            palette.leaf,
            palette.autumn,
            palette.flower,
            palette.fruit,
        ] {
            ensure(color.is_finite(), "a colour is not finite")?;
        }
        ensure(
            (palette.leaf_shape as usize) < LEAF_SHAPES.len(),
            "there is no such leaf shape",
        )?;
        ensure(
            (palette.bark_pattern as usize) < BARK_PATTERNS.len(),
            "there is no such bark pattern",
        )
    }
}
