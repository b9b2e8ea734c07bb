//! The window picks and edits limbs, adds modifiers, and shows a preset's values in groups.

use crate::panel_driver::{Window, with_scene};
use crate::support::Folder;
use eframe::egui::{self, Key, accesskit::Role};
use egui_kittest::kittest::Queryable;

/// A trunk with two limbs. The upper one has a twig, and its middle is at (-1, 4, 0).
const GRAMMAR: &str =
    "axiom: F(2,0.5)[-(90)F(2,0.3)]F(2,0.5)[+(90)F(2,0.3)[+(60)F(1,0.1)]F(1,0.2)]F(2,0.4)";

/// A scene whose camera has `target` in the middle of the pane.
fn looking_at([x, y]: [f32; 2], rest: &str) -> Folder {
    let folder = with_scene(&format!(
        r#"Scene(nodes: {{"tree": LSystem(grammar: "limbs.lsys")}}, {rest}
        cameras: {{"near": Camera(position: ({x}, {y}, 8), target: ({x}, {y}, 0))}})"#
    ));
    folder.write("limbs.lsys", GRAMMAR);
    folder
}

/// Clicks the middle of the one pane, which ends at the inspector and at the tabs.
fn click_the_middle(window: &mut Window) {
    window.built();
    window.sees("triangles");
    let corner_of = |label| window.harness.get_by_label(label).rect();
    let right = corner_of("Scene").left() - 8.0;
    let [top, bottom] = [corner_of("File").bottom(), corner_of("Nodes").top()];
    window.click_at(egui::pos2(right / 2.0, top.midpoint(bottom)));
}

#[test]
fn a_clicked_limb_is_edited_in_one_record_and_each_edit_is_one_step_to_undo() {
    let folder = looking_at([-1.0, 4.0], "");
    let original = folder.read("scene.ron");
    let mut window = Window::open(&folder);
    click_the_middle(&mut window);
    window.sees("Limb 1.2");
    assert_eq!(window.saved(&folder), original);

    window.type_number("length", "0.5");
    window.type_number("lift", "20");
    let edited = window.saved(&folder);
    assert!(
        edited.contains(r#"Edit(limb: "1.2", length: 0.5, lift: 20)"#),
        "{edited}"
    );
    assert!(edited.contains(r#"show: ["edits"]"#), "{edited}");

    window.click("Remove limb");
    window.sees(" 4 segments");
    window.press(Key::Z);
    assert_eq!(window.saved(&folder), edited);

    // Another limb's edit goes into the same node.
    window.click("Parent");
    window.type_number("thickness", "2");
    let both = window.saved(&folder);
    assert!(both.contains(r#"Edit(limb: "1", thickness: 2)"#), "{both}");
    assert_eq!(both.matches("Edits(").count(), 1);
    window.click("Restore limb");
    assert_eq!(window.saved(&folder), edited);

    for _ in 0..4 {
        window.press(Key::Z);
    }
    assert_eq!(window.saved(&folder), original);
}

#[test]
fn a_click_finds_the_trunk_where_the_wind_has_bent_it_and_nothing_in_the_sky() {
    let storm = "wind: Wind(speed: 40, azimuth: 90),";
    for (target, wind, is_picked) in [
        ([0.0, 5.8], "", true),
        ([0.0, 5.8], storm, false),
        ([1.2, 5.8], "", false),
        ([1.2, 5.8], storm, true),
    ] {
        let folder = looking_at(target, wind);
        let mut window = Window::open(&folder);
        click_the_middle(&mut window);
        assert_eq!(window.shows("Limb 1"), is_picked, "{target:?} {wind}");

        // The picture has wood at just those places.
        let (mask, _) = crate::support::render(&folder, "scene.ron --size 201x201 --view coverage");
        assert_eq!(
            mask.get_pixel(100, 100)[0] > 0,
            is_picked,
            "{target:?} {wind}"
        );
    }
}

#[test]
fn an_added_modifier_takes_over_what_used_its_plant_and_deleting_it_gives_that_back() {
    let scene = r#"Scene(nodes: {
    "oak": LSystem(generations: 2),
    "ground": Terrain(size: 60, height: 1, resolution: 2),
    "sites": Scatter(terrain: "ground", count: 3, species: [Species(name: "oak")]),
    "forest": WholeTreeInstances(sites: "sites", species: ["oak"], variants: 1),
    "small": Resize(plant: "oak.plant", height: 1),
}, show: ["oak", "forest"])"#;
    let folder = with_scene(scene);
    let mut window = Window::open(&folder);
    window.select("oak");
    window.click("Add modifier");
    window.click("Roots");

    let saved = window.saved(&folder);
    for rewired in [
        r#""roots": Roots(plant: "oak")"#,
        r#"Species(name: "roots")"#,
        r#"species: ["roots"]"#,
        r#"Resize(plant: "roots""#,
        r#"show: ["roots", "forest"]"#,
    ] {
        assert!(saved.contains(rewired), "{saved}");
    }
    folder.json("build scene.ron");

    window.click("Delete");
    assert_eq!(window.saved(&folder), scene.replace("oak.plant", "oak"));
    window.press(Key::Z);
    window.press(Key::Z);
    assert_eq!(window.saved(&folder), scene);
}

#[test]
fn the_inspector_shows_a_presets_values_level_by_level() {
    let folder = with_scene(r#"Scene(nodes: {"tree": WeberPenn(preset: tupelo, levels: 2)})"#);
    let mut window = Window::open(&folder);
    window.built();
    let has_value = |window: &Window, role, value: &str| {
        let mut controls = window.harness.query_all_by_role(role);
        controls.any(|control| control.value().as_deref() == Some(value))
    };
    assert!(has_value(&window, Role::SpinButton, "23 m"));
    assert!(has_value(&window, Role::ComboBox, "tapered_cylinder"));
    assert!(!window.shows("branches 1"));

    window.click("Tree (1 set)");
    window.click("Level 1");
    window.harness.run_steps(30);
    window.type_number("branches 1", "7");
    assert!(window.saved(&folder).contains("branches_1: 7"));
    window.sees("Level 1 (1 set)");
}
