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

/// The level that shows a [`bake`] of `side` by `side` views.
pub fn level(side: u32) -> Level {
    levels::card("impostors", "impostor.wgsl", side as f32)
}

/// `side` by `side` views of `variants` trees of each species.
pub fn bake(side: u32, tile_pixels: u32, variants: u32) -> Bake {
    let shot = |tile: u32| Shot {
        direction: view_direction(tile, side),
        slab: [-1.0, 1.0],
        tile,
        levels: levels::BAKED_WOOD | levels::BAKED_LEAVES,
    };
    Bake {
        variants,
        tile: tile_pixels,
        columns: side,
        shots: (0..side * side).map(shot).collect(),
    }
}

/// The direction that a tile is seen from. `impostor.wgsl` finds the tiles again by the same mapping.
fn view_direction(tile: u32, side: u32) -> Vec3 {
    let cell = Vec2::new((tile % side) as f32, (tile / side) as f32);
    let in_square = 2.0 * cell / (side - 1) as f32 - 1.0;
    // Turned by 45 degrees, the square is the base of the upper half of an octahedron.
    let in_base = Vec2::new(in_square.x + in_square.y, in_square.x - in_square.y) / 2.0;
    let height = 1.0 - in_base.abs().element_sum();
    Vec3::new(in_base.x, height, in_base.y).normalize()
}

impl Node for OctahedralImpostors {
    const NAME: &str = "OctahedralImpostors";
    const HELP: &str = "Draws each tree as one card that blends baked views, with normals and depth, so that it is lit like geometry.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];

    fn run(&self, cx: &Context) -> Result<()> {
        let bake = bake(self.views, self.pixels.next_power_of_two(), self.variants);
        let mut levels = levels::for_baking();
        levels.push(Level {
            thin_below: 3.0,
            ..level(self.views)
        });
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
