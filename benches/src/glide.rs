//! What a frame costs the processor while the camera glides through a forest, as it would with a graphics card.
//!
//! The baseline is the renderer that planned each frame on the processor. Both run `spinney render --frames`
//! on the software driver, under a shim that records all their commands but leaves the drawing out.

use crate::process::{self, Result, checkout};
use crate::table::Table;
use crate::table::Target::{self, AtLeast, AtMost};
use serde_json::Value;
use spinney_engine::{Request, Want};
use spinney_harness::VulkanShim;
use spinney_sdk::data::Drawable;
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const FRAMES: u32 = 600;
/// The software driver takes a second to count the elements of a frame, so the larger scenes are compared with
/// the forest over this many.
const FIRST_FRAMES: u32 = 120;
const FRAME_SECONDS: f32 = 1.0 / 60.0;
const METRES_A_SECOND: f32 = 15.0;
/// A shorter time meets any ratio.
const NEGLIGIBLE_SECONDS: f64 = 0.004;

/// A scene, and a straight line through it.
#[derive(Clone, Copy)]
struct Route {
    scene: &'static str,
    /// The node with its trees, and the other layers of its picture.
    trees: &'static str,
    other_layers: &'static str,
    /// With heights above the ground.
    start: Vec3,
    target: Vec3,
}

/// From the scene's camera `valley`.
const FOREST: Route = Route {
    scene: "scenes/forest.ron",
    trees: "forest",
    other_layers: "",
    start: Vec3::new(1128.0, 30.0, -1228.0),
    target: Vec3::new(900.0, 45.0, -960.0),
};
const MILLION: Route = Route {
    scene: "scenes/million.ron",
    ..FOREST
};
/// From that scene's camera `valley`.
const WOODLAND: Route = Route {
    scene: "scenes/woodland.ron",
    trees: "crowded",
    other_layers: r#""cover", "cabin", "boulder", "log""#,
    start: Vec3::new(-1275.0, 45.0, 1030.0),
    target: Vec3::new(-1150.0, 28.0, 800.0),
};

/// What a glide shows.
#[derive(Clone, Copy)]
struct Setting {
    route: Route,
    wind_speed: f32,
    panes: usize,
    /// What follows the forest among the arguments of `AutoLod`.
    quality: &'static str,
    /// 0 for a camera that stands still.
    metres_a_second: f32,
    frames: u32,
}

const CALM: Setting = Setting {
    route: FOREST,
    wind_speed: 0.0,
    panes: 1,
    quality: "quality: 2",
    metres_a_second: METRES_A_SECOND,
    frames: FRAMES,
};
const WINDY: Setting = Setting {
    wind_speed: 5.0,
    ..CALM
};

pub fn run(table: &mut Table) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let bench = Bench::in_folder(folder.path())?;
    let baseline = std::env::var_os("SPINNEY_BASELINE").ok_or("run this through `./dev bench`")?;
    let baseline = PathBuf::from(baseline);
    let today = process::executable()?;

    for (name, setting) in [("without wind", CALM), ("with wind", WINDY)] {
        let before = bench.glide(&baseline, setting)?;
        let now = bench.glide(&today, setting)?;
        table.figure(
            &format!("{name}: the baseline's processor time"),
            1e3 * before.cpu_seconds,
            "ms",
        );
        table.figure("  processor time", 1e3 * now.cpu_seconds, "ms");
        let target = unless_negligible(now.cpu_seconds, AtLeast(20.0));
        table.check(
            "  faster",
            before.cpu_seconds / now.cpu_seconds,
            "x",
            target,
        );
        report_frames(table, &now);
    }

    let start = Setting {
        frames: FIRST_FRAMES,
        ..WINDY
    };
    let forest_seconds = bench.glide(&today, start)?.cpu_seconds;
    table.figure(
        "the first two seconds, with wind: processor time",
        1e3 * forest_seconds,
        "ms",
    );
    let million = Setting {
        route: MILLION,
        ..start
    };
    let four_panes = Setting { panes: 4, ..start };
    for (name, setting, limit) in [
        ("a million trees", million, 1.5),
        ("four panes", four_panes, 4.0),
    ] {
        let seconds = bench.glide(&today, setting)?.cpu_seconds;
        table.figure(&format!("  {name}"), 1e3 * seconds, "ms");
        table.check(
            "    against the forest",
            seconds / forest_seconds,
            "x",
            unless_negligible(seconds, AtMost(limit)),
        );
    }

    let standing = Setting {
        metres_a_second: 0.0,
        frames: 10,
        ..WINDY
    };
    let still = bench.glide(&today, standing)?;
    table.check(
        "standing at the start, with wind: uploads",
        still.uploaded_bytes / 1e3,
        "kB",
        AtMost(10.0),
    );
    report_last_frame(table, &still);

    whole_frames(table, &bench, &baseline, &today)
}

/// The default scene against `scenes/forest.ron`: from above the trees, and at eye height, where it has ground cover.
pub fn woodland(table: &mut Table) -> Result<()> {
    /// The camera `meadow` of each scene.
    const LOW_IN_FOREST: Route = Route {
        start: Vec3::new(1098.0, 1.8, -1134.0),
        target: Vec3::new(1060.0, 1.8, -1080.0),
        ..FOREST
    };
    const LOW_IN_WOODLAND: Route = Route {
        start: Vec3::new(-1235.5, 1.8, 953.0),
        target: Vec3::new(-1212.0, 1.8, 915.0),
        ..WOODLAND
    };
    const FRAMES: u32 = 30;

    let folder = tempfile::tempdir()?;
    let bench = Bench::in_folder(folder.path())?;
    let glide = |route: Route| {
        let setting = Setting {
            route,
            frames: FRAMES,
            ..WINDY
        };
        bench.glide(&process::executable()?, setting)
    };
    for (name, old_route, new_route) in [
        ("over the valley", FOREST, WOODLAND),
        ("at eye height", LOW_IN_FOREST, LOW_IN_WOODLAND),
    ] {
        let forest = glide(old_route)?.cpu_seconds;
        let woodland = glide(new_route)?;
        let seconds = woodland.cpu_seconds;
        table.figure(
            &format!("{name}: processor time of a frame"),
            1e3 * seconds,
            "ms",
        );
        table.check("  against forest.ron", seconds / forest, "x", AtMost(1.5));
        table.figure("  the worst frame", 1e3 * woodland.worst_cpu_seconds, "ms");
        table.figure("  uploads", woodland.uploaded_bytes / 1e6, "MB");
        table.figure("  the last frame: triangles", woodland.triangles / 1e6, "M");
        table.figure(
            "  the last frame: GPU memory",
            woodland.gpu_bytes / 1e6,
            "MB",
        );
    }
    Ok(())
}

fn unless_negligible(seconds: f64, target: Target) -> Target {
    if seconds < NEGLIGIBLE_SECONDS {
        Target::None
    } else {
        target
    }
}

fn report_frames(table: &mut Table, figures: &Figures) {
    let worst = figures.worst_cpu_seconds;
    table.figure("  the worst frame", 1e3 * worst, "ms");
    table.check(
        "    against the median",
        worst / figures.cpu_seconds,
        "x",
        unless_negligible(worst, AtMost(3.0)),
    );
    table.check("  uploads", figures.uploaded_bytes / 1e6, "MB", AtMost(1.0));
    report_last_frame(table, figures);
}

fn report_last_frame(table: &mut Table, figures: &Figures) {
    table.check(
        "  the last frame: draws",
        figures.draw_calls,
        "",
        AtMost(300.0),
    );
    table.check(
        "  the last frame: triangles",
        figures.triangles / 1e6,
        "M",
        AtMost(8.0),
    );
    table.check(
        "  the last frame: GPU memory",
        figures.gpu_bytes / 1e6,
        "MB",
        AtMost(400.0),
    );
}

/// Frames that the software driver really draws, at its own default quality.
fn whole_frames(table: &mut Table, bench: &Bench, baseline: &Path, today: &Path) -> Result<()> {
    const ROUNDS: usize = 3;

    for (name, setting) in [("without wind", CALM), ("with wind", WINDY)] {
        let setting = Setting {
            quality: "",
            frames: 3,
            ..setting
        };
        let seconds = |executable: &Path| -> Result<f64> {
            Ok(Figures::of(&mut bench.command(executable, setting)?)?.seconds)
        };
        let mut before = f64::INFINITY;
        let mut now = f64::INFINITY;
        for _ in 0..ROUNDS {
            before = before.min(seconds(baseline)?);
            now = now.min(seconds(today)?);
        }
        table.figure(
            &format!("the whole third frame on the software driver, {name}"),
            now,
            "s",
        );
        table.check("  faster", before / now, "x", AtLeast(1.0));
    }
    Ok(())
}

struct Bench<'a> {
    shim: VulkanShim,
    folder: &'a Path,
}

impl<'a> Bench<'a> {
    fn in_folder(folder: &'a Path) -> Result<Self> {
        copy_grammars(folder)?;
        std::fs::create_dir_all(folder.join("props"))?;
        for entry in checkout("scenes/props").read_dir()? {
            let entry = entry?;
            std::fs::copy(entry.path(), folder.join("props").join(entry.file_name()))?;
        }
        Ok(Self {
            shim: VulkanShim::build(&folder.join("shim"))?,
            folder,
        })
    }

    /// A glide with the drawing left out.
    fn glide(&self, executable: &Path, setting: Setting) -> Result<Figures> {
        let mut command = self.command(executable, setting)?;
        Figures::of(self.shim.apply(&mut command, &[("SKIP_DRAWING", "1")]))
    }

    /// Writes the setting's scene, and returns the command that draws it.
    fn command(&self, executable: &Path, setting: Setting) -> Result<Command> {
        let scene = self.folder.join("glide.ron");
        std::fs::write(&scene, scene_text(setting)?)?;

        let mut command = Command::new(executable);
        command.args(["render", "--json"]).arg(scene);
        command.args(["--camera", "glide", "--size", "1920x1080"]);
        command.args(["--frames", &setting.frames.to_string()]);
        command.arg("-o").arg(self.folder.join("frame.png"));
        Ok(command)
    }
}

/// Copies the scenes' grammars into `folder`, without the one setting that the baseline does not know. It
/// does not change a grown tree.
fn copy_grammars(folder: &Path) -> Result<()> {
    for subfolder in ["", "species", "cover"] {
        std::fs::create_dir_all(folder.join(subfolder))?;
        for entry in checkout("scenes").join(subfolder).read_dir()? {
            let entry = entry?;
            if entry.path().extension() != Some("lsys".as_ref()) {
                continue;
            }
            let grammar = std::fs::read_to_string(entry.path())?;
            let lines = grammar.split_inclusive('\n');
            let known: String = lines
                .filter(|line| !line.starts_with("mature_generations"))
                .collect();
            std::fs::write(folder.join(subfolder).join(entry.file_name()), known)?;
        }
    }
    Ok(())
}

/// The nodes of the setting's scene, with a LOD scheme for each pane, and a tour with a stop for each frame.
fn scene_text(setting: Setting) -> Result<String> {
    let original = std::fs::read_to_string(checkout(setting.route.scene))?;
    let (nodes, _) = original
        .split_once(r#""view": "#)
        .ok_or("the scene has no view")?;

    let quality = setting.quality;
    let names: Vec<String> = (0..setting.panes)
        .map(|pane| format!("\"view{pane}\""))
        .collect();
    let Route {
        trees,
        other_layers,
        ..
    } = setting.route;
    let scheme = format!(r#"AutoLod(forest: "{trees}", {quality})"#);
    let view = |name: &String| match other_layers {
        "" => format!("{name}: {scheme}"),
        _ => format!(r#""trees": {scheme}, {name}: Layers(layers: ["trees", {other_layers}])"#),
    };
    let views: Vec<String> = names.iter().map(view).collect();
    Ok(format!(
        r#"{nodes} {views} }}, show: [{names}], tours: {{"glide": Tour(cameras: [{stops}], seconds: {seconds})}},
            sun: Sun(azimuth: 128, elevation: 28), wind: Wind(speed: {wind}))"#,
        views = views.join(", "),
        names = names.join(", "),
        stops = stops(setting)?.join(",\n"),
        seconds = (setting.frames - 1) as f32 * FRAME_SECONDS,
        wind = setting.wind_speed,
    ))
}

/// The cameras on the setting's route.
fn stops(setting: Setting) -> Result<Vec<String>> {
    let build = process::engine()?.build(&Request {
        scene: checkout(setting.route.scene),
        want: Want::Shown,
        ..Request::default()
    });
    let shown = build
        .wanted
        .first()
        .and_then(|wanted| wanted.output.as_ref()?.get::<Drawable>());
    let terrain = shown
        .and_then(|drawable| drawable.forest.sites.terrain)
        .ok_or("the scene has no terrain")?;
    let [start, target] = [setting.route.start, setting.route.target]
        .map(|point| point + Vec3::Y * terrain.height_at(point.xz()));

    let step = (target - start).normalize() * setting.metres_a_second * FRAME_SECONDS;
    let tuple = |point: Vec3| format!("({}, {}, {})", point.x, point.y, point.z);
    let camera = |frame: u32| {
        let position = start + step * frame as f32;
        format!(
            "Camera(position: {}, target: {})",
            tuple(position),
            tuple(target)
        )
    };
    Ok((0..setting.frames).map(camera).collect())
}

/// The fields of `frame` in the JSON of `spinney render`.
struct Figures {
    seconds: f64,
    cpu_seconds: f64,
    worst_cpu_seconds: f64,
    uploaded_bytes: f64,
    draw_calls: f64,
    triangles: f64,
    gpu_bytes: f64,
}

impl Figures {
    fn of(command: &mut Command) -> Result<Self> {
        let output = command.stderr(Stdio::null()).output()?;
        let json: Value = serde_json::from_slice(&output.stdout)?;
        let number = |name: &str| {
            let missing = || format!("the result has no `{name}`: {}", json["errors"]);
            json["frame"][name].as_f64().ok_or_else(missing)
        };
        Ok(Self {
            seconds: number("seconds")?,
            cpu_seconds: number("cpu_seconds")?,
            worst_cpu_seconds: number("worst_cpu_seconds")?,
            uploaded_bytes: number("uploaded_bytes")?,
            draw_calls: number("draw_calls")?,
            triangles: number("triangles")?,
            gpu_bytes: number("gpu_bytes")?,
        })
    }
}
