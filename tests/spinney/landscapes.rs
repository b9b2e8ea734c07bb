//! Terrain, habitats and strokes.

use crate::support::{Folder, checkout, corpus_file, output};
use spinney_sdk::data::{Assembler, Forest, Frame, Site, Sites};
use spinney_sdk::glam::{Vec2, Vec3Swizzles};

fn sites(folder: &Folder, parameters: &str) -> Sites {
    folder.scene(
        &[
            r#""ground": Terrain(size: 600, height: 100)"#,
            &format!(r#""sites": Scatter(terrain: "ground", {parameters})"#),
        ],
        "",
    );
    output(&folder.build(), "sites")
}

struct Tree {
    site: Site,
    species: u16,
}

fn trees(sites: &Sites) -> Vec<Tree> {
    let pairs = sites
        .sites
        .iter()
        .zip(sites.species.as_ref().unwrap().iter());
    pairs
        .map(|(&site, &species)| Tree { site, species })
        .collect()
}

fn count_of(species: u16, sites: &Sites) -> usize {
    trees(sites)
        .iter()
        .filter(|tree| tree.species == species)
        .count()
}

#[test]
fn species_keep_to_their_heights_slopes_and_maps_and_the_count_stays_exact() {
    let folder = Folder::new();
    image::GrayImage::from_fn(64, 64, |x, _| [if x < 32 { 255 } else { 0 }].into())
        .save(folder.path("west.png"))
        .unwrap();
    let sites = sites(
        &folder,
        r#"count: 5000, species: [Species(altitude: (0, 30)), Species(slope: (25, 90)), Species(density_map: "west.png")]"#,
    );
    let terrain = sites.terrain.as_ref().unwrap();
    let rise =
        |at: Vec2, way: Vec2| (terrain.height_at(at + way) - terrain.height_at(at - way)) / 2.0;
    for Tree { site, species } in trees(&sites) {
        let slope = Vec2::new(
            rise(site.position.xz(), Vec2::X),
            rise(site.position.xz(), Vec2::Y),
        )
        .length()
        .atan()
        .to_degrees();
        assert!(
            [site.position.y <= 30.0, slope > 24.9, site.position.x < 5.0][usize::from(species)],
            "{site:?} {species}"
        );
    }
    assert!(sites.sites.len() == 5000 && (0..3).all(|wanted| count_of(wanted, &sites) > 50));
}

/// Of the pairs of trees within 15 m of each other, the share that are of one species.
fn share_of_like_neighbours(sites: &Sites) -> f32 {
    let trees = trees(sites);
    let mut pairs = 0.0;
    let mut alike = 0.0;
    for a in &trees {
        for b in &trees {
            if (1.0..15.0).contains(&a.site.position.distance(b.site.position)) {
                pairs += 1.0;
                alike += f32::from(a.species == b.species);
            }
        }
    }
    alike / pairs
}

#[test]
fn weights_set_the_shares_and_clustering_makes_stands() {
    let folder = Folder::new();
    let with_clustering = |clustering: f32| {
        let species = format!(
            "[Species(weight: 3, clustering: {clustering}), Species(clustering: {clustering})]"
        );
        sites(&folder, &format!("count: 3000, species: {species}"))
    };
    let mixed = with_clustering(0.0);
    assert!((count_of(0, &mixed) as f32 / 3000.0 - 0.75).abs() < 0.03);
    // By chance alone, it is 0.75² + 0.25².
    assert!((share_of_like_neighbours(&mixed) - 0.625).abs() < 0.03);
    assert!(share_of_like_neighbours(&with_clustering(1.0)) > 0.8);
}

#[test]
fn clearings_take_their_share_and_impossible_rules_are_refused() {
    let folder = Folder::new();
    let [full, cleared] = [0.0, 0.4].map(|share| {
        sites(
            &folder,
            &format!("spacing: 5, clearings: {share}, clearing_size: 80"),
        )
        .sites
        .len() as f32
    });
    assert!((cleared / full - 0.6).abs() < 0.04, "{cleared} {full}");
    folder.edit(
        "scene.ron",
        "spacing: 5",
        "count: 10, species: [Species(altitude: (500, 600))]",
    );
    assert!(
        folder
            .run("build scene.ron")
            .err
            .contains("too little ground")
    );
}

#[test]
fn strokes_paint_place_and_erase_and_leave_the_rest_alone() {
    let folder = Folder::new();
    let grove = "Stroke(species: 1, radius: 30, points: [-100, 0, 100, 0])";
    let [base, once, twice] = ["", grove, &format!("{grove}, {grove}")]
        .map(|strokes| sites(&folder, &format!("count: 9000, strokes: [{strokes}]")));
    let inside = |site: &Site, radius: f32| {
        site.position
            .xz()
            .distance(Vec2::X * site.position.x.clamp(-100.0, 100.0))
            < radius
    };
    let outside = |sites: &Sites| {
        sites
            .sites
            .iter()
            .filter(|site| !inside(site, 35.0))
            .copied()
            .collect::<Vec<_>>()
    };
    let painted = count_of(1, &once);
    assert!(outside(&base) == outside(&once) && once.sites.len() == twice.sites.len());
    assert!(
        (330..410).contains(&painted)
            && trees(&once)
                .iter()
                .all(|tree| tree.species != 1 || inside(&tree.site, 30.01)),
        "{painted}"
    );

    let strokes = "Stroke(tool: erase, radius: 50, points: [0, 0]), Stroke(tool: place, species: 2, points: [3, 4])";
    let glade = sites(
        &folder,
        &format!("count: 9000, strokes: [{grove}, {strokes}]"),
    );
    let mut left = trees(&glade);
    left.retain(|tree| tree.site.position.xz().length() < 50.0);
    assert_eq!(left.len(), 1);
    assert_eq!(left[0].site.position.xz(), Vec2::new(3.0, 4.0));
    assert_eq!(left[0].species, 2);

    let hedge = sites(
        &folder,
        "count: 0, strokes: [Stroke(tool: place, points: [-2, 0, -1, 0, 0, 0, 1, 0, 1, 0])]",
    );
    assert_eq!(hedge.sites.len(), 4);
}

#[test]
fn jittered_trees_turn_each_joint_a_little_and_skip_one_element_in_twenty() {
    let folder = Folder::new();
    folder.write("pole.lsys", "generations: 2000\naxiom: A\nA = FJA");
    folder.forest(
        2,
        "pole.lsys",
        r#"JitteredTrees(sites: "sites", species: ["tree"], skip: 0)"#,
    );
    let tree = |index: usize| {
        Assembler::new(&output::<Forest>(&folder.build(), "forest")).expand(index, Frame::IDENTITY)
    };
    let first = tree(0);
    let second = tree(1);
    let turns = first.segments.windows(2).map(|pair| {
        (pair[0].end - pair[0].start)
            .angle_between(pair[1].end - pair[1].start)
            .to_degrees()
    });
    assert!(
        (9.0..10.1).contains(&turns.fold(0.0, f32::max))
            && first.segments[1999] != second.segments[1999]
    );
    folder.edit("scene.ron", ", skip: 0", "");
    let skipped = tree(0);
    assert!(
        [skipped.segments.len(), skipped.leaves.len()]
            .iter()
            .all(|count| (1870..1930).contains(count))
    );
    assert!(
        skipped
            .segments
            .windows(2)
            .all(|pair| pair[0].end.distance(pair[1].start) < 0.01)
    );
}

#[test]
fn every_species_and_classic_is_sound_and_only_species_vary_with_the_seed() {
    let folder = Folder::new();
    for (kind, varies) in [("species", true), ("classics", false)] {
        for file in checkout("scenes").join(kind).read_dir().unwrap().flatten() {
            folder.write("plant.lsys", std::fs::read(file.path()).unwrap());
            let [a, b] = [1, 2].map(|seed| folder.json(&format!("build plant.lsys --seed {seed}")));
            let height = a["nodes"]["main"]["stats"]["max"][1].as_f64().unwrap();
            assert!(
                a["warnings"] == serde_json::json!([]) && (0.5..32.0).contains(&height),
                "{file:?}: {a}"
            );
            assert_eq!(
                a["nodes"]["main"]["hash"] != b["nodes"]["main"]["hash"],
                varies,
                "{file:?}"
            );
        }
    }
    let top = |more: &str| {
        folder.json(&format!("build spruce.lsys {more}"))["nodes"]["main"]["stats"]["max"][1]
            .as_f64()
            .unwrap()
    };
    assert!((top("--set main.constants.height=11") / top("") - 0.53).abs() < 0.05);
}

#[test]
fn every_species_starts_as_a_small_slender_sapling_with_leaves() {
    use spinney_sdk::data::Plant;

    let folder = Folder::new();
    for file in checkout("scenes/species").read_dir().unwrap().flatten() {
        let name = file.file_name().into_string().unwrap();
        let grow = |more: &str| -> Plant {
            folder.scene(
                &[&format!(r#""tree": LSystem(grammar: "{name}", {more})"#)],
                "",
            );
            output(&folder.build(), "tree")
        };
        let height = |plant: &Plant| plant.bounds().1.y;
        let stoutness = |plant: &Plant| plant.segments[0].radius / height(plant);

        // The setting changes nothing about the grown plant.
        let grown = grow("");
        let plain = grow("mature_generations: 0");
        assert!(*grown.segments == *plain.segments && *grown.leaves == *plain.leaves);

        let values = &folder.json(&format!("build {name}"))["nodes"]["main"]["stats"]["values"];
        let generations = values["generations"].as_f64().unwrap();
        let mut last_height = 0.0;
        for age in [0.05, 0.15, 0.3] {
            let young = grow(&format!("generations: {}", age * generations));
            assert!(young.leaves.len() >= 10, "{name} at {age}");
            assert!(
                (last_height..0.4 * height(&grown)).contains(&height(&young)),
                "{name}"
            );
            let is_twig = young.segments[0].radius < 0.002;
            assert!(
                is_twig || stoutness(&young) < stoutness(&grown),
                "{name} at {age}"
            );
            last_height = height(&young);
        }
    }
}

#[test]
fn a_forest_of_saplings_has_a_few_dozen_forms_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.forest(
        1000,
        "oak.lsys",
        r#"BranchCache(sites: "sites", species: ["tree"])"#,
    );
    let [one, two] = [1, 2].map(|threads| {
        let arguments = format!("build scene.ron --set tree.generations=1 --threads {threads}");
        folder.json(&arguments)["nodes"]["forest"].take()
    });
    assert_eq!(one["hash"], two["hash"]);
    assert_eq!(one["stats"]["parts"], 64);
}

#[test]
#[cfg_attr(not(corpus), ignore = "skipped: SPINNEY_CORPUS is not set")]
fn a_real_raw_heightmap_is_read() {
    let map = corpus_file("terrain/terrain.raw");
    let folder = Folder::new();
    folder.scene(
        &[&format!(
            r#""ground": Terrain(heightmap: {map:?}, height: 1)"#
        )],
        "",
    );
    let terrain: spinney_sdk::data::Terrain = output(&folder.build(), "ground");
    assert!(
        terrain.samples == [513; 2]
            && terrain
                .heights
                .chunks(513)
                .all(|row| row.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.2))
    );
}

#[test]
fn a_forest_that_is_painted_dab_by_dab_is_the_one_that_a_cold_build_gives() {
    paint_dab_by_dab("twin_distance: 0", 8.0);
    // So few forms make twins, and parting them reaches into the cells around.
    paint_dab_by_dab("twin_distance: 10, heroes: 2, probability: 0.1", 30.0);
}

fn paint_dab_by_dab(twins: &str, most_planted: f64) {
    let folder = Folder::new();
    let mut engine = crate::support::engine(crate::support::registry());
    folder.forest(
        40_000,
        "broadleaf.lsys",
        &format!(r#"BranchCache(sites: "sites", species: ["tree"], budget_mb: 1, {twins})"#),
    );
    folder.edit("scene.ron", "count: 40000", "count: 40000, strokes: [/**/]");
    assert!(engine.build(&folder.request()).ok());
    for (old, new) in [
        (
            "/**/",
            "Stroke(tool: erase, radius: 30, points: [0, 0, 60, 10]), /**/",
        ),
        ("/**/", "Stroke(radius: 12, points: [10, 0]), /**/"),
        ("[10, 0]", "[10, 0, 40, 5]"),
        ("/**/", "Stroke(tool: place, points: [-5, -20]), /**/"),
        ("Stroke(radius: 12, points: [10, 0, 40, 5]), ", ""),
    ] {
        folder.edit("scene.ron", old, new);
        let warm = engine.build(&folder.request());
        let cold = folder.build();
        for (node, cells, most) in [
            (1, "painted_cells", 8.0),
            (3, "planted_cells", most_planted),
        ] {
            assert_eq!(
                warm.nodes[node].outputs[0].hash(),
                cold.nodes[node].outputs[0].hash(),
                "{new}"
            );
            assert!(
                warm.nodes[node].stats[cells].as_f64().unwrap() <= most,
                "{new}: {:?}",
                warm.nodes[node].stats
            );
        }
    }
}
