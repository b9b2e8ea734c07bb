//! The `Succession` node. The laws that its stands follow are tested in its plugin.

use crate::support::{Folder, engine, output, registry};
use serde_json::Value;
use spinney_engine::Build;
use spinney_sdk::data::{Sites, WithExtras};
use spinney_sdk::glam::Vec3Swizzles;

fn write_scene(folder: &Folder, side: u32, parameters: &str) {
    let ground = format!(r#""ground": Terrain(size: {side}, height: 60, resolution: 65)"#);
    let sites = format!(r#""sites": Succession(terrain: "ground", {parameters})"#);
    folder.scene(&[&ground, r#""hut": Shape(width: 20)"#, &sites], "");
}

fn sites_with(folder: &Folder, parameters: &str) -> WithExtras<Sites> {
    write_scene(folder, 200, parameters);
    output(&folder.build(), "sites")
}

fn stats(build: &Build) -> Value {
    let report = build.nodes.iter().find(|node| node.name == "sites");
    report.unwrap().stats.clone().into()
}

/// Each site's X, Z, age, height and diameter.
fn rows(sites: &WithExtras<Sites>) -> Vec<[f32; 5]> {
    let [ages, heights, diameters] = [Sites::AGE, Sites::HEIGHT, Sites::DIAMETER]
        .map(|name| sites.extras.sites.get(name).unwrap());
    let row = |index: usize| {
        let place = sites.sites[index].position;
        [
            place.x,
            place.z,
            ages[index],
            heights[index],
            diameters[index],
        ]
    };
    (0..sites.sites.len()).map(row).collect()
}

#[test]
fn the_stand_is_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    write_scene(&folder, 900, "years: 60, clearings: 0.2");
    for threads in [1, 3] {
        folder.json(&format!(
            "export scene.ron --node sites --threads {threads} -o {threads}.csv"
        ));
    }
    let csv = folder.read("1.csv");
    assert!(csv.starts_with("x,y,z,yaw,scale,species,age,height,diameter\n"));
    assert!(csv.lines().count() > 20_000);
    assert!(csv == folder.read("3.csv"));
}

#[test]
fn a_later_year_is_the_same_stand_grown_older() {
    let folder = Folder::new();
    let mut before = rows(&sites_with(&folder, "years: 50"));
    for (years, step) in [(50.5, 0.5), (51.0, 0.5), (56.0, 5.0)] {
        let after = rows(&sites_with(&folder, &format!("years: {years}")));
        for [x, z, age, height, diameter] in after.iter().copied().filter(|row| row[2] > 1.0 + step)
        {
            let earlier = before.iter().find(|row| row[..2] == [x, z]).unwrap();
            assert_eq!(age, earlier[2] + step);
            assert!(height > earlier[3] && diameter >= earlier[4]);
        }
        assert!(after.iter().filter(|row| row[2] == years).count() > 1000);
        before = after;
    }
}

#[test]
fn playing_goes_on_from_the_last_year_and_painting_simulates_nothing() {
    let folder = Folder::new();
    let mut engine = engine(registry());
    for (parameters, simulated_years) in [
        ("years: 30.25", Some(30)),
        ("years: 42.5", Some(12)),
        ("years: 42.5, strokes: [Stroke(points: [9, 9])]", None),
        (
            r#"years: 42.5, strokes: [Stroke(points: [9, 9])], avoid: ["hut"]"#,
            None,
        ),
        ("years: 20", Some(20)),
    ] {
        let fresh = sites_with(&folder, parameters);
        let build = engine.build(&folder.request());
        assert!(
            rows(&output(&build, "sites")) == rows(&fresh),
            "{parameters}"
        );
        assert_eq!(stats(&build)["simulated_years"].as_u64(), simulated_years);
        assert!(stats(&build)["values"]["years"].as_f64() >= Some(20.0));
    }
}

#[test]
fn painted_trees_are_like_the_canopy_and_the_others_keep_their_attributes() {
    let folder = Folder::new();
    let stand = "years: 60, seeding: false";
    let unpainted = rows(&sites_with(&folder, stand));
    let strokes = "Stroke(radius: 25, points: [50, 50]), Stroke(tool: path, radius: 4, points: [-99, -50, 99, -50])";
    let sites = sites_with(
        &folder,
        &format!(r#"{stand}, avoid: ["hut"], strokes: [{strokes}]"#),
    );
    for site in sites.sites.iter() {
        let place = site.position.xz();
        assert!(place.length() > 10.0 && (place.y + 50.0).abs() > 4.0);
    }

    let mut painted = rows(&sites);
    painted.retain(|row| !unpainted.contains(row));
    assert!((20..90).contains(&painted.len()), "{}", painted.len());
    for [x, z, age, height, diameter] in painted {
        assert!((x - 50.0).hypot(z - 50.0) <= 25.0 && age == 60.0);
        assert!((15.0..26.0).contains(&height) && (0.18..0.4).contains(&diameter));
    }
}

#[test]
fn each_species_keeps_to_its_habitat_and_its_height() {
    let folder = Folder::new();
    let rules =
        "Species(altitude: (0, 25), height: 12), Species(altitude: (35, 60)), Species(weight: 0)";
    let sites = sites_with(&folder, &format!("species: [{rules}]"));
    let heights = sites.extras.sites.get(Sites::HEIGHT).unwrap();
    let mut tallest = [0.0f32; 2];
    for (index, &species) in sites.species.as_ref().unwrap().iter().enumerate() {
        let altitude = sites.sites[index].position.y;
        assert!([0.0..25.0, 35.0..60.1][usize::from(species)].contains(&altitude));
        tallest[usize::from(species)] = tallest[usize::from(species)].max(heights[index]);
    }
    assert!(
        (11.0..17.0).contains(&tallest[0]) && tallest[1] > 28.0,
        "{tallest:?}"
    );
}

#[test]
fn extreme_stands_are_valid_or_refused_with_their_limit() {
    let folder = Folder::new();
    for parameters in [
        "years: 0",
        "planted: 0",
        "years: 2000, windthrow: 0.05",
        "years: 9, planted: 100000",
        "species: [Species(lifespan: 1)]",
        "species: [Species(height: 0.5, growth_rate: 5, shade_tolerance: 1, seed_distance: 200)]",
        "species: [Species(height: 150, growth_rate: 5, crown_width: 3, shade_tolerance: 0), Species(scale: 0.001)]",
    ] {
        write_scene(&folder, 30, parameters);
        let sites: WithExtras<Sites> = output(&folder.build(), "sites");
        assert!(
            rows(&sites).iter().all(|row| row[3] > 0.0 && row[4] > 0.0),
            "{parameters}"
        );
    }
    for (side, parameters, says) in [
        (5000, "planted: 50000", "the limit is 25000000"),
        (
            9000,
            "species: [Species(height: 2)]",
            "the limit for trees of this size is",
        ),
    ] {
        write_scene(&folder, side, parameters);
        let outcome = folder.run("build scene.ron");
        assert!(
            outcome.status != 0 && outcome.err.contains(says),
            "{}",
            outcome.err
        );
    }
}
