//! The renderer's entry points: uploading a forest, and drawing a frame of it.

use crate::draw::uniforms::Uniforms;
use crate::forest::atlas::AtlasPictures;
use crate::forest::gpu_forest::GpuForest;
use crate::forest::layers::GpuLayers;
use crate::forest::seasonal::{SeasonalResources, Style};
use crate::frame::cost::{CostMeter, FrameCost};
use crate::frame::params::{FrameParams, Mode};
use crate::frame::plan::FramePlanner;
use crate::frame::shadows::MAX_CASCADES;
use crate::frame::stats::FrameStats;
use crate::frame::submit;
use crate::frame::target::Target;
use crate::gpu::Gpu;
use crate::shading::layouts::DEPTH;
use crate::shading::pipelines::PipelineCache;
use crate::shading::sources::Shaders;
use crate::tree::materials::TextureCache;
use image::RgbImage;
use spinney_scene::files::Seen;
use spinney_scene::{Diagnostic, Season};
use spinney_sdk::data::{Drawable, Layers};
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
    /// What it took of the processor, and of the bus to the GPU.
    pub cost: FrameCost,
}

/// A device, with the pipelines and textures that all its forests share.
pub struct Renderer {
    /// The device.
    pub gpu: Gpu,
    pipelines: PipelineCache,
    textures: TextureCache,
    shadow_maps: Option<wgpu::Texture>,
}

impl Renderer {
    /// A renderer that compiles each shader when it is first needed.
    pub fn new(gpu: Gpu, shaders: Shaders) -> Self {
        Self {
            pipelines: PipelineCache::new(&gpu, shaders),
            textures: TextureCache::default(),
            shadow_maps: None,
            gpu,
        }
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
        let start = Instant::now();
        let meter = CostMeter::start(&self.gpu);
        let stats = self.draw(forest, params, target)?;
        let cost = meter.finish(&self.gpu);
        self.gpu.wait()?;
        let seconds = start.elapsed().as_secs_f64();
        Ok(RenderedFrame {
            image: target.read(&self.gpu)?,
            stats,
            seconds,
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
        if let Some(problem) = self.shader_problems().into_iter().next() {
            return Err(problem);
        }
        match seasonal.layers[0].atlases.first() {
            Some(atlas) => atlas.pictures(&self.gpu),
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

    /// What is wrong with the shaders in use. Each is drawn with its last good version, or not at all.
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
    fn draw(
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
        forest.seasonal.take_if(|seasonal| seasonal.style != style);

        // Baking needs the sample trees, whose indices no longer hold after a replanting.
        if forest.seasonal.is_none() && forest.is_replanted() {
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
        gpu.guard(|| self.plan_and_submit(forest, style, &params, target))
    }

    fn plan_and_submit(
        &mut self,
        forest: &mut GpuForest,
        style: Style,
        params: &FrameParams,
        target: &Target,
    ) -> FrameStats {
        let gpu = &self.gpu;
        let pipelines = &mut self.pipelines;
        let resources = &forest.resources;
        let seasonal = forest
            .seasonal
            .get_or_insert_with(|| SeasonalResources::new(gpu, pipelines, resources, style));

        let default_quality = gpu.quality() * forest.effort;
        let quality = resources.source.first().quality.unwrap_or(default_quality);
        let planner = FramePlanner {
            gpu,
            pipelines,
            resources,
            seasonal,
            params,
            quality,
            uniforms: Uniforms::default(),
        };
        let plan = planner.plan(target);

        let side = plan.shadow_resolution;
        self.shadow_maps.take_if(|maps| maps.width() != side);
        let shadow_maps = self
            .shadow_maps
            .get_or_insert_with(|| gpu.texture([side, side, MAX_CASCADES as u32], DEPTH, 1));
        submit::submit(gpu, pipelines, &plan, seasonal, shadow_maps, target);
        plan.stats
    }
}
