//! `spinney render`.

use crate::common::Common;
use crate::picture::{Destination, PictureOptions, Timing, parse_png_path};
use crate::report::Report;
use crate::{installation, progress};
use spinney_engine::{Diagnostic, Inputs};
use spinney_render::{Gpu, Renderer};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Render {
    /// The scene or grammar
    pub scene: PathBuf,
    /// The PNG to write
    #[arg(short, long, value_name = "PNG", value_parser = parse_png_path)]
    pub output: PathBuf,
    #[command(flatten)]
    pub picture: PictureOptions,
}

impl Render {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let mut request = common.request(&self.scene, self.picture.want());
        request.only_wanted = true;
        let build = progress::build(installation::engine(common)?, &request)?;
        report.add_build(&build);
        if !build.ok() {
            return Ok(());
        }

        let mut renderer = Renderer::new(Gpu::open()?, installation::shaders(common)?);
        let inputs = Inputs::of(&build, &request, &installation::files());
        let destination = Destination {
            path: &self.output,
            inputs: &inputs,
        };
        // Only JSON tells the frame's time.
        let timing = if common.json {
            Timing::Warm
        } else {
            Timing::Cold
        };
        self.picture
            .draw(&mut renderer, &build, &destination, timing, report)
    }
}
