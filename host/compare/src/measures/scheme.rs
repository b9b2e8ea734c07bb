//! Measures of a LOD scheme: what its frames cost, and how true they are.

use super::measure::Measure;
use image::RgbImage;
use spinney_engine::Diagnostic;
use spinney_engine::scene::{Camera, Tour};
use spinney_image_metrics::{MaskedPicture, PictureError, popping};
use spinney_render::{FrameParams, GpuForest, Mode, RenderedFrame, Renderer, Target};
use spinney_sdk::data::Layers;

/// How many frames of a tour are drawn.
const TOUR_FRAMES: u16 = 12;
/// A scene without a tour is approached from this many times the camera's distance.
const APPROACH_DISTANCE: f32 = 3.0;

/// A Drawable that is ready to be drawn into pictures of one size.
pub struct Viewport<'a> {
    renderer: &'a mut Renderer,
    forest: GpuForest,
    target: Target,
}

impl<'a> Viewport<'a> {
    pub fn new(
        renderer: &'a mut Renderer,
        drawable: Layers,
        size: [u32; 2],
    ) -> Result<Self, Diagnostic> {
        let forest = renderer.upload_layers(drawable)?;
        let target = Target::new(&renderer.gpu, size, true)?;
        Ok(Self {
            renderer,
            forest,
            target,
        })
    }

    /// Draws a whole frame. No shadow map is kept from the last, so that all schemes are timed alike.
    pub fn draw(&mut self, params: &FrameParams) -> Result<RenderedFrame, Diagnostic> {
        self.forest.discard_shadow_maps();
        self.renderer.render(&mut self.forest, params, &self.target)
    }

    /// The frame in a debug view.
    pub fn draw_in(&mut self, mode: Mode, params: &FrameParams) -> Result<RgbImage, Diagnostic> {
        let mut params = params.clone();
        params.mode = mode;
        Ok(self.draw(&params)?.image)
    }

    /// `picture`, which was drawn with `params`, with the mask of its trees.
    pub fn with_mask(
        &mut self,
        picture: RgbImage,
        params: &FrameParams,
    ) -> Result<MaskedPicture, Diagnostic> {
        Ok(MaskedPicture::new(
            picture,
            self.draw_in(Mode::Coverage, params)?,
        ))
    }
}

/// What one frame cost.
pub fn frame_measures(frame: &RenderedFrame) -> Vec<Measure> {
    vec![
        Measure::new("bake_seconds", frame.stats.bake_seconds),
        Measure::new("frame_seconds", frame.seconds),
        Measure::new("triangles", frame.stats.triangles as f64),
        Measure::new("draw_calls", frame.stats.draw_calls as f64),
        Measure::new("atlas_bytes", frame.stats.atlas_bytes as f64),
    ]
}

/// How far a frame is from the full geometry.
pub fn error_measures(error: PictureError) -> Vec<Measure> {
    vec![
        Measure::new("coverage_error_percent", 100.0 * error.coverage),
        Measure::new("color_error_percent", 100.0 * error.color),
        Measure::new("pixel_error_percent", 100.0 * error.pixels),
        Measure::new("coverage_mismatch_percent", 100.0 * error.coverage_mismatch),
    ]
}

/// Flies the scene's first tour, or else approaches the camera from afar.
pub fn tour_measures(
    viewport: &mut Viewport,
    params: &FrameParams,
) -> Result<Vec<Measure>, Diagnostic> {
    let tour = match params.view.tours.first() {
        Some((_name, tour)) => tour.clone(),
        None => approach(viewport.forest.settle(params.camera)),
    };

    let mut params = params.clone();
    let mut pictures = Vec::new();
    let mut seconds = 0.0;
    for number in 0..TOUR_FRAMES {
        let time = tour.seconds * f32::from(number) / f32::from(TOUR_FRAMES - 1);
        params.camera = viewport.forest.touring(&tour, time);
        let frame = viewport.draw(&params)?;
        pictures.push(frame.image);
        seconds += frame.seconds;
    }

    let mut measures = vec![Measure::new(
        "tour_frame_seconds",
        seconds / f64::from(TOUR_FRAMES),
    )];
    if let Some(factor) = popping(&pictures) {
        measures.push(Measure::new("popping", factor));
    }
    Ok(measures)
}

fn approach(end: Camera) -> Tour {
    let start = Camera {
        position: end.target.lerp(end.position, APPROACH_DISTANCE),
        ..end
    };
    Tour {
        stops: vec![start, end],
        seconds: 1.0,
    }
}
