//! `spinney [SCENE]`: the window, or a picture where there is no display.

use super::render::Render;
use crate::common::Common;
use crate::installation;
use crate::picture::PictureOptions;
use crate::report::Report;
use spinney_engine::{Diagnostic, Want, files, suggest};
use std::path::{Path, PathBuf};

const PICTURE_SIZE: [u32; 2] = [1280, 800];
/// The name of the picture if no scene is named. Scripts may rely on it, whichever scene is the built-in one.
const DEFAULT_PICTURE: &str = "forest.png";

/// `commands` are the names of the commands, one of which a `scene` that does not exist may have been meant as.
pub fn run(
    scene: Option<&Path>,
    commands: &[String],
    common: &Common,
    report: &mut Report,
) -> Result<(), Diagnostic> {
    let picture = match scene.and_then(Path::file_name) {
        Some(name) => Path::new(name).with_extension("png"),
        None => PathBuf::from(DEFAULT_PICTURE),
    };
    let scene = scene.map_or_else(installation::built_in_scene, Path::to_owned);
    if let Err(reason) = installation::files().read(&scene) {
        let mut error = Diagnostic::error(reason);
        if scene.extension().is_none() {
            let suggestion = suggest(
                &scene.to_string_lossy(),
                commands.iter().map(String::as_str),
            );
            error.help = format!("as a command, {suggestion}");
        }
        return Err(error);
    }

    if !spinney_workbench::has_display() {
        return draw_instead(scene, &picture, common, report);
    }
    let setup = spinney_workbench::Setup {
        engine: installation::engine(common)?,
        shaders: installation::shaders(common)?,
        request: common.request(&scene, Want::Shown),
        examples: installation::built_in_scene().with_file_name(""),
        environment: common.environment(),
        home: installation::home(),
    };
    spinney_workbench::run_or_exit(setup, crate::fail)
}

/// Writes a picture in the current folder, under `name` or one like it that no file has.
fn draw_instead(
    scene: PathBuf,
    name: &Path,
    common: &Common,
    report: &mut Report,
) -> Result<(), Diagnostic> {
    let render = Render {
        scene,
        output: files::unused(name),
        picture: PictureOptions::of_size(PICTURE_SIZE),
    };
    render.run(common, report)?;
    for line in &mut report.lines {
        line.insert_str(0, "There is no display, so Spinney ");
    }
    Ok(())
}
