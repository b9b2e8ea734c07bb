//! The rules and strokes that refer to an instancer's species, by name or by index.

use super::connections::incoming;
use super::names::{find_declaration, node_of};
use super::session::{Replacement, Session};
use spinney_engine::scene::{Value, edit};
use spinney_sdk::Data;
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::data::Sites;

/// A record that leaves out a species field of this name is for the species at its own place in its list.
const POSITIONAL_FIELD: &str = "name";

/// The species of `node`, in order. There are none unless it is an instancer.
pub fn of_instancer(session: &Session, node: &str) -> Vec<String> {
    let Some(node_type) = session.type_of(node) else {
        return Vec::new();
    };
    let is_species = |input: &str| {
        find_declaration(&node_type.parameters, input)
            .is_some_and(|input| input.kind == kind::SPECIES)
    };
    let connections = incoming(session, node).into_iter();
    connections
        .filter(|connection| is_species(&connection.input))
        .map(|connection| connection.output)
        .collect()
}

/// The instancers that get the sites of `node`, directly or through nodes that change them. The nearest comes first.
pub fn instancers_fed_by(session: &Session, node: &str) -> Vec<String> {
    let mut instancers = Vec::new();
    let mut givers = vec![node.to_owned()];
    let mut next = 0;
    while let Some(giver) = givers.get(next).cloned() {
        next += 1;
        for other in session.nodes() {
            let connections = incoming(session, &other.name);
            if !connections
                .iter()
                .any(|connection| node_of(&connection.output) == giver)
            {
                continue;
            }
            if !of_instancer(session, &other.name).is_empty() {
                instancers.push(other.name.clone());
            } else if session.output_kind(&other.name) == Some(Sites::KIND)
                && !givers.contains(&other.name)
            {
                givers.push(other.name.clone());
            }
        }
    }
    instancers
}

/// The species that the rules and strokes of `node` can be for, in the order of their indices.
pub fn choices(session: &Session, node: &str) -> Vec<String> {
    match instancers_fed_by(session, node).first() {
        Some(instancer) => of_instancer(session, instancer),
        None => Vec::new(),
    }
}

/// A field of a record that says which species the record is for.
pub struct SpeciesField<'a> {
    /// The name of the parameter that lists the record.
    list: &'a str,
    records: &'a [Value],
    /// The record's place among those.
    index: usize,
    name: &'a str,
}

impl<'a> SpeciesField<'a> {
    /// What the scene writes for it, if anything.
    pub fn value(&self) -> Option<&'a Value> {
        self.records[self.index].find(&[self.name])
    }

    /// The record, with its comma and the space after that.
    fn record_bytes(&self) -> std::ops::Range<usize> {
        let record = &self.records[self.index].at;
        let end = match self.records.get(self.index + 1) {
            Some(next) => next.at.bytes.start,
            None => {
                record.bytes.end
                    + usize::from(record.source.text[record.bytes.end..].starts_with(','))
            }
        };
        record.bytes.start..end
    }
}

/// The species fields in all the records of `node`.
pub fn fields<'a>(session: &'a Session, node: &str) -> Vec<SpeciesField<'a>> {
    let mut found = Vec::new();
    for list in session
        .type_of(node)
        .iter()
        .flat_map(|node_type| &node_type.parameters)
    {
        let records = session
            .value(&["nodes", node, &list.name])
            .map_or(&[][..], Value::items);
        for field in list.fields.iter().filter(|field| field.is_species_index()) {
            found.extend((0..records.len()).map(|index| SpeciesField {
                list: &list.name,
                records,
                index,
                name: &field.name,
            }));
        }
    }
    found
}

/// Replaces each index that counts the species of `instancer` by the species' name. Call it before one is taken out of
/// that list, or the indices after it would come to mean other species.
pub fn write_names(session: &mut Session, instancer: &str, gesture: Option<&str>) {
    let species = of_instancer(session, instancer);
    for node in nodes_numbered_by(session, instancer) {
        let mut replacements = Vec::new();
        let mut additions = Vec::new();
        for field in fields(session, &node) {
            match field.value() {
                Some(value) => {
                    let index = value.integer("", 0.0, f64::MAX).ok();
                    if let Some(name) = index.and_then(|index| species.get(index as usize)) {
                        replacements.push(Replacement {
                            bytes: value.at.bytes.clone(),
                            text: edit::quoted(name),
                        });
                    }
                }
                None if field.name == POSITIONAL_FIELD && field.index < species.len() => {
                    additions.push((field.list.to_owned(), field.index));
                }
                None => {}
            }
        }

        session.replace(replacements, gesture);
        for (list, index) in additions {
            let record = index.to_string();
            let mut path = vec!["nodes", &node, &list, &record, POSITIONAL_FIELD];
            // A single record may stand for a list of itself.
            if session.value(&path[..4]).is_none() {
                path.remove(3);
            }
            session.set(&path, &edit::quoted(&species[index]), gesture);
        }
    }
}

/// Removes the rules and strokes that name `species`, a node that is being deleted.
pub fn remove_records_of(session: &mut Session, species: &str, gesture: Option<&str>) {
    let mut removals = Vec::new();
    for node in session.nodes() {
        for field in fields(session, &node.name) {
            let name = field.value().and_then(|value| value.name("").ok());
            if name.is_some_and(|name| node_of(name) == species) {
                let list = session.value(&["nodes", &node.name, field.list]);
                let is_whole_list = list.is_some_and(|list| std::ptr::eq(list, &field.records[0]));
                removals.push(Replacement {
                    bytes: field.record_bytes(),
                    text: if is_whole_list {
                        "[],".to_owned()
                    } else {
                        String::new()
                    },
                });
            }
        }
    }
    removals.dedup_by_key(|removal| removal.bytes.start);
    session.replace(removals, gesture);
}

/// The nodes whose indices count the species of `instancer`.
fn nodes_numbered_by(session: &Session, instancer: &str) -> Vec<String> {
    let names = session.nodes().iter().map(|node| node.name.clone());
    names
        .filter(|node| !fields(session, node).is_empty())
        .filter(|node| {
            instancers_fed_by(session, node)
                .first()
                .is_some_and(|first| first == instancer)
        })
        .collect()
}
