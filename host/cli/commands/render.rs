//! `spinney render`.

use crate::arguments::Common;
use crate::report::Report;
use crate::{installation, progress};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;
use spinney_engine::scene::{Camera, Season, View};
use spinney_engine::{Build, Diagnostic, Request, Want, files, suggest};
use spinney_render::{Gpu, Mode, Renderer, Stage, Take, Target};
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(clap::Args)]
pub struct Render {
    /// The scene or grammar
    pub scene: PathBuf,
    /// The PNG to write
    #[arg(short, long, value_name = "PNG", value_parser = png)]
    pub output: PathBuf,
    #[command(flatten)]
    pub picture: Picture,
}

/// What a picture shows.
#[derive(clap::Args)]
pub struct Picture {
    /// The output to draw [default: those in `show`, side by side]
    #[arg(long, value_name = "NAME")]
    node: Option<String>,
    /// The picture's size in pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1024x768", value_parser = size)]
    size: [u32; 2],
    /// One of the scene's cameras or tours [default: its first camera, or one that suits the output]
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// The time along the tour, and of the wind
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds)]
    time: f32,
    /// spring, summer, autumn, winter, or a number from 0 to 4 [default: the scene's]
    #[arg(long)]
    season: Option<Season>,
    /// A debug view
    #[arg(long, value_name = "VIEW", default_value = "lit", value_parser = modes())]
    view: Mode,
    /// Cull and choose levels for this camera or tour, and look at the result through `--camera`
    #[arg(long, value_name = "NAME")]
    cull_from: Option<String>,
}

pub fn png(text: &str) -> Result<PathBuf, String> {
    Some(PathBuf::from(text))
        .filter(|path| files::extension(path) == "png")
        .ok_or("the name must end in .png".to_owned())
}

fn seconds(text: &str) -> Result<f32, String> {
    text.parse().ok().filter(|time| (0.0..=1e6).contains(time)).ok_or("expected seconds from 0 to 1000000".to_owned())
}

fn modes() -> impl TypedValueParser<Value = Mode> {
    let named = |name: String| Mode::ALL.iter().find(|mode| mode.0 == name).map_or(Mode::Lit, |mode| mode.1);
    PossibleValuesParser::new(Mode::ALL.map(|mode| mode.0)).map(named)
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=Target::MAX_SIDE).contains(side));
    let sides = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| format!("expected a size such as 1024x768, with sides from 1 to {}", Target::MAX_SIDE))
}

impl Render {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let request = Request { only_wanted: true, ..common.request(&self.scene, self.picture.want()) };
        let build = progress::build(installation::engine(common, report)?, request)?;
        report.add_build(&build);
        if !build.ok() {
            return Ok(());
        }
        let mut renderer = Renderer::new(Gpu::open()?, installation::shaders(common)?);
        self.picture.draw(&mut renderer, &build, &self.output, common.json, report)
    }
}

impl Picture {
    /// A picture of all that the scene shows.
    pub fn of_size(size: [u32; 2]) -> Self {
        Self { node: None, size, camera: None, time: 0.0, season: None, view: Mode::Lit, cull_from: None }
    }

    pub fn want(&self) -> Want {
        self.node.clone().map_or(Want::Shown, Want::View)
    }

    /// The camera with this name, or the one that the tour with this name has reached.
    fn named(&self, name: &str, view: &View, stage: &Stage) -> Result<Camera, Diagnostic> {
        let tour = || view.tours.iter().find(|tour| tour.0 == name).map(|tour| stage.touring(&tour.1, self.time));
        view.cameras.iter().find(|camera| camera.0 == name).map(|camera| camera.1).or_else(tour).ok_or_else(|| {
            let names = view
                .cameras
                .iter()
                .map(|camera| camera.0.as_str())
                .chain(view.tours.iter().map(|tour| tour.0.as_str()));
            Diagnostic::error(format!("the scene has no camera `{name}`")).help(suggest(name, names))
        })
    }

    fn take(&self, view: &View, stage: &Stage, aspect: f32) -> Result<Take, Diagnostic> {
        let [camera, chooser] = [&self.camera, &self.cull_from]
            .map(|name| name.as_ref().map(|name| self.named(name, view, stage)).transpose());
        let camera = camera?.or(view.cameras.first().map(|first| first.1)).unwrap_or_else(|| stage.camera(aspect));
        Ok(Take { camera, chooser: chooser?, view: view.clone(), time: self.time, mode: self.view })
    }

    /// Draws what `build` made and writes it to `path`, unless a shader is broken. `timed` adds a second, warm frame.
    pub fn draw(
        &self,
        renderer: &mut Renderer,
        build: &Build,
        path: &Path,
        timed: bool,
        report: &mut Report,
    ) -> Result<(), Diagnostic> {
        let view = build.view.clone().unwrap_or_default();
        let view = View { season: self.season.unwrap_or(view.season), ..view };
        let drawables: Vec<_> = build.wanted.iter().filter_map(|wanted| wanted.output.as_ref()?.get()).collect();
        let ([width, height], panes) = (self.size, drawables.len() as u32);
        if panes == 0 || panes > width {
            return Err(
                Diagnostic::error(format!("the scene has {panes} outputs to show")).help("name one with `--node`")
            );
        }

        let mut picture = image::RgbImage::new(width, height);
        let (mut seconds, mut triangles, mut draw_calls, mut expanded_trees) = (0.0, 0, 0, 0);
        let (mut bake_seconds, mut atlas_bytes, mut gpu_bytes) = (0.0, 0, None);
        let progress = progress::Progress::new();
        for (index, drawable) in (0..).zip(drawables) {
            let (left, right) = (index * width / panes, (index + 1) * width / panes);
            let target = Target::new(&renderer.gpu, [right - left, height], true)?;
            let mut stage = renderer.stage(drawable)?;
            let take = self.take(&view, &stage, (right - left) as f32 / height as f32)?;
            progress.set("drawing", (index as f32 + 0.5) / panes as f32);
            let mut frame = || {
                let start = Instant::now();
                let stats = renderer.draw(&mut stage, &take, &target)?;
                renderer.gpu.wait().map(|()| (stats, start.elapsed().as_secs_f64()))
            };
            let (stats, time) = if timed { frame().and_then(|_| frame()) } else { frame() }?;
            (seconds, triangles) = (seconds + time, triangles + stats.triangles);
            (draw_calls, expanded_trees) = (draw_calls + stats.draw_calls, expanded_trees + stats.expanded_trees);
            (bake_seconds, atlas_bytes) = (bake_seconds + stats.bake_seconds, atlas_bytes + stats.atlas_bytes);
            gpu_bytes = gpu_bytes.max(renderer.gpu.allocated_bytes());
            report.add(stats.warning());
            image::imageops::replace(&mut picture, &target.read(&renderer.gpu)?, left.into(), 0);
        }
        report.add(renderer.shader_problems());
        if !report.ok() {
            return Ok(());
        }
        let encode = |out: &mut dyn std::io::Write| {
            picture.write_with_encoder(image::codecs::png::PngEncoder::new(out)).map_err(std::io::Error::other)
        };
        files::write(path, encode).map_err(Diagnostic::error)?;
        let adapter = renderer.gpu.name();
        report.lines.push(format!(
            "wrote {} ({width}x{height}, {} triangles, on {adapter})",
            path.display(),
            spinney_engine::grouped(triangles)
        ));
        report.set("output", path.to_string_lossy());
        let frame = json!({
            "seconds": seconds, "triangles": triangles, "draw_calls": draw_calls, "expanded_trees": expanded_trees,
            "bake_seconds": bake_seconds, "atlas_bytes": atlas_bytes, "gpu_bytes": gpu_bytes, "adapter": adapter,
        });
        report.set("frame", frame);
        Ok(())
    }
}
