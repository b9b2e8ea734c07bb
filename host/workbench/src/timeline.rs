//! Plays growth, camera tours and the wind.

use crate::panes::Moment;
use crate::session::Session;
use crate::studio::Viewpoint;
use eframe::egui;

/// How long growth and the wind play.
const GROWTH_SECONDS: f32 = 8.0;
const WIND_SECONDS: f32 = 60.0;

#[derive(Clone, Default, PartialEq)]
enum Track {
    #[default]
    Growth,
    Wind,
    Tour(String),
}

#[derive(Default)]
pub struct Timeline {
    track: Track,
    /// The seconds along the track, unless the scene is shown as it is.
    time: Option<f32>,
    playing: bool,
    /// The nodes that have generations, each with its own number of them.
    growing: Vec<(String, f64)>,
}

impl Timeline {
    pub fn ui(&mut self, ui: &mut egui::Ui, session: &mut Session) {
        if self.time.is_none() && session.building.is_none() && !session.is_stale() {
            let generations = |node: &spinney_engine::NodeReport| {
                Some((
                    node.name.clone(),
                    node.stats.get("values")?.get("generations")?.as_f64()?,
                ))
            };
            self.growing = session.nodes.iter().filter_map(generations).collect();
        }
        let view = session.build.view.clone().unwrap_or_default();
        let mut tracks = Vec::from_iter(
            (!self.growing.is_empty())
                .then(|| (Track::Growth, "Growth".to_owned(), GROWTH_SECONDS)),
        );
        tracks.extend(
            (view.wind.speed > 0.0).then(|| (Track::Wind, "Wind".to_owned(), WIND_SECONDS)),
        );
        tracks.extend(view.tours.iter().map(|(name, tour)| {
            (
                Track::Tour(name.clone()),
                format!("Tour: {name}"),
                tour.seconds,
            )
        }));
        let Some((track, label, length)) = tracks
            .iter()
            .find(|track| track.0 == self.track)
            .or(tracks.first())
            .cloned()
        else {
            return;
        };
        let before = (std::mem::replace(&mut self.track, track), self.time);

        let row = egui::vec2(ui.available_width(), ui.spacing().interact_size.y);
        let layout = egui::Layout::right_to_left(egui::Align::Center);
        ui.allocate_ui_with_layout(row, layout, |ui| self.controls(ui, tracks, label, length));
        if let (true, Some(time)) = (self.playing, &mut self.time) {
            *time = (*time + ui.input(|input| input.stable_dt).min(0.25)).min(length);
            self.playing = *time < length;
            ui.ctx().request_repaint();
        }
        if before != (self.track.clone(), self.time)
            && (self.track == Track::Growth || !session.playing.is_empty())
        {
            let share = self
                .time
                .filter(|_| self.track == Track::Growth)
                .map(|time| f64::from(time / length));
            let aged = |(node, generations): &(String, f64)| {
                format!(
                    "{}.generations={:.3}",
                    session.current_name(node),
                    generations * share?
                )
                .parse()
                .ok()
            };
            session.playing = self.growing.iter().filter_map(aged).collect();
            session.touch();
        }
    }

    /// The buttons, the slider and the list of `tracks`. `label` and `length` are those of the chosen track.
    fn controls(
        &mut self,
        ui: &mut egui::Ui,
        tracks: Vec<(Track, String, f32)>,
        label: String,
        length: f32,
    ) {
        if ui
            .add_enabled(self.time.is_some(), egui::Button::new("⏹"))
            .on_hover_text("Show the scene as it is")
            .clicked()
        {
            (self.time, self.playing) = (None, false);
        }
        let mut time = self.time.unwrap_or(if self.track == Track::Growth {
            length
        } else {
            0.0
        });
        ui.spacing_mut().slider_width = (ui.available_width() - 190.0).clamp(60.0, 240.0);
        if ui
            .add(egui::Slider::new(&mut time, 0.0..=length).show_value(false))
            .changed()
        {
            (self.time, self.playing) = (Some(time), false);
        }
        if ui
            .button(if self.playing { "⏸" } else { "⏵" })
            .on_hover_text("Play or pause")
            .clicked()
        {
            (self.time, self.playing) =
                (Some(if time < length { time } else { 0.0 }), !self.playing);
        }
        egui::ComboBox::from_id_salt("track")
            .width(90.0)
            .selected_text(crate::theme::shortened(&label))
            .show_ui(ui, |ui| {
                for (track, label, _) in tracks {
                    if ui.selectable_value(&mut self.track, track, label).clicked() {
                        (self.time, self.playing) = (None, false);
                    }
                }
            });
    }

    pub fn is_playing(&self) -> bool {
        self.playing
    }

    pub fn moment(&self, session: &Session, hurried: bool) -> Moment {
        let tours = session.build.view.iter().flat_map(|view| &view.tours);
        let tour = tours
            .into_iter()
            .find(|tour| self.time.is_some() && self.track == Track::Tour(tour.0.clone()));
        Moment {
            time: self.time.unwrap_or(0.0),
            touring: tour.map(|tour| Viewpoint::Touring(tour.1.clone())),
            hurried: hurried || self.playing,
        }
    }
}
