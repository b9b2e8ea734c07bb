//! The way of a plugin's author: `plugin new`, the examples and `plugin check`.

use crate::support::{Folder, Outcome, built, checkout, green, library, render, share};
use std::process::Command;

fn passes_check(folder: &Folder, name: &str) {
    let path = format!("mine/{}", library(name));
    folder.write(&path, built(name));
    let result = folder.json(&format!("plugin check {path}"));
    assert!(!result["checked"].as_object().unwrap().is_empty());
}

#[test]
fn every_built_in_plugin_passes_the_check() {
    for plugin in Folder::new().json("plugin list")["plugins"]
        .as_array()
        .unwrap()
    {
        passes_check(&Folder::new(), plugin["name"].as_str().unwrap());
    }
}

#[test]
fn every_example_passes_the_check_draws_its_scene_and_gives_the_same_in_a_worker() {
    for example in [
        "generator",
        "modifier",
        "voxelizer",
        "sites",
        "instancer",
        "lod",
        "measure",
        "exporter",
        "aggregation",
    ] {
        let folder = Folder::new();
        passes_check(&folder, &format!("example_{example}"));
        folder.write(
            "scene.ron",
            std::fs::read(checkout(&format!("plugins/examples/{example}/scene.ron"))).unwrap(),
        );
        assert!(
            share(
                &render(&folder, "scene.ron --plugin-dir mine --size 128x96").0,
                green
            ) > 0.02,
            "{example}"
        );
        let hashes = |flag: &str| -> Vec<serde_json::Value> {
            let result = folder.json(&format!("build scene.ron --plugin-dir mine {flag}"));
            result["nodes"]
                .as_object()
                .unwrap()
                .values()
                .map(|node| node["hash"].clone())
                .collect()
        };
        assert_eq!(hashes(""), hashes("--in-process"), "{example}");
    }
}

#[test]
fn a_new_plugin_of_each_kind_builds_with_plain_cargo_and_runs_its_scene() {
    let folder = Folder::new();
    let target = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("scaffold");
    for kind in [
        "generator",
        "modifier",
        "voxelizer",
        "sites",
        "instancer",
        "lod",
        "measure",
        "exporter",
    ] {
        let name = format!("my_{kind}");
        folder.json(&format!("plugin new {name} --kind {kind}"));
        assert!(
            !folder
                .read(&format!("{name}/src/lib.rs"))
                .contains("unsafe")
        );
        // One copy of the SDK, so that it is built once; and the versions that are already downloaded.
        let sdk = checkout("plugins/sdk");
        if kind != "generator" {
            folder.edit(
                &format!("{name}/Cargo.toml"),
                r#""sdk""#,
                r#""../my_generator/sdk""#,
            );
        }
        folder.write(
            &format!("{name}/Cargo.lock"),
            std::fs::read(sdk.join("../../Cargo.lock")).unwrap(),
        );
        let mut cargo = Command::new(env!("CARGO"));
        let outcome = Outcome::of(
            cargo
                .args(["build", "--offline"])
                .env("CARGO_TARGET_DIR", &target)
                .current_dir(folder.path(&name)),
        );
        assert!(
            outcome.status == 0 && !outcome.err.contains("warning"),
            "{}",
            outcome.err
        );
        assert!(!folder.read(&format!("{name}/Cargo.lock")).contains("wgpu"));
        let file = library(&name);
        folder.write(
            &format!("mine/{file}"),
            std::fs::read(target.join("debug").join(&file)).unwrap(),
        );
        folder.json(&format!("build {name}/scene.ron --plugin-dir mine"));
    }
    for (name, says) in [
        ("my_lod", "exists already"),
        ("1st", "cannot be a plugin's name"),
    ] {
        let outcome = folder.run(&format!("plugin new {name}"));
        assert!(
            outcome.status == 1 && outcome.err.contains(says),
            "{}",
            outcome.err
        );
    }
}
