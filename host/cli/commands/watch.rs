//! `spinney watch`.

use super::render::{self, Picture};
use crate::arguments::Common;
use crate::installation;
use crate::progress::{self, Progress};
use crate::report::Report;
use spinney_engine::{Diagnostic, Inputs, Pipeline, Want, Watcher};
use spinney_render::{Gpu, Renderer};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Watch {
    /// The scene or grammar
    scene: PathBuf,
    /// A PNG to draw after each good build; it follows the shaders too
    #[arg(short, long, value_name = "PNG", value_parser = render::png)]
    output: Option<PathBuf>,
    #[command(flatten)]
    picture: Picture,
}

impl Watch {
    /// Returns only with an error.
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let shaders = installation::shaders(common)?;
        let (sender, shader_changes) = crossbeam_channel::unbounded();
        let shader_watcher =
            Watcher::start(shaders.files.clone(), move || sender.send(()).unwrap_or(()))?;
        let mut drawing = self
            .output
            .as_ref()
            .map(|path| Gpu::open().map(|gpu| (Renderer::new(gpu, shaders), path)))
            .transpose()?;

        let request = common.request(
            &self.scene,
            if drawing.is_some() {
                self.picture.want()
            } else {
                Want::Nothing
            },
        );
        let (pipeline, mut progress) = (
            Pipeline::start(installation::engine(common)?, true, || ())?,
            Progress::new(),
        );
        pipeline.submit(request.clone());
        loop {
            let event = crossbeam_channel::select! {
                recv(pipeline.events) -> event => Some(event.map_err(|_| progress::stopped())?),
                recv(shader_changes) -> _ => {
                    drawing.iter_mut().for_each(|(renderer, _)| renderer.reload_shaders());
                    pipeline.submit(request.clone());
                    None
                }
                default(Progress::TICK) => None,
            };
            let Some(build) = progress.follow(event) else {
                continue;
            };
            report.add_build(&build);
            report.lines = super::build::table(&build.nodes);
            if let Some((renderer, path)) = drawing.as_mut().filter(|_| build.ok()) {
                let inputs = Inputs::of(&build, &request, &installation::files());
                let drawn = self
                    .picture
                    .draw(renderer, &build, path, &inputs, false, report);
                report.add(drawn.err());
                shader_watcher.replace(renderer.shader_files());
                report.add(
                    shader_watcher
                        .problem()
                        .filter(|problem| !build.diagnostics.contains(problem)),
                );
            }
            let outcome = if report.ok() { "ok" } else { "failed" };
            report
                .lines
                .push(format!("{outcome}; watching for changes, Ctrl-C stops\n"));
            report.print()?;
        }
    }
}
