//! Draws frames.

use crate::camera::{Eye, Frustum, bearing};
use crate::dress::Dress;
use crate::layouts::DEPTH;
use crate::materials::Painter;
use crate::pass::{self, Batch, Run, Uniforms};
use crate::programs::{Pass, Programs, Purpose};
use crate::records::{Cascades, DrawUniform, ViewUniform};
use crate::select::{Chooser, Selection};
use crate::shadows::{self, CASCADES};
use crate::stage::Set;
use crate::{AtlasPictures, FrameStats, Gpu, Mode, Shaders, Stage, Take, Target, gpu};
use image::RgbImage;
use spinney_scene::Diagnostic;
use spinney_scene::Season;
use spinney_scene::files::Seen;
use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::data::Drawable;
use spinney_sdk::glam::{Vec3Swizzles, Vec4};
use std::time::Instant;

/// A shadow needs this share of the detail that its map could hold.
const SHADOW_DETAIL: f32 = 0.4;

/// A device, and the pipelines and textures that its stages share.
pub struct Renderer {
    /// The device.
    pub gpu: Gpu,
    programs: Programs,
    painter: Painter,
    shadow_maps: Option<wgpu::Texture>,
}

/// The draws of a frame.
struct Plan {
    uniforms: Uniforms,
    /// For each cascade, and for the camera: the offset of its view, and its batches.
    shadows: Vec<(u32, Vec<Batch>)>,
    picture: (u32, Vec<Batch>),
    cascades: Cascades,
    stats: FrameStats,
}

impl Renderer {
    /// A renderer that compiles each shader when it is first needed.
    pub fn new(gpu: Gpu, shaders: Shaders) -> Self {
        Self {
            programs: Programs::new(&gpu, shaders),
            painter: Painter::default(),
            shadow_maps: None,
            gpu,
        }
    }

    /// Uploads a Drawable. Its atlases are baked for its first frame, and again when the season changes.
    pub fn stage(&mut self, drawable: Drawable) -> Result<Stage, Diagnostic> {
        self.gpu
            .guard(|| Stage::new(&self.gpu, &mut self.programs, &mut self.painter, drawable))?
    }

    /// Has every shader read again when it is next needed. Stages must be made again for their bakes to follow.
    pub fn reload_shaders(&mut self) {
        self.programs.invalidate();
    }

    /// The shader files in use, to be watched.
    pub fn shader_files(&self) -> Vec<Seen> {
        self.programs.files()
    }

    /// What is wrong with the shaders in use. Each is drawn with its last good version, or not at all.
    pub fn shader_problems(&self) -> Vec<Diagnostic> {
        self.programs.problems()
    }

    /// Bakes a stage's atlases, and returns the first.
    pub fn atlas(&mut self, stage: &Stage, season: Season) -> Result<AtlasPictures, Diagnostic> {
        let dress = self
            .gpu
            .guard(|| Dress::new(&self.gpu, &mut self.programs, &stage.set, season, false))?;
        self.shader_problems().into_iter().try_for_each(Err)?;
        dress
            .atlases
            .first()
            .ok_or_else(|| Diagnostic::error("there is no atlas"))?
            .pictures(&self.gpu)
    }

    /// Draws a frame, waits for it, and returns it with the seconds that it took.
    pub fn photograph(
        &mut self,
        stage: &mut Stage,
        take: &Take,
        target: &Target,
    ) -> Result<(RgbImage, FrameStats, f64), Diagnostic> {
        let start = Instant::now();
        let stats = self.draw(stage, take, target)?;
        let seconds = self.gpu.wait().map(|()| start.elapsed().as_secs_f64())?;
        Ok((target.read(&self.gpu)?, stats, seconds))
    }

    /// Submits a frame.
    pub(crate) fn draw(
        &mut self,
        stage: &mut Stage,
        take: &Take,
        target: &Target,
    ) -> Result<FrameStats, Diagnostic> {
        if take.mode == Mode::Atlases && stage.set.drawable.bakes.is_empty() {
            return Err(Diagnostic::error(
                "there are no atlases to show, since this LOD scheme bakes none here",
            ));
        }
        // Its samples are no longer where they were among the trees.
        if stage.set.replanted && stage.dress.as_ref().is_none_or(|dress| !dress.suits(take)) {
            *stage = Stage {
                effort: stage.effort,
                ..self.stage(stage.set.drawable.clone())?
            };
        }
        let take = &Take {
            camera: stage.settle(take.camera),
            chooser: take.chooser.map(|camera| stage.settle(camera)),
            ..take.clone()
        };
        self.gpu.clone().guard(|| {
            let Stage { set, dress, effort } = stage;
            let (season, shows_reuse) = (take.view.season, take.mode == Mode::Reuse);
            dress.take_if(|dress| !dress.suits(take));
            let dress = dress.get_or_insert_with(|| {
                Dress::new(&self.gpu, &mut self.programs, set, season, shows_reuse)
            });
            let quality = set.drawable.quality.unwrap_or(self.gpu.quality() * *effort);
            let plan = self.plan(set, dress, take, target, quality);
            self.submit(
                &plan,
                dress,
                take.mode,
                target,
                shadows::resolution(quality),
            );
            plan.stats
        })
    }

    fn plan(
        &mut self,
        set: &Set,
        dress: &mut Dress,
        take: &Take,
        target: &Target,
        quality: f32,
    ) -> Plan {
        let (gpu, programs, view) = (&self.gpu, &mut self.programs, &take.view);
        let [eye, choosing] = [take.camera, take.chooser.unwrap_or(take.camera)]
            .map(|camera| Eye::new(&camera, target.size()));
        let (sun, focal) = (
            bearing(view.sun.azimuth, view.sun.elevation),
            choosing.focal * quality,
        );
        let fineness = set.ground.fineness(choosing.position, focal);
        dress.landscape.light(gpu, sun);
        dress.frame += 1;
        let shared = ViewUniform {
            fog_distance: view.fog.distance,
            time: take.time,
            sun,
            season: view.season.0,
            chooser: choosing.position,
            altitude: fineness.altitude,
            wind: bearing(view.wind.azimuth, 0.0).xz() * view.wind.speed,
            ground_size: set.ground.terrain.size,
            ground_low: set.ground.range.0,
            tree_height: set.usual.height,
            split: fineness.split,
            shows_reuse: f32::from(take.mode == Mode::Reuse),
            ..ViewUniform::zeroed()
        };
        let mut uniforms = Uniforms::default();
        let chooser = Chooser {
            frustum: choosing.frustum,
            fineness: &fineness,
            focal,
            most_detail: None,
            mode: take.mode,
        };
        let mut batches = |runs: Vec<Vec<Run>>, pass: Pass, dress: &Dress| -> Vec<Batch> {
            let shapes = set.shapes.iter().chain([&set.ground.shape]);
            shapes
                .zip(runs)
                .filter_map(|(shape, runs)| {
                    shape.batch(gpu, programs, pass, dress.atlas(shape.level.bake), runs)
                })
                .collect()
        };

        let Selection {
            mut runs,
            expanded,
            left_out,
        } = chooser.select(gpu, set, dress, &mut uniforms);
        // The ground comes last, since trees hide most of it.
        runs.push(Vec::from_iter(Run::of(
            gpu,
            &set.ground.cells(&choosing.frustum, &fineness, 0.0),
            uniforms.push(&DrawUniform {
                marking: Vec4::W * f32::from(take.mode == Mode::Coverage),
                ..DrawUniform::plain()
            }),
        )));
        let pass = match take.mode {
            Mode::Wireframe => Pass::Wireframe,
            Mode::Overdraw => Pass::Overdraw,
            _ => Pass::Store,
        };
        let picture = (
            uniforms.push(&eye.uniform(shared, target.samples)),
            if take.mode == Mode::Atlases {
                Vec::new()
            } else {
                batches(runs, pass, dress)
            },
        );

        let (mut shadows, mut cascades) = (Vec::new(), Cascades::zeroed());
        let lit = matches!(take.mode, Mode::Lit | Mode::Levels | Mode::Reuse);
        for (index, cascade) in shadows::cascades(set, &choosing, sun, quality)
            .into_iter()
            .filter(|_| lit)
            .enumerate()
        {
            let most_detail = Some(SHADOW_DETAIL * quality.min(1.5) / cascade.texel);
            let runs = Chooser {
                frustum: Frustum::of(cascade.to_clip),
                most_detail,
                ..chooser
            }
            .select(gpu, set, dress, &mut uniforms)
            .runs;
            let view = ViewUniform {
                to_clip: cascade.to_clip,
                eye: sun.extend(0.0),
                focal: 1.0 / cascade.texel,
                ..shared
            };
            shadows.push((uniforms.push(&view), batches(runs, Pass::Shadow, dress)));
            (cascades.to_map[index], cascades.texels[index]) = (cascade.to_clip, cascade.texel);
        }

        let all = || {
            shadows
                .iter()
                .chain([&picture])
                .flat_map(|(_, batches)| batches)
        };
        // The lighting and the anti-aliasing are one triangle each.
        let stats = FrameStats {
            triangles: all().map(|batch| batch.triangles).sum::<u64>() + 2,
            draw_calls: all().map(|batch| batch.runs.len()).sum::<usize>() + 2,
            expanded_trees: expanded,
            left_out,
            atlas_bytes: dress.atlases.iter().map(|atlas| atlas.bytes).sum(),
            bake_seconds: dress.bake_seconds,
        };
        Plan {
            uniforms,
            shadows,
            picture,
            cascades,
            stats,
        }
    }

    fn submit(&mut self, plan: &Plan, dress: &Dress, mode: Mode, target: &Target, resolution: u32) {
        let (gpu, programs) = (&self.gpu, &mut self.programs);
        self.shadow_maps.take_if(|maps| maps.width() != resolution);
        let maps = self.shadow_maps.get_or_insert_with(|| {
            gpu.texture([resolution, resolution, CASCADES as u32], DEPTH, 1)
        });
        let uniforms = plan.uniforms.upload(gpu, &programs.layouts);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut draw = |(view, batches): &(u32, Vec<Batch>),
                        colors: &[wgpu::TextureView],
                        depth: Option<&wgpu::TextureView>| {
            let mut pass = pass::begin(&mut encoder, colors, depth);
            pass.set_bind_group(0, &uniforms, &[*view]);
            pass.set_bind_group(2, &dress.textures, &[]);
            batches
                .iter()
                .for_each(|batch| batch.draw(&mut pass, &uniforms));
        };
        for (layer, cascade) in (0..).zip(&plan.shadows) {
            draw(cascade, &[], Some(&gpu::single(maps, layer, 0)));
        }
        let lit = std::slice::from_ref(&target.lit);
        let finish = match mode {
            Mode::Overdraw => {
                draw(&plan.picture, lit, None);
                None
            }
            Mode::Coverage => {
                draw(&plan.picture, &target.stored, Some(&target.depth));
                None
            }
            Mode::Atlases => programs
                .file("atlases.wgsl", Purpose::Atlases)
                .map(|pipeline| (pipeline, dress.atlas(Some(0)).clone())),
            _ => {
                draw(&plan.picture, &target.stored, Some(&target.depth));
                use wgpu::BindingResource::{Sampler, TextureView};
                let (maps, cascades) = (
                    gpu::layers(maps),
                    gpu.buffer(&[plan.cascades], wgpu::BufferUsages::UNIFORM),
                );
                let shadows = [
                    TextureView(&maps),
                    Sampler(&programs.layouts.comparing),
                    cascades.as_entire_binding(),
                ];
                let group = gpu.bind(
                    &programs.layouts.lighting,
                    &[target.stored.each_ref().map(TextureView), shadows].concat(),
                );
                programs
                    .file("lighting.wgsl", Purpose::Lighting)
                    .map(|pipeline| (pipeline, group))
            }
        };
        if let Some((pipeline, group)) = finish {
            let mut pass = pass::begin(&mut encoder, lit, None);
            pass.set_pipeline(&pipeline);
            (0..2).for_each(|index| pass.set_bind_group(index, &uniforms, &[plan.picture.0]));
            pass.set_bind_group(2, &dress.textures, &[]);
            pass.set_bind_group(3, &group, &[]);
            pass.draw(0..3, 0..1);
        }
        let shader = if target.samples > 1 {
            "mipmap.wgsl"
        } else {
            "smooth.wgsl"
        };
        pass::filter(
            gpu,
            programs,
            &mut encoder,
            shader,
            if mode == Mode::Coverage {
                &target.stored[0]
            } else {
                &target.lit
            },
            &target.view,
        );
        gpu.queue.submit([encoder.finish()]);
    }
}
