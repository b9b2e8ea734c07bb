//! Where the window puts its panes and controls.

use crate::panel_driver::{Window, with_scene};
use eframe::egui::accesskit::{Role, Toggled};
use eframe::egui::{Key, Rect};
use egui_kittest::kittest::{NodeT, Queryable};

/// Four panes with long names, a timeline and brushes.
const CROWDED: &str = r#"Scene(
    nodes: {
        "ground": Terrain(size: 30),
        "sites": Scatter(terrain: "ground", count: 3),
        "tree": LSystem(generations: 2, step: 0.00123456),
        "a forest with a rather long name, as people give them": UniqueTrees(sites: "sites", species: ["tree"]),
    },
    show: ["tree", "ground", "sites", "a forest with a rather long name, as people give them"],
)"#;

#[test]
fn four_panes_lie_two_by_two_however_wide_the_window_is() {
    for size in [[800.0, 500.0], [1800.0, 500.0], [800.0, 1300.0]] {
        let folder = with_scene(CROWDED);
        let mut window = Window::of_size(&folder, "scene.ron", &[], size);
        window.until("four panes", |harness| {
            harness.query_all_by_label("×").count() == 4
        });
        let tops: Vec<f32> = window
            .harness
            .get_all_by_label("×")
            .map(|close| close.rect().top())
            .collect();
        assert!(
            tops[0] == tops[1] && tops[1] < tops[2] && tops[2] == tops[3],
            "{size:?}: {tops:?}"
        );
    }
}

/// Asserts that the things with these roles lie within the window's width, and that no two overlap.
fn assert_apart(window: &Window, roles: &[Role], width: f32) {
    let things: Vec<(String, Rect)> = roles
        .iter()
        .flat_map(|&role| window.harness.query_all_by_role(role))
        .map(|thing| {
            (
                format!("{:?} {:?}", thing.accesskit_node().label(), thing.value()),
                thing.rect(),
            )
        })
        .collect();
    assert!(things.len() > 20);
    for (index, (name, rect)) in things.iter().enumerate() {
        assert!(
            rect.left() >= 0.0 && rect.right() <= width,
            "{name} is at {rect:?}"
        );
        for (other, other_rect) in &things[..index] {
            assert!(
                !rect.shrink(1.0).intersects(other_rect.shrink(1.0)),
                "{name} at {rect:?} overlaps {other} at {other_rect:?}"
            );
        }
    }
}

#[test]
fn no_controls_overlap_in_a_small_window() {
    let controls = [
        Role::Button,
        Role::Slider,
        Role::SpinButton,
        Role::ComboBox,
        Role::TextInput,
    ];
    for size in [[800.0, 500.0], [760.0, 480.0], [1100.0, 600.0]] {
        let folder = with_scene(CROWDED);
        let mut window = Window::of_size(&folder, "scene.ron", &[], size);
        window.click("Paint");
        window.sees("3 trees of about");
        window.sees("⏵");
        assert_apart(&window, &controls, size[0]);
        // The graph's labels have coordinates of their own.
        window.click("Problems");
        assert_apart(&window, &[&controls[..], &[Role::Label]].concat(), size[0]);

        // An error with a long help lies over the pictures.
        window.click("Frame time");
        folder.edit("scene.ron", "generations", "zzzzzzzzzzzzzz");
        window.sees("has no parameter");
        window.built();
        assert_apart(&window, &[&controls[..], &[Role::Label]].concat(), size[0]);
    }
}

#[test]
fn a_plant_that_joins_a_landscape_has_its_own_camera_until_they_part() {
    let folder = with_scene(
        r#"Scene(nodes: {"a": Terrain(size: 9), "b": Terrain(size: 9)}, show: ["a", "b"])"#,
    );
    let mut window = Window::open(&folder);
    let is_linked = |window: &mut Window| {
        window.built();
        let toggle = window.harness.get_by_label("Link cameras");
        toggle.accesskit_node().toggled() == Some(Toggled::True)
    };
    assert!(is_linked(&mut window));
    window.click("Add node");
    window.click("Plant ⏵");
    window.click("LSystem");
    assert!(!is_linked(&mut window));
    window.press(Key::Z);
    assert!(is_linked(&mut window));
}
