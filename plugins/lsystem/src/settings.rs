//! A grammar's settings. Each is also a parameter of the node, which overrides the file.

use spinney_sdk::{Color, parameters};

parameters! {
    pub struct Settings {
        /// The word that growth starts from.
        pub axiom: Option<String>,
        /// How many times the rules are applied.
        pub generations: u32 = 5 => range(0, 1_000_000),
        /// The turn of `+ - & ^ \ /` without an argument.
        pub angle: f32 = 25 => range(-360, 360).unit("°"),
        /// The length of `F` without an argument.
        pub step: f32 = 1 => range(1e-6, 1e6).unit("m"),
        /// The width of the first segment; without it, a quarter of `step`.
        pub thickness: Option<f32> => range(0, 1e6).unit("m"),
        /// The factor that `"` puts on the step.
        pub step_scale: f32 = 0.9 => range(1e-6, 1000),
        /// The factor that `;` puts on the angle.
        pub angle_scale: f32 = 0.9 => range(1e-6, 1000),
        /// The factor that `!` puts on the thickness.
        pub thickness_scale: f32 = 0.7 => range(1e-6, 1000),
        /// Whose symbols the grammar uses.
        pub dialect: String = houdini => choices(&["houdini", "abop"]),
        /// The length of a leaf; without it, three quarters of `step`.
        pub leaf_size: Option<f32> => range(0, 1e6).unit("m"),
        /// The colour of the leaves.
        pub leaf_color: Option<Color>,
        /// The colour of the bark.
        pub bark_color: Option<Color>,
    }
}

/// Whose symbols a grammar uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Houdini,
    Abop,
}

impl Settings {
    pub fn dialect(&self) -> Dialect {
        if self.dialect == "abop" { Dialect::Abop } else { Dialect::Houdini }
    }
}
