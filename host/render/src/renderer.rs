//! The renderer's entry points: uploading a forest, and drawing a frame of it.

use crate::forest::atlas::AtlasPictures;
use crate::forest::layers::GpuLayers;
use crate::forest::seasonal::{SeasonalResources, Style};
use crate::frame::cache::FrameCache;
use crate::frame::cost::{CostMeter, FrameCost};
use crate::frame::params::{FrameParams, Mode};
use crate::frame::plan::Planner;
use crate::frame::stats::FrameStats;
use crate::frame::submit::FrameEncoder;
use crate::frame::target::Target;
use crate::frame::views::FrameViews;
use crate::gpu::{Gpu, GpuTimer};
use crate::gpu_forest::GpuForest;
use crate::land::bare_map::BareMap;
use crate::shading::pipelines::PipelineCache;
use crate::shading::sources::Shaders;
use crate::tree::materials::TextureCache;
use image::RgbImage;
use spinney_scene::files::Seen;
use spinney_scene::{Diagnostic, Season};
use spinney_sdk::data::{Drawable, Layers};
use std::sync::OnceLock;
use std::time::Instant;

/// A finished frame.
#[non_exhaustive]
pub struct RenderedFrame {
    /// The picture, in sRGB.
    pub image: RgbImage,
    /// What was drawn.
    pub stats: FrameStats,
    /// How long it took to plan and draw, without reading the picture back.
    pub seconds: f64,
    /// What it took of the processor and of the GPU.
    pub cost: FrameCost,
}

impl RenderedFrame {
    /// All of it but the picture.
    pub fn figures(&self) -> DrawnFrame {
        DrawnFrame {
            stats: self.stats,
            seconds: self.seconds,
            cost: self.cost,
        }
    }
}

/// A finished frame whose picture is still in its target.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct DrawnFrame {
    /// What was drawn.
    pub stats: FrameStats,
    /// How long it took to plan and draw.
    pub seconds: f64,
    /// What it took of the processor and of the GPU.
    pub cost: FrameCost,
}

/// A device, with the pipelines and textures that all its forests share.
pub struct Renderer {
    /// The device.
    pub gpu: Gpu,
    pipelines: PipelineCache,
    textures: TextureCache,
    /// Made when trees are first expanded on the GPU.
    element_buffer: OnceLock<wgpu::Buffer>,
    timer: Option<GpuTimer>,
}

impl Renderer {
    /// A renderer that compiles each shader when it is first needed.
    pub fn new(gpu: Gpu, shaders: Shaders) -> Self {
        Self {
            pipelines: PipelineCache::new(&gpu, shaders),
            textures: TextureCache::default(),
            element_buffer: OnceLock::new(),
            timer: GpuTimer::new(&gpu),
            gpu,
        }
    }

    /// If the device is lost, opens a new one, and returns whether it did. Forests and targets of the old
    /// device cannot be used with the new.
    pub fn reopen_if_lost(&mut self) -> Result<bool, Diagnostic> {
        if !self.gpu.is_lost() {
            return Ok(false);
        }
        *self = Self::new(Gpu::open()?, self.pipelines.shaders.clone());
        Ok(true)
    }

    /// [`Self::upload_layers`] for one layer that has no attributes or materials.
    pub fn upload(&mut self, drawable: Drawable) -> Result<GpuForest, Diagnostic> {
        self.upload_layers(drawable.into())
    }

    /// Uploads the layers of one picture. Their atlases are baked for the first frame, and again when
    /// the season changes.
    pub fn upload_layers(&mut self, layers: Layers) -> Result<GpuForest, Diagnostic> {
        let upload = || GpuLayers::new(&self.gpu, &mut self.pipelines, &mut self.textures, layers);
        let resources = self.gpu.guard(upload)??;
        Ok(GpuForest::new(resources))
    }

    /// Draws a frame, waits for it, and reads it back.
    pub fn render(
        &mut self,
        forest: &mut GpuForest,
        params: &FrameParams,
        target: &Target,
    ) -> Result<RenderedFrame, Diagnostic> {
        let frame = self.draw(forest, params, target)?;
        Ok(RenderedFrame {
            image: target.read(&self.gpu)?,
            stats: frame.stats,
            seconds: frame.seconds,
            cost: frame.cost,
        })
    }

    /// Draws a frame and waits for it, but leaves the picture on the GPU, in [`Target::picture`].
    pub fn draw(
        &mut self,
        forest: &mut GpuForest,
        params: &FrameParams,
        target: &Target,
    ) -> Result<DrawnFrame, Diagnostic> {
        let start = Instant::now();
        let meter = CostMeter::start(&self.gpu);
        let submitted = self.submit(forest, params, target);
        // What a failed frame has left in the cache may be unfinished.
        let stats = submitted.inspect_err(|_| forest.frame_cache = None)?;
        let mut cost = meter.finish(&self.gpu);

        self.gpu.wait()?;
        if let Some(timer) = &mut self.timer {
            cost.gpu_seconds = timer.seconds(&self.gpu)?;
        }
        Ok(DrawnFrame {
            stats,
            seconds: start.elapsed().as_secs_f64(),
            cost,
        })
    }

    /// Bakes a forest's atlases, and returns the first of its first layer.
    pub fn atlas(
        &mut self,
        forest: &GpuForest,
        season: Season,
    ) -> Result<AtlasPictures, Diagnostic> {
        let style = Style {
            season,
            shows_reuse: false,
            color_scale: None,
        };
        let bake =
            || SeasonalResources::new(&self.gpu, &mut self.pipelines, &forest.resources, style);
        let seasonal = self.gpu.guard(bake)?;
        if let Some(problem) = self
            .shader_problems()
            .into_iter()
            .find(Diagnostic::is_error)
        {
            return Err(problem);
        }
        match seasonal.layers[0].atlases.first() {
            Some(atlas) => atlas.pictures(&self.gpu, &forest.resources.source.first().extras),
            None => Err(Diagnostic::error("there is no atlas")),
        }
    }

    /// Has every shader read again when it is next needed. A forest's atlases follow only when it is
    /// uploaded again.
    pub fn reload_shaders(&mut self) {
        self.pipelines.invalidate();
    }

    /// The shader files in use, to be watched.
    pub fn shader_files(&self) -> Vec<Seen> {
        self.pipelines.files()
    }

    /// The WGSL of the shaders in use, with their includes and entry points.
    pub fn shader_texts(&self) -> Vec<String> {
        self.pipelines.texts()
    }

    /// What is wrong with the shaders in use. One with an error is drawn with its last good version, or
    /// not at all.
    pub fn shader_problems(&self) -> Vec<Diagnostic> {
        self.pipelines.problems()
    }

    /// The former name of [`Self::upload`].
    #[deprecated(note = "renamed to `upload`")]
    pub fn stage(&mut self, drawable: Drawable) -> Result<GpuForest, Diagnostic> {
        self.upload(drawable)
    }

    /// [`Self::render`], with the result as a tuple.
    #[deprecated(note = "use `render`")]
    pub fn photograph(
        &mut self,
        forest: &mut GpuForest,
        params: &FrameParams,
        target: &Target,
    ) -> Result<(RgbImage, FrameStats, f64), Diagnostic> {
        let frame = self.render(forest, params, target)?;
        Ok((frame.image, frame.stats, frame.seconds))
    }

    /// Submits a frame, without waiting for it.
    fn submit(
        &mut self,
        forest: &mut GpuForest,
        params: &FrameParams,
        target: &Target,
    ) -> Result<FrameStats, Diagnostic> {
        let layers = forest.resources.source.all();
        if params.mode == Mode::Atlases && layers.iter().all(|layer| layer.bakes.is_empty()) {
            return Err(Diagnostic::error(
                "there are no atlases to show, since this LOD scheme bakes none here",
            ));
        }

        // The debug views have colours of their own.
        let color_scale = forest.color_scale().filter(|_| params.mode == Mode::Lit);
        let style = Style {
            season: params.view.season,
            shows_reuse: params.mode == Mode::Reuse,
            color_scale: color_scale.cloned(),
        };
        if forest
            .seasonal
            .take_if(|seasonal| seasonal.style != style)
            .is_some()
        {
            forest.frame_cache = None;
        }
        forest
            .frame_cache
            .take_if(|cache| !cache.is_for(&self.pipelines));

        // Baking and the cache need the sample trees, whose indices no longer hold after a replanting.
        if forest.frame_cache.is_none() && forest.is_replanted() {
            forest.seasonal = None;
            forest.resources = self
                .upload_layers(forest.resources.source.clone())?
                .resources;
        }

        let params = FrameParams {
            camera: forest.settle(params.camera),
            chooser: params.chooser.map(|camera| forest.settle(camera)),
            ..params.clone()
        };
        let gpu = self.gpu.clone();
        gpu.guard(|| self.plan_and_submit(forest, style, &params, target))?
    }

    fn plan_and_submit(
        &mut self,
        forest: &mut GpuForest,
        style: Style,
        params: &FrameParams,
        target: &Target,
    ) -> Result<FrameStats, Diagnostic> {
        let gpu = &self.gpu;
        let pipelines = &mut self.pipelines;
        if let Some(timer) = &mut self.timer {
            timer.start_frame();
        }

        // A path shows while it is being painted, unlike the other maps.
        let resources = &mut forest.resources;
        if resources.replanted && !resources.bare.is_for(&resources.source) {
            resources.bare = BareMap::new(gpu, &resources.source, resources.ground.terrain.size);
            if let Some(seasonal) = &mut forest.seasonal {
                seasonal.rebind_ground(gpu, &pipelines.layouts, resources);
            }
        }
        let resources = &forest.resources;

        // What the first frame makes.
        let seasonal = forest
            .seasonal
            .get_or_insert_with(|| SeasonalResources::new(gpu, pipelines, resources, style));
        let cache = forest
            .frame_cache
            .get_or_insert_with(|| FrameCache::new(gpu, pipelines, resources, seasonal));

        // The views, and the plans of those that have changed.
        let default_quality = gpu.quality() * forest.effort;
        let quality = resources.source.first().quality.unwrap_or(default_quality);
        let views = FrameViews::new(resources, &seasonal.style, params, quality, target);
        seasonal.set_sun(gpu, views.camera.uniform.sun);
        let planner = Planner {
            gpu,
            pipelines,
            timer: self.timer.as_mut(),
            element_buffer: &self.element_buffer,
            resources,
            seasonal,
        };
        planner.update(cache, &views)?;

        let encoder = FrameEncoder {
            gpu,
            pipelines,
            seasonal,
            views: &views,
            target,
        };
        Ok(encoder.submit(cache, self.timer.as_mut()))
    }
}
