//! The views of a frame: the camera's, and one from the sun for each shadow cascade.

use crate::camera::{CameraView, Frustum, bearing};
use crate::forest::layers::GpuLayers;
use crate::forest::seasonal::Style;
use crate::frame::cull::LodView;
use crate::frame::params::{FrameParams, Mode};
use crate::frame::shadows::{self, Cascade};
use crate::frame::target::Target;
use crate::land::ground::GroundLod;
use crate::shading::pass_kind::{Coloring, PassKind};
use crate::shading::records::{CascadesUniform, ViewUniform};
use crate::tree::sway::wind_velocity;
use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::glam::Vec3;

/// From quality 1 up, a shadow gets this share of the detail that its map could hold.
const SHADOW_DETAIL: f32 = 0.4;
/// `placed` in `common.wgsl` swings a tree's top by this share of its height, for each metre a second of wind.
const SWAY: f32 = 0.0024;

/// All that decides which draws a view of some forest has. While it stays the same, so does the view's plan.
#[derive(Clone, Copy, PartialEq)]
pub struct ViewKey {
    pub lod: LodView,
    pub pass: PassKind,
    pub mode: Mode,
}

pub struct View {
    pub key: ViewKey,
    /// Its `tree_height` is the ground's. Each layer has its own.
    pub uniform: ViewUniform,
}

pub struct FrameViews {
    pub coloring: Coloring,
    pub camera: View,
    /// The finest first.
    pub cascades: Vec<View>,
    pub cascades_uniform: CascadesUniform,
    /// The texels along a side of a shadow map.
    pub shadow_resolution: u32,
}

impl FrameViews {
    /// The cameras of `params` must have absolute heights.
    pub fn new(
        resources: &GpuLayers,
        style: &Style,
        params: &FrameParams,
        quality: f32,
        target: &Target,
    ) -> Self {
        let coloring = Coloring::by_attribute_if(style.color_scale.is_some());

        // The camera that culls and chooses levels is usually the one that sees the picture.
        let camera = CameraView::new(&params.camera, target.size());
        let lod_camera = CameraView::new(&params.chooser.unwrap_or(params.camera), target.size());
        let focal = lod_camera.focal * quality;
        let lod = LodView {
            frustum: lod_camera.frustum,
            viewpoint: lod_camera.position.extend(1.0),
            ground_lod: resources.ground.lod(lod_camera.position, focal),
            focal,
            shadow_detail: None,
            wind_speed: params.view.wind.speed,
        };
        let pass = match params.mode {
            Mode::Wireframe => PassKind::Wireframe,
            Mode::Overdraw => PassKind::Overdraw,
            _ => PassKind::Geometry(coloring),
        };
        let shared = shared_uniform(resources, params, &lod.ground_lod);
        let mut views = Self {
            coloring,
            camera: View {
                key: ViewKey {
                    lod,
                    pass,
                    mode: params.mode,
                },
                uniform: camera.uniform(shared, target.samples),
            },
            cascades: Vec::new(),
            cascades_uniform: CascadesUniform::zeroed(),
            shadow_resolution: shadows::resolution(quality),
        };

        if matches!(params.mode, Mode::Lit | Mode::Levels | Mode::Reuse) {
            let cascades = shadows::cascades(resources, &lod_camera, shared.sun, quality);
            for (index, cascade) in cascades.iter().enumerate() {
                views
                    .cascades
                    .push(cascade_view(resources, params, quality, &lod, cascade));
                views.cascades_uniform.to_map[index] = cascade.to_clip;
                views.cascades_uniform.texels[index] = cascade.texel_size;
            }
        }
        views
    }
}

fn cascade_view(
    resources: &GpuLayers,
    params: &FrameParams,
    quality: f32,
    camera: &LodView,
    cascade: &Cascade,
) -> View {
    let lod = LodView {
        frustum: Frustum::of(cascade.to_clip),
        viewpoint: toward_sun(params).extend(0.0),
        ground_lod: resources.ground.lod(cascade.eye, camera.focal),
        shadow_detail: Some(SHADOW_DETAIL * quality.min(1.0) / cascade.texel_size),
        ..*camera
    };
    let shared = shared_uniform(resources, params, &lod.ground_lod);
    let mut uniform = ViewUniform {
        to_clip: cascade.to_clip,
        eye: lod.viewpoint,
        focal: 1.0 / cascade.texel_size,
        ..shared
    };

    // If the trees sway by less than a texel, the time is left out. The last frame's map then serves again.
    let sway = SWAY * lod.wind_speed * resources.typical.height;
    if sway < cascade.texel_size && !has_animated_shader(resources) {
        uniform.time = 0.0;
    }
    let key = ViewKey {
        lod,
        pass: PassKind::Shadow,
        mode: Mode::Lit,
    };
    View { key, uniform }
}

/// Whether a plugin's own WGSL reads the time. Spinney's includes move nothing unless the wind blows.
fn has_animated_shader(resources: &GpuLayers) -> bool {
    let mut levels = resources
        .layers
        .iter()
        .flat_map(|layer| &layer.drawable.levels);
    levels.any(|level| level.shader.contains("view.time"))
}

fn toward_sun(params: &FrameParams) -> Vec3 {
    bearing(params.view.sun.azimuth, params.view.sun.elevation)
}

/// A `ViewUniform` with the fields that the camera and the cascades fill alike.
fn shared_uniform(
    resources: &GpuLayers,
    params: &FrameParams,
    ground_lod: &GroundLod,
) -> ViewUniform {
    let view = &params.view;
    ViewUniform {
        fog_distance: view.fog.distance,
        time: params.time,
        sun: toward_sun(params),
        season: view.season.0,
        chooser: ground_lod.eye,
        altitude: ground_lod.altitude,
        wind: wind_velocity(&view.wind),
        ground_size: resources.ground.terrain.size,
        ground_low: resources.ground.lowest,
        tree_height: resources.typical.height,
        split: ground_lod.split_distance,
        shows_reuse: f32::from(params.mode == Mode::Reuse),
        ..ViewUniform::zeroed()
    }
}
