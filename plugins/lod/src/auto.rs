//! The default scheme.

use crate::{TREES, levels, octahedral};
use spinney_sdk::data::{Drawable, Elements, Level};
use spinney_sdk::{Context, Node, Port, Result, Table, parameters};

/// A tree smaller than this many pixels is an impostor.
const IMPOSTOR_PIXELS: f32 = 125.0;
/// Where the usual tree is smaller than the first, trees are merged. The canopy is there from the second on.
const CANOPY_PIXELS: [f32; 2] = [7.0, 8.0];
/// A smaller forest has few enough impostors, and edges that a canopy would blur.
const CANOPY_TREES: usize = 30_000;

parameters! {
    pub struct AutoLod {
        /// The trees.
        forest: Table => accepts(TREES),
        /// How far detail reaches: 2 keeps each level to twice the distance. Without it, 0.8 on a software adapter,
        /// 1.2 on an integrated one and 2 on a graphics card.
        quality: Option<f32> => range(0.25, 10),
    }
}

impl Node for AutoLod {
    const NAME: &str = "AutoLod";
    const HELP: &str = "Chooses by size on screen: curved branches, simpler ones, impostors, and a merged canopy at the horizon.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];
    const DEFAULT_VIEW: bool = true;

    fn run(&self, cx: &Context) -> Result<()> {
        let forest = crate::forest(&self.forest)?;
        // One plant costs little, and is there to be looked at.
        let (alone, merged) = (forest.trees.len() == 1, forest.trees.len() >= CANOPY_TREES);
        let near = |level: Level| Level {
            tree_pixels: [if alone { 0.0 } else { IMPOSTOR_PIXELS }, f32::MAX],
            ..level
        };
        let wood = |level: Level, segment_pixels: [f32; 2]| {
            near(Level {
                segment_pixels,
                ..level
            })
        };
        let mut levels = levels::for_baking();
        levels.extend([
            wood(levels::tubes("limbs", 12, 5), [9.0, f32::MAX]),
            wood(levels::tubes("branches", 5, 3), [3.0, 9.0]),
            wood(
                levels::ribbons("twigs", if alone { 0.1 } else { 0.6 }),
                [0.0, 3.0],
            ),
            near(levels::leaves("leaves", if alone { 1.0 } else { 9.0 })),
        ]);
        let (impostors, bake) = octahedral::impostors(6, 128, 4);
        let stand_pixels = [if merged { CANOPY_PIXELS[0] } else { 0.0 }, f32::MAX];
        levels.extend((!alone).then_some(Level {
            tree_pixels: [if merged { 2.0 } else { 0.0 }, IMPOSTOR_PIXELS],
            stand_pixels,
            ..impostors
        }));
        let canopy = Level::grid(
            "canopy",
            &levels::include("canopy.wgsl"),
            Elements::Cells,
            [17, 17],
            |x, z| [x, z, 0.0, 0.0],
        );
        levels.extend(merged.then_some(Level {
            stand_pixels: [0.0, CANOPY_PIXELS[1]],
            ..canopy
        }));
        let max_elements = if alone {
            u32::MAX
        } else {
            (2e6 * self.quality.unwrap_or(1.0).max(1.0)) as u32
        };
        let quality = self.quality.or(alone.then_some(1.5));
        cx.output(
            0,
            &Drawable {
                forest,
                levels,
                bakes: Vec::from_iter((!alone).then_some(bake)),
                max_elements,
                quality,
            },
        );
        Ok(())
    }
}
