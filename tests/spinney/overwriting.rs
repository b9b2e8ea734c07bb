//! No command replaces a file that the scene reads, or a file of the user's that it was not told to write.

use crate::support::Folder;
use image::{Rgba, RgbaImage};

const TETRAHEDRON: &str =
    "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

fn save_picture(folder: &Folder, name: &str) {
    let stripes = RgbaImage::from_fn(24, 40, |x, _| Rgba([(x * 10) as u8; 4]));
    stripes.save(folder.path(name)).unwrap();
}

fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    std::fs::read(folder.path(name)).unwrap()
}

/// A scene that reads a file in each way that there is.
fn scene_with_inputs() -> Folder {
    let folder = Folder::new();
    for picture in ["height.png", "density.png", "bark.png", "frame-0001.png"] {
        save_picture(&folder, picture);
    }
    folder.write("crown.obj", TETRAHEDRON);
    folder.write("twig.txt", "bark_texture: bark.png\naxiom: F");
    folder.scene(
        &[
            r#""ground": Terrain(size: 20, heightmap: "height.png")"#,
            r#""sites": Scatter(terrain: "ground", count: 5, species: [Species(density_map: "density.png")])"#,
            r#""crown": Mesh(path: "crown.obj")"#,
            r#""twig": LSystem(grammar: "twig.txt", leaf_texture: "frame-0001.png")"#,
            r#""ball": Shape()"#,
        ],
        "",
    );
    folder.json("build scene.ron");
    folder
}

fn assert_refused(folder: &Folder, arguments: &str, input: &str) {
    let before = bytes(folder, input);
    let outcome = folder.run(arguments);
    assert!(
        outcome.status == 1 && outcome.err.contains("the scene reads it"),
        "{arguments}: {}",
        outcome.err
    );
    assert!(bytes(folder, input) == before, "{arguments}");
}

#[test]
fn no_output_replaces_an_input_even_of_a_node_that_did_not_run() {
    let folder = scene_with_inputs();
    let render = "render scene.ron --size 8x8";
    for (arguments, input) in [
        (
            format!("{render} --node ground -o height.png"),
            "height.png",
        ),
        (format!("{render} --node ball -o height.png"), "height.png"),
        (
            format!("{render} --node ball -o density.png"),
            "density.png",
        ),
        (format!("{render} --node ball -o bark.png"), "bark.png"),
        (
            format!("{render} --node ground --set ground.heightmap=bark.png -o height.png"),
            "height.png",
        ),
        (
            format!("{render} --node ball --frames 2 --time 1 -o frame.png"),
            "frame-0001.png",
        ),
        (
            "export scene.ron --node ball -o crown.obj".to_owned(),
            "crown.obj",
        ),
        (
            "export scene.ron --node twig.word -o twig.txt".to_owned(),
            "twig.txt",
        ),
        ("export crown.obj -o ./crown.obj".to_owned(), "crown.obj"),
    ] {
        assert_refused(&folder, &arguments, input);
    }
    assert!(!folder.path("frame-0000.png").exists());

    // Any other file that the user names is replaced.
    folder.write("other.obj", "old");
    folder.json("export scene.ron --node ball -o other.obj");
    assert!(folder.read("other.obj").starts_with("mtllib"));
}

#[cfg(unix)]
#[test]
fn an_input_is_known_under_every_name() {
    use std::os::unix::fs::symlink;
    let folder = scene_with_inputs();
    symlink("crown.obj", folder.path("soft.obj")).unwrap();
    symlink(".", folder.path("here")).unwrap();
    symlink("scene.ron", folder.path("scene.obj")).unwrap();
    std::fs::hard_link(folder.path("crown.obj"), folder.path("hard.obj")).unwrap();
    for name in ["soft.obj", "hard.obj", "here/crown.obj", "scene.obj"] {
        assert_refused(
            &folder,
            &format!("export scene.ron --node ball -o {name}"),
            name,
        );
    }
}

#[test]
fn watch_does_not_draw_over_an_input() {
    let folder = scene_with_inputs();
    let before = bytes(&folder, "height.png");
    let (_, next) = crate::support::watch(&folder, "scene.ron --size 8x8 -o height.png");
    assert!(
        next()["errors"][0]["message"]
            .as_str()
            .unwrap()
            .contains("the scene reads it")
    );
    assert!(bytes(&folder, "height.png") == before);
}

#[test]
fn companion_files_replace_only_what_an_export_wrote() {
    let folder = Folder::new();
    folder.write("maple.lsys", "bark_texture: maple_bark.png\naxiom: FJ");
    save_picture(&folder, "maple_bark.png");
    save_picture(&folder, "maple_leaves.png");
    folder.write("maple.mtl", "# mine");
    let own = ["maple_bark.png", "maple_leaves.png", "maple.mtl"];
    let before = own.map(|name| bytes(&folder, name));

    let warnings = folder.json("export maple.lsys -o maple.obj")["warnings"].clone();
    assert_eq!(warnings.as_array().unwrap().len(), own.len(), "{warnings}");
    assert!(folder.read("maple.obj").starts_with("mtllib maple-2.mtl"));
    assert!(
        folder
            .read("maple-2.mtl")
            .contains("map_Kd maple_bark-2.png")
    );

    // A later export takes the same names.
    let green = bytes(&folder, "maple_leaves-2.png");
    folder.json("export maple.lsys -o maple.usda --set main.leaf_color=#ff0000");
    assert!(folder.read("maple.usda").contains("@./maple_leaves-2.png@"));
    assert!(bytes(&folder, "maple_leaves-2.png") != green);
    assert!(own.map(|name| bytes(&folder, name)) == before);

    // An exported file becomes the user's once it is edited, or once the scene reads it.
    folder.edit("maple-2.mtl", "Ks 0 0 0", "Ks 1 1 1");
    let red = bytes(&folder, "maple_leaves-2.png");
    folder.json("export maple.lsys -o maple.obj --set main.bark_texture=maple_leaves-2.png");
    assert!(folder.read("maple-2.mtl").contains("Ks 1 1 1"));
    assert!(
        folder
            .read("maple-3.mtl")
            .contains("map_Kd maple_leaves-3.png")
    );
    assert!(bytes(&folder, "maple_leaves-2.png") == red);
}

#[test]
fn an_atlas_keeps_the_users_files_beside_it() {
    let folder = Folder::new();
    folder.forest(
        3,
        "honda.lsys",
        r#"BranchCache(sites: "sites", species: ["tree"])"#,
    );
    folder.edit(
        "scene.ron",
        "\n}, ",
        r#", "far": OctahedralImpostors(forest: "forest")}, "#,
    );
    folder.write("atlas.json", "mine");
    for _ in 0..2 {
        folder.json("export scene.ron -o atlas.png --set tree.generations=3");
    }
    assert_eq!(folder.read("atlas.json"), "mine");
    let layout: serde_json::Value = serde_json::from_str(&folder.read("atlas-2.json")).unwrap();
    assert!(layout["tile"].is_u64());
    assert!(!folder.path("atlas-3.json").exists() && !folder.path("atlas_normal-2.png").exists());
}

#[test]
fn a_comparison_does_not_replace_a_page_that_it_did_not_write() {
    let folder = Folder::new();
    folder.write("site/index.html", "mine");
    let outcome = folder.run("compare honda.lsys -o site --size 8x8");
    assert!(
        outcome.status == 1 && outcome.err.contains("no comparison wrote it"),
        "{}",
        outcome.err
    );
    assert_eq!(folder.read("site/index.html"), "mine");

    folder.json("compare honda.lsys -o shard --size 8x8 --shard 1/1");
    for _ in 0..2 {
        folder.json("compare -o merged --merge shard");
    }
}
