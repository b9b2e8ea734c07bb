//! The parameters with which a generator lets the user choose a species' look.

use super::look::{BARK_PATTERNS, LEAF_SHAPES, Look, Palette};
use crate::color::Color;
use crate::context::Context;
use crate::error::Result;
use crate::file::File;
use crate::parameters;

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
        /// A PNG, TGA, WebP or TIFF with transparency to use as the leaf, with the stalk at the
        /// middle of its bottom edge.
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
        let read = |file: &File| cx.read_picture(file);
        Ok(Look {
            palette: self.palette(),
            leaf_texture: self.leaf_texture.as_ref().map(read).transpose()?,
            bark_texture: self.bark_texture.as_ref().map(read).transpose()?,
        })
    }
}
