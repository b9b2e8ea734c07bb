use crate::support::{Folder, checkout, corpus, output};
use spinney_sdk::data::{Assembler, Forest, Frame, Sites};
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

fn species(sites: &Sites) -> impl Iterator<Item = (spinney_sdk::data::Site, u16)> {
    sites
        .sites
        .iter()
        .copied()
        .zip(sites.species.as_ref().unwrap().iter().copied())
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
    for (site, species) in species(&sites) {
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
    assert!(
        sites.sites.len() == 5000
            && (0..3).all(|wanted| species(&sites).filter(|tree| tree.1 == wanted).count() > 50)
    );
}

#[test]
fn weights_set_the_shares_and_clustering_makes_stands() {
    let folder = Folder::new();
    let alike = |clustering: f32| {
        let sites = sites(
            &folder,
            &format!(
                "count: 3000, species: [Species(weight: 3, clustering: {clustering}), Species(clustering: {clustering})]"
            ),
        );
        let trees: Vec<_> = species(&sites).collect();
        let pairs = trees.iter().flat_map(|a| {
            trees
                .iter()
                .filter(move |b| (1.0..15.0).contains(&a.0.position.distance(b.0.position)))
                .map(move |b| a.1 == b.1)
        });
        let (same, all) = pairs.fold((0.0, 0.0), |(same, all), alike| {
            (same + f32::from(alike), all + 1.0)
        });
        (
            trees.iter().filter(|tree| tree.1 == 0).count() as f32 / 3000.0,
            same / all,
        )
    };
    let (mixed, stands) = (alike(0.0), alike(1.0));
    assert!(
        (mixed.0 - 0.75).abs() < 0.03 && (mixed.1 - 0.625).abs() < 0.03 && stands.1 > 0.8,
        "{mixed:?} {stands:?}"
    );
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
    let inside = |site: &spinney_sdk::data::Site, radius: f32| {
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
    let painted = species(&once).filter(|tree| tree.1 == 1).count();
    assert!(outside(&base) == outside(&once) && once.sites.len() == twice.sites.len());
    assert!(
        (330..410).contains(&painted)
            && species(&once).all(|tree| tree.1 != 1 || inside(&tree.0, 30.01)),
        "{painted}"
    );

    let strokes = "Stroke(tool: erase, radius: 50, points: [0, 0]), Stroke(tool: place, species: 2, points: [3, 4])";
    let glade = sites(
        &folder,
        &format!("count: 9000, strokes: [{grove}, {strokes}]"),
    );
    let left: Vec<_> = species(&glade)
        .filter(|tree| tree.0.position.xz().length() < 50.0)
        .map(|tree| (tree.0.position.xz(), tree.1))
        .collect();
    assert_eq!(left, [(Vec2::new(3.0, 4.0), 2)]);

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
    let (first, second) = (tree(0), tree(1));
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
fn every_species_and_classic_is_sound_and_no_two_individuals_are_alike() {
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
fn a_real_raw_heightmap_is_read() {
    let Some(map) = corpus("terrain/terrain.raw") else {
        return;
    };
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
    let (folder, mut engine) = (
        Folder::new(),
        crate::support::engine(crate::support::registry()),
    );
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
        let (warm, cold) = (engine.build(&folder.request()), folder.build());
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
