//! Malheiros and Walter, *A Hybrid Geometry and Billboard-Based Model for Trees* (2011).

use crate::{TREES, levels};
use spinney_sdk::data::{Bake, Drawable, Elements, Level, Shot};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Context, Node, Port, Result, Table, parameters};

/// In a stamp, every other leaf is this much darker.
const STAMP_SHADE: f32 = 0.5;

parameters! {
    pub struct HybridBillboards {
        /// The trees.
        forest: Table => accepts(TREES),
        /// A tree that is smaller than this on screen is one stamped picture.
        stamp_below: f32 = 128 => range(0, 10_000).unit("px"),
        /// The side of a stamp, rounded up to a power of two.
        pixels: u32 = 256 => range(16, 2048).unit("px"),
        /// How many trees of each species are stamped.
        variants: u32 = 8 => range(1, 64),
    }
}

impl Node for HybridBillboards {
    const NAME: &str = "HybridBillboards";
    const HELP: &str = "Draws near trees as segments and leaves that face the camera, and far ones as stamped pictures (Malheiros and Walter).";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];

    fn run(&self, cx: &Context) -> Result<()> {
        let leaves = |name: &str, shade: f32| {
            levels::strip(name, "facing_leaf.wgsl", Elements::Leaves, shade)
        };
        let near = [self.stamp_below, f32::MAX];
        let levels = vec![
            Level {
                tree_pixels: near,
                ..levels::ribbons("segments", 0.0)
            },
            Level {
                tree_pixels: Level::NEVER,
                ..leaves("stamped leaves", STAMP_SHADE)
            },
            Level {
                tree_pixels: near,
                ..leaves("leaves", 0.0)
            },
            Level {
                tree_pixels: [0.0, self.stamp_below],
                thin_below: 3.0,
                ..levels::card("stamps", "stamp.wgsl", 0.0)
            },
        ];
        let shots = vec![Shot {
            direction: Vec3::Z,
            slab: [-1.0, 1.0],
            tile: 0,
            levels: 0b11,
        }]
        .into();
        let bakes = vec![Bake {
            variants: self.variants,
            tile: self.pixels.next_power_of_two(),
            columns: 1,
            shots,
        }];
        cx.output(
            0,
            &Drawable {
                forest: crate::forest(&self.forest)?,
                levels,
                bakes,
                max_elements: 4_000_000,
                quality: Some(1.0),
            },
        );
        Ok(())
    }
}
