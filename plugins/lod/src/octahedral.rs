//! Octahedral impostors (Brucks 2018): views from all over the upper half of a sphere, with normals and depth.

use crate::{TREES, levels};
use spinney_sdk::data::{Bake, Drawable, Level, Shot};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::{Context, Node, Port, Result, Table, parameters};

parameters! {
    pub struct OctahedralImpostors {
        /// The trees.
        forest: Table => accepts(TREES),
        /// The views along a side of the atlas.
        views: u32 = 8 => range(2, 16),
        /// The side of a view, rounded up to a power of two.
        pixels: u32 = 128 => range(16, 256).unit("px"),
        /// How many trees of each species are baked.
        variants: u32 = 4 => range(1, 64),
    }
}

/// The level and its bake, with `side` by `side` views. `impostor.wgsl` finds them again by the same mapping.
pub fn impostors(side: u32, tile: u32, variants: u32) -> (Level, Bake) {
    let shot = |tile: u32| {
        let grid =
            2.0 * Vec2::new((tile % side) as f32, (tile / side) as f32) / (side - 1) as f32 - 1.0;
        let level = Vec2::new(grid.x + grid.y, grid.x - grid.y) / 2.0;
        let direction = Vec3::new(level.x, 1.0 - level.abs().element_sum(), level.y).normalize();
        Shot {
            direction,
            slab: [-1.0, 1.0],
            tile,
            levels: levels::BAKED_WOOD | levels::BAKED_LEAVES,
        }
    };
    (
        levels::card("impostors", "impostor.wgsl", side as f32),
        Bake {
            variants,
            tile,
            columns: side,
            shots: (0..side * side).map(shot).collect(),
        },
    )
}

impl Node for OctahedralImpostors {
    const NAME: &str = "OctahedralImpostors";
    const HELP: &str = "Draws each tree as one card that blends baked views, with normals and depth, so that it is lit like geometry.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];

    fn run(&self, cx: &Context) -> Result<()> {
        let (level, bake) = impostors(self.views, self.pixels.next_power_of_two(), self.variants);
        let levels = [
            levels::for_baking(),
            vec![Level {
                thin_below: 3.0,
                ..level
            }],
        ]
        .concat();
        cx.output(
            0,
            &Drawable {
                forest: crate::forest(&self.forest)?,
                levels,
                bakes: vec![bake],
                max_elements: 0,
                quality: Some(1.0),
            },
        );
        Ok(())
    }
}
