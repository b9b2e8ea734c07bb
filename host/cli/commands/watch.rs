//! `spinney watch`.

use super::build::node_table;
use crate::common::Common;
use crate::installation;
use crate::picture::{Destination, PictureOptions, Timing, parse_png_path};
use crate::progress::{BuildProgress, TICK, pipeline_stopped};
use crate::report::Report;
use spinney_engine::{Build, Diagnostic, Inputs, Pipeline, Request, Want, Watcher};
use spinney_render::{Gpu, Renderer};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Watch {
    /// The scene or grammar
    scene: PathBuf,
    /// A PNG to draw after each good build; it follows the shaders too
    #[arg(short, long, value_name = "PNG", value_parser = parse_png_path)]
    output: Option<PathBuf>,
    #[command(flatten)]
    picture: PictureOptions,
}

/// The picture that is drawn after each build.
struct LivePicture<'a> {
    path: &'a Path,
    options: &'a PictureOptions,
    renderer: Renderer,
    shader_watcher: Watcher,
}

impl Watch {
    /// Returns only with an error.
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let shaders = installation::shaders(common)?;
        let (shader_change_sender, shader_changes) = crossbeam_channel::unbounded();
        let mut picture = None;
        let mut request = common.request(&self.scene, Want::Nothing);
        if let Some(path) = &self.output {
            let sender = shader_change_sender.clone();
            picture = Some(LivePicture {
                path,
                options: &self.picture,
                shader_watcher: Watcher::start(shaders.files.clone(), move || _ = sender.send(()))?,
                renderer: Renderer::new(Gpu::open()?, shaders),
            });
            request.want = self.picture.want();
        }

        let pipeline = Pipeline::start(installation::engine(common)?, true, || ())?;
        pipeline.submit(request.clone());
        let mut progress = BuildProgress::default();
        loop {
            let event = crossbeam_channel::select! {
                recv(pipeline.events) -> event => Some(event.map_err(|_| pipeline_stopped())?),
                recv(shader_changes) -> _ => {
                    if let Some(picture) = &mut picture {
                        picture.renderer.reload_shaders();
                    }
                    pipeline.submit(request.clone());
                    None
                }
                default(TICK) => None,
            };
            let Some(build) = progress.update(event) else {
                continue;
            };

            report.add_build(&build);
            report.lines = node_table(&build.nodes);
            if let Some(picture) = &mut picture
                && build.ok()
            {
                picture.draw(&build, &request, report);
            }
            let verdict = if report.ok() { "ok" } else { "failed" };
            report
                .lines
                .push(format!("{verdict}; watching for changes, Ctrl-C stops\n"));
            report.print()?;
        }
    }
}

impl LivePicture<'_> {
    fn draw(&mut self, build: &Build, request: &Request, report: &mut Report) {
        let inputs = Inputs::of(build, request, &installation::files());
        let destination = Destination {
            path: self.path,
            inputs: &inputs,
        };
        let mut draw = |renderer: &mut Renderer| {
            self.options
                .draw(renderer, build, &destination, Timing::Cold, report)
        };
        let mut drawn = draw(&mut self.renderer);
        match self.renderer.reopen_if_lost() {
            Ok(true) => drawn = draw(&mut self.renderer),
            Ok(false) => {}
            Err(error) => drawn = Err(error),
        }
        report.add(drawn.err());

        self.shader_watcher.replace(self.renderer.shader_files());
        let problem = self.shader_watcher.problem();
        report.add(problem.filter(|problem| !build.diagnostics.contains(problem)));
    }
}
