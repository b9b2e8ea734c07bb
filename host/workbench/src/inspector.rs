//! The selected node's parameters, from its plugin's declarations, and the scene's own settings.

use crate::action::Action;
use crate::fields::{Field, choice};
use crate::in_use::InUse;
use crate::session::Session;
use crate::{rename, rewire, theme};
use eframe::egui::{self, RichText};
use spinney_engine::scene::{View, edit};
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;

/// A list with more records than this is only counted.
const MOST_RECORDS: usize = 24;
/// The most of the panel's height that the nodes' names take.
const NAMES_SHARE: f32 = 0.3;

pub fn ui(ui: &mut egui::Ui, session: &mut Session, actions: &mut Vec<Action>) {
    ui.add_space(4.0);
    let names: Vec<String> = session
        .scene
        .iter()
        .flat_map(|scene| &scene.nodes)
        .map(|node| node.name.clone())
        .collect();
    session
        .selected
        .take_if(|selected| !names.contains(selected));
    egui::ScrollArea::vertical()
        .id_salt("names")
        .max_height(NAMES_SHARE * ui.available_height())
        .show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                ui.selectable_value(&mut session.selected, None, "Scene");
                for name in &names {
                    ui.selectable_value(
                        &mut session.selected,
                        Some(name.clone()),
                        theme::shortened(name),
                    );
                }
            })
        });
    rename::finish_elsewhere(ui.ctx(), session);
    ui.separator();
    if !session.readable {
        ui.colored_label(
            theme::AMBER,
            "The scene's text cannot be read. Mend it in the editor, or undo.",
        );
    }
    egui::ScrollArea::vertical()
        .auto_shrink(false)
        .id_salt(&session.selected)
        .show(ui, |ui| {
            ui.add_enabled_ui(session.readable, |ui| match session.selected.clone() {
                Some(name) => node(ui, &name, session, actions),
                None => scene(ui, session, actions),
            })
        });
}

fn number(name: &str, help: &str, unit: &str, min: f64, max: f64) -> Declaration {
    Declaration {
        name: name.to_owned(),
        help: help.to_owned(),
        default: "None".to_owned(),
        ..Declaration::of_kind(kind::NUMBER)
            .range(min, max)
            .unit(unit)
    }
}

fn scene(ui: &mut egui::Ui, session: &mut Session, actions: &mut Vec<Action>) {
    let Some((
        seed,
        View {
            sun,
            fog,
            wind,
            season,
            ..
        },
    )) = session
        .scene
        .as_ref()
        .map(|scene| (scene.seed, scene.view.clone()))
    else {
        return;
    };
    ui.horizontal(|ui| {
        ui.label(format!("Seed {seed}"));
        if ui
            .button("New seed")
            .on_hover_text("Another draw of everything random")
            .clicked()
        {
            session.set(
                &["seed"],
                Some(
                    &spinney_sdk::Seed(seed)
                        .child(0)
                        .below(1_000_000)
                        .to_string(),
                ),
                None,
            );
        }
    });
    let groups = [
        (
            "sun",
            number("azimuth", "From -Z toward +X.", "°", -360.0, 360.0),
            sun.azimuth,
        ),
        (
            "sun",
            number("elevation", "Above the horizon.", "°", 0.0, 90.0),
            sun.elevation,
        ),
        (
            "wind",
            number("speed", "The timeline plays the wind.", "m/s", 0.0, 40.0),
            wind.speed,
        ),
        (
            "wind",
            number(
                "azimuth",
                "Where it blows to, from -Z toward +X.",
                "°",
                -360.0,
                360.0,
            ),
            wind.azimuth,
        ),
        (
            "fog",
            number(
                "distance",
                "The air that hides 63% of what is behind it.",
                "m",
                1.0,
                1e9,
            ),
            fog.distance,
        ),
    ];
    for group in groups.chunk_by(|a, b| a.0 == b.0) {
        theme::heading(ui, group[0].0);
        for (name, declaration, usual) in group {
            Field {
                path: &[name, &declaration.name],
                declaration,
                in_use: InUse::inherited(usual),
            }
            .ui(ui, session, actions);
        }
    }
    theme::heading(ui, "Time of year");
    let declaration = &number(
        "season",
        "0 is spring, 1 summer, 2 autumn and 3 winter.",
        "",
        0.0,
        4.0,
    );
    Field {
        path: &["season"],
        declaration,
        in_use: InUse::inherited(season.0),
    }
    .ui(ui, session, actions);
}

fn node(ui: &mut egui::Ui, name: &str, session: &mut Session, actions: &mut Vec<Action>) {
    let Some(node_type) = session.type_of(name).cloned() else {
        let type_name = session
            .node(name)
            .map(|node| node.type_name.clone())
            .unwrap_or_default();
        ui.label(format!(
            "No plugin offers `{type_name}`. The node is kept as it is written."
        ));
        return rename::field(ui, session, name);
    };
    ui.horizontal(|ui| {
        let others = rewire::alternatives(session, name);
        ui.spacing_mut().combo_width = 150.0;
        let (response, chosen) = choice(
            ui,
            Some(&node_type.name),
            &others
                .iter()
                .map(|other| other.name.clone())
                .collect::<Vec<String>>(),
        );
        response.on_hover_text("Swap the algorithm, and keep the values that both have");
        others
            .iter()
            .filter(|other| Some(&other.name) == chosen.as_ref())
            .for_each(|other| rewire::swap(session, name, other));
        if ui
            .add_enabled(
                !session.shown().iter().any(|shown| shown == name),
                egui::Button::new("Show"),
            )
            .clicked()
        {
            rewire::show(session, Some(name));
        }
        if ui.button("Delete").clicked() {
            rewire::delete(session, name);
        }
    });
    ui.label(RichText::new(&node_type.help).small().weak());
    let report = session.report(name).cloned();
    report
        .iter()
        .filter(|report| !report.outputs.is_empty())
        .for_each(|report| {
            drop(ui.label(
                RichText::new(format!("{}  ·  {}", report.time(), report.summary())).small(),
            ))
        });
    ui.add_space(4.0);
    rename::field(ui, session, name);
    let told = |group: &str| {
        report
            .as_ref()
            .and_then(|report| report.stats.get(group)?.as_object().cloned())
            .unwrap_or_default()
    };
    for declaration in node_type
        .parameters
        .iter()
        .filter(|_| session.node(name).is_some())
        .collect::<Vec<&Declaration>>()
    {
        let path = ["nodes", name, &declaration.name];
        match declaration.kind {
            kind::NUMBERS => {
                for (key, value) in told(&declaration.name) {
                    let named = &number(
                        &key,
                        &format!("One of the {}.", declaration.name),
                        "",
                        -1e30,
                        1e30,
                    );
                    Field {
                        path: &[&path[..], &[&key]].concat(),
                        declaration: named,
                        in_use: InUse::inherited(value),
                    }
                    .ui(ui, session, actions);
                }
                ui.separator();
            }
            kind::RECORDS => records(ui, &path, declaration, session, actions),
            _ => Field {
                path: &path,
                declaration,
                in_use: InUse::of(session, name, &declaration.name),
            }
            .ui(ui, session, actions),
        }
    }
}

fn records(
    ui: &mut egui::Ui,
    path: &[&str],
    list: &Declaration,
    session: &mut Session,
    actions: &mut Vec<Action>,
) {
    let (count, record) = (
        session.value(path).map_or(0, |value| value.items().len()),
        list.options.join(""),
    );
    egui::CollapsingHeader::new(format!("{} ({count})", list.name))
        .id_salt(path)
        .show(ui, |ui| {
            ui.label(RichText::new(&list.help).small().weak());
            for index in (0..count)
                .filter(|_| count <= MOST_RECORDS)
                .map(|index| index.to_string())
            {
                let item = [path, &[&index]].concat();
                ui.horizontal(|ui| {
                    ui.strong(format!("{record} {index}"));
                    if ui.small_button("Remove").clicked() {
                        session.set(&item, None, None);
                    }
                });
                for declaration in list
                    .fields
                    .iter()
                    .filter(|_| session.value(&item).is_some())
                    .collect::<Vec<&Declaration>>()
                {
                    Field {
                        path: &[&item[..], &[&declaration.name]].concat(),
                        declaration,
                        in_use: InUse::Unknown,
                    }
                    .ui(ui, session, actions);
                }
            }
            ui.horizontal(|ui| {
                if list.fields.iter().all(|field| !field.default.is_empty())
                    && ui.button(format!("Add {record}")).clicked()
                {
                    session.change(None, |root| {
                        edit::push(root, path, &format!("{record}()"), true)
                    });
                }
                if count > 0 && ui.button("Remove all").clicked() {
                    session.set(path, None, None);
                }
            });
        });
}
