//! What a scene can say of the ground.

use spinney_sdk::{File, parameters};

parameters! {
    pub struct Ground {
        /// The length of its longer side.
        pub size: f32 = 500 => range(1, 100_000).unit("m"),
        /// From the lowest point to the highest; with a grey picture, from black to white.
        pub height: f32 = 30 => range(0, 20_000).unit("m"),
        /// A PNG, WebP, TIFF, EXR, `.hgt`, `.asc` or RAW file (`.raw`, `.r16`, `.r32`), whose first row lies toward -Z;
        /// without it, noise.
        pub heightmap: Option<File>,
        /// The distance between the hills of the noise; without it, 7 times `height`, and at most `size`.
        pub hill_size: Option<f32> => range(1, 100_000).unit("m"),
        /// How much of its height each finer layer of the noise keeps.
        pub roughness: f32 = 0.42 => range(0, 1),
        /// The samples of the noise along a side; without it, one every 2 m, from 129 to 1025.
        pub resolution: Option<u32> => range(2, 8193),
        /// Whether the ground has the heightmap's own elevations and extent, in place of `height` and `size`.
        pub true_scale: bool = false,
        /// With `true_scale`, the distance between two samples; without it, what the file says.
        pub cell_size: Option<f32> => range(0.001, 100_000).unit("m"),
        /// Whether the heightmap's lowest and highest samples span `height`, rather than black and white; without it,
        /// elevations are stretched and grey pictures are not.
        pub stretch: Option<bool>,
        /// The number that marks a missing sample; without it, what the file says, and the usual marks such as -9999.
        pub no_data: Option<f64>,
        /// How a picture's colours stand for heights; without it, what they suggest.
        pub encoding: Option<String> => choices(&["grey", "terrarium", "terrain_rgb"]),
        /// The samples in a row of a RAW file; without it, what gives smooth ground.
        pub raw_columns: Option<u32> => range(2, 8193),
        /// A RAW file's samples: unsigned, signed or floating-point, and their bits; without it, what gives smooth
        /// ground.
        pub raw_type: Option<String> => choices(&["u8", "i8", "u16", "i16", "u32", "i32", "f32", "f64"]),
        /// Which end of a RAW file's sample comes first; without it, what gives smooth ground.
        pub raw_byte_order: Option<String> => choices(&["little", "big"]),
    }
}

impl Ground {
    /// The parameters that are set and can have no effect, whatever the file holds, each with the reason.
    pub fn without_effect(&self) -> Vec<(&'static str, &'static str)> {
        let mut idle = Vec::new();
        let mut check = |name, is_idle: bool, reason| {
            if is_idle {
                idle.push((name, reason));
            }
        };
        if self.heightmap.is_some() {
            let reason = "with a `heightmap`";
            check("hill_size", self.hill_size.is_some(), reason);
            check("resolution", self.resolution.is_some(), reason);
            if self.true_scale {
                check("stretch", self.stretch.is_some(), "with `true_scale`");
            } else {
                check(
                    "cell_size",
                    self.cell_size.is_some(),
                    "without `true_scale`",
                );
            }
        } else {
            let reason = "without a `heightmap`";
            check("true_scale", self.true_scale, reason);
            check("cell_size", self.cell_size.is_some(), reason);
            check("stretch", self.stretch.is_some(), reason);
            check("no_data", self.no_data.is_some(), reason);
            check("encoding", self.encoding.is_some(), reason);
            for name in self.raw_parameters() {
                check(name, true, reason);
            }
        }
        idle
    }

    /// The names of those that describe a RAW file and are set.
    pub fn raw_parameters(&self) -> Vec<&'static str> {
        let all = [
            self.raw_columns.is_some().then_some("raw_columns"),
            self.raw_type.is_some().then_some("raw_type"),
            self.raw_byte_order.is_some().then_some("raw_byte_order"),
        ];
        all.into_iter().flatten().collect()
    }
}
