//! The generators that fill a crown.

use crate::support::{Folder, corpus_file, output};
use spinney_sdk::Seed;
use spinney_sdk::data::{Assembler, Forest, Frame, Plant, Volume};
use spinney_sdk::glam::Vec3;

const GENERATORS: [&str; 3] = ["SpaceColonization", "ParticleFlow", "GuidedLSystem"];

fn grow(mesh: &str, generator: &str, parameters: &str) -> (Plant, Volume) {
    let folder = Folder::new();
    let tree = format!(r#""tree": {generator}(crown: "crown", {parameters})"#);
    folder.scene(
        &[
            &format!(r#""mesh": {mesh}"#),
            r#""crown": Voxelize(mesh: "mesh")"#,
            &tree,
        ],
        "",
    );
    let build = folder.build();
    (output(&build, "tree"), output(&build, "crown"))
}

#[track_caller]
fn assert_one_tree(plant: &Plant) {
    let roots: Vec<_> = plant
        .segments
        .iter()
        .filter(|segment| segment.parent < 0)
        .collect();
    assert!(roots.len() == 1 && roots[0].start.length() == 0.0);
    for segment in plant.segments.iter().filter(|segment| segment.parent >= 0) {
        assert!(
            segment
                .start
                .distance(plant.segments[segment.parent as usize].end)
                < 1e-4
        );
    }
}

/// How well a plant fits its crown.
#[derive(Debug)]
struct Fit {
    /// Of the segments' ends above the crown's base, the share that is in the crown.
    inside: f32,
    /// The share of the crown that is near an end.
    covered: f32,
}

fn fit(plant: &Plant, crown: &Volume) -> Fit {
    let mut ends: Vec<Vec3> = plant.segments.iter().map(|segment| segment.end).collect();
    ends.retain(|end| end.y > crown.origin.y);
    let inside = ends.iter().filter(|&&end| crown.contains(end)).count();

    let reach = 0.04 * crown.size().length();
    let probes = crown.sample(1000, Seed(9));
    let covered = probes
        .iter()
        .filter(|&&probe| ends.iter().any(|end| end.distance(probe) < reach))
        .count();
    Fit {
        inside: inside as f32 / ends.len() as f32,
        covered: covered as f32 / probes.len() as f32,
    }
}

fn assert_every_generator_fills(mesh: &str) {
    for generator in GENERATORS {
        let (plant, crown) = grow(mesh, generator, "branches: 10000");
        assert_one_tree(&plant);
        let fit = fit(&plant, &crown);
        let least_covered = if generator == "GuidedLSystem" {
            0.9
        } else {
            0.95
        };
        assert!(
            fit.inside > 0.95 && fit.covered > least_covered,
            "{generator} in {mesh}: {fit:?}"
        );
    }
}

#[test]
fn trees_stay_in_simple_crowns_and_fill_them() {
    for kind in ["box", "umbrella", "torus", "cone"] {
        assert_every_generator_fills(&format!("Shape(kind: {kind})"));
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "skipped: SPINNEY_CORPUS is not set")]
fn trees_stay_in_public_meshes_and_fill_them() {
    for file in [
        "crowns/teapot.obj",
        "crowns/dragon_vrip_res3.ply",
        "crowns/teddy.obj",
        "crowns/stanford-bunny.obj",
        "crowns/bird.obj",
        "crowns/spot.obj",
        "formats/platonic_shelf_big_endian.ply",
    ] {
        assert_every_generator_fills(&format!(
            "Mesh(path: {:?}, height: 6, base: 2.5)",
            corpus_file(file)
        ));
    }
}

#[test]
fn the_count_of_branches_is_met_at_extreme_sizes_and_with_extreme_options() {
    let options = [
        vec![
            "",
            "surface: 1, lift: -0.8",
            "points: 5, kill: 10",
            "first_length: 10, influence: 1, prune: false",
        ],
        vec![
            "",
            "particles: 1",
            "attraction: 5, reach: 6, merge: 1, leader: 1",
            "attraction: 0, forces: exact",
        ],
        vec![
            "",
            "children: 1, spread: 1",
            "order: newest, direction: rim, child_count: fixed",
            "avoid: false, order: random, child_count: uniform",
        ],
    ];
    for (generator, options) in GENERATORS.into_iter().zip(options) {
        for (option, (branches, height)) in options
            .iter()
            .flat_map(|o| [(1, 5.0), (7, 0.01), (1500, 900.0)].map(|size| (o, size)))
        {
            let (plant, _) = grow(
                &format!("Shape(kind: egg, height: {height}, base: {})", height / 3.0),
                generator,
                &format!("branches: {branches}, {option}"),
            );
            assert_eq!(plant.segments.len(), branches, "{generator}({option})");
            assert_one_tree(&plant);
        }
    }
}

#[test]
fn radii_follow_the_pipe_model() {
    for generator in GENERATORS {
        let (plant, _) = grow(
            "Shape()",
            generator,
            "branches: 800, pipe_exponent: 2.5, trunk_radius: 0.4",
        );
        let mut carried = vec![0.0; 800];
        for segment in &plant.segments[1..] {
            carried[segment.parent as usize] += segment.radius.powf(2.5);
        }
        let mut forks = plant
            .segments
            .iter()
            .zip(carried)
            .filter(|(_, carried)| *carried > 0.0);
        assert!(
            forks.all(|(segment, carried)| (segment.radius.powf(2.5) / carried - 1.0).abs() < 1e-3)
        );
        assert!(plant.segments[0].radius == 0.4 && plant.leaves.len() > 400);
    }
}

#[test]
fn surface_points_leave_the_heart_of_the_crown_emptier() {
    let in_heart = |surface: f32| {
        let (plant, _) = grow(
            "Shape(base: 2, height: 8)",
            "SpaceColonization",
            &format!("surface: {surface}"),
        );
        plant
            .segments
            .iter()
            .filter(|segment| segment.end.distance([0.0, 6.0, 0.0].into()) < 3.0)
            .count()
    };
    assert!(in_heart(1.0) * 2 < in_heart(0.0));
}

#[test]
fn particles_merge_all_the_way_down_and_make_no_broom() {
    for forces in ["grid", "exact"] {
        let (plant, _) = grow(
            "Shape()",
            "ParticleFlow",
            &format!("branches: 6000, forces: {forces}"),
        );
        // In a broom a twig runs alone for a good part of the crown's 7 m, and most of the wood is such twigs.
        let length: f32 = plant
            .segments
            .iter()
            .map(|segment| segment.start.distance(segment.end))
            .sum();
        assert!(length / 2400.0 < 1.2, "{length} m of wood");
    }
}

#[test]
fn a_grammar_is_pruned_to_its_crown() {
    let (plant, crown) = grow(
        "Shape(kind: cone, height: 3, width: 3, base: 1.5)",
        "LSystem",
        r#"grammar: "broadleaf.lsys", step: 0.3, step_scale: 0.9"#,
    );
    assert_one_tree(&plant);
    assert!(plant.segments.len() > 100 && fit(&plant, &crown).inside > 0.99);
    assert!(
        !plant.leaves.is_empty()
            && plant
                .leaves
                .iter()
                .all(|leaf| crown.contains(leaf.frame.position))
    );
}

#[test]
fn each_is_a_species_whose_trees_keep_their_crown_on_one_thread_and_on_three() {
    let folder = Folder::new();
    for generator in GENERATORS {
        let tree = format!(r#""tree": {generator}(crown: "crown", branches: 6000)"#);
        let nodes = [
            r#""shape": Shape(kind: cone)"#,
            r#""crown": Voxelize(mesh: "shape")"#,
            &tree,
            r#""ground": Terrain(size: 200, resolution: 17)"#,
            r#""sites": Scatter(terrain: "ground", count: 300)"#,
            r#""forest": BranchCache(sites: "sites", species: ["tree"], heroes: 6, probability: 0.5)"#,
            r#""whole": WholeTreeInstances(sites: "sites", species: ["tree"], variants: 2)"#,
        ];
        folder.scene(&nodes, "");
        let [one, three] = [1, 3].map(|threads| {
            folder.json(&format!("build scene.ron --assemble --threads {threads}"))["nodes"].clone()
        });
        assert!(
            ["tree", "forest"]
                .iter()
                .all(|&node| one[node]["hash"] == three[node]["hash"])
        );
        assert!(
            one["forest"]["stats"]["distinct_trees"] == 300
                && one["whole"]["stats"]["distinct_trees"] == 2
        );
        let build = folder.build();
        let plant = Assembler::new(&output::<Forest>(&build, "forest")).expand(0, Frame::IDENTITY);
        assert_one_tree(&plant);
        let Fit { inside, covered } = fit(&plant, &output(&build, "crown"));
        assert!(
            inside > 0.9 && covered > 0.85 && plant.segments.len().abs_diff(6000) < 600,
            "{generator}: {inside} {covered}"
        );
    }
}

#[test]
fn no_guided_limb_doubles_back() {
    for height in [6, 7, 8, 9, 10] {
        let (plant, _) = grow(
            &format!("Shape(kind: egg, height: {height}, base: 2)"),
            "GuidedLSystem",
            &format!("branches: {height}000"),
        );
        let mut ways: Vec<f32> = Vec::new();
        for segment in plant.segments.iter() {
            ways.push(
                ways.get(segment.parent as usize).unwrap_or(&0.0)
                    + segment.start.distance(segment.end),
            );
            assert!(
                segment.radius < 0.2 * plant.segments[0].radius
                    || ways[ways.len() - 1] < 1.4 * segment.end.length(),
                "{segment:?}"
            );
        }
    }
}
