//! A Drawable, with all its layers, made ready to draw.

use crate::color_scale::{self, ColorScale};
use crate::forest::framing;
use crate::forest::layers::GpuLayers;
use crate::forest::seasonal::SeasonalResources;
use crate::frame::cache::FrameCache;
use spinney_scene::{Camera, Diagnostic, Tour};
use spinney_sdk::data::{Drawable, Layers};
use spinney_sdk::glam::Vec3Swizzles;

/// The metres that a touring camera stays above the ground.
const TOUR_CLEARANCE: f32 = 0.3;

/// A Drawable with its layers, its ground and its textures on the GPU.
pub struct GpuForest {
    pub(crate) resources: GpuLayers,
    /// Made by the first frame.
    pub(crate) seasonal: Option<SeasonalResources>,
    /// What frames keep for the next. It depends on `seasonal`.
    pub(crate) frame_cache: Option<FrameCache>,
    color_scale: Option<ColorScale>,
    /// A factor on the adapter's default quality. It has no effect if the first layer sets a quality.
    pub effort: f32,
}

impl GpuForest {
    pub(crate) fn new(resources: GpuLayers) -> Self {
        Self {
            resources,
            seasonal: None,
            frame_cache: None,
            color_scale: None,
            effort: 1.0,
        }
    }

    /// Takes the trees of `drawable` if it differs in nothing else, and returns whether it did. This
    /// is far quicker than a new upload, but the maps of the far forest stay as they were.
    pub fn replant(&mut self, drawable: &Drawable) -> bool {
        self.replant_layers(&drawable.clone().into())
    }

    /// [`Self::replant`] for every layer. It takes the trees of all the layers or of none.
    ///
    /// It takes none while an attribute is shown, since new trees can change the attribute's range.
    pub fn replant_layers(&mut self, layers: &Layers) -> bool {
        let is_replanted = self.color_scale.is_none() && self.resources.replant(layers);
        if is_replanted && let Some(cache) = &mut self.frame_cache {
            cache.forget_sites();
        }
        is_replanted
    }

    /// Has the next frame draw its shadow maps, even if they would stay the same. A frame that is drawn
    /// twice to be timed then does all its drawing both times.
    pub fn discard_shadow_maps(&mut self) {
        if let Some(cache) = &mut self.frame_cache {
            cache.shadow_maps.discard();
        }
    }

    /// Whether its quality is the adapter's default times [`Self::effort`], and not set by the scene.
    pub fn has_automatic_quality(&self) -> bool {
        self.resources.source.first().quality.is_none()
    }

    /// The names of the attributes of its segments, leaves and sites, in alphabetical order.
    pub fn attribute_names(&self) -> Vec<String> {
        color_scale::attribute_names(std::slice::from_ref(&self.resources.source))
    }

    /// Colours the trees by an attribute, over its range in this forest, or with `None` naturally.
    /// After an error, the colours stay as they were.
    ///
    /// The next frame bakes the atlases again. The debug views of [`Mode`](crate::Mode) show no attribute.
    pub fn color_by(&mut self, attribute: Option<&str>) -> Result<(), Diagnostic> {
        let pictures = std::slice::from_ref(&self.resources.source);
        let scale = attribute.map(|attribute| ColorScale::of(attribute, pictures));
        self.color_scale = scale.transpose()?;
        Ok(())
    }

    /// [`Self::color_by`] with a given scale, which forests that are seen side by side can share. A
    /// forest that lacks the attribute is grey.
    pub fn set_color_scale(&mut self, scale: Option<ColorScale>) {
        self.color_scale = scale;
    }

    /// The attribute that colours the trees and its range, if one does.
    pub fn color_scale(&self) -> Option<&ColorScale> {
        self.color_scale.as_ref()
    }

    /// Whether trees were replanted, so that a new upload would draw the far forest better.
    pub fn is_replanted(&self) -> bool {
        self.resources.replanted
    }

    /// A camera for a scene that has none. It sees a forest from just above the canopy, and anything
    /// smaller from outside. `aspect` is the picture's width over its height.
    pub fn camera(&self, aspect: f32) -> Camera {
        framing::default_camera(&self.resources, aspect)
    }

    /// The camera that `tour` has reached at `time`. It stays out of the ground.
    pub fn touring(&self, tour: &Tour, time: f32) -> Camera {
        let mut camera = tour.at(time, |stop| self.settle(stop));
        let ground = self.resources.ground.height(camera.position.xz());
        camera.position.y = camera.position.y.max(ground + TOUR_CLEARANCE);
        camera
    }

    /// `camera` with absolute heights, if its own are measured from the ground.
    pub fn settle(&self, mut camera: Camera) -> Camera {
        if camera.above_ground {
            let ground = &self.resources.ground;
            camera.position.y += ground.height(camera.position.xz());
            camera.target.y += ground.height(camera.target.xz());
            camera.above_ground = false;
        }
        camera
    }
}
