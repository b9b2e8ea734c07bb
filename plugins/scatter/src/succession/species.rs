//! How a species lives: the fields that `Succession` adds to a rule of `Scatter`'s.

use spinney_sdk::parameters;

parameters! {
    #[derive(Clone, Copy)]
    pub struct LifeHistory {
        /// The height that an old tree approaches, on ground that suits it.
        pub height: f32 = 30 => range(0.5, 150).unit("m"),
        /// How much higher a young tree gets in a year, in full light.
        pub growth_rate: f32 = 0.55 => range(0.01, 5).unit("m"),
        /// The age by which about half of the trees that have light enough have died.
        pub lifespan: f32 = 250 => range(1, 5000).unit("years"),
        /// 0 for a pioneer, such as birch, which needs open ground; 1 for a tree that can wait in
        /// deep shade, such as beech.
        pub shade_tolerance: f32 = 0.5 => range(0, 1),
        /// The mean distance from a tree at which its seeds fall.
        pub seed_distance: f32 = 15 => range(0.1, 200).unit("m"),
        /// The factor on its crowns' width. Wider crowns make a stand of fewer trees.
        pub crown_width: f32 = 1 => range(0.3, 3),
    }
}

/// The life of a tree in a stand without `species`. It has the defaults above.
impl Default for LifeHistory {
    fn default() -> Self {
        Self {
            height: 30.0,
            growth_rate: 0.55,
            lifespan: 250.0,
            shade_tolerance: 0.5,
            seed_distance: 15.0,
            crown_width: 1.0,
        }
    }
}
