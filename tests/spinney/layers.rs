//! The `Layers` node and its export.

use crate::chains::{build, scene};
use crate::exports::gltf;
use crate::support::{Folder, output};
use spinney_sdk::data::Layers;
use spinney_sdk::glam::Vec2;

const FORESTS: [&str; 5] = [
    r#""tall": BranchCache(sites: "sites", species: ["tree"])"#,
    r#""far": OctahedralImpostors(forest: "tall")"#,
    r#""spots": Scatter(terrain: "ground", count: 30)"#,
    r#""low": WholeTreeInstances(sites: "spots", species: ["tree"], variants: 2)"#,
    r#""rock": Shape()"#,
];

fn folder_with(more: &[&str]) -> Folder {
    let folder = Folder::new();
    scene(&folder, 20, &[&FORESTS[..], more].concat());
    folder
}

#[test]
fn anything_that_can_be_shown_is_a_layer_on_the_one_ground() {
    let folder = folder_with(&[
        r#""inner": Layers(layers: ["far", "low"])"#,
        r#""all": Layers(layers: ["rock", "ground", "inner", "tree"])"#,
    ]);
    let build = build(&folder);
    assert!(build.ok(), "{}", build.diagnostics[0]);
    let layers: Layers = output(&build, "all");

    let tree_counts: Vec<usize> = layers
        .all()
        .iter()
        .map(|layer| layer.forest.trees.len())
        .collect();
    assert_eq!(tree_counts, [1, 20, 30, 1]);
    let ground = layers.first().forest.sites.terrain.as_ref().unwrap();
    assert!(ground.height_at(Vec2::ZERO) > 0.0);
    assert_eq!(
        layers.all()[3].forest.sites.sites[0].position.y,
        ground.height_at(Vec2::ZERO)
    );
    assert_eq!(layers.first().forest.sites.sites[0].position.y, 0.0);
}

#[test]
fn an_export_has_every_layer_and_one_ground() {
    let folder = folder_with(&[r#""all": Layers(layers: ["far", "low", "rock"])"#]);
    folder.json("export scene.ron -o all.glb --variants 2 --plain-nodes");
    let gltf = gltf(&folder, "all.glb");

    let mesh_name =
        |node: &serde_json::Value| gltf["meshes"][node["mesh"].as_u64()? as usize]["name"].as_str();
    let names: Vec<&str> = gltf["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(mesh_name)
        .collect();
    let count = |start: &str| names.iter().filter(|name| name.starts_with(start)).count();
    assert_eq!(
        ["layer0_species", "layer1_species", "layer2_mesh", "terrain"].map(count),
        [20, 30, 1, 1]
    );
    assert_eq!(names.len(), 52);
}

#[test]
fn mistakes_in_layers_are_told_at_their_place() {
    for (layers, says) in [
        (r#"[]"#, "there is no layer"),
        (r#"["far", "all"]"#, "cycle: all → all"),
        (r#"["tree.word"]"#, "Text cannot be shown"),
        (r#"["far", "hill"]"#, "different terrains"),
    ] {
        let all = format!(r#""all": Layers(layers: {layers})"#);
        let build = build(&folder_with(&[r#""hill": Terrain(size: 50)"#, &all]));
        let said = build
            .diagnostics
            .iter()
            .find(|said| said.message.contains(says));
        let location = said.and_then(|said| said.location.as_ref()).expect(says);
        assert_eq!(location.line_and_column().0, 11, "{says}");
    }
}
