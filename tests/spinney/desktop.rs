//! Runs a real window on a display of its own, and works it with the pointer and the keys.

use crate::support::{Folder, PATIENCE, checkout, green, share};
use image::RgbImage;
use spinney_harness::Running;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub struct Desktop {
    pub window: Running,
    display: String,
    pub folder: Folder,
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
    pub fn open(folder: Folder, arguments: &str) -> Self {
        let spinney = folder.command(arguments);
        Self::run(folder, spinney)
    }

    pub fn run(folder: Folder, spinney: Command) -> Self {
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

    pub fn reopen(&mut self, arguments: &str) {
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

    pub fn click(&self, x: u32, y: u32) {
        self.act(&format!("mousemove {x} {y} sleep 0.7 click 1 sleep 1"));
    }

    /// Saves. Then `file` must hold `text`.
    pub fn save(&mut self, file: &str, text: &str) {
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

    pub fn screenshot(&mut self, name: &str) {
        if std::env::var_os("SPINNEY_REWRITE").is_some() {
            self.wait("the picture", PICTURE, |_| true);
            self.look([0, 0, 1280, 800])
                .save(checkout(&format!("docs/pictures/{name}.png")))
                .unwrap();
        }
    }

    /// A rectangle of the screen, from the file in which Xvfb keeps it: a header, a palette and rows of BGRX.
    pub fn look(&self, [x, y, width, height]: [u32; 4]) -> RgbImage {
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
    pub fn wait(
        &mut self,
        what: &str,
        area: [u32; 4],
        test: impl Fn(&RgbImage) -> bool,
    ) -> RgbImage {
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

    pub fn act(&self, actions: &str) {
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
    pub fn focus(&self) {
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

pub const PICTURE: [u32; 4] = [0, 56, 960, 360];
/// Where an error lies over the pictures.
pub const BANNER: [u32; 4] = [0, 436, 100, 44];
/// The end of the menu bar, where amber words say that work is going on.
pub const STATUS: [u32; 4] = [900, 0, 380, 22];

pub fn has_red(picture: &RgbImage) -> bool {
    share(picture, |[r, g, b]| {
        r > 180 && g < 130 && b < 120 && r > b + 90 && (g - b).abs() < 25
    }) > 0.0
}
