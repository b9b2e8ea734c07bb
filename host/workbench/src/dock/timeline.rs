//! Plays growth, camera tours and the wind.

use crate::model::session::Session;
use crate::viewport::panes::Playback;
use crate::widgets;
use eframe::egui;
use spinney_engine::NodeReport;
use spinney_engine::scene::Setting;
use spinney_sdk::Data;
use spinney_sdk::data::Sites;

/// How long growth and the wind play.
const GROWTH_SECONDS: f32 = 8.0;
const WIND_SECONDS: f32 = 60.0;
/// Growth plays the first of these whose value a node reports.
const AGE_PARAMETERS: [&str; 3] = ["generations", "growth", "years"];
/// The width that the play button and the list of tracks need beside the slider.
const CONTROLS_WIDTH: f32 = 190.0;

#[derive(Clone, Default, PartialEq)]
enum Track {
    #[default]
    Growth,
    Wind,
    Tour(String),
}

impl Track {
    fn label(&self) -> String {
        match self {
            Self::Growth => "Growth".to_owned(),
            Self::Wind => "Wind".to_owned(),
            Self::Tour(name) => format!("Tour: {name}"),
        }
    }
}

/// A track that the scene has.
struct AvailableTrack {
    track: Track,
    seconds: f32,
}

/// A node that has an age.
struct GrowingNode {
    name: String,
    /// One of the [`AGE_PARAMETERS`].
    parameter: &'static str,
    /// That parameter's value in the scene as it is.
    final_age: f64,
}

impl GrowingNode {
    /// The nodes that Growth plays. If sites have an age, those do so alone: they give each tree its own age, and
    /// the generators must stay as they are.
    fn all(reports: &[NodeReport]) -> Vec<Self> {
        let gives_sites = |report: &&NodeReport| {
            let mut outputs = report.outputs.iter();
            outputs.any(|output| output.table.kind() == Sites::KIND)
        };
        let stands: Vec<Self> = reports
            .iter()
            .filter(gives_sites)
            .filter_map(Self::of)
            .collect();
        if stands.is_empty() {
            reports.iter().filter_map(Self::of).collect()
        } else {
            stands
        }
    }

    fn of(report: &NodeReport) -> Option<Self> {
        let values = report.stats.get("values")?;
        AGE_PARAMETERS.into_iter().find_map(|parameter| {
            Some(Self {
                name: report.name.clone(),
                parameter,
                final_age: values.get(parameter)?.as_f64()?,
            })
        })
    }
}

#[derive(Default)]
pub struct Timeline {
    track: Track,
    /// The seconds along the track. It is `None` when the timeline is stopped, and the scene is shown as it is.
    time: Option<f32>,
    is_playing: bool,
    growing_nodes: Vec<GrowingNode>,
}

impl Timeline {
    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    /// What the panes should show now.
    pub fn playback(&self, session: &Session, is_scene_changing: bool) -> Playback {
        let mut tour = None;
        if self.time.is_some()
            && let Track::Tour(name) = &self.track
            && let Some(view) = &session.build.view
        {
            tour = view.tour(name).cloned();
        }
        Playback {
            time: self.time.unwrap_or(0.0),
            tour,
            is_changing: is_scene_changing || self.is_playing,
        }
    }

    pub fn ui(&mut self, ui: &mut egui::Ui, session: &mut Session) {
        // At any other time, the reports may be those of half-grown plants.
        if self.time.is_none() && session.is_up_to_date() {
            self.growing_nodes = GrowingNode::all(&session.reports);
        }
        let tracks = self.available_tracks(session);
        let chosen = tracks
            .iter()
            .find(|available| available.track == self.track);
        let Some(current) = chosen.or(tracks.first()) else {
            return;
        };
        let track_before = std::mem::replace(&mut self.track, current.track.clone());
        let time_before = self.time;

        let row = egui::vec2(ui.available_width(), ui.spacing().interact_size.y);
        let layout = egui::Layout::right_to_left(egui::Align::Center);
        ui.allocate_ui_with_layout(row, layout, |ui| {
            self.controls(ui, &tracks, current.seconds)
        });
        if self.is_playing
            && let Some(time) = &mut self.time
        {
            *time = (*time + widgets::frame_seconds(ui)).min(current.seconds);
            self.is_playing = *time < current.seconds;
            ui.ctx().request_repaint();
        }

        let has_moved = self.track != track_before || self.time != time_before;
        let affects_scene = self.track == Track::Growth || !session.timeline_settings.is_empty();
        if has_moved && affects_scene {
            session.timeline_settings = self.growth_settings(session);
            session.request_build();
        }
    }

    fn available_tracks(&self, session: &Session) -> Vec<AvailableTrack> {
        let view = session.build.view.clone().unwrap_or_default();
        let mut tracks = Vec::new();
        if !self.growing_nodes.is_empty() {
            tracks.push(AvailableTrack {
                track: Track::Growth,
                seconds: GROWTH_SECONDS,
            });
        }
        if view.wind.speed > 0.0 {
            tracks.push(AvailableTrack {
                track: Track::Wind,
                seconds: WIND_SECONDS,
            });
        }
        for (name, tour) in view.tours {
            tracks.push(AvailableTrack {
                track: Track::Tour(name),
                seconds: tour.seconds,
            });
        }
        tracks
    }

    /// The age that each growing node has reached. It is empty unless growth is shown.
    fn growth_settings(&self, session: &Session) -> Vec<Setting> {
        let mut settings = Vec::new();
        if self.track == Track::Growth
            && let Some(time) = self.time
        {
            let fraction = f64::from(time / GROWTH_SECONDS);
            for node in &self.growing_nodes {
                let name = session.current_name(&node.name);
                let age = node.final_age * fraction;
                let text = format!("{name}.{}={age:.3}", node.parameter);
                settings.extend(text.parse::<Setting>().ok());
            }
        }
        settings
    }

    /// From right to left: stop, the slider, play, and the list of tracks. `length` is in seconds.
    fn controls(&mut self, ui: &mut egui::Ui, tracks: &[AvailableTrack], length: f32) {
        let stop = ui.add_enabled(self.time.is_some(), egui::Button::new("⏹"));
        if stop.on_hover_text("Show the scene as it is").clicked() {
            self.stop();
        }

        // The scene as it is has finished growing, but has not begun a tour.
        let stopped_time = if self.track == Track::Growth {
            length
        } else {
            0.0
        };
        let mut time = self.time.unwrap_or(stopped_time);
        ui.spacing_mut().slider_width = (ui.available_width() - CONTROLS_WIDTH).clamp(60.0, 240.0);
        let slider = egui::Slider::new(&mut time, 0.0..=length).show_value(false);
        if ui.add(slider).changed() {
            self.time = Some(time);
            self.is_playing = false;
        }

        let play = ui.button(if self.is_playing { "⏸" } else { "⏵" });
        if play.on_hover_text("Play or pause").clicked() {
            self.time = Some(if time < length { time } else { 0.0 });
            self.is_playing = !self.is_playing;
        }

        egui::ComboBox::from_id_salt("track")
            .width(90.0)
            .selected_text(widgets::shortened(&self.track.label()))
            .show_ui(ui, |ui| {
                for AvailableTrack { track, .. } in tracks {
                    if ui
                        .selectable_value(&mut self.track, track.clone(), track.label())
                        .clicked()
                    {
                        self.stop();
                    }
                }
            });
    }

    fn stop(&mut self) {
        self.time = None;
        self.is_playing = false;
    }
}
