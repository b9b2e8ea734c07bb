//! The parameters of growth.

use spinney_sdk::{Parameters, Table, parameters};

parameters! {
    /// How a species grows.
    #[derive(Clone, Debug)]
    #[non_exhaustive]
    pub struct Habit {
        /// How much a young tree favours an axis over its side branches: the paper's λ. At 0.5
        /// it favours neither. Less gives a low, spreading tree, and more a tall one with a leader.
        pub apical_control: f32 = 0.54 => range(0, 1).group("Growth"),
        /// How far `apical_control` has fallen at `maturity`, which rounds the crown of an old
        /// tree.
        pub apical_decline: f32 = 0.05 => range(0, 0.5).group("Growth"),
        /// The age at which `apical_control` stops falling.
        pub maturity: f32 = 20 => range(1, 500).unit("years").group("Growth"),
        /// The length of the shortest shoot, and the size of the voxels that hold the shade.
        pub internode: f32 = 0.22 => range(0.01, 10).unit("m").group("Growth"),
        /// The length of shoot, in internodes, that a bud in full light pays for each year: the
        /// paper's α.
        pub vigor: f32 = 2 => range(1, 8).group("Growth"),
        /// The most that the trunk grows in a year, in internodes.
        pub leader_shoot: f32 = 3 => range(1, 16).group("Growth"),
        /// The most that any other axis grows in a year, in internodes.
        pub side_shoot: f32 = 2.5 => range(1, 16).group("Growth"),
        /// The share of full light that a metamer takes from its own voxel: the paper's a. More
        /// gives a more open crown.
        pub shadow: f32 = 0.13 => range(0.02, 1).group("Light"),
        /// How many times weaker a shadow is in each lower layer of voxels: the paper's b.
        pub shadow_falloff: f32 = 1.7 => range(1.5, 4).group("Light"),
        /// A branch is shed when its buds have less light than this for each of its metamers.
        pub shedding: f32 = 0.12 => range(0, 1).group("Light"),
        /// Limbs that start under this height are shed, once they are in the lowest third of the
        /// tree; without it, 2.5 m, or 0 in a `crown`.
        pub bare_trunk: Option<f32> => range(0, 1000).unit("m").group("Light"),
        /// The angle between a side shoot and its parent.
        pub branch_angle: f32 = 50 => range(0, 120).unit("°").group("Direction"),
        /// The turn about the stem from one bud to the next.
        pub phyllotaxis: f32 = 137.5 => range(0, 360).unit("°").group("Direction"),
        /// How strongly shoots turn toward the light: the paper's ξ.
        pub phototropism: f32 = 0.15 => range(0, 2).group("Direction"),
        /// How strongly branches turn upward, or if negative downward: the paper's η.
        pub gravitropism: f32 = 0.05 => range(-1, 1).group("Direction"),
        /// How strongly branches turn toward the horizontal.
        pub plagiotropism: f32 = 0 => range(0, 1).group("Direction"),
        /// How strongly twigs turn downward. A twig is a branch of the third order or higher.
        pub droop: f32 = 0 => range(0, 2).group("Direction"),
        /// How strongly the trunk turns upward.
        pub uprightness: f32 = 0.3 => range(0, 10).group("Direction"),
        /// How strongly each shoot turns in a random direction.
        pub wander: f32 = 0.1 => range(0, 1).group("Direction"),
    }
}

/// The defaults of the node.
impl Default for Habit {
    fn default() -> Self {
        let mut values = Table::default();
        for declaration in Self::declarations() {
            // An optional parameter has the default `None`.
            let value: Option<f64> = declaration.default.parse().ok();
            values = values.with(&declaration.name, &value);
        }
        Self::read(&values).expect("each parameter has a default")
    }
}

impl Habit {
    /// The paper's λ after this many cycles of growth.
    pub fn apical_control_after(&self, cycles: u16) -> f32 {
        let share_of_maturity = (f32::from(cycles) / self.maturity).min(1.0);
        (self.apical_control - self.apical_decline * share_of_maturity).max(0.0)
    }
}
