//! A grammar's settings. Each is also a parameter of the node, which overrides the file.

use spinney_sdk::data::Appearance;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Declaration, Parameters, parameters};

parameters! {
    pub struct Settings {
        /// The word that growth starts from.
        pub axiom: Option<String>,
        /// How many times the rules are applied. With a fraction, the last generation is partly
        /// grown.
        pub generations: f64 = 5 => range(0, 1_000_000),
        /// The generations after which the plant is grown. With fewer `generations`, it is that
        /// plant as a sapling, and not an unfinished one.
        pub mature_generations: Option<f64> => range(0, 1_000_000),
        /// The share of its full size that the finished skeleton has reached.
        pub growth: f32 = 1 => range(0, 1),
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
        /// Every turn is off by a random angle of up to this.
        pub angle_noise: f32 = 0 => range(0, 180).unit("°"),
        /// Every length is off by a random share of up to this.
        pub length_noise: f32 = 0 => range(0, 1),
        /// The bend of `T` without an argument.
        pub gravity: f32 = 0 => range(-180, 180).unit("°"),
        /// The direction that every segment bends toward; without it, down.
        pub tropism: Option<Vec3> => range(-1e6, 1e6),
        /// How far each segment bends toward `tropism`, in radians if it stands across it; without
        /// it, 0.2 if there is a `tropism`.
        pub elasticity: Option<f32> => range(-10, 10),
        /// Branches that feel which way is up can share parts if their tilts differ by less than
        /// this.
        pub tilt_tolerance: f32 = 0.1 => range(0.001, 180).unit("°"),
        /// Whose symbols the grammar uses.
        pub dialect: String = houdini => choices(&["houdini", "abop", "forestgen"]),
        /// The symbols that context skips.
        pub ignore: Option<String>,
        /// The only symbols that context does not skip.
        pub consider: Option<String>,
        /// Houdini's first user value: the constant `b`.
        pub b: Option<f64>,
        /// Houdini's second user value: the constant `c`.
        pub c: Option<f64>,
        /// Houdini's third user value: the constant `d`.
        pub d: Option<f64>,
        /// The length of a leaf; without it, three quarters of `step`.
        pub leaf_size: Option<f32> => range(0, 1e6).unit("m"),
    }
}

/// The elasticity of a grammar that sets a `tropism` and no `elasticity`.
const DEFAULT_ELASTICITY: f32 = 0.2;

/// Houdini's user values: the settings that expressions can use as constants.
pub const USER_VALUES: [&str; 3] = ["b", "c", "d"];

/// Whose symbols a grammar uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Houdini,
    Abop,
    Forestgen,
}

/// All that a grammar can set.
pub fn declarations() -> Vec<Declaration> {
    [Settings::declarations(), Appearance::declarations()].concat()
}

impl Settings {
    pub fn dialect(&self) -> Dialect {
        match self.dialect.as_str() {
            "abop" => Dialect::Abop,
            "forestgen" => Dialect::Forestgen,
            _ => Dialect::Houdini,
        }
    }

    pub fn thickness(&self) -> f32 {
        self.thickness.unwrap_or(self.step / 4.0)
    }

    pub fn leaf_size(&self) -> f32 {
        self.leaf_size.unwrap_or(0.75 * self.step)
    }

    /// If the plant is younger than its `mature_generations`, makes the rules run for all of those,
    /// and returns the generations that were asked for.
    pub fn derive_to_maturity(&mut self) -> Option<f64> {
        let mature = self.mature_generations?;
        (self.generations < mature).then(|| std::mem::replace(&mut self.generations, mature))
    }

    /// The last generation, which may be partly grown.
    pub fn last_generation(&self) -> u32 {
        self.generations.ceil() as u32
    }

    /// Whether context skips `symbol`.
    pub fn context_skips(&self, symbol: char) -> bool {
        let is_listed = |list: &String| list.contains(symbol);
        let is_ignored = self.ignore.as_ref().is_some_and(is_listed);
        let is_considered = self.consider.as_ref().is_none_or(is_listed);
        is_ignored || !is_considered
    }

    pub fn elasticity(&self) -> f32 {
        let usual = if self.tropism.is_some() {
            DEFAULT_ELASTICITY
        } else {
            0.0
        };
        self.elasticity.unwrap_or(usual)
    }

    /// The tropism vector times the elasticity.
    pub fn pull(&self) -> Vec3 {
        self.tropism.unwrap_or(Vec3::NEG_Y) * self.elasticity()
    }
}
