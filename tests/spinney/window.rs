//! A real window, on a display of its own.

use crate::support::{Folder, PATIENCE, checkout, difference, green, magenta, share};
use image::RgbImage;
use spinney_harness::Running;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

struct Desktop {
    window: Running,
    display: String,
    folder: Folder,
    server: Running,
}

fn window(mut command: Command, display: &str) -> Running {
    command.env("DISPLAY", display);
    command.env("WINIT_X11_SCALE_FACTOR", "1");
    Running {
        child: command.spawn().unwrap(),
    }
}

impl Desktop {
    fn open(folder: Folder, arguments: &str) -> Self {
        let spinney = folder.command(arguments);
        Self::run(folder, spinney)
    }

    fn run(folder: Folder, spinney: Command) -> Self {
        let mut command = Command::new("Xvfb");
        // It picks a free display, and prints its number.
        command.args(["-displayfd", "1"]).stdout(Stdio::piped());
        command.args(["-noreset", "-nolisten", "tcp"]);
        command.args(["-screen", "0", "1280x800x24"]);
        command.arg("-fbdir").arg(folder.path(""));
        command.stderr(Stdio::null());
        let child = command.spawn().expect("Xvfb is needed: run ./dev test");
        let mut server = Running { child };

        let output = BufReader::new(server.child.stdout.take().unwrap());
        let number = output.lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        Self {
            window: window(spinney, &display),
            display,
            folder,
            server,
        }
    }

    fn reopen(&mut self, arguments: &str) {
        self.act("key ctrl+q");
        assert_eq!(
            self.window.child.wait().unwrap().to_string(),
            "exit status: 0"
        );
        self.window = window(self.folder.command(arguments), &self.display);
        self.wait("the window", STATUS, |status| {
            share(status, |[r, ..]| r > 150) > 0.0
        });
        self.focus();
    }

    fn click(&self, x: u32, y: u32) {
        self.act(&format!("mousemove {x} {y} sleep 0.7 click 1 sleep 1"));
    }

    /// Saves. Then `file` must hold `text`.
    fn save(&mut self, file: &str, text: &str) {
        self.act("key ctrl+s");
        self.wait("the word that it is saved", STATUS, |status| {
            share(status, green) > 0.0
        });
        assert!(
            self.folder.read(file).contains(text),
            "{}",
            self.folder.read(file)
        );
    }

    fn screenshot(&mut self, name: &str) {
        if std::env::var_os("SPINNEY_REWRITE").is_some() {
            self.wait("the picture", PICTURE, |_| true);
            self.look([0, 0, 1280, 800])
                .save(checkout(&format!("docs/pictures/{name}.png")))
                .unwrap();
        }
    }

    /// A rectangle of the screen, from the file in which Xvfb keeps it: a header, a palette and rows of BGRX.
    fn look(&self, [x, y, width, height]: [u32; 4]) -> RgbImage {
        let dump = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(dump[4 * index..][..4].try_into().unwrap());
        let header_bytes = field(0);
        let row_bytes = field(12);
        let palette_bytes = 12 * field(19);
        RgbImage::from_fn(width, height, |dx, dy| {
            let at = (header_bytes + palette_bytes + (y + dy) * row_bytes + 4 * (x + dx)) as usize;
            image::Rgb([dump[at + 2], dump[at + 1], dump[at]])
        })
    }

    /// Waits until a rectangle passes `test` and stands still.
    fn wait(&mut self, what: &str, area: [u32; 4], test: impl Fn(&RgbImage) -> bool) -> RgbImage {
        let start = Instant::now();
        let mut before = RgbImage::default();
        loop {
            assert!(
                self.window.child.try_wait().unwrap().is_none(),
                "the window closed before {what}"
            );
            let now = self.look(area);
            let busy = share(&self.look(STATUS), |[r, g, b]| {
                r > 150 && r > g && g > b + 50
            }) > 0.0;
            if test(&now) && now == before && !busy {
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
            Command::new("xdotool")
                .args(actions.split(' '))
                .env("DISPLAY", &self.display)
                .status()
                .unwrap()
                .success()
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
        let _ = self.window.child.kill();
        let _ = Command::new("sh")
            .args(["-c", &format!("kill {}", self.server.child.id())])
            .status();
        let _ = self.server.child.wait();
    }
}

const PICTURE: [u32; 4] = [0, 56, 960, 360];
/// Where an error lies over the pictures.
const BANNER: [u32; 4] = [0, 436, 100, 44];
/// The end of the menu bar, where amber words say that work is going on.
const STATUS: [u32; 4] = [900, 0, 380, 22];

fn has_red(picture: &RgbImage) -> bool {
    share(picture, |[r, g, b]| {
        r > 180 && g < 130 && b < 120 && r > b + 90 && (g - b).abs() < 25
    }) > 0.0
}

#[test]
fn a_save_updates_the_window_and_a_broken_one_keeps_the_last_good_picture() {
    let folder = Folder::new();
    folder.scene(&[r#""tree": LSystem(grammar: "broadleaf.lsys")"#], "");
    folder.write(
        "mine/foliage.wgsl",
        std::fs::read(checkout("shaders/foliage.wgsl")).unwrap(),
    );
    let mut desktop = Desktop::open(folder, "scene.ron --shader-dir mine");
    desktop.wait("the tree", PICTURE, |picture| share(picture, green) > 0.05);

    desktop.folder.edit(
        "broadleaf.lsys",
        "angle: 30",
        "angle: 30\nleaf_color: #c020c0",
    );
    let good = desktop.wait("the grammar's colour", PICTURE, |picture| {
        share(picture, magenta) > 0.03
    });

    for (file, old, new) in [
        ("broadleaf.lsys", "FFFFA", "FFFF[A"),
        ("scene.ron", "LSystem(", "LSystem(,"),
        ("mine/foliage.wgsl", "texel.rgb", "nonsense"),
    ] {
        desktop.folder.edit(file, old, new);
        desktop.wait(&format!("the error in {file}"), BANNER, has_red);
        desktop.wait("the last good picture", PICTURE, |picture| *picture == good);
        desktop.folder.edit(file, new, old);
        desktop.wait("the error to go", BANNER, |banner| !has_red(banner));
    }

    desktop
        .folder
        .edit("mine/foliage.wgsl", "texel.rgb", "vec3f(0.0, 0.5, 0.0)");
    desktop.wait("the shader's leaves", PICTURE, |picture| {
        share(picture, magenta) < 0.001
    });

    // An idle window draws nothing, so it takes next to none of the processor's ticks.
    let ticks = |desktop: &Desktop| -> u64 {
        let stat =
            std::fs::read_to_string(format!("/proc/{}/stat", desktop.window.child.id())).unwrap();
        stat.split(' ')
            .skip(13)
            .take(2)
            .map(|field| field.parse::<u64>().unwrap())
            .sum()
    };
    let rests = (0..20).any(|_| {
        let before = ticks(&desktop);
        std::thread::sleep(Duration::from_secs(1));
        ticks(&desktop) <= before + 1
    });
    assert!(rests);
}

#[test]
fn the_million_open_and_the_camera_orbits_flies_and_returns() {
    let mut desktop = Desktop::open(Folder::new(), "million.ron --set view.quality=0.25");
    desktop.wait("the forest", PICTURE, |picture| share(picture, green) > 0.3);
    desktop.focus();
    // On a busy machine, the first to stand still may be the draft.
    desktop.act("sleep 2");
    let home = desktop.wait("the good picture", PICTURE, |_| true);
    let orbit = "mousemove 400 300 sleep 0.5 mousedown 1 sleep 0.5 mousemove 440 320 sleep 0.5 mousemove 600 360 sleep 0.5 mouseup 1";
    for (what, actions) in [
        ("the orbit", orbit),
        ("the flight", "keydown e sleep 3 keyup e"),
        ("the zoom", "click --repeat 4 5"),
    ] {
        desktop.act(actions);
        desktop.wait(what, PICTURE, |picture| difference(picture, &home) > 3.0);
        desktop.act("sleep 2 key Home");
        desktop.wait("the first view", PICTURE, |picture| *picture == home);
    }
}

const FOREST: &str = r#"BranchCache(sites: "sites", species: ["tree"], budget_mb: 1)"#;

#[test]
fn a_card_draws_the_panes_on_the_windows_device_and_a_screenshot_reads_them() {
    let folder = Folder::new();
    folder.forest(12, "broadleaf.lsys", FOREST);
    let arguments = "scene.ron --set tree.leaf_color=#c020c0";
    let on_card = folder.shimmed(arguments, &[("DEVICE_TYPE", "2")]);
    let mut desktop = Desktop::run(folder, on_card);
    desktop.wait("the forest", PICTURE, |picture| {
        share(picture, magenta) > 0.02
    });
    desktop.focus();
    desktop.act("sleep 2");
    let shown = desktop.wait("the good picture", PICTURE, |_| true);

    // The software driver starts one rasterising thread of each name for each device.
    let threads = std::fs::read_dir(format!("/proc/{}/task", desktop.window.child.id())).unwrap();
    let names: Vec<String> = threads
        .map(|thread| std::fs::read_to_string(thread.unwrap().path().join("comm")).unwrap())
        .collect();
    assert_eq!(
        names
            .iter()
            .filter(|name| name.trim() == "llvmpipe-0")
            .count(),
        1,
        "{names:?}"
    );

    // The screen shows the very values that the renderer drew.
    desktop.act("key F12");
    desktop.wait("the word that it is written", STATUS, |status| {
        share(status, green) > 0.0
    });
    let written = image::open(desktop.folder.path("scene.png"))
        .unwrap()
        .into_rgb8();
    let is_shown_at = |top: u32| {
        let part = image::imageops::crop_imm(&written, 0, top, shown.width(), shown.height());
        difference(&part.to_image(), &shown) < 1.0
    };
    assert!((20..50).any(is_shown_at));
}

#[test]
fn a_window_that_loses_its_device_says_so_and_keeps_the_edits() {
    for (device_type, thread) in [("2", "render"), ("2", "spinney"), ("0", "spinney")] {
        let folder = Folder::new();
        let settings = [
            ("DEVICE_TYPE", device_type),
            ("LOSE_IF_FILE", "lose"),
            ("LOSE_ON_THREAD", thread),
        ];
        let mut command = folder.shimmed("broadleaf.lsys", &settings);
        command.stderr(std::fs::File::create(folder.path("errors")).unwrap());
        let mut desktop = Desktop::run(folder, command);
        desktop.wait("the tree", PICTURE, |picture| share(picture, green) > 0.05);
        desktop.focus();

        // The journal waits for a pause, and a held button is none.
        desktop.click(88, 544);
        desktop.click(700, 700);
        desktop.act("key ctrl+End sleep 0.5 type #kept");
        desktop.act("mousemove 400 300 mousedown 1 sleep 0.3");
        desktop.folder.write("lose", "");
        let start = Instant::now();
        let status = loop {
            desktop.act("mousemove_relative 3 0 sleep 0.2");
            if let Some(status) = desktop.window.child.try_wait().unwrap() {
                break status;
            }
            assert!(start.elapsed() < PATIENCE, "the window stays open");
        };

        let errors = desktop.folder.read("errors");
        assert!(
            status.code() == Some(1)
                && errors.contains("graphics device was lost")
                && !errors.contains("panicked"),
            "{device_type} {thread}: {status}: {errors}"
        );
        let mut grep = Command::new("grep");
        assert!(
            grep.args(["-rq", "#kept"])
                .arg(desktop.folder.path("home"))
                .status()
                .unwrap()
                .success()
        );
    }
}

#[test]
fn the_panes_open_their_own_device_again_when_it_is_lost() {
    let folder = Folder::new();
    let command = folder.shimmed(
        "broadleaf.lsys",
        &[("LOSE_IF_FILE", "lose"), ("LOSE_ON_THREAD", "render")],
    );
    let mut desktop = Desktop::run(folder, command);
    desktop.wait("the tree", PICTURE, |picture| share(picture, green) > 0.05);

    desktop.folder.write("lose", "");
    desktop.folder.edit(
        "broadleaf.lsys",
        "angle: 30",
        "angle: 30\nleaf_color: #c020c0",
    );
    desktop.wait("the new colour", PICTURE, |picture| {
        share(picture, magenta) > 0.03
    });
    assert!(!desktop.folder.path("lose").exists() && !has_red(&desktop.look(BANNER)));
}

/// The walk of docs/workbench.md, whose screenshots it takes.
#[test]
fn a_designer_swaps_a_generator_mends_a_rule_paints_undoes_saves_and_reopens() {
    let folder = Folder::new();
    ["birch", "spruce"].iter().for_each(|name| {
        folder.write(
            &format!("species/{name}.lsys"),
            folder.read(&format!("{name}.lsys")),
        )
    });
    let mut desktop = Desktop::open(folder, "generators.ron");
    let three = desktop.wait("three trees", PICTURE, |picture| {
        share(picture, green) > 0.4
    });
    desktop.screenshot("workbench");
    desktop.focus();
    desktop.click(1050, 94);
    desktop.click(1020, 168);
    desktop.wait("another generator", PICTURE, |picture| {
        difference(picture, &three) > 2.0
    });
    desktop.save("generators.ron", r#""colonized": LSystem(crown: "crown"),"#);

    desktop.reopen("broadleaf.lsys");
    let tree = desktop.wait("the tree", PICTURE, |picture| share(picture, green) > 0.05);
    desktop.click(88, 544);
    desktop.click(700, 700);
    desktop.act("key ctrl+End sleep 0.5 type J=[&(70)FK");
    desktop.wait("the open bracket's error", BANNER, has_red);
    desktop.screenshot("editor");
    desktop.act("type ]");
    desktop.wait("the error to go", BANNER, |banner| !has_red(banner));
    desktop.wait("the new rule", PICTURE, |picture| {
        difference(picture, &tree) > 0.5
    });
    desktop.save("broadleaf.lsys", "0.4\nJ=[&(70)FK]");

    desktop.reopen("grove.ron");
    let meadow = desktop.wait("the meadow", PICTURE, |picture| share(picture, green) > 0.3);
    desktop.click(178, 11);
    let drag = |y: u32| {
        let moves = [0, 1, 2, 3]
            .map(|step| format!("mousemove {} {} sleep 0.7", 300 + 100 * step, y - 12 * step));
        format!(
            "{} mousedown 1 sleep 0.7 {} mouseup 1 sleep 0.5 mousemove 1100 790",
            moves[0],
            moves[1..].join(" ")
        )
    };
    desktop.act(&drag(300));
    let grove = desktop.wait("the grove", PICTURE, |picture| {
        difference(picture, &meadow) > 3.0
    });
    desktop.act("mousemove 620 370");
    desktop.screenshot("painting");
    desktop.act(&drag(420));
    desktop.wait("a second grove", PICTURE, |picture| {
        difference(picture, &grove) > 3.0
    });
    desktop.act("key ctrl+z");
    desktop.wait("the undoing", PICTURE, |picture| {
        difference(picture, &grove) < 1.0
    });
    desktop.save("grove.ron", "Stroke(");
    assert_eq!(
        desktop.folder.read("grove.ron").matches("Stroke(").count(),
        1
    );
    desktop.reopen("grove.ron");
    desktop.wait("the same grove", PICTURE, |picture| {
        difference(picture, &grove) < 1.0
    });
    assert!(
        desktop.folder.json("build grove.ron")["nodes"]["forest"]["stats"]["trees"]
            .as_u64()
            .unwrap()
            > 25
    );
}
