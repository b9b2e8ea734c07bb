//! What a species looks like.

use crate::error::ensure;
use crate::table::nested;
use crate::{Buffer, Color, Context, Error, Field, File, Result, Table, parameters, records};
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

/// The leaves that the host can paint. All but `leaf`, `palm` and `fern` are a twig with several leaves.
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
    /// A picture file to use in place of the painted leaf, with the stalk at the middle of its bottom edge. It is a
    /// PNG, JPEG, TGA, WebP or TIFF.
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
        let Palette {
            bark,
            leaf,
            autumn,
            flower,
            fruit,
            leaf_shape,
            bark_pattern,
            ..
        } = self.palette;
        ensure(
            [bark, leaf, autumn, flower, fruit]
                .iter()
                .all(|color| color.is_finite()),
            "a colour is not finite",
        )?;
        ensure(
            (leaf_shape as usize) < LEAF_SHAPES.len(),
            "there is no such leaf shape",
        )?;
        ensure(
            (bark_pattern as usize) < BARK_PATTERNS.len(),
            "there is no such bark pattern",
        )
    }
}

parameters! {
    /// The parameters that make a [`Look`].
    #[derive(Clone, Debug)]
    pub struct Appearance {
        /// What is painted on each leaf.
        pub leaf_shape: String = sprig => choices(LEAF_SHAPES),
        /// The colour of the leaves.
        pub leaf_color: Option<Color>,
        /// The colour of the leaves in autumn.
        pub autumn_color: Option<Color>,
        /// Whether the leaves stay green all year.
        pub evergreen: bool = false,
        /// A PNG, TGA, WebP or TIFF with transparency to use as the leaf, with the stalk at the middle of its bottom edge.
        pub leaf_texture: Option<File>,
        /// What is painted on the bark.
        pub bark_pattern: String = rough => choices(BARK_PATTERNS),
        /// The colour of the bark.
        pub bark_color: Option<Color>,
        /// A PNG, JPEG, TGA, WebP or TIFF, which tiles, to use as the bark.
        pub bark_texture: Option<File>,
        /// The colour of the flowers.
        pub flower_color: Option<Color>,
        /// The colour of the fruits.
        pub fruit_color: Option<Color>,
    }
}

impl Appearance {
    /// The colours and painted textures.
    pub fn palette(&self) -> Palette {
        let usual = Palette::default();
        let index = |names: &[&str], name: &str| {
            names.iter().position(|&known| known == name).unwrap_or(0) as u32
        };
        Palette {
            bark: self.bark_color.map_or(usual.bark, Color::linear),
            leaf: self.leaf_color.map_or(usual.leaf, Color::linear),
            autumn: self.autumn_color.map_or(usual.autumn, Color::linear),
            flower: self.flower_color.map_or(usual.flower, Color::linear),
            fruit: self.fruit_color.map_or(usual.fruit, Color::linear),
            evergreen: self.evergreen.into(),
            leaf_shape: index(LEAF_SHAPES, &self.leaf_shape),
            bark_pattern: index(BARK_PATTERNS, &self.bark_pattern),
        }
    }

    /// The look, with the textures read from their files.
    pub fn look(&self, cx: &Context) -> Result<Look> {
        let read = |file: &File| read_picture(file, cx);
        Ok(Look {
            palette: self.palette(),
            leaf_texture: self.leaf_texture.as_ref().map(read).transpose()?,
            bark_texture: self.bark_texture.as_ref().map(read).transpose()?,
        })
    }
}

/// The bytes of a picture file in a format that the host decodes.
fn read_picture(file: &File, cx: &Context) -> Result<Buffer<u8>> {
    /// How PNG, JPEG, and TIFF and BigTIFF in both byte orders start.
    const SIGNATURES: [&[u8]; 6] = [
        b"\x89PNG",
        b"\xff\xd8\xff",
        b"II*\0",
        b"MM\0*",
        b"II+\0",
        b"MM\0+",
    ];

    let bytes = cx.read(file)?;
    let has_signature = SIGNATURES.iter().any(|start| bytes.starts_with(start));
    let is_webp = bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP");
    // TGA has no signature.
    let is_tga = file.path.to_lowercase().ends_with(".tga");
    if has_signature || is_webp || is_tga {
        return Ok(bytes);
    }
    let message = format!(
        "{} is neither a PNG nor a JPEG, TGA, WebP or TIFF picture",
        file.path
    );
    Err(Error::new(message).parameter(&file.parameter))
}
