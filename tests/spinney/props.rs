//! The `Prop` node: where it stands, what it looks like, its messages and its exports.

use crate::support::{Folder, checkout, difference, magenta, output, render, share, watch};
use image::{Rgba, RgbaImage};
use spinney_sdk::data::{Drawable, MeshLook, Terrain, WithExtras};
use spinney_sdk::glam::{Vec3, Vec3Swizzles};

/// A board 4 m wide and 2 m high that faces +Z. Its left half is textured, and its right is magenta.
const BOARD: &str = "mtllib board.mtl
v -2 0 0\nv 0 0 0\nv 0 2 0\nv -2 2 0\nv 2 0 0\nv 2 2 0
vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1
usemtl picture\nf 1/1 2/2 3/3 4/4
usemtl Material #2\nf 2 5 6 3
";
const BOARD_MATERIALS: &str = "newmtl picture\nKd 0 0 0\nmap_Kd maps\\two colours.png
newmtl Material #2\nKd 0.5 0 0.5
";
/// Looks at the board, with the sun behind the camera.
const FRONT: &str = r#"cameras: {"front": Camera(position: (0, 1, 5), target: (0, 1, 0))},
    sun: Sun(azimuth: 180, elevation: 30)"#;
const RED: [u8; 4] = [200, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 200, 255];

fn red([r, g, b]: [i32; 3]) -> bool {
    r > 2 * g && r > 2 * b && r > 80
}

fn deep_blue([r, g, b]: [i32; 3]) -> bool {
    b > 3 * r && b > 3 * g && b > 80
}

/// Writes the board's texture, with one colour above the other.
fn paint(folder: &Folder, top: [u8; 4], bottom: [u8; 4]) {
    let picture = RgbaImage::from_fn(24, 16, |_, y| Rgba(if y < 8 { top } else { bottom }));
    folder.write("maps/two colours.png", spinney_export::png(&picture));
}

/// A folder with the board, and a scene that has it as "prop" with these further `parameters`.
fn board(parameters: &str) -> Folder {
    let folder = Folder::new();
    folder.write("board.obj", BOARD);
    folder.write("board.mtl", BOARD_MATERIALS);
    paint(&folder, RED, BLUE);
    folder.scene(
        &[&format!(r#""prop": Prop(path: "board.obj", {parameters})"#)],
        FRONT,
    );
    folder
}

fn picture(folder: &Folder, flags: &str) -> image::RgbImage {
    render(folder, &format!("scene.ron --size 160x120 {flags}")).0
}

fn assert_shows_the_board(picture: &image::RgbImage) {
    let color_at = |x, y| picture[(x, y)].0.map(i32::from);
    assert!(red(color_at(55, 48)), "{:?}", color_at(55, 48));
    assert!(deep_blue(color_at(55, 72)), "{:?}", color_at(55, 72));
    assert!(magenta(color_at(105, 60)), "{:?}", color_at(105, 60));
}

fn look(folder: &Folder) -> MeshLook {
    let prop: WithExtras<Drawable> = output(&folder.build(), "prop");
    MeshLook::of(&prop.extras).unwrap().unwrap()
}

/// What building the scene prints. It must succeed.
fn warnings(folder: &Folder) -> String {
    let outcome = folder.run("build scene.ron");
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    outcome.err
}

#[test]
fn a_prop_is_drawn_with_its_texture_and_its_colours_in_any_wind() {
    let folder = board("");
    assert_eq!(warnings(&folder), "");
    let still = picture(&folder, "");
    assert_shows_the_board(&still);

    folder.edit("scene.ron", "sun:", "wind: Wind(speed: 25), sun:");
    let windy = picture(&folder, "--time 3");
    let outline = |picture: &image::RgbImage| -> Vec<bool> {
        picture
            .pixels()
            .map(|pixel| magenta(pixel.0.map(i32::from)))
            .collect()
    };
    assert!(outline(&still) == outline(&windy));
}

#[test]
fn a_prop_exported_as_glb_is_read_back_and_drawn_the_same() {
    let folder = board("");
    let original = picture(&folder, "");
    folder.json("export scene.ron -o board.glb");
    folder.edit("scene.ron", "board.obj", "board.glb");
    assert_eq!(warnings(&folder), "");
    assert!(difference(&original, &picture(&folder, "")) < 0.2);

    folder.json("export scene.ron -o board.usda");
    let usd = folder.read("board.usda");
    assert!(usd.contains("diffuseColor = (0.5, 0, 0.5)") && usd.contains("board_material0.png"));
}

#[test]
fn a_prop_has_the_vertex_colours_of_obj_ply_and_gltf() {
    let folder = board("");
    let obj = "v -2 0 0 1 0 0\nv 2 0 0 1 0 0\nv 0 2 0 0 0 1\nf 1 2 3\n";
    let ply = "ply\nformat ascii 1.0\nelement vertex 3
property float x\nproperty float y\nproperty float z
property uchar red\nproperty uchar green\nproperty uchar blue
element face 1\nproperty list uchar int vertex_indices\nend_header
-2 0 0 255 0 0\n2 0 0 255 0 0\n0 2 0 0 0 255\n3 0 1 2\n";
    folder.write("a.obj", obj);
    folder.write("a.ply", ply);
    folder.json("export scene.ron --set prop.path=a.obj -o a.glb");
    for file in ["a.obj", "a.ply", "a.glb"] {
        folder.scene(&[&format!(r#""prop": Prop(path: "{file}")"#)], FRONT);
        assert_eq!(*look(&folder).colors, [Vec3::X, Vec3::X, Vec3::Z], "{file}");
    }
    let picture = picture(&folder, "");
    let [low, high] = [82, 40].map(|y| picture[(80, y)].0);
    assert!(low[0] > low[2] && high[2] > high[0], "{low:?} {high:?}");
}

#[test]
fn a_prop_turns_the_normals_of_its_file_and_is_flat_without_them() {
    let folder = board("yaw: 90");
    folder.write(
        "board.obj",
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 2\nf 1//1 2//-1 3\n",
    );
    let normals = look(&folder).normals;
    assert!(
        normals[..2]
            .iter()
            .all(|normal| normal.abs_diff_eq(Vec3::X, 1e-6))
    );
    assert_eq!(normals[2], Vec3::ZERO);
}

#[test]
fn a_prop_is_cut_out_only_where_its_material_asks_for_that() {
    let folder = board("");
    paint(&folder, [200, 0, 0, 0], BLUE);
    assert_shows_the_board(&picture(&folder, ""));
    folder.edit("board.mtl", "Kd 0 0 0", "map_d maps/two colours.png");
    let cut_out = picture(&folder, "");
    assert!(share(&cut_out, red) == 0.0 && share(&cut_out, deep_blue) > 0.04);
}

#[test]
fn a_prop_is_scaled_and_placed_and_does_not_hover_on_a_slope() {
    let folder = board("");
    folder.scene(
        &[
            r#""ground": Terrain(size: 100, height: 60, hill_size: 80, resolution: 65)"#,
            r#""prop": Prop(path: "board.obj", at: (20, -10), yaw: 90, height: 5, terrain: "ground")"#,
        ],
        "",
    );
    let build = folder.build();
    let ground: Terrain = output(&build, "ground");
    let prop: WithExtras<Drawable> = output(&build, "prop");
    let (min, max) = prop.extras.mesh.as_ref().unwrap().bounds();
    assert!((max - min).abs_diff_eq(Vec3::new(0.0, 5.0, 10.0), 1e-3));
    assert!(
        min.midpoint(max)
            .xz()
            .abs_diff_eq([20.0, -10.0].into(), 1e-3)
    );

    let depth_at = |step: u8| ground.height_at(min.lerp(max, f32::from(step) / 50.0).xz()) - min.y;
    let depths: Vec<f32> = (0..=50).map(depth_at).collect();
    let least = depths.iter().copied().fold(f32::MAX, f32::min);
    assert!(
        least.abs() < 0.05 && depths.iter().any(|&depth| depth > 0.5),
        "{depths:?}"
    );
}

#[test]
fn props_cast_shadows_on_the_ground_and_on_each_other() {
    let folder = board("");
    folder.scene(
        &[
            r#""prop": Prop(path: "board.obj")"#,
            r#""screen": Prop(path: "board.obj", at: (0, 7), height: 10)"#,
            r#""both": Layers(layers: ["prop", "screen"])"#,
        ],
        FRONT,
    );
    let [lit, shaded] = ["prop", "both"].map(|node| picture(&folder, &format!("--node {node}")));
    let brightness =
        |picture: &image::RgbImage, place| picture[place].0.map(u32::from).iter().sum::<u32>();
    for place in [(105, 60), (80, 110)] {
        assert!(
            10 * brightness(&shaded, place) < 8 * brightness(&lit, place),
            "{place:?}"
        );
    }
}

#[test]
fn a_prop_warns_of_each_fault_in_its_look_and_is_still_made() {
    for (file, old, new, says) in [
        (
            "board.obj",
            "board.mtl",
            "lost.mtl",
            "`lost.mtl` are left out",
        ),
        (
            "board.obj",
            "usemtl picture",
            "usemtl other",
            "material `other`",
        ),
        (
            "board.obj",
            "1/1 2/2 3/3 4/4",
            "1 2 3 4",
            "no texture coordinates",
        ),
        (
            "board.mtl",
            "two colours.png",
            "lost.png",
            "lost.png` is left out",
        ),
        (
            "board.mtl",
            "maps\\two colours.png",
            "board.obj",
            "neither a PNG",
        ),
        ("board.mtl", "0.5 0 0.5", "0,5 0 0,5", "board.mtl:5"),
    ] {
        let folder = board("");
        folder.edit(file, old, new);
        let warnings = warnings(&folder);
        assert!(warnings.contains(says), "{warnings}");
    }
}

#[test]
fn a_prop_that_is_misplaced_gets_a_message() {
    let outcome = board("at: (1, 2, 3)").run("build scene.ron");
    assert!(
        outcome.status == 1 && outcome.err.contains("two numbers"),
        "{}",
        outcome.err
    );

    let folder = board("");
    folder.scene(
        &[
            r#""ground": Terrain(size: 100, height: 60, resolution: 17)"#,
            r#""far": Prop(path: "board.obj", at: (70, 0), terrain: "ground")"#,
            r#""groundless": Prop(path: "board.obj")"#,
            r#""view": Layers(layers: ["far", "groundless"])"#,
        ],
        "",
    );
    let warnings = warnings(&folder);
    assert!(
        warnings.contains("outside the terrain") && warnings.contains("has no terrain"),
        "{warnings}"
    );
}

#[test]
fn a_prop_is_read_again_when_its_library_or_its_texture_changes() {
    let folder = board("");
    let (_, next) = watch(&folder, "scene.ron");
    let textures = |build: serde_json::Value| build["nodes"]["prop"]["stats"]["textures"].clone();
    assert_eq!(textures(next()), 1);
    folder.edit("board.mtl", "two colours.png", "later.png");
    assert_eq!(textures(next()), 0);
    folder.write("maps/later.png", spinney_export::png(&RgbaImage::new(2, 2)));
    assert_eq!(textures(next()), 1);
}

#[test]
fn the_props_of_the_project_have_textures_and_no_warnings() {
    let folder = Folder::new();
    for name in ["boulder.glb", "cabin.obj", "log.glb"] {
        let path = checkout("scenes/props").join(name);
        folder.scene(&[&format!(r#""prop": Prop(path: {path:?})"#)], "");
        assert_eq!(warnings(&folder), "");
        assert!(!look(&folder).textures.is_empty());
    }
}
