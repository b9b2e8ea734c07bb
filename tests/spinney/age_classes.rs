//! Instancers scale each tree to its site's height, and grow young trees as saplings.

use crate::chains::build;
use crate::exports::gltf;
use crate::support::{Folder, engine, output, registry, rows};
use spinney_sdk::data::{Assembler, Drawable, Forest, Frame, Plant, Sites, WithExtras};

const INSTANCERS: [&str; 4] = [
    "UniqueTrees",
    "WholeTreeInstances",
    "JitteredTrees",
    "BranchCache",
];
const BIRCH: &str = r#""tree": LSystem(grammar: "birch.lsys")"#;

/// Writes a stand of all ages, with two species, and `forest` on it.
fn write_scene(folder: &Folder, strokes: &str, forest: &str, plants: &[&str]) {
    let sites = format!(
        r#""sites": Succession(terrain: "ground", years: 90, windthrow: 0.015, species: [Species(), Species()], strokes: [{strokes}])"#
    );
    let forest = format!(r#""forest": {forest}"#);
    let mut nodes = vec![
        r#""ground": Terrain(size: 70, height: 2, resolution: 9)"#,
        &sites,
        &forest,
    ];
    nodes.extend(plants);
    folder.scene(&nodes, "");
}

fn instancer(name: &str, species: &str) -> String {
    format!(r#"{name}(sites: "sites", species: ["{species}", "{species}"])"#)
}

fn forest_of(
    folder: &Folder,
    instancer_name: &str,
    species: &str,
    plants: &[&str],
) -> WithExtras<Forest> {
    write_scene(folder, "", &instancer(instancer_name, species), plants);
    output(&folder.build(), "forest")
}

fn height(plant: &Plant) -> f32 {
    plant.bounds().1.y
}

/// The unscaled plants on the sites of the least and of the greatest height.
fn lowest_and_highest(forest: &WithExtras<Forest>) -> [Plant; 2] {
    let heights = forest.extras.sites.get(Sites::HEIGHT).unwrap();
    let mut order: Vec<usize> = (0..heights.len()).collect();
    order.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
    let assembler = Assembler::new(forest);
    [order[0], order[order.len() - 1]].map(|tree| assembler.expand(tree, Frame::IDENTITY))
}

#[test]
fn every_instancer_makes_each_tree_as_high_as_its_site_says() {
    let folder = Folder::new();
    for (name, tolerance) in INSTANCERS.into_iter().zip([1e-4, 1e-4, 0.07, 0.04]) {
        let forest = forest_of(&folder, name, "tree", &[BIRCH]);
        let heights = forest.extras.sites.get(Sites::HEIGHT).unwrap();
        let assembler = Assembler::new(&forest);
        let error = |tree: usize| {
            let own = height(&assembler.expand(tree, Frame::IDENTITY));
            (own * forest.sites.sites[tree].scale / heights[tree] - 1.0).abs()
        };
        let mean_error = (0..heights.len()).map(error).sum::<f32>() / heights.len() as f32;
        assert!(mean_error < tolerance, "{name}: {mean_error}");
    }
}

#[test]
fn young_trees_are_saplings_with_any_instancer_and_through_modifiers() {
    let folder = Folder::new();
    let modifiers = [
        r#""pruned": Prune(plant: "tree", below: 5)"#,
        r#""resized": Resize(plant: "pruned", height: 20)"#,
    ];
    let maple = r#""tree": WeberPenn(preset: maple, levels: 2)"#;
    for (name, generator) in INSTANCERS.into_iter().zip([maple, maple, BIRCH, BIRCH]) {
        let forest = forest_of(
            &folder,
            name,
            "resized",
            &[generator, modifiers[0], modifiers[1]],
        );
        assert_eq!(*forest.extras.look_species, [0, 1, 0, 0, 1, 1], "{name}");
        let [sapling, grown] = lowest_and_highest(&forest);
        assert!((1.0..4.5).contains(&height(&sapling)), "{name}");
        assert!((17.0..23.0).contains(&height(&grown)), "{name}");
        assert!(
            (1..grown.leaves.len() / 3).contains(&sapling.leaves.len()),
            "{name}"
        );
    }
}

#[test]
fn a_generator_that_ignores_the_age_is_grown_for_one_class_and_scaled() {
    let folder = Folder::new();
    let plants = [
        r#""shape": Shape()"#,
        r#""crown": Voxelize(mesh: "shape", resolution: 16)"#,
        r#""tree": SpaceColonization(crown: "crown", branches: 60)"#,
    ];
    let forest = forest_of(&folder, "WholeTreeInstances", "tree", &plants);
    assert_eq!(forest.looks.len(), 2);
    assert_eq!(forest.parts.ends.len(), 2 * 16);
    let scales = forest.sites.sites.iter().map(|site| site.scale);
    assert!(scales.clone().fold(0.0, f32::max) > 8.0 * scales.fold(f32::MAX, f32::min));
}

#[test]
fn exports_name_the_true_species_even_behind_nodes_that_know_no_classes() {
    let folder = Folder::new();
    let later = [
        BIRCH,
        r#""large": Enlarge(forest: "forest")"#,
        r#""view": AutoLod(forest: "large")"#,
    ];
    write_scene(&folder, "", &instancer("BranchCache", "tree"), &later);
    let drawable: WithExtras<Drawable> = output(&build(&folder), "view");
    assert_eq!(*drawable.extras.look_species, [0, 1, 0, 0, 1, 1]);

    write_scene(&folder, "", &instancer("JitteredTrees", "tree"), &[BIRCH]);
    let species_in = |node: &str| -> Vec<f32> {
        folder.json(&format!("export scene.ron --node {node} -o out.csv"));
        rows(&folder.read("out.csv"))
            .iter()
            .map(|row| row[5])
            .collect()
    };
    assert_eq!(species_in("forest"), species_in("sites"));

    folder.json("export scene.ron --node forest --variants 1 -o out.glb");
    let model = gltf(&folder, "out.glb");
    let names = |list: &str| -> Vec<String> {
        let items = model[list].as_array().unwrap().iter();
        items
            .map(|item| item["name"].as_str().unwrap().to_owned())
            .collect()
    };
    assert!(
        names("meshes").contains(&"species1_variant2".to_owned()),
        "{:?}",
        names("meshes")
    );
    // The ground's, and the bark and the leaves of each species.
    assert_eq!(names("materials").len(), 5, "{:?}", names("materials"));
}

#[test]
fn a_dab_keeps_the_cache_and_gives_the_forest_of_a_fresh_build() {
    let folder = Folder::new();
    let forest = r#"BranchCache(sites: "sites", species: ["tree", "tree"], heroes: 6)"#;
    let mut engine = engine(registry());
    write_scene(&folder, "", forest, &[BIRCH]);
    let before: Forest = output(&engine.build(&folder.request()), "forest");

    write_scene(
        &folder,
        "Stroke(radius: 6, points: [25, 25])",
        forest,
        &[BIRCH],
    );
    let after: Forest = output(&engine.build(&folder.request()), "forest");
    let fresh: Forest = output(&folder.build(), "forest");
    assert!(after.shares_cache_with(&before));
    assert!(*after.sites.sites != *before.sites.sites);
    assert!(*after.sites.sites == *fresh.sites.sites && *after.trees == *fresh.trees);
}
