//! Wood from two metres: the two ways of drawing it and the exports all give the same shapes.

use crate::instanced_pictures::{both_ways, mismatch, offer_per_tree};
use crate::support::{Folder, coverage, difference, render, total};
use image::RgbImage;

const TREE: &str = r#""tree": WeberPenn(preset: oak, levels: 2, leaves: 0, scale_variation: 0)"#;
const ROOTS: &str = r#""rooted": Roots(plant: "tree")"#;

fn camera(height: f32) -> String {
    format!(r#"cameras: {{"near": Camera(position: (1, {height}, 2), target: (0, {height}, 0))}}"#)
}

/// Three trees of the node "species", one of them at the origin.
fn stand(species: &[&str], settings: &str) -> Folder {
    let folder = Folder::new();
    let rest = [
        r#""ground": Terrain(size: 200, height: 0, resolution: 2)"#,
        r#""sites": Scatter(terrain: "ground", count: 0, strokes: [Stroke(tool: place, points: [0, 0]),
            Stroke(tool: place, points: [-1, -6]), Stroke(tool: place, points: [-5, -7])])"#,
        r#""forest": BranchCache(sites: "sites", species: ["species"], budget_mb: 2)"#,
        r#""view": FullGeometry(forest: "forest", sides: 24, rings: 7, caps: true)"#,
    ];
    folder.scene(&[species, &rest].concat(), settings);
    offer_per_tree(&folder);
    folder
}

/// The share of the wood's pixels whose brightness differs visibly.
fn share_unlike([a, b]: &[RgbImage; 2], mask: &RgbImage) -> f32 {
    let pairs = a.pixels().zip(b.pixels());
    let unlike = pairs.filter(|(a, b)| a[0].abs_diff(b[0]) > 16).count();
    unlike as f32 * 3.0 * 255.0 / total(mask)
}

#[test]
fn collars_and_sections_are_the_same_on_instanced_trees_also_between_parts() {
    let forks = r#""plain": LSystem(grammar: "forks.lsys")"#;
    for (plant, name, height) in [
        (&[TREE, ROOTS][..], "rooted", 0.7),
        (&[forks], "plain", 1.3),
    ] {
        let white = format!(r#""species": Material(plant: "{name}", bark_texture: "white.png")"#);
        let folder = stand(&[plant, &[&white]].concat(), &camera(height));
        RgbImage::from_pixel(4, 4, image::Rgb([200; 3]))
            .save(folder.path("white.png"))
            .unwrap();
        folder.write(
            "forks.lsys",
            "generations: 3\naxiom: F(0.5,0.5) A F(0.5,0.5) /(130) A F(0.5,0.5) /(130) A F(2,0.5)\n\
             A = [&(rand(50,80)) F(0.15,0.2) B]\nB = [F(0.15,0.2) F(1,0.2) F(rand(1,2),0.15)]",
        );
        let masks = both_ways(&folder, "--size 400x400 --view coverage");
        assert!(mismatch(&masks) < 0.01, "{name}: {}", mismatch(&masks));
        let unlike = share_unlike(&both_ways(&folder, "--size 400x400"), &masks[0]);
        assert!(unlike < 0.02, "{name}: {unlike}");
    }
}

#[test]
fn an_exported_foot_has_the_outline_of_the_drawn_one() {
    let folder = Folder::new();
    folder.scene(&[TREE], &camera(0.6));
    folder.json("export scene.ron -o foot.obj");
    let view = "scene.ron --size 400x400 --view coverage";
    let (drawn, _) = render(&folder, view);
    let (plain, _) = render(
        &folder,
        &format!("{view} --set tree.flare=0 --set tree.lobes=0"),
    );

    folder.scene(&[r#""mesh": Mesh(path: "foot.obj")"#], &camera(0.6));
    let (exported, _) = render(&folder, view);
    let error = difference(&exported, &drawn);
    assert!(
        error < 0.15 * difference(&plain, &drawn),
        "{error} {}",
        difference(&plain, &drawn)
    );
}

#[test]
fn a_cut_end_is_closed_and_a_rooted_plant_stands_in_the_floor() {
    // From above, the floor would show through an open tube.
    let folder = Folder::new();
    folder.write("pole.lsys", "axiom: F(1,0.6) F(1,0.6) [+(70) F(1,0.01)]");
    let from_above =
        r#"cameras: {"above": Camera(position: (0.001, 3, 0), target: (0, 0, 0), fov: 8)}"#;
    folder.scene(&[r#""pole": LSystem(grammar: "pole.lsys")"#], from_above);
    let (mask, _) = render(&folder, "scene.ron --size 64x64 --view coverage");
    assert!(coverage(&mask) > 0.98, "{}", coverage(&mask));

    // Just above the floor, the horizon is in the middle of the picture only if the floor is at 0.
    let low = r#"cameras: {"low": Camera(position: (0, 0.05, 30), target: (0, 0.05, 0), fov: 5)}"#;
    folder.scene(&[TREE, ROOTS], low);
    let (mask, _) = render(&folder, "scene.ron --size 200x200 --view coverage");
    let lowest_wood = mask.enumerate_pixels().filter(|(.., pixel)| pixel[0] > 0);
    assert!((100..108).contains(&lowest_wood.map(|(_, y, _)| y).max().unwrap()));
}
