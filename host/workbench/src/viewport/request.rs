//! What a pane asks the render thread for.

use spinney_engine::Output;
use spinney_engine::scene::{Camera, Tour, View};
use spinney_render::{ColorScale, Mode};
use std::sync::Arc;

/// Where the camera is.
#[derive(Clone, Debug, PartialEq)]
pub enum Viewpoint {
    /// The renderer chooses a camera that frames the output.
    Automatic,
    Fixed(Camera),
    Tour(Tour),
}

/// All that decides a picture, besides its output.
#[derive(Clone, Debug, PartialEq)]
pub struct PictureParams {
    pub viewpoint: Viewpoint,
    /// The camera that culls trees and chooses their levels, while that is frozen.
    pub culling_camera: Option<Camera>,
    pub view: View,
    /// The seconds along the tour, and of wind.
    pub time: f32,
    pub mode: Mode,
    /// The attribute that colours the trees, if one does.
    pub color_scale: Option<ColorScale>,
    /// In pixels.
    pub size: [u32; 2],
}

#[derive(Clone, Debug)]
pub struct RenderRequest {
    pub pane: String,
    pub output: Arc<Output>,
    pub params: PictureParams,
    /// A draft gives up quality for speed.
    pub is_draft: bool,
}
