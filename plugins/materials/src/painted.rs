//! The nodes that paint a leaf or a bark.

use crate::paint;
use spinney_sdk::data::{BARK_PATTERNS, LEAF_SHAPES, Palette, Pixels};
use spinney_sdk::{Color, Context, Node, Port, Result, parameters};

parameters! {
    pub struct PaintedLeaf {
        /// What is painted.
        shape: String = sprig => choices(LEAF_SHAPES),
        /// Its mean colour.
        color: Option<Color>,
    }
}

impl Node for PaintedLeaf {
    const NAME: &str = "PaintedLeaf";
    const HELP: &str = "Paints a leaf, or a twig with leaves, for the `leaf` of a Material.";
    const OUTPUTS: &[Port] = &[Port::of::<Pixels>("leaf")];

    fn run(&self, cx: &Context) -> Result<()> {
        let color = self.color.map_or(Palette::default().leaf, Color::linear);
        cx.output(0, &paint::leaf(&self.shape, color));
        Ok(())
    }
}

parameters! {
    pub struct PaintedBark {
        /// What is painted.
        pattern: String = rough => choices(BARK_PATTERNS),
        /// Its mean colour.
        color: Option<Color>,
    }
}

impl Node for PaintedBark {
    const NAME: &str = "PaintedBark";
    const HELP: &str = "Paints a bark with its normals, for the `bark` of a Material.";
    const OUTPUTS: &[Port] = &[Port::of::<Pixels>("bark")];

    fn run(&self, cx: &Context) -> Result<()> {
        let color = self.color.map_or(Palette::default().bark, Color::linear);
        cx.output(0, &paint::bark(&self.pattern, color));
        Ok(())
    }
}
