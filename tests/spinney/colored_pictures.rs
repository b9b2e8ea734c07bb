//! Pictures that are coloured by an attribute.

use crate::chains::folder_with_modifiers;
use crate::support::{Folder, built, library, output, render, share};
use image::RgbImage;
use serde_json::{Value, json};
use spinney_render::{FrameParams, Gpu, Renderer, Target};
use spinney_sdk::data::{Layers, Plant, WithExtras};

const TREE: &str = r#""tree": LSystem(generations: 8)"#;
/// Gives segments their `order`, which is 0 for the trunk.
const ORDERED: &str = r#""ordered": StormDamage(plant: "tree", chance: 0)"#;
/// Two rows of trees along X. The far one has the `age` 30, and the near one 22.5.
const ORCHARD: &str = r#""sites": Orchard(rows: 2, trees: 3, spacing: 14)"#;
const FROM_THE_END: &str = r#"cameras: {"end": Camera(position: (45, 14, 0), target: (0, 3, 0))}"#;
const SCHEMES: [&str; 6] = [
    "AutoLod",
    "FullGeometry",
    "SliceImpostors",
    "HybridBillboards",
    "OctahedralImpostors",
    "CrossedCards",
];

/// The low end of the ramp, in any light.
fn purple([r, g, b]: [i32; 3]) -> bool {
    r > g + 25 && b > r
}

/// The middle of the ramp.
fn teal([r, g, b]: [i32; 3]) -> bool {
    g > 2 * r && b > 2 * r
}

/// The high end of the ramp.
fn yellow([r, g, b]: [i32; 3]) -> bool {
    r > g && g > 3 * b
}

/// The colour of no value. The ground is warmer, and the sky bluer.
fn grey([r, g, b]: [i32; 3]) -> bool {
    (r - b).abs() < 2 && (r - g).abs() < 2 && r < 150
}

fn folder() -> Folder {
    let folder = folder_with_modifiers();
    for name in ["example_sites", "example_lod"] {
        folder.write(&format!("mine/{}", library(name)), built(name));
    }
    folder
}

/// The picture above its legend, and the JSON.
fn colored(folder: &Folder, attribute: &str, flags: &str) -> (RgbImage, Value) {
    let arguments = format!("scene.ron --plugin-dir mine --size 200x200 --color-by {attribute}");
    let (picture, result) = render(folder, format!("{arguments} {flags}").trim());
    (crop(&picture, [0, 0], [200, 145]), result)
}

fn crop(picture: &RgbImage, [x, y]: [u32; 2], [width, height]: [u32; 2]) -> RgbImage {
    image::imageops::crop_imm(picture, x, y, width, height).to_image()
}

fn halves(picture: &RgbImage) -> [RgbImage; 2] {
    let width = picture.width() / 2;
    [0, width].map(|x| crop(picture, [x, 0], [width, picture.height()]))
}

/// Asserts that the orchard's old row, on the right, is yellow, and that its young row is purple.
fn assert_rows_differ(picture: &RgbImage, what: &str) {
    let [young, old] = halves(picture);
    assert!(share(&young, purple) > 0.005, "{what}");
    assert!(share(&old, yellow) > 0.005, "{what}");
    assert_eq!(share(&young, yellow) + share(&old, purple), 0.0, "{what}");
}

#[test]
fn a_plant_has_the_colours_of_its_segments_and_the_picture_has_a_legend() {
    let folder = folder();
    folder.scene(&[TREE, ORDERED], "");
    let (picture, result) = colored(&folder, "order", "--node ordered");
    assert_eq!(result["color_by"]["attribute"], "order");
    assert_eq!(result["color_by"]["min"], 0.0);
    // Leaves have the order of their twigs.
    assert!(share(&picture, teal) > 0.02 && share(&picture, purple) > 0.001);
    assert!(share(&picture, grey) < 0.002);

    let whole = image::open(folder.path("out.png")).unwrap().into_rgb8();
    let ramp_row = 170;
    assert_eq!(
        whole.get_pixel(14, ramp_row).0,
        spinney_render::color_ramp(0.0)
    );
    assert_eq!(
        whole.get_pixel(133, ramp_row).0,
        spinney_render::color_ramp(1.0)
    );
    let is_ink = |color: [i32; 3]| color.iter().all(|&channel| channel < 130);
    for corner in [[14, 153], [14, 178], [124, 178]] {
        assert!(
            share(&crop(&whole, corner, [10, 9]), is_ink) > 0.03,
            "{corner:?}"
        );
    }
}

#[test]
fn wood_is_grey_under_an_attribute_of_the_leaves_and_the_range_is_the_attributes() {
    let folder = folder();
    folder.scene(&[TREE, r#""labelled": Label(plant: "tree")"#], "");
    let labelled: WithExtras<Plant> = output(&crate::chains::build(&folder), "labelled");
    let girths = labelled.extras.segments.get("girth").unwrap();
    let (_, result) = colored(&folder, "girth", "--node labelled");
    let greatest = girths.iter().copied().fold(0.0, f32::max);
    assert_eq!(result["color_by"]["max"].as_f64().unwrap() as f32, greatest);

    let (summer, _) = colored(&folder, "size", "--node labelled");
    let (winter, _) = colored(&folder, "size", "--node labelled --season winter");
    let on_ramp = |color| purple(color) || teal(color) || yellow(color);
    assert!(share(&summer, on_ramp) > 0.02);
    assert!(share(&winter, grey) > 0.003 && share(&winter, on_ramp) == 0.0);
}

#[test]
fn sites_colour_their_markers_and_their_trees_in_every_scheme() {
    let folder = folder();
    let forest = r#""forest": UniqueTrees(sites: "sites", species: ["tree"])"#;
    for scheme in SCHEMES {
        let view = format!(r#""view": {scheme}(forest: "forest")"#);
        folder.scene(&[TREE, ORCHARD, forest, &view], FROM_THE_END);
        let (picture, result) = colored(&folder, "age", "--node view");
        assert_rows_differ(&picture, scheme);
        let range = json!({"attribute": "age", "min": 22.5, "max": 30.0});
        assert_eq!(result["color_by"], range);
    }
    assert_rows_differ(&colored(&folder, "age", "--node sites").0, "markers");
}

#[test]
fn impostors_have_the_colours_of_full_geometry() {
    let folder = folder();
    let forest = r#""forest": UniqueTrees(sites: "sites", species: ["ordered"])"#;
    let teal_share = |scheme: &str| {
        let view = format!(r#""view": {scheme}(forest: "forest")"#);
        folder.scene(&[TREE, ORDERED, ORCHARD, forest, &view], FROM_THE_END);
        share(&colored(&folder, "order", "--node view").0, teal)
    };
    let full = teal_share("FullGeometry");
    let impostors = teal_share("OctahedralImpostors");
    assert!(
        full > 0.01 && (0.5..2.0).contains(&(impostors / full)),
        "{full} {impostors}"
    );
}

#[test]
fn the_canopy_has_the_colours_of_its_sites() {
    let folder = folder();
    let nodes = [
        TREE,
        r#""sites": Orchard(rows: 400, trees: 400, spacing: 1)"#,
        r#""forest": WholeTreeInstances(sites: "sites", species: ["tree"], variants: 1)"#,
    ];
    let far = r#"cameras: {"far": Camera(position: (500, 3000, 0), target: (0, 0, 0), fov: 7.6)}"#;
    folder.scene(&nodes, far);
    let (picture, result) = colored(&folder, "age", "--node forest");
    assert!(result["frame"]["triangles"].as_u64().unwrap() < 40_000);
    assert_rows_differ(&picture, "canopy");
}

#[test]
fn a_layer_or_a_pane_without_the_attribute_is_grey() {
    let folder = folder();
    let nodes = [
        TREE,
        ORDERED,
        r#""ball": Shape(width: 2, base: 5.5)"#,
        r#""view": Layers(layers: ["ball", "ordered"])"#,
    ];
    folder.scene(&nodes, r#"show: ["tree", "ordered"]"#);
    let (layers, _) = colored(&folder, "order", "--node view");
    assert!(share(&layers, grey) > 0.01 && share(&layers, teal) > 0.002);

    let [plain, ordered] = halves(&colored(&folder, "order", "").0);
    assert!(share(&plain, grey) > 0.02 && share(&plain, teal) == 0.0);
    assert!(share(&ordered, teal) > 0.01);
}

#[test]
fn an_unknown_attribute_is_refused_with_those_that_there_are() {
    let folder = folder();
    folder.scene(&[TREE, r#""labelled": Label(plant: "tree")"#], "");
    for (flags, says) in [
        ("--node labelled", "`girth`, `size`"),
        ("--node tree", "no attributes at all"),
        ("--view levels", "cannot be used with"),
    ] {
        let outcome = folder.run(&format!(
            "render scene.ron --plugin-dir mine -o out.png --color-by age {flags}"
        ));
        assert!(
            outcome.status != 0 && outcome.err.contains(says),
            "{}",
            outcome.err
        );
        assert!(!folder.path("out.png").exists());
    }
}

#[test]
fn an_uploaded_forest_changes_its_colours_and_changes_back() {
    let folder = folder();
    let nodes = [
        TREE,
        r#""labelled": Label(plant: "tree")"#,
        r#""view": AutoLod(forest: "labelled")"#,
    ];
    folder.scene(&nodes, "");
    let layers: Layers = output(&crate::chains::build(&folder), "view");
    let shaders = crate::support::shaders();
    let mut renderer = Renderer::new(Gpu::open().unwrap(), shaders);
    let mut forest = renderer.upload_layers(layers).unwrap();
    assert_eq!(forest.attribute_names(), ["girth", "size"]);

    let target = Target::new(&renderer.gpu, [64, 64], false).unwrap();
    let params = FrameParams::new(forest.camera(1.0), &Default::default());
    let [natural, by_girth, natural_again] = [None, Some("girth"), None].map(|attribute| {
        forest.color_by(attribute).unwrap();
        assert!(forest.color_by(Some("age")).is_err());
        assert_eq!(
            forest.color_scale().map(|scale| scale.attribute()),
            attribute
        );
        renderer
            .render(&mut forest, &params, &target)
            .unwrap()
            .image
    });
    assert!(share(&by_girth, purple) > 0.02 && share(&natural, purple) == 0.0);
    assert!(natural == natural_again);
}
