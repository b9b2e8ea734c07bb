//! Measures and exporters that are plugins.

use crate::support::{Folder, built, library};
use serde_json::Value;

fn folder() -> Folder {
    let folder = Folder::new();
    for name in [
        "example_measure",
        "example_exporter",
        "spinney_test_modifiers",
    ] {
        folder.write(&format!("mine/{}", library(name)), built(name));
    }
    folder.scene(&[r#""tree": LSystem(generations: 5)"#], "");
    folder
}

fn fails(folder: &Folder, arguments: &str, says: &str) {
    let outcome = folder.run(&format!("{arguments} --plugin-dir mine"));
    assert!(
        outcome.status == 1 && outcome.err.contains(says),
        "{}",
        outcome.err
    );
}

/// A column of the first case in `results.csv`.
fn result(folder: &Folder, column: &str) -> Option<f64> {
    let table = folder.read("report/results.csv");
    let mut rows = table.lines().map(|line| line.split(','));
    let (_, cell) = rows
        .next()?
        .zip(rows.next()?)
        .find(|(name, _)| *name == column)?;
    cell.parse().ok()
}

#[test]
fn a_named_measure_adds_its_numbers_and_a_resumed_run_notices() {
    let folder = folder();
    let compare = |flags: &str| {
        folder.json(&format!(
            "compare scene.ron -o report --size 32x32 --plugin-dir mine {flags}"
        ))["measured"]
            .clone()
    };
    assert_eq!(compare(""), 1);
    assert!(result(&folder, "branch_orders") > Some(1.0));
    assert_eq!(result(&folder, "timber_percent"), None);

    assert_eq!(compare("--measure TimberVolume"), 1);
    assert_eq!(compare("--measure TimberVolume --plugin-timeout 40"), 0);
    let share = result(&folder, "timber_percent").unwrap();
    assert!(share > 0.0 && share < 100.0, "{share}");
    assert!(folder.read("report/index.html").contains("timber (%)"));

    // The same measure twice, the second time with all wood as timber.
    assert_eq!(
        compare("--measure TimberVolume --measure TimberVolume(least_diameter:0)"),
        1
    );
    assert_eq!(result(&folder, "timber_percent"), Some(share));
    assert!((result(&folder, "own_timber_percent").unwrap() - 100.0).abs() < 1e-3);
    assert!(result(&folder, "branch_orders") > Some(1.0));
}

#[test]
fn a_measure_in_a_scene_has_its_numbers_as_stats() {
    let folder = folder();
    folder.scene(
        &[
            r#""tree": LSystem(generations: 5)"#,
            r#""shape": ShapeMeasures(plant: "tree")"#,
        ],
        r#"show: ["tree"]"#,
    );
    let stats = folder.json("build scene.ron")["nodes"]["shape"]["stats"].clone();
    folder.json("compare scene.ron -o report --size 32x32");
    assert_eq!(
        stats["fork_angle_degrees"].as_f64(),
        result(&folder, "fork_angle_degrees")
    );
    assert!(stats["branch_orders"].is_u64());
}

#[test]
fn a_wrong_measure_is_refused_before_any_case() {
    let folder = folder();
    for (measure, says) in [
        ("TimberVolum", "TimberVolume"),
        ("TimberVolume(least:1)", "has no field `least`"),
        ("TimberVolume(least_diameter:9)", "at most 2"),
        ("Terrain", "measures none of the shown nodes"),
    ] {
        fails(
            &folder,
            &format!("compare scene.ron -o report --measure {measure}"),
            says,
        );
    }
    assert!(!folder.path("report").exists());
}

fn export(folder: &Folder, flags: &str) -> Value {
    folder.json(&format!(
        "export scene.ron -o tree.swc --plugin-dir mine {flags}"
    ))["warnings"]
        .clone()
}

#[test]
fn a_plugin_writes_its_format_and_replaces_only_its_own_companions() {
    let folder = folder();
    let stats = folder.json("build scene.ron")["nodes"]["tree"]["stats"].clone();
    assert_eq!(export(&folder, ""), serde_json::json!([]));
    assert_eq!(
        folder.read("tree.swc").lines().count() - 2,
        stats["segments"]
    );
    let first_leaves = folder.read("tree_leaves.xyz");
    assert_eq!(first_leaves.lines().count(), stats["leaves"]);

    assert_eq!(
        export(&folder, "--exporter SwcFile(digits:1)"),
        serde_json::json!([])
    );
    assert!(folder.read("tree_leaves.xyz").len() < first_leaves.len());

    // Once edited, it is the user's. The second export then replaces its own new companion.
    folder.write("tree_leaves.xyz", "mine");
    for flags in ["", "--seed 3"] {
        let warnings = export(&folder, flags).to_string();
        assert!(warnings.contains("tree_leaves.xyz` is kept"), "{warnings}");
        assert!(
            folder
                .read("tree.swc")
                .starts_with("# The leaves are in tree-2_leaves.xyz\n")
        );
    }
    assert_eq!(folder.read("tree_leaves.xyz"), "mine");
    assert_ne!(folder.read("tree-2_leaves.xyz"), first_leaves);
    assert!(!folder.path("tree-3_leaves.xyz").exists());
}

#[test]
fn an_exporter_cannot_replace_an_input_or_write_elsewhere() {
    let folder = folder();
    folder.write("grammar.swc", folder.read("broadleaf.lsys"));
    folder.write("template.count", "mine");
    folder.scene(
        &[r#""tree": LSystem(grammar: "grammar.swc", generations: 3)"#],
        "",
    );
    for (arguments, says) in [
        ("-o grammar.swc", "the scene reads it"),
        (
            r#"-o template.count --exporter Rude(template:"template.count",companion:"template.txt")"#,
            "is not replaced",
        ),
        (
            r#"-o tree.count --exporter Rude(companion:"tree/../../up.txt")"#,
            "no plain file name",
        ),
        (
            r#"-o tree.count --exporter Rude(companion:"scene.ron")"#,
            "does not start with the stem `tree`",
        ),
        (
            r#"-o tree.count --exporter Rude(companion:"tree.COUNT")"#,
            "has the name of the main file",
        ),
        ("-o tree.count --exporter SwcFile", "its formats are .swc"),
        ("-o tree.swc --exporter TimberVolume", "is no exporter"),
        ("-o tree.swc --lods 2", "takes none of the options"),
        ("-o tree.fbx", ".csv, .swc, .count"),
    ] {
        fails(&folder, &format!("export scene.ron {arguments}"), says);
    }
    assert_eq!(folder.read("grammar.swc"), folder.read("broadleaf.lsys"));
    assert_eq!(folder.read("template.count"), "mine");
    assert!(!folder.path("tree.count").exists() && !folder.path("tree.swc").exists());
}

#[test]
fn a_measure_that_fails_costs_a_case_none_of_its_other_numbers() {
    let folder = folder();
    let outcome = folder.json("compare scene.ron -o report --size 32x32 --plugin-dir mine --measure Label(surplus:1) --measure Lean");
    assert_eq!(outcome["failed"], 0);
    let warnings = outcome["warnings"].to_string();
    assert!(
        warnings.contains("`tree` could not be measured: Label: "),
        "{warnings}"
    );
    assert!(result(&folder, "branch_orders") > Some(1.0));
    assert_eq!(result(&folder, "own_segments"), None);
}
