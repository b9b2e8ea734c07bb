//! The processor's half of a frame: lists every draw of the camera and of the shadow cascades.

use crate::camera::{CameraView, Frustum, bearing};
use crate::draw::batch::{Batch, DrawCall};
use crate::draw::uniforms::Uniforms;
use crate::forest::layers::GpuLayers;
use crate::forest::seasonal::SeasonalResources;
use crate::frame::cull::LodView;
use crate::frame::params::{FrameParams, Mode};
use crate::frame::select;
use crate::frame::shadows::{self, Cascade};
use crate::frame::stats::FrameStats;
use crate::frame::target::Target;
use crate::gpu::Gpu;
use crate::land::ground::GroundLod;
use crate::shading::pass_kind::{Coloring, PassKind};
use crate::shading::pipelines::PipelineCache;
use crate::shading::records::{CascadesUniform, DrawUniform, ViewUniform};
use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::glam::{Vec3, Vec3Swizzles, Vec4};

/// At quality 1, a shadow gets this share of the detail that its map could hold.
const SHADOW_DETAIL: f32 = 0.4;
/// Shadows get no more detail above this quality.
const MAX_SHADOW_QUALITY: f32 = 1.5;
/// While an attribute is shown, the ground is this pale colour, which is nowhere on the ramp.
const PLAIN_GROUND: Vec4 = Vec4::new(0.72, 0.68, 0.6, 1.0);
/// The lighting and the anti-aliasing. Each is one draw of one triangle.
const FULL_SCREEN_PASSES: usize = 2;

/// What one view draws of one layer, or of the ground.
pub struct LayerDraws {
    /// The offset of its `ViewUniform`.
    pub view_uniform: u32,
    /// The bind group for `FOREST_GROUP`.
    pub textures: wgpu::BindGroup,
    pub batches: Vec<Batch>,
}

/// The draws of one view.
#[derive(Default)]
pub struct ViewDraws {
    pub layers: Vec<LayerDraws>,
    expanded_trees: usize,
    left_out: usize,
}

/// A part of the picture, from its top to its bottom, that a full-screen shader fills.
pub struct Strip {
    /// The offset of a `ViewUniform` that has the strip's proportions.
    pub view_uniform: u32,
    /// The bind group for `INPUT_GROUP`.
    pub inputs: wgpu::BindGroup,
}

/// Everything that a frame draws.
pub struct FramePlan {
    pub mode: Mode,
    pub coloring: Coloring,
    pub uniforms: Uniforms,
    pub camera: ViewDraws,
    /// The offset of the `ViewUniform` of the lighting.
    pub view_uniform: u32,
    /// Empty unless the atlases are shown.
    pub atlas_strips: Vec<Strip>,
    /// One for each cascade.
    pub shadows: Vec<ViewDraws>,
    pub cascades: CascadesUniform,
    /// The texels along a side of a shadow map.
    pub shadow_resolution: u32,
    pub stats: FrameStats,
}

pub struct FramePlanner<'a> {
    pub gpu: &'a Gpu,
    pub pipelines: &'a mut PipelineCache,
    pub resources: &'a GpuLayers,
    pub seasonal: &'a mut SeasonalResources,
    /// Its cameras have absolute heights.
    pub params: &'a FrameParams,
    pub quality: f32,
    /// Empty at the start.
    pub uniforms: Uniforms,
}

impl FramePlanner<'_> {
    pub fn plan(mut self, target: &Target) -> FramePlan {
        let params = self.params;
        let sun = bearing(params.view.sun.azimuth, params.view.sun.elevation);
        self.seasonal.set_sun(self.gpu, sun);
        for layer in &mut self.seasonal.layers {
            layer.expanded_trees.start_frame();
        }

        // The camera that culls and chooses levels is usually the one that sees the picture.
        let camera = CameraView::new(&params.camera, target.size());
        let lod_camera = CameraView::new(&params.chooser.unwrap_or(params.camera), target.size());
        let focal = lod_camera.focal * self.quality;
        let lod_view = LodView {
            frustum: lod_camera.frustum,
            ground_lod: self.resources.ground.lod(lod_camera.position, focal),
            focal,
            shadow_detail: None,
        };
        let shared = self.shared_uniform(sun, &lod_view.ground_lod);

        // The camera's draws.
        let camera_uniform = camera.uniform(shared, target.samples);
        let view_uniform = self.uniforms.push(&camera_uniform);
        let mut camera_draws = self.layer_draws(&lod_view, camera_uniform, self.camera_pass());
        // The ground comes last because trees hide most of it.
        let ground_draws = self.ground_draws(&lod_view, view_uniform);
        camera_draws.layers.push(ground_draws);

        let mut atlas_strips = Vec::new();
        if params.mode == Mode::Atlases {
            camera_draws.layers.clear();
            atlas_strips = self.atlas_strips(camera_uniform);
        }

        // The shadows' draws.
        let mut shadows = Vec::new();
        let mut cascades_uniform = CascadesUniform::zeroed();
        if matches!(params.mode, Mode::Lit | Mode::Levels | Mode::Reuse) {
            let cascades = shadows::cascades(self.resources, &lod_camera, sun, self.quality);
            for (index, cascade) in cascades.iter().enumerate() {
                shadows.push(self.cascade_draws(cascade, &lod_view, shared));
                cascades_uniform.to_map[index] = cascade.to_clip;
                cascades_uniform.texels[index] = cascade.texel_size;
            }
        }

        let mut stats = FrameStats {
            triangles: FULL_SCREEN_PASSES as u64,
            draw_calls: FULL_SCREEN_PASSES,
            expanded_trees: camera_draws.expanded_trees,
            left_out: camera_draws.left_out,
            ..FrameStats::default()
        };
        for layer in &self.seasonal.layers {
            stats.atlas_bytes += layer.atlases.iter().map(|atlas| atlas.bytes).sum::<u64>();
            stats.bake_seconds += layer.bake_seconds;
        }
        for view in shadows.iter().chain([&camera_draws]) {
            view.count_into(&mut stats);
        }

        FramePlan {
            mode: params.mode,
            coloring: self.coloring(),
            uniforms: self.uniforms,
            camera: camera_draws,
            view_uniform,
            atlas_strips,
            shadows,
            cascades: cascades_uniform,
            shadow_resolution: shadows::resolution(self.quality),
            stats,
        }
    }

    /// A `ViewUniform` with the fields that are the same for the camera and for the cascades.
    fn shared_uniform(&self, sun: Vec3, ground_lod: &GroundLod) -> ViewUniform {
        let view = &self.params.view;
        let ground = &self.resources.ground;
        ViewUniform {
            fog_distance: view.fog.distance,
            time: self.params.time,
            sun,
            season: view.season.0,
            chooser: ground_lod.eye,
            altitude: ground_lod.altitude,
            wind: bearing(view.wind.azimuth, 0.0).xz() * view.wind.speed,
            ground_size: ground.terrain.size,
            ground_low: ground.lowest,
            tree_height: self.resources.typical.height,
            split: ground_lod.split_distance,
            shows_reuse: f32::from(self.params.mode == Mode::Reuse),
            ..ViewUniform::zeroed()
        }
    }

    fn coloring(&self) -> Coloring {
        Coloring::by_attribute_if(self.seasonal.style.color_scale.is_some())
    }

    fn camera_pass(&self) -> PassKind {
        match self.params.mode {
            Mode::Wireframe => PassKind::Wireframe,
            Mode::Overdraw => PassKind::Overdraw,
            _ => PassKind::Geometry(self.coloring()),
        }
    }

    /// Selects the trees and levels of every layer for a view, and makes their batches.
    fn layer_draws(&mut self, view: &LodView, uniform: ViewUniform, pass: PassKind) -> ViewDraws {
        let mut view_draws = ViewDraws::default();
        for (layer, seasonal) in self.resources.layers.iter().zip(&mut self.seasonal.layers) {
            let selection = select::select(
                self.gpu,
                &self.resources.ground,
                layer,
                seasonal,
                view,
                self.params.mode,
                &mut self.uniforms,
            );
            view_draws.expanded_trees += selection.expanded_trees;
            view_draws.left_out += selection.left_out;

            let mut batches = Vec::new();
            for (gpu_level, draws) in layer.levels.iter().zip(selection.draws) {
                let atlas = seasonal.atlas(gpu_level.level.bake);
                batches.extend(gpu_level.batch(self.gpu, self.pipelines, pass, atlas, draws));
            }
            view_draws.layers.push(LayerDraws {
                view_uniform: self.uniforms.push(&ViewUniform {
                    tree_height: layer.typical.height,
                    ..uniform
                }),
                textures: seasonal.textures.clone(),
                batches,
            });
        }
        view_draws
    }

    fn ground_draws(&mut self, view: &LodView, view_uniform: u32) -> LayerDraws {
        let draws = Vec::from_iter(self.ground_draw(view));
        let level = &self.resources.ground.level;
        let pass = self.camera_pass();
        let no_atlas = self.seasonal.layers[0].atlas(None);
        let batch = level.batch(self.gpu, self.pipelines, pass, no_atlas, draws);
        LayerDraws {
            view_uniform,
            textures: self.seasonal.textures.clone(),
            batches: Vec::from_iter(batch),
        }
    }

    fn ground_draw(&mut self, view: &LodView) -> Option<DrawCall> {
        let opaque_black = Vec4::W;
        let marking = match self.params.mode {
            Mode::Coverage => opaque_black,
            _ if self.coloring() == Coloring::Attribute => PLAIN_GROUND,
            _ => Vec4::ZERO,
        };
        let uniform = self.uniforms.push(&DrawUniform {
            marking,
            ..DrawUniform::plain()
        });
        let cells = self
            .resources
            .ground
            .visible_cells(&view.frustum, &view.ground_lod, 0.0);
        DrawCall::upload(self.gpu, &cells, uniform)
    }

    fn cascade_draws(
        &mut self,
        cascade: &Cascade,
        camera_view: &LodView,
        shared: ViewUniform,
    ) -> ViewDraws {
        let detail = SHADOW_DETAIL * self.quality.min(MAX_SHADOW_QUALITY) / cascade.texel_size;
        let view = LodView {
            frustum: Frustum::of(cascade.to_clip),
            shadow_detail: Some(detail),
            ..*camera_view
        };
        let uniform = ViewUniform {
            to_clip: cascade.to_clip,
            eye: shared.sun.extend(0.0),
            focal: 1.0 / cascade.texel_size,
            ..shared
        };
        self.layer_draws(&view, uniform, PassKind::Shadow)
    }

    /// The first atlas of each layer that has one.
    fn atlas_strips(&mut self, camera: ViewUniform) -> Vec<Strip> {
        let layers = self.seasonal.layers.iter();
        let atlases: Vec<_> = layers.filter_map(|layer| layer.atlases.first()).collect();
        let view_uniform = self.uniforms.push(&ViewUniform {
            right: camera.right / atlases.len() as f32,
            ..camera
        });
        let strips = atlases.iter().map(|atlas| Strip {
            view_uniform,
            inputs: atlas.bind_group.clone(),
        });
        strips.collect()
    }
}

impl ViewDraws {
    fn count_into(&self, stats: &mut FrameStats) {
        for batch in self.layers.iter().flat_map(|layer| &layer.batches) {
            stats.triangles += batch.triangles;
            stats.draw_calls += batch.draws.len();
        }
    }
}
