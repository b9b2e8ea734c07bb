//! A modifier that paints a leaf itself.

use spinney_sdk::data::Pixels;
use spinney_sdk::modify::FixedWood;
use spinney_sdk::{Context, Node, Port, Result, parameters};

parameters! {
    pub struct OwnLeaf {
        /// The plant.
        plant: FixedWood,
        /// How many colours its leaf of 2 by 3 pixels gets.
        colors: u32,
    }
}

impl Node for OwnLeaf {
    const NAME: &str = "OwnLeaf";
    const HELP: &str = "Gives a plant a red leaf.";
    const OUTPUTS: &[Port] = &[Port::of::<FixedWood>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let leaf = Pixels::new(2, 3, vec![[200, 0, 0, 255]; self.colors as usize]);
        let mut plant = self.plant.clone();
        plant.extras.material_mut(0).set_leaf(&leaf);
        cx.output(0, &plant);
        Ok(())
    }
}
