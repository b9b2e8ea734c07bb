//! Habitats and strokes that name their species.

use crate::chains::build;
use crate::support::{Folder, output};
use spinney_engine::Build;
use spinney_sdk::data::Forest;

/// Oaks on the low ground, and a spruce placed at the origin. `more` has the instancers.
fn build_with(rule: &str, strokes: &str, more: &[&str]) -> Build {
    let folder = Folder::new();
    let sites = format!(
        r#""sites": Scatter(terrain: "ground", count: 200, species: [{rule}], strokes: [{strokes}])"#
    );
    let mut nodes = vec![
        r#""ground": Terrain(size: 200, height: 10, resolution: 17)"#,
        &sites,
        r#""oak": LSystem(generations: 2)"#,
        r#""spruce": LSystem(generations: 2)"#,
        r#""palm": LSystem(generations: 2)"#,
    ];
    nodes.extend(more);
    folder.scene(&nodes, "");
    build(&folder)
}

const OAKS: &str = r#"Species(name: "oak")"#;
const SPRUCE: &str = r#"Stroke(tool: place, species: "spruce", points: [0, 0])"#;

fn instancer(name: &str, sites: &str, species: &[&str]) -> String {
    format!(r#""{name}": WholeTreeInstances(sites: "{sites}", species: {species:?})"#)
}

/// How many trees each species of a forest has.
fn counts(build: &Build, forest: &str) -> Vec<usize> {
    assert!(build.ok(), "{}", build.diagnostics[0]);
    let forest: Forest = output(build, forest);
    let mut counts = vec![0; forest.looks.len()];
    for tree in 0..forest.trees.len() {
        counts[forest.species(tree)] += 1;
    }
    counts
}

#[test]
fn a_name_keeps_its_trees_however_each_instancer_lists_the_species() {
    let nodes = [
        &instancer("all", "sites", &["palm", "oak", "spruce"]),
        r#""passed": Shift(sites: "sites")"#,
        &instancer("fewer", "passed", &["spruce", "oak"]),
        r#""elm": LSystem(generations: 3)"#,
        &instancer("swapped", "sites", &["palm", "elm", "spruce"]),
    ];
    let build = build_with(OAKS, SPRUCE, &nodes);
    let all = counts(&build, "all");
    assert!(all[1] > 190);
    assert_eq!(all, [0, all[1], 1]);
    assert_eq!(counts(&build, "fewer"), [1, all[1]]);
    assert_eq!(counts(&build, "swapped"), all);
}

#[test]
fn names_give_the_forest_that_indices_give_and_may_be_mixed_with_them() {
    let forest = instancer("forest", "sites", &["oak", "spruce"]);
    let hash = |rule: &str, strokes: &str| {
        let build = build_with(rule, strokes, &[&forest]);
        build.nodes.last().unwrap().outputs[0].hash()
    };
    assert_eq!(
        hash(OAKS, SPRUCE),
        hash("Species()", &SPRUCE.replace("\"spruce\"", "1"))
    );

    // An eraser that names the oak removes the trees of a rule that does not.
    let strokes =
        format!(r#"{SPRUCE}, Stroke(tool: erase, species: "oak", radius: 500, points: [0, 0])"#);
    assert_eq!(
        counts(&build_with("Species()", &strokes, &[&forest]), "forest"),
        [0, 1]
    );
}

#[test]
fn an_unknown_name_is_an_error_where_it_is_written() {
    let forest = instancer("forest", "sites", &["oak", "palm"]);
    for (more, strokes, says, name) in [
        (
            &[forest.as_str()][..],
            SPRUCE.to_owned(),
            "`forest` has no species `spruce`",
            "\"spruce\"",
        ),
        (
            &[],
            SPRUCE.replace("spruce", "sprice"),
            "there is no species `sprice`",
            "\"sprice\"",
        ),
    ] {
        let build = build_with(OAKS, &strokes, more);
        let error = &build.diagnostics[0];
        assert!(error.is_error() && error.message.contains(says), "{error}");
        let location = error.location.as_ref().unwrap();
        assert_eq!(location.text(), name);
        assert_eq!(location.line_and_column().0, 3);
    }
}

#[test]
fn a_name_still_holds_behind_a_modifier_and_a_misspelt_species_is_one_error() {
    let leaning = r#""leaning": Lean(plant: "oak")"#;
    let build = build_with(
        OAKS,
        SPRUCE,
        &[
            leaning,
            &instancer("forest", "sites", &["spruce", "leaning"]),
        ],
    );
    assert_eq!(counts(&build, "forest")[0], 1);

    let build = build_with(
        OAKS,
        SPRUCE,
        &[&instancer("forest", "sites", &["oak", "sprice"])],
    );
    let errors = build.diagnostics.iter().filter(|said| said.is_error());
    let messages: Vec<&str> = errors.map(|error| error.message.as_str()).collect();
    assert_eq!(messages, ["there is no node `sprice`"]);
}
