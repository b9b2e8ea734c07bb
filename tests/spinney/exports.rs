//! `./dev readers` gives the same formats to other people's programs.

use crate::support::{Folder, Outcome, rows};
use serde_json::Value;

/// The JSON of a GLB file.
pub fn gltf(folder: &Folder, name: &str) -> Value {
    let bytes = std::fs::read(folder.path(name)).unwrap();
    serde_json::from_slice(
        &bytes[20..][..u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize],
    )
    .unwrap()
}

fn instances(gltf: &Value) -> u64 {
    let count = |node: &Value| {
        let accessor = node
            .pointer("/extensions/EXT_mesh_gpu_instancing/attributes/TRANSLATION")?
            .as_u64()?;
        gltf["accessors"][accessor as usize]["count"].as_u64()
    };
    gltf["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(count)
        .sum()
}

#[test]
fn a_plant_reads_back_the_right_way_up_from_each_format() {
    let folder = Folder::new();
    let top = folder.json("build broadleaf.lsys")["nodes"]["main"]["stats"]["max"][1]
        .as_f64()
        .unwrap();
    let triangles = ["glb", "obj", "ply"].map(|format| {
        folder.json(&format!("export broadleaf.lsys -o tree.{format}"));
        let stats = folder.json(&format!("build tree.{format}"))["nodes"]["main"]["stats"].clone();
        assert!(
            (stats["max"][1].as_f64().unwrap() / top - 1.0).abs() < 0.1,
            "{stats}"
        );
        assert!(stats["min"][1].as_f64().unwrap().abs() < 0.3, "{stats}");
        stats["triangles"].as_u64().unwrap()
    });
    assert!(triangles[0] > 5000 && triangles == [triangles[0]; 3]);
    let textures: Vec<String> = folder
        .read("tree.mtl")
        .lines()
        .filter_map(|line| line.strip_prefix("map_Kd "))
        .map(Into::into)
        .collect();
    assert!(
        textures.len() >= 2
            && textures
                .iter()
                .all(|file| image::open(folder.path(file)).is_ok())
    );
    let gltf = gltf(&folder, "tree.glb");
    assert!(
        gltf["materials"]
            .as_array()
            .unwrap()
            .iter()
            .any(|material| material["alphaMode"] == "MASK")
    );
    for primitive in gltf["meshes"][0]["primitives"].as_array().unwrap() {
        assert!(
            ["NORMAL", "TEXCOORD_0", "TEXCOORD_1"]
                .iter()
                .all(|name| primitive["attributes"][name].is_u64())
        );
    }
}

#[test]
fn each_level_of_a_chain_is_named_and_smaller() {
    let folder = Folder::new();
    folder.json("export broadleaf.lsys -o tree.glb --lods 4");
    let gltf = gltf(&folder, "tree.glb");
    let size = |(level, mesh): (usize, &Value)| -> u64 {
        assert_eq!(mesh["name"], format!("main_LOD{level}"));
        let count = |primitive: &Value| {
            gltf["accessors"][primitive["indices"].as_u64().unwrap() as usize]["count"]
                .as_u64()
                .unwrap()
        };
        mesh["primitives"]
            .as_array()
            .unwrap()
            .iter()
            .map(count)
            .sum()
    };
    let sizes: Vec<u64> = gltf["meshes"]
        .as_array()
        .unwrap()
        .iter()
        .enumerate()
        .map(size)
        .collect();
    assert!(
        sizes.len() == 4 && sizes.windows(2).all(|pair| pair[1] * 4 < pair[0] * 3),
        "{sizes:?}"
    );
}

#[test]
fn tiles_hold_every_tree_once() {
    let folder = Folder::new();
    folder.forest(
        400,
        "broadleaf.lsys",
        r#"BranchCache(sites: "sites", species: ["tree"], budget_mb: 1)"#,
    );
    // On both borders.
    folder.edit(
        "scene.ron",
        "count: 400",
        "count: 400, strokes: [Stroke(tool: place, points: [0, 0])]",
    );
    let export = |arguments: &str| {
        folder.json(&format!(
            "export scene.ron --node forest --set tree.generations=4 {arguments}"
        ))
    };
    export("-o all.csv");
    let mut all = rows(&folder.read("all.csv"));
    let mut tiled = Vec::new();
    let mut instanced = 0;
    for region in ["-50,-50,0,0", "0,-50,50,0", "-50,0,0,50", "0,0,50,50"] {
        export(&format!("-o tile.csv --region {region}"));
        export(&format!("-o tile.glb --region {region} --variants 2"));
        tiled.extend(rows(&folder.read("tile.csv")));
        instanced += instances(&gltf(&folder, "tile.glb"));
    }
    for trees in [&mut all, &mut tiled] {
        trees.sort_by(|a, b| a.partial_cmp(b).unwrap());
    }
    assert!(all.iter().any(|tree| tree[0] == 0.0 && tree[2] == 0.0) && all == tiled);
    assert_eq!(instanced, all.len() as u64);
}

#[test]
fn shared_branches_are_written_once_and_placed_as_often_as_the_forest_places_them() {
    let folder = Folder::new();
    folder.forest(
        20,
        "broadleaf.lsys",
        r#"BranchCache(sites: "sites", species: ["tree"], heroes: 3)"#,
    );
    let placed =
        folder.json("build scene.ron --assemble")["nodes"]["forest"]["stats"]["parts_placed"]
            .as_u64()
            .unwrap();
    folder.json("export scene.ron --node forest -o wood.glb --shared-branches");
    let gltf = gltf(&folder, "wood.glb");
    assert_eq!(instances(&gltf), placed);
    assert!((gltf["meshes"].as_array().unwrap().len() as u64) < placed / 4);
}

#[test]
fn what_a_format_cannot_hold_is_refused_with_the_way_out() {
    let folder = Folder::new();
    for (arguments, says) in [
        ("-o x.obj", ".glb"),
        ("-o x.glb --shared-branches", "--region"),
        ("-o x.glb --lods 2", "plant"),
    ] {
        let outcome = folder.run(&format!(
            "export million.ron --node forest --set sites.count=20000 {arguments}"
        ));
        assert!(
            outcome.status == 1 && outcome.err.contains(says),
            "{}",
            outcome.err
        );
        assert!(!folder.path("x.obj").exists() && !folder.path("x.glb").exists());
    }
}

#[test]
fn an_atlas_is_written_with_its_normals_depths_and_layout() {
    let folder = Folder::new();
    folder.scene(
        &[
            r#""tree": LSystem()"#,
            r#""far": OctahedralImpostors(forest: "tree", views: 4, pixels: 32)"#,
        ],
        "",
    );
    folder.json("export scene.ron --node far -o atlas.png");
    let colors = image::open(folder.path("atlas.png")).unwrap().into_rgba8();
    let covered = colors.pixels().filter(|pixel| pixel[3] > 127).count() as f32
        / colors.pixels().len() as f32;
    assert!(
        colors.width() == 128 && (0.1..0.8).contains(&covered),
        "{covered}"
    );
    assert!(["normal", "depth"].iter().all(|map| {
        image::open(folder.path(&format!("atlas_{map}.png")))
            .unwrap()
            .width()
            == 128
    }));
    assert_eq!(
        serde_json::from_str::<Value>(&folder.read("atlas.json")).unwrap()["shots"]
            .as_array()
            .unwrap()
            .len(),
        16
    );
}

#[test]
fn hostile_names_stay_text_and_write_nothing_elsewhere() {
    let folder = Folder::new();
    let name = "a\"}\nf 9 9 9\n/@<b>";
    folder.scene(&[&format!("{name:?}: LSystem(generations: 3)")], "");
    for format in ["glb", "usda", "obj"] {
        let file = format!("out/=\"@\nf 9 9 9 x.{format}");
        let outcome = Outcome::of(
            folder
                .command("export scene.ron")
                .args(["--node", name, "-o", &file]),
        );
        assert_eq!(outcome.status, 0, "{}", outcome.err);
        match format {
            "glb" => assert_eq!(
                gltf(&folder, &file)["nodes"]
                    .as_array()
                    .unwrap()
                    .last()
                    .unwrap()["name"],
                name
            ),
            _ => assert!(
                !folder.read(&file).contains("f 9 9 9") && !folder.read(&file).contains("<b>")
            ),
        }
    }
    assert!(
        folder
            .path("out")
            .read_dir()
            .unwrap()
            .flatten()
            .all(|entry| entry.path().is_file())
    );
}

#[test]
fn two_exports_never_share_a_material_file() {
    let folder = Folder::new();
    folder.scene(&[r#""tree": LSystem(generations: 2)"#], "");
    let [oak, elm] = ["дуб.obj", "вяз.obj"].map(|name| {
        folder.json(&format!("export scene.ron -o {name}"));
        folder.read(
            folder
                .read(name)
                .lines()
                .next()
                .unwrap()
                .trim_start_matches("mtllib "),
        )
    });
    assert_ne!(oak, elm);
}
