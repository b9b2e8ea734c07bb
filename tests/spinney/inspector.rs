//! Editing nodes in the window: their unset values, their names and their types.

use crate::panel_driver::{Window, with_scene};
use crate::support::{Folder, output};
use eframe::egui::{Key, accesskit::Role};
use egui_kittest::kittest::Queryable;
use spinney_sdk::data::Plant;

/// A window on `scene.ron` that is tall enough for every row of the inspector.
fn tall_window(folder: &Folder) -> Window<'static> {
    Window::of_size(folder, "scene.ron", &[], [800.0, 1400.0])
}

#[test]
fn an_automatic_value_starts_from_the_one_in_use_so_the_plant_stays_as_it_is() {
    let folder = with_scene(
        r#"Scene(nodes: {"shape": Shape(kind: egg), "solid": Voxelize(mesh: "shape"), "tree": SpaceColonization(crown: "solid", branches: 99)})"#,
    );
    let before: Plant = output(&folder.build(), "tree");
    let mut window = tall_window(&folder);
    for (node, names) in [
        ("tree", &["points", "trunk radius", "leaf size"][..]),
        ("shape", &["height", "width"]),
    ] {
        window.select(node);
        names
            .iter()
            .for_each(|name| window.click_in_row(name, Role::Button));
        assert!(!window.shows("automatic"));
    }
    let text = window.saved(&folder);
    assert!(
        text.contains("points: 198") && text.contains("height: 8, width: 6"),
        "{text}"
    );
    let after: Plant = output(&folder.build(), "tree");
    assert!(*after.segments == *before.segments && *after.leaves == *before.leaves);
}

#[test]
fn a_spacing_takes_the_place_of_a_count_and_a_value_that_is_not_known_is_asked_for() {
    let folder = with_scene(
        r#"Scene(nodes: {"ground": Terrain(size: 100), "sites": Scatter(terrain: "ground", count: 1550), "shape": Mesh()}, show: ["ground"])"#,
    );
    let mut window = Window::open(&folder);
    window.select("sites");
    window.click_in_row("spacing", Role::Button);
    assert!(
        window
            .saved(&folder)
            .contains(r#"Scatter(terrain: "ground", spacing: 2)"#)
    );

    window.select("shape");
    window.click_in_row("height", Role::Button);
    assert!(window.saved(&folder).contains("Mesh()"));
    window.enter("7.5");
    assert!(window.saved(&folder).contains("Mesh(height: 7.5)"));
}

#[test]
fn a_swatch_and_a_list_show_what_the_grammar_sets() {
    let folder = with_scene(r#"Scene(nodes: {"tree": LSystem(grammar: "own.lsys")})"#);
    folder.write(
        "own.lsys",
        "leaf_color: #c020c0\nbark_color: #010afe\nleaf_shape: maple\nb: 2.5\naxiom: F(b)",
    );
    let mut window = tall_window(&folder);
    window.sees("#c020c0");
    window.sees("#010afe");
    assert!(window.harness.query_all_by_value("maple").next().is_some());
    // The user value `b` is both a constant and a parameter.
    let fields = window.harness.get_all_by_role(Role::SpinButton);
    assert_eq!(
        fields
            .filter(|field| field.value().as_deref() == Some("2.5"))
            .count(),
        2
    );
}

const NAMED: &str = r#"Scene(
    nodes: {
        "ground": Terrain(size: 20), // The oak stands here.
        "sites": Scatter(terrain: "ground", count: 2),
        "oak": LSystem(grammar: "oak.lsys", leaf_shape: oak, generations: 1),
        "wood": UniqueTrees(sites: "sites", species: ["oak", "oak.plant"]),
    },
    show: ["oak"],
    layout: {"oak": (0, 0)},
)"#;

#[test]
fn a_node_is_renamed_with_its_references_and_nothing_else_in_one_step() {
    let folder = with_scene(NAMED);
    folder.write("oak.lsys", "axiom: F\nF = FF");
    let mut window = Window::with(&folder, "scene.ron", &["oak.generations=3"]);
    window.sees("8 segments");
    for (name, refusal) in [("sites", "already a node"), ("a.b", "holds no")] {
        window.click_in_row("name", Role::TextInput);
        window.enter(name);
        window.sees(refusal);
        assert_eq!(window.saved(&folder), NAMED);
    }

    window.click_in_row("name", Role::TextInput);
    window.enter("old elm");
    let renamed = NAMED
        .replace(r#""oak""#, r#""old elm""#)
        .replace("oak.plant", "old elm.plant");
    assert_eq!(window.saved(&folder), renamed);
    // The command line's value goes with the node, there and back.
    for text in [&renamed, NAMED] {
        window.built();
        assert_eq!(window.saved(&folder), text);
        assert!(window.shows("8 segments") && !window.shows("there is no node"));
        window.press(Key::Z);
    }
}

#[test]
fn swapping_a_type_keeps_the_values_that_both_have_whatever_their_ranges() {
    let folder = with_scene(
        r#"Scene(nodes: {"it": Mesh(up: Z, height: 6 /* m */, base: 1.5), "small": Mesh(height: 1e-5)})"#,
    );
    let mut window = Window::open(&folder);
    for node in ["it", "small"] {
        window.select(node);
        window.harness.get_by_value("Mesh").click();
        window.click("Shape");
    }
    assert_eq!(
        window.saved(&folder),
        r#"Scene(nodes: {"it": Shape(height: 6 /* m */, base: 1.5), "small": Shape(height: 0.001)})"#
    );
}

#[test]
fn a_new_forest_is_shown_in_place_of_its_parts() {
    let folder = with_scene(
        r#"Scene(nodes: {"tree": LSystem(generations: 2), "ground": Terrain(size: 30), "sites": Scatter(terrain: "ground", count: 12)})"#,
    );
    let mut window = Window::open(&folder);
    window.click("Add node");
    window.click("Forest ⏵");
    window.click("BranchCache");
    window.sees("12 trees of about");
    assert!(window.saved(&folder).contains(r#"show: ["branch_cache"]"#));
    window.press(Key::Z);
    assert!(!window.saved(&folder).contains("show"));
}
