//! The limb that the user has picked, and where in the scene its edits are written.
//!
//! A modifier takes edits if it has a list of records with a text called `limb`, which holds one of the
//! SDK's `LimbNames`. The inspector shows whatever other fields those records have.

use super::connections::{incoming, upstream};
use super::modifiers;
use super::names::{find_declaration, node_of};
use super::node_edits::{self, NODE_EDIT};
use super::session::Session;
use spinney_engine::plugins::NodeType;
use spinney_engine::scene::edit;
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::data::{Drawable, Plant, WithExtras};
use spinney_sdk::modify::LimbNames;
use spinney_sdk::{Data, Declaration};
use std::sync::Arc;

/// The field of an edit that names its limb.
pub const LIMB_FIELD: &str = "limb";
/// The field that removes the limb, if edits have one.
pub const REMOVE_FIELD: &str = "remove";

#[derive(Clone, PartialEq)]
pub struct PickedLimb {
    pub name: String,
    /// The node whose plant it was picked on.
    pub plant: String,
    /// The node that holds its edits, or would. Without one, a new one goes after `plant`.
    editor: Option<String>,
}

/// Where a limb's edit is in the scene, or will be once it is written.
pub struct EditPlace {
    node_type: Arc<NodeType>,
    node: String,
    /// The declaration of the list of edits.
    pub list: Declaration,
    /// The edit's index in that list. It is empty for a lone record that stands for the list.
    index: String,
}

impl EditPlace {
    /// The path of one of the edit's fields.
    pub fn path<'a>(&'a self, field: &'a str) -> Vec<&'a str> {
        [&self.record_path()[..], &[field]].concat()
    }

    pub fn record_path(&self) -> Vec<&str> {
        let mut path = vec!["nodes", &self.node, &self.list.name, &self.index];
        path.retain(|key| !key.is_empty());
        path
    }
}

/// The node whose plant a pane shows, directly or through a LOD scheme.
pub fn plant_behind(session: &Session, pane: &str) -> Option<String> {
    let mut node = node_of(pane).to_owned();
    if session.output_kind(&node) == Some(Drawable::KIND) {
        let [only_input] = &incoming(session, &node)[..] else {
            return None;
        };
        node = node_of(&only_input.output).to_owned();
    }
    (session.output_kind(&node) == Some(Plant::KIND)).then_some(node)
}

/// The plant that a node gave in the last build.
pub fn built_plant(session: &Session, node: &str) -> Option<WithExtras<Plant>> {
    session.report(node)?.outputs.first()?.get()
}

fn list_of_edits(node_type: &NodeType) -> Option<&Declaration> {
    node_type.parameters.iter().find(|list| {
        let limb = find_declaration(&list.fields, LIMB_FIELD);
        list.kind == kind::RECORDS && limb.is_some_and(|limb| limb.kind == kind::TEXT)
    })
}

/// The index of the last edit of `limb` in `node`.
fn index_of_edit(session: &Session, node: &str, limb: &str) -> Option<usize> {
    let list = list_of_edits(session.type_of(node)?)?;
    let records = session.value(&["nodes", node, &list.name])?.items();
    records.iter().rposition(|record| {
        let name = record.find(&[LIMB_FIELD]);
        name.is_some_and(|name| name.name("").ok() == Some(limb))
    })
}

impl PickedLimb {
    /// The limb called `name` on the plant of the node `plant`.
    pub fn new(session: &Session, plant: &str, name: String) -> Self {
        // A limb that a later modifier has added cannot be edited by an earlier one.
        let has_limb = |node: &str| {
            built_plant(session, node).is_some_and(|plant| {
                let names = LimbNames::of(&plant.segments, &plant.extras.segments);
                names.find(&name).is_some()
            })
        };
        let mut editors = upstream(session, plant);
        editors.retain(|node| {
            session
                .type_of(node)
                .is_some_and(|own| list_of_edits(own).is_some())
        });
        let with_edit = editors
            .iter()
            .rfind(|node| index_of_edit(session, node, &name).is_some());
        let editor = with_edit.or_else(|| editors.iter().rfind(|node| has_limb(node)));
        Self {
            editor: editor.cloned(),
            plant: plant.to_owned(),
            name,
        }
    }

    /// The limb that this one grows from, unless it is a stem.
    pub fn parent(&self) -> Option<Self> {
        let (parent, _) = self.name.rsplit_once('.')?;
        Some(Self {
            name: parent.to_owned(),
            ..self.clone()
        })
    }

    /// It is `None` if no plugin offers a node type that takes edits.
    pub fn place(&self, session: &Session) -> Option<EditPlace> {
        let takes_edits = |node_type: &Arc<NodeType>| list_of_edits(node_type).is_some();
        let existing = self.editor.as_ref().and_then(|node| {
            let node_type = session.type_of(node).filter(|own| takes_edits(own))?;
            Some((node_type.clone(), node.clone()))
        });
        let (node_type, node) = existing.or_else(|| {
            let offered = modifiers::types_for(session, &self.plant);
            let node_type = offered.into_iter().find(takes_edits)?;
            let node = node_edits::unused_name(session, &node_type.name);
            Some((node_type, node))
        })?;

        let list = list_of_edits(&node_type)?.clone();
        let written = session.value(&["nodes", &node, &list.name]);
        let index = match index_of_edit(session, &node, &self.name) {
            Some(_) if written.is_some_and(|list| list.find(&[LIMB_FIELD]).is_some()) => {
                String::new()
            }
            Some(index) => index.to_string(),
            None => written.map_or(0, |list| list.items().len()).to_string(),
        };
        Some(EditPlace {
            node_type,
            node,
            list,
            index,
        })
    }

    /// Sets a field of the limb's edit. The edit and its node are added if need be, in the same step to
    /// undo.
    pub fn set(&mut self, session: &mut Session, field: &str, value: &str) {
        let Some(place) = self.place(session) else {
            return;
        };
        if session.node(&place.node).is_none() {
            self.editor = modifiers::insert(session, &self.plant, &place.node_type);
        }
        if session.value(&place.record_path()).is_none() {
            let record_type = place.list.options.join("");
            let record = format!("{record_type}({LIMB_FIELD}: {})", edit::quoted(&self.name));
            let list = ["nodes", &place.node, &place.list.name];
            session.edit(NODE_EDIT, |root| edit::push(root, &list, &record, true));
        }
        session.set(&place.path(field), value, NODE_EDIT);
    }
}
