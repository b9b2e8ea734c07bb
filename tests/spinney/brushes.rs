//! The window keeps rules and strokes with their species, and paints on any node that takes strokes.

use crate::panel_driver::{Window, with_scene};
use eframe::egui::{self, Key, accesskit::Role};

const ON_THE_GROUND: egui::Pos2 = egui::pos2(300.0, 300.0);

/// A forest as version 1 wrote it, with species by their places.
const BY_INDEX: &str = r#"Scene(nodes: {
    "ground": Terrain(size: 60, height: 1, resolution: 2),
    "sites": Scatter(terrain: "ground", count: 6, species: [Species(), Species(weight: 2), Species(weight: 3)], strokes: [
        Stroke(tool: place, species: 0, points: [0, 0]),
        Stroke(tool: place, species: 1, points: [9, 9]),
        Stroke(tool: place, species: 2, points: [-9, 9]),
    ]),
    "oak": LSystem(generations: 1),
    "spruce": LSystem(generations: 1),
    "palm": LSystem(generations: 1),
    "forest": WholeTreeInstances(sites: "sites", species: ["oak", "spruce", "palm"], variants: 1),
}, show: ["oak"])"#;

#[test]
fn deleting_a_species_leaves_the_others_their_trees_and_renaming_one_keeps_its_own() {
    let folder = with_scene(BY_INDEX);
    let mut window = Window::open(&folder);
    window.click("Delete");

    let saved = window.saved(&folder);
    assert!(
        !saved.contains("oak") && !saved.contains("[0, 0]"),
        "{saved}"
    );
    for kept in [
        r#"[Species(weight: 2, name: "spruce"), Species(weight: 3, name: "palm")]"#,
        r#"species: "spruce", points: [9, 9]"#,
        r#"species: "palm", points: [-9, 9]"#,
    ] {
        assert!(saved.contains(kept), "{saved}");
    }
    folder.json("build scene.ron");

    window.select("spruce");
    window.click_in_row("name", Role::TextInput);
    window.enter("fir");
    assert_eq!(window.saved(&folder), saved.replace("spruce", "fir"));

    window.press(Key::Z);
    window.press(Key::Z);
    assert_eq!(window.saved(&folder), BY_INDEX);
}

#[test]
fn the_brush_paints_each_layer_as_its_node_declares_and_writes_names() {
    let folder = with_scene(
        r#"Scene(nodes: {
            "ground": Terrain(size: 200, height: 1, resolution: 2),
            "oak": LSystem(generations: 1),
            "fern": LSystem(generations: 1),
            "dots": Dots(terrain: "ground"),
            "sites": Scatter(terrain: "ground", count: 0),
            "low": WholeTreeInstances(sites: "dots", species: ["oak", "fern"], variants: 1),
            "tall": WholeTreeInstances(sites: "sites", species: ["fern", "oak"], variants: 1),
            "picture": Layers(layers: ["low", "tall"]),
        }, cameras: {"above": Camera(position: (0, 60, 10), target: (0, 0, 0))})"#,
    );
    let mut window = Window::open(&folder);
    window.sees("triangles");

    window.click("Place");
    window.pick("any species", "oak");
    window.click_at(ON_THE_GROUND);
    let saved = window.saved(&folder);
    assert!(
        saved.contains(r#"Stroke(tool: place, species: "oak", points: ["#),
        "{saved}"
    );

    window.click("Path");
    window.click_at(ON_THE_GROUND + egui::vec2(90.0, 0.0));
    let saved = window.saved(&folder);
    assert!(
        saved.contains("Stroke(tool: path, radius: 2, points: ["),
        "{saved}"
    );

    window.pick("sites", "dots");
    window.click("Sow large");
    window.click_at(ON_THE_GROUND);
    let saved = window.saved(&folder);
    assert!(saved.contains("Mark(tool: sow_large, points: ["), "{saved}");
    assert!(
        saved.contains(r#"], species: "oak", year: 1900)"#),
        "{saved}"
    );
    window.sees("2 trees");
}

#[test]
fn the_brush_paints_a_simulated_stand_and_a_deleted_prop_is_no_longer_avoided() {
    let folder = with_scene(
        r#"Scene(nodes: {
            "ground": Terrain(size: 200, height: 1, resolution: 2),
            "hut": Shape(),
            "sites": Succession(terrain: "ground", planted: 0, avoid: ["hut"]),
            "oak": LSystem(generations: 1),
            "forest": WholeTreeInstances(sites: "sites", species: ["oak"], variants: 1),
        }, show: ["forest"], cameras: {"above": Camera(position: (40, 60, 10), target: (40, 0, 0))})"#,
    );
    let mut window = Window::open(&folder);
    window.sees("triangles");
    window.click("Place");
    window.click_at(ON_THE_GROUND);
    assert!(window.saved(&folder).contains("Stroke(tool: place"));

    window.select("hut");
    window.click("Delete");
    assert!(!window.saved(&folder).contains("hut"));
    let result = folder.json("build scene.ron");
    assert_eq!(result["nodes"]["forest"]["stats"]["trees"], 1);
}
