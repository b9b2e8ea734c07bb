//! Mistakes in scenes, grammars and arguments get a message at their place.

use crate::support::{Folder, Outcome};
use spinney_harness::Limit;

fn assert_refused(outcome: &Outcome, place: &str, says: &str) {
    let line = outcome.err.lines().next().unwrap_or_default();
    assert!(
        outcome.status == 1 && line.starts_with(place) && line.contains(says),
        "{place} {says}\n{}",
        outcome.err
    );
    assert!(!outcome.err.contains("panicked"), "{}", outcome.err);
}

#[test]
fn a_mistake_in_a_scene_is_shown_where_it_is() {
    let folder = Folder::new();
    folder.write("text.png", "not a picture");
    let good = [
        r#""ground": Terrain(size: 5000, resolution: 9)"#,
        r#""sites": Scatter(terrain: "ground", count: 5000)"#,
        r#""tree": LSystem(grammar: "broadleaf.lsys")"#,
    ];
    // The mistake starts after the `§`.
    for (node, says) in [
        ("§Terain()", "did you mean `Terrain`?"),
        ("Terrain(§hieght: 3)", "did you mean `height`?"),
        (r#"Scatter(terrain: §"gruond")"#, "did you mean `ground`?"),
        (r#"AutoLod(forest: §"tree.plnat")"#, "did you mean `plant`?"),
        ("LSystem(dialect: §abob)", "did you mean `abop`?"),
        ("§Scatter(count: 5)", "needs the parameter `terrain`"),
        (
            r#"LSystem(grammar: §"absent.lsys")"#,
            "absent.lsys`: there is no such file",
        ),
        (r#"LSystem(grammar: §".")"#, "it is a folder"),
        (r#"LSystem(axiom: §"F[")"#, "never closed"),
        (r#"Terrain(heightmap: §"text.png")"#, "no usable heightmap"),
        (
            r#"Scatter(terrain: §"tree")"#,
            "`terrain` takes Terrain, but `tree` gives Plant",
        ),
        (
            r#"BranchCache(sites: "sites", species: ["tree", §"tree.word"])"#,
            "takes Plant, but `tree.word` gives Text",
        ),
        (
            r#"BranchCache(sites: "sites", species: §[])"#,
            "at least one",
        ),
        ("Terrain(size: §NaN)", "finite number"),
        ("Terrain(height: §-inf)", "finite number"),
        (r#"Terrain(size: §"large")"#, "finite number"),
        ("Terrain(size: §0)", "at least 1"),
        (
            r#"Scatter(terrain: "ground", count: §1000000000000)"#,
            "at most 100000000",
        ),
        (
            r#"Scatter(terrain: "ground", count: §99999999999999999999999999999999999999999)"#,
            "at most 100000000",
        ),
        (r#"Scatter(terrain: "ground", count: §-5)"#, "at least 0"),
        (r#"Scatter(terrain: "ground", count: §2.5)"#, "whole number"),
        (
            r#"Scatter(terrain: "ground", spacing: §0.01)"#,
            "the limit is 100000000",
        ),
        (
            r#"Scatter(terrain: "ground", count: 5, spacing: §1)"#,
            "cannot both",
        ),
        (
            r#"BranchCache(sites: "sites", species: ["tree"], budget_mb: §0.01)"#,
            "raise `budget_mb`",
        ),
        (
            r#"UniqueTrees(sites: "sites", species: ["tree"], budget_mb: §100)"#,
            "use BranchCache",
        ),
    ] {
        let node = format!(r#""x": {node}"#);
        folder.scene(&[&good[..], &[&node.replace('§', "")]].concat(), "");
        let column = node.find('§').unwrap() + 1;
        let outcome = folder.run("build scene.ron --json");
        assert_refused(&outcome, &format!("scene.ron:5:{column}: error"), says);
        let result = outcome.json();
        let error = &outcome.json()["errors"][0];
        assert!(
            result["ok"] == false
                && error["file"] == "scene.ron"
                && error["line"] == 5
                && error["column"] == column
        );
    }
}

#[test]
fn a_cycle_is_named() {
    let folder = Folder::new();
    folder.scene(
        &[
            r#""a": Scatter(terrain: "b")"#,
            r#""b": Scatter(terrain: "a")"#,
        ],
        "",
    );
    assert_refused(
        &folder.run("build scene.ron"),
        "scene.ron:3:23: error",
        "cycle: a → b → a",
    );
    folder.scene(&[r#""a": AutoLod(forest: "a")"#], "");
    assert_refused(
        &folder.run("build scene.ron"),
        "scene.ron:2:22: error",
        "cycle: a → a",
    );
}

#[test]
fn a_mistake_on_the_command_line_is_refused_and_writes_nothing() {
    let folder = Folder::new();
    folder.scene(&[r#""tree": LSystem()"#], r#"cameras: {"near": Camera()}"#);
    for (arguments, place, says) in [
        (
            "build absent.ron",
            "error",
            "absent.ron`: there is no such file",
        ),
        ("biuld", "error", "did you mean `build`?"),
        (
            "build scene.ron --set tre.angle=3",
            "--set:1:1:",
            "did you mean `tree`?",
        ),
        (
            "build scene.ron --set *.angel=3",
            "--set:1:3:",
            "did you mean `angle`?",
        ),
        (
            "build scene.ron --set tree.angle=NaN",
            "--set:1:12:",
            "finite",
        ),
        (
            "build scene.ron --set tree.angle=",
            "--set:1:",
            "a value is missing",
        ),
        (
            "build scene.ron --plugin-dir absent",
            "error",
            "plugin folder",
        ),
        (
            "export scene.ron --node tre -o out.csv",
            "--node:1:1:",
            "did you mean `tree`?",
        ),
        (
            "export scene.ron --node tree -o out.txt",
            "error",
            "its formats are .glb",
        ),
        (
            "export scene.ron --node tree -o scene.ron/out.csv",
            "error",
            "cannot write",
        ),
        (
            "render scene.ron --node tree.word -o out.png",
            "--node:1:1:",
            "Text cannot be shown",
        ),
        (
            "render scene.ron --camera naer -o out.png",
            "error",
            "did you mean `near`?",
        ),
    ] {
        assert_refused(&folder.run(arguments), place, says);
    }
    assert!(
        ["out.csv", "out.txt", "out.png"]
            .iter()
            .all(|name| !folder.path(name).exists())
    );
}

#[cfg(unix)]
#[test]
fn a_grammar_that_explodes_is_refused_under_2_gb_with_the_limit_to_raise() {
    let folder = Folder::new();
    let deep = format!("A = {}A{}", "[".repeat(900), "]".repeat(900));
    for (rule, generations, limit) in [
        ("A = FFF[+A][-A]", 60, "max_segments"),
        ("A = JAA", 60, "max_segments"),
        ("A = AA", 60, "max_symbols"),
        ("A = ~A+(t)A", 1_000_000, "max_symbols"),
        ("A = B(1/3,1e30)AA", 60, "max_symbols"),
        ("A = BBBBBBBBBBAA\nB : t < 0 = F", 1_000_000, "max_symbols"),
        (&deep, 1_000_000, "max_symbols"),
    ] {
        folder.write(
            "boom.lsys",
            format!("axiom: A\ngenerations: {generations}\n{rule}"),
        );
        for (arguments, limit) in [
            ("build boom.lsys", limit),
            (
                "export boom.lsys --node main.word -o word.txt",
                "max_symbols",
            ),
        ] {
            assert_refused(
                &folder.run_limited(Limit::TWO_GIGABYTES, &format!("{arguments} --threads 2")),
                "boom.lsys:2:14: error",
                &format!("raise `{limit}`"),
            );
        }
    }
}

#[test]
fn raising_a_limit_lets_the_plant_grow() {
    let folder = Folder::new();
    assert_refused(
        &folder.run("build houdini.lsys --set main.max_segments=3278"),
        "houdini.lsys:3:14",
        "limit of 3278",
    );
    assert_eq!(
        folder.json("build houdini.lsys --set main.max_segments=3279")["nodes"]["main"]["stats"]["segments"],
        3279
    );
    assert_refused(
        &folder.run("build houdini.lsys --set main.generations=99"),
        "--set:1:18",
        "lower `generations`",
    );
}
