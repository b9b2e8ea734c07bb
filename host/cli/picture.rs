//! Draws a build into PNG files, for `render`, for `watch`, and for `spinney` where there is no display.

use crate::frame_figures::FrameFigures;
use crate::progress::Progress;
use crate::report::Report;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use image::RgbImage;
use serde_json::json;
use spinney_engine::scene::{Camera, Season, View};
use spinney_engine::{Build, Diagnostic, Inputs, Want, files, grouped, suggest};
use spinney_render::{ColorScale, FrameParams, GpuForest, Mode, Renderer, Target, legend};
use spinney_sdk::data::Layers;
use std::path::{Path, PathBuf};

/// The latest time that a picture can show.
const MAX_SECONDS: f32 = 1e6;

/// What a picture shows.
#[derive(clap::Args)]
#[group(requires = "output")]
pub struct PictureOptions {
    /// The output to draw [default: those in `show`, side by side]
    #[arg(long, value_name = "NAME")]
    node: Option<String>,
    /// The picture's size in pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1024x768", value_parser = parse_size)]
    size: [u32; 2],
    /// One of the scene's cameras or tours [default: its first camera, or one that suits the output]
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// The time along the tour, and of the wind
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = parse_seconds)]
    time: f32,
    /// Write this many numbered pictures, from time 0 to the end of the tour, or else to `--time`
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=100_000))]
    frames: Option<u32>,
    /// spring, summer, autumn, winter, or a number from 0 to 4 [default: the scene's]
    #[arg(long)]
    season: Option<Season>,
    /// A debug view
    #[arg(long, value_name = "VIEW", default_value = "lit", value_parser = mode_parser())]
    view: Mode,
    /// Colour the trees by an attribute of their segments, leaves or sites, and add a legend
    #[arg(long, value_name = "ATTRIBUTE", conflicts_with = "view")]
    color_by: Option<String>,
    /// Cull and choose levels for this camera or tour, and look at the result through `--camera`
    #[arg(long, value_name = "NAME")]
    cull_from: Option<String>,
}

pub fn parse_png_path(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if files::extension(&path) != "png" {
        return Err("the name must end in .png".to_owned());
    }
    Ok(path)
}

pub fn parse_size(text: &str) -> Result<[u32; 2], String> {
    let parse_side = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|side| (1..=Target::MAX_SIDE).contains(side))
    };
    if let Some((width, height)) = text.split_once(['x', 'X', '×'])
        && let Some(width) = parse_side(width)
        && let Some(height) = parse_side(height)
    {
        return Ok([width, height]);
    }
    Err(format!(
        "expected a size such as 1024x768, with sides from 1 to {}",
        Target::MAX_SIDE
    ))
}

fn parse_seconds(text: &str) -> Result<f32, String> {
    match text.parse() {
        Ok(seconds) if (0.0..=MAX_SECONDS).contains(&seconds) => Ok(seconds),
        _ => Err(format!("expected seconds from 0 to {MAX_SECONDS}")),
    }
}

fn mode_parser() -> impl TypedValueParser<Value = Mode> {
    let mode_named = |name: String| {
        let found = Mode::ALL.into_iter().find(|(known, _)| *known == name);
        found.map_or(Mode::Lit, |(_, mode)| mode)
    };
    PossibleValuesParser::new(Mode::ALL.map(|(name, _)| name)).map(mode_named)
}

/// Where pictures go.
pub struct Destination<'a> {
    pub path: &'a Path,
    /// The files that must not be replaced.
    pub inputs: &'a Inputs,
}

/// Which frame the figures of a single picture are of.
#[derive(Clone, Copy, PartialEq)]
pub enum Timing {
    /// The first, which also bakes and uploads.
    Cold,
    /// A second one, which is drawn only to be timed.
    Warm,
}

/// One picture to write.
struct Shot {
    time: f32,
    path: PathBuf,
}

/// One output's strip of the picture.
struct Pane {
    /// Its first column of pixels.
    left: u32,
    forest: GpuForest,
    target: Target,
}

impl PictureOptions {
    /// The options for a picture of all that the scene shows.
    pub fn of_size(size: [u32; 2]) -> Self {
        Self {
            node: None,
            size,
            camera: None,
            time: 0.0,
            frames: None,
            season: None,
            view: Mode::Lit,
            color_by: None,
            cull_from: None,
        }
    }

    pub fn want(&self) -> Want {
        self.node.clone().map_or(Want::Shown, Want::View)
    }

    /// Draws what `build` made and writes it, unless a shader is broken.
    pub fn draw(
        &self,
        renderer: &mut Renderer,
        build: &Build,
        destination: &Destination,
        timing: Timing,
        report: &mut Report,
    ) -> Result<(), Diagnostic> {
        let [width, height] = self.size;
        let mut view = build.view.clone().unwrap_or_default();
        view.season = self.season.unwrap_or(view.season);
        let mut panes = self.panes(renderer, build)?;
        // All the panes have the same.
        let color_scale = panes[0].forest.color_scale().cloned();
        let shots = self.shots(&view, destination.path)?;
        for shot in &shots {
            destination.inputs.check(&shot.path)?;
        }

        let progress = Progress::new();
        let mut figures = FrameFigures::default();
        for (number, shot) in shots.iter().enumerate() {
            let mut picture = RgbImage::new(width, height);
            let mut frames = Vec::new();
            for pane in &mut panes {
                let pictures_done = number as f32 + pane.left as f32 / width as f32;
                progress.set("drawing", pictures_done / shots.len() as f32);

                let params = self.frame_params(&view, pane, shot.time)?;
                if timing == Timing::Warm && shots.len() == 1 {
                    renderer.render(&mut pane.forest, &params, &pane.target)?;
                    pane.forest.discard_shadow_maps();
                }
                let frame = renderer.render(&mut pane.forest, &params, &pane.target)?;
                image::imageops::replace(&mut picture, &frame.image, pane.left.into(), 0);
                frames.push(frame);
            }

            report.add(renderer.shader_problems());
            if !report.ok() {
                return Ok(());
            }
            if let Some(scale) = &color_scale {
                legend::draw(&mut picture, scale);
            }
            spinney_render::write_png(&picture, &shot.path)?;
            figures.add_picture(&frames);
            let triangles = grouped(figures.triangles());
            let adapter = renderer.gpu.name();
            let path = shot.path.display();
            report.lines.push(format!(
                "wrote {path} ({width}x{height}, {triangles} triangles, on {adapter})"
            ));
        }

        report.add(figures.warnings());
        report.lines.extend(figures.summary());
        report.set("output", shots[0].path.to_string_lossy());
        report.set("frame", figures.json(&renderer.gpu));
        if let Some(scale) = &color_scale {
            report.set("color_by", color_scale_json(scale));
        }
        Ok(())
    }

    /// A pane for each output, side by side.
    fn panes(&self, renderer: &mut Renderer, build: &Build) -> Result<Vec<Pane>, Diagnostic> {
        let [width, height] = self.size;
        let drawables: Vec<Layers> = build
            .wanted
            .iter()
            .filter_map(|wanted| wanted.output.as_ref()?.get())
            .collect();
        let count = drawables.len() as u32;
        if count == 0 || count > width {
            let error = Diagnostic::error(format!("the scene has {count} outputs to show"));
            return Err(error.help("name one with `--node`"));
        }

        let color_scale = match &self.color_by {
            Some(attribute) => Some(ColorScale::of(attribute, &drawables)?),
            None => None,
        };

        let mut panes = Vec::new();
        for (index, drawable) in (0..).zip(drawables) {
            let left = index * width / count;
            let right = (index + 1) * width / count;
            let mut forest = renderer.upload_layers(drawable)?;
            forest.set_color_scale(color_scale.clone());
            let target = Target::new(&renderer.gpu, [right - left, height], true)?;
            panes.push(Pane {
                left,
                forest,
                target,
            });
        }
        Ok(panes)
    }

    fn shots(&self, view: &View, path: &Path) -> Result<Vec<Shot>, Diagnostic> {
        let Some(count) = self.frames else {
            return Ok(vec![Shot {
                time: self.time,
                path: path.to_owned(),
            }]);
        };
        let tour = self.camera.as_ref().and_then(|name| view.tour(name));
        let duration = tour.map_or(self.time, |tour| tour.seconds);
        if duration == 0.0 {
            let error = Diagnostic::error("every frame would be the same");
            return Err(error.help("name a tour with `--camera`, or give `--time`"));
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let shot = |number: u32| Shot {
            time: duration * number as f32 / (count - 1) as f32,
            path: path.with_file_name(format!("{stem}-{number:04}.png")),
        };
        Ok((0..count).map(shot).collect())
    }

    fn frame_params(&self, view: &View, pane: &Pane, time: f32) -> Result<FrameParams, Diagnostic> {
        let [width, height] = pane.target.size();
        let camera = match (&self.camera, view.first_camera()) {
            (Some(name), _) => named_camera(name, view, &pane.forest, time)?,
            (None, Some(first)) => first,
            (None, None) => pane.forest.camera(width as f32 / height as f32),
        };
        let mut params = FrameParams::new(camera, view);
        params.time = time;
        params.mode = self.view;
        if let Some(name) = &self.cull_from {
            params.chooser = Some(named_camera(name, view, &pane.forest, time)?);
        }
        Ok(params)
    }
}

/// The camera with this name, or the one that the tour with this name has reached.
fn named_camera(
    name: &str,
    view: &View,
    forest: &GpuForest,
    time: f32,
) -> Result<Camera, Diagnostic> {
    if let Some(camera) = view.camera(name) {
        return Ok(camera);
    }
    if let Some(tour) = view.tour(name) {
        return Ok(forest.touring(tour, time));
    }
    let tour_names = view.tours.iter().map(|(name, _)| name.as_str());
    let error = Diagnostic::error(format!("the scene has no camera `{name}`"));
    Err(error.help(suggest(name, view.camera_names().chain(tour_names))))
}

/// `min` and `max` are null if no row has a value.
fn color_scale_json(scale: &ColorScale) -> serde_json::Value {
    json!({
        "attribute": scale.attribute(),
        "min": scale.range().map(|[least, _]| least),
        "max": scale.range().map(|[_, greatest]| greatest),
    })
}
