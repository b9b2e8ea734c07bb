//! The `Material` node, and leaves and bark that a plugin supplies as pixels.

use crate::exports::gltf;
use crate::support::{Folder, difference, engine, magenta, output, registry, render, share};
use image::{GrayImage, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use serde_json::Value;
use spinney_sdk::data::{Forest, Pixels, Plant, WithExtras};

const MAGENTA: [u8; 3] = [220, 30, 220];
const FLAT: [u8; 3] = [128, 128, 255];
const TILTED_UP: [u8; 3] = [128, 230, 204];
const TILTED_DOWN: [u8; 3] = [128, 25, 204];

/// A plant with a stump and one large, upright leaf.
const ONE_LEAF: &str = r#""tree": LSystem(grammar: "leaf.lsys")"#;
const PHOTO: &str = r#"leaf_texture: "photo.jpg""#;

/// A folder with two small grammars, a photograph of 40 by 80 pixels, and maps for it.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("leaf.lsys", "axiom: F(0.2,0.1)J(2)\ngenerations: 0");
    folder.write("log.lsys", "axiom: F(1,0.8)F(1,0.8)\ngenerations: 0");

    let save_plain = |name: &str, width: u32, height: u32, color: [u8; 3]| {
        let picture = RgbImage::from_pixel(width, height, Rgb(color));
        picture.save(folder.path(name)).unwrap();
    };
    save_plain("photo.jpg", 40, 80, MAGENTA);
    save_plain("white.png", 4, 4, [255; 3]);
    save_plain("black.png", 4, 4, [0; 3]);
    save_plain("flat.png", 12, 20, FLAT);
    save_plain("up.png", 12, 20, TILTED_UP);
    save_plain("down.png", 24, 10, TILTED_DOWN);

    // Both keep the left half: one by its brightness, and one by its alpha.
    let grey = GrayImage::from_fn(20, 20, |x, _| Luma([if x < 10 { 255 } else { 0 }]));
    grey.save(folder.path("left.png")).unwrap();
    let clear = RgbaImage::from_fn(100, 200, |x, _| {
        Rgba([0, 0, 0, if x < 50 { 255 } else { 0 }])
    });
    clear.save(folder.path("left_alpha.png")).unwrap();
    folder
}

/// Writes a scene of `tree` and a Material with these parameters, which is on line 3.
fn material_scene(folder: &Folder, tree: &str, parameters: &str) {
    let material = format!(r#""mapped": Material(plant: "tree", {parameters})"#);
    folder.scene(&[tree, &material], r#"show: ["mapped"]"#);
}

fn picture(folder: &Folder) -> RgbImage {
    render(folder, "scene.ron --size 160x120").0
}

fn open(folder: &Folder, name: &str) -> RgbaImage {
    image::open(folder.path(name)).unwrap().into_rgba8()
}

fn warnings(folder: &Folder) -> Vec<Value> {
    let result = folder.json("check scene.ron");
    result["warnings"].as_array().cloned().unwrap_or_default()
}

/// The mean brightness of the magenta pixels.
fn brightness(picture: &RgbImage) -> f32 {
    let pixels = picture
        .pixels()
        .filter(|pixel| magenta(pixel.0.map(i32::from)));
    let reds: Vec<f32> = pixels.map(|pixel| f32::from(pixel[0])).collect();
    assert!(reds.len() > 100, "only {} pixels are magenta", reds.len());
    reds.iter().sum::<f32>() / reds.len() as f32
}

#[test]
fn an_opacity_map_cuts_the_leaf_in_the_picture() {
    let folder = folder();
    material_scene(&folder, ONE_LEAF, PHOTO);
    let whole = share(&picture(&folder), magenta);
    assert!(whole > 0.01, "{whole}");

    for map in ["left.png", "left_alpha.png"] {
        material_scene(
            &folder,
            ONE_LEAF,
            &format!(r#"{PHOTO}, leaf_opacity: "{map}""#),
        );
        let kept = share(&picture(&folder), magenta) / whole;
        assert!((0.4..0.6).contains(&kept), "{map}: {kept}");
    }
}

#[test]
fn normals_that_point_up_catch_more_light_and_a_flat_map_changes_no_leaf() {
    let folder = folder();
    let log = r#""tree": LSystem(grammar: "log.lsys")"#;
    for (tree, surface) in [(ONE_LEAF, "leaf"), (log, "bark")] {
        let [down, flat, up] = ["down", "flat", "up"].map(|map| {
            let parameters =
                format!(r#"{surface}_texture: "photo.jpg", {surface}_normal: "{map}.png""#);
            material_scene(&folder, tree, &parameters);
            picture(&folder)
        });
        let gain = brightness(&up) - brightness(&down);
        assert!(gain > 10.0, "{surface}: {gain}");

        if surface == "leaf" {
            material_scene(&folder, tree, PHOTO);
            assert!(difference(&flat, &picture(&folder)) < 0.1);
        }
    }
}

#[test]
fn painted_nodes_give_the_picture_that_a_looks_names_give() {
    let folder = folder();
    let named = r##""tree": LSystem(grammar: "leaf.lsys", leaf_shape: fern, leaf_color: "#c020c0", bark_pattern: birch)"##;
    folder.scene(&[named], "");
    let by_name = picture(&folder);
    assert!(share(&by_name, magenta) > 0.001);

    folder.scene(
        &[
            ONE_LEAF,
            r##""fern": PaintedLeaf(shape: fern, color: "#c020c0")"##,
            r#""birch": PaintedBark(pattern: birch)"#,
            r#""mapped": Material(plant: "tree", leaf: "fern", bark: "birch")"#,
        ],
        r#"show: ["mapped"]"#,
    );
    assert_eq!(difference(&by_name, &picture(&folder)), 0.0);
}

#[test]
fn every_format_has_the_maps_at_their_own_size() {
    let folder = folder();
    let maps = r#"leaf_opacity: "left.png", leaf_normal: "up.png", bark_normal: "down.png""#;
    material_scene(&folder, ONE_LEAF, &format!("{PHOTO}, {maps}"));

    for format in ["obj", "usda"] {
        folder.json(&format!("export scene.ron -o {format}.{format}"));
        let leaf = open(&folder, &format!("{format}_leaves.png"));
        assert_eq!(leaf.dimensions(), (40, 80));
        assert_eq!([leaf[(5, 40)][3], leaf[(35, 40)][3]], [255, 0]);
        assert_eq!(
            open(&folder, &format!("{format}_leaves_normal.png")),
            open(&folder, "up.png")
        );
        assert_eq!(
            open(&folder, &format!("{format}_bark_normal.png")),
            open(&folder, "down.png")
        );
    }
    assert!(
        folder
            .read("obj.mtl")
            .contains("norm obj_leaves_normal.png")
    );
    assert!(
        folder
            .read("usda.usda")
            .contains("@./usda_leaves_normal.png@")
    );
    assert_eq!(open(&folder, "obj_leaves_opacity.png")[(35, 40)][0], 0);

    folder.json("export scene.ron -o tree.glb");
    let gltf = gltf(&folder, "tree.glb");
    let materials = gltf["materials"].as_array().unwrap();
    assert_eq!(materials.len(), 2);
    assert!(
        materials
            .iter()
            .all(|material| material["normalTexture"].is_object())
    );

    // A map that is larger than the photograph keeps its detail.
    folder.edit("scene.ron", "left.png", "left_alpha.png");
    folder.json("export scene.ron -o large.obj");
    let leaf = open(&folder, "large_leaves.png");
    assert_eq!(leaf.dimensions(), (100, 200));
    assert_eq!([leaf[(49, 0)][3], leaf[(50, 0)][3]], [255, 0]);
}

#[test]
fn each_species_of_a_forest_in_layers_keeps_its_own_maps() {
    let folder = folder();
    folder.scene(
        &[
            ONE_LEAF,
            r#""mapped": Material(plant: "tree", leaf_normal: "up.png")"#,
            r#""ground": Terrain(size: 30, resolution: 9)"#,
            r#""sites": Scatter(terrain: "ground", count: 20)"#,
            r#""forest": BranchCache(sites: "sites", species: ["tree", "mapped"])"#,
            r#""all": Layers(layers: ["forest", "tree"])"#,
        ],
        r#"show: ["all"]"#,
    );
    folder.json("export scene.ron -o all.usda");
    assert_eq!(
        open(&folder, "all_layer0_species1_leaves_normal.png"),
        open(&folder, "up.png")
    );
    assert!(folder.path("all_layer0_species0_leaves.png").exists());
    assert!(
        !folder
            .path("all_layer0_species0_leaves_normal.png")
            .exists()
    );
}

#[test]
fn a_new_leaf_drops_the_maps_of_the_old_one_and_keeps_those_of_the_bark() {
    let folder = folder();
    for (new_leaf, columns) in [(PHOTO, 1), (r#"leaf: "oak""#, 4)] {
        folder.scene(
            &[
                ONE_LEAF,
                r#""oak": PaintedLeaf(shape: oak)"#,
                r#""first": Material(plant: "tree", leaf_texture: "white.png", leaf_opacity: "left.png", leaf_normal: "up.png", bark_normal: "up.png")"#,
                &format!(r#""second": Material(plant: "first", {new_leaf})"#),
            ],
            "",
        );
        let plant: WithExtras<Plant> = output(&folder.build(), "second");
        let material = plant.extras.material(0);
        assert!(material.picture("bark_normal").is_some());
        assert_eq!(material.table().columns.len(), columns, "{material:?}");
        assert_ne!(
            plant.look.leaf_texture.is_some(),
            material.leaf().unwrap().is_some()
        );
    }
}

#[test]
fn an_opacity_map_ends_the_warning_about_a_photograph() {
    let folder = folder();
    let tree = format!(r#""tree": LSystem(grammar: "leaf.lsys", {PHOTO})"#);
    material_scene(&folder, &tree, r#"leaf_opacity: "left.png""#);
    assert_eq!(warnings(&folder), [] as [Value; 0]);

    for (parameters, node, says) in [
        (r#"leaf_normal: "up.png""#, "tree", "no transparency"),
        (r#"leaf_opacity: "white.png""#, "mapped", "cuts nothing"),
        (
            r#"leaf_opacity: "black.png""#,
            "mapped",
            "transparent all over",
        ),
    ] {
        material_scene(&folder, &tree, parameters);
        let warnings = warnings(&folder);
        assert_eq!(warnings.len(), 1, "{warnings:?}");
        assert_eq!(warnings[0]["node"], node);
        assert!(warnings[0]["message"].as_str().unwrap().contains(says));
    }
}

#[test]
fn a_map_that_cannot_be_decoded_is_an_error_at_its_parameter() {
    let folder = folder();
    folder.write("cut.png", b"\x89PNG\r\n\x1a\n and no more");
    folder.write("text.png", "no picture");
    for parameter in ["leaf_opacity", "leaf_normal", "bark_normal"] {
        for (file, says) in [("cut.png", "cannot read"), ("text.png", "neither a PNG")] {
            material_scene(&folder, ONE_LEAF, &format!("\n{parameter}: \"{file}\""));
            let build = engine(registry()).build(&folder.request());
            let error = &build.diagnostics[0];
            assert!(error.is_error() && error.message.contains(says), "{error}");
            assert_eq!(error.location.as_ref().unwrap().line_and_column().0, 4);
        }
    }
}

#[test]
fn a_leaf_from_both_a_file_and_a_node_is_refused() {
    let folder = folder();
    let material = format!(r#""mapped": Material(plant: "tree", leaf: "oak", {PHOTO})"#);
    folder.scene(&[ONE_LEAF, r#""oak": PaintedLeaf()"#, &material], "");
    let outcome = folder.run("build scene.ron");
    assert_ne!(outcome.status, 0);
    assert!(outcome.err.contains("both given"), "{}", outcome.err);
}

#[test]
fn a_plugins_own_pixels_reach_the_forest_and_are_checked() {
    let folder = folder();
    let build = |colors: u32| {
        let nodes = [
            ONE_LEAF,
            &format!(r#""own": OwnLeaf(plant: "tree", colors: {colors})"#),
            r#""ground": Terrain(size: 30, resolution: 9)"#,
            r#""sites": Scatter(terrain: "ground", count: 20)"#,
            r#""forest": BranchCache(sites: "sites", species: ["own"])"#,
        ];
        folder.scene(&nodes, "");
        let mut registry = registry();
        registry.link(spinney_test_modifiers::entry).unwrap();
        engine(registry).build(&folder.request())
    };

    let forest: WithExtras<Forest> = output(&build(6), "forest");
    let leaf: Pixels = forest.extras.material(0).leaf().unwrap().unwrap();
    assert_eq!(leaf.colors(), [[200, 0, 0, 255]; 6]);

    let error = &build(5).diagnostics[0];
    assert!(
        error.message.contains("one colour for each pixel"),
        "{error}"
    );
}

#[test]
fn an_exported_atlas_is_cut_by_the_opacity_map() {
    let folder = folder();
    let covered_pixels = |opacity: &str| {
        let material =
            format!(r#""mapped": Material(plant: "tree", {PHOTO}, leaf_opacity: "{opacity}")"#);
        let scheme = r#""far": OctahedralImpostors(forest: "mapped", views: 4, pixels: 32)"#;
        folder.scene(&[ONE_LEAF, &material, scheme], "");
        folder.json("export scene.ron --node far -o atlas.png");
        let atlas = open(&folder, "atlas.png");
        atlas.pixels().filter(|pixel| pixel[3] > 127).count() as f32
    };
    let kept = covered_pixels("left.png") / covered_pixels("white.png");
    assert!((0.35..0.65).contains(&kept), "{kept}");
}
