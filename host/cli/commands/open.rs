//! `spinney [SCENE]`: the window, or a picture where there is no display.

use super::render::{Picture, Render};
use crate::arguments::Common;
use crate::installation;
use crate::report::Report;
use spinney_engine::{Diagnostic, Want, files, suggest};
use std::path::Path;

pub fn run(scene: Option<&Path>, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
    let scene = scene.map_or_else(installation::built_in_scene, Path::to_owned);
    if let Err(reason) = installation::files().read(&scene) {
        let command = <crate::arguments::Arguments as clap::CommandFactory>::command();
        let commands = command.get_subcommands().map(clap::Command::get_name);
        let help = scene.extension().is_none().then(|| {
            format!(
                "as a command, {}",
                suggest(&scene.to_string_lossy(), commands)
            )
        });
        return Err(Diagnostic::error(reason).help(help.unwrap_or_default()));
    }
    if spinney_workbench::has_display() {
        return spinney_workbench::run(spinney_workbench::Setup {
            engine: installation::engine(common)?,
            shaders: installation::shaders(common)?,
            request: common.request(&scene, Want::Shown),
            examples: installation::built_in_scene().with_file_name(""),
            environment: common.environment(),
            home: installation::home(),
        });
    }
    // It replaces nothing: `forest.png` may be the scene's heightmap.
    let output =
        files::unused(&Path::new(scene.file_name().unwrap_or_default()).with_extension("png"));
    Render {
        scene,
        output,
        picture: Picture::of_size([1280, 800]),
    }
    .run(common, report)?;
    report
        .lines
        .iter_mut()
        .for_each(|line| line.insert_str(0, "There is no display, so Spinney "));
    Ok(())
}
