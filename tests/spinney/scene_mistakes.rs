//! Scenes as people type them, and files that are named in a scene's place.

use crate::support::Folder;

fn segments(folder: &Folder, scene: &str, node: &str) -> u64 {
    folder.json(&format!("build {scene}"))["nodes"][node]["stats"]["segments"]
        .as_u64()
        .unwrap()
}

#[test]
fn a_backslash_in_a_path_is_a_folder_even_where_it_looks_like_an_escape() {
    let folder = Folder::new();
    for name in ["thorn", "nettle", "rose", "x41"] {
        folder.write(&format!("plants/{name}.lsys"), "axiom: F");
        for separator in ["\\", "\\\\"] {
            folder.scene(
                &[&format!(
                    r#""t": LSystem(grammar: "plants{separator}{name}.lsys")"#
                )],
                "",
            );
            assert_eq!(segments(&folder, "scene.ron", "t"), 1);
        }
    }
    folder.scene(&[r#""t": LSystem(grammar: "plants\tulip.lsys")"#], "");
    assert!(
        folder
            .run("build scene.ron")
            .err
            .contains("`plants/tulip.lsys`")
    );
}

#[test]
fn lines_may_end_in_cr_alone() {
    let folder = Folder::new();
    let scene =
        "// a twig\rScene(nodes: {\r\"t\": LSystem(axiom: \"FF\", generations: 0), // two\r})";
    folder.write("scene.ron", scene);
    assert_eq!(segments(&folder, "scene.ron", "t"), 2);
    folder.edit("scene.ron", "axiom", "axoim");
    assert_eq!(
        folder.run("build scene.ron --json").json()["errors"][0]["line"],
        3
    );
}

#[test]
fn a_file_given_as_an_input_names_the_nodes_that_would_read_it() {
    let folder = Folder::new();
    folder.write("hill.png", "");
    for (node, says) in [
        (
            r#"SpaceColonization(crown: "a.obj")"#,
            r#"`"mesh": Mesh(path: "a.obj")` and `"voxelize": Voxelize(mesh: "mesh")`"#,
        ),
        (
            r#"Scatter(terrain: "hill.png")"#,
            r#"Terrain(heightmap: "hill.png")"#,
        ),
        (
            r#"AutoLod(forest: "oak.lsys")"#,
            r#"LSystem(grammar: "oak.lsys")"#,
        ),
        (
            r#"Voxelize(mesh: "missing.port")"#,
            "there is no node `missing`",
        ),
    ] {
        folder.scene(&[&format!(r#""it": {node}"#)], "");
        let error = folder.run("build scene.ron").err;
        assert!(error.contains(says), "{error}");
    }
}

#[test]
fn an_unknown_extension_lists_the_known_ones_unless_the_file_is_a_scene() {
    let folder = Folder::new();
    folder.write("model.fbx", b"Kaydara FBX Binary  \0\x1a\0\xe8\x1c");
    folder.write("rules.txt", "axiom: F\nF -> FF");
    for file in ["model.fbx", "rules.txt"] {
        let error = folder.run(&format!("build {file}")).err;
        assert!(
            [".ron", ".lsys", ".obj"]
                .iter()
                .all(|known| error.contains(known)),
            "{error}"
        );
    }

    folder.write(
        "scene.txt",
        r#"Scene(nodes: {"t": LSystem(axiom: "F", generations: 0)})"#,
    );
    assert_eq!(segments(&folder, "scene.txt", "t"), 1);
    folder.edit("scene.txt", "axiom:", "axiom =");
    assert!(
        folder
            .run("build scene.txt")
            .err
            .contains("write `axiom: \"F\"`")
    );
}
