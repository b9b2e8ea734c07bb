//! The window's panels, driven by their labels.

use crate::panel_driver::{Window, with_scene};
use crate::support::Folder;
use eframe::egui::{self, Key, Modifiers};
use egui_kittest::kittest::Queryable;

pub const SCENE: &str = "// Mine.\r\nScene(\r\n\tnodes: {\r\n\t\t\"tree\":  LSystem(grammar: \"broadleaf.lsys\", generations: 3 /* few */, angle: 20), // here\r\n\t},\r\n)\r\n";

#[test]
fn the_inspector_changes_one_value_and_no_other_byte_and_undo_takes_it_back() {
    let folder = with_scene(SCENE);
    let mut window = Window::open(&folder);
    window.type_number("angle", "45");
    assert_eq!(folder.read("scene.ron"), SCENE);
    assert_eq!(window.saved(&folder), SCENE.replace("20", "45"));
    window.click("Reset angle");
    assert!(!window.saved(&folder).contains("angle"));
    window.press(Key::Z);
    window.press(Key::Z);
    assert_eq!(window.saved(&folder), SCENE);
    window.press(Key::Y);
    assert_eq!(window.saved(&folder), SCENE.replace("20", "45"));
    let edge = |window: &Window| window.harness.get_by_label("Scene").rect().left();
    let before = edge(&window);
    window.type_number("angle", "-123.456");
    window.harness.run_steps(20);
    assert_eq!(edge(&window), before);
    window.click("Scene");
    window.click("New seed");
    assert!(window.saved(&folder).contains("seed: "));
}

#[test]
fn the_inspector_shows_every_node_type_and_edits_none_unasked() {
    let registry = crate::support::registry();
    for node_type in registry.types() {
        let text = format!(
            "Scene(nodes: {{\"it\": {}(), \"lost\": Missing(a: [1,2])}}, show: [\"lost\"])",
            node_type.name
        );
        let folder = with_scene(&text);
        let mut window = Window::open(&folder);
        window.until("the inspector", |harness| {
            harness.query_all_by_label("it").next().is_some()
        });
        window
            .harness
            .get_all_by_label("it")
            .next()
            .unwrap()
            .click();
        window.sees(&node_type.help);
        assert_eq!(window.saved(&folder), text);
    }
}

#[test]
fn a_pane_is_duplicated_with_another_generator_and_a_node_is_added_and_deleted() {
    let folder = with_scene(
        r#"Scene(nodes: {"shape": Shape(), "crown": Voxelize(mesh: "shape"), "a": ParticleFlow(crown: "crown", branches: 99)})"#,
    );
    let mut window = Window::open(&folder);
    window.click("Duplicate…");
    window.click("GuidedLSystem");
    assert!(
        window
            .saved(&folder)
            .contains(r#"GuidedLSystem(crown: "crown", branches: 99)"#)
    );
    window.until("two panes", |harness| {
        harness.query_all_by_label("Duplicate…").count() == 2
    });
    window.sees("triangles");
    window.click("Wipe");
    window.click("Add node");
    window.click("Terrain ⏵");
    window.click("Terrain");
    assert!(window.saved(&folder).contains("Terrain("));
    window.click("Delete");
    assert!(!window.saved(&folder).contains("Terrain("));
    assert_eq!(
        folder.json("build scene.ron")["ran"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
}

#[test]
fn a_problem_leads_to_its_place_in_the_editor_where_it_is_mended() {
    let folder = with_scene(SCENE);
    folder.write("broadleaf.lsys", "angle: 3\naxiom: FF]\n");
    let mut window = Window::open(&folder);
    window.click("Problems (1)");
    window.click("broadleaf.lsys:2");
    window.harness.event(egui::Event::Text("[F".into()));
    window.sees("3 segments");
    window.press(Key::S);
    assert_eq!(folder.read("broadleaf.lsys"), "angle: 3\naxiom: FF[F]\n");
    window.click("Plugins");
    window.sees("spinney_lsystem");
}

#[test]
fn a_change_on_disk_is_taken_and_with_unsaved_edits_is_asked_about() {
    let folder = with_scene(SCENE);
    let mut window = Window::open(&folder);
    folder.edit("scene.ron", "\"tree\"", "\"elm\"");
    window.sees("elm");
    window
        .harness
        .get_all_by_label("elm")
        .next()
        .unwrap()
        .click();
    for (answer, theirs, kept) in [
        ("Keep my edits", "// Theirs.", "angle: 45"),
        ("Take the file", "// Again.", "// Again."),
    ] {
        window.type_number(
            "angle",
            if answer == "Take the file" {
                "50"
            } else {
                "45"
            },
        );
        folder.write("scene.ron", theirs.to_owned() + &folder.read("scene.ron"));
        window.click(answer);
        let text = window.saved(&folder);
        assert!(
            text.contains(kept) && !text.contains("Theirs") && !text.contains("50"),
            "{text}"
        );
    }
}

#[test]
fn leaving_asks_and_after_a_crash_the_work_is_offered_back() {
    let folder = with_scene(SCENE);
    let mut window = Window::open(&folder);
    window.type_number("angle", "45");
    window.press(Key::Q);
    window.click("Cancel");
    window.until("the work to be put away", |_| {
        folder
            .path("home/unsaved")
            .read_dir()
            .is_ok_and(|mut kept| kept.next().is_some())
    });
    drop(window);
    assert_eq!(folder.read("scene.ron"), SCENE);
    let mut window = Window::open(&folder);
    window.click("Restore it");
    window.press(Key::N);
    window.click("Save");
    assert_eq!(folder.read("scene.ron"), SCENE.replace("20", "45"));
    window.sees("untitled.ron");
}

#[test]
fn a_read_only_file_gives_a_message_and_stays_whole_and_so_does_a_node_without_its_plugin() {
    let text = SCENE.replace("// here", "\"lost\": Missing( a:[1,2] ),");
    let folder = with_scene(&text);
    let mut window = Window::open(&folder);
    window.type_number("angle", "45");
    let writable = folder.path("scene.ron").metadata().unwrap().permissions();
    let mut locked = writable.clone();
    locked.set_readonly(true);
    std::fs::set_permissions(folder.path("scene.ron"), locked).unwrap();
    assert_eq!(window.saved(&folder), text);
    window.sees("read-only");
    std::fs::set_permissions(folder.path("scene.ron"), writable).unwrap();
    assert_eq!(window.saved(&folder), text.replace("20", "45"));
}

#[test]
fn the_window_works_while_a_node_never_ends() {
    let folder = with_scene(r#"Scene(nodes: {"probe": Probe(act: spin)})"#);
    let mut window = Window::open(&folder);
    window.sees("Growing…");
    window.click("Plugins");
    window.sees("spinney_crown");
    assert!(!window.harness.state().as_ref().unwrap().is_built());
    window.click("Reset act");
    window.until("the build", |harness| {
        harness.state().as_ref().unwrap().is_built()
    });
    window.sees("1 segment");
}

#[test]
fn a_dropped_grammar_joins_the_scene_and_is_exported_and_in_a_screenshot() {
    let folder = with_scene(SCENE);
    folder.write("more/pole.lsys", "axiom: FFF");
    let mut window = Window::open(&folder);
    window.sees("segments");
    window.drop_file(folder.path("more/pole.lsys"));
    window.sees(" 3 segments");
    assert!(
        window
            .saved(&folder)
            .contains(r#""pole": LSystem(grammar: "more/pole.lsys")"#)
    );
    window.press(Key::E);
    window.click("csv");
    window.click("Export");
    window.until("the export", |harness| {
        harness.state().as_ref().unwrap().is_idle() && folder.path("pole.csv").exists()
    });
    assert_eq!(folder.read("pole.csv").lines().count(), 4);
    window.harness.key_press(Key::F12);
    window.harness.run_steps(3);
    assert!(image::open(folder.path("scene.png")).unwrap().width() > 500);
    window.click("File");
    window.harness.get_by_label_contains("Start page").click();
    window.sees("Back to the scene");
}

#[test]
fn a_grammar_becomes_a_scene_only_once_that_is_edited_and_the_scene_is_then_what_is_open() {
    let folder = Folder::new();
    folder.write("pole.lsys", "generations: 1\naxiom: F\nF = FF");
    let mut window = Window::with(&folder, "pole.lsys", &["*.generations=3"]);
    window.sees("8 segments");
    window.press(Key::S);
    assert!(!folder.path("pole.ron").exists());
    // The command line's value gives way.
    window.type_number("generations", "2");
    window.sees("4 segments");
    window.press(Key::S);
    assert!(folder.read("pole.ron").contains("generations: 2"));
    assert!(
        folder
            .read("home/recent.json")
            .split(',')
            .next()
            .unwrap()
            .contains("pole.ron")
    );
}

#[test]
fn save_as_writes_a_scene_and_never_a_grammar() {
    let folder = with_scene(SCENE);
    let mut window = Window::open(&folder);
    for (name, answer) in [("copy.lsys", "cannot be saved as"), ("copy", "copy.ron")] {
        window.command("Save as");
        window.name_file(name);
        window.sees(answer);
    }
    assert!(folder.read("copy.ron") == SCENE && !folder.path("copy.lsys").exists());
}

#[test]
fn the_timeline_plays_growth_and_leaves_the_scene_alone() {
    let text = r#"Scene(nodes: {"pole": LSystem(grammar: "pole.lsys")})"#;
    let folder = with_scene(text);
    folder.write("pole.lsys", "generations: 500\naxiom: A\nA = FA");
    let mut window = Window::open(&folder);
    window.sees("500 segments");
    window.click("⏵");
    window.click("⏸");
    window.until("a younger plant", |harness| {
        harness
            .query_all_by_label_contains("500 segments")
            .next()
            .is_none()
    });
    window.click("⏹");
    window.sees("500 segments");
    assert_eq!(window.saved(&folder), text);
}

#[test]
fn the_timeline_plays_a_stand_and_leaves_its_generator_grown() {
    let folder = with_scene(
        r#"Scene(nodes: {
            "ground": Terrain(size: 40, height: 0),
            "sites": Succession(terrain: "ground", years: 90),
            "pole": LSystem(grammar: "pole.lsys"),
            "forest": WholeTreeInstances(sites: "sites", species: ["pole"], variants: 1),
        }, show: ["pole", "sites"])"#,
    );
    folder.write("pole.lsys", "generations: 500\naxiom: A\nA = FA");
    let sites = folder.json("build scene.ron")["nodes"]["sites"]["stats"]["sites"].to_string();
    let grown_stand = format!("{sites} sites");
    let mut window = Window::open(&folder);
    window.sees("500 segments");
    window.click("sites");
    window.sees(&grown_stand);
    window.click("⏵");
    window.click("⏸");
    window.until("a younger stand", |harness| {
        let mut labels = harness.query_all_by_label_contains(&grown_stand);
        labels.next().is_none()
    });
    window.click("pole");
    window.sees("500 segments");
}

#[test]
fn a_dropped_arbaro_file_joins_the_scene_and_grows_on_the_timeline() {
    let folder = with_scene("Scene(nodes: {})");
    folder.write("bush.xml", crate::parametric::BUSH);
    let mut window = Window::open(&folder);
    window.drop_file(folder.path("bush.xml"));
    window.sees("203 segments");
    assert!(
        window
            .saved(&folder)
            .contains(r#""bush": WeberPenn(file: "bush.xml")"#)
    );

    window.click("⏵");
    window.click("⏸");
    window.until("a younger plant", |harness| {
        let mut grown = harness.query_all_by_label_contains("203 segments");
        grown.next().is_none()
    });
    window.click("⏹");
    window.sees("203 segments");
}

#[test]
fn a_wire_that_is_dragged_between_two_ports_joins_their_nodes() {
    let folder = with_scene(
        r#"Scene(nodes: {"a": Shape(), "b": Voxelize()}, show: ["a"], layout: {"a": (0, 0), "b": (300, 0)})"#,
    );
    let mut window = Window::open(&folder);
    window.until("the ports", |harness| {
        harness.query_all_by_label("mesh").count() >= 2
    });
    window.harness.run_steps(5);
    // The graph is the one layer that has coordinates of its own.
    let to_window = window
        .harness
        .ctx
        .memory(|memory| *memory.to_global.values().next().unwrap());
    let mut labels: Vec<egui::Rect> = window
        .harness
        .get_all_by_label("mesh")
        .map(|label| label.rect())
        .collect();
    labels.sort_by(|a, b| a.left().total_cmp(&b.left()));
    // A port lies on its card's edge, beside its label.
    let from = labels[0].right_center() + egui::vec2(12.0, 0.0);
    let to = labels[1].left_center() - egui::vec2(12.0, 0.0);
    for (pos, pressed) in [
        (from, Some(true)),
        (from.lerp(to, 0.5), None),
        (to, None),
        (to, Some(false)),
    ] {
        let pos = to_window * pos;
        window.harness.event(egui::Event::PointerMoved(pos));
        window.harness.run_steps(2);
        if let Some(pressed) = pressed {
            window.harness.event(egui::Event::PointerButton {
                pos,
                button: egui::PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            });
            window.harness.run_steps(2);
        }
    }
    assert!(
        window.saved(&folder).contains(r#"Voxelize(mesh: "a")"#),
        "{labels:?}"
    );
}
