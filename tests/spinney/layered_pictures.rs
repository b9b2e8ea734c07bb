//! Pictures of several layers.

use crate::support::{Folder, difference, magenta, render, share};
use image::RgbImage;

const MAGENTA_TREE: &str = r##""tree": LSystem(generations: 8, leaf_color: "#c020c0")"##;

fn red([r, g, b]: [i32; 3]) -> bool {
    r > 2 * g && r > 2 * b && r > 50
}

/// Writes a scene of magenta trees in "tall", and of small red ones in "low", on the same ground.
fn two_forests(folder: &Folder, size: u32, low_scheme: &str, rest: &str) {
    folder.scene(
        &[
            &format!(r#""ground": Terrain(size: {size}, height: 1, resolution: 17)"#),
            MAGENTA_TREE,
            r##""bush": LSystem(generations: 8, leaf_color: "#d01010")"##,
            r#""few": Scatter(terrain: "ground", spacing: 16)"#,
            r#""many": Scatter(terrain: "ground", spacing: 3, species: [Species(scale: 0.4)])"#,
            r#""trees": BranchCache(sites: "few", species: ["tree"], heroes: 4)"#,
            r#""bushes": WholeTreeInstances(sites: "many", species: ["bush"], variants: 2)"#,
            r#""tall": AutoLod(forest: "trees")"#,
            &format!(r#""low": {low_scheme}"#),
            r#""view": Layers(layers: ["tall", "low"])"#,
        ],
        rest,
    );
}

fn picture_of(folder: &Folder, node: &str) -> (RgbImage, serde_json::Value) {
    render(folder, &format!("scene.ron --size 160x120 --node {node}"))
}

#[test]
fn each_layer_is_drawn_by_its_own_scheme_and_counted() {
    let folder = Folder::new();
    let camera = r#"cameras: {"side": Camera(position: (0, 20, 45), target: (0, 0, 0))}"#;
    two_forests(&folder, 60, r#"HybridBillboards(forest: "bushes")"#, camera);
    let (tall_picture, tall) = picture_of(&folder, "tall");
    let (_, low) = picture_of(&folder, "low");
    let (picture, both) = picture_of(&folder, "view");

    assert_eq!(share(&tall_picture, red), 0.0);
    assert!(share(&picture, red) > 0.02 && share(&picture, magenta) > 0.02);
    for name in ["atlas_bytes", "expanded_trees"] {
        let figure = |result: &serde_json::Value| result["frame"][name].as_u64().unwrap();
        assert_eq!(figure(&both), figure(&tall) + figure(&low), "{name}");
    }

    let (atlases, _) = render(
        &folder,
        "scene.ron --size 160x120 --node view --view atlases",
    );
    let [left, right] =
        [0, 80].map(|x| image::imageops::crop_imm(&atlases, x, 0, 80, 120).to_image());
    assert!(share(&left, magenta) > 0.0 && share(&right, magenta) == 0.0);
    assert!(share(&right, red) > 0.0);
}

#[test]
fn a_picture_of_one_layer_is_that_of_its_drawable() {
    let folder = Folder::new();
    two_forests(&folder, 60, r#"Layers(layers: ["tall"])"#, "");
    assert!(picture_of(&folder, "low").0 == picture_of(&folder, "tall").0);
}

#[test]
fn a_far_canopy_shows_only_its_own_layer() {
    let folder = Folder::new();
    let camera = r#"cameras: {"high": Camera(position: (0, 2500, 1), target: (0, 0, 0), fov: 12)}, fog: Fog(distance: 1000000)"#;
    two_forests(&folder, 600, r#"AutoLod(forest: "bushes")"#, camera);
    folder.edit(
        "scene.ron",
        r#"AutoLod(forest: "trees")"#,
        r#"FullGeometry(forest: "trees", max_elements: 1)"#,
    );
    // The limit leaves out every tall tree, so any magenta would come from the bushes' canopy.
    let (picture, _) = render(&folder, "scene.ron --size 48x48 --node view");
    assert!(share(&picture, |[r, g, _]| r > g) > 0.1);
    assert_eq!(share(&picture, |[_, g, b]| b > g + 10), 0.0);
}

#[test]
fn a_mesh_shades_a_plant_and_the_ground() {
    let folder = Folder::new();
    let nodes = [
        MAGENTA_TREE,
        r#""roof": Shape(kind: box, width: 40, height: 1, base: 25)"#,
        r#""view": Layers(layers: ["tree", "roof"])"#,
    ];
    // The camera is under the roof, and looks down, away from it.
    let rest = r#"cameras: {"under": Camera(position: (0, 18, 9), target: (0, 3, 0))}, sun: Sun(elevation: 85)"#;
    folder.scene(&nodes, rest);
    let open = picture_of(&folder, "tree").0;
    let roofed = picture_of(&folder, "view").0;

    let black = RgbImage::new(160, 120);
    assert!(difference(&roofed, &black) < 0.75 * difference(&open, &black));
    let sunlit_leaf = |color: [i32; 3]| magenta(color) && color[0] > 200;
    assert!(share(&roofed, magenta) > 0.005);
    assert!(share(&roofed, sunlit_leaf) < 0.2 * share(&open, sunlit_leaf));
}

#[test]
fn the_default_camera_sees_every_layer() {
    let folder = Folder::new();
    let nodes = [
        MAGENTA_TREE,
        r#""ball": Shape(width: 6, base: 24)"#,
        r#""view": Layers(layers: ["tree", "ball"])"#,
    ];
    folder.scene(&nodes, "");
    let (coverage, _) = render(
        &folder,
        "scene.ron --size 90x90 --node view --view coverage",
    );
    let is_covered = |y: u32| (0..90).any(|x| coverage.get_pixel(x, y).0[0] > 20);
    let mut runs: Vec<bool> = (0..90).map(is_covered).collect();
    runs.dedup();
    // From the top: sky, the ball, a gap, the tree, and ground.
    assert_eq!(runs, [false, true, false, true, false]);
}

#[test]
fn an_atlas_is_exported_for_one_layer_at_a_time() {
    let folder = Folder::new();
    two_forests(&folder, 40, r#"OctahedralImpostors(forest: "bushes")"#, "");
    let outcome = folder.run("export scene.ron --node view -o atlas.png");
    assert_eq!(outcome.status, 1);
    assert!(outcome.err.contains("--node"), "{}", outcome.err);
    assert!(!folder.path("atlas.png").exists());
}
