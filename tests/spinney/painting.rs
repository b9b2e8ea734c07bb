//! Strokes on bare ground, and species that find no ground.

use crate::support::{Folder, engine, output, registry};
use spinney_sdk::Seed;
use spinney_sdk::data::Sites;

/// A stroke with any tool, species, radius and density, on a terrain of 200 m or just past its edge.
fn stroke(index: u64) -> String {
    let seed = Seed(3).child(index);
    let start = seed.in_cube() * 105.0;
    let point = |step: u64| {
        let place = start + seed.child(step).in_cube() * 9.0;
        format!("{:.0}, {:.0}", place.x, place.z)
    };
    format!(
        "Stroke(tool: {}, species: {}, radius: {}, density: {}, points: [{}])",
        ["paint", "place", "paint", "erase", "place"][index as usize % 5],
        ["None", "0", "1"][index as usize % 3],
        1 + index % 23,
        ["1", "0.6"][index as usize % 2],
        (0..1 + index % 7)
            .map(point)
            .collect::<Vec<String>>()
            .join(", ")
    )
}

fn write_strokes(folder: &Folder, cover: &str, count: u64) {
    let strokes: Vec<String> = (0..count).map(stroke).collect();
    let sites = format!(
        r#""sites": Scatter(terrain: "ground", {cover}, strokes: [{}])"#,
        strokes.join(", ")
    );
    folder.scene(&[r#""ground": Terrain(size: 200, height: 0)"#, &sites], "");
}

/// A hash of the sites and their species, in their order.
fn fingerprint(sites: &Sites) -> u64 {
    let numbers: &[u32] = spinney_sdk::bytemuck::cast_slice(&sites.sites);
    let species = sites.species.iter().flat_map(|species| species.iter());
    let all = numbers
        .iter()
        .copied()
        .chain(species.map(|&species| species.into()));
    all.fold(Seed(0), |seed, number| seed.child(number.into()))
        .0
}

#[test]
fn strokes_give_the_sites_of_version_1_whether_they_come_at_once_or_in_turn() {
    let folder = Folder::new();
    for (cover, of_version_1) in [
        ("count: 0, paint_spacing: 2", 5714004257886438747),
        ("count: 40", 15859316291999895278),
        ("spacing: 2", 3960217144646766507),
    ] {
        write_strokes(&folder, cover, 300);
        assert_eq!(
            fingerprint(&output(&folder.build(), "sites")),
            of_version_1,
            "{cover}"
        );

        let mut engine = engine(registry());
        let mut last = 0;
        for count in [1, 2, 150, 100, 101, 299, 300] {
            write_strokes(&folder, cover, count);
            last = fingerprint(&output(&engine.build(&folder.request()), "sites"));
        }
        assert_eq!(last, of_version_1, "{cover}");
    }
}

#[test]
fn a_species_that_grows_nowhere_gets_a_warning_with_the_range_of_the_ground() {
    let folder = Folder::new();
    image::GrayImage::new(2, 2)
        .save(folder.path("black.png"))
        .unwrap();
    let said = |parameters: &str| -> String {
        let sites = format!(r#""sites": Scatter(terrain: "ground", {parameters})"#);
        folder.scene(&[r#""ground": Terrain(size: 100, height: 80)"#, &sites], "");
        let build = engine(registry()).build(&folder.request());
        build
            .diagnostics
            .iter()
            .map(|said| format!("{}: {}\n", said.severity, said.message))
            .collect()
    };
    let nowhere =
        |index: u32| format!("warning: species {index} grows nowhere: the ground spans 0..80 m");
    for (parameters, expected) in [
        ("species: [Species(altitude: (400, 450))]", nowhere(0)),
        (
            "species: [Species(), Species(altitude: (-9, -1))]",
            nowhere(1),
        ),
        (
            "count: 9, species: [Species(altitude: (400, 450))]",
            nowhere(0),
        ),
        (
            "species: [Species(slope: (89, 90)), Species()]",
            nowhere(0) + ", with slopes of",
        ),
        (
            r#"species: [Species(), Species(density_map: "black.png")]"#,
            nowhere(1),
        ),
        (
            r#"density_map: "black.png""#,
            "warning: nothing grows".to_owned(),
        ),
    ] {
        let said = said(parameters);
        assert!(
            said.contains(&expected) && said.matches("warning").count() == 1,
            "{parameters}: {said}"
        );
    }

    for meant in [
        "species: [Species(altitude: (0, 40)), Species(altitude: (30, 900))]",
        "count: 1, species: [Species(), Species()]",
        "count: 0, species: [Species()]",
        "species: [Species(), Species(weight: 0)]",
    ] {
        assert_eq!(said(meant), "", "{meant}");
    }
}
