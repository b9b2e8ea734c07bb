//! `spinney render`.

use crate::arguments::Common;
use crate::report::Report;
use crate::{installation, progress};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;
use spinney_engine::scene::{Camera, Season, View};
use spinney_engine::{Build, Diagnostic, Inputs, Request, Want, files, suggest};
use spinney_render::{FrameStats, Gpu, Mode, Renderer, Stage, Take, Target};
use std::path::{Path, PathBuf};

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
#[group(requires = "output")]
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
    /// Write this many numbered pictures, from time 0 to the end of the tour, or else to `--time`
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=100_000))]
    frames: Option<u32>,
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
    text.parse()
        .ok()
        .filter(|time| (0.0..=1e6).contains(time))
        .ok_or("expected seconds from 0 to 1000000".to_owned())
}

fn modes() -> impl TypedValueParser<Value = Mode> {
    let named = |name: String| {
        Mode::ALL
            .iter()
            .find(|mode| mode.0 == name)
            .map_or(Mode::Lit, |mode| mode.1)
    };
    PossibleValuesParser::new(Mode::ALL.map(|mode| mode.0)).map(named)
}

pub fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|side| (1..=Target::MAX_SIDE).contains(side))
    };
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| {
        format!(
            "expected a size such as 1024x768, with sides from 1 to {}",
            Target::MAX_SIDE
        )
    })
}

impl Render {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let request = Request {
            only_wanted: true,
            ..common.request(&self.scene, self.picture.want())
        };
        let build = progress::build(installation::engine(common)?, &request)?;
        report.add_build(&build);
        if !build.ok() {
            return Ok(());
        }
        let mut renderer = Renderer::new(Gpu::open()?, installation::shaders(common)?);
        let inputs = Inputs::of(&build, &request, &installation::files());
        self.picture.draw(
            &mut renderer,
            &build,
            &self.output,
            &inputs,
            common.json,
            report,
        )
    }
}

impl Picture {
    /// A picture of all that the scene shows.
    pub fn of_size(size: [u32; 2]) -> Self {
        Self {
            node: None,
            size,
            camera: None,
            time: 0.0,
            frames: None,
            season: None,
            view: Mode::Lit,
            cull_from: None,
        }
    }

    pub fn want(&self) -> Want {
        self.node.clone().map_or(Want::Shown, Want::View)
    }

    /// The camera with this name, or the one that the tour with this name has reached.
    fn named(name: &str, view: &View, stage: &Stage, time: f32) -> Result<Camera, Diagnostic> {
        let tour = || {
            view.tours
                .iter()
                .find(|tour| tour.0 == name)
                .map(|tour| stage.touring(&tour.1, time))
        };
        view.cameras
            .iter()
            .find(|camera| camera.0 == name)
            .map(|camera| camera.1)
            .or_else(tour)
            .ok_or_else(|| {
                let names = view
                    .cameras
                    .iter()
                    .map(|camera| camera.0.as_str())
                    .chain(view.tours.iter().map(|tour| tour.0.as_str()));
                Diagnostic::error(format!("the scene has no camera `{name}`"))
                    .help(suggest(name, names))
            })
    }

    fn take(&self, view: &View, stage: &Stage, aspect: f32, time: f32) -> Result<Take, Diagnostic> {
        let [camera, chooser] = [&self.camera, &self.cull_from].map(|name| {
            name.as_ref()
                .map(|name| Self::named(name, view, stage, time))
                .transpose()
        });
        let camera = camera?
            .or(view.cameras.first().map(|first| first.1))
            .unwrap_or_else(|| stage.camera(aspect));
        Ok(Take {
            camera,
            chooser: chooser?,
            view: view.clone(),
            time,
            mode: self.view,
        })
    }

    /// Draws what `build` made and writes it to `path`, unless a shader is broken. `timed` adds a second, warm frame.
    pub fn draw(
        &self,
        renderer: &mut Renderer,
        build: &Build,
        path: &Path,
        inputs: &Inputs,
        timed: bool,
        report: &mut Report,
    ) -> Result<(), Diagnostic> {
        let view = build.view.clone().unwrap_or_default();
        let view = View {
            season: self.season.unwrap_or(view.season),
            ..view
        };
        let drawables: Vec<_> = build
            .wanted
            .iter()
            .filter_map(|wanted| wanted.output.as_ref()?.get())
            .collect();
        let ([width, height], panes) = (self.size, drawables.len() as u32);
        if panes == 0 || panes > width {
            return Err(
                Diagnostic::error(format!("the scene has {panes} outputs to show"))
                    .help("name one with `--node`"),
            );
        }

        let (progress, mut frames) = (progress::Progress::new(), Vec::new());
        let mut stages = Vec::new();
        for (index, drawable) in (0..).zip(drawables) {
            let (left, right) = (index * width / panes, (index + 1) * width / panes);
            stages.push((
                left,
                renderer.stage(drawable)?,
                Target::new(&renderer.gpu, [right - left, height], true)?,
            ));
        }
        let moments = self.moments(&view, path)?;
        for (_time, path) in &moments {
            inputs.check(path)?;
        }
        for (number, (time, path)) in moments.iter().enumerate() {
            let mut picture = image::RgbImage::new(width, height);
            frames.clear();
            for (left, stage, target) in &mut stages {
                progress.set(
                    "drawing",
                    (number as f32 + (*left as f32 + 0.5) / width as f32) / moments.len() as f32,
                );
                let take =
                    self.take(&view, stage, target.size()[0] as f32 / height as f32, *time)?;
                if timed && moments.len() == 1 {
                    renderer.photograph(stage, &take, target)?;
                }
                let (pane, stats, seconds) = renderer.photograph(stage, &take, target)?;
                image::imageops::replace(&mut picture, &pane, (*left).into(), 0);
                frames.push((stats, seconds));
            }
            report.add(renderer.shader_problems());
            if !report.ok() {
                return Ok(());
            }
            spinney_render::write_png(&picture, path)?;
            let triangles =
                spinney_engine::grouped(frames.iter().map(|frame| frame.0.triangles).sum());
            report.lines.push(format!(
                "wrote {} ({width}x{height}, {triangles} triangles, on {})",
                path.display(),
                renderer.gpu.name()
            ));
        }
        report.add(frames.iter().filter_map(|frame| frame.0.warning()));
        report.set("output", moments[0].1.to_string_lossy());
        report.set("frame", figures(&frames, &renderer.gpu));
        Ok(())
    }

    /// The time and the path of each picture.
    fn moments(&self, view: &View, path: &Path) -> Result<Vec<(f32, PathBuf)>, Diagnostic> {
        let Some(frames) = self.frames else {
            return Ok(vec![(self.time, path.to_owned())]);
        };
        let end = view
            .tours
            .iter()
            .find(|tour| Some(&tour.0) == self.camera.as_ref())
            .map_or(self.time, |tour| tour.1.seconds);
        if end == 0.0 {
            return Err(Diagnostic::error("every frame would be the same")
                .help("name a tour with `--camera`, or give `--time`"));
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok((0..frames)
            .map(|frame| {
                (
                    end * frame as f32 / (frames - 1) as f32,
                    path.with_file_name(format!("{stem}-{frame:04}.png")),
                )
            })
            .collect())
    }
}

/// The sums over the panes of a picture.
fn figures(panes: &[(FrameStats, f64)], gpu: &Gpu) -> serde_json::Value {
    let count =
        |figure: fn(&FrameStats) -> u64| panes.iter().map(|pane| figure(&pane.0)).sum::<u64>();
    json!({
        "seconds": panes.iter().map(|pane| pane.1).sum::<f64>(),
        "triangles": count(|stats| stats.triangles),
        "draw_calls": count(|stats| stats.draw_calls as u64),
        "expanded_trees": count(|stats| stats.expanded_trees as u64),
        "bake_seconds": panes.iter().map(|pane| pane.0.bake_seconds).sum::<f64>(),
        "atlas_bytes": count(|stats| stats.atlas_bytes),
        "gpu_bytes": gpu.allocated_bytes(),
        "adapter": gpu.name(),
    })
}
