//! The parameters that say where each species grows.

use spinney_sdk::{File, Records, parameters};

parameters! {
    /// The rule for one species. A scene writes it as `Species(...)`.
    pub struct SpeciesRule {
        /// The species, by its name in the instancer's `species`. Without it, the first rule is for the
        /// first species, the second for the second, and so on.
        pub name: Option<u32> => species_index(),
        /// How common it is relative to the other species, where all of them can grow.
        pub weight: f32 = 1 => range(0, 1e6),
        /// The lowest and the highest ground that it grows on, such as `(0, 120)`.
        pub altitude: Option<Vec<f64>> => range(-1e6, 1e6).unit("m"),
        /// The gentlest and the steepest slope that it grows on, such as `(0, 30)`.
        pub slope: Option<Vec<f64>> => range(0, 90).unit("°"),
        /// A grey PNG over the whole terrain: it grows freely on white and not on black.
        pub density_map: Option<File>,
        /// 0 mixes it evenly with the others; 1 keeps it to stands of its own.
        pub clustering: f32 = 0.5 => range(0, 1),
        /// The distance between its stands.
        pub cluster_size: f32 = 150 => range(1, 100_000).unit("m"),
        /// The factor on its trees' size.
        pub scale: f32 = 1 => range(0.001, 1000),
    }
}

parameters! {
    pub struct Rules {
        /// Where each species grows, such as `[Species(name: "oak", altitude: (0, 90)), Species(name:
        /// "pine")]`. Without any rule, an instancer's species share the sites evenly.
        pub species: Records<SpeciesRule> => accepts(&["Species"]),
        /// A grey PNG over the whole terrain, with its top edge toward -Z: trees grow freely on
        /// white and not on black.
        pub density_map: Option<File>,
        /// The share of the ground that is clearings.
        pub clearings: f32 = 0 => range(0, 0.95),
        /// The distance between clearings.
        pub clearing_size: f32 = 250 => range(1, 100_000).unit("m"),
    }
}
