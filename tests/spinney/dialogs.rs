//! The window's dialogs: where they start, what they list, and what they write.

use crate::panel_driver::{Window, with_scene};
use crate::panels::SCENE;
use crate::support::{Folder, rows, share};
use eframe::egui::{Key, accesskit::Role};
use egui_kittest::kittest::Queryable;

/// Clicks the entry of a file dialog whose name ends in `name`, and presses Enter.
fn choose(window: &mut Window, name: &str) {
    window.sees(name);
    window.harness.run_steps(3);
    window
        .harness
        .get_all_by_label_contains(name)
        .last()
        .unwrap()
        .click();
    window.harness.run_steps(3);
    window.harness.key_press(Key::Enter);
    window.harness.run_steps(3);
}

fn click_last_text_field(window: &mut Window) {
    window
        .harness
        .get_all_by_role(Role::TextInput)
        .last()
        .unwrap()
        .click();
    window.harness.run_steps(3);
}

fn finish_work(window: &mut Window) {
    window.until("the work", |harness| {
        harness.state().as_ref().unwrap().is_idle()
    });
    window.harness.run_steps(3);
}

#[test]
fn a_new_scene_asks_where_it_goes_before_it_is_saved_left_or_compared() {
    type Ask = fn(&mut Window);
    let ways: [(Ask, &str); 3] = [
        (|window| window.press(Key::S), "mine.ron"),
        (
            |window| {
                window.press(Key::N);
                window.click("Save");
            },
            "Seed 0",
        ),
        (|window| window.command("Compare"), "Save and compare"),
    ];
    for (ask, then) in ways {
        let folder = Folder::new();
        let mut window = Window::with(&folder, "untitled.ron", &[]);
        window.click("New seed");
        ask(&mut window);
        window.name_file("mine.ron");
        window.sees(then);
        assert!(folder.read("mine.ron").contains("seed: "));
        assert!(!folder.path("untitled.ron").exists());
    }
}

#[test]
fn save_as_keeps_what_can_be_undone_and_redone_with_paths_that_still_lead_to_their_files() {
    let folder = with_scene(SCENE);
    folder.write("sub/keep.txt", "");
    let mut window = Window::open(&folder);
    window.type_number("angle", "45");
    window.click("Reset grammar");
    window.click("Reset angle");
    window.press(Key::Z);
    window.command("Save as");
    window.name_file("sub/copy.ron");
    window.sees("copy.ron");
    assert!(!folder.read("sub/copy.ron").contains("grammar"));

    let moved = SCENE.replace("broadleaf", "../broadleaf");
    for expected in [moved.replace("20", "45"), moved] {
        window.press(Key::Z);
        window.press(Key::S);
        assert_eq!(folder.read("sub/copy.ron"), expected);
    }
    (0..3).for_each(|_| window.press(Key::Y));
    assert_eq!(window.saved(&folder), SCENE);
    assert!(!folder.read("sub/copy.ron").contains("angle"));
}

#[test]
fn a_picker_lists_the_files_that_fit_and_starts_in_the_last_folder_also_in_the_next_run() {
    let folder = Folder::new();
    folder.write(
        "own/scene.ron",
        r#"Scene(nodes: {"tree": LSystem(generations: 1)})"#,
    );
    folder.write("own/plants/pole.lsys", "axiom: FFF");
    folder.write("own/plants/notes.txt", "");
    folder.write("own/plants/leaf.PNG", "");
    let mut window = Window::with(&folder, "own/scene.ron", &[]);
    window.click_in_row("grammar", Role::Button);
    choose(&mut window, "plants");
    window.sees("pole.lsys");
    assert!(!window.shows("notes.txt") && !window.shows("leaf.PNG"));
    choose(&mut window, "pole.lsys");
    window.press(Key::S);
    assert!(folder.read("own/scene.ron").contains("plants/pole.lsys"));
    drop(window);

    folder.write(
        "own/scene.ron",
        r#"Scene(nodes: {"ground": Terrain(resolution: 2)})"#,
    );
    let mut window = Window::with(&folder, "own/scene.ron", &[]);
    window.select("ground");
    window.click_in_row("heightmap", Role::Button);
    window.sees("leaf.PNG");
    assert!(!window.shows("pole.lsys"));
    window
        .harness
        .get_all_by_role(Role::ComboBox)
        .last()
        .unwrap()
        .click();
    window.click("All Files");
    window.sees("notes.txt");
    window.click("🚫 Cancel");

    window.press(Key::O);
    window.sees("pole.lsys");
    assert!(!window.shows("leaf.PNG"));
}

#[test]
fn the_export_dialog_opens_with_its_last_choices_also_in_the_next_run() {
    let folder = with_scene(SCENE);
    let mut window = Window::open(&folder);
    window.built();
    window.press(Key::E);
    window.click("csv");
    click_last_text_field(&mut window);
    window.enter(&folder.path("out/elm").to_string_lossy());
    window.click("Export");
    finish_work(&mut window);
    drop(window);

    let mut window = Window::open(&folder);
    window.built();
    window.press(Key::E);
    window.click("Export");
    finish_work(&mut window);
    assert_eq!(folder.read("out/elm-2.csv"), folder.read("out/elm.csv"));
}

/// A scene whose grammar names a texture, with a heightmap. Each has a name that some dialog would like to write.
fn with_inputs() -> Folder {
    let folder = with_scene(
        r#"Scene(nodes: {"ground": Terrain(size: 9, heightmap: "scene.png"), "tree": LSystem(grammar: "scene.report/index.html")})"#,
    );
    folder.write(
        "scene.report/index.html",
        "bark_texture: ../tree_bark.png\naxiom: FFF",
    );
    let picture = image::GrayImage::from_fn(4, 4, |x, y| [(16 * x + y) as u8].into());
    picture.save(folder.path("scene.png")).unwrap();
    picture.save(folder.path("tree_bark.png")).unwrap();
    std::fs::hard_link(folder.path("tree_bark.png"), folder.path("link.ron")).unwrap();
    folder
}

#[test]
fn no_dialog_replaces_a_file_that_the_scene_reads() {
    let folder = with_inputs();
    let contents = || {
        [
            "scene.png",
            "tree_bark.png",
            "link.ron",
            "scene.report/index.html",
        ]
        .map(|name| std::fs::read(folder.path(name)).unwrap())
    };
    let before = contents();
    let mut window = Window::open(&folder);
    window.sees("triangles");

    window.press(Key::E);
    window.click("obj");
    window.click("Export");
    window.sees("the scene reads");
    assert!(folder.path("tree.obj").exists());

    window.harness.key_press(Key::F12);
    window.sees("scene-2.png");

    window.command("Compare");
    window.click("Save and compare");
    window.sees("index.html` is not replaced, because the scene reads it");

    for name in ["scene.png", "link.ron"] {
        window.command("Save as");
        window.name_file(name);
        window.click("Overwrite");
        window.sees(&format!(
            "{name}` is not replaced, because the scene reads it"
        ));
    }
    assert!(contents() == before);
}

#[test]
fn the_dialogs_offer_the_formats_and_measures_of_plugins() {
    let folder = with_scene(SCENE);
    let mut window = Window::open(&folder);
    window.built();
    window.press(Key::E);
    window.click("swc");
    click_last_text_field(&mut window);
    window.enter("digits: 1");
    window.click("Export");
    finish_work(&mut window);
    let points = folder.read("tree.swc");
    assert!(
        points
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("1 0 0.0 0.0 0.0 "),
        "{points}"
    );
    assert!(folder.path("tree_leaves.xyz").exists());

    window.command("Compare");
    window.sees("TimberVolume");
    assert!(!window.shows("ShapeMeasures"));
}

#[test]
fn the_view_menu_colours_by_an_attribute_with_a_legend_that_a_screenshot_has_too() {
    let folder = with_scene(
        r#"Scene(nodes: {"tree": LSystem(generations: 5), "labelled": Label(plant: "tree")})"#,
    );
    let mut window = Window::with(&folder, "scene.ron", &[]);
    let screenshot = |window: &mut Window, name: &str| {
        window.sees("triangles");
        finish_work(window);
        window.harness.key_press(Key::F12);
        window.sees(name);
        image::open(folder.path(name)).unwrap().into_rgb8()
    };
    // The ramp starts in a dark violet, which the sky, the grass and the tree do not have.
    let violet = |[red, green, blue]: [i32; 3]| red > green + 15 && blue > green + 15;
    assert_eq!(share(&screenshot(&mut window, "scene.png"), violet), 0.0);

    window.click("View");
    window.click("Colour by girth");
    window.harness.key_press(Key::Escape);
    folder.write(
        "plain.ron",
        r#"Scene(nodes: {"tree": LSystem(generations: 5)})"#,
    );
    folder.json("export plain.ron -o tree.csv");
    let thickest = rows(&folder.read("tree.csv"))[0][8];
    window.sees(&spinney_render::legend::format_value(thickest));
    assert!(share(&screenshot(&mut window, "scene-2.png"), violet) > 0.005);
}
