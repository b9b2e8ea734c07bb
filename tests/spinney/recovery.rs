//! Work that the window had not saved when it ended.

use crate::panel_driver::{Window, with_scene};
use crate::panels::SCENE;
use crate::support::Folder;
use eframe::egui::Key;
use spinney_engine::files;
use std::path::Path;
use std::time::{Duration, SystemTime};

/// Ends the window without a word, once it has put away work that holds `text`.
fn crash(mut window: Window, folder: &Folder, text: &str) {
    window.until("the work to be put away", |_| {
        let journals = folder
            .path("home/unsaved")
            .read_dir()
            .into_iter()
            .flatten()
            .flatten();
        journals
            .filter(|journal| files::extension(&journal.path()) == "json")
            .any(|journal| {
                std::fs::read_to_string(journal.path()).is_ok_and(|kept| kept.contains(text))
            })
    });
}

/// Writes a journal as version 1 did at `time`: only the texts, under a hash of the path that was opened.
fn journal_of_version_1(folder: &Folder, scene: &Path, text: &str, time: SystemTime) {
    let scene = files::identity(scene).to_string_lossy().into_owned();
    let name = format!(
        "home/unsaved/{:016x}.json",
        spinney_sdk::Seed(0).named(&scene).0
    );
    folder.write(&name, serde_json::json!({scene: text}).to_string());
    let journal = std::fs::File::options()
        .write(true)
        .open(folder.path(&name));
    journal.unwrap().set_modified(time).unwrap();
}

#[test]
fn restored_work_never_replaces_a_file_that_has_changed_without_asking() {
    let theirs = SCENE.replace("Mine", "Theirs");
    for (answer, kept) in [
        ("Keep my edits", SCENE.replace("20", "45")),
        ("Take the file", theirs.clone()),
    ] {
        let folder = with_scene(SCENE);
        let mut window = Window::open(&folder);
        window.type_number("angle", "45");
        crash(window, &folder, "45");
        folder.write("scene.ron", &theirs);

        let mut window = Window::open(&folder);
        window.click("Restore it");
        assert_eq!(window.saved(&folder), theirs);
        window.click(answer);
        assert_eq!(window.saved(&folder), kept);
    }
}

#[test]
fn the_work_of_version_1_is_restored_and_is_asked_about_if_its_file_is_newer() {
    let mine = SCENE.replace("20", "45");
    let hour = Duration::from_secs(3600);
    for (time, asks) in [
        (SystemTime::now() + hour, false),
        (SystemTime::now() - hour, true),
    ] {
        let folder = with_scene(SCENE);
        journal_of_version_1(&folder, &folder.path("scene.ron"), &mine, time);
        let mut window = Window::open(&folder);
        window.click("Restore it");
        assert_eq!(window.shows("A file has changed on disk"), asks);
        assert_eq!(window.saved(&folder), if asks { SCENE } else { &mine });
    }
}

#[test]
fn untitled_work_is_offered_on_the_start_page_and_then_asks_for_a_name() {
    for from_version_1 in [false, true] {
        let folder = with_scene(SCENE);
        if from_version_1 {
            journal_of_version_1(
                &folder,
                &folder.path("untitled.ron"),
                "Scene(seed: 5)",
                SystemTime::now(),
            );
        } else {
            let mut window = Window::with(&folder, "untitled.ron", &[]);
            window.click("New seed");
            crash(window, &folder, "seed");
        }

        let mut window = Window::open(&folder);
        window.command("Start page");
        window.sees("UNSAVED WORK");
        window.click("untitled.ron");
        window.click("Restore it");
        window.press(Key::S);
        window.name_file("found");
        window.sees("found.ron");
        assert!(folder.read("found.ron").contains("seed: "));
        assert!(!folder.path("untitled.ron").exists());
        assert_eq!(folder.path("home/unsaved").read_dir().unwrap().count(), 0);
    }
}

#[test]
fn saving_under_a_name_that_has_unsaved_work_offers_that_work() {
    let folder = with_scene(SCENE);
    journal_of_version_1(
        &folder,
        &folder.path("untitled.ron"),
        "Scene(seed: 5)",
        SystemTime::now(),
    );
    let mut window = Window::open(&folder);
    window.command("Save as");
    window.name_file("untitled.ron");
    window.click("Restore it");
    window.click("Keep my edits");
    window.press(Key::S);
    assert_eq!(folder.read("untitled.ron"), "Scene(seed: 5)");
}
