//! Runs the window's panels without a display, and works them by their labels.

use crate::plugins::with_probe;
use crate::support::{Folder, PATIENCE, shaders};
use eframe::egui::{self, Key, Modifiers, accesskit::Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use spinney_workbench::{App, Setup};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub struct Window<'a> {
    pub harness: Harness<'a, Option<App>>,
}

pub fn with_scene(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("scene.ron", text);
    folder
}

impl Window<'_> {
    pub fn open(folder: &Folder) -> Self {
        Self::with(folder, "scene.ron", &[])
    }

    pub fn with(folder: &Folder, file: &str, settings: &[&str]) -> Self {
        Self::of_size(folder, file, settings, [900.0, 900.0])
    }

    pub fn of_size(folder: &Folder, file: &str, settings: &[&str], size: [f32; 2]) -> Self {
        let scene = folder.path(file);
        let settings = settings.iter().map(|text| text.parse().unwrap()).collect();
        let mut setup = Some(Setup {
            engine: with_probe(),
            shaders: shaders(),
            request: spinney_engine::Request {
                scene,
                settings,
                want: spinney_engine::Want::Shown,
                ..folder.request()
            },
            examples: folder.path(""),
            home: folder.path("home"),
            environment: Vec::new(),
        });
        let builder = Harness::builder().with_size(size);
        let show = move |ui: &mut egui::Ui, app: &mut Option<App>| {
            let app = app.get_or_insert_with(|| App::new(ui.ctx(), setup.take().unwrap()).unwrap());
            app.poll(ui.ctx());
            app.show(ui)
        };
        Self {
            harness: builder.build_ui_state(show, None),
        }
    }

    pub fn until(&mut self, what: &str, test: impl Fn(&Harness<Option<App>>) -> bool) {
        let start = Instant::now();
        self.harness.run_steps(2);
        while !test(&self.harness) {
            let texts = || -> Vec<String> {
                self.harness
                    .query_all_by_role(Role::Label)
                    .filter_map(|label| label.value())
                    .collect()
            };
            assert!(
                start.elapsed() < PATIENCE / 4,
                "waited in vain for {what} among {:?}",
                texts()
            );
            std::thread::sleep(Duration::from_millis(20));
            self.harness.step();
        }
    }

    pub fn sees(&mut self, text: &str) {
        self.until(text, |harness| {
            harness.query_all_by_label_contains(text).next().is_some()
        });
    }

    /// Clicks the last thing with this label, which is in the menu or the dialog if one is open.
    pub fn click(&mut self, label: &str) {
        self.until(label, |harness| {
            harness.query_all_by_label(label).next().is_some()
        });
        self.harness.run_steps(2);
        self.harness.get_all_by_label(label).last().unwrap().click();
        self.harness.run_steps(3);
    }

    pub fn click_at(&mut self, pos: egui::Pos2) {
        self.harness.event(egui::Event::PointerMoved(pos));
        self.harness.run_steps(2);
        for pressed in [true, false] {
            self.harness.event(egui::Event::PointerButton {
                pos,
                button: egui::PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            });
            self.harness.run_steps(2);
        }
    }

    pub fn drop_file(&mut self, path: PathBuf) {
        let dropped_files = &mut self.harness.input_mut().dropped_files;
        dropped_files.push(std::sync::Arc::new(Dropped(path)));
    }

    /// Picks from the list that shows `current`.
    pub fn pick(&mut self, current: &str, choice: &str) {
        self.harness
            .get_all_by_role(Role::ComboBox)
            .find(|list| list.value().as_deref() == Some(current))
            .expect(current)
            .click();
        self.harness.run_steps(3);
        self.click(choice);
    }

    pub fn press(&mut self, key: Key) {
        self.harness.key_press_modifiers(Modifiers::COMMAND, key);
        self.harness.run_steps(3);
    }

    pub fn saved(&mut self, folder: &Folder) -> String {
        self.press(Key::S);
        folder.read("scene.ron")
    }

    pub fn built(&mut self) {
        self.until("the build", |harness| {
            harness.state().as_ref().unwrap().is_built()
        });
        self.harness.run_steps(3);
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness
            .query_all_by_label_contains(text)
            .next()
            .is_some()
    }

    /// Chooses a node in the inspector.
    pub fn select(&mut self, node: &str) {
        self.built();
        self.harness.get_all_by_label(node).next().unwrap().click();
        self.harness.run_steps(3);
    }

    /// Chooses a command of the File menu.
    pub fn command(&mut self, label: &str) {
        self.click("File");
        self.harness.get_by_label_contains(label).click();
        self.harness.run_steps(3);
    }

    /// Replaces the text of the field that has the keyboard, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.press(Key::A);
        self.harness.event(egui::Event::Text(text.into()));
        self.harness.run_steps(3);
        self.harness.key_press(Key::Enter);
        self.harness.run_steps(3);
    }

    /// Answers the dialog that asks where to save.
    pub fn name_file(&mut self, name: &str) {
        self.sees("File name");
        self.harness.run_steps(3);
        self.enter(name);
    }

    /// Clicks the control with this role in the inspector's row of a parameter.
    pub fn click_in_row(&mut self, name: &str, role: Role) {
        self.built();
        let row = self.harness.get_all_by_label(name).next().unwrap().rect();
        let in_row =
            |rect: egui::Rect| row.y_range().contains(rect.center().y) && rect.left() >= row.left();
        self.harness
            .get_all_by_role(role)
            .find(|control| in_row(control.rect()))
            .unwrap()
            .click();
        self.harness.run_steps(3);
    }

    pub fn type_number(&mut self, name: &str, text: &str) {
        // The rows move down when the node's figures arrive.
        self.until("the build", |harness| {
            harness.state().as_ref().unwrap().is_built()
        });
        self.sees(name);
        let row = self
            .harness
            .get_all_by_label(name)
            .next()
            .unwrap()
            .rect()
            .y_range();
        self.harness
            .get_all_by_role(Role::SpinButton)
            .find(|field| row.contains(field.rect().center().y))
            .unwrap()
            .click();
        self.harness.run_steps(3);
        self.press(Key::A);
        self.harness.event(egui::Event::Text(text.into()));
        self.harness.key_press(Key::Enter);
        self.harness.run_steps(3);
    }
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}
