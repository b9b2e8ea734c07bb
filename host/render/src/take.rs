//! What a frame is asked to show, and what it drew.

use spinney_scene::Diagnostic;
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

/// All that decides a frame, beside its stage and its target.
#[derive(Clone, Debug, PartialEq)]
pub struct Take {
    /// The point of view.
    pub camera: Camera,
    /// The camera that culls and chooses the levels, if that is frozen elsewhere.
    pub chooser: Option<Camera>,
    /// The sun, the air and the season.
    pub view: View,
    /// The seconds that the wind has blown.
    pub time: f32,
    /// What is shown.
    pub mode: Mode,
}

impl Take {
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

/// What a frame drew.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameStats {
    /// Its triangles, those of the shadows included.
    pub triangles: u64,
    /// Its draw calls, those of the shadows included.
    pub draw_calls: usize,
    /// The trees that it drew segment by segment.
    pub expanded_trees: usize,
    /// The trees in the picture that it left out, because the Drawable's `max_elements` was reached.
    pub left_out: usize,
    /// The memory of the baked atlases.
    pub atlas_bytes: u64,
    /// How long they took to bake.
    pub bake_seconds: f64,
}

impl FrameStats {
    /// A warning, if trees were left out.
    pub fn warning(&self) -> Option<Diagnostic> {
        let message = format!(
            "only the nearest {} trees are drawn, and {} are left out",
            self.expanded_trees, self.left_out
        );
        (self.left_out > 0)
            .then(|| Diagnostic::warning(message).help("raise `max_elements`, or use AutoLod"))
    }
}
