//! A node that asks a generator for a plant of some age.

use spinney_sdk::data::Plant;
use spinney_sdk::{Context, Node, Port, Result, Seed, Species, Table, parameters};

parameters! {
    pub struct Aged {
        /// The generator to run.
        species: Vec<Species>,
        /// The age to hint.
        age: f32,
    }
}

impl Node for Aged {
    const NAME: &str = "Aged";
    const HELP: &str = "Grows one plant with the hint `age`, as an instancer does.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let hints = Table::default().with("age", &self.age);
        let plant: Plant = cx.grow(self.species[0], Seed(1), &hints)?.get("")?;
        cx.output(0, &plant);
        Ok(())
    }
}
