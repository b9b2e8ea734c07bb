//! `spinney [SCENE]`: the window, or a picture where there is no display.

use super::render::{Picture, Render};
use crate::arguments::Common;
use crate::installation;
use crate::report::Report;
use spinney_engine::{Diagnostic, Want, suggest};
use std::path::{Path, PathBuf};

pub fn run(scene: Option<&Path>, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
    let scene = scene.map_or_else(installation::built_in_scene, Path::to_owned);
    if let Err(reason) = installation::files().read(&scene) {
        let command = <crate::arguments::Arguments as clap::CommandFactory>::command();
        let commands = command.get_subcommands().map(clap::Command::get_name);
        let help = scene
            .extension()
            .is_none()
            .then(|| format!("as a command, {}", suggest(&scene.to_string_lossy(), commands)));
        return Err(Diagnostic::error(reason).help(help.unwrap_or_default()));
    }
    if spinney_workbench::has_display() {
        let (engine, shaders) = (installation::engine(common, report)?, installation::shaders(common)?);
        return spinney_workbench::run(
            engine,
            shaders,
            common.request(&scene, Want::Shown),
            report.diagnostics().to_vec(),
        );
    }
    let output = unused_name(&scene);
    Render { scene, output, picture: Picture::of_size([1280, 800]) }.run(common, report)?;
    report.lines.iter_mut().for_each(|line| line.insert_str(0, "There is no display, so Spinney "));
    Ok(())
}

/// A PNG in the current folder, named after the scene, that replaces nothing: `forest.png` may be its heightmap.
fn unused_name(scene: &Path) -> PathBuf {
    let stem = scene.file_stem().unwrap_or_default().to_string_lossy();
    let name =
        |number: u32| PathBuf::from(if number == 1 { format!("{stem}.png") } else { format!("{stem}-{number}.png") });
    (1..).map(name).find(|path| !path.exists()).unwrap_or_default()
}
