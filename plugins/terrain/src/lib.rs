//! The `Terrain` node: ground from noise or from a heightmap.

mod heightmap;
mod noise;
mod terraces;

use spinney_sdk::data::Terrain;
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Context, Error, File, Node, Port, Result, export_plugin, parameters};

parameters! {
    struct Ground {
        /// The length of its longer side.
        size: f32 = 500 => range(1, 100_000).unit("m"),
        /// From the lowest point to the highest; with a heightmap, from black to white.
        height: f32 = 30 => range(0, 20_000).unit("m"),
        /// A grey PNG or TIFF, or a square RAW file (`.raw`, `.r16`, `.r32`), whose first row lies toward -Z; without it,
        /// noise. Signed or floating-point heights are stretched from their lowest to their highest.
        heightmap: Option<File>,
        /// The distance between the hills of the noise; without it, 7 times `height`, and at most `size`.
        hill_size: Option<f32> => range(1, 100_000).unit("m"),
        /// How much of its height each finer layer of the noise keeps.
        roughness: f32 = 0.42 => range(0, 1),
        /// The samples of the noise along a side; without it, one every 2 m, from 129 to 1025.
        resolution: Option<u32> => range(2, 8193),
    }
}

impl Node for Ground {
    const NAME: &str = "Terrain";
    const HELP: &str = "Ground from noise or from a heightmap, centred on the origin.";
    const OUTPUTS: &[Port] = &[Port::of::<Terrain>("terrain")];

    fn run(&self, cx: &Context) -> Result<()> {
        let of_noise = [
            ("hill_size", self.hill_size.is_some()),
            ("resolution", self.resolution.is_some()),
        ];
        for (name, _) in of_noise
            .into_iter()
            .filter(|given| given.1 && self.heightmap.is_some())
        {
            cx.warn(
                &Error::new(format!("`{name}` has no effect with a `heightmap`")).parameter(name),
            );
        }
        let (samples, mut heights) = match &self.heightmap {
            Some(file) => {
                heightmap::decode(&file.extension(), &cx.read(file)?).map_err(|reason| {
                    Error::new(format!("`{}` is no usable heightmap: {reason}", file.path))
                        .parameter("heightmap")
                })?
            }
            None => {
                let side = self
                    .resolution
                    .unwrap_or(((self.size / 2.0) as u32).clamp(128, 1024) + 1);
                let hills = self.size
                    / self
                        .hill_size
                        .unwrap_or((7.0 * self.height).clamp(1.0, self.size));
                (
                    [side; 2],
                    noise::hills(side as usize, hills, self.roughness, cx.seed, cx)?,
                )
            }
        };
        heights.iter_mut().for_each(|height| *height *= self.height);
        let spans = Vec2::new(samples[0] as f32, samples[1] as f32) - 1.0;
        cx.output(
            0,
            &Terrain {
                size: spans / spans.max_element() * self.size,
                samples,
                heights: heights.into(),
            },
        );
        Ok(())
    }
}

export_plugin!(Ground);
