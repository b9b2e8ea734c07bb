//! The `WeberPenn` node: presets, overrides, Arbaro's files, and its messages.

use crate::support::{Folder, magenta, output, render, share};
use spinney_sdk::data::{Plant, WithExtras};

/// A species file with a parameter on each line from line 4 on. It has 3 + 40 × 5 segments.
pub const BUSH: &str = r#"<?xml version="1.0"?>
<arbaro>
  <species name="bush">
    <param name="Levels" value="2"/>
    <param name="Scale" value="2.5"/>
    <param name="1Branches" value="40"/>
    <param name="1CurveRes" value="5"/>
    <param name="Shape" value="1"/>
    <param name="Leaves" value="30"/>
    <param name="LeafScaleX" value="0.6"/>
  </species>
</arbaro>
"#;

/// What a command that must fail prints.
fn refusal(folder: &Folder, arguments: &str) -> String {
    let outcome = folder.run(arguments);
    assert_eq!(outcome.status, 1, "{}", outcome.err);
    outcome.err
}

#[test]
fn an_override_replaces_one_value_of_a_preset_and_all_are_reported() {
    let folder = Folder::new();
    let node = r#""tree": WeberPenn(preset: tupelo, scale: 6, scale_variation: 0, shape: sphere, branches_1: 12)"#;
    folder.scene(&[node], "");
    let stats = &folder.json("build scene.ron")["nodes"]["tree"]["stats"];
    assert_eq!(stats["level_1"]["stems"], 12);
    assert!((stats["level_0"]["length"].as_f64().unwrap() - 6.0).abs() < 1e-4);

    let values = &stats["values"];
    assert_eq!(values["scale"], 6);
    assert_eq!(values["shape"], 1);
    assert_eq!(values["preset"], 1);
    assert_eq!(values["taper_0"], 1.1);
    assert_eq!(values["down_angle_variation_1"], -40);
}

#[test]
fn a_preset_has_its_own_look_until_the_scene_changes_it() {
    let folder = Folder::new();
    folder.scene(
        &[
            r#""own": WeberPenn(preset: pine)"#,
            r##""red": WeberPenn(preset: pine, leaf_color: "#ff0000", evergreen: false)"##,
        ],
        "",
    );
    let build = folder.build();
    let [own, red] = ["own", "red"].map(|node| output::<Plant>(&build, node).look.palette);
    assert!(own.evergreen == 1 && own.leaf.y > own.leaf.x);
    assert!(red.evergreen == 0 && red.leaf.y == 0.0);
    assert!(red.bark == own.bark && red.leaf_shape == own.leaf_shape);
}

#[test]
fn an_xml_file_opens_as_the_node_that_its_root_element_names() {
    let folder = Folder::new();
    folder.write("bush.XML", BUSH);
    let node = &folder.json("build bush.XML")["nodes"]["main"];
    assert_eq!(node["type"], "WeberPenn");
    assert_eq!(node["stats"]["segments"], 203);

    folder.write("other.xml", "<!-- <arbaro> --><other/>");
    let outcome = folder.run("build other.xml --json");
    assert_eq!(outcome.json()["nodes"]["main"]["type"], "LSystem");

    folder.scene(&[r#""low": Material(plant: "bush.XML")"#], "");
    assert!(refusal(&folder, "build scene.ron").contains(r#"WeberPenn(file: "bush.XML")"#));
}

#[test]
fn a_files_narrow_leaves_are_drawn_narrow() {
    let folder = Folder::new();
    folder.write("broad.xml", BUSH);
    folder.write("narrow.xml", BUSH.replace("0.6", "0.06"));
    let [broad, narrow] = ["broad", "narrow"].map(|name| {
        let arguments = format!("{name}.xml --size 200x200 --set main.leaf_color=\"#ff00ff\"");
        share(&render(&folder, &arguments).0, magenta)
    });
    assert!(broad > 0.01 && narrow < 0.4 * broad, "{broad} {narrow}");

    // A painted twig keeps its proportions.
    folder.scene(
        &[r#""tree": WeberPenn(file: "narrow.xml", leaf_shape: oak)"#],
        "",
    );
    let plant: WithExtras<Plant> = output(&folder.build(), "tree");
    assert_eq!(plant.extras.material(0).leaf_aspect(), None);
}

#[test]
fn a_mistake_in_a_file_is_reported_at_its_line() {
    let folder = Folder::new();
    for (old, new, place, says) in [
        (
            "\"Scale\"",
            "\"Scael\"",
            "bush.xml:5:",
            "did you mean `Scale`?",
        ),
        (
            "\"40\"",
            "\"-4\"",
            "bush.xml:6:",
            "`1Branches` must be a whole",
        ),
        ("\"5\"/>", "\"5/>", "bush.xml:8:", "not well formed"),
    ] {
        folder.write("bush.xml", BUSH.replace(old, new));
        let said = refusal(&folder, "build bush.xml");
        assert!(said.contains(place) && said.contains(says), "{said}");
    }
}

#[test]
fn a_tree_past_the_limit_is_refused_at_the_parameter_that_is_to_blame() {
    let folder = Folder::new();
    let node = "\"tree\": WeberPenn(preset: oak, leaves: 30, max_segments: 200000,\nsplits_1: 3)";
    folder.scene(&[node], "");
    let said = refusal(&folder, "build scene.ron");
    assert!(
        said.contains("scene.ron:3:") && said.contains("`splits_1`"),
        "{said}"
    );
    assert!(said.contains("limit of 200000") && said.contains("max_segments"));

    folder.write("bush.xml", BUSH.replace("\"30\"", "\"9000\""));
    let said = refusal(&folder, "build bush.xml --set main.max_segments=100000");
    assert!(
        said.contains("bush.xml:9:") && said.contains("`Leaves`"),
        "{said}"
    );
}

#[test]
fn parametric_trees_share_branches_and_are_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    let build = |threads: u32| {
        let smaller = "--set sites.count=3000 --set ground.size=300 --set ground.height=10";
        let arguments = format!("build aspens.ron {smaller} --set forest.budget_mb=36");
        folder.json(&format!("{arguments} --assemble --threads {threads}"))["nodes"]["forest"]
            .take()
    };
    let forest = build(1);
    assert_eq!(forest["hash"], build(2)["hash"]);
    assert!(forest["stats"]["heroes"].as_u64().unwrap() < 60);
    assert!(forest["stats"]["distinct_trees"].as_u64().unwrap() >= 2970);
}
