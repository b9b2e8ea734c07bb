//! The reference scheme.

use crate::{TREES, levels};
use spinney_sdk::data::Drawable;
use spinney_sdk::{Context, Node, Port, Result, Table, parameters};

parameters! {
    pub struct FullGeometry {
        /// The trees.
        forest: Table => accepts(TREES),
        /// How many sides a segment has.
        sides: u32 = 6 => range(3, 64),
        /// How many rings a segment has. With 2 it is straight.
        rings: u32 = 3 => range(2, 32),
        /// Whether the ends of wood are closed, which takes one more triangle for each side.
        caps: bool = false,
        /// How many segments and leaves are drawn, nearest trees first. Trees past this are left out, with a warning.
        max_elements: u32 = 4_000_000 => range(1, 100_000_000),
    }
}

impl Node for FullGeometry {
    const NAME: &str = "FullGeometry";
    const HELP: &str =
        "Draws every segment and leaf at any distance: the reference for the other schemes.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];

    fn run(&self, cx: &Context) -> Result<()> {
        let wood = if self.caps {
            levels::capped_tubes("wood", self.sides, self.rings)
        } else {
            levels::tubes("wood", self.sides, self.rings)
        };
        let levels = vec![wood, levels::leaves("leaves", 0.0)];
        cx.output(
            0,
            &Drawable {
                forest: crate::forest(&self.forest)?,
                levels,
                bakes: Vec::new(),
                max_elements: self.max_elements,
                quality: Some(1.0),
            },
        );
        Ok(())
    }
}
