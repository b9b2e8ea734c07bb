//! The scene's own settings: its seed, sun, wind, fog and season.

use super::field::Field;
use super::number;
use crate::action::Action;
use crate::model::in_use::InUse;
use crate::model::session::Session;
use crate::widgets;
use eframe::egui;
use spinney_sdk::{Declaration, Seed};

/// A new seed is below this, so that it is easy to read and to type.
const SEED_LIMIT: u32 = 1_000_000;

pub fn ui(ui: &mut egui::Ui, session: &mut Session, actions: &mut Vec<Action>) {
    let Some(scene) = session.scene.clone() else {
        return;
    };
    ui.horizontal(|ui| {
        ui.label(format!("Seed {}", scene.seed));
        if ui
            .button("New seed")
            .on_hover_text("Another draw of everything random")
            .clicked()
        {
            let seed = Seed(scene.seed).child(0).below(SEED_LIMIT);
            session.set(&["seed"], &seed.to_string(), None);
        }
    });

    let view = &scene.view;
    let mut row = |ui: &mut egui::Ui, group: &[&str], declaration: Declaration, in_use: f32| {
        let field = Field {
            path: &[group, &[&declaration.name]].concat(),
            declaration: &declaration,
            in_use: InUse::inherited(in_use),
        };
        field.ui(ui, session, actions);
    };

    widgets::heading(ui, "sun");
    let azimuth = number::declare("azimuth", "From -Z toward +X.");
    row(
        ui,
        &["sun"],
        azimuth.range(-360.0, 360.0).unit("°"),
        view.sun.azimuth,
    );
    let elevation = number::declare("elevation", "Above the horizon.");
    row(
        ui,
        &["sun"],
        elevation.range(0.0, 90.0).unit("°"),
        view.sun.elevation,
    );

    widgets::heading(ui, "wind");
    let speed = number::declare("speed", "The timeline plays the wind.");
    row(
        ui,
        &["wind"],
        speed.range(0.0, 40.0).unit("m/s"),
        view.wind.speed,
    );
    let azimuth = number::declare("azimuth", "Where it blows to, from -Z toward +X.");
    row(
        ui,
        &["wind"],
        azimuth.range(-360.0, 360.0).unit("°"),
        view.wind.azimuth,
    );

    widgets::heading(ui, "fog");
    let distance = number::declare("distance", "The air that hides 63% of what is behind it.");
    row(
        ui,
        &["fog"],
        distance.range(1.0, 1e9).unit("m"),
        view.fog.distance,
    );

    widgets::heading(ui, "Time of year");
    let season = number::declare("season", "0 is spring, 1 summer, 2 autumn and 3 winter.");
    row(ui, &[], season.range(0.0, 4.0), view.season.0);
}
