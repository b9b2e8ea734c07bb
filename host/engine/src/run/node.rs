//! A node that has been prepared, and the chain of such nodes that makes a species.

use crate::plugins::{NodeType, PreparedCode};
use spinney_scene::Source;
use spinney_sdk::data::Hero;
use spinney_sdk::{Data, Seed, Table};
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

/// What the host knows of a node while it serves the node's plugin.
pub struct NodeInstance {
    pub name: String,
    pub node_type: Arc<NodeType>,
    /// What the species handles in its parameters stand for.
    pub species: Vec<Chain>,
    /// The texts that it has read, by path, for its messages to point into.
    pub sources: Mutex<HashMap<String, Arc<Source>>>,
}

impl NodeInstance {
    pub fn new(name: &str, node_type: &Arc<NodeType>, species: Vec<Chain>) -> Self {
        Self {
            name: name.to_owned(),
            node_type: node_type.clone(),
            species,
            sources: Mutex::default(),
        }
    }
}

/// A node that can be run with any seed.
pub struct PreparedNode {
    pub instance: NodeInstance,
    pub code: Box<dyn PreparedCode>,
    /// What a modifier needs to be prepared again, for other plants.
    pub modifier: Option<Modifier>,
}

/// A node that takes one or more plants and gives a plant.
pub struct Modifier {
    /// All its parameters and inputs but those plants. They do not depend on a species' seed.
    pub fixed_parameters: Table,
    pub plant_inputs: Vec<PlantInput>,
}

/// An input of a modifier, and the output that feeds it.
pub struct PlantInput {
    /// The parameter's name, with an index if it is a list.
    pub parameter: String,
    pub node: String,
    pub port: usize,
}

/// An output that gives a Plant.
#[derive(Clone)]
pub struct Step {
    pub node: Arc<PreparedNode>,
    pub port: usize,
}

impl Step {
    pub fn feeds(&self, input: &PlantInput) -> bool {
        self.node.instance.name == input.node && self.port == input.port
    }

    fn is(&self, other: &Self) -> bool {
        self.node.instance.name == other.node.instance.name && self.port == other.port
    }

    /// Whether it is a modifier of one plant that says that it leaves the wood alone. It says so by taking a Hero too.
    fn takes_heroes(&self) -> bool {
        let Some(Modifier { plant_inputs, .. }) = &self.node.modifier else {
            return false;
        };
        let [input] = &plant_inputs[..] else {
            return false;
        };
        let mut declarations = self.node.instance.node_type.parameters.iter();
        declarations
            .find(|declaration| declaration.name == input.parameter)
            .is_some_and(|declaration| declaration.options.iter().any(|kind| kind == Hero::KIND))
    }
}

/// The generators and modifiers that make one plant, each after those that feed it. The last gives the plant.
#[derive(Clone, Default)]
pub struct Chain {
    pub steps: Vec<Step>,
}

impl Chain {
    /// Adds those of `steps` that it does not have yet.
    pub fn extend(&mut self, steps: Vec<Step>) {
        if self.steps.is_empty() {
            self.steps = steps;
            return;
        }
        for step in steps {
            if !self.steps.iter().any(|known| known.is(&step)) {
                self.steps.push(step);
            }
        }
    }

    /// The seed of the step with this index, when the chain is run with `seed`.
    ///
    /// The first generator gets `seed` itself. So adding a modifier changes each tree, and does not swap it for another.
    pub fn seed_of(&self, index: usize, seed: Seed) -> Seed {
        let name = |index: usize| &self.steps[index].node.instance.name;
        if name(index) == name(0) {
            seed
        } else {
            seed.named(name(index))
        }
    }

    /// The index of the first step that gets an instancer's request for a Hero. It may answer with one, so every step
    /// after it must take one.
    pub fn first_hinted(&self) -> usize {
        let takes_no_heroes = |step: &Step| !step.takes_heroes();
        self.steps.iter().rposition(takes_no_heroes).unwrap_or(0)
    }
}
