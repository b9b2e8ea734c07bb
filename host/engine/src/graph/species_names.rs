//! Turns the names of species into indices.
//!
//! A node that makes sites gives each an index among an instancer's `species`. A scene may write such an index as the
//! species' name, which stays right when the instancer's list changes. The plugin only ever sees the index.

use super::node::GraphNode;
use spinney_scene::{Diagnostic, Value, suggest};
use spinney_sdk::Data;
use spinney_sdk::abi::parameter_kind::{INPUT, INPUTS, SPECIES};
use spinney_sdk::data::{Plant, Sites};
use std::collections::BTreeMap;

/// The species that the values of one node may name.
#[derive(Default)]
pub struct SpeciesNames {
    /// The instancers that the node's sites go to. The first decides the indices.
    instancers: Vec<Instancer>,
    /// If there is none, any node that gives a plant may be named, and the scene's order decides.
    plants: Vec<String>,
}

struct Instancer {
    /// Its index among the graph's nodes.
    node: usize,
    name: String,
    species: Vec<String>,
    /// For each species, the nodes of its chain.
    chains: Vec<Vec<String>>,
    /// Whether one of its species is no node at all, which is reported there.
    has_unknown_species: bool,
    /// For each named species that it has in another place than the first instancer, that index and its own.
    renumbering: BTreeMap<u16, u16>,
}

impl SpeciesNames {
    /// For the node with this index. It goes by what is written, since the later nodes have no edges yet.
    pub fn of(source: usize, nodes: &[GraphNode]) -> Self {
        let mut fields = nodes[source]
            .declarations()
            .iter()
            .flat_map(|parameter| std::iter::once(parameter).chain(&parameter.fields));
        if !fields.any(|field| field.is_species_index()) {
            return Self::default();
        }

        // A node that lists species itself means those.
        let mut names = Self::default();
        if let Some(itself) = Instancer::of(source, nodes) {
            names.instancers.push(itself);
            return names;
        }

        // Follow the sites through any nodes that change them.
        let mut givers = vec![nodes[source].name()];
        let mut next = 0;
        while let Some(&giver) = givers.get(next) {
            next += 1;
            for (index, node) in nodes.iter().enumerate() {
                let inputs = [written_names(node, INPUT), written_names(node, INPUTS)].concat();
                if !inputs.iter().any(|input| node_of(input) == giver) {
                    continue;
                }
                if let Some(instancer) = Instancer::of(index, nodes) {
                    names.instancers.push(instancer);
                } else if gives(node, Sites::KIND) && !givers.contains(&node.name()) {
                    givers.push(node.name());
                }
            }
        }

        let plants = nodes.iter().filter(|node| gives(node, Plant::KIND));
        names.plants = plants.map(|node| node.name().to_owned()).collect();
        names
    }

    /// The index for the species `name`, which is written as `value`.
    pub fn index(&mut self, name: &str, value: &Value) -> Result<u16, Diagnostic> {
        let Some((first, others)) = self.instancers.split_first_mut() else {
            return position(name, &self.plants).ok_or_else(|| {
                let error = value.at.error(format!(
                    "there is no species `{name}`: no such node gives a plant"
                ));
                error.help(suggest(name, self.plants.iter().map(String::as_str)))
            });
        };
        let index = first.index(name, value)?;
        for other in others {
            // To compare two generators on the same sites, a second instancer has the other in the same place.
            let in_same_place = other.species.get(usize::from(index));
            let has_stand_in = in_same_place.is_some_and(|own| !first.species.contains(own));
            let own_index = match other.index(name, value) {
                Err(_) if has_stand_in => index,
                found => found?,
            };
            if own_index != index {
                other.renumbering.insert(index, own_index);
            }
        }
        Ok(index)
    }

    /// Tells each instancer that lists the named species in another order than the first how to renumber them.
    pub fn renumber(self, nodes: &mut [GraphNode]) {
        for instancer in self.instancers {
            nodes[instancer.node]
                .species_renumbering
                .extend(instancer.renumbering);
        }
    }
}

impl Instancer {
    /// The node with this index, if it lists species.
    fn of(index: usize, nodes: &[GraphNode]) -> Option<Self> {
        let species = written_names(&nodes[index], SPECIES);
        let is_unknown = |name: &String| find(node_of(name), nodes).is_none();
        (!species.is_empty()).then(|| Self {
            node: index,
            name: nodes[index].name().to_owned(),
            chains: species.iter().map(|last| chain_of(last, nodes)).collect(),
            has_unknown_species: species.iter().any(is_unknown),
            species,
            renumbering: BTreeMap::new(),
        })
    }

    fn index(&self, name: &str, value: &Value) -> Result<u16, Diagnostic> {
        if let Some(index) = position(name, &self.species).or_else(|| self.only_chain_with(name)) {
            return Ok(index);
        }
        if self.has_unknown_species {
            // The name may be right. The instancer does not run, so any index will do.
            return Ok(0);
        }
        let error = value
            .at
            .error(format!("`{}` has no species `{name}`", self.name));
        Err(error.help(format!("its species are `{}`", self.species.join("`, `"))))
    }

    /// The one species whose chain has the node `name`. So a name still holds when a modifier is put after that node.
    fn only_chain_with(&self, name: &str) -> Option<u16> {
        let mut with_name = (0..)
            .zip(&self.chains)
            .filter(|(_, chain)| chain.iter().any(|node| node == name));
        let (index, _) = with_name.next()?;
        with_name.next().is_none().then_some(index)
    }
}

/// The node of the output `last`, and the generators and modifiers behind it.
fn chain_of(last: &str, nodes: &[GraphNode]) -> Vec<String> {
    let mut chain = vec![node_of(last).to_owned()];
    let mut next = 0;
    while let Some(name) = chain.get(next) {
        let inputs = find(name, nodes).map_or(Vec::new(), |node| written_names(node, INPUT));
        next += 1;
        for input in inputs.iter().map(|input| node_of(input).to_owned()) {
            if find(&input, nodes).is_some_and(|node| gives(node, Plant::KIND))
                && !chain.contains(&input)
            {
                chain.push(input);
            }
        }
    }
    chain
}

fn find<'a>(name: &str, nodes: &'a [GraphNode]) -> Option<&'a GraphNode> {
    nodes.iter().find(|node| node.name() == name)
}

/// A node's name also stands for any one of its ports.
fn position(name: &str, species: &[String]) -> Option<u16> {
    let exact = species.iter().position(|known| known == name);
    let index = exact.or_else(|| species.iter().position(|known| node_of(known) == name))?;
    u16::try_from(index).ok()
}

/// The node in `node.port`.
fn node_of(output: &str) -> &str {
    output.split('.').next().unwrap_or_default()
}

/// The outputs that a node names in its parameters of this kind.
fn written_names(node: &GraphNode, kind: u32) -> Vec<String> {
    let of_kind = node
        .declarations()
        .iter()
        .filter(|declaration| declaration.kind == kind);
    let entries = of_kind.filter_map(|declaration| node.entry(&declaration.name));
    let values = entries.flat_map(|entry| entry.value.items());
    values
        .filter_map(|value| value.name("").ok())
        .map(str::to_owned)
        .collect()
}

fn gives(node: &GraphNode, kind: &str) -> bool {
    let mut ports = node
        .node_type
        .iter()
        .flat_map(|node_type| &node_type.outputs);
    ports.any(|port| port.kind == kind)
}
