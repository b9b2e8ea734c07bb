//! The `Terrain` node: ground from noise or from a heightmap.
//!
//! `formats` reads a file into a `Grid` of its own numbers, `voids` fills what is missing, and `heightmap` scales the
//! numbers to metres. `docs/heightmaps.md` describes the files.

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
        let side = self
            .resolution
            .unwrap_or(((self.size / 2.0) as u32).clamp(128, 1024) + 1);
        let hill_size = self
            .hill_size
            .unwrap_or((7.0 * self.height).clamp(1.0, self.size));
        let hills = self.size / hill_size;
        let mut heights = noise::hills(side as usize, hills, self.roughness, cx.seed, cx)?;
        heights.iter_mut().for_each(|height| *height *= self.height);
        Ok(Terrain {
            size: Vec2::splat(self.size),
            samples: [side; 2],
            heights: heights.into(),
        })
    }
}

export_plugin!(Ground);
