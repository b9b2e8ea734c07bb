//! One shown output, with its camera and its latest picture.

use super::limbs::Highlight;
use super::picture::{PaneTexture, Picture};
use super::render_thread::RenderThread;
use super::request::{PictureParams, RenderRequest, Viewpoint};
use crate::model::modifiers;
use crate::model::names::node_of;
use crate::model::session::Session;
use eframe::egui::{self, Color32, Rect};
use spinney_engine::scene::Camera;
use spinney_engine::{Build, Diagnostic, Output};
use spinney_sdk::data::{Drawable, Terrain};
use std::sync::Arc;

#[derive(Default)]
pub struct Pane {
    /// The output's name in the scene's `show`.
    pub name: String,
    /// The last good output.
    pub output: Option<Arc<Output>>,
    /// The ground of that output, if it is a landscape.
    pub terrain: Option<Terrain>,
    /// The node that made its output, before any modifiers.
    pub origin: String,
    pub highlight: Option<Highlight>,
    /// Where the user has put the camera.
    pub camera: Option<Camera>,
    pub picture: Option<Picture>,
    /// The picture, as egui shows it.
    texture: Option<PaneTexture>,
    /// The request that was last answered.
    pub last_request: Option<RenderRequest>,
    /// Whether a request has yet to be answered.
    pub is_waiting: bool,
    /// Why the last request failed.
    error: Option<Diagnostic>,
}

impl Pane {
    /// The pane for the output `name` of a build: one of the `old` panes, or a new one. When a modifier is
    /// added or taken away, the pane goes on with the other node, so that the camera stays.
    pub fn take_for(name: &str, old: &mut Vec<Self>, build: &Build, session: &Session) -> Self {
        let lineage = modifiers::lineage(session, node_of(name));
        let origin = lineage.last().cloned().unwrap_or_default();
        let is_left_over = |pane: &Self| build.wanted.iter().all(|wanted| wanted.name != pane.name);
        let is_akin = |pane: &Self| pane.origin == origin && is_left_over(pane);

        let same = old.iter().position(|pane| pane.name == name);
        let index = same.or_else(|| old.iter().position(is_akin));
        let mut pane = index.map_or_else(Self::default, |index| old.remove(index));
        pane.rename(name);
        pane.origin = origin;
        pane
    }

    pub fn rename(&mut self, name: &str) {
        if self.name != name {
            name.clone_into(&mut self.name);
            // Any answer that is on its way bears the old name.
            self.is_waiting = false;
        }
    }

    pub fn set_output(&mut self, output: Arc<Output>) {
        self.terrain = output
            .get::<Drawable>()
            .and_then(|drawable| drawable.forest.sites.terrain);
        self.output = Some(output);
    }

    /// The camera that the picture was drawn with.
    pub fn picture_camera(&self) -> Option<Camera> {
        self.picture.as_ref().map(|picture| picture.camera)
    }

    pub fn problems(&self) -> impl Iterator<Item = Diagnostic> {
        let warning = self
            .picture
            .as_ref()
            .and_then(|picture| picture.frame.stats.warning());
        self.error.clone().into_iter().chain(warning)
    }

    /// Asks for a picture, if this one is out of date and none is on its way. Anything new is first
    /// drawn as a draft. The final picture follows once nothing `is_changing`.
    pub fn request_picture(
        &mut self,
        render_thread: &RenderThread,
        params: PictureParams,
        is_changing: bool,
    ) {
        let Some(output) = &self.output else { return };
        if self.is_waiting {
            return;
        }
        let is_draft = match &self.last_request {
            Some(last) if Arc::ptr_eq(&last.output, output) && last.params == params => {
                let is_final_due = last.is_draft && !is_changing;
                if !is_final_due {
                    return;
                }
                false
            }
            _ => true,
        };
        self.is_waiting = true;
        render_thread.request(RenderRequest {
            pane: self.name.clone(),
            output: output.clone(),
            params,
            is_draft,
        });
    }

    /// Takes the answer to a request. After an error, the last picture stays.
    pub fn receive(
        &mut self,
        egui: &egui::Context,
        request: RenderRequest,
        result: Result<Picture, Diagnostic>,
    ) {
        self.is_waiting = false;
        match result {
            Ok(picture) => {
                self.texture = Some(picture.image.texture(egui, &self.name));
                // The automatic camera is kept, so that the view does not jump when the output changes size.
                if request.params.viewpoint == Viewpoint::Automatic {
                    self.camera.get_or_insert(picture.camera);
                }
                self.picture = Some(picture);
                self.error = None;
            }
            Err(error) => self.error = Some(error),
        }
        self.last_request = Some(request);
    }

    /// Paints the picture over `rect`. Without one, it says why in the middle of `visible`.
    pub fn paint(&self, painter: &egui::Painter, rect: Rect, visible: Rect) {
        if let Some(texture) = &self.texture {
            let whole_texture = Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
            painter.image(texture.id(), rect, whole_texture, Color32::WHITE);
        } else {
            let text = if self.output.is_some() {
                "Drawing…"
            } else {
                "Nothing to show yet"
            };
            let font = egui::FontId::proportional(16.0);
            painter.text(
                visible.center(),
                egui::Align2::CENTER_CENTER,
                text,
                font,
                Color32::GRAY,
            );
        }
    }
}
