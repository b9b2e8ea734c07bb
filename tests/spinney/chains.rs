//! A species is the whole chain of generators and modifiers behind an instancer.

use crate::support::{Folder, built, engine, library, output, registry};
use serde_json::Value;
use spinney_engine::Build;
use spinney_sdk::data::{Assembler, Forest, Frame, Plant};

/// A folder with the tests' modifiers and the example instancer in `mine`.
pub fn folder_with_modifiers() -> Folder {
    let folder = Folder::new();
    for name in [
        "spinney_test_modifiers",
        "example_instancer",
        "example_modifier",
    ] {
        folder.write(&format!("mine/{}", library(name)), built(name));
    }
    folder
}

/// Writes `scene.ron`: `count` sites called "sites", a small stochastic tree called "tree", and these nodes.
pub fn scene(folder: &Folder, count: u32, nodes: &[&str]) {
    let sites = format!(r#""sites": Scatter(terrain: "ground", count: {count})"#);
    let mut all = vec![
        r#""ground": Terrain(size: 300, height: 10, resolution: 17)"#,
        &sites,
        r#""tree": LSystem(generations: 6)"#,
    ];
    all.extend(nodes);
    folder.scene(&all, "");
}

/// Builds `scene.ron` in this process, whether or not that succeeds.
pub fn build(folder: &Folder) -> Build {
    let mut registry = registry();
    registry.link(spinney_test_modifiers::entry).unwrap();
    registry.link(example_instancer::entry).unwrap();
    engine(registry).build(&folder.request())
}

fn stats(folder: &Folder, flags: &str) -> Value {
    let result = folder.json(&format!(
        "build scene.ron --plugin-dir mine --assemble {flags}"
    ));
    result["nodes"]["forest"]["stats"].clone()
}

fn tree(forest: &Forest, index: usize) -> Plant {
    Assembler::new(forest).expand(index, Frame::IDENTITY)
}

#[test]
fn a_modifier_over_any_generator_gives_distinct_trees() {
    let folder = folder_with_modifiers();
    for generator in [
        r#"LSystem(generations: 6)"#,
        r#"SpaceColonization(crown: "crown", branches: 120)"#,
        r#"ParticleFlow(crown: "crown", branches: 120)"#,
        r#"GuidedLSystem(crown: "crown", branches: 120)"#,
    ] {
        for instancer in ["UniqueTrees", "BranchCache"] {
            let nodes = [
                r#""shape": Shape()"#,
                r#""crown": Voxelize(mesh: "shape", resolution: 16)"#,
                &format!(r#""grown": {generator}"#),
                r#""leaning": Lean(plant: "grown")"#,
                &format!(r#""forest": {instancer}(sites: "sites", species: ["leaning"])"#),
            ];
            scene(&folder, 400, &nodes);
            let distinct = stats(&folder, "--in-process")["distinct_trees"]
                .as_u64()
                .unwrap();
            assert!(distinct >= 396, "{instancer} of {generator}: {distinct}");
        }
    }
}

#[test]
fn a_modifier_changes_each_tree_and_does_not_swap_it() {
    let folder = Folder::new();
    let forest_of = |species: &str| -> Forest {
        let forest = format!(r#""forest": UniqueTrees(sites: "sites", species: ["{species}"])"#);
        scene(
            &folder,
            5,
            &[
                r#""a": Lean(plant: "tree")"#,
                r#""b": Lean(plant: "a")"#,
                &forest,
            ],
        );
        output(&build(&folder), "forest")
    };
    let upright = forest_of("tree");
    let leaning = forest_of("b");
    for index in 0..5 {
        let before = tree(&upright, index).segments;
        let after = tree(&leaning, index).segments;
        assert_eq!(before.len(), after.len());
        for (old, new) in before.iter().zip(after.iter()) {
            assert!((new.end.x - old.end.x - 0.5 * old.end.y).abs() < 1e-4);
        }
    }
}

#[test]
fn a_generator_that_feeds_a_modifier_twice_is_grown_once_and_two_alike_differ() {
    let folder = Folder::new();
    for (scion, are_equal) in [("tree", true), ("other", false)] {
        let nodes = [
            r#""other": LSystem(generations: 6)"#,
            &format!(r#""both": Graft(stock: "tree", scion: "{scion}")"#),
            r#""forest": UniqueTrees(sites: "sites", species: ["both"])"#,
        ];
        scene(&folder, 3, &nodes);
        let segments = tree(&output(&build(&folder), "forest"), 1).segments;
        let ends: Vec<_> = segments.iter().map(|segment| segment.end).collect();
        let (stock, scion) = ends.split_at(ends.len() / 2);
        assert_eq!(stock == scion, are_equal);
    }
}

#[test]
fn a_modifier_that_leaves_the_wood_alone_shares_the_same_branches() {
    let folder = Folder::new();
    let forest_of = |species: &str| -> Forest {
        let forest = format!(
            r#""forest": BranchCache(sites: "sites", species: ["{species}"], heroes: 40, probability: 0.4)"#
        );
        scene(
            &folder,
            300,
            &[
                r#""a": Label(plant: "tree")"#,
                r#""b": Label(plant: "a")"#,
                &forest,
            ],
        );
        output(&build(&folder), "forest")
    };
    let plain = forest_of("tree");
    let labelled = forest_of("b");
    assert!(!plain.links.is_empty());
    assert_eq!(*plain.parts.segments, *labelled.parts.segments);
    assert_eq!(*plain.links, *labelled.links);
    assert_eq!(*plain.trees, *labelled.trees);
}

/// The built-in instancers, and one that a stranger wrote.
pub const EVERY_INSTANCER: [&str; 5] = [
    "UniqueTrees",
    "BranchCache",
    "WholeTreeInstances",
    "JitteredTrees",
    "Copses",
];

#[test]
fn every_instancer_gives_the_same_forest_of_a_chain_in_workers_and_on_one_thread() {
    let folder = folder_with_modifiers();
    for instancer in EVERY_INSTANCER {
        let nodes = [
            r#""labelled": Label(plant: "tree")"#,
            r#""leaning": Lean(plant: "labelled")"#,
            r#""broken": StormDamage(plant: "leaning")"#,
            &format!(r#""forest": {instancer}(sites: "sites", species: ["broken", "labelled"])"#),
        ];
        scene(&folder, 30, &nodes);
        let hash = |flags: &str| {
            let result = folder.json(&format!("build scene.ron --plugin-dir mine {flags}"));
            assert_eq!(result["warnings"].as_array().unwrap().len(), 0, "{result}");
            result["nodes"]["forest"]["hash"].clone()
        };
        assert_eq!(hash(""), hash("--in-process --threads 1"), "{instancer}");
    }
}

#[test]
fn heroes_that_share_no_branches_are_dealt_out() {
    let folder = folder_with_modifiers();
    let nodes = [
        r#""shape": Shape()"#,
        r#""crown": Voxelize(mesh: "shape", resolution: 16)"#,
        r#""small": SpaceColonization(crown: "crown", branches: 100)"#,
        r#""forest": BranchCache(sites: "sites", species: ["small"])"#,
    ];
    scene(&folder, 500, &nodes);
    assert_eq!(stats(&folder, "")["distinct_trees"], 500);
    // With fewer heroes than sites, each is used.
    assert_eq!(
        stats(&folder, "--set forest.heroes=300")["distinct_trees"],
        300
    );
}

#[test]
fn a_cycle_and_a_wrong_kind_get_an_error_at_their_place() {
    let folder = Folder::new();
    for (nodes, says, column) in [
        (
            [r#""a": Lean(plant: "b")"#, r#""b": Lean(plant: "a")"#],
            "cycle: a → b → a",
            18,
        ),
        (
            [
                r#""a": Lean(plant: "tree")"#,
                r#""b": Label(plant: "sites")"#,
            ],
            "`plant` takes Plant, but `sites` gives Sites",
            19,
        ),
    ] {
        scene(&folder, 3, &nodes);
        let error = &build(&folder).diagnostics[0];
        assert!(error.message.contains(says), "{error}");
        assert_eq!(
            error.location.as_ref().unwrap().line_and_column(),
            (6, column)
        );
    }
}
