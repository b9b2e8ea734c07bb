//! The selected node: its type, its name, and a field for each parameter that its plugin declares.

use super::field::Field;
use super::{name_field, number};
use crate::action::Action;
use crate::model::in_use::InUse;
use crate::model::session::Session;
use crate::model::{modifiers, node_edits, node_swap};
use crate::widgets;
use eframe::egui::{self, RichText};
use spinney_engine::scene::edit;
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;

/// A list with more records than this is only counted.
const MAX_LISTED_RECORDS: usize = 24;
/// A named number, such as a grammar's constant, declares no range and is given this one.
const NAMED_NUMBER_LIMIT: f64 = 1e30;

pub fn ui(ui: &mut egui::Ui, name: &str, session: &mut Session, actions: &mut Vec<Action>) {
    let Some(node_type) = session.type_of(name).cloned() else {
        let type_name = session.node(name).map_or("", |node| &node.type_name);
        ui.label(format!(
            "No plugin offers `{type_name}`. The node is kept as it is written."
        ));
        name_field::ui(ui, session, name);
        return;
    };

    ui.horizontal(|ui| toolbar(ui, name, &node_type.name, session));
    ui.label(RichText::new(&node_type.help).small().weak());
    if let Some(report) = session.report(name)
        && !report.outputs.is_empty()
    {
        ui.label(RichText::new(format!("{}  ·  {}", report.time(), report.summary())).small());
    }
    ui.add_space(4.0);
    name_field::ui(ui, session, name);
    modifier_menu(ui, name, session);

    // The widgets above may have just deleted or renamed the node.
    if session.node(name).is_none() {
        return;
    }
    let first_heading = node_type.parameters.iter().find_map(Declaration::heading);
    let groups = node_type
        .parameters
        .chunk_by(|a, b| a.heading() == b.heading());
    for (index, group) in groups.enumerate() {
        let Some(heading) = group[0].heading() else {
            parameters(ui, name, group, session, actions);
            continue;
        };
        let is_set = |own: &&Declaration| session.value(&["nodes", name, &own.name]).is_some();
        let title = match group.iter().filter(is_set).count() {
            0 => heading.to_owned(),
            count => format!("{heading} ({count} set)"),
        };
        egui::CollapsingHeader::new(title)
            .id_salt(index)
            .default_open(Some(heading) == first_heading)
            .show_unindented(ui, |ui| parameters(ui, name, group, session, actions));
    }
}

fn parameters(
    ui: &mut egui::Ui,
    node: &str,
    declarations: &[Declaration],
    session: &mut Session,
    actions: &mut Vec<Action>,
) {
    for declaration in declarations {
        let path = ["nodes", node, &declaration.name];
        match declaration.kind {
            kind::NUMBERS => named_numbers(ui, node, &declaration.name, session, actions),
            kind::RECORDS => records(ui, &path, declaration, session, actions),
            _ => {
                let field = Field {
                    path: &path,
                    declaration,
                    in_use: InUse::of(session, node, declaration),
                };
                field.ui(ui, session, actions);
            }
        }
    }
}

/// The menu that puts a modifier after the node, if there is any for its kind of output.
fn modifier_menu(ui: &mut egui::Ui, name: &str, session: &mut Session) {
    let offered = modifiers::types_for(session, name);
    if offered.is_empty() {
        return;
    }
    ui.menu_button("Add modifier", |ui| {
        for modifier in offered {
            let button = ui.button(&modifier.name).on_hover_text(&modifier.help);
            if button.clicked() {
                modifiers::insert(session, name, &modifier);
            }
        }
    });
}

/// The list that swaps the node's type, and the buttons that show and delete it.
fn toolbar(ui: &mut egui::Ui, name: &str, type_name: &str, session: &mut Session) {
    let alternatives = node_swap::alternatives(session, name);
    let type_names: Vec<String> = alternatives
        .iter()
        .map(|other| other.name.clone())
        .collect();
    ui.spacing_mut().combo_width = 150.0;
    let list = widgets::choice(ui, Some(type_name), &type_names);
    list.response
        .on_hover_text("Swap the algorithm, and keep the values that both have");
    if let Some(chosen) = list.new_value
        && let Some(new_type) = alternatives.iter().find(|other| other.name == chosen)
    {
        node_swap::swap(session, name, new_type);
    }

    if ui
        .add_enabled(!session.is_shown(name), egui::Button::new("Show"))
        .clicked()
    {
        node_edits::show(session, name);
    }
    if ui.button("Delete").clicked() {
        node_edits::delete(session, name);
    }
}

/// A field for each entry of a map of numbers. The node reports their names and values under the parameter's name.
fn named_numbers(
    ui: &mut egui::Ui,
    node: &str,
    parameter: &str,
    session: &mut Session,
    actions: &mut Vec<Action>,
) {
    let reported = session
        .report(node)
        .and_then(|report| report.stats.get(parameter)?.as_object().cloned());
    let help = format!("One of the {parameter}.");
    for (key, value) in reported.unwrap_or_default() {
        let field = Field {
            path: &["nodes", node, parameter, &key],
            declaration: &number::declare(&key, &help)
                .range(-NAMED_NUMBER_LIMIT, NAMED_NUMBER_LIMIT),
            in_use: InUse::inherited(value),
        };
        field.ui(ui, session, actions);
    }
    ui.separator();
}

/// A list of records, such as strokes, under a header that folds it away.
fn records(
    ui: &mut egui::Ui,
    path: &[&str],
    list: &Declaration,
    session: &mut Session,
    actions: &mut Vec<Action>,
) {
    let count = session.value(path).map_or(0, |value| value.items().len());
    let record_type = list.options.join("");
    let header = egui::CollapsingHeader::new(format!("{} ({count})", list.name)).id_salt(path);
    header.show(ui, |ui| {
        ui.label(RichText::new(list.description()).small().weak());
        if count <= MAX_LISTED_RECORDS {
            for index in 0..count {
                let index = index.to_string();
                let title = format!("{record_type} {index}");
                record(
                    ui,
                    &title,
                    &[path, &[&index]].concat(),
                    &list.fields,
                    session,
                    actions,
                );
            }
        }

        ui.horizontal(|ui| {
            let can_be_empty = list.fields.iter().all(|field| !field.default.is_empty());
            if can_be_empty && ui.button(format!("Add {record_type}")).clicked() {
                let empty_record = format!("{record_type}()");
                session.edit(None, |root| edit::push(root, path, &empty_record, true));
            }
            if count > 0 && ui.button("Remove all").clicked() {
                session.remove(path, None);
            }
        });
    });
}

fn record(
    ui: &mut egui::Ui,
    title: &str,
    path: &[&str],
    fields: &[Declaration],
    session: &mut Session,
    actions: &mut Vec<Action>,
) {
    ui.horizontal(|ui| {
        ui.strong(title);
        if ui.small_button("Remove").clicked() {
            session.remove(path, None);
        }
    });
    if session.value(path).is_none() {
        return;
    }
    for declaration in fields {
        let field = Field {
            path: &[path, &[&declaration.name]].concat(),
            declaration,
            in_use: InUse::Unknown,
        };
        field.ui(ui, session, actions);
    }
}
