//! A real window, on a display of its own.

use crate::support::{Folder, PATIENCE, Running, checkout, difference, green, magenta, share};
use image::RgbImage;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

struct Desktop {
    window: Running,
    display: String,
    folder: Folder,
    server: Running,
}

impl Desktop {
    fn open(folder: Folder, arguments: &str) -> Self {
        let mut server = Command::new("Xvfb");
        server
            .args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x800x24", "-fbdir"])
            .arg(folder.path(""));
        let mut server = Running(
            server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is needed: run ./dev test"),
        );
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        let window = Running(
            folder.command(arguments).env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", "1").spawn().unwrap(),
        );
        Self { window, display, folder, server }
    }

    /// A rectangle of the screen, from the file in which Xvfb keeps it: a header, a palette and rows of BGRX.
    fn look(&self, [x, y, width, height]: [u32; 4]) -> RgbImage {
        let dump = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(dump[4 * index..][..4].try_into().unwrap());
        let (start, row) = (field(0) + 12 * field(19), field(12));
        RgbImage::from_fn(width, height, |dx, dy| {
            let at = (start + (y + dy) * row + 4 * (x + dx)) as usize;
            image::Rgb([dump[at + 2], dump[at + 1], dump[at]])
        })
    }

    /// Waits until a rectangle passes `test` and stands still.
    fn wait(&mut self, what: &str, area: [u32; 4], test: impl Fn(&RgbImage) -> bool) -> RgbImage {
        let (start, mut before) = (Instant::now(), RgbImage::default());
        loop {
            assert!(self.window.0.try_wait().unwrap().is_none(), "the window closed before {what}");
            let now = self.look(area);
            if test(&now) && now == before {
                return now;
            } else if start.elapsed() > PATIENCE {
                let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("window.png");
                self.look([0, 0, 1280, 800]).save(&path).unwrap();
                panic!("waited in vain for {what}; the screen is in {path:?}");
            }
            before = now;
            std::thread::sleep(Duration::from_millis(400));
        }
    }

    fn act(&self, actions: &str) {
        assert!(
            Command::new("xdotool").args(actions.split(' ')).env("DISPLAY", &self.display).status().unwrap().success()
        );
    }

    /// With no window manager, nothing else gives the window the keyboard.
    fn focus(&self) {
        self.act("search --name Spinney windowfocus --sync");
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        // Asked to end, the server removes its socket.
        let _ = self.window.0.kill();
        let _ = Command::new("kill").arg(self.server.0.id().to_string()).status();
        let _ = self.server.0.wait();
    }
}

const PICTURE: [u32; 4] = [320, 0, 960, 560];
const PANEL: [u32; 4] = [0, 0, 270, 400];
const PROBLEMS: [u32; 4] = [300, 690, 900, 100];

fn has_red(picture: &RgbImage) -> bool {
    share(picture, |[r, g, b]| r > 180 && g < 130 && b < 120 && r > b + 90) > 0.0
}

#[test]
fn a_save_updates_the_window_and_a_broken_one_keeps_the_last_good_picture() {
    let folder = Folder::new();
    folder.scene(&[r#""tree": LSystem(grammar: "broadleaf.lsys")"#], "");
    folder.write("mine/leaf.wgsl", std::fs::read(checkout("shaders/leaf.wgsl")).unwrap());
    let mut desktop = Desktop::open(folder, "scene.ron --shader-dir mine");
    desktop.wait("the tree", PICTURE, |picture| share(picture, green) > 0.3);
    desktop.wait("the node's green light", PANEL, |panel| share(panel, green) > 0.0 && !has_red(panel));

    desktop.folder.edit("broadleaf.lsys", "angle: 30", "angle: 30\nleaf_color: #c020c0");
    let good = desktop.wait("the grammar's colour", PICTURE, |picture| share(picture, magenta) > 0.05);

    for (file, old, new) in [
        ("broadleaf.lsys", "FFFFA", "FFFF[A"),
        ("scene.ron", "LSystem(", "LSystem(,"),
        ("mine/leaf.wgsl", "@vertex", "@vortex"),
    ] {
        desktop.folder.edit(file, old, new);
        desktop.wait(&format!("the error in {file}"), PROBLEMS, has_red);
        desktop.wait("the last good picture", PICTURE, |picture| *picture == good);
        assert_eq!(has_red(&desktop.look(PANEL)), file == "broadleaf.lsys");
        desktop.folder.edit(file, new, old);
        desktop.wait("the error to go", PROBLEMS, |problems| !has_red(problems));
    }

    desktop.folder.edit("scene.ron", "LSystem(", "LSystem(leaf_size: 0.01, ");
    desktop.wait("the scene's leaves", PICTURE, |picture| share(picture, magenta) < 0.01);
    desktop.folder.edit("mine/leaf.wgsl", "leaf.position_and_size.w", "0.5");
    desktop.wait("the shader's leaves", PICTURE, |picture| share(picture, magenta) > 0.05);
}

#[test]
fn the_million_open_and_the_camera_orbits_flies_and_returns() {
    let mut desktop = Desktop::open(Folder::new(), "million.ron --set view.quality=0.3");
    let home = desktop.wait("the forest", PICTURE, |picture| share(picture, green) > 0.3);
    desktop.focus();
    let orbit = "mousemove 700 400 sleep 0.5 mousedown 1 sleep 0.5 mousemove 740 420 sleep 0.5 mousemove 900 460 sleep 0.5 mouseup 1";
    for (what, actions) in
        [("the orbit", orbit), ("the flight", "keydown e sleep 3 keyup e"), ("the zoom", "click --repeat 4 5")]
    {
        desktop.act(actions);
        desktop.wait(what, PICTURE, |picture| difference(picture, &home) > 3.0);
        desktop.act("sleep 1 key Home");
        desktop.wait("the first view", PICTURE, |picture| *picture == home);
    }
}
