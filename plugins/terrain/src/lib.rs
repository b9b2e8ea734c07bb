//! The `Terrain` node: ground from noise or from a heightmap.
//!
//! `formats` reads a file into a `Grid` of its own numbers, `voids` fills what is missing, and
//! `heightmap` scales the numbers to metres. `docs/heightmaps.md` describes the files.

mod formats;
mod grid;
mod heightmap;
mod noise;
mod parameters;
mod spacing;
mod terraces;
mod voids;

use parameters::Ground;
use spinney_sdk::data::Terrain;
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Context, Error, Node, Port, Result, export_plugin};

/// The automatic resolution has a sample every this many metres, within these numbers of spans a
/// side.
const SAMPLE_SPACING: f32 = 2.0;
const MIN_SPANS: u32 = 128;
const MAX_SPANS: u32 = 1024;
/// The automatic distance between hills, in heights of the terrain. It gives slopes that trees can
/// grow on.
const HILL_SIZE_IN_HEIGHTS: f32 = 7.0;

impl Node for Ground {
    const NAME: &str = "Terrain";
    const HELP: &str = "Ground from noise or from a heightmap, centred on the origin.";
    const OUTPUTS: &[Port] = &[Port::of::<Terrain>("terrain")];

    fn run(&self, cx: &Context) -> Result<()> {
        for (name, reason) in self.without_effect() {
            cx.warn(&Error::new(format!("`{name}` has no effect {reason}")).parameter(name));
        }
        let terrain = match &self.heightmap {
            Some(file) => heightmap::terrain(file, self, cx)?,
            None => self.hills(cx)?,
        };
        cx.output(0, &terrain);
        Ok(())
    }
}

impl Ground {
    fn hills(&self, cx: &Context) -> Result<Terrain> {
        let automatic_side = ((self.size / SAMPLE_SPACING) as u32).clamp(MIN_SPANS, MAX_SPANS) + 1;
        let automatic_hill_size = (HILL_SIZE_IN_HEIGHTS * self.height).clamp(1.0, self.size);
        cx.stat("automatic.resolution", automatic_side.into());
        cx.stat("automatic.hill_size", automatic_hill_size.into());

        let side = self.resolution.unwrap_or(automatic_side);
        let hills = noise::Hills {
            count_a_side: self.size / self.hill_size.unwrap_or(automatic_hill_size),
            roughness: self.roughness,
            seed: cx.seed,
        };
        let mut heights = hills.heights(side as usize, cx)?;
        for height in &mut heights {
            *height *= self.height;
        }
        Ok(Terrain {
            size: Vec2::splat(self.size),
            samples: [side; 2],
            heights: heights.into(),
        })
    }
}

export_plugin!(Ground);
