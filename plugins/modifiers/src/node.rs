//! What the nodes of all the modifiers share.

use spinney_sdk::data::{Plant, WithExtras};
use spinney_sdk::{Context, Declaration, Parameters, Port, Result, Setup, Table, parameters};

/// The outputs of every modifier.
pub const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

parameters! {
    struct Input {
        /// The plant to change.
        plant: WithExtras<Plant>,
    }
}

/// A node whose parameters are a plant, and then the settings `S` of its algorithm.
pub struct Modifier<S> {
    pub plant: WithExtras<Plant>,
    pub settings: S,
}

impl<S: Parameters> Setup for Modifier<S> {
    fn declare() -> Vec<Declaration> {
        [Input::declarations(), S::declarations()].concat()
    }

    fn prepare(parameters: &Table, _: &Context) -> Result<Self> {
        Ok(Self {
            plant: Input::read(parameters)?.plant,
            settings: S::read(parameters)?,
        })
    }
}
