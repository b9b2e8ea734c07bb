//! What modifiers cost a forest of a million trees, and how much variety they leave it.

use crate::process::{Result, Run, checkout, executable};
use crate::table::Table;
use crate::table::Target::{AtLeast, AtMost};
use crate::timing::best_of;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::Path;

const ROUNDS: usize = 7;

/// The side of the textures that `Material` is given.
const TEXTURE_SIDE: u32 = 1024;

const MATERIAL: &str = r#"Material(plant: "tree", leaf_texture: "map.png", leaf_opacity: "map.png", leaf_normal: "map.png", bark_texture: "map.png", bark_normal: "map.png")"#;

/// A stranger's modifier that moves all the wood. It runs in a worker.
const LEAN: &str = r#"Lean(plant: "tree")"#;

pub fn run(table: &mut Table) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    prepare(folder)?;
    let plugins = folder.to_string_lossy();

    let million = std::fs::read_to_string(checkout("scenes/million.ron"))?;
    let plain = write(folder, "plain.ron", &million)?;
    let with_material = write(folder, "material.ron", &with_modifier(&million, MATERIAL))?;
    let leaning = write(folder, "leaning.ron", &with_modifier(&million, LEAN))?;
    let [plain_time, material_time, leaning_time] = best_of(ROUNDS, || {
        Ok([
            Run::once(&["build", &plain])?.seconds,
            Run::once(&["build", &with_material])?.seconds,
            Run::once(&["build", &leaning, "--plugin-dir", &plugins])?.seconds,
        ])
    })?;
    table.figure("a million trees, none assembled", plain_time, "s");
    table.check(
        "  with a Material",
        material_time / plain_time,
        "x",
        AtMost(1.2),
    );
    table.check(
        "  with a modifier that moves the wood",
        leaning_time / plain_time,
        "x",
        AtMost(3.0),
    );

    for generator in [
        "LSystem",
        "SpaceColonization",
        "ParticleFlow",
        "GuidedLSystem",
    ] {
        for instancer in ["UniqueTrees", "BranchCache"] {
            let scene = write(folder, "small.ron", &small_forest(generator, instancer))?;
            let run = Run::once(&["build", &scene, "--plugin-dir", &plugins, "--assemble"])?;
            let distinct = run.number("/nodes/forest/stats/distinct_trees")?;
            let share = distinct / run.number("/nodes/forest/stats/trees")?;
            let what = format!("distinct of 2,000: {generator}, {instancer}");
            table.check(&what, 100.0 * share, "%", AtLeast(99.0));
        }
    }
    Ok(())
}

/// Puts the grammar, a texture and the modifier's library into `folder`.
fn prepare(folder: &Path) -> Result<()> {
    std::fs::copy(
        checkout("scenes/broadleaf.lsys"),
        folder.join("broadleaf.lsys"),
    )?;

    let library = format!("{DLL_PREFIX}spinney_test_modifiers{DLL_SUFFIX}");
    let built = executable()?.with_file_name("deps").join(&library);
    std::fs::copy(built, folder.join(library))?;

    let pattern = |x: u32, y: u32| image::Luma([(x ^ y) as u8]);
    image::GrayImage::from_fn(TEXTURE_SIDE, TEXTURE_SIDE, pattern).save(folder.join("map.png"))?;
    Ok(())
}

/// Writes a scene, and returns its path.
fn write(folder: &Path, name: &str, text: &str) -> Result<String> {
    let path = folder.join(name);
    std::fs::write(&path, text)?;
    Ok(path.to_string_lossy().into_owned())
}

/// `scene` with a modifier between its tree and its forest.
fn with_modifier(scene: &str, modifier: &str) -> String {
    assert!(
        scene.contains(r#"["tree"]"#),
        "the scene has another species"
    );
    scene
        .replace(
            r#""forest": "#,
            &format!(r#""changed": {modifier}, "forest": "#),
        )
        .replace(r#"["tree"]"#, r#"["changed"]"#)
}

/// 2,000 small trees, which share the fewest branches.
fn small_forest(generator: &str, instancer: &str) -> String {
    let size = if generator == "LSystem" {
        "generations: 6"
    } else {
        "branches: 364"
    };
    format!(
        r#"Scene(nodes: {{
            "ground": Terrain(size: 300),
            "sites": Scatter(terrain: "ground", count: 2000),
            "tree": {generator}({size}),
            "changed": {LEAN},
            "forest": {instancer}(sites: "sites", species: ["changed"]),
        }})"#
    )
}
