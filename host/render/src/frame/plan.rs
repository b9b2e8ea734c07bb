//! The processor's half of a frame: lists every draw of the camera and of the shadow cascades.

use crate::camera::{CameraView, Frustum, bearing};
use crate::draw::batch::{Batch, DrawCall};
use crate::draw::uniforms::Uniforms;
use crate::forest::resources::ForestResources;
use crate::forest::seasonal::SeasonalResources;
use crate::frame::cull::LodView;
use crate::frame::params::{FrameParams, Mode};
use crate::frame::select::{self, Selection};
use crate::frame::shadows::{self, Cascade};
use crate::frame::stats::FrameStats;
use crate::frame::target::Target;
use crate::gpu::Gpu;
use crate::land::ground::GroundLod;
use crate::shading::pass_kind::PassKind;
use crate::shading::pipelines::PipelineCache;
use crate::shading::records::{CascadesUniform, DrawUniform, ViewUniform};
use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::glam::{Vec3, Vec3Swizzles, Vec4};

/// At quality 1, a shadow gets this share of the detail that its map could hold.
const SHADOW_DETAIL: f32 = 0.4;
/// Shadows get no more detail above this quality.
const MAX_SHADOW_QUALITY: f32 = 1.5;
/// The lighting and the anti-aliasing. Each is one draw of one triangle.
const FULL_SCREEN_PASSES: usize = 2;

/// The draws of one view.
pub struct ViewDraws {
    /// The offset of its `ViewUniform`.
    pub view_uniform: u32,
    pub batches: Vec<Batch>,
}

/// Everything that a frame draws.
pub struct FramePlan {
    pub mode: Mode,
    pub uniforms: Uniforms,
    pub camera: ViewDraws,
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
    pub resources: &'a ForestResources,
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
        self.seasonal.maps.set_sun(self.gpu, sun);
        self.seasonal.expanded_trees.start_frame();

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
        let selection = self.select(&lod_view);
        let camera_draws = ViewDraws {
            view_uniform: self.uniforms.push(&camera.uniform(shared, target.samples)),
            batches: self.camera_batches(selection.draws, &lod_view),
        };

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
            expanded_trees: selection.expanded_trees,
            left_out: selection.left_out,
            atlas_bytes: self.seasonal.atlases.iter().map(|atlas| atlas.bytes).sum(),
            bake_seconds: self.seasonal.bake_seconds,
        };
        for view in shadows.iter().chain([&camera_draws]) {
            view.count_into(&mut stats);
        }

        FramePlan {
            mode: params.mode,
            uniforms: self.uniforms,
            camera: camera_draws,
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

    fn select(&mut self, view: &LodView) -> Selection {
        select::select(
            self.gpu,
            self.resources,
            self.seasonal,
            view,
            self.params.mode,
            &mut self.uniforms,
        )
    }

    /// The batches of the levels, followed by the ground's. It comes last because trees hide most of it.
    fn camera_batches(&mut self, mut draws: Vec<Vec<DrawCall>>, view: &LodView) -> Vec<Batch> {
        let pass = match self.params.mode {
            Mode::Atlases => return Vec::new(),
            Mode::Wireframe => PassKind::Wireframe,
            Mode::Overdraw => PassKind::Overdraw,
            _ => PassKind::Geometry,
        };
        draws.push(Vec::from_iter(self.ground_draw(view)));
        self.batches(draws, pass)
    }

    fn ground_draw(&mut self, view: &LodView) -> Option<DrawCall> {
        let opaque_black = Vec4::W;
        let marking = match self.params.mode {
            Mode::Coverage => opaque_black,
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
        let selection = self.select(&LodView {
            frustum: Frustum::of(cascade.to_clip),
            shadow_detail: Some(detail),
            ..*camera_view
        });
        let uniform = ViewUniform {
            to_clip: cascade.to_clip,
            eye: shared.sun.extend(0.0),
            focal: 1.0 / cascade.texel_size,
            ..shared
        };
        ViewDraws {
            view_uniform: self.uniforms.push(&uniform),
            batches: self.batches(selection.draws, PassKind::Shadow),
        }
    }

    /// `draws` has a list for each level, and may have one more for the ground.
    fn batches(&mut self, draws: Vec<Vec<DrawCall>>, pass: PassKind) -> Vec<Batch> {
        let levels = self
            .resources
            .levels
            .iter()
            .chain([&self.resources.ground.level]);
        let mut batches = Vec::new();
        for (gpu_level, draws) in levels.zip(draws) {
            let atlas = self.seasonal.atlas(gpu_level.level.bake);
            batches.extend(gpu_level.batch(self.gpu, self.pipelines, pass, atlas, draws));
        }
        batches
    }
}

impl ViewDraws {
    fn count_into(&self, stats: &mut FrameStats) {
        for batch in &self.batches {
            stats.triangles += batch.triangles;
            stats.draw_calls += batch.draws.len();
        }
    }
}
