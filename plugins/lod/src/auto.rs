//! The default scheme.

use crate::{TREES, levels};
use spinney_sdk::data::{Bake, Drawable, Elements, Level};
use spinney_sdk::glam::{Quat, Vec3};
use spinney_sdk::{Context, Node, Port, Result, Table, parameters};

/// At quality 1, a tree smaller than this many pixels is an impostor.
const IMPOSTOR_PIXELS: f32 = 130.0;
/// The directions that impostors are baked from. `impostor.wgsl` picks among the same.
const AZIMUTHS: u32 = 4;
const ELEVATIONS: [f32; 3] = [10.0, 40.0, 70.0];

parameters! {
    pub struct AutoLod {
        /// The trees.
        forest: Table => accepts(TREES),
        /// How far detail reaches: 2 keeps each level to twice the distance.
        quality: f32 = 1 => range(0.1, 10),
    }
}

impl Node for AutoLod {
    const NAME: &str = "AutoLod";
    const HELP: &str = "Draws real branches and leaves near the camera, and baked impostors far from it.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];
    const DEFAULT_VIEW: bool = true;

    fn run(&self, cx: &Context) -> Result<()> {
        let forest = crate::forest(&self.forest)?;
        let pixels = |size: f32| size / self.quality;
        let near = |level: Level| Level { tree_pixels: [pixels(IMPOSTOR_PIXELS), f32::MAX], ..level };
        let wood = |name: &str, sides: u32, rings: u32, segment_pixels: [f32; 2]| {
            near(Level { segment_pixels, ..levels::wood(name, sides, rings) })
        };
        // Leaves hide the twigs of a crown, but a bare tree is nothing else.
        let twigs = if forest.parts.leaves.len() * 10 > forest.parts.segments.len() { 0.6 } else { 0.0 };

        let view = |elevation: f32, azimuth: u32| {
            let turn = Quat::from_rotation_y((360.0 * azimuth as f32 / AZIMUTHS as f32).to_radians());
            turn * Quat::from_rotation_x(-elevation.to_radians()) * Vec3::Z
        };
        let views =
            ELEVATIONS.into_iter().flat_map(|elevation| (0..AZIMUTHS).map(move |azimuth| view(elevation, azimuth)));
        let bake =
            Bake { variants: 4, tile: 128, columns: AZIMUTHS, views: views.collect(), levels: vec![2, 3].into() };
        let quad = levels::grid("impostors", "impostor.wgsl", Elements::Trees, [2, 2], |u, v| [u, v, 0.0, 0.0]);
        let levels = vec![
            wood("limbs", 12, 6, [pixels(10.0), f32::MAX]),
            wood("branches", 5, 3, [pixels(2.5), pixels(10.0)]),
            wood("twigs", 3, 2, [pixels(twigs), pixels(2.5)]),
            near(Level { thin_below: pixels(9.0), ..levels::leaves() }),
            Level { tree_pixels: [0.0, pixels(IMPOSTOR_PIXELS)], thin_below: pixels(7.0), bake: Some(bake), ..quad },
        ];
        let max_elements = (1e6 * self.quality.max(1.0)) as u32;
        cx.output(0, &Drawable { forest, levels, max_elements });
        Ok(())
    }
}
