//! What a frame is asked to show.

use spinney_scene::{Camera, View};

/// The picture, or one of the debug views.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// The picture.
    #[default]
    Lit,
    /// Each level in a colour of its own.
    Levels,
    /// Each branch redder the more often it stands in the forest (Kenwood et al., figure 5).
    Reuse,
    /// The edges of the triangles.
    Wireframe,
    /// How many fragments fall on each pixel.
    Overdraw,
    /// White where there are trees, and black elsewhere.
    Coverage,
    /// The first baked atlas.
    Atlases,
}

impl Mode {
    /// Each with its name.
    pub const ALL: [(&str, Self); 7] = [
        ("lit", Self::Lit),
        ("levels", Self::Levels),
        ("reuse", Self::Reuse),
        ("wireframe", Self::Wireframe),
        ("overdraw", Self::Overdraw),
        ("coverage", Self::Coverage),
        ("atlases", Self::Atlases),
    ];
}

/// All that decides a frame, besides its forest and its target.
#[derive(Clone, Debug, PartialEq)]
pub struct FrameParams {
    /// The point of view.
    pub camera: Camera,
    /// The camera that culls trees and chooses their levels, if that is not `camera`. Freezing it
    /// lets a user fly around what was selected.
    pub chooser: Option<Camera>,
    /// The sun, the air and the season.
    pub view: View,
    /// The seconds that the wind has blown.
    pub time: f32,
    /// What is shown.
    pub mode: Mode,
}

impl FrameParams {
    /// The picture at time 0.
    pub fn new(camera: Camera, view: &View) -> Self {
        Self {
            camera,
            chooser: None,
            view: view.clone(),
            time: 0.0,
            mode: Mode::Lit,
        }
    }
}
