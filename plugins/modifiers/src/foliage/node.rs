//! The node around [`add_foliage`].

use super::look::LeafLook;
use super::{FoliageSettings, add_foliage};
use crate::node::{Modifier, OUTPUTS};
use spinney_sdk::{Context, Declaration, Error, Node, Parameters, Port, Result, Setup, Table};

pub struct Foliage {
    modifier: Modifier<FoliageSettings>,
    look: LeafLook,
}

impl Setup for Foliage {
    fn declare() -> Vec<Declaration> {
        [
            Modifier::<FoliageSettings>::declare(),
            LeafLook::declarations(),
        ]
        .concat()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        Ok(Self {
            modifier: Modifier::prepare(parameters, cx)?,
            look: LeafLook::read(parameters)?,
        })
    }
}

impl Node for Foliage {
    const NAME: &str = "Foliage";
    const HELP: &str = "Grows new leaves, flowers and fruit on the twigs of any plant, and fewer where its crown shades them.";
    const OUTPUTS: &[Port] = OUTPUTS;

    fn run(&self, cx: &Context) -> Result<()> {
        let Modifier { plant, settings } = &self.modifier;
        let mut plant = plant.clone();
        self.look.give_to(&mut plant, cx)?;
        let automatic = add_foliage(&mut plant, settings, cx.seed, cx)?;

        if automatic.total_twig_length == 0.0 && settings.min_order > 0 {
            let message = format!(
                "the plant has no wood of order {} or more, so nothing grows on it",
                settings.min_order
            );
            cx.warn(&Error::new(message).parameter("min_order"));
        }
        cx.stat("automatic.density", automatic.density.into());
        cx.stat("automatic.leaf_size", automatic.leaf_size.into());
        cx.stat("automatic.twig_length", automatic.twig_length.into());
        cx.stat("automatic.flower_size", automatic.flower_size.into());
        cx.stat("automatic.fruit_size", automatic.fruit_size.into());
        cx.output(0, &plant);
        Ok(())
    }
}
