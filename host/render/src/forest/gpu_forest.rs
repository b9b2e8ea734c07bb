//! A Drawable, with all its layers, made ready to draw.

use crate::forest::framing;
use crate::forest::layers::GpuLayers;
use crate::forest::seasonal::SeasonalResources;
use spinney_scene::{Camera, Tour};
use spinney_sdk::data::{Drawable, Layers};
use spinney_sdk::glam::Vec3Swizzles;

/// The metres that a touring camera stays above the ground.
const TOUR_CLEARANCE: f32 = 0.3;

/// A Drawable with its layers, its ground and its textures on the GPU.
pub struct GpuForest {
    pub(crate) resources: GpuLayers,
    /// Made by the first frame.
    pub(crate) seasonal: Option<SeasonalResources>,
    /// A factor on the adapter's default quality. It has no effect if the first layer sets a quality.
    pub effort: f32,
}

impl GpuForest {
    pub(crate) fn new(resources: GpuLayers) -> Self {
        Self {
            resources,
            seasonal: None,
            effort: 1.0,
        }
    }

    /// Takes the trees of `drawable` if it differs in nothing else, and returns whether it did. This
    /// is far quicker than a new upload, but the maps of the far forest stay as they were.
    pub fn replant(&mut self, drawable: &Drawable) -> bool {
        self.replant_layers(&drawable.clone().into())
    }

    /// [`Self::replant`] for every layer. It takes the trees of all the layers or of none.
    pub fn replant_layers(&mut self, layers: &Layers) -> bool {
        self.resources.replant(layers)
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
